"""When a burn-in is worth offering to someone who did not ask for one."""

import re
from functools import partial

import numpy as np

from mixtests.fitting.estimate import Estimate
from mixtests.models.families import EXPONENTIAL_LAW

_LIVES = re.compile(r"fail|life|lives|hour|\bhrs?\b|cycle|\bkm\b|mile|revolution")
_NO_LIVES = re.compile(
    r"dwell|latenc|delay|wait|stay|spell|gap|interval|death|died|unemploy|second|minute|\b([mµun]?s|secs?|mins?)\b"
)
_MOST_LOST = 0.45  # The weak units are a minority.
_LEAST_CUT = 0.1  # Of the failures within a mission.
_SHORTER = (1, 0.5, 0.2, 0.1)


def mission_that_gains(fit: Estimate, longest: float) -> float | None:
    """A round time up to `longest` whose failures a burn-in would cut, as wear can undo the gain over a long one."""
    sample, typical = fit.premise.sample, np.zeros((1, fit.time_effects.size))  # Known differences are no weakness.
    log_sf = partial(fit.log_survival, points=fit.point, z=typical)
    lengths = np.geomspace(sample.middles[sample.middles > 0].min(), sample.middles.max(), 100)
    lengths = np.append(0, lengths[np.exp(log_sf(lengths)) > 1 - _MOST_LOST])
    for mission in (float(f"{longest * part:.1g}") for part in _SHORTER):
        failing = -np.expm1(log_sf(lengths + mission) - log_sf(lengths))
        if failing.min() < (1 - _LEAST_CUT) * failing[0]:
            return mission
    return None


def worth_burn_in(fit: Estimate, names: str = "") -> bool:
    """Whether these are the lives of things, of which a minority fail early.

    The numbers alone cannot tell dwell times from lives, so the `names` of the columns and the unit have a say. Where
    those give no clue, it takes a weak group or an early cause, in a model that is no mixture of exponential states.
    """
    words, structure = re.sub(r"[\W_]+", " ", names.lower()), fit.structure
    states = all(len(laws) == 1 and laws[0].family is EXPONENTIAL_LAW for laws in structure.members)
    has_parts = structure.components > 1 or len(structure.leaves) > 1
    if _NO_LIVES.search(words) or not (_LIVES.search(words) or (has_parts and not states)):
        return False
    if fit.components > 1 and fit.weights[0] > _MOST_LOST:
        return False
    return mission_that_gains(fit, float(fit.premise.sample.mean)) is not None
