"""A test's bare statistic, and its critical values for exact samples."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from mixtests.arrays import Column, Floats
from mixtests.data.sample import Durations
from mixtests.diagnosis.result import diagnose
from mixtests.errors import SeedLike, as_seed, whole_number
from mixtests.fitting.premise import honours_settings, settle
from mixtests.models.baselines import BaselineLike
from mixtests.procedures.inputs.from_premise import batch_of
from mixtests.procedures.procedure import SingleTest
from mixtests.procedures.registry import TestLike, as_test, require_available
from mixtests.simulation.calibration import NullLaw, require_enough
from mixtests.simulation.chunks import MAX_REPLICATIONS, Request
from mixtests.simulation.engine import simulate
from mixtests.simulation.grid import axis
from mixtests.simulation.progress import ProgressLike
from mixtests.simulation.scenario import null_scenario
from mixtests.studies.alternatives import Observing


@honours_settings
def statistic(
    durations: Durations, test: TestLike, *, events: Column | None = None, baseline: BaselineLike = "exponential"
) -> float:
    """A test's formula on the durations as they stand, with no allowance for rounding.

    A combined test has no formula without its parts' p-values, so for one this runs the default simulation. Its
    statistic is −log₁₀ of the smallest weighted p-value.

    Parameters
    ----------
    durations : array_like or Sample
        What was observed.
    test : str or test
        A key of `TESTS`, or a test object.
    events, baseline
        As in `diagnose`.

    Returns
    -------
    float
        Large values reject.

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model, §3.

    Examples
    --------
    >>> import mixtests
    >>> round(mixtests.statistic([1, 1, 1, 1, 16], "elrh"), 3)  # 5·log(mean) − Σ log x
    4.159
    """
    premise, chosen = settle(durations, events, baseline, resolution=0), as_test(test)
    require_available([chosen], null_scenario(premise).setting)
    if isinstance(chosen, SingleTest):
        return float(chosen.shown(chosen.measure(batch_of(premise)))[0])
    return diagnose(premise, [chosen]).outcomes[chosen.key].statistic


def _simulated(
    test: TestLike,
    n: int,
    alphas: float | Iterable[float],
    replications: int,
    seed: int,
    observing: Observing,
    progress: ProgressLike,
) -> tuple[NullLaw, list[float]]:
    chosen, scenario = as_test(test), observing.null(n)
    require_available([chosen], scenario.setting)
    replications = whole_number("replications", replications, 1, MAX_REPLICATIONS)
    levels = [require_enough(alpha, replications) for alpha in axis("alphas", alphas)]
    request = Request(scenario, chosen.measures(scenario.setting), replications, whole_number("seed", seed, 0))
    return NullLaw(chosen, scenario.setting, simulate(request, progress)), levels


def critical_values(
    test: TestLike,
    n: int,
    alphas: float | Iterable[float] = (0.1, 0.05, 0.01),
    replications: int = 10_000,
    seed: SeedLike = 0,
    *,
    baseline: BaselineLike = "exponential",
    shape: float = 1.0,
    censored: float = 0.0,
    progress: ProgressLike = None,
) -> Floats:
    """The values above which a test rejects, simulated for exact samples.

    Parameters
    ----------
    test : str, test or function
        As in `power`.
    n : int
        The sample size.
    alphas : float or several
        The levels.
    replications, seed, baseline, progress
        As in `diagnose`.
    shape : float
        The true Weibull shape, which matters to the direct D-tests alone.
    censored : float
        End the follow-up when this share of the population is still running.

    Returns
    -------
    numpy.ndarray
        One value for each level.

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model, Table 1.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.critical_values("ad", n=100, alphas=[0.1, 0.05]).round(1).tolist()
    [1.1, 1.3]
    """
    seed = as_seed(seed)
    law, levels = _simulated(test, n, alphas, replications, seed, Observing.of(baseline, shape, censored), progress)
    return np.array([law.critical_value(alpha) for alpha in levels])


def part_critical_values(
    test: TestLike,
    n: int,
    alphas: float | Iterable[float] = (0.1, 0.05, 0.01),
    replications: int = 10_000,
    seed: SeedLike = 0,
    *,
    baseline: BaselineLike = "exponential",
    progress: ProgressLike = None,
) -> pd.DataFrame:
    """The critical values of the parts of a combined test, which rejects when any part exceeds its own.

    Parameters
    ----------
    test : str or test
        A key of `TESTS`, or a test object.
    n : int
        The sample size.
    alphas : float or several
        The levels.
    replications, seed, baseline, progress
        As in `diagnose`.

    Returns
    -------
    pandas.DataFrame
        A row a level, and a column a part.

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model, §4.2.

    Examples
    --------
    >>> import mixtests
    >>> list(mixtests.part_critical_values("ad-ds", n=100))
    ['ad', 'ds']
    """
    seed = as_seed(seed)
    law, levels = _simulated(test, n, alphas, replications, seed, Observing.of(baseline), progress)
    return pd.DataFrame([law.part_critical_values(alpha) for alpha in levels], index=pd.Index(levels, name="alpha"))
