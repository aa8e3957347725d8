"""The likelihood's derivatives on rows of any kind: intervals as well as points, with covariates.

A table holds the log of each row's last finite time, its weight, a flag for an exact end, and its gap:
log(high/low) for an interval and 0 otherwise. Parameters are those of `newton`, then the covariates' log
hazard ratios. Each function adds to the upper triangle of `hessian`, and returns its rows' log-likelihood.
"""

import math

from mixtests.arrays import Floats
from mixtests.kernels.compiler import helper
from mixtests.kernels.simd import exp, log

LEAST_VARIANCE = 1e-5
WORK_ROWS_A_COMPONENT, OTHER_WORK_ROWS = 6, 12
# Rows of `work`. The first four hold each row's derivative by its log hazard, and that derivative's own by the
# log hazard, by the log shape, and by the frailty.
_PULL, _PULL_PULL, _PULL_SHAPE, _PULL_FRAILTY, _OFFSET, _POWER, _RATIO, _REST, _HIGHEST, _TOTAL, _SHAPE, _SPARE = range(
    OTHER_WORK_ROWS
)


@helper
def complement(x: float, survives: float) -> float:
    """1 − e^−x, given e^−x."""
    return x * (1.0 - x * (0.5 - x / 6.0)) if x < 1e-4 else 1.0 - survives


