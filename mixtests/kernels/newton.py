"""Climb to a maximum of a k-component likelihood by damped Newton steps.

Component j has cumulative hazard λⱼ·x^s. A parameter vector holds the k values of log λ, then k
unnormalised log weights, then log s. A table holds log x, weights and event flags; a late entry is a
censored row of negative weight. Such tables are what the tests simulate, and have a fast path here.
Intervals, covariates and frailty are in `rows`.
"""

import math

import numpy as np

from mixtests.arrays import Flags, Floats, Integers
from mixtests.kernels import rows
from mixtests.kernels.compiler import helper, kernel
from mixtests.kernels.simd import clear, exp, log

_MAX_STEPS = 300
_LONGEST_STEP = 2.0
LOG_SHAPE_LIMIT = 4.0  # With as many components as distinct values the likelihood grows with s for ever.
_BLOCK = 512


@helper
def _add_block(
    logs: Floats,
    w: Floats,
    d: Floats,
    theta: Floats,
    dimensions: int,
    gradient: Floats,
    hessian: Floats,
    work: Floats,
) -> float:
    """Add some observations' derivatives (upper triangle) and return their unnormalised gain."""
    k, size = theta.size // 2, logs.size
    last, shape = 2 * k, math.exp(theta[2 * k])
    # Rows 0 to 2k of `work` end as each observation's gradient.
    powers, highest, total, by_shape = work[last + 1], work[last + 2], work[last + 3], work[last]
    for i in range(size):
        powers[i], highest[i], total[i], by_shape[i] = exp(shape * logs[i]), -1e300, 0.0, 0.0
    for j in range(k):
        rate, log_rate, log_weight, share = math.exp(theta[j]), theta[j], theta[k + j], work[k + j]
        for i in range(size):
            share[i] = log_weight + d[i] * log_rate - rate * powers[i]
            highest[i] = max(highest[i], share[i])
    for j in range(k):
        share = work[k + j]
        for i in range(size):
            share[i] = exp(share[i] - highest[i])
            total[i] += share[i]
    value, log_shape = 0.0, theta[last]
    for i in range(size):
        value += w[i] * (highest[i] + log(total[i]) + d[i] * (log_shape + (shape - 1.0) * logs[i]))
        total[i] = 1.0 / total[i]
    for j in range(k):
        rate, by_rate, share = math.exp(theta[j]), work[j], work[k + j]
        mass = pull = rate_rate = shape_pull = rate_shape = shape_shape = 0.0
        for i in range(size):
            r, hazard, stretched = share[i] * total[i], rate * powers[i], shape * logs[i]
            u = d[i] - hazard
            v = d[i] + u * stretched
            share[i], by_rate[i] = r, r * u
            by_shape[i] += r * v
            weighted = w[i] * r
            mass += weighted
            pull += weighted * u
            rate_rate += weighted * (u * u - hazard)
            shape_pull += weighted * v
            rate_shape += weighted * (u * v - hazard * stretched)
            shape_shape += weighted * (v * v + (u - hazard * stretched) * stretched)
        gradient[j] += pull
        gradient[k + j] += mass
        gradient[last] += shape_pull
        hessian[j, j] += rate_rate
        hessian[j, k + j] += pull
        hessian[k + j, k + j] += mass
        hessian[j, last] += rate_shape
        hessian[k + j, last] += shape_pull
        hessian[last, last] += shape_shape
    for a in range(dimensions):
        for b in range(a, dimensions):
            one, other, product = work[a], work[b], 0.0
            for i in range(size):
                product += w[i] * one[i] * other[i]
            hessian[a, b] -= product
    return value


@helper
def _normalise(value: float, theta: Floats, k: int, penalty: float, gradient: Floats, hessian: Floats) -> float:
    """Make the weights add up to 1, and add penalty·Σ log(k·pⱼ), which for k = 2 is Mosler & Haferkamp (2)."""
    mass, normaliser = k * penalty, 0.0
    for j in range(k):
        mass += gradient[k + j]
        normaliser += math.exp(theta[k + j])
    for j in range(k):
        p = math.exp(theta[k + j]) / normaliser
        value += penalty * (theta[k + j] + math.log(k))
        gradient[k + j] += penalty - mass * p
        hessian[k + j, k + j] -= mass * p
        for other in range(j, k):
            # Shifting all log weights changes nothing; the −1 gives that direction a curvature.
            hessian[k + j, k + other] += mass * p * math.exp(theta[k + other]) / normaliser - 1.0
    return value - mass * math.log(normaliser)


@helper
def _evaluate(
    table: Floats,
    count: int,
    theta: Floats,
    penalty: float,
    dimensions: int,
    z: Floats | None,
    frail: bool | None,
    gradient: Floats,
    hessian: Floats,
    work: Floats,
) -> float:
    # Numba compiles only the branches that an argument of None leaves open.
    clear(gradient)
    clear(hessian)
    value, k = 0.0, theta.size // 2
    for first in range(0, count, _BLOCK):
        end = min(first + _BLOCK, count)
        if z is None:
            logs, w, d = table[0, first:end], table[1, first:end], table[2, first:end]
            value += _add_block(logs, w, d, theta, dimensions, gradient, hessian, work)
        elif frail is None:
            value += rows.add_mixture(table, z, first, end, theta, gradient, hessian, work)
            k = (theta.size - z.shape[0]) // 2
        else:
            value += rows.add_frailty(table, z, first, end, theta, gradient, hessian, work)
    if frail is None:
        return _normalise(value, theta, k, penalty, gradient, hessian)
    if theta[1] <= rows.LEAST_VARIANCE and gradient[1] < 0.0:
        rows.hold(1, gradient, hessian)
    return value


