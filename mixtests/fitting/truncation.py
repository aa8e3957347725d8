"""What right truncation does to a unit's hazard, and when it leaves one population without a finite fit."""

import math

import numpy as np

from mixtests.arrays import Flags, Floats
from mixtests.errors import InputError
from mixtests.fitting.terms import LOG, WEIGHT, NullFit
from mixtests.models.baselines import Baseline

_WIDEST = 50.0  # An interval that reaches its limit holds all that is left, and must still count as an end.
_HARDLY_ANY = 1e-4  # The share of a population that ends by the longest limit. A search without a top ends far below.


def among_seen(low: Floats, high: Floats, limit: Floats, units: int) -> tuple[Floats, Floats]:
    """Cumulative hazards at a row's two ends, as those of the units that end by the hazard `limit`.

    All count from the entry. Given that it is seen, a unit's hazard grows without bound towards the limit, so an end
    right at it would pass for an extreme outlier. The limit lifts no value above the largest that `units` would give.
    """

    def lifted(hazard: Floats) -> Floats:
        left = np.maximum(-np.expm1(np.minimum(hazard - room, 0)), 1e-300)
        return hazard + np.log(-np.expm1(-room) / left)

    limited = limit < np.inf
    room = np.where(limited, np.maximum(limit, 1e-300), 1.0)
    start, stop = lifted(low), lifted(np.where(limited, high, low))
    capped = np.minimum(start, np.maximum(low, math.log(2 * units)))
    return np.where(limited, capped, low), np.where(limited, capped + np.clip(stop - start, 0, _WIDEST), high)


def has_no_top(fit: NullFit) -> Flags:
    """For each sample, whether the likelihood went on rising as the rate fell to zero."""
    table = fit.terms.table
    return np.where(table[:, WEIGHT] != 0, table[:, LOG], -np.inf).max(axis=1) < math.log(_HARDLY_ANY)


def require_top(fit: NullFit, baseline: Baseline) -> None:
    if has_no_top(fit).any():
        remedy = "" if baseline.estimates_shape else "If the risk rises with age, try the Weibull baseline. Otherwise "
        raise InputError(
            f"One {baseline.name} population has no finite fit to these right-truncated durations: their ends do not "
            "thin out towards the seen_by limits, so the likelihood rises for ever as the scale grows, and there is "
            f"no population to test. {remedy or 'So '}check the limits, or collect durations with longer ones."
        )
