"""The search for the n, or the v, at which a test has a given power."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure
from scipy import special

from mixtests import dispatch
from mixtests.arrays import Floats
from mixtests.display import Block, Displayed
from mixtests.errors import InputError, probability, whole_number
from mixtests.models.populations import Mixture
from mixtests.procedures.procedure import Procedure
from mixtests.simulation.chunks import MAX_REPLICATIONS
from mixtests.simulation.engine import current_engine
from mixtests.simulation.progress import ProgressLike
from mixtests.simulation.scenario import Scenario
from mixtests.studies.atlas import lookup
from mixtests.studies.envelope import EnvelopeStudy, has_envelope
from mixtests.studies.names import ENVELOPE
from mixtests.studies.power import PowerStudy

ROUGH_REPLICATIONS = 250
TOLERANCE = 0.01
_ERROR_SHARE = 0.8  # Of the tolerance, for the Monte Carlo interval. The rest is for the last step along the slope.
_MOST_ROUNDS = 12
_LEAST_TOLERANCE = 0.001
_LEAST_SLOPE = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Displayed):
    """What `sample_size` and `detectable_ratio` return.

    Attributes
    ----------
    value : float
        The answer. It is infinite when the power is out of reach.
    low, high : float
        Bounds on its Monte Carlo error (95%).
    power : float
        The power at `value`. It is above the target where a whole n, or the smallest, already has more.
    curve : pandas.DataFrame
        The powers found on the way: at, power, low, high, and source ("atlas" or "simulation").
    """

    value: float
    low: float
    high: float
    curve: pd.DataFrame
    final: bool = True
    quantity: str = "Value"
    power: float = math.nan

    def _display(self) -> list[Block]:
        if math.isinf(self.value):
            return [f"{self.quantity}: the power is out of reach up to {self.curve['at'].max():,.5g}."]
        return [
            f"{self.quantity}: {self.value:,.5g}, with 95% Monte Carlo interval {self.low:,.5g} to {self.high:,.5g}. "
            f"The power there is {self.power:.0%}."
        ]

    def plot(self) -> Figure:
        """The powers that were found on the way."""
        return dispatch.figure(self)


def crossing(at: Floats, powers: Floats, target: float) -> float:
    """Where power first reaches the target, interpolated on a log axis."""
    reached = np.flatnonzero(powers >= target)
    if not reached.size:
        return math.inf
    if reached[0] == 0:
        return float(at[0])
    around = slice(reached[0] - 1, reached[0] + 1)
    return float(np.exp(np.interp(target, powers[around], np.log(at[around]))))


def _probit(powers: Floats) -> Floats:
    return special.ndtri(np.clip(powers, 1e-4, 1 - 1e-4))


def _slope(curve: pd.DataFrame) -> float:
    """Of the power's probit against the log of n or v, which is nearly straight. Points near 0 or 1 count for less."""
    if len(curve) < 2:
        return 1.0
    probits = _probit(curve["power"].to_numpy())
    return max(float(np.polyfit(np.log(curve["at"]), probits, 1, w=np.exp(-(probits**2) / 4))[0]), _LEAST_SLOPE)


def _half_width(point: pd.DataFrame) -> float:
    return float((point["high"] - point["low"]).item()) / 2


