"""How much data a test needs, and which mixtures a given amount can reveal."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from mixtests import door
from mixtests.arrays import Floats
from mixtests.data.sample import MIN_DURATIONS
from mixtests.diagnosis.plan import Plan
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.verdict import VERDICT_TEST
from mixtests.display import Block, Displayed
from mixtests.errors import InputError, SeedLike, as_seed, probability, result_of, whole_number
from mixtests.models.baselines import BaselineLike
from mixtests.models.populations import Mixture, Population
from mixtests.procedures.registry import TestLike, as_test
from mixtests.simulation.chunks import MAX_REPLICATIONS
from mixtests.simulation.engine import current_engine
from mixtests.simulation.progress import ProgressLike
from mixtests.simulation.scenario import Scenario, plain_scenario
from mixtests.studies.atlas import lookup
from mixtests.studies.envelope import EnvelopeStudy, has_envelope
from mixtests.studies.names import ENVELOPE
from mixtests.studies.power import PowerStudy

MAX_N, MAX_RATIO = 50_000, 10_000.0
REACH_SHARES = (0.02, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97)
REACH_RATIOS = (1.2, 1.5, 2, 3, 4.5, 7, 12, 25, 70, 300)
REACH_LARGEST_N = 10_000
_ROUGH_REPLICATIONS = 250


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Displayed):
    """What `sample_size` and `detectable_ratio` return.

    Attributes
    ----------
    value : float
        The answer. It is infinite when the power is out of reach.
    low, high : float
        Bounds on its Monte Carlo error (95%).
    curve : pandas.DataFrame
        The powers found on the way: at, power, low, high, and source ("atlas" or "simulation").
    """

    value: float
    low: float
    high: float
    curve: pd.DataFrame
    final: bool = True
    quantity: str = "Value"

    def _display(self) -> list[Block]:
        if math.isinf(self.value):
            return [f"{self.quantity}: the power is out of reach up to {self.curve['at'].max():,.5g}."]
        return [
            f"{self.quantity}: {self.value:,.5g}, with 95% Monte Carlo interval {self.low:,.5g} to {self.high:,.5g}."
        ]

    def plot(self) -> Figure:
        """The powers that were found on the way."""
        return door.figure(self)


def crossing(at: Floats, powers: Floats, target: float) -> float:
    """Where power first reaches the target, interpolated on a log axis."""
    reached = np.flatnonzero(powers >= target)
    if not reached.size:
        return math.inf
    if reached[0] == 0:
        return float(at[0])
    around = slice(reached[0] - 1, reached[0] + 1)
    return float(np.exp(np.interp(target, powers[around], np.log(at[around]))))


@dataclass(frozen=True)
class Search:
    """Bracket the answer from the atlas or with cheap simulations, then simulate three close points.

    `whole` says that n is sought, and not v. `test` may be `ENVELOPE`.
    """

    scenario_at: Callable[[float], Scenario]
    limits: tuple[float, float]
    guess: float
    whole: bool
    test: TestLike
    target: float
    alpha: float
    replications: int
    seed: int

    def _curve(self, points: list[float], replications: int, progress: ProgressLike) -> pd.DataFrame:
        clipped = np.clip(points, *self.limits)
        at = np.unique(np.rint(clipped) if self.whole else clipped)
        scenarios = tuple(map(self.scenario_at, at.tolist()))
        if self.test == ENVELOPE:
            envelope = EnvelopeStudy(scenarios, replications, self.seed)
            table = envelope.table(current_engine().finish(envelope.stages, progress), self.alpha)
        else:
            null = max(2 * replications, math.ceil(25 / self.alpha))
            study = PowerStudy((as_test(self.test),), scenarios, replications, null, self.seed)
            (table,) = study.compute([self.alpha], progress)
        return table[["power", "low", "high"]].assign(at=at)

    def _from_atlas(self) -> Solution | None:
        """None unless the atlas holds this test and these mixtures, and the answer lies inside it."""
        scenario = self.scenario_at(self.guess)
        mixture = scenario.population
        if not (isinstance(mixture, Mixture) and len(mixture.means) == 2 and has_envelope(scenario)):
            return None
        (fast, _), (slow, share) = sorted(zip(mixture.means, mixture.weights, strict=True))
        point: dict[str, Any] = {"n": scenario.n, "alpha": self.alpha, "epsilon": share, "v": slow / fast}
        if not (lookup.holds(self.test) and lookup.covers(**point)):
            return None
        sought = "n" if self.whole else "v"
        at = lookup.GRID[sought]
        powers = lookup.atlas_power(self.test, **point | {sought: at})["power"].to_numpy()
        if not powers[0] < self.target <= powers.max():
            return None
        low, high = (np.clip(powers + sign * lookup.ACCURACY, 0, 1) for sign in (-1, 1))
        curve = pd.DataFrame({"at": at, "power": powers, "low": low, "high": high})
        value = crossing(at, powers, self.target)
        return self._solution(curve[curve["at"].between(value / 8, value * 4)], False, from_atlas=True)

    def _solution(self, curve: pd.DataFrame, final: bool, from_atlas: bool = False) -> Solution:
        found = [
            crossing(curve["at"].to_numpy(), curve[name].to_numpy(), self.target) for name in ("power", "high", "low")
        ]
        value, low, high = (math.ceil(each - 1e-9) if self.whole and each < math.inf else each for each in found)
        source = "atlas" if from_atlas else "simulation"
        quantity = "Sample size (n)" if self.whole else "Ratio of the means (v)"
        return Solution(value, low, high, curve[["at", "power", "low", "high"]].assign(source=source), final, quantity)

    def best_possible(self) -> "Search":
        """The same question for the power envelope. A test that must estimate a shape too can only do worse."""

        def scenario_at(value: float) -> Scenario:
            scenario = self.scenario_at(value)
            return Scenario(scenario.n, scenario.population)

        return replace(self, scenario_at=scenario_at, test=ENVELOPE)

    def _widened(self, curve: pd.DataFrame, factor: float, final: bool, progress: ProgressLike) -> Solution:
        replications = self.replications if final else _ROUGH_REPLICATIONS
        upper, lower = ("high", "low") if final else ("power", "power")
        while True:
            first, last = curve.iloc[0], curve.iloc[-1]
            if first[upper] >= self.target and first["at"] > self.limits[0]:
                point = min(first["at"] / factor, first["at"] - self.whole)
            elif last[lower] < self.target and last["at"] < self.limits[1]:
                point = max(last["at"] * factor, last["at"] + self.whole)
            else:
                break
            curve = pd.concat([curve, self._curve([point], replications, progress)]).sort_values(
                "at", ignore_index=True
            )
            factor *= 1.15
        return self._solution(curve, final)

    def steps(self, progress: ProgressLike = None) -> Iterator[Solution]:
        """A rough solution, then the final one."""
        if probability("power", self.target) <= probability("alpha", self.alpha):
            raise InputError(f"Ask for a power above α = {self.alpha:g}: any sample has that much.")
        whole_number("replications", self.replications, 1, MAX_REPLICATIONS // 2)
        if (rough := self._from_atlas()) is None:
            start = self._curve([self.guess / 2, self.guess, self.guess * 2], _ROUGH_REPLICATIONS, progress)
            rough = self._widened(start, 2, False, progress)
        yield rough
        if rough.curve["high"].max() < self.target:
            yield replace(rough, final=True)
            return
        centre = min(rough.value, self.limits[1])
        close = self._curve([centre / 1.2, centre, centre * 1.2], self.replications, progress)
        final = self._widened(close, 1.2, True, progress)
        far = rough.curve[~rough.curve["at"].between(final.curve["at"].min() / 1.2, final.curve["at"].max() * 1.2)]
        yield replace(final, curve=pd.concat([far, final.curve]).sort_values("at", ignore_index=True))


def size_search(
    alternative: Population,
    test: TestLike,
    power: float,
    alpha: float,
    replications: int,
    seed: int,
    baseline: BaselineLike = "exponential",
) -> Search:
    def scenario_at(n: float) -> Scenario:
        return plain_scenario(round(n), alternative, baseline)

    return Search(scenario_at, (MIN_DURATIONS, MAX_N), 100, True, test, power, alpha, replications, seed)


def ratio_search(
    epsilon: float,
    n: int,
    test: TestLike,
    power: float,
    alpha: float,
    replications: int,
    seed: int,
    baseline: BaselineLike = "exponential",
) -> Search:
    def scenario_at(v: float) -> Scenario:
        return plain_scenario(n, Mixture.two(probability("epsilon", epsilon), v), baseline)

    return Search(scenario_at, (1, MAX_RATIO), 4, False, test, power, alpha, replications, seed)


def sample_size(
    alternative: Population,
    test: TestLike = "omnibus",
    power: float = 0.8,
    alpha: float = 0.05,
    replications: int = 2_000,
    seed: SeedLike = 0,
    *,
    baseline: BaselineLike = "exponential",
    progress: ProgressLike = None,
) -> Solution:
    """The n at which a test detects an alternative with a given power, searched up to 50,000.

    Parameters
    ----------
    alternative : Mixture or ContinuousMixture
        The truth to be detected.
    test : str or test
        A key of `TESTS`, or a test object. "envelope" gives the value below which no test at all has that power.
    power, alpha : float
        The power wanted, and the level.
    replications : int
        Simulated samples for each point near the answer.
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
    seed = as_seed(seed)
    return list(size_search(alternative, test, power, alpha, replications, seed, baseline).steps(progress))[-1]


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
    progress: ProgressLike = None,
) -> Solution:
    """The smallest ratio of means v that a test detects with a given power, searched up to 10,000.

    Parameters
    ----------
    epsilon : float
        The share of the slow group.
    n : int
        The sample size.
    test : str or test
        A key of `TESTS`, or a test object. "envelope" gives the value below which no test at all has that power.
    power, alpha : float
        The power wanted, and the level.
    replications : int
        Simulated samples for each point near the answer.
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
    seed = as_seed(seed)
    return list(ratio_search(epsilon, n, test, power, alpha, replications, seed, baseline).steps(progress))[-1]


def reach_study(plan: Plan) -> PowerStudy:
    """The verdict test's power over `REACH_SHARES` × `REACH_RATIOS`, for samples recorded as this one was.

    A larger sample than `REACH_LARGEST_N` is stood in for by an exact, complete one of that size.
    """
    null = plan.scenario
    if null.n > REACH_LARGEST_N:
        null = plain_scenario(REACH_LARGEST_N, baseline=null.baseline)
    mixtures = [Mixture.two(share, ratio) for share in REACH_SHARES for ratio in REACH_RATIOS]
    same_mean = [Mixture(np.divide(each.means, each.mean), each.weights) for each in mixtures]
    scenarios = tuple(replace(null, population=each) for each in same_mean)
    return PowerStudy((VERDICT_TEST,), scenarios, _ROUGH_REPLICATIONS, 2_000, plan.seed)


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
    return reach_table(reach_study(diagnosis.plan).compute([diagnosis.alpha], progress)[0])
