"""What to do about it: burn-in, and the cut-offs between groups."""

import numpy as np
import pandas as pd

from mixtests.arrays import Floats, Integers
from mixtests.errors import positive_number, probability
from mixtests.fitting.answers.bounds import Belief, Curve, Quantity
from mixtests.fitting.answers.questions import (
    Answers,
    At,
    Numbers,
    for_each_profile,
    joined,
    lasting,
    numbers,
    survival_from,
)
from mixtests.fitting.estimate import Estimate, crossing, log_hazard_sum
from mixtests.words import format_percent

BEST, NO_HELP = "the best length", "burn-in cannot help"
_MOST_LOST, _LENGTHS = 0.8, 48
_NEARLY_ALL = 0.95  # Of the gain, where a longer burn-in is always a little better.


def _leaning(fit: Estimate, pair: int, x: Floats, points: Floats, z: Floats) -> Floats:
    """The log odds that an end at x belongs to the longer of two neighbours."""
    parts = fit.group_curves(np.exp(x), points, z, density=True)
    return parts[..., pair + 1] - parts[..., pair]


def _bracket(fit: Estimate, pair: int, z: Floats) -> tuple[float, float] | None:
    """Log times between which the longer neighbour takes over, with one crossing only."""
    sample = fit.premise.sample
    if fit.endless[pair + 1]:
        return None
    shift, times = float(z[0] @ fit.time_effects), sample.middles[sample.middles > 0]
    first, last = np.log(np.minimum(fit.medians[pair : pair + 2], times.max())) + shift
    x = np.linspace(min(first, np.log(times.min())) - 1, max(last, np.log(times.max())) + 1, 600)
    odds = _leaning(fit, pair, x, fit.point, z)
    if not (ups := np.flatnonzero((odds[:-1] < 0) & (odds[1:] >= 0))).size:
        return None
    at = ups[np.abs(x[ups] - (first + last) / 2).argmin()]
    turns = np.flatnonzero(np.diff(odds) < 0)
    return x[turns[turns < at].max(initial=-1) + 1], x[turns[turns > at].min(initial=x.size - 1)]


def _cutoff(fit: Estimate, pair: int, z: Floats, bracket: tuple[float, float]) -> Quantity:
    def quantity(points: Floats, which: Integers) -> Floats:
        ends = (np.full(points.shape[:-1], end) for end in bracket)
        return crossing(lambda x: _leaning(fit, pair, x, points, z), *ends)

    return quantity


def burn_in_in_words(table: pd.DataFrame, unit: str = "") -> str:
    length, mission = table["best"].idxmax(), f"{table.attrs['mission']:,.6g}{unit}"
    if not length:
        return f"Burn-in cannot help: no length makes a mission of {mission} likelier to succeed."
    after, low, high, lost = map(format_percent, table.loc[length, ["estimate", "low", "high", "lost"]])
    bounds = f" ({low} to {high})" * bool(table["low"].notna().all())  # A fit without a maximum has none.
    return (
        f"A burn-in of {length:,.6g}{unit} raises the survival over a mission of {mission} from "
        f"{format_percent(table['estimate'].iloc[0])} to {after}{bounds}, and costs {lost} of the units."
    ) + " That gain could be chance." * (not table.attrs["sure"])


