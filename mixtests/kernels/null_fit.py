"""Fit one population to each row, and return the row as cumulative hazards under that fit."""

import math

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.kernels.compiler import helper, kernel
from mixtests.kernels.simd import exp, log

SMALLEST = 1e-90  # Hazards are kept above this, so that their logarithms and ratios are finite.
MIN_SHAPE, MAX_SHAPE = 1e-3, 1e6
_FLATTEST = 0.05  # With every event in the first cell, the grouped likelihood grows as the shape falls to 0.


@helper
def _rescale(x: Floats, events: float) -> float:
    """Scale in place so that the exponential fit has mean 1. Returns the mean it had."""
    total = 0.0
    for i in range(x.size):
        total += x[i]
    factor = events / total
    for i in range(x.size):
        x[i] = max(x[i] * factor, SMALLEST)
    return total / events


@helper
def _event_count(events: Floats, row: int, n: int) -> float:
    if events.shape[0] == 0:
        return float(n)
    total = 0.0
    for i in range(n):
        total += events[row, i]
    return total


def fit_exponential(times: Floats, events: Floats) -> Floats:
    """Works in place. Returns each row's (shape, scale)."""
    _fit_exponential(times, events, fits := np.ones((len(times), 2)))
    return fits


@kernel
def _fit_exponential(times: Floats, events: Floats, fits: Floats) -> None:
    for row in range(times.shape[0]):
        fits[row, 1] = _rescale(times[row], _event_count(events, row, times.shape[1]))


def fit_weibull(times: Floats, events: Floats) -> Floats:
    """Works in place. Returns each row's (shape, scale).

    With L = log t, the shape γ solves 1/γ + mean of L at the events = Σ L t^γ / Σ t^γ, by Halley's method.
    """
    _fit_weibull(times, events, fits := np.empty((len(times), 2)), np.empty(times.shape[1]))
    return fits


@kernel
def _fit_weibull(times: Floats, events: Floats, fits: Floats, logs: Floats) -> None:
    rows, n = times.shape
    for row in range(rows):
        x, largest = times[row], times[row, n - 1]
        count, inverse = _event_count(events, row, n), 1.0 / largest
        mean = square = 0.0
        for i in range(n):
            logs[i] = log(max(x[i] * inverse, 1e-300))
        if events.shape[0] == 0:
            for i in range(n):
                mean += logs[i]
                square += logs[i] * logs[i]
        else:
            for i in range(n):
                mean += events[row, i] * logs[i]
                square += events[row, i] * logs[i] * logs[i]
        mean /= count
        low, high = MIN_SHAPE, MAX_SHAPE
        shape = min(max(1.28 / math.sqrt(max(square / count - mean * mean, 1e-12)), low), high)
        for _ in range(100):
            total = first = second = third = 0.0
            for i in range(n):
                power = exp(shape * logs[i])
                x[i] = power
                total += power
                first += power * logs[i]
                second += power * logs[i] * logs[i]
                third += power * logs[i] * logs[i] * logs[i]
            first, second, third = first / total, second / total, third / total
            excess = first - mean - 1.0 / shape
            slope = second - first * first + 1.0 / (shape * shape)
            bend = third - 3.0 * first * second + 2.0 * first**3.0 - 2.0 / shape**3.0
            step = excess / max(slope - 0.5 * excess * bend / slope, 0.5 * slope)
            if math.fabs(step) < 1e-9 * shape or high < low * (1.0 + 1e-9):
                break
            low, high = (low, shape) if excess > 0.0 else (shape, high)
            shape = shape - step if low < shape - step < high else math.sqrt(low * high)
        fits[row, 0], fits[row, 1] = shape, largest * _rescale(x, count) ** (1.0 / shape)


@helper
def _grouped_terms(cells: Floats, count: int, level: float, shape: float, terms: Floats) -> float:
    """The grouped log-likelihood for hazard exp(level + shape·L). `terms` gets gradient and Hessian."""
    value = by_level = by_shape = level_level = level_shape = shape_shape = 0.0
    for i in range(count):
        low, high, events, censored = cells[0, i], cells[1, i], cells[2, i], cells[3, i]
        start, end = exp(level + shape * low), exp(level + shape * high)
        width = max(end - start, 1e-300)
        survives = exp(-width)
        fails = width * (1.0 - 0.5 * width) if width < 1e-5 else 1.0 - survives
        odds, all_here = events * survives / fails, events + censored
        bend = odds / fails
        stretch = end * high - start * low
        value += events * log(fails) - all_here * start
        by_level += odds * width - all_here * start
        by_shape += odds * stretch - all_here * start * low
        level_level += odds * width - bend * width * width - all_here * start
        level_shape += odds * stretch - bend * width * stretch - all_here * start * low
        shape_shape += odds * (end * high * high - start * low * low) - bend * stretch * stretch
        shape_shape -= all_here * start * low * low
    terms[0], terms[1], terms[2], terms[3], terms[4] = (
        by_level,
        by_shape,
        level_level,
        level_shape,
        shape_shape,
    )
    return value


@helper
def _fit_cells(
    cells: Floats, count: int, level: float, shape: float, free_shape: bool, terms: Floats
) -> tuple[float, ...]:
    """Newton's method with step halving. The grouped likelihood is concave in (level, shape)."""
    value = _grouped_terms(cells, count, level, shape, terms)
    for _ in range(60):
        level_step, shape_step = -terms[0] / min(terms[2], -1e-12), 0.0
        determinant = terms[2] * terms[4] - terms[3] * terms[3]
        if free_shape and determinant > 1e-12 * terms[2] * terms[4] > 0.0:
            level_step = (terms[3] * terms[1] - terms[4] * terms[0]) / determinant
            shape_step = (terms[3] * terms[0] - terms[2] * terms[1]) / determinant
        if terms[0] * level_step + terms[1] * shape_step < 1e-9:
            break
        length = min(1.0, 3.0 / math.fabs(level_step), 0.7 * shape / math.fabs(shape_step))
        for _ in range(30):
            trial = _grouped_terms(cells, count, level + length * level_step, shape + length * shape_step, terms)
            if trial >= value - 1e-12 * math.fabs(value):
                break
            length *= 0.5
        level, shape, value = level + length * level_step, shape + length * shape_step, trial
    return level, shape, value


