"""Maxima of the mixture likelihood for every row of a batch.

A point is a row of k log rates, k log weights and the log of a common shape, all relative to the
one-population fit. An end point has one more column: its gain in log-likelihood over that fit.
"""

import math
from itertools import combinations

import numpy as np
from scipy import special

from mixtests.arrays import Floats, Integers
from mixtests.fitting.batch import Batch
from mixtests.fitting.em import take_steps
from mixtests.fitting.starts import AroundMean
from mixtests.kernels import em, newton

MLRT_PENALTY = math.log(10)
_EM_LEAD = 10  # EM steps that choose the hill, before Newton's method finishes the climb.
_WEIBULL_PANEL = math.sqrt(2)  # A free shape makes the summands steeper, so panels are narrower.

# (rate 1, rate 2, weight 1, shape): overlapping halves, a short group, a long group, separate halves.
WEIBULL_STARTS = [(2, 0.67, 0.5, 1.1), (30, 0.8, 0.1, 1.3), (2, 0.1, 0.9, 1.4), (10, 0.3, 0.5, 2.0)]


def _log_nodes(batch: Batch, ratio: float) -> tuple[Floats, Integers]:
    tables, counts = batch.nodes(ratio)
    logs = tables.copy()
    logs[:, 0] = np.log(np.maximum(tables[:, 0], 1e-300))
    return logs, counts


def _log_points(batch: Batch) -> tuple[Floats, Integers]:
    return np.stack([np.log(batch.x), np.ones_like(batch.x), batch.flags], axis=1), np.full(batch.rows, batch.n)


def _climb(batch: Batch, tables: tuple[Floats, Integers], starts: Floats, dimensions: int, penalty: float) -> Floats:
    ends = newton.climb(*tables, np.ascontiguousarray(starts), dimensions, penalty)
    k = starts.shape[2] // 2
    ends[:, k : 2 * k] -= special.logsumexp(ends[:, k : 2 * k], axis=1, keepdims=True)
    ends[:, -1] += batch.events.sum(axis=1) if batch.censored else batch.n  # Less the one-population fit's.
    return ends


def polish(batch: Batch, ends: Floats, free_shape: bool, penalty: float = 0.0) -> Floats:
    """Finish on the sample itself, which removes the quadrature's error."""
    return _climb(batch, batch.shared(_log_points), ends[:, None, :-1], ends.shape[1] - 2 + free_shape, penalty)


def climb(batch: Batch, starts: Floats, free_shape: bool = False, penalty: float = 0.0) -> Floats:
    """The best end point from starts given as (sample, start, point)."""
    tables = batch.shared(_log_nodes, _WEIBULL_PANEL if free_shape else 2.0)
    ends = _climb(batch, tables, starts, starts.shape[2] - 1 + free_shape, penalty)
    return polish(batch, ends, free_shape, penalty) if free_shape else ends


def climb_each(batch: Batch, points: Floats) -> Floats:
    """The top of the hill that each point is on, for a batch of one."""
    tables, counts = batch.shared(_log_nodes, 2.0)
    return _climb(
        batch,
        (tables.repeat(len(points), axis=0), counts.repeat(len(points))),
        points[:, None],
        points.shape[1] - 1,
        0.0,
    )


def two_component_points(rate1: Floats, rate2: Floats, weight: Floats, shape: Floats | float = 1.0) -> Floats:
    return np.log(np.stack(np.broadcast_arrays(rate1, rate2, weight, 1 - weight, shape), axis=-1))


def climb_at_weight(batch: Batch, weight: float, rates: list[tuple[float, float]]) -> Floats:
    """The best two rates for a fixed weight of the first."""
    first, second = np.transpose(rates)
    starts = np.tile(two_component_points(first, second, np.array(weight)), (batch.rows, 1, 1))
    return _climb(batch, batch.shared(_log_nodes, 2.0), starts, 2, 0.0)


def penalised_fit(batch: Batch) -> Floats:
    """The maximum of Mosler & Haferkamp (2) with shape 1 that the EM approaches from (0.5, 1.5)."""
    lead = take_steps(batch, AroundMean()(batch), _EM_LEAD, em.PENALISED_WEIGHT, MLRT_PENALTY)
    starts = two_component_points(lead[..., em.RATE1], lead[..., em.RATE2], lead[..., em.WEIGHT])
    return climb(batch, starts, penalty=MLRT_PENALTY)


