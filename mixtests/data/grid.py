"""Find the grid that recorded durations lie on, whatever their unit."""

import math
from dataclasses import dataclass

import numpy as np

from mixtests.arrays import Floats

_SLACK = 0.03  # Of a step. Days printed as fractions of a year, say, miss their grid by a little.
# The share of values that may lie off the grid. A grid twice too coarse misses half of a rich sample,
# so there it can be larger.
_OFF_GRID, _OFF_GRID_IF_RICH = 0.02, 0.2
_MOST_DIVISIONS = 12
_PROBE = 5_000  # Distinct values on which a candidate step is sharpened.
_CHANCE = 1e-7  # How often continuous data may pass for a grid.


@dataclass(frozen=True)
class Grid:
    step: float
    midpoints: bool  # The values are ½, 1½, 2½, … steps.


def _candidates(distinct: Floats) -> list[float]:
    """Rounding that matters leaves neighbours one step apart, so the step divides a small gap."""
    gaps = np.sort(np.diff(np.unique(np.append(distinct, 0.0))))
    gaps = gaps[gaps > 1e-12 * distinct[-1]]
    bases = {gaps[0], *np.quantile(gaps, [0.1, 0.25, 0.5, 0.75], method="lower")}
    bases.update(gaps[1:][gaps[1:] > 20 * gaps[:-1]][:3])  # Tiny gaps may be noise around one grid point.
    return sorted({base / parts for base in bases for parts in range(1, _MOST_DIVISIONS + 1)}, reverse=True)


def _plausible(candidates: Floats, gaps: Floats) -> Floats:
    """A cheap first sieve: on a grid, neighbours are whole steps apart."""
    if gaps.size <= 20:
        return candidates
    steps = gaps / candidates[:, None]
    return candidates[np.median(np.abs(steps - np.rint(steps)), axis=1) <= 0.15]


def _sharpened(step: float, values: Floats, offset: float) -> float:
    """Re-estimate the step on ever larger values, so that its error never grows to half a cell."""
    reach = 4.0
    while True:
        near = values[values <= reach * max(step, values[0])]
        multiples = np.rint(near / step - offset) + offset
        close = (np.abs(near / step - multiples) < 0.2) & (multiples > 0)
        if close.any():
            step = float(np.median(near[close] / multiples[close]))
        if near.size == values.size:
            return step
        reach *= 4


def _fits(step: float, distinct: Floats, counts: Floats, offset: float) -> bool:
    if distinct[-1] > 1e9 * step:
        return False
    position = distinct / step - offset
    miss = np.abs(position - np.rint(position))
    # A tiny value is not a misprinted zero.
    on_grid = (miss <= _SLACK) & ((position + offset > 0.25) | (distinct < 1e-9 * step))
    positive = counts[distinct > 0].sum()
    rich = positive >= 100 and on_grid.sum() >= 20
    if counts[~on_grid].sum() > (_OFF_GRID_IF_RICH if rich else _OFF_GRID) * positive:
        return False
    # One grid point is spent on choosing the step. Each further one is evidence.
    witnesses = np.unique(np.rint(position[on_grid & (distinct > 0)])).size - 1
    if witnesses < 2 and not on_grid.all():  # A pile on one or two values, as at the end of a test, is no grid.
        return False
    # Many ties are evidence too, unless this grid would merge values that differ.
    same_point = np.diff(np.rint(position[on_grid])) == 0
    merges = (np.diff(distinct[on_grid])[same_point] > 1e-6 * step).any()
    tied = counts.sum() >= 2 * distinct.size and not merges
    return tied or witnesses * math.log(max(2 * miss[on_grid].max(), 1e-12)) < math.log(_CHANCE)


def _tidy(step: float) -> float:
    """0.1 in place of 0.09999999999999987."""
    short = float(f"{step:.6g}")
    return short if math.isclose(short, step, rel_tol=1e-10) else step


def find_grid(durations: Floats) -> Grid | None:
    """The coarsest grid that holds nearly all the values, or None for data that look exact."""
    distinct, counts = np.unique(durations, return_counts=True)
    positive = distinct[distinct > 1e-12 * distinct[-1]]
    if positive.size == 0:
        return None
    probe = positive[:: 1 + positive.size // _PROBE]
    for candidate in _plausible(np.array(_candidates(distinct)), np.diff(positive[:200])).tolist():
        for offset in (0.0, 0.5):
            step = _sharpened(candidate, probe, offset)
            if _fits(step, distinct, counts.astype(float), offset):
                return Grid(_tidy(step), offset > 0)
    return None


def find_two_grids(durations: Floats) -> tuple[float, float, float] | None:
    """(early step, later step, last early value), where the longer durations lie on a coarser grid."""
    distinct = np.unique(durations)
    if distinct.size > 0.9 * durations.size or distinct.size < 8:
        return None
    for cut in dict.fromkeys(np.quantile(durations, [0.5, 0.75, 0.9], method="lower")):
        late = find_grid(durations[durations > cut]) if (distinct > cut).sum() >= 3 else None
        if late is None or late.midpoints:
            continue
        off_grid = distinct[np.abs(distinct / late.step - np.rint(distinct / late.step)) > _SLACK]
        early = find_grid(durations[durations <= off_grid[-1]]) if off_grid.size >= 5 else None
        if early is None or early.midpoints or late.step < 1.9 * early.step:
            continue
        # On the early grid alone, each later value would hit the coarse one by chance. Two went on finding it.
        witnesses = (durations > off_grid[-1]).sum() - 2
        by_chance = max(early.step / late.step, 2 * _SLACK)
        if (distinct > off_grid[-1]).sum() >= 3 and witnesses * math.log(by_chance) < math.log(_CHANCE):
            return early.step, late.step, float(off_grid[-1])
    return None
