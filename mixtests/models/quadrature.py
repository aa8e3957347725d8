"""Where to look inside an interval of log time, for an integral over it that has no closed form."""

from functools import cache

import numpy as np
from scipy import special

from mixtests.arrays import Floats

_NEAR = 0.25  # Up to this far below the interval's top, steps are about even. Beyond it they grow in proportion.
_FURTHEST = 150.0  # An interval from time 0 is cut off here, where even a Weibull of shape 0.1 has nothing left.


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
