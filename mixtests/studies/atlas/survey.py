"""The simulations behind the atlas."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mixtests.arrays import Floats
from mixtests.procedures.procedure import Procedure, Setting, measures_of
from mixtests.simulation.calibration import NullLaw, allowed_count
from mixtests.simulation.chunks import Request
from mixtests.simulation.engine import simulate
from mixtests.simulation.scenario import plain_scenario
from mixtests.studies.atlas.design import LEVELS, MIXTURES, SIZES, mixtures
from mixtests.studies.envelope import ScaleFreeRatio, estimate_envelope


class Effort(NamedTuple):
    replications: int  # At each mixture.
    null_replications: int  # At each n.


def _stream(n: int, components: int, position: int) -> int:
    """Every point has random numbers of its own, so that smoothing averages their errors away."""
    return 10 ** (components + 1) + SIZES.index(n) * (MIXTURES[components] + 1) + position


def survey(tests: Sequence[Procedure], n: int, components: int, effort: Effort, seed: int) -> Floats:
    """Rejection rates as (test, mixture, level). The first mixture is the single population."""
    measures = measures_of(tests, Setting())
    null = simulate(Request(plain_scenario(n), measures, effort.null_replications, seed, _stream(n, components, 0)))
    laws = [NullLaw(test, Setting(), null) for test in tests]
    allowed = [allowed_count(level, effort.null_replications) for level in LEVELS]
    samples = [null]
    for position, mixture in enumerate(mixtures(n, components), 1):
        stream = _stream(n, components, position)
        samples.append(simulate(Request(plain_scenario(n, mixture), measures, effort.replications, seed, stream)))
    return np.array([[(law.exceedances(each)[:, None] < allowed).mean(axis=0) for each in samples] for law in laws])


def survey_envelope(n: int, components: int, effort: Effort, seed: int) -> Floats:
    """The power envelope as (mixture, level), on the samples that the tests see."""
    rows = [list(LEVELS)]
    for position, mixture in enumerate(mixtures(n, components), 1):
        measures, stream = (ScaleFreeRatio(mixture),), _stream(n, components, position)
        request = Request(plain_scenario(n, mixture), measures, effort.replications, seed, stream)
        (log_ratios,) = simulate(request).values()
        rows.append([estimate_envelope(log_ratios, level)[0] for level in LEVELS])
    return np.array(rows)
