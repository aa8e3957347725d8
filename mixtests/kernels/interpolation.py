"""Smooth functions at many points, from their values on an even grid."""

import numpy as np

from mixtests.arrays import Floats
from mixtests.kernels.compiler import kernel

ORDER = 6  # Lagrange's polynomial goes through so many nodes, with the point between the middle two.


def interpolate(known: Floats, positions: Floats) -> Floats:
    """From (function, grid, node) to (function, grid, point). `positions` are (grid, point), counted in nodes."""
    _interpolate(np.ascontiguousarray(known), positions, found := np.empty((len(known), *positions.shape)))
    return found


@kernel
def _interpolate(known: Floats, positions: Floats, found: Floats) -> None:
    for grid in range(positions.shape[0]):
        for point in range(positions.shape[1]):
            at = min(max(int(positions[grid, point]), 2), known.shape[2] - 4)
            t = positions[grid, point] - at
            left, middle, right = (t + 2.0) * (t + 1.0), t * (t - 1.0), (t - 2.0) * (t - 3.0)
            a, b = -(t + 1.0) * middle * right / 120.0, (t + 2.0) * middle * right / 24.0
            c, d = -left * (t - 1.0) * right / 12.0, left * t * right / 12.0
            e, f = -left * middle * (t - 3.0) / 24.0, left * middle * (t - 2.0) / 120.0
            for function in range(known.shape[0]):
                y = known[function, grid]
                below = a * y[at - 2] + b * y[at - 1] + c * y[at]
                found[function, grid, point] = below + d * y[at + 1] + e * y[at + 2] + f * y[at + 3]