def weibull_fit(batch: Batch, penalty: float) -> Floats:
    """Two Weibull components of a common shape."""
    starts = np.tile(two_component_points(*np.transpose(WEIBULL_STARTS)), (batch.rows, 1, 1))
    return climb(batch, starts, True, penalty)


def with_component(ends: Floats, log_rate: Floats, weight: float) -> Floats:
    """Points with one more component."""
    k = ends.shape[1] // 2 - 1
    weights = ends[:, k : 2 * k] + math.log1p(-weight)
    return np.column_stack([ends[:, :k], log_rate, weights, np.full(len(ends), math.log(weight)), ends[:, 2 * k]])


def with_split(ends: Floats, component: int, distance: float) -> Floats:
    """Points with one component cut in two."""
    k = ends.shape[1] // 2 - 1
    rates, weights = ends[:, :k].copy(), ends[:, k : 2 * k].copy()
    rates[:, component] -= distance
    weights[:, component] -= math.log(2)
    return np.column_stack([rates, rates[:, component] + 2 * distance, weights, weights[:, component], ends[:, 2 * k]])


def _grown_starts(batch: Batch, ends: Floats, free_shape: bool, spacing: float) -> Floats:
    """Split each component in turn, or add one at an order statistic. Spurious maxima sit at both ends."""
    k, n = ends.shape[1] // 2 - 1, batch.n
    shape, floor = np.exp(ends[:, 2 * k]), batch.smallest_event()
    starts = [with_split(ends, component, 0.6) for component in range(k)]
    for rank in np.unique(np.ceil(spacing ** np.arange(math.log(n / 2, spacing))).astype(int)):
        at = np.maximum(batch.x[:, :rank].mean(axis=1), floor)
        starts.append(with_component(ends, -shape * np.log(at), 0.7 * rank / n))
    longest = -shape * np.log(batch.x[:, -1])
    starts.append(with_component(ends, longest, 1 / n))
    if batch.censored:
        starts.append(with_component(ends, np.minimum(longest, 0) - 3, 0.2))
    points = np.stack(starts, axis=1)
    if not free_shape:
        return points
    steeper = points.copy()
    steeper[..., : k + 1] *= 2
    steeper[..., -1] += math.log(2)
    return np.concatenate([points, steeper], axis=1)


def _spread_starts(batch: Batch, k: int, free_shape: bool) -> Floats:
    """Every choice of k means from a grid over the sample, for a batch of one."""
    events = batch.x[0, batch.flags[0] == 1]
    means = np.append(np.quantile(events, [0, 0.02, 0.1, 0.25, 0.45, 0.65, 0.85, 0.97]), 1.5 * batch.x[0, -1])
    chosen = np.log(list(combinations(means, k)))
    shapes = (1.0, 2.0, 4.0) if free_shape else (1.0,)
    return np.concatenate(
        [np.column_stack([-s * chosen, np.zeros_like(chosen), np.full(len(chosen), math.log(s))]) for s in shapes]
    )[None]


def best_fit(batch: Batch, k: int, free_shape: bool, thorough: bool = False) -> Floats:
    """The highest maximum found with k components, grown from that with k − 1.

    `thorough` adds many more starts and is for a batch of one.
    """
    if k == 1:
        return np.zeros((batch.rows, 4))
    previous = batch.shared(best_fit, k - 1, free_shape, thorough)
    starts = _grown_starts(batch, previous, free_shape, 1.5 if thorough else 3.0)
    if thorough:
        starts = np.concatenate([starts, _spread_starts(batch, k, free_shape)], axis=1)
    ends = climb(batch, starts, free_shape)
    if thorough and not free_shape:
        ends = polish(batch, ends, free_shape)
    # Where a further component gains nothing its parameters are arbitrary. Repeat the heaviest instead.
    for row in np.flatnonzero(~(ends[:, -1] > previous[:, -1] + 1e-6)):
        heaviest = int(previous[row, k - 1 : 2 * k - 2].argmax())
        ends[row] = np.append(with_split(previous[[row]], heaviest, 0.0), previous[row, -1])
    return ends