class Decisions(Answers):
    def _lengths(self, z: Floats | None) -> Floats:
        """Round numbers, from the earliest ends to where most units would be lost or the follow-up stops."""
        fit, sample = self._described, self._described.premise.sample
        grid = np.geomspace(sample.middles[sample.middles > 0].min() / 10, sample.middles.max(), 400)
        lost = -np.expm1(lasting(fit, z, 0.0, grid, fit.point))
        first, last = np.interp([min(0.002, lost[-1] / 20), _MOST_LOST], lost, grid)
        found = np.geomspace(max(first, last / 1e4), last, _LENGTHS)
        return np.unique([float(f"{length:.2g}") for length in found])

    @for_each_profile
    def burn_in(
        self, mission: float, lengths: Numbers | None = None, *, level: float = 0.95, covariates: At = None
    ) -> pd.DataFrame:
        """A row a length of burn-in: the survival over the `mission` after it, and the share `lost` in it.

        `best` marks the length to choose, which is 0 where burn-in cannot help. `attrs["summary"]` says so in words.
        """
        mission, level, z = positive_number("mission", mission), probability("level", level), self._profile(covariates)
        ages = np.unique(np.append(0, self._lengths(z) if lengths is None else numbers("lengths", lengths)))

        def question(curve: Curve) -> Quantity:
            return lambda points, which: log_hazard_sum(lasting(curve, z, ages[which], np.array(mission), points))

        after = survival_from(self._bounded(question, ages.size, level))
        during, after[:, :1] = np.split(survival_from(self._hazards(np.append(ages, mission), 0, z, level)), [-1], 1)
        gains = after[0] - after[0, 0]
        best = int(gains.argmax()) if gains.max() > 1e-6 else 0
        if best and gains[-1] > _NEARLY_ALL * gains[best]:
            best = int((gains >= _NEARLY_ALL * gains[best]).argmax())
        frame = self._frame("length", ages, after, ages, ages + mission).assign(
            lost=1 - during[0], lost_low=1 - during[2], lost_high=1 - during[1], best=np.arange(ages.size) == best
        )
        frame.iloc[best, 4] = joined(BEST if best else NO_HELP, frame["note"].iloc[best])

        def change(curve: Curve) -> Quantity:
            return lambda points, _: question(curve)(points, np.array([best])) - question(curve)(points, np.array([0]))

        frame.attrs = {"mission": mission, "sure": bool(best and self._bounded(change, 1, level)[2, 0] < 0)}
        frame.attrs["summary"] = burn_in_in_words(frame)
        return frame

    def _cutoff_bounds(self, pair: int, z: Floats, bracket: tuple[float, float], level: float) -> Floats:
        fit, own = self._described, _cutoff(self._described, pair, z, bracket)
        if self._profiled:
            return self._bounded(lambda _: own, 1, level)[1:, 0]
        alike = [
            (weight, curve, _cutoff(curve, pair, z, found))
            for weight, curve in self._weighed
            if isinstance(curve, Estimate) and np.array_equal(curve.endless, fit.endless)
            if (found := _bracket(curve, pair, z))
        ]
        return Belief.of(alike or [(1.0, fit, own)], 1).bounds(level)[:, 0]

    @for_each_profile
    def cutoffs(self, *, level: float = 0.95, covariates: At = None) -> pd.DataFrame:
        """A row a pair of neighbouring groups: the duration at which `membership` passes from one to the other.

        `short_misplaced` is the share of the shorter group that lasts beyond it, and `long_misplaced` the share of the
        longer group that ends before it. A group that never ends has none. Covariates are at their means unless given.
        """
        fit, level, z = self._described, probability("level", level), self._profile(covariates)
        z, found = np.zeros((1, fit.time_effects.size)) if z is None else z, []
        for pair in range(fit.components - 1):
            if (own := _bracket(fit, pair, z)) is None:
                found.append([np.nan] * 5)
                continue
            cut = _cutoff(fit, pair, z, own)(fit.point[None], np.arange(1))[0]
            bounds = self._cutoff_bounds(pair, z, own, level)
            beyond = np.exp(fit.group_curves(np.exp(cut), fit.point, z, False) - fit.log_shares(fit.point))
            times = fit.in_time(np.array([cut, min(bounds[0], cut), max(bounds[1], cut)]))
            found.append([*times, beyond[pair], 1 - beyond[pair + 1]])
        values = np.reshape(found, (-1, 5)).T
        names = np.array([f"{pair} and {pair + 1}" for pair in range(1, fit.components)], str)
        frame = self._frame("between", names, values[:3], values[0], values[0])
        frame.loc[np.isnan(values[0]), "note"] = "one of the two is likelier at every duration"
        frame.loc[fit.endless[1:], "note"] = "the longer group shows no sign of ending, so every end is the other's"
        return frame.assign(short_misplaced=values[3], long_misplaced=values[4])
