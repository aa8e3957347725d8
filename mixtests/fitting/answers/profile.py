"""Profile-likelihood bounds: the extremes of a function over the points whose likelihood is high enough."""

from collections.abc import Callable

import numpy as np
from scipy import special

from mixtests.arrays import Flags, Floats, Integers
from mixtests.fitting.estimate import Estimate
from mixtests.fitting.search.newton import HIGHEST, LOWEST, SCALE, Maxima, maximise
from mixtests.fitting.search.starts import parts_of, point_of
from mixtests.models.structure import components_of

# Of points, and of which of its values is wanted at each. The two broadcast. Its scale makes an estimate near normal.
Quantity = Callable[[Floats, Integers], Floats]
_NUDGE = 1e-6
_MOST_ROUNDS, _PATIENCE, _TOLERANCE = 120, 36, 1e-3
_LONGEST_STEP = 1.5  # In a parameter's own scale.


def with_slopes(quantity: Quantity, points: Floats, which: Integers) -> tuple[Floats, Floats]:
    steps = _NUDGE * np.eye(points.shape[-1] + 1, points.shape[-1], -1)
    with np.errstate(all="ignore"):
        found = np.broadcast_to(quantity(points + steps[:, None], which), (len(steps), which.size))
        return found[0], np.nan_to_num((found[1:] - found[0]).T / _NUDGE, nan=0, posinf=0, neginf=0)


def _off_the_limits(fit: Estimate, floor: float) -> Floats:
    """Points of the likelihood region in which a parameter that sits on its limit has left it."""
    found = [fit.point[None]]
    for place in np.flatnonzero(fit.on_limit):
        limits, distances = fit.limits.copy(), np.geomspace(1e-7, 10, 17)
        inwards = limits[SCALE, place] * (1 if fit.point[place] <= limits[LOWEST, place] else -1)
        limits[SCALE, place] = 1e-30  # Which holds it wherever a search begins.
        for _ in range(2):
            starts = fit.point + np.outer(inwards * distances, np.arange(fit.point.size) == place)
            tops = maximise(fit.search.likelihood, fit.structure, starts, limits, 30, 1e-5, 1.0)
            found.append(tops.point[tops.value >= floor])
            distances = distances[tops.value >= floor].max(initial=0) * np.geomspace(1, 3.2, 17)
    return np.concatenate(found)


def _other_maxima(fit: Estimate, floor: float) -> list[Floats]:
    """The other maxima that are high enough, with their groups numbered as the fit's are."""
    structure, laws, found = fit.structure, components_of(fit.model)[0], []
    for top in fit.search.hills.get(fit.model, []) if max(map(len, structure.members)) == 1 else []:
        if top.value >= floor and fit.labelled:
            found.append(top.point)
        elif top.value >= floor:
            own, other = (np.ravel(Estimate(fit.premise, fit.model, fit.search, e).partition) for e in (fit.top, top))
            if all(laws[a] == laws[b] for a, b in zip(own, other, strict=True)):
                parts = parts_of(structure, top.point)
                renumbered = point_of(structure, [parts[j] for j in other[own.argsort()]])
                found.append(np.append(renumbered, top.point[structure.size :]))
    return found


def _dot(one: Floats, other: Floats) -> Floats:
    return (one * other).sum(axis=1)


def _proposal(fit: Estimate, here: Maxima, pull: Floats, room: Floats, fixed: Flags) -> tuple[Floats, Floats, Floats]:
    """The step to the extreme under a quadratic model of the likelihood (Wu & Neale, 2012), in the parameters' scales.

    It comes in two parts, across the region's edge and along it, and with the variance of the value.
    """
    limits = fit.limits
    at_limit = (here.point <= limits[LOWEST]) | (here.point >= limits[HIGHEST])
    inwards = np.where(here.point <= limits[LOWEST], 1, -1)
    held = np.broadcast_to(fit.on_limit | fixed, at_limit.shape)
    for _ in range(1 + at_limit.any()):  # Again, without the parameters that would pass their limits.
        scale = limits[SCALE] * ~held
        score, slopes = np.nan_to_num(here.derivatives[:, -1]) * scale, pull * scale
        curvature = np.nan_to_num(here.derivatives[:, :-1]) * scale[:, :, None] * scale[:, None]
        sizes, axes = np.linalg.eigh(np.eye(held.shape[1]) * held[:, None] - curvature)
        inverse = axes / np.maximum(np.abs(sizes), 1e-9)[:, None] @ axes.swapaxes(1, 2)
        uphill, outwards = (np.einsum("nab,nb->na", inverse, each) for each in (score, slopes))
        variance, rise = np.maximum(_dot(slopes, outwards), 1e-300), _dot(score, uphill)
        step = uphill + (np.sqrt(np.maximum(2 * room + rise, 0)) / np.sqrt(variance))[:, None] * outwards
        held = held | (at_limit & (step * inwards < 0))
    near = rise > 4 * np.abs(room)
    across = np.where(near[:, None], uphill * (-room / np.maximum(rise, 1e-300))[:, None], step)
    return across, step - across, variance


