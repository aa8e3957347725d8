"""Bounds for any function of a fit: by Wald's method, averaged over models or not, and by the profile likelihood."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from mixtests.arrays import Flags, Floats, Integers
from mixtests.fitting.cautions import is_spike
from mixtests.fitting.estimate import Estimate
from mixtests.fitting.search.newton import HIGHEST, LOWEST, SCALE, maximise
from mixtests.fitting.search.starts import parts_of, point_of
from mixtests.models.structure import components_of

# Of points, and of which of its values is wanted at each. The two broadcast. Its scale makes an estimate near normal.
Quantity = Callable[[Floats, Integers], Floats]
_NUDGE = 1e-6
_UNBOUNDED = 18.0  # A bound that has run this far, on a log or logit scale, would run for ever.
_PROFILED_UP_TO = 20_000  # Columns. In larger samples Wald's bounds are as good.
_MOST_ROUNDS, _SETTLED = 24, 1e-3


class Uncertain(Protocol):
    @property
    def point(self) -> Floats: ...
    @property
    def covariance(self) -> Floats: ...


class Curve(Uncertain, Protocol):
    """A survival curve with uncertain parameters: a fit, or the sample's own curve."""

    @property
    def profiles(self) -> Floats: ...
    def log_survival(self, t: Floats, points: Floats, z: Floats) -> Floats: ...


def side_by_side(functions: Sequence[Callable[[Floats], Floats]]) -> Quantity:
    """One value from each function of the points."""

    def quantity(points: Floats, which: Integers) -> Floats:
        found = np.empty((len(points), which.size))
        for number, function in enumerate(functions):
            if (wanted := which == number).any():
                found[:, wanted] = function(points if points.shape[1] == 1 else points[:, wanted])
        return found

    return quantity


def _with_slopes(quantity: Quantity, points: Floats, which: Integers) -> tuple[Floats, Floats]:
    steps = _NUDGE * np.eye(points.shape[-1] + 1, points.shape[-1], -1)
    with np.errstate(all="ignore"):
        found = np.broadcast_to(quantity(points + steps[:, None], which), (len(steps), which.size))
        return found[0], np.nan_to_num((found[1:] - found[0]).T / _NUDGE, nan=0, posinf=0, neginf=0)


@dataclass(frozen=True, eq=False)
class Belief:
    """Each model's normal law for each value, and the models' weights (Turek & Fletcher, 2012)."""

    weights: Floats
    centres: Floats  # (model, value)
    errors: Floats

    @classmethod
    def of(cls, models: Sequence[tuple[float, Uncertain, Quantity]], count: int) -> "Belief":
        centres, errors = [], []
        for _, curve, quantity in models:
            values, slopes = _with_slopes(quantity, curve.point[None], np.arange(count))
            centres.append(values)
            errors.append(np.sqrt(np.maximum((slopes @ curve.covariance * slopes).sum(axis=1), 1e-24)))
        weights = np.array([weight for weight, _, _ in models])
        return cls(weights / weights.sum(), np.array(centres), np.array(errors))

    def below(self, values: Floats) -> Floats:
        """The chance that each value is below these, which may have further axes in front."""
        return self.weights @ special.ndtr((values[..., None, :] - self.centres) / self.errors)

    def at(self, chances: Floats) -> Floats:
        """(chance, value): the quantiles."""
        own = self.centres + special.ndtri(chances)[:, None, None] * self.errors
        low, high = own.min(axis=1), own.max(axis=1)
        for _ in range(45 if len(self.weights) > 1 else 0):
            short = self.below(middle := (low + high) / 2) < chances[:, None]
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return low

    def bounds(self, level: float) -> Floats:
        return self.at(np.array([1 - level, 1 + level]) / 2)


def _off_the_limits(fit: Estimate, floor: float) -> Floats:
    """Points of the likelihood region in which a parameter that sits on its limit has left it."""
    found = [fit.point[None]]
    for place in np.flatnonzero(fit.on_limit):
        limits, distances = fit.limits.copy(), np.geomspace(1e-7, 10, 17)
        inwards = limits[SCALE, place] * (1 if fit.point[place] <= limits[LOWEST, place] else -1)
        limits[SCALE, place] = 1e-30  # Which holds it wherever a climb begins.
        for _ in range(2):
            starts = fit.point + np.outer(inwards * distances, np.arange(fit.point.size) == place)
            tops = maximise(fit.search.likelihood, fit.structure, starts, limits, 30, 1e-5, 1.0)
            found.append(tops.point[tops.value >= floor])
            distances = distances[tops.value >= floor].max(initial=0) * np.geomspace(1, 3.2, 17)
    return np.concatenate(found)


def _other_hills(fit: Estimate, floor: float) -> list[Floats]:
    """The other maxima that are high enough, with their groups numbered as the fit's are."""
    structure, laws, found = fit.structure, components_of(fit.model)[0], []
    for top in fit.search.hills.get(fit.model, []) if max(map(len, structure.members)) == 1 else []:
        if top.value >= floor:
            own, other = (np.ravel(Estimate(fit.premise, fit.model, fit.search, e).partition) for e in (fit.top, top))
            if all(laws[a] == laws[b] for a, b in zip(own, other, strict=True)):
                parts = parts_of(structure, top.point)
                renumbered = point_of(structure, [parts[j] for j in other[own.argsort()]])
                found.append(np.append(renumbered, top.point[structure.size :]))
    return found


