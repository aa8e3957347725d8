"""The maxima that tests are built on, for every row of a batch.

A point is a row of k log rates, k log weights and the log of a common shape, all relative to the
one-population fit. An end point has one more column: its gain in log-likelihood over that fit.
"""

import math

import numpy as np

from mixtests.arrays import Floats
from mixtests.fitting.terms import Terms
from mixtests.kernels import em
from mixtests.procedures.climbing.em import take_steps
from mixtests.procedures.climbing.starts import AroundMean
from mixtests.procedures.inputs.batch import Batch

MLRT_PENALTY = math.log(10)
_EM_LEAD = 10  # EM steps that choose the hill, before Newton's method reaches its top.
_WEIBULL_PANEL = math.sqrt(2)  # A free shape makes the summands steeper, so panels are narrower.

# (rate 1, rate 2, weight 1, shape): overlapping halves, a short group, a long group, separate halves.
WEIBULL_STARTS = [(2, 0.67, 0.5, 1.1), (30, 0.8, 0.1, 1.3), (2, 0.1, 0.9, 1.4), (10, 0.3, 0.5, 2.0)]


def node_terms(batch: Batch, free_shape: bool) -> Terms:
    """The residuals' likelihood, by quadrature."""
    tables, counts = batch.nodes(_WEIBULL_PANEL if free_shape else 2.0)
    logs = tables.copy()
    logs[:, 0] = np.log(np.maximum(tables[:, 0], 1e-300))
    return Terms(logs, counts, known_base=-batch.ends)


def point_terms(batch: Batch) -> Terms:
    """The residuals' likelihood, without the quadrature's error."""
    table = np.stack([np.log(batch.x), batch.weights if batch.weighted else np.ones_like(batch.x), batch.flags], axis=1)
    return Terms(table, np.full(batch.rows, batch.n), known_base=-batch.ends)


def _maximise(batch: Batch, starts: Floats, free_shape: bool, penalty: float) -> Floats:
    """The best end point from starts given as (sample, start, point)."""
    terms = batch.shared(node_terms, free_shape)
    ends = terms.maximise(starts, free := terms.free(2, free_shape), penalty)
    return batch.shared(point_terms).maximise(ends[:, None, :-1], free, penalty) if free_shape else ends


def nearest_maxima(batch: Batch, points: Floats) -> Floats:
    """The top of the hill that each point is on, for a batch of one."""
    one, count = batch.shared(node_terms, False), len(points)
    terms = Terms(one.table.repeat(count, axis=0), one.used.repeat(count), known_base=one.base.repeat(count))
    return terms.maximise(points[:, None], terms.free(2, False))


def two_component_points(rate1: Floats, rate2: Floats, weight: Floats, shape: Floats | float = 1.0) -> Floats:
    return np.log(np.stack(np.broadcast_arrays(rate1, rate2, weight, 1 - weight, shape), axis=-1))


def maximise_at_weight(batch: Batch, weight: float, rates: list[tuple[float, float]]) -> Floats:
    """The best two rates for a fixed weight of the first."""
    first, second = np.transpose(rates)
    starts = np.tile(two_component_points(first, second, np.array(weight)), (batch.rows, 1, 1))
    terms = batch.shared(node_terms, False)
    return terms.maximise(starts, terms.free(2, False, weights=False))


def penalised_fit(batch: Batch) -> Floats:
    """The maximum of Mosler & Haferkamp (2) with shape 1 that the EM approaches from (0.5, 1.5)."""
    lead = take_steps(batch, AroundMean()(batch), _EM_LEAD, em.PENALISED_WEIGHT, MLRT_PENALTY)
    starts = two_component_points(lead[..., em.RATE1], lead[..., em.RATE2], lead[..., em.WEIGHT])
    return _maximise(batch, starts, False, MLRT_PENALTY)


def weibull_fit(batch: Batch, penalty: float) -> Floats:
    """Two Weibull components of a common shape."""
    starts = np.tile(two_component_points(*np.transpose(WEIBULL_STARTS)), (batch.rows, 1, 1))
    return _maximise(batch, starts, True, penalty)


def gain_of_fixed_mixture(batch: Batch, start: Floats) -> Floats:
    """Two Weibull components that keep the start's weights and ratio of rates, with the best scale and shape."""
    terms = batch.shared(node_terms, True)
    ends = terms.maximum_from(np.tile(start, (batch.rows, 1, 1)), terms.free(2, True, weights=False), tied=True)
    return ends[:, -1] - terms.base


def frailty_fit(batch: Batch) -> Floats:
    """The gamma frailty model on the likelihood itself, from the one-population fit.

    An end point holds the log rate, log(1 + the frailty's variance), the log shape, any coefficients, and the gain.
    """
    terms = batch.fit.terms if batch.fit else batch.shared(node_terms, batch.free_shape)
    starts, free = np.zeros((batch.rows, 1, 3 + terms.covariates)), terms.free(1, batch.free_shape)
    ends = terms.maximum_from(starts, free, frail=True)
    ends[:, -1] -= terms.base
    return ends
