"""Large-sample laws for exact, complete, exponential data. They are shown for comparison and never decide."""

import math


def _normal_tail(value: float) -> float:
    return math.erfc(value / math.sqrt(2)) / 2


def _both_normal_tails(value: float) -> float:
    return 2 * _normal_tail(value)


def _half_chi_square_tail(value: float) -> float:
    return _normal_tail(math.sqrt(value)) if value > 0 else 1.0


def _one_sided_ks_tail(value: float) -> float:
    return math.exp(-2 * value**2)


NORMAL = ("the standard normal", _normal_tail)
FOLDED_NORMAL = ("the two-sided normal", _both_normal_tails)
HALF_CHI_SQUARE = ("½χ²₀ + ½χ²₁", _half_chi_square_tail)
SMIRNOV = ("Smirnov's", _one_sided_ks_tail)