@helper
def _dot(w: Floats, a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(w.size):
        total += w[i] * a[i] * b[i]
    return total


@helper
def _sum(w: Floats, a: Floats) -> float:
    total = 0.0
    for i in range(w.size):
        total += w[i] * a[i]
    return total


@helper
def _set_offsets(z: Floats, first: int, size: int, theta: Floats, offsets: Floats) -> None:
    for i in range(size):
        offsets[i] = 0.0
    for a in range(z.shape[0]):
        coefficient, column = theta[theta.size - z.shape[0] + a], z[a, first : first + size]
        for i in range(size):
            offsets[i] += coefficient * column[i]


@helper
def _add_cross(z: Floats, first: int, w: Floats, by_row: Floats, hessian_row: Floats) -> None:
    for a in range(z.shape[0]):
        hessian_row[hessian_row.size - z.shape[0] + a] += _dot(w, by_row, z[a, first : first + w.size])


@helper
def _add_covariates(z: Floats, first: int, w: Floats, gradient: Floats, hessian: Floats, work: Floats) -> None:
    """A coefficient moves a row's log hazard by its covariate, so the chain rule gives all its derivatives."""
    at, scaled, curvature = gradient.size - z.shape[0], work[_SPARE], work[_PULL_PULL]
    _add_cross(z, first, w, work[_PULL], gradient)
    _add_cross(z, first, w, work[_PULL_SHAPE], hessian[at - 1])
    for a in range(z.shape[0]):
        column = z[a, first : first + w.size]
        for i in range(w.size):
            scaled[i] = w[i] * curvature[i] * column[i]
        for b in range(a, z.shape[0]):
            hessian[at + a, at + b] += _sum(z[b, first : first + w.size], scaled)


@helper
def _component_terms(
    logs: Floats, d: Floats, gaps: Floats, log_rate: float, shape: float, work: Floats, at: int
) -> None:
    """One Weibull's log-likelihood in each row, and its derivatives by log rate (u) and log shape (v)."""
    rate, offsets, powers, ratios, rests = math.exp(log_rate), work[_OFFSET], work[_POWER], work[_RATIO], work[_REST]
    value, u, v, uu, uv, vv = work[at], work[at + 1], work[at + 2], work[at + 3], work[at + 4], work[at + 5]
    for i in range(logs.size):
        end, top, gap = min(rate * powers[i], 1e100), shape * logs[i], shape * gaps[i]
        start, width, bottom = end * ratios[i], max(end * rests[i], 1e-150), top - gap
        survives = exp(-width)
        fails = complement(width, survives) if gap > 0.0 else 1.0
        odds = survives / fails if gap > 0.0 and width < 200.0 else 0.0
        stretch = width * top + start * gap
        # Each is of order 1 however narrow the interval, where odds² alone would overflow.
        by_width, by_stretch = odds * width, odds * stretch
        value[i] = d[i] * (log_rate + offsets[i]) - start + log(fails)
        u[i] = d[i] - start + by_width
        v[i] = d[i] * (1.0 + top) - start * bottom + by_stretch
        uu[i] = by_width - start - by_width * (width + by_width)
        uv[i] = by_stretch - start * bottom - by_width * (stretch + by_stretch)
        vv[i] = d[i] * top - start * bottom * (1.0 + bottom) - by_stretch * (stretch + by_stretch - 1.0)
        vv[i] += by_width * top * top + odds * start * gap * (top + bottom)


@helper
def add_mixture(
    table: Floats, z: Floats, first: int, end: int, theta: Floats, gradient: Floats, hessian: Floats, work: Floats
) -> float:
    logs, w, d, gaps = table[0, first:end], table[1, first:end], table[2, first:end], table[3, first:end]
    k, size = (theta.size - z.shape[0]) // 2, end - first
    last, shape = 2 * k, math.exp(theta[2 * k])
    offsets, powers, ratios, rests = work[_OFFSET], work[_POWER], work[_RATIO], work[_REST]
    highest, total, by_shape, spare = work[_HIGHEST], work[_TOTAL], work[_SHAPE], work[_SPARE]
    pull, pull_pull, pull_shape = work[_PULL], work[_PULL_PULL], work[_PULL_SHAPE]
    _set_offsets(z, first, size, theta, offsets)
    for i in range(size):
        powers[i], ratios[i] = exp(shape * logs[i] + offsets[i]), exp(-shape * gaps[i])
        rests[i] = complement(shape * gaps[i], ratios[i])
    for i in range(size):
        highest[i], total[i], by_shape[i], pull[i], pull_pull[i], pull_shape[i] = -1e300, 0.0, 0.0, 0.0, 0.0, 0.0
    for j in range(k):
        at = OTHER_WORK_ROWS + WORK_ROWS_A_COMPONENT * j
        _component_terms(logs, d, gaps, theta[j], shape, work, at)
        share, log_weight = work[at], theta[k + j]
        for i in range(size):
            share[i] += log_weight
            highest[i] = max(highest[i], share[i])
    for j in range(k):
        share = work[OTHER_WORK_ROWS + WORK_ROWS_A_COMPONENT * j]
        for i in range(size):
            share[i] = exp(share[i] - highest[i]) if share[i] >= highest[i] - 200.0 else 0.0
            total[i] += share[i]
    value, log_shape = 0.0, theta[last]
    for i in range(size):
        value += w[i] * (highest[i] + log(total[i]) + d[i] * (log_shape + (shape - 1.0) * logs[i]))
    for j in range(k):
        at = OTHER_WORK_ROWS + WORK_ROWS_A_COMPONENT * j
        share, u, v, uu, uv, vv = work[at], work[at + 1], work[at + 2], work[at + 3], work[at + 4], work[at + 5]
        rate_shape = shape_shape = 0.0
        for i in range(size):  # From here u and uu are weighted by the membership.
            r = share[i] / total[i]
            mixed = r * (u[i] * v[i] + uv[i])
            share[i], uu[i], u[i] = r, r * (u[i] * u[i] + uu[i]), r * u[i]
            rate_shape += w[i] * mixed
            shape_shape += w[i] * r * (v[i] * v[i] + vv[i])
            by_shape[i] += r * v[i]
            pull[i] += u[i]
            pull_pull[i] += uu[i]
            pull_shape[i] += mixed
        by_rate, mass = _sum(w, u), _sum(w, share)
        gradient[j] += by_rate
        gradient[k + j] += mass
        hessian[j, j] += _sum(w, uu)
        hessian[j, k + j] += by_rate
        hessian[k + j, k + j] += mass
        hessian[j, last] += rate_shape
        hessian[k + j, last] += _dot(w, share, v)
        hessian[last, last] += shape_shape
    gradient[last] += _sum(w, by_shape)
    for a in range(last + 1):
        one = _gradient_row(a, k)
        for b in range(a, last + 1):
            hessian[a, b] -= _dot(w, work[one], work[_gradient_row(b, k)])
        if a < last and z.shape[0] > 0:
            own, partner = work[one], work[one + 2 if a < k else one + 1]
            for i in range(size):
                spare[i] = partner[i] - own[i] * pull[i]
            _add_cross(z, first, w, spare, hessian[a])
    for i in range(size):
        pull_pull[i] -= pull[i] * pull[i]
        pull_shape[i] -= pull[i] * by_shape[i]
    _add_covariates(z, first, w, gradient, hessian, work)
    return value


@helper
def _gradient_row(parameter: int, k: int) -> int:
    """The row of `work` that holds each observation's derivative by this parameter."""
    if parameter == 2 * k:
        return _SHAPE
    return OTHER_WORK_ROWS + WORK_ROWS_A_COMPONENT * (parameter % k) + (parameter < k)


@helper
def _frail_hazard(hazard: float, stretched: float, variance: float) -> tuple[float, ...]:
    """M = log(1 + θH)/θ and its derivatives u, v, t, uu, uv, ut, vv, vt, tt, by log rate, log shape and θ."""
    x = variance * hazard
    damped = hazard / (1.0 + x)
    small = x < 1e-3
    m = hazard * (1.0 - x * (0.5 - x * (1 / 3 - 0.25 * x))) if small else log(1.0 + x) / variance
    t = -hazard * hazard * (0.5 - x * (2 / 3 - 0.75 * x)) if small else (damped - m) / variance
    tt = hazard * hazard * hazard * (2 / 3 - 1.5 * x) if small else -(damped * damped + 2.0 * t) / variance
    uu, ut = damped / (1.0 + x), -damped * damped
    v = damped * stretched
    return m, damped, v, t, uu, uu * stretched, ut, uu * stretched * stretched + v, ut * stretched, tt


@helper
def add_frailty(
    table: Floats, z: Floats, first: int, end: int, theta: Floats, gradient: Floats, hessian: Floats, work: Floats
) -> float:
    """One Weibull whose hazard is multiplied by a gamma variable of mean 1. Parameter 1 is log(1 + its variance θ)."""
    logs, w, d, gaps = table[0, first:end], table[1, first:end], table[2, first:end], table[3, first:end]
    variance, shape, offsets = max(math.expm1(theta[1]), LEAST_VARIANCE), math.exp(theta[2]), work[_OFFSET]
    pull, pull_pull, pull_shape, pull_frailty = work[_PULL], work[_PULL_PULL], work[_PULL_SHAPE], work[_PULL_FRAILTY]
    _set_offsets(z, first, end - first, theta, offsets)
    value = by_v = by_t = by_vv = by_vt = by_tt = 0.0
    for i in range(end - first):
        top, level = shape * logs[i], theta[0] + offsets[i]
        bottom = top - shape * gaps[i]
        hazard = exp(min(level + bottom, 80.0))
        m, u, v, t, uu, uv, ut, vv, vt, tt = _frail_hazard(hazard, bottom, variance)
        c, cu, cv, ct, cuu, cuv, cut, cvv, cvt, ctt = -m, -u, -v, -t, -uu, -uv, -ut, -vv, -vt, -tt
        if gaps[i] > 0.0:
            high = _frail_hazard(exp(min(level + top, 80.0)), top, variance)
            width, du, dv, dt = max(high[0] - m, 1e-100), high[1] - u, high[2] - v, high[3] - t
            survives = exp(-width)
            fails = complement(width, survives)
            odds = survives / fails
            bend = odds / fails
            c, cu, cv, ct = c + log(fails), cu + odds * du, cv + odds * dv, ct + odds * dt
            cuu += odds * (high[4] - uu) - bend * du * du
            cuv += odds * (high[5] - uv) - bend * du * dv
            cut += odds * (high[6] - ut) - bend * du * dt
            cvv += odds * (high[7] - vv) - bend * dv * dv
            cvt += odds * (high[8] - vt) - bend * dv * dt
            ctt += odds * (high[9] - tt) - bend * dt * dt
        elif d[i] > 0.0:  # The hazard rate is the Weibull's over 1 + θH.
            rest = 1.0 - variance * u
            c += level + top + theta[2] - logs[i] - variance * m
            cu, cv, ct = cu + rest, cv + 1.0 + rest * top, ct - u
            cuu, cuv, cut = cuu - variance * uu, cuv - variance * uv, cut - uu
            cvv, cvt, ctt = cvv + top - variance * vv, cvt - uv, ctt + u * u
        pull[i], pull_pull[i], pull_shape[i], pull_frailty[i] = cu, cuu, cuv, cut * (1.0 + variance)
        value, by_v, by_t = value + w[i] * c, by_v + w[i] * cv, by_t + w[i] * ct
        by_vv, by_vt, by_tt = by_vv + w[i] * cvv, by_vt + w[i] * cvt, by_tt + w[i] * ctt
    growth = 1.0 + variance
    gradient[0] += _sum(w, pull)
    gradient[1] += growth * by_t
    gradient[2] += by_v
    hessian[0, 0] += _sum(w, pull_pull)
    hessian[0, 1] += _sum(w, pull_frailty)
    hessian[0, 2] += _sum(w, pull_shape)
    hessian[1, 1] += growth * (growth * by_tt + by_t)
    hessian[1, 2] += growth * by_vt
    hessian[2, 2] += by_vv
    _add_cross(z, first, w, pull_pull, hessian[0])
    _add_cross(z, first, w, pull_frailty, hessian[1])
    _add_covariates(z, first, w, gradient, hessian, work)
    return value


@helper
def hold(parameter: int, gradient: Floats, hessian: Floats) -> None:
    """Make Newton's step leave this parameter where it is."""
    for a in range(gradient.size):
        hessian[a, parameter] = hessian[parameter, a] = 0.0
    gradient[parameter], hessian[parameter, parameter] = 0.0, -1.0
