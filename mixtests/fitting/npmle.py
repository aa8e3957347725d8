"""The nonparametric maximum-likelihood mixing distribution, and the gradient that certifies it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from mixtests.arrays import Floats
from mixtests.fitting.batch import Batch
from mixtests.fitting.maxima import best_fit, climb, polish, with_component
from mixtests.fitting.mixture_fit import MAX_COMPONENTS, MixtureFit
from mixtests.fitting.observed import observe

TOLERANCE = 1e-3  # In log-likelihood: no mixture beats P by more than the maximum of D_P.
_MAX_ROUNDS = 40
_GRID = 600


@dataclass(frozen=True, eq=False)
class MixingDistribution:
    fit: MixtureFit
    scales: Floats  # θ, on the scale of `fit.scales`.
    gradient: Floats  # D_P(θ).

    @property
    def certified(self) -> bool:
        """P is the global maximum exactly when D_P(θ) ≤ 0 for every θ."""
        return bool(self.gradient.max() <= TOLERANCE)


def _gradient(table: Floats, end: Floats, log_rates: Floats) -> Floats:
    """D_P(θ) = Σ f(x, θ)/f(x, P) − n (Seidel et al. 2000b §2.1)."""
    x, weights, events = table
    k = end.size // 2 - 1

    def log_density(at: Floats) -> Floats:
        return at[:, None] * events - np.exp(at)[:, None] * x

    mixed = special.logsumexp(end[k : 2 * k, None] + log_density(end[:k]), axis=0)
    return np.exp(np.minimum(log_density(log_rates) - mixed, 300)) @ weights - weights.sum()


def _pruned(batch: Batch, end: Floats) -> Floats:
    """Drop empty components, and merge those that coincide or that both never end."""
    k = end.size // 2 - 1
    visible = np.maximum(end[:k], -math.log(batch.x[0, -1]) - 12)
    kept: list[list[float]] = []
    for j in np.argsort(visible):
        weight = math.exp(end[k + j])
        if kept and visible[j] - kept[-1][0] < 5e-3:
            kept[-1][2] += weight
        elif weight * batch.n > 1e-5:
            kept.append([visible[j], end[j], weight])
    _, log_rates, weights = np.transpose(kept)
    return np.concatenate([log_rates, np.log(weights), end[-2:]])


def mixing_distribution(
    durations: Any,
    *,
    events: Any = None,
    baseline: Any = "exponential",
    resolution: Any = 0,
    rounding: str = "auto",
) -> MixingDistribution:
    """The best mixture with any number of components. An estimated Weibull shape is held at its null fit."""
    observed = observe(durations, events, baseline, resolution, rounding)
    batch = observed.estimation_batch
    tables, counts = batch.nodes(1.1)  # Narrow panels: the gradient is a certificate.
    table = tables[0, :, : counts[0]]
    # Without censoring the support lies between the smallest and the largest duration.
    longest = batch.x[0, -1] * (1e6 if batch.censored else 2)
    grid = -np.log(np.geomspace(batch.smallest_event()[0] / 2, longest, _GRID))
    end = np.zeros(4)
    for _ in range(_MAX_ROUNDS):
        gradient = _gradient(table, end, grid)
        if gradient.max() <= TOLERANCE / 10:
            break
        steepest = grid[[gradient.argmax()]]
        starts = [with_component(end[None], steepest, weight) for weight in (0.01 / batch.n, 1 / batch.n, 0.1)]
        grown = polish(batch, _pruned(batch, climb(batch, np.stack(starts, axis=1))[0])[None], False)[0]
        if grown[-1] <= end[-1] + 1e-10:
            break
        end = grown
    for k in range(1, min(end.size // 2 - 1, MAX_COMPONENTS + 1)):  # The fewest components that do as well.
        fewer = batch.shared(best_fit, k, False, True)[0]
        if fewer[-1] > end[-1] - 1e-6:
            end = fewer
            break
    grid = np.sort(np.append(grid, np.clip(end[: end.size // 2 - 1], grid[-1], grid[0])))[::-1]
    scales = batch.scale[0] * np.exp(-grid / batch.shape[0])
    return MixingDistribution(MixtureFit.at(observed, end), scales, _gradient(table, end, grid))
