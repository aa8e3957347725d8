"""The derivatives of the laws that are not compiled, by central differences of their definitions."""

from functools import cache

import numpy as np

from mixtests.arrays import Floats
from mixtests.kernels.interpolation import ORDER, interpolate
from mixtests.kernels.laws import slope_row
from mixtests.models.structure import IMPOSSIBLE, Leaf

_STEP = 4e-4
_FEWEST_NODES, _MOST_NODES, _COLUMNS_A_NODE = 128, 1_024, 8
_SMOOTH = 2e-7  # A sixth difference of the values. The error between them is a 200th of it.


@cache
def _stencil(size: int) -> tuple[Floats, Floats]:
    """Offsets, and the weights that turn the values there into a table of derivatives."""
    unit = np.eye(size)
    pairs = [(a, b) for a in range(size) for b in range(a)]
    diagonals = np.array([unit[a] + unit[b] for a, b in pairs]).reshape(-1, size)
    offsets = np.concatenate([np.zeros((1, size)), unit, -unit, diagonals, -diagonals])
    at = np.eye(len(offsets))
    bends = at[1 : 1 + size] + at[1 + size : 1 + 2 * size] - 2 * at[0]
    weights = np.zeros((slope_row(size), len(offsets)))
    weights[0] = at[0]
    for a in range(size):
        weights[slope_row(a)] = (at[1 + a] - at[1 + size + a]) / (2 * _STEP)
        weights[slope_row(a) + 1 + a] = bends[a] / _STEP**2
    for number, (a, b) in enumerate(pairs, 1 + 2 * size):
        along = at[number] + at[number + len(pairs)] - 2 * at[0]
        weights[slope_row(a) + 1 + b] = (along - bends[a] - bends[b]) / (2 * _STEP**2)
    return _STEP * offsets, weights


def derivatives_of(leaf: Leaf, x: Floats, points: Floats, density: bool) -> Floats:
    """(row of the table, point, column), for log times given as (point, column).

    Many columns are read off a grid, except where the law bends too sharply for it.
    """
    nodes, first = min(x.shape[1] // _COLUMNS_A_NODE, _MOST_NODES), x.min(axis=1, keepdims=True)
    if nodes < _FEWEST_NODES:
        return _differenced(leaf, x, points, density)
    step = np.maximum(np.ptp(x, axis=1, keepdims=True), 1e-6) / (nodes - ORDER - 1)
    known = _differenced(leaf, first + step * (np.arange(nodes) - ORDER // 2), points, density)
    table = interpolate(known, positions := (x - first) / step + ORDER // 2)
    with np.errstate(all="ignore"):
        smooth = (np.abs(np.diff(known[0], ORDER)) < _SMOOTH) & np.isfinite(np.diff(known.sum(axis=0), ORDER))
    smooth[:, :-1] &= smooth[:, 1:]  # One difference can vanish by chance.
    point, column = np.nonzero(~np.take_along_axis(smooth, positions.astype(int) - ORDER // 2, axis=1))
    if point.size:
        table[:, point, column] = _differenced(leaf, x[point, column, None], points[point], density)[..., 0]
    return table


def _differenced(leaf: Leaf, x: Floats, points: Floats, density: bool) -> Floats:
    size, points = len(leaf.own), points[:, None]
    offsets, weights = _stencil(size)
    values = [points[..., place] + offsets[:, a, None, None] for a, place in enumerate(leaf.own)]
    spread = np.exp(points[..., leaf.own[1]]) if leaf.family.free_spread else np.ones((1, 1))
    values[0] = points[..., leaf.own[0]] + spread * offsets[:, 0, None, None]
    with np.errstate(all="ignore"):
        y = leaf.waited(x, points)
        found = leaf.standard(y, values, density)
        table = (weights @ (found - found[0]).reshape(len(found), -1)).reshape(-1, *found.shape[1:])
        table[0] = found[0]
        table[[1, 2, *(slope_row(a) + 1 for a in range(1, size))]] /= spread
        table[2] /= spread
        if leaf.delay is None:
            return table
        # A later threshold shortens the time since it, much as a later location would.
        pace = np.exp(points[..., leaf.delay] - y)
        slope = (table[1] + density) * pace
        crosses = [pace * table[slope_row(a) + 1] for a in range(size)]
        table = np.concatenate([table, [slope, *crosses, pace * crosses[0] + slope * (1 + pace)]])
        table[0] += (x - y) * density
    table[:, before := np.isnan(y)] = 0
    table[0, before] = IMPOSSIBLE * density
    return table
