"""The two-component likelihood on a grid of means, maximised over the weight."""

import math

import numpy as np

from mixtests.arrays import Floats
from mixtests.kernels.compiler import helper, kernel
from mixtests.kernels.simd import exp, log

_EDGE = 1e-13


@helper
def _best_weight(first: Floats, second: Floats, weights: Floats, guess: float) -> float:
    """The root of the score in p, which is decreasing: Newton's method inside a shrinking bracket."""
    low, high, p = _EDGE, 1.0 - _EDGE, min(max(guess, 1e-6), 1.0 - 1e-6)
    for _ in range(80):
        score = information = 0.0
        for i in range(weights.size):
            ratio = (first[i] - second[i]) / (p * first[i] + (1.0 - p) * second[i])
            score += weights[i] * ratio
            information += weights[i] * ratio * ratio
        low, high = (p, high) if score > 0.0 else (low, p)
        if score * score <= 1e-11 * information or math.fabs(score) * (high - low) < 1e-10:
            break
        newton = p + score / information
        p = newton if low < newton < high else 0.5 * (low + high)
    return p


def profile_gain(table: Floats, means1: Floats, means2: Floats) -> tuple[Floats, Floats]:
    """max over p of l(θ₁, θ₂, p) − l(1), and the p that attains it, indexed [θ₂, θ₁]."""
    gains, best = np.empty((2, means2.size, means1.size))
    _profile_gain(table, means1, means2, gains, best, np.empty((2, table.shape[1])))
    return gains, best


@kernel
def _profile_gain(table: Floats, means1: Floats, means2: Floats, gains: Floats, best: Floats, work: Floats) -> None:
    x, weights, events, first, second = table[0], table[1], table[2], work[0], work[1]
    for j in range(means2.size):
        p, rate2 = 0.5, 1.0 / means2[j]
        for k in range(means1.size):
            rate1, gain = 1.0 / means1[k], 0.0
            log_rate1, log_rate2 = math.log(rate1), math.log(rate2)
            for i in range(x.size):
                one = events[i] * log_rate1 + (1.0 - rate1) * x[i]
                two = events[i] * log_rate2 + (1.0 - rate2) * x[i]
                high = max(one, two)
                first[i], second[i] = exp(one - high), exp(two - high)
                gain += weights[i] * high
            p = _best_weight(first, second, weights, p)
            for i in range(x.size):
                gain += weights[i] * log(p * first[i] + (1.0 - p) * second[i])
            gains[j, k], best[j, k] = gain, p
