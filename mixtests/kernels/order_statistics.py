"""Statistics that walk once along a sorted sample, and sorted exponential samples made without a sort."""

import math

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.kernels.compiler import helper, kernel
from mixtests.kernels.simd import exp, log

# Columns of `time_on_test`.
SHORTFALL, EXCESS, MEAN, UNIFORM_AD, POINTS = range(5)


def sorted_exponentials(uniforms: Floats) -> Floats:
    """Turn uniforms on [0, 1) into sorted Exp(1) samples in place, by Rényi's sums of spacings."""
    _sum_spacings(uniforms, -1.0 / np.arange(uniforms.shape[1], 0, -1))
    return uniforms


@kernel
def _sum_spacings(uniforms: Floats, factors: Floats) -> None:
    rows, n = uniforms.shape
    for row in range(rows):
        x = uniforms[row]
        for i in range(n):
            x[i] = factors[i] * log(max(x[i], 1e-17))
        total = 0.0
        for i in range(n):
            total += x[i]
            x[i] = total


def anderson_darling(x: Floats) -> Floats:
    """Mosler & Seidel (16), for rows of mean 1."""
    _anderson_darling(x, statistics := np.empty(len(x)))
    return statistics


@kernel
def _anderson_darling(x: Floats, statistics: Floats) -> None:
    rows, n = x.shape
    for row in range(rows):
        sample, total = x[row], 0.0
        for i in range(n):
            value = sample[i]
            cdf = value * (1.0 - 0.5 * value) if value < 1e-5 else 1.0 - exp(-value)
            total += (2.0 * i + 1.0) * (log(cdf) + value)
        statistics[row] = (1.0 + 0.6 / n) * (n - total / n)


def time_on_test(x: Floats, events: Floats) -> Floats:
    """Summaries of the shares V of total time on test at the observed ends, Mosler & Seidel (14).

    For one exponential population the V are ordered uniforms. A last V that equals 1 is left out.
    UNIFORM_AD, their Anderson–Darling distance from uniformity, is filled for censored samples alone.
    """
    _time_on_test(x, events, summaries := np.zeros((len(x), POINTS + 1)), np.empty(x.shape[1]))
    return summaries


@kernel
def _time_on_test(x: Floats, events: Floats, summaries: Floats, shares: Floats) -> None:
    rows, n = x.shape
    censored = events.shape[0] > 0
    for row in range(rows):
        passed, points = 0.0, 0
        for i in range(n):
            passed += x[row, i]
            shares[points] = passed + (n - 1 - i) * x[row, i]
            points += (not censored or events[row, i] == 1.0) and i < n - 1
        if points == 0:
            continue
        shortfall = excess = total = distance = 0.0
        scale, step = 1.0 / passed, 1.0 / points
        for i in range(points):
            share = shares[i] * scale
            shortfall = max(shortfall, (i + 1) * step - share)
            excess = max(excess, share - i * step)
            total += share
        if censored:
            for i in range(points):
                share = shares[i] * scale
                # An end tied with the last censoring time would have V = 1 and an infinite logarithm.
                rest = max(1.0 - share, 1e-3 * step)
                distance += (2.0 * i + 1.0) * log(share) + (2.0 * (points - i) - 1.0) * log(rest)
            summaries[row, UNIFORM_AD] = -points - distance * step
        summaries[row, SHORTFALL], summaries[row, EXCESS] = shortfall, excess
        summaries[row, MEAN], summaries[row, POINTS] = total * step, points


@helper
def _best_cut(costs: Floats, sums: Floats, first: int, last: int, end: int, scratch: Floats) -> tuple[int, float]:
    """The cheapest start for a last group that runs up to `end`. A group costs size·log(mean)."""
    for offset in range(last - first + 1):
        cut = np.uint64(first + offset)  # Unsigned, as an index that may be negative does not vectorise.
        size = float(end - first - offset)
        scratch[offset] = costs[cut] + size * log(max(sums[end] - sums[cut], 1e-300) / size)
    best, lowest = 0, math.inf
    for offset in range(last - first + 1):
        if scratch[offset] < lowest:
            best, lowest = offset, scratch[offset]
    return first + best, lowest


def best_partition(x: Floats, groups: int) -> Floats:
    """−log Λ against `groups` subpopulations, for rows of mean 1.

    The best groups are runs of the sorted sample. The best last cut moves right as a prefix grows,
    so each layer of the dynamic programme halves its range and takes n log n steps.
    """
    statistics = np.empty(len(x))
    _best_partition(x, groups, statistics, np.zeros((4, x.shape[1] + 1)), np.empty((128, 4), np.int64))
    return statistics


@kernel
def _best_partition(x: Floats, groups: int, statistics: Floats, work: Floats, stack: Integers) -> None:
    rows, n = x.shape
    sums, costs, next_costs, scratch = work[0], work[1], work[2], work[3]
    for row in range(rows):
        for i in range(n):
            sums[i + 1] = sums[i] + x[row, i]
        for i in range(n):
            costs[i + 1] = (i + 1.0) * log(sums[i + 1] / (i + 1.0))
        for layer in range(2, groups):
            stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3] = layer, n, layer - 1, n - 1
            depth = 1
            while depth > 0:
                depth -= 1
                low, high, first, last = stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3]
                end = (low + high) // 2
                cut, next_costs[end] = _best_cut(costs, sums, first, min(last, end - 1), end, scratch)
                for part in ((low, end - 1, first, cut), (end + 1, high, cut, last)):
                    if part[0] <= part[1]:
                        stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = part
                        depth += 1
            costs, next_costs = next_costs, costs
        statistics[row] = -_best_cut(costs, sums, groups - 1, n - 1, n, scratch)[1]
