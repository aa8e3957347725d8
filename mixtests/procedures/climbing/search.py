"""The search for the highest maximum of the likelihood with k components, for every sample of a batch.

A point is a row of k log rates, k log weights, the log of a common shape, and any covariates' log hazard ratios,
all relative to the one-population fit. An end point has one more column: its gain in log-likelihood over that fit.
"""

import math
from itertools import combinations

import numpy as np

from mixtests.arrays import Flags, Floats
from mixtests.fitting.terms import Terms
from mixtests.procedures.climbing.maxima import node_terms, point_terms
from mixtests.procedures.inputs.batch import Batch

NEVER = -600.0  # The log rate of a component that never ends.
_BIN = {False: 0.2, True: 0.08}  # In log hazard, without and with a free shape.
_STARTS_WITH_COVARIATES = 12


def whole_terms(batch: Batch) -> Terms:
    return batch.fit.terms if batch.fit else batch.shared(point_terms)


def _rough_terms(batch: Batch, free_shape: bool) -> Terms:
    return batch.fit.terms.condensed(_BIN[free_shape]) if batch.fit else batch.shared(node_terms, free_shape)


def components_in(batch: Batch, ends: Floats) -> int:
    return (ends.shape[-1] - 2 - (batch.fit.terms.covariates if batch.fit else 0)) // 2


def climb(batch: Batch, starts: Floats, free: Flags, free_shape: bool, polished: bool = True) -> Floats:
    """The best end point from starts given as (sample, start, point), found on a quick stand-in for the terms."""
    ends = batch.shared(_rough_terms, free_shape).climb(starts, free)
    return whole_terms(batch).climb(ends[:, None, :-1], free) if polished else ends


def moving(batch: Batch, k: int, free_shape: bool, never_ends: bool = False) -> Flags:
    """Which parameters of k components move. With `never_ends` the last one's rate does not."""
    free = batch.shared(_rough_terms, free_shape).free(k, free_shape)
    free[k - 1] = not never_ends
    return free


def with_component(ends: Floats, k: int, log_rate: Floats, weight: Floats | float) -> Floats:
    """Points with one more than k components."""
    share = np.broadcast_to(weight, len(ends))
    weights = ends[:, k : 2 * k] + np.log1p(-share)[:, None]
    return np.column_stack([ends[:, :k], log_rate, weights, np.log(share), ends[:, 2 * k : -1]])


def with_split(ends: Floats, k: int, component: int, distance: float) -> Floats:
    """Points with one of k components cut in two."""
    rates, weights = ends[:, :k].copy(), ends[:, k : 2 * k].copy()
    rates[:, component] -= distance
    weights[:, component] -= math.log(2)
    twin = rates[:, component] + 2 * distance
    return np.column_stack([rates, twin, weights, weights[:, component], ends[:, 2 * k : -1]])


def _with_steeper(points: Floats, k: int) -> Floats:
    steeper = points.copy()
    steeper[..., :k] *= 2
    steeper[..., 2 * k] += math.log(2)
    return np.concatenate([points, steeper], axis=1)


def _grown_starts(batch: Batch, ends: Floats, k: int, free_shape: bool, spacing: float) -> Floats:
    """Split each of k components in turn, or add one at an order statistic. Spurious maxima sit at both ends."""
    n, shape, floor = batch.n, np.exp(ends[:, 2 * k]), batch.smallest_event()
    starts = [with_split(ends, k, component, 0.6) for component in range(k)]
    for rank in np.unique(np.ceil(spacing ** np.arange(math.log(n / 2, spacing))).astype(int)):
        at = np.maximum(batch.x[:, :rank].mean(axis=1), floor)
        starts.append(with_component(ends, k, -shape * np.log(at), 0.7 * rank / n))
    longest = -shape * np.log(batch.x[:, -1])
    starts.append(with_component(ends, k, longest, 1 / n))
    if batch.censored:
        starts.append(with_component(ends, k, np.minimum(longest, 0) - 3, 0.2))
    points = np.stack(starts, axis=1)
    return _with_steeper(points, k + 1) if free_shape else points


def _spread_starts(batch: Batch, k: int, free_shape: bool, covariates: int) -> Floats:
    """Every choice of k means from a grid over the sample, for a batch of one."""
    events = batch.x[0, batch.flags[0] == 1]
    means = np.append(np.quantile(events, [0, 0.02, 0.1, 0.25, 0.45, 0.65, 0.85, 0.97]), 1.5 * batch.x[0, -1])
    chosen = np.log(list(combinations(means, k)))
    rest = np.zeros((len(chosen), k + 1 + covariates))
    shapes = (1.0, 2.0, 4.0) if free_shape else (1.0,)
    starts = np.concatenate([np.column_stack([-s * chosen, rest]) for s in shapes])
    starts[:, 2 * k] = np.log(shapes).repeat(len(chosen))
    # With covariates no rows can be merged, and each start costs far more.
    return starts[None, :: 1 + len(starts) // _STARTS_WITH_COVARIATES if covariates else 1]


def best_fit(batch: Batch, k: int, free_shape: bool, thorough: bool = False) -> Floats:
    """The highest maximum found with k components, grown from that with k − 1.

    `thorough` adds many more starts and is for a batch of one.
    """
    covariates = batch.fit.terms.covariates if batch.fit else 0
    if k == 1:
        return np.zeros((batch.rows, 4 + covariates))
    previous = batch.shared(best_fit, k - 1, free_shape, thorough)
    starts = _grown_starts(batch, previous, k - 1, free_shape, 1.5 if thorough and not covariates else 3.0)
    if thorough:
        starts = np.concatenate([starts, _spread_starts(batch, k, free_shape, covariates)], axis=1)
    ends = climb(batch, starts, moving(batch, k, free_shape), free_shape, thorough or free_shape or bool(batch.fit))
    # Where a further component gains nothing its parameters are arbitrary. Repeat the heaviest instead.
    for row in np.flatnonzero(~(ends[:, -1] > previous[:, -1] + 1e-6)):
        heaviest = int(previous[row, k - 1 : 2 * k - 2].argmax())
        ends[row] = np.append(with_split(previous[[row]], k - 1, heaviest, 0.0), previous[row, -1])
    return ends


def best_with_never_ending(batch: Batch, k: int, free_shape: bool, thorough: bool = False) -> Floats:
    """The highest maximum found with k components that end, and after them one that never does."""
    previous = batch.shared(best_fit, k, free_shape, thorough)
    running = np.clip(1 - batch.ends / batch.units, 0.01, 1 - 1e-9)
    early = -np.log(batch.total(batch.x * batch.flags) / batch.ends)  # The log rate of those seen to end.
    starts = []
    for share, lift in ((0.05, 0.0), (running / 2, early / 2), (running, early)):
        point = with_component(previous, k, np.zeros(batch.rows), share)
        point[:, :k] += np.reshape(lift, (-1, 1))
        starts.append(point)
    points = np.stack(starts, axis=1)
    points = _with_steeper(points, k + 1) if free_shape else points
    if k > 1:
        fewer = batch.shared(best_with_never_ending, k - 1, free_shape, thorough)
        grown = np.stack([with_split(fewer, k, component, 0.6) for component in range(k - 1)], axis=1)
        grown[..., [k - 1, k, 2 * k, 2 * k + 1]] = grown[..., [k, k - 1, 2 * k + 1, 2 * k]]
        points = np.concatenate([points, grown], axis=1)
    points[..., k] = NEVER
    return climb(batch, points, moving(batch, k + 1, free_shape, never_ends=True), free_shape)
