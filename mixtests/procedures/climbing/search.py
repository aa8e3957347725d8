"""The maximum with k components for every sample of a batch, as the test of k against k + 1 defines it.

A point is a row of k log rates, k log weights, the log of a common shape, and any covariates' log hazard ratios,
all relative to the one-population fit. An end point has one more column: its gain in log-likelihood over that fit.
"""

import math

import numpy as np

from mixtests.arrays import Flags, Floats
from mixtests.fitting.terms import Terms
from mixtests.procedures.climbing.maxima import node_terms, point_terms
from mixtests.procedures.inputs.batch import Batch

_BIN = {False: 0.2, True: 0.08}  # In log hazard, without and with a free shape.
_SPACING = 3.0  # Of the order statistics at which a further component is tried.


def whole_terms(batch: Batch) -> Terms:
    return batch.fit.terms if batch.fit else batch.shared(point_terms)


def _rough_terms(batch: Batch, free_shape: bool) -> Terms:
    return batch.fit.terms.condensed(_BIN[free_shape]) if batch.fit else batch.shared(node_terms, free_shape)


def components_in(batch: Batch, ends: Floats) -> int:
    return (ends.shape[-1] - 2 - (batch.fit.terms.covariates if batch.fit else 0)) // 2


def maximise(batch: Batch, starts: Floats, free: Flags, free_shape: bool, polished: bool = True) -> Floats:
    """The best end point from starts given as (sample, start, point), found on a quick stand-in for the terms."""
    ends = batch.shared(_rough_terms, free_shape).maximise(starts, free)
    return whole_terms(batch).maximise(ends[:, None, :-1], free) if polished else ends


def moving(batch: Batch, k: int, free_shape: bool) -> Flags:
    """Which parameters of k components move."""
    return batch.shared(_rough_terms, free_shape).free(k, free_shape)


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


def _grown_starts(batch: Batch, ends: Floats, k: int, free_shape: bool) -> Floats:
    """Split each of k components in turn, or add one at an order statistic. Spurious maxima sit at both ends."""
    n, shape, floor = batch.n, np.exp(ends[:, 2 * k]), batch.smallest_event()
    starts = [with_split(ends, k, component, 0.6) for component in range(k)]
    for rank in np.unique(np.ceil(_SPACING ** np.arange(math.log(n / 2, _SPACING))).astype(int)):
        at = np.maximum(batch.x[:, :rank].mean(axis=1), floor)
        starts.append(with_component(ends, k, -shape * np.log(at), 0.7 * rank / n))
    longest = -shape * np.log(batch.x[:, -1])
    starts.append(with_component(ends, k, longest, 1 / n))
    if batch.censored:
        starts.append(with_component(ends, k, np.minimum(longest, 0) - 3, 0.2))
    points = np.stack(starts, axis=1)
    return _with_steeper(points, k + 1) if free_shape else points


def best_fit(batch: Batch, k: int, free_shape: bool) -> Floats:
    """The highest maximum found with k components, grown from that with k − 1."""
    covariates = batch.fit.terms.covariates if batch.fit else 0
    if k == 1:
        return np.zeros((batch.rows, 4 + covariates))
    previous = batch.shared(best_fit, k - 1, free_shape)
    starts = _grown_starts(batch, previous, k - 1, free_shape)
    ends = maximise(batch, starts, moving(batch, k, free_shape), free_shape, free_shape or bool(batch.fit))
    # Where a further component gains nothing its parameters are arbitrary. Repeat the heaviest instead.
    for row in np.flatnonzero(~(ends[:, -1] > previous[:, -1] + 1e-6)):
        heaviest = int(previous[row, k - 1 : 2 * k - 2].argmax())
        ends[row] = np.append(with_split(previous[[row]], k - 1, heaviest, 0.0), previous[row, -1])
    return ends
