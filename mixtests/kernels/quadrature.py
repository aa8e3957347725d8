"""Replace a sorted sample by a few weighted nodes that give the same sums of smooth functions.

The sample is cut into panels whose ends are in a fixed ratio. A panel with more than `NODES` distinct
points gets `NODES` Chebyshev nodes, weighted so that polynomials of lower degree sum exactly.
"""

import math

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.kernels.compiler import helper, kernel
from mixtests.kernels.simd import clear

NODES = 12
_BLOCK = 1024
_CHEBYSHEV = -np.cos((np.arange(NODES) + 0.5) * math.pi / NODES)
_WEIGHTS_FROM_MOMENTS = np.ascontiguousarray(np.linalg.inv(np.vander(_CHEBYSHEV, increasing=True).T))


@helper
def _add_distinct(points: Floats, units: Floats, nodes: Floats, weights: Floats, used: int) -> int:
    """Write the distinct points with their counts. Returns the new count of nodes, or -1 if too many."""
    end = used
    for i in range(points.size):
        if i == 0 or points[i] != points[i - 1]:
            if end - used == NODES:
                return -1
            nodes[end] = points[i]
            weights[end] = 0.0
            end += 1
        weights[end - 1] += units[i] if units.size else 1.0
    return end


@helper
def _add_chebyshev(points: Floats, units: Floats, nodes: Floats, weights: Floats, used: int, scratch: Floats) -> int:
    centre, radius = 0.5 * (points[-1] + points[0]), 0.5 * (points[-1] - points[0])
    inverse_radius = 1.0 / radius
    position, power, moments = scratch[0], scratch[1], scratch[2]
    clear(moments[:NODES])
    moments[0] = 0.0 if units.size else points.size
    for first in range(0, points.size, _BLOCK):
        block = points[first : first + _BLOCK]
        for i in range(block.size):
            position[i] = (block[i] - centre) * inverse_radius
            power[i] = 1.0
        for i in range(block.size if units.size else 0):
            power[i] = units[first + i]
            moments[0] += power[i]
        for degree in range(1, NODES):
            total = 0.0
            for i in range(block.size):
                power[i] *= position[i]
                total += power[i]
            moments[degree] += total
    for j in range(NODES):
        nodes[used + j] = centre + radius * _CHEBYSHEV[j]
        total = 0.0
        for degree in range(NODES):
            total += _WEIGHTS_FROM_MOMENTS[j, degree] * moments[degree]
        weights[used + j] = total
    return used + NODES


@helper
def _add_panels(
    points: Floats,
    units: Floats,
    ratio: float,
    merged: float,
    nodes: Floats,
    weights: Floats,
    used: int,
    scratch: Floats,
) -> int:
    # Panels hang from the largest point, so that they move with the unit of the data.
    end = points.size
    while end > 0:
        floor = max(points[end - 1] / ratio, merged) if points[end - 1] >= merged else 0.0
        start, above = 0, end - 1
        while start < above:
            middle = (start + above) // 2
            if points[middle] < floor:
                start = middle + 1
            else:
                above = middle
        panel, inside = points[start:end], units[start:end]
        after = _add_distinct(panel, inside, nodes, weights, used)
        used = after if after >= 0 else _add_chebyshev(panel, inside, nodes, weights, used, scratch)
        end = start
    return used


def compress(x: Floats, events: Floats, weights: Floats, ratio: float, merge_below: float) -> tuple[Floats, Integers]:
    """For each row: a table of nodes, weights and event flags, and how many of its columns are in use.

    `weights` holds the units behind each x, or has no rows if each is one unit.
    All points below `merge_below` times the row's mean share one panel, which suits gentle functions only.
    """
    rows, n = x.shape
    censored = events.shape[0] > 0
    span = np.fmax.reduce(x[:, -1] / x[:, 0], initial=1.0)
    capacity = min(n, NODES * (2 if censored else 1) * (int(math.log(span) / math.log(ratio)) + 2))
    tables, counts = np.zeros((rows, 3, capacity)), np.empty(rows, np.int64)
    chosen, units = np.empty(n + 1 if censored else 0), np.empty(n + 1 if len(weights) else 0)
    _compress(x, events, weights, ratio, merge_below, tables, counts, np.empty((3, _BLOCK)), chosen, units)
    return tables, counts


@kernel
def _compress(
    x: Floats,
    events: Floats,
    weights: Floats,
    ratio: float,
    merge_below: float,
    tables: Floats,
    counts: Integers,
    scratch: Floats,
    chosen: Floats,
    units: Floats,
) -> None:
    rows, n = x.shape
    censored, weighted = events.shape[0] > 0, weights.shape[0] > 0
    for row in range(rows):
        used, total = 0, 0.0
        for i in range(n if merge_below > 0.0 else 0):
            total += x[row, i]
        for flag in range(0 if censored else 1, 2):
            points = x[row]
            size = 0
            for i in range(n if weighted else 0):
                units[size] = weights[row, i]
                size += not censored or events[row, i] == flag
            if censored:
                size = 0
                for i in range(n):
                    chosen[size] = x[row, i]
                    size += events[row, i] == flag
                points = chosen[:size]
            after = _add_panels(
                points, units, ratio, merge_below * total / n, tables[row, 0], tables[row, 1], used, scratch
            )
            for i in range(used, after):
                tables[row, 2, i] = flag
            used = after
        counts[row] = used