def fit_rounded(lows: Floats, highs: Floats, events: Floats, free_shape: bool) -> Floats:
    """Fit by the grouped likelihood, then spread each cell's events evenly over its fitted probability.

    An event lies between its low and its high; a censored duration is its low. Equal cells must be
    adjacent. Overwrites `lows` with the hazards and returns each row's (shape, scale, log-likelihood).
    """
    fits = np.empty((len(lows), 3))
    _fit_rounded(lows, highs, events, free_shape, fits, np.empty((4, lows.shape[1])), np.empty(5))
    return fits


@kernel
def _fit_rounded(
    lows: Floats, highs: Floats, events: Floats, free_shape: bool, fits: Floats, cells: Floats, terms: Floats
) -> None:
    rows, n = lows.shape
    for row in range(rows):
        x, count, total, last_kind = lows[row], 0, 0.0, 0
        for i in range(n):
            kind = 3 if events.shape[0] > 0 and events[row, i] == 0.0 else 2
            if kind != last_kind or x[i] != x[i - 1]:
                cells[0, count], cells[1, count] = x[i], highs[row, i]
                cells[2, count] = cells[3, count] = 0.0
                count += 1
                last_kind = kind
            cells[kind, count - 1] += 1.0
            total += 0.5 * (x[i] + highs[row, i])
        unit, event_count = total / n, _event_count(events, row, n)
        for side in range(2):
            for i in range(count):
                edge = cells[side, i] / unit
                cells[side, i] = log(edge) if edge > 1e-300 else -1e4
        level, shape = math.log(event_count / n), 1.0
        for free in (free_shape, False):
            level, shape, fits[row, 2] = _fit_cells(cells, count, level, max(shape, _FLATTEST), free, terms)
            if shape >= _FLATTEST:
                break

        position = 0
        for i in range(count):
            start = exp(level + shape * cells[0, i])
            size = int(cells[2, i] + cells[3, i])
            fails = -math.expm1(start - exp(level + shape * cells[1, i])) if cells[2, i] > 0.0 else 0.0
            part, step = x[position : position + size], fails / size
            for j in range(size):
                share = (j + 0.5) * step
                part[j] = start + (share * (1.0 + 0.5 * share) if share < 1e-5 else -log(1.0 - share))
            position += size
        _rescale(x, event_count)
        fits[row, 0], fits[row, 1] = shape, unit * math.exp(-level / shape)


_GOLDEN = (math.sqrt(5) - 1) / 2
FEWEST_NODES = 8


def place(starts: Floats, widths: Floats, counts: Floats, order: Integers, nodes: int) -> Floats:
    """Turn rows of any kind into `nodes` hazards a sample, as (x, event flag or units behind it; sample; node).

    On the hazard's scale a row lasted beyond its start and ended within its width, which is 0 for an exact end
    and infinite for none. `order` puts equal rows together, and like ones near each other. An interval's units go
    to evenly spaced quantiles of it. Lone units take turns along the golden-ratio sequence, so that together they
    too are spread as one population would be. With more units than nodes, each node stands for several.
    """
    _place(starts, widths, counts, order, placed := np.empty((3, len(starts), nodes)), np.empty((3, starts.shape[1])))
    return placed


@kernel
def _place(starts: Floats, widths: Floats, counts: Floats, order: Integers, placed: Floats, cells: Floats) -> None:
    _, samples, nodes = placed.shape
    for sample in range(samples):
        count, units = 0, 0.0
        for i in order[sample]:
            if counts[sample, i] > 0.0:
                start, width = starts[sample, i], widths[sample, i]
                if count == 0 or start != cells[0, count - 1] or width != cells[1, count - 1]:
                    cells[0, count], cells[1, count], cells[2, count] = start, width, 0.0
                    count += 1
                cells[2, count - 1] += counts[sample, i]
                units += counts[sample, i]
        assured = 0.0
        for i in range(count):
            assured += min(cells[2, i], FEWEST_NODES)
        spare = (nodes - assured) / max(units - assured, 1.0)
        position, due, turn, ends, total = 0, 0.0, 0.5, 0.0, 0.0
        for i in range(count):
            start, width, members = cells[0, i], cells[1, i], cells[2, i]
            due += min(members, FEWEST_NODES) + spare * max(members - FEWEST_NODES, 0.0)
            own = (nodes if i == count - 1 else int(due + 0.5)) - position
            ended = width < math.inf
            fails, offset = -math.expm1(-width) if ended else 0.0, 0.5
            if members == 1.0 and fails > 0.0:
                offset = turn = (turn + _GOLDEN) % 1.0
            for j in range(own):
                share = (j + offset) / own * fails
                x = start + (share * (1.0 + 0.5 * share) if share < 1e-5 else -log(1.0 - share))
                placed[0, sample, position + j], placed[1, sample, position + j] = x, ended
                placed[2, sample, position + j] = members / own
                total += x * members / own
            ends += members * ended
            position += own
        for i in range(nodes):
            placed[0, sample, i] = max(placed[0, sample, i] * ends / total, SMALLEST)
