"""How much data a test needs, and which mixtures a given amount can reveal."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.data.sample import MIN_DURATIONS
from mixtests.diagnosis.plan import Plan
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.verdict import VERDICT_TEST
from mixtests.errors import SeedLike, as_seed, probability, result_of
from mixtests.models.baselines import BaselineLike
from mixtests.models.populations import Mixture
from mixtests.procedures.procedure import Procedure
from mixtests.procedures.registry import TestLike, as_test
from mixtests.simulation.progress import ProgressLike
from mixtests.simulation.scenario import Scenario, plain_scenario
from mixtests.studies.alternatives import AlternativeLike, Observing, as_source
from mixtests.studies.names import ENVELOPE
from mixtests.studies.power import PowerStudy, default_null_replications
from mixtests.studies.search import ROUGH_REPLICATIONS, TOLERANCE, Search, Solution, crossing

MAX_N, MAX_RATIO = 50_000, 10_000.0
REACH_SHARES = (0.02, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97)
REACH_RATIOS = (1.2, 1.5, 2, 3, 4.5, 7, 12, 25, 70, 300)
REACH_LARGEST_N = 10_000


def _test_or_envelope(test: TestLike) -> Procedure | None:
    return None if isinstance(test, str) and test == ENVELOPE else as_test(test)


def size_search(
    alternative: AlternativeLike,
    test: TestLike,
    power: float,
    alpha: float,
    replications: int,
    seed: int,
    observing: Observing = Observing(),  # noqa: B008
) -> Search:
    source = as_source(alternative)

    def scenario_at(n: float) -> Scenario:
        return observing.scenario(source, round(n))

    chosen = _test_or_envelope(test)
    return Search(scenario_at, (MIN_DURATIONS, MAX_N), 100, True, chosen, power, alpha, replications, seed)


def ratio_search(
    epsilon: float,
    n: int,
    test: TestLike,
    power: float,
    alpha: float,
    replications: int,
    seed: int,
    observing: Observing,
) -> Search:
    def scenario_at(v: float) -> Scenario:
        return plain_scenario(n, Mixture.two(probability("epsilon", epsilon), v), observing.baseline)

    return Search(scenario_at, (1, MAX_RATIO), 4, False, _test_or_envelope(test), power, alpha, replications, seed)


def sample_size(
    alternative: AlternativeLike,
    test: TestLike = "omnibus",
    power: float = 0.8,
    alpha: float = 0.05,
    replications: int = 2_000,
    seed: SeedLike = 0,
    *,
    baseline: BaselineLike = "exponential",
    censored: float = 0.0,
    follow_up: float | None = None,
    tolerance: float = TOLERANCE,
    progress: ProgressLike = None,
) -> Solution:
    """The n at which a test detects an alternative with a given power, searched up to 50,000.

    Parameters
    ----------
    alternative : mixture, Truth, fit, SciPy law or function
        The truth to be detected, as in `power`.
    test : str, test or function
        As in `power`. "envelope" gives the value below which no test at all has that power.
    power, alpha : float
        The power wanted, and the level.
    replications : int
        Simulated samples for each of the first points near the answer.
    tolerance : float
        More are simulated at the answer, until its power is known to within this.
    censored, follow_up
        As in `power`.
    seed, baseline, progress
        As in `diagnose`.

    Returns
    -------
    Solution
        `value` is infinite when the power is out of reach. `low` and `high` bound its 95% Monte Carlo interval.

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model, §4.

    Examples
    --------
    >>> import mixtests
    >>> found = mixtests.sample_size(mixtests.Mixture.two(0.1, 5), test="ds", power=0.8)
    >>> 70 < found.value < 100
    True
    """
    observing = Observing.of(baseline, censored=censored, follow_up=follow_up)
    search = size_search(alternative, test, power, alpha, replications, as_seed(seed), observing)
    return list(replace(search, tolerance=tolerance).steps(progress))[-1]


def detectable_ratio(
    epsilon: float,
    n: int,
    test: TestLike = "omnibus",
    power: float = 0.8,
    alpha: float = 0.05,
    replications: int = 2_000,
    seed: SeedLike = 0,
    *,
    baseline: BaselineLike = "exponential",
    tolerance: float = TOLERANCE,
    progress: ProgressLike = None,
) -> Solution:
    """The smallest ratio of means v that a test detects with a given power, searched up to 10,000.

    Parameters
    ----------
    epsilon : float
        The share of the slow group.
    n : int
        The sample size.
    test : str, test or function
        As in `power`. "envelope" gives the value below which no test at all has that power.
    power, alpha : float
        The power wanted, and the level.
    replications : int
        Simulated samples for each of the first points near the answer.
    tolerance : float
        More are simulated at the answer, until its power is known to within this.
    seed, baseline, progress
        As in `diagnose`.

    Returns
    -------
    Solution
        `value` is infinite when the power is out of reach. `low` and `high` bound its 95% Monte Carlo interval.

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model, §4.

    Examples
    --------
    >>> import mixtests
    >>> 4 < mixtests.detectable_ratio(epsilon=0.1, n=100, test="ds").value < 5
    True
    """
    search = ratio_search(epsilon, n, test, power, alpha, replications, as_seed(seed), Observing.of(baseline))
    return list(replace(search, tolerance=tolerance).steps(progress))[-1]


def reach_study(plan: Plan, alpha: float) -> PowerStudy:
    """The verdict test's power over `REACH_SHARES` × `REACH_RATIOS`, for samples recorded as this one was.

    A larger sample than `REACH_LARGEST_N` is stood in for by an exact, complete one of that size.
    """
    null = plan.scenario
    if null.n > REACH_LARGEST_N:
        null = plain_scenario(REACH_LARGEST_N, baseline=null.baseline)
    mixtures = [Mixture.two(share, ratio) for share in REACH_SHARES for ratio in REACH_RATIOS]
    same_mean = [Mixture(np.divide(each.means, each.mean), each.weights) for each in mixtures]
    scenarios = tuple(replace(null, population=each) for each in same_mean)
    null_replications = default_null_replications(ROUGH_REPLICATIONS, alpha)
    return PowerStudy((VERDICT_TEST,), scenarios, ROUGH_REPLICATIONS, null_replications, plan.seed)


def reach_by_share(table: pd.DataFrame, target: float) -> pd.Series:
    """From a finished `reach_study`: the smallest v detected with the target power, for each ε."""
    powers = table["power"].to_numpy().reshape(len(REACH_SHARES), len(REACH_RATIOS))
    return pd.Series([crossing(np.array(REACH_RATIOS), row, target) for row in powers], REACH_SHARES)


def reach_table(table: pd.DataFrame) -> pd.DataFrame:
    grid = pd.MultiIndex.from_product([REACH_SHARES, REACH_RATIOS], names=["epsilon", "v"])
    return table[["power", "low", "high", "n"]].set_axis(grid).reset_index()


def reach(diagnosis: Diagnosis, progress: ProgressLike = None) -> pd.DataFrame:
    """Which mixtures a sample could have revealed, with its own size, rounding and censoring.

    Parameters
    ----------
    diagnosis : Diagnosis
        From `diagnose`.
    progress
        As in `diagnose`.

    Returns
    -------
    pandas.DataFrame
        The `power` of the verdict's test for each `epsilon` and `v`, with its interval.

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model, §4.

    Examples
    --------
    >>> import mixtests
    >>> table = mixtests.reach(mixtests.diagnose(mixtests.load_example("aircondit"), "ds"))
    >>> table.query("epsilon == 0.5 and v in (2, 300)")["power"].gt(0.8).tolist()
    [False, True]
    """
    result_of("diagnosis", diagnosis, Diagnosis, "diagnose")
    return reach_table(reach_study(diagnosis.plan, diagnosis.alpha).compute([diagnosis.alpha], progress)[0])
