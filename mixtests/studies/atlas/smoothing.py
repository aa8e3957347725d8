"""From rejection rates at scattered mixtures to a smooth table: Gaussian process regression on arcsin √power.

On that scale every rate has the same Monte Carlo error. The process sees each mixture by log n, the logits of its
shares, log v and a few measures of how far it lies from one exponential. A test's power depends mostly on the measure
that is nearest to its own statistic, and only slowly on the rest.
"""

from functools import cache, lru_cache

import numpy as np
from scipy import linalg, special
from scipy.spatial.distance import cdist

from mixtests.arrays import Floats
from mixtests.studies.atlas.design import LEVELS, SIZES, coordinates, distance, weights_and_means
from mixtests.studies.atlas.lookup import GRIDS, RADIANS, Table

Lengths = tuple[float, ...]
# Length scales, in the order of `_features`. Each test gets the set with the highest marginal likelihood.
_OF_TWO: tuple[Lengths, ...] = (
    (10, 10, 10, 8, 8, np.inf),
    (10, 10, 10, 8, np.inf, 8),
    (14, 14, 14, 12, 10, 10),
    (8, 8, 8, 20, 5, 10),
    (8, 8, 8, 12, 12, 5),
    (8, 8, 8, 12, 5, 4),
    (5, 4, 4, 8, 8, 8),
    (4, 4, 2.5, 8, 12, 12),
)
_OF_THREE: tuple[Lengths, ...] = ((12, 10, 14, 8, 40, 25, 9, 6, 14), (25, 10, 14, 10, 22, 7, 8, 9, 12))
_LENGTHS = {2: _OF_TWO, 3: _OF_THREE}
_SPREAD = 0.6
_AT_ONCE = 8  # Points of a table, few enough for the processor's cache.


def _gaps(points: Floats) -> Floats:
    """From one exponential: in the mean logarithm, in density, in variance and in survival.

    Times √n, each is roughly in standard errors.
    """
    weights, means = weights_and_means(points)
    means = means / (weights * means).sum(axis=1, keepdims=True)
    log_gap, spread = -(weights * np.log(means)).sum(axis=1), (weights * (means - 1) ** 2).sum(axis=1)
    x = np.geomspace(1e-4, 10, 120)[:, None]
    survival = (np.exp(-x) - (weights * np.exp(-x[..., None] / means)).sum(axis=2)).max(axis=0)
    density = distance(points) * (points[:, -1] > 1)
    return np.column_stack([1.25 * log_gap / (1 + log_gap), density, spread / (1 + spread), 3 * survival])


def _features(n: float, points: Floats, gaps: Floats) -> Floats:
    logits, signals = special.logit(weights_and_means(points)[0]), 6 * np.tanh(np.sqrt(n) * gaps / 6)
    if points.shape[1] == 2:  # One share gives the other, and three measures suffice.
        logits, signals = logits[:, 1:], signals[:, 1:]
    return np.column_stack([np.full(len(points), np.log(n)), logits, np.log(points[:, -1]), signals])


@cache
def _surveyed(components: int) -> Floats:
    return np.concatenate([_features(n, coordinates(n, components), _gaps(coordinates(n, components))) for n in SIZES])


def _covariance(first: Floats, second: Floats, lengths: Lengths) -> Floats:
    """Matérn 5/2, fading out towards one exponential, where the power is known."""
    gap = np.sqrt(5) * cdist(first / lengths, second / lengths)
    fade = np.outer(np.tanh(first[:, -3]), np.tanh(second[:, -3]))
    return _SPREAD**2 * fade * (1 + gap + gap**2 / 3) * np.exp(-gap)


@lru_cache(len(_OF_TWO))
def _factor(components: int, lengths: Lengths, replications: int) -> Floats:
    known = _surveyed(components)
    return linalg.cholesky(_covariance(known, known, lengths) + np.eye(len(known)) / (4 * replications), lower=True)


def _misfit(gains: Floats, factor: Floats) -> float:
    """Minus the log marginal likelihood, a level."""
    whitened = linalg.solve_triangular(factor, gains, lower=True)
    return (whitened**2).sum(axis=0).mean() / 2 + np.log(np.diag(factor)).sum()


def smooth(rates: Floats, components: int, replications: int) -> Table:
    """`rates` is (n, mixture, level), with the single population first among the mixtures."""
    grid, known = GRIDS[components], _surveyed(components)
    angles = np.arcsin(np.sqrt(rates[..., np.isin(LEVELS, grid["alpha"])]))
    sizes, gains = angles[:, 0], (angles[:, 1:] - angles[:, :1]).reshape(len(known), -1)
    lengths = min(_LENGTHS[components], key=lambda each: _misfit(gains, _factor(components, each, replications)))
    weights = linalg.cho_solve((_factor(components, lengths, replications), True), gains)
    points = np.stack(np.meshgrid(*list(grid.values())[2:], indexing="ij"), -1).reshape(-1, components)
    gaps, planes = _gaps(points), []
    for n in grid["n"]:
        size = [np.interp(np.log(n), np.log(SIZES), column) for column in sizes.T]
        blocks = np.array_split(_features(n, points, gaps), len(points) // _AT_ONCE)
        plane = size + np.concatenate([_covariance(block, known, lengths) @ weights for block in blocks])
        planes.append(np.maximum.accumulate(plane, axis=1).T)  # Power cannot fall as α rises.
    shape = [stops.size for stops in grid.values()]
    return np.rint(np.reshape(planes, shape) / RADIANS).clip(0, 255).astype(np.uint8)