def _extremes(
    fit: Estimate, quantity: Quantity, which: Integers, signs: Floats, starts: Floats, floor: float, waits: bool = True
) -> tuple[Floats, Floats]:
    """From each start, how high its signed value gets while the log-likelihood is above the floor, and where.

    The quadratic model knows nothing of the value's own curvature, and so overshoots along the edge. The pace there
    comes from the last two steps, as in the secant method, and steps that swing to and fro are shortened. Without
    `waits` the thresholds stay where they start.
    """
    limits, size = fit.limits, which.size
    delays = [leaf.delay for leaf in fit.structure.leaves if leaf.delay is not None]
    fixed = np.isin(np.arange(fit.point.size), [] if waits else delays)
    points, before, best = starts.copy(), starts.copy(), starts.copy()
    reached, going = np.full(size, -np.inf), np.arange(size)
    pace, last, idle = np.ones(size), np.zeros(starts.shape), np.zeros(size)
    radius, taken = np.full(size, _LONGEST_STEP), np.zeros(starts.shape)
    for _ in range(_MOST_ROUNDS):
        here = maximise(fit.search.likelihood, fit.structure, points[going], limits, steps=1)
        values, slopes = with_slopes(quantity, here.point, which[going])
        values, pull, room = signs[going] * values, signs[going, None] * slopes, here.value - floor
        across, along, variance = _proposal(fit, here, pull, room, fixed)
        inside, enough = room > -_TOLERANCE, _TOLERANCE * np.sqrt(np.minimum(variance, 1))
        idle[going] = np.where(inside & (values > reached[going] + enough), 0, idle[going] + 1)
        further = inside & (values > reached[going])
        reached[going[further]], best[going[further]] = values[further], here.point[further]
        to_edge, on_edge = (_dot(pull * limits[SCALE], part) for part in (across, along))
        arrived = inside & (np.abs(to_edge) + np.abs(on_edge) <= enough)
        # So short a last step need not be taken to know where it leads.
        reached[going] = np.fmax(reached[going], np.where(arrived, values + to_edge + on_edge, -np.inf))
        kept = _dot(along, last[going]) / np.maximum(_dot(last[going], last[going]), 1e-300)
        pace[going] = np.clip(pace[going] / np.maximum(1 - kept, 0.5), 1e-3, 1)
        step, last[going] = across + pace[going, None] * along, along
        length = np.abs(step).max(axis=1, initial=1e-300)
        swinging = (length > radius[going]) & (_dot(step, taken[going]) < 0)
        radius[going] = np.minimum(radius[going] * np.where(swinging, 0.5, 1.2), _LONGEST_STEP)
        taken[going] = step = step * np.minimum(1, radius[going] / length)[:, None]
        lost = ~(room > -8)  # Too far out for the quadratic model to lead back.
        before[going[~lost]] = here.point[~lost]
        moved = np.clip(here.point + step * limits[SCALE], limits[LOWEST], limits[HIGHEST])
        points[going] = np.where(lost[:, None], (before[going] + here.point) / 2, moved)
        if not (going := going[~arrived & (idle[going] < _PATIENCE)]).size:
            break
    return reached, best


def _outposts(fit: Estimate, floor: float) -> Floats:
    """Far points of the likelihood region. With several laws it can have arms that one search would not find."""
    if len(fit.structure.leaves) == fit.structure.components == 1:
        return _off_the_limits(fit, floor)
    hills, size = np.array([fit.point, *_other_maxima(fit, floor)]), fit.structure.size

    def parameter(points: Floats, which: Integers) -> Floats:
        return points[:, np.arange(which.size), which]

    which, signs = np.tile(np.arange(size), 2 * len(hills)), np.tile(np.repeat([-1.0, 1.0], size), len(hills))
    found = _extremes(fit, parameter, which, signs, hills.repeat(2 * size, axis=0), floor)[1]
    return np.concatenate([_off_the_limits(fit, floor), found])


def profile(fit: Estimate, quantity: Quantity, count: int, level: float) -> Floats:
    """The lower bounds and the upper bounds."""
    floor = fit.log_likelihood - special.ndtri((1 + level) / 2) ** 2 / 2
    which, signs = np.tile(np.arange(count), 2), np.repeat([-1.0, 1.0], count)
    from_the_top = np.tile(fit.point, (2 * count, 1))
    reached, where = _extremes(fit, quantity, which, signs, from_the_top, floor)
    if any(leaf.delay is not None for leaf in fit.structure.leaves):
        # The likelihood has a kink wherever a threshold passes the edge of an interval, and a search can stick there.
        for starts in (from_the_top, where):
            reached = np.fmax(reached, _extremes(fit, quantity, which, signs, starts, floor, waits=False)[0])
    outposts = fit.shared(_outposts, floor)
    with np.errstate(all="ignore"):
        there = np.tile(np.broadcast_to(quantity(outposts[:, None], which[:count]), (len(outposts), count)), 2) * signs
    there = np.where(np.isnan(there), -np.inf, there)
    if (again := there.max(axis=0) > reached + _TOLERANCE).any():
        starts = outposts[there.argmax(axis=0)[again]]
        reached[again] = _extremes(fit, quantity, which[again], signs[again], starts, floor)[0]
    return (signs * np.fmax(reached, there.max(axis=0))).reshape(2, count)