@helper
def solve(hessian: Floats, gradient: Floats, damping: float, size: int, factor: Floats, step: Floats) -> bool:
    """Solve (damping·I − hessian)·step = gradient by Cholesky. False if that matrix is not positive."""
    for a in range(size):
        for b in range(a + 1):
            entry = -hessian[b, a] + (damping if a == b else 0.0)
            for c in range(b):
                entry -= factor[a, c] * factor[b, c]
            if a == b and not entry > 0.0:
                return False
            factor[a, b] = math.sqrt(entry) if a == b else entry / factor[b, b]
        entry = gradient[a]
        for c in range(a):
            entry -= factor[a, c] * step[c]
        step[a] = entry / factor[a, a]
    for a in range(size - 1, -1, -1):
        for c in range(a + 1, size):
            step[a] -= factor[c, a] * step[c]
        step[a] /= factor[a, a]
    return True


@helper
def _tie_rates(gradient: Floats, hessian: Floats) -> None:
    """Make the first parameter move the second with it."""
    gradient[0] += gradient[1]
    hessian[0, 0] += 2.0 * hessian[0, 1] + hessian[1, 1]
    for b in range(2, gradient.size):
        hessian[0, b] += hessian[1, b]
    rows.hold(1, gradient, hessian)


def climb(
    tables: Floats,
    counts: Integers,
    starts: Floats,
    free: Flags,
    penalty: float,
    z: Floats | None,
    frail: bool | None,
    tied: bool,
) -> Floats:
    """For each sample, the best end point from its starts: the parameters, then the objective.

    `free` says which parameters move. With `z`, a row a covariate, the tables are those of `rows`.
    With `tied`, the first two rates keep their ratio.
    """
    size = starts.shape[2]
    best = np.full((len(starts), size + 1), -np.inf)
    work = np.empty((rows.OTHER_WORK_ROWS + rows.WORK_ROWS_A_COMPONENT * size, _BLOCK))
    scratch = np.zeros((3, 2, size)), np.empty((3, size, size)), work
    _climb(tables, counts, starts, free, penalty, z, frail, tied, best, *scratch)
    return best


@kernel
def _climb(
    tables: Floats,
    counts: Integers,
    starts: Floats,
    free: Flags,
    penalty: float,
    z: Floats | None,
    frail: bool | None,
    tied: bool,
    best: Floats,
    vectors: Floats,
    hessians: Floats,
    work: Floats,
) -> None:
    samples, parameters = starts.shape[0], starts.shape[2]
    dimensions, shape_at = 0, parameters - 1
    for a in range(parameters):
        dimensions = a + 1 if free[a] else dimensions
    if z is not None:
        shape_at -= z.shape[0]
    points, gradients, step, factor = vectors[0], vectors[1], vectors[2, 0], hessians[2]
    for sample in range(samples):
        for start in range(starts.shape[1]):
            here, trial, value, damping = 0, 1, -np.inf, 3.0
            for a in range(parameters):
                points[trial, a] = starts[sample, start, a]
            for _ in range(_MAX_STEPS):
                reached = _evaluate(
                    tables[sample],
                    counts[sample],
                    points[trial],
                    penalty,
                    dimensions,
                    z,
                    frail,
                    gradients[trial],
                    hessians[trial],
                    work,
                )
                if tied:
                    _tie_rates(gradients[trial], hessians[trial])
                for a in range(dimensions):
                    if not free[a]:
                        rows.hold(a, gradients[trial], hessians[trial])
                if reached > value:
                    here, trial, value, damping = trial, here, reached, max(0.25 * damping, 1e-9)
                elif value == -np.inf:
                    break
                else:
                    damping = max(6.0 * damping, 1e-3)
                while damping < 1e30 and not solve(hessians[here], gradients[here], damping, dimensions, factor, step):
                    damping = max(3.0 * damping, 1e-6)
                if tied:
                    step[1] = step[0]
                promised = longest = 0.0
                for a in range(dimensions):
                    promised += gradients[here, a] * step[a]
                    longest = max(longest, math.fabs(step[a]))
                if damping >= 1e30 or not promised > 1e-9 + 1e-15 * math.fabs(value):
                    break
                for a in range(parameters):
                    points[trial, a] = points[here, a] + min(1.0, _LONGEST_STEP / longest) * step[a]
                points[trial, shape_at] = min(max(points[trial, shape_at], -LOG_SHAPE_LIMIT), LOG_SHAPE_LIMIT)
            if value > best[sample, parameters]:
                for a in range(parameters):
                    best[sample, a] = points[here, a]
                best[sample, parameters] = value