def _extremes(
    fit: Estimate, quantity: Quantity, which: Integers, signs: Floats, starts: Floats, floor: float
) -> tuple[Floats, Floats, Flags]:
    """From each start, how high its signed value gets while the log-likelihood is above the floor; where; and whether
    that search settled. Each step goes to the extreme under the quadratic model of the likelihood (Wu & Neale, 2012).
    """
    limits, free = fit.limits, ~fit.on_limit
    scale, usual = limits[SCALE] * free, fit.covariance / np.outer(limits[SCALE], limits[SCALE])
    points, before, best = starts.copy(), starts.copy(), starts.copy()
    reached, going = np.full(which.size, -np.inf), np.arange(which.size)
    for turn in range(_MOST_ROUNDS):
        here = maximise(fit.search.likelihood, fit.structure, points[going], limits, steps=1)
        values, slopes = _with_slopes(quantity, here.point, which[going])
        room, pull = here.value - floor, signs[going, None] * slopes * scale
        score = np.nan_to_num(here.derivatives[:, -1]) * scale
        information = np.diag(1.0 * ~free) - np.nan_to_num(here.derivatives[:, :-1]) * np.outer(scale, scale)
        sizes, axes = np.linalg.eigh(information)
        inverse = axes / np.maximum(sizes, 1e-9)[:, None] @ axes.swapaxes(1, 2)
        inverse[sizes[:, 0] < 1e-9] = usual
        uphill, outwards = (np.einsum("nab,nb->na", inverse, each) for each in (score, pull))
        variance = np.maximum((pull * outwards).sum(axis=1), 1e-300)
        stride = np.sqrt(np.maximum(2 * room + (score * uphill).sum(axis=1), 0)) / np.sqrt(variance)
        step = uphill + stride[:, None] * outwards
        inside = room > -_SETTLED
        further = inside & (signs[going] * values > reached[going])
        reached[going[further]], best[going[further]] = (signs[going] * values)[further], here.point[further]
        gain = np.abs((pull * step).sum(axis=1))
        done = inside & (gain <= _SETTLED * np.sqrt(variance)) & ((room < _SETTLED) | (variance < 1e-200))
        # So short a last step need not be taken to know where it leads.
        last = np.where(done & (room < _SETTLED), signs[going] * values + (pull * step).sum(axis=1), -np.inf)
        reached[going] = np.fmax(reached[going], last)
        step *= np.minimum(1 if turn < 8 else 0.6, 1.5 / np.abs(step).max(axis=1, initial=1e-300))[:, None]
        lost = ~(room > -8)  # Too far out for the quadratic model to lead back.
        before[going[~lost]] = here.point[~lost]
        moved = np.clip(here.point + step * scale, limits[LOWEST], limits[HIGHEST])
        points[going] = np.where(lost[:, None], (before[going] + here.point) / 2, moved)
        if not (going := going[~done]).size:
            break
    return reached, best, ~np.isin(np.arange(which.size), going)


def _outposts(fit: Estimate, floor: float) -> Floats:
    """Far points of the likelihood region. With several laws it can have arms that one search would not find."""
    if len(fit.structure.leaves) == fit.structure.components == 1:
        return _off_the_limits(fit, floor)
    hills, size = np.array([fit.point, *_other_hills(fit, floor)]), fit.structure.size

    def parameter(points: Floats, which: Integers) -> Floats:
        return points[:, np.arange(which.size), which]

    which, signs = np.tile(np.arange(size), 2 * len(hills)), np.tile(np.repeat([-1.0, 1.0], size), len(hills))
    found = _extremes(fit, parameter, which, signs, hills.repeat(2 * size, axis=0), floor)[1]
    return np.concatenate([_off_the_limits(fit, floor), found])


def _profile(fit: Estimate, quantity: Quantity, count: int, level: float) -> tuple[Floats, Flags]:
    """The extremes of each value over the points whose likelihood is high enough, and whether each search settled."""
    floor = fit.log_likelihood - special.ndtri((1 + level) / 2) ** 2 / 2
    which, signs = np.tile(np.arange(count), 2), np.repeat([-1.0, 1.0], count)
    reached, _, settled = _extremes(fit, quantity, which, signs, np.tile(fit.point, (2 * count, 1)), floor)
    outposts = fit.shared(_outposts, floor)
    with np.errstate(all="ignore"):
        there = np.tile(np.broadcast_to(quantity(outposts[:, None], which[:count]), (len(outposts), count)), 2) * signs
    there = np.where(np.isnan(there), -np.inf, there)
    if (again := there.max(axis=0) > reached + _SETTLED).any():
        starts = outposts[there.argmax(axis=0)[again]]
        reached[again] = _extremes(fit, quantity, which[again], signs[again], starts, floor)[0]
    return (signs * np.fmax(reached, np.where(again, there.max(axis=0), -np.inf))).reshape(2, count), settled.reshape(
        2, count
    )


def bounded(fit: Estimate, quantity: Quantity, count: int, level: float, profiled: bool = True) -> Floats:
    """The estimates, the lower bounds and the upper bounds, under this one model."""
    belief = Belief.of([(1.0, fit, quantity)], count)
    estimates, (low, high) = belief.centres[0], belief.bounds(level)
    if is_spike(fit):  # No maximum, so nothing to measure from.
        return np.array([estimates, low * np.nan, high * np.nan])
    if profiled and fit.search.likelihood.columns <= _PROFILED_UP_TO and fit.model not in fit.search.walled:
        (lowest, highest), settled = _profile(fit, quantity, count, level)
        low = np.where(settled[0], lowest, np.fmin(low, lowest))
        high = np.where(settled[1], highest, np.fmax(high, highest))
    with np.errstate(invalid="ignore"):
        low = np.where(estimates - low > _UNBOUNDED, -np.inf, low)
        return np.array([estimates, low, np.where(high - estimates > _UNBOUNDED, np.inf, high)])
