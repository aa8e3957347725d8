"""Where to look inside an interval, for an integral over it that has no closed form."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import special

from mixtests.arrays import Floats

_NEAR = 0.25  # Up to this far below the interval's top, steps are about even. Beyond it they grow in proportion.
_FURTHEST = 150.0  # An interval from time 0 is cut off here, where even a Weibull of shape 0.1 has nothing left.
_TOLERANCE = 1e-5  # Of Simpson's rule, as a part of the integral so far. Gauss's is far better.


def depths(gaps: Floats, parts: Floats) -> Floats:
    """How far below its top these parts of the way through each interval lie, along a new last axis."""
    return _NEAR * np.expm1(np.log1p(np.minimum(gaps, _FURTHEST) / _NEAR)[..., None] * parts)


@cache
def _legendre(count: int) -> tuple[Floats, Floats]:
    nodes, weights = special.roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


def gauss_nodes(gaps: Floats, count: int) -> tuple[Floats, Floats]:
    """The depths of Gauss–Legendre nodes, and the logarithms of their weights."""
    parts, weights = _legendre(count)
    found, stretch = depths(gaps, parts), np.log1p(np.minimum(gaps, _FURTHEST) / _NEAR)
    return found, np.log(weights * stretch[..., None] * (found + _NEAR))


def nodes_between(edges: Floats) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes in each panel, along a new last axis, and their weights."""
    (parts, weights), widths = _legendre(4), np.diff(edges)[..., None]
    return edges[..., :-1, None] + widths * parts, widths * weights


def panels_for(survival: Callable[[Floats], Floats], first: float, last: float) -> Floats:
    """Edges from 0, close wherever the curve drops or bends, for its integral up to any time from `first` to `last`."""
    edges = np.append(0, np.geomspace(1e-6 * first, max(first, last), 30))
    for _ in range(30):
        (nodes, weights), low, high = nodes_between(edges), edges[:-1], edges[1:]
        gauss = (survival(nodes) * weights).sum(axis=-1)
        # Simpson's rule looks at the edges too, and so sees a drop that falls between an edge and a node.
        simpson = (high - low) * (survival(low) + 4 * survival((low + high) / 2) + survival(high)) / 6
        rough = (np.abs(gauss - simpson) > _TOLERANCE * gauss.cumsum()) & (low > 0)
        if not rough.any():
            break
        edges = np.union1d(edges, (np.sqrt(low) * np.sqrt(high))[rough])
    return edges
