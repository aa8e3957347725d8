"""Where the atlas is simulated: scattered mixtures at each of a few n, densest where power changes.

A mixture is a row of coordinates. For two components they are ε and v. For three, whose means are 1/v, 1 and v, they
are the slow share, the fast group's part of the rest, and v, so that the possible shares fill a square.
"""

from functools import cache

import numpy as np
from scipy import special

from mixtests.arrays import Floats
from mixtests.models.populations import Mixture

LEVELS = (0.001, 0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.2)
SIZES = (10, 14, 20, 30, 47, 75, 120, 190, 300, 480, 780, 1_250, 2_000)
DEFAULT_TESTS = ("ds", "ad", "ad-ds", "elrh", "lr", "mlrt")  # Only these are stored for three components.
MIXTURES = {2: 160, 3: 400}  # At each n, by the number of components.
# The design reaches past the atlas, so that the atlas's edge is no extrapolation.
_WIDEST_LOGIT, _LEAST_SHARE = 4.9, 0.007
_LARGEST_RATIO, _PULL_OF_RATIO = {2: 1_500.0, 3: 500.0}, {2: 0.35, 3: 0.5}
# Their inverse powers step evenly through a square and a cube (Roberts's sequences).
_GOLDEN = {2: 1.324717957244746, 3: 1.2207440846057596}


def weights_and_means(points: Floats) -> tuple[Floats, Floats]:
    """The last axis runs over a mixture's coordinates, and then over its components."""
    slow, v = points[..., 0], points[..., -1]
    if points.shape[-1] == 2:
        return np.stack([1 - slow, slow], -1), np.stack([np.ones_like(v), v], -1)
    fast = (1 - slow) * points[..., 1]
    return np.stack([fast, 1 - slow - fast, slow], -1), np.stack([1 / v, np.ones_like(v), v], -1)


def distance(points: Floats) -> Floats:
    """√(8 × the Bhattacharyya distance) from the mixture to the nearest exponential.

    Times √n, it is about the number of standard errors by which the best test tells the two apart.
    """
    weights, means = (each[..., None] for each in weights_and_means(points))
    step = 0.25
    x = np.exp(np.arange(-22, 12, step))
    root = step * x * np.sqrt((weights / means * np.exp(-x / means)).sum(axis=-2))
    mean = (weights * means).sum(axis=-2)
    for _ in range(40):  # The nearest exponential has the mean of the normalised √(f·g).
        overlap = root * np.exp(-x / (2 * mean)) / np.sqrt(mean)
        mean = (overlap * x).sum(axis=-1, keepdims=True) / overlap.sum(axis=-1, keepdims=True)
    return np.sqrt(np.maximum(-8 * np.log(overlap.sum(axis=-1)), 0))


def _shares(uniforms: list[Floats]) -> Floats:
    if len(uniforms) == 1:
        return special.expit(_WIDEST_LOGIT * (2 * uniforms[0] - 1)).round(4)[:, None]
    slow = special.expit(np.interp(uniforms[0], (0, 1), (-_WIDEST_LOGIT, special.logit(1 - 2.2 * _LEAST_SHARE))))
    split = special.expit(special.logit(_LEAST_SHARE / (1 - slow)) * (1 - 2 * uniforms[1]))
    return np.column_stack([slow, split]).round(4)


@cache
def coordinates(n: int, components: int) -> Floats:
    """A row a mixture, for one of `SIZES`."""
    counter = SIZES.index(n) * MIXTURES[components] + np.arange(MIXTURES[components])
    *across, up = ((0.5 + counter / _GOLDEN[components] ** (1 + axis)) % 1 for axis in range(components))
    shares, log_ratios = _shares(across), np.log(_LARGEST_RATIO[components]) * np.linspace(0, 1, 60) ** 2
    tried = np.stack(np.broadcast_arrays(*shares.T[:, :, None], np.exp(log_ratios)), -1)
    progress = 6 * np.tanh(np.sqrt(n) * distance(tried) / 6) + _PULL_OF_RATIO[components] * log_ratios
    found = [np.interp(part * row[-1], row, log_ratios) for part, row in zip(up, progress, strict=True)]
    return np.column_stack([shares, np.exp(found).round(3)])


def mixtures(n: int, components: int) -> list[Mixture]:
    weights, means = weights_and_means(coordinates(n, components))
    return [Mixture(*each) for each in zip(means, weights.round(12), strict=True)]