def _joined(curve: pd.DataFrame, better: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([curve, better]).drop_duplicates("at", keep="last").sort_values("at", ignore_index=True)


@dataclass(frozen=True)
class Search:
    """Bracket the answer from the atlas or with cheap simulations, simulate three close points, then sharpen.

    `whole` says that n is sought, and not v. With no `test`, the power is the envelope's.
    """

    scenario_at: Callable[[float], Scenario]
    limits: tuple[float, float]
    guess: float
    whole: bool
    test: Procedure | None
    target: float
    alpha: float
    replications: int
    seed: int
    tolerance: float = TOLERANCE

    def _curve(self, points: list[float], replications: int, progress: ProgressLike) -> pd.DataFrame:
        clipped = np.clip(points, *self.limits)
        at = np.unique(np.rint(clipped) if self.whole else clipped)
        scenarios = tuple(map(self.scenario_at, at.tolist()))
        if self.test is None:
            envelope = EnvelopeStudy(scenarios, replications, self.seed)
            table = envelope.table(current_engine().finish(envelope.stages, progress), self.alpha)
        else:
            # At a small α most of the error is the critical value's.
            null = math.ceil(max(2 * replications, 0.2 * replications / math.sqrt(self.alpha), 25 / self.alpha))
            study = PowerStudy((self.test,), scenarios, replications, min(null, MAX_REPLICATIONS), self.seed)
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
        stored = self.test or ENVELOPE
        if not (lookup.holds(stored) and lookup.covers(**point)):
            return None
        sought = "n" if self.whole else "v"
        at = lookup.GRID[sought]
        powers = lookup.atlas_power(stored, **point | {sought: at})["power"].to_numpy()
        if not powers[0] < self.target <= powers.max():
            return None
        low, high = (np.clip(powers + sign * lookup.ACCURACY, 0, 1) for sign in (-1, 1))
        curve = pd.DataFrame({"at": at, "power": powers, "low": low, "high": high})
        value = crossing(at, powers, self.target)
        return self._solution(curve[curve["at"].between(value / 8, value * 4)], "atlas")

    def _allowed(self, value: float) -> float:
        if value > self.limits[1]:
            return math.inf
        return math.ceil(max(value, self.limits[0]) - 1e-9) if self.whole else max(value, self.limits[0])

    def _solution(self, curve: pd.DataFrame, source: str = "simulation") -> Solution:
        at = curve["at"].to_numpy()
        value, low, high = (
            self._allowed(crossing(at, curve[name].to_numpy(), self.target)) for name in ("power", "high", "low")
        )
        power = float(np.interp(math.log(value), np.log(at), curve["power"], right=math.nan))
        quantity = "Sample size (n)" if self.whole else "Ratio of the means (v)"
        curve = curve[["at", "power", "low", "high"]].assign(source=source)
        return Solution(value, low, high, curve, False, quantity, power)

    def best_possible(self) -> "Search":
        """The same question for the power envelope. A test that must estimate a shape too can only do worse."""

        def scenario_at(value: float) -> Scenario:
            scenario = self.scenario_at(value)
            return Scenario(scenario.n, scenario.population)

        return replace(self, scenario_at=scenario_at, test=None)

    def _widened(self, curve: pd.DataFrame, factor: float, close: bool, progress: ProgressLike) -> Solution:
        replications = self.replications if close else ROUGH_REPLICATIONS
        upper, lower = ("high", "low") if close else ("power", "power")
        while True:
            first, last = curve.iloc[0], curve.iloc[-1]
            if first[upper] >= self.target and first["at"] > self.limits[0]:
                point = min(first["at"] / factor, first["at"] - self.whole)
            elif last[lower] < self.target and last["at"] < self.limits[1]:
                point = max(last["at"] * factor, last["at"] + self.whole)
            else:
                break
            curve = _joined(curve, self._curve([point], replications, progress))
            factor *= 1.15
        return self._solution(curve)

    def _through(self, point: pd.DataFrame, slope: float, before: Solution) -> Solution:
        """The answer on the line of this slope, in probit against log, through one precise point."""
        at, power, low, high = (float(point[name].item()) for name in ("at", "power", "low", "high"))
        # A step is at most a factor e, as the line holds only nearby.
        steps = np.clip((special.ndtri(self.target) - _probit(np.array([power, high, low]))) / slope, -1, 1)
        value, least, most = (self._allowed(at * math.exp(step)) for step in steps)
        if math.isfinite(value) and value != at:
            power = float(special.ndtr(_probit(np.array(power)) + slope * math.log(value / at)))
        # Rougher points close by would only put kinks into the curve.
        curve = _joined(
            before.curve[~before.curve["at"].between(at / 1.3, at * 1.3)], point.assign(source="simulation")
        )
        return replace(before, value=value, low=least, high=most, curve=curve, power=power)

    def _sharpened(self, solution: Solution, slope: float, progress: ProgressLike) -> Iterator[Solution]:
        """Simulate at the answer and correct it, with more samples each time, until its power is known well enough."""
        wanted, replications = _ERROR_SHARE * self.tolerance, self.replications
        nearest = solution.curve.iloc[[int(np.abs(np.log(solution.curve["at"] / solution.value)).argmin())]]
        for number in range(1, _MOST_ROUNDS + 1):
            # Many samples are spent only once the place is nearly right, so their number grows by steps.
            growth = 1.15 * (_half_width(nearest) / wanted) ** 2
            if _half_width(nearest) > wanted:
                replications = min(math.ceil(replications * (growth if growth < 6 else 3)), MAX_REPLICATIONS // 2)
            nearest = self._curve([solution.value], replications, progress)
            solution = self._through(nearest, slope, solution)
            arrived = abs(solution.power - nearest["power"].item()) <= self.tolerance
            final = math.isinf(solution.value) or (arrived and _half_width(nearest) <= wanted) or number == _MOST_ROUNDS
            yield replace(solution, final=final)
            if final:
                return

    def steps(self, progress: ProgressLike = None) -> Iterator[Solution]:
        """A rough solution, then ever better ones. The last is `final`."""
        if probability("power", self.target) <= probability("alpha", self.alpha):
            raise InputError(f"Ask for a power above α = {self.alpha:g}: any sample has that much.")
        whole_number("replications", self.replications, 1, MAX_REPLICATIONS // 2)
        if probability("tolerance", self.tolerance) < _LEAST_TOLERANCE:
            raise InputError(f"The tolerance must be at least {_LEAST_TOLERANCE:g}, not {self.tolerance:g}.")
        if (rough := self._from_atlas()) is None:
            start = self._curve([self.guess / 2, self.guess, self.guess * 2], ROUGH_REPLICATIONS, progress)
            rough = self._widened(start, 2, False, progress)
        yield rough
        if rough.curve["high"].max() < self.target:
            yield replace(rough, final=True)
            return
        centre = min(rough.value, self.limits[1])
        three = self._curve([centre / 1.2, centre, centre * 1.2], self.replications, progress)
        close = self._widened(three, 1.2, True, progress)
        far = rough.curve[~rough.curve["at"].between(close.curve["at"].min() / 1.2, close.curve["at"].max() * 1.2)]
        found = replace(close, curve=_joined(far, close.curve), final=math.isinf(close.value))
        yield found
        if not found.final:
            yield from self._sharpened(found, _slope(close.curve), progress)
