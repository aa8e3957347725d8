"""A law's log survival or log density with its derivatives, for the laws that are fitted most often.

Its *table* has a row for the value. Then, for each parameter a in turn, it has the derivative by a, and the second
derivatives by a and each parameter up to a. Here the parameters are the location and the log spread.
"""

import math

from mixtests.arrays import Floats
from mixtests.kernels.compiler import helper
from mixtests.kernels.simd import exp, log

GIVEN, GUMBEL, NORMAL, LOGISTIC = range(4)
CODES = {"gumbel": GUMBEL, "normal": NORMAL, "logistic": LOGISTIC}
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


@helper
def slope_row(parameter: int) -> int:
    """The second derivatives follow it."""
    return 1 + parameter * (parameter + 3) // 2


@helper
def _normal_tail(w: float) -> float:
    if w > 30.0:
        return -0.5 * w * w - _LOG_ROOT_TWO_PI - math.log(w) + math.log1p((3.0 / (w * w) - 1.0) / (w * w))
    tail = 0.5 * math.erfc(math.fabs(w) / math.sqrt(2.0))
    return math.log(tail) if w > 0.0 else math.log1p(-tail)


@helper
def fill_derivatives(law: int, density: bool, x: Floats, location: float, log_spread: float, table: Floats) -> None:
    value, first, second, w = table[0], table[1], table[2], table[3]
    steepness, size, flag = math.exp(-log_spread), x.size, 1.0 if density else 0.0
    for i in range(size):
        w[i] = max((x[i] - location) * steepness, -1e7)
    if law == GUMBEL:
        for i in range(size):
            w[i] = min(w[i], 100.0)
            hazard = exp(w[i])
            value[i], first[i], second[i] = flag * w[i] - hazard, flag - hazard, -hazard
    elif law == LOGISTIC:
        for i in range(size):
            odds = exp(-math.fabs(w[i]))
            softened = max(w[i], 0.0) + (odds * (1.0 - 0.5 * odds) if odds < 1e-6 else log(1.0 + odds))
            ended = (1.0 if w[i] > 0.0 else odds) / (1.0 + odds)
            value[i], first[i] = flag * w[i] - (1.0 + flag) * softened, flag - (1.0 + flag) * ended
            second[i] = -(1.0 + flag) * odds / ((1.0 + odds) * (1.0 + odds))
    elif density:
        for i in range(size):
            value[i], first[i], second[i] = -0.5 * w[i] * w[i] - _LOG_ROOT_TWO_PI, -w[i], -1.0
    else:
        for i in range(size):
            value[i] = _normal_tail(w[i])
            hazard = math.exp(-0.5 * w[i] * w[i] - _LOG_ROOT_TWO_PI - value[i]) if w[i] < 1e3 else w[i] + 1.0 / w[i]
            first[i], second[i] = -hazard, hazard * (w[i] - hazard)
    by_both, by_spread_twice = table[4], table[5]
    for i in range(size):  # From derivatives by w to those by the parameters.
        at, slope, mixed = w[i], first[i], second[i] * w[i] + first[i]
        value[i] -= flag * log_spread
        first[i], second[i] = -slope * steepness, second[i] * steepness * steepness
        w[i], by_both[i], by_spread_twice[i] = -slope * at - flag, mixed * steepness, mixed * at
