"""The nonparametric maximum-likelihood mixing distribution, and the gradient that certifies it."""

import math
from dataclasses import dataclass

import numpy as np
from plotly.graph_objects import Figure
from scipy import special

from mixtests import dispatch
from mixtests.arrays import Column, Floats
from mixtests.data.sample import Durations
from mixtests.display import Block, Displayed
from mixtests.fitting.components import MAX_COMPONENTS, mixture_at
from mixtests.fitting.fitted_rows import fitted_rows, require_identified
from mixtests.fitting.likelihood import log_terms
from mixtests.fitting.premise import Premise, honours_settings, settle
from mixtests.fitting.terms import EXACT, GAP, LOG, WEIGHT, Terms
from mixtests.models.baselines import BaselineLike
from mixtests.models.families import gumbel_log_pdf, gumbel_log_sf
from mixtests.procedures.climbing.ground import fitting_ground
from mixtests.procedures.climbing.search import best_fit, components_in, maximise, moving, whole_terms, with_component
from mixtests.procedures.inputs.batch import Batch
from mixtests.released.fits import MixtureFit

TOLERANCE = 1e-3  # In log-likelihood: no mixture beats P by more than the maximum of D_P.
_MAX_ROUNDS = 40
_GRID = 600


@dataclass(frozen=True, eq=False, repr=False)
class MixingDistribution(Displayed):
    """What `mixing_distribution` returns.

    Attributes
    ----------
    fit : MixtureFit
        The best mixture of any size, P.
    scales, gradient : numpy.ndarray
        θ, on the scale of `fit.scales`, and D_P(θ).
    certified : bool
        Whether no further component could gain anything.
    """

    fit: MixtureFit
    scales: Floats
    gradient: Floats

    @property
    def certified(self) -> bool:
        """Whether no further component could gain anything: D_P(θ) ≤ 0 for every θ."""
        return bool(self.gradient.max() <= TOLERANCE)

    @property
    def concave(self) -> bool:
        """Whether that makes P the global maximum. With entries or limits that differ, or covariates, it need not."""
        rows = fitted_rows(self.fit.premise)
        return not (rows.z.size or np.ptp(rows.entry) or (rows.seen_by != rows.seen_by[0]).any())

    def _display(self) -> list[Block]:
        proof = "No further component would gain anything." if self.certified else "It is not certified as the best."
        return [f"The best mixture of any size. {proof}", *self.fit._display()]

    def plot(self) -> Figure:
        """The gradient, which stays at or below 0 where the fit is the best."""
        return dispatch.figure(self)


def _gradient_terms(batch: Batch) -> Terms:
    """On narrow panels or bins, as the gradient is a certificate."""
    if batch.fit:
        return batch.fit.terms.condensed(0.005, thin=False)
    tables, counts = batch.nodes(1.1)
    x, weights, events = tables[0, :, : counts[0]]
    return Terms(np.stack([np.log(x), weights, events, np.zeros_like(x)])[None], counts)


def _gradient(terms: Terms, end: Floats, k: int, log_rates: Floats) -> Floats:
    """D_P(θ) = Σ f(x, θ)/f(x, P) − n (Seidel et al. 2000b §2.1). An entry's term enters with its negative weight."""
    table = terms.table[0]
    logs = table[LOG] + (0 if terms.z is None else end[2 * k + 1 : -1] @ terms.z)

    def log_probability(at: Floats) -> Floats:
        return log_terms(gumbel_log_sf, gumbel_log_pdf, at[:, None] + logs, table[EXACT], table[GAP])

    mixed = special.logsumexp(end[k : 2 * k, None] + log_probability(end[:k]), axis=0)
    blocks = np.array_split(log_rates, 1 + log_rates.size * logs.size // 2_000_000)
    sums = [np.exp(np.minimum(log_probability(block) - mixed, 300)) @ table[WEIGHT] for block in blocks if block.size]
    return np.concatenate(sums) - table[WEIGHT].sum()


def _pruned(batch: Batch, end: Floats) -> Floats:
    """Drop empty components, and merge those that coincide or that both never end."""
    k = components_in(batch, end)
    visible = np.maximum(end[:k], -math.log(batch.x[0, -1]) - 12)
    kept: list[list[float]] = []
    for j in np.argsort(visible):
        weight = math.exp(end[k + j])
        if kept and visible[j] - kept[-1][0] < 5e-3:
            kept[-1][2] += weight
        elif weight * batch.units > 1e-5 or (batch.fit and (batch.fit.terms.table[0, WEIGHT] < 0).any()):
            kept.append([visible[j], end[j], weight + 1e-300])
    _, log_rates, weights = np.transpose(kept)
    return np.concatenate([log_rates, np.log(weights), end[2 * k :]])


def _grown(batch: Batch, end: Floats, log_rate: Floats) -> Floats:
    k, weights = components_in(batch, end), (0.01 / batch.units, 1 / batch.units, 0.1)
    starts = np.stack([with_component(end[None], k, log_rate, weight) for weight in weights], axis=1)
    rough = _pruned(batch, maximise(batch, starts, moving(batch, k + 1, False), False, polished=False)[0])
    return whole_terms(batch).maximise(rough[None, None, :-1], moving(batch, components_in(batch, rough), False))[0]


def _as_fit(premise: Premise, batch: Batch, end: Floats) -> MixtureFit:
    k, shape = components_in(batch, end), float(batch.shape[0])
    effects = batch.fit.effects[0] + end[2 * k + 1 : -1] if batch.fit else np.empty(0)
    return MixtureFit.of(
        mixture_at(premise, math.log(batch.scale[0]) - end[:k] / shape, end[k : 2 * k], shape, effects)
    )


@honours_settings
def mixing_distribution(
    durations: Durations,
    *,
    events: Column | None = None,
    baseline: BaselineLike = "exponential",
    resolution: float | str = 0,
    rounding: str = "auto",
) -> MixingDistribution:
    """The best mixture with any number of components. An estimated Weibull shape is held at its null fit.

    Parameters
    ----------
    durations : array_like or Sample
        What was observed.
    events, baseline, resolution, rounding
        As in `diagnose`, but the values are taken as recorded unless `resolution` is a step or "auto".

    Returns
    -------
    MixingDistribution
        With the mixture as `fit`, the `gradient` at `scales`, and whether that has it `certified` as the best.

    References
    ----------
    Seidel, Mosler & Alker (2000b), A cautionary note on likelihood ratio tests in mixture models, §2.1.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.mixing_distribution(mixtests.load_example("coal").sample).certified
    True
    """
    premise = settle(durations, events, baseline, resolution, rounding)
    if premise.sample.intervals:
        require_identified(premise, 3 + premise.baseline.estimates_shape, "even the simplest mixing distribution")
    batch = fitting_ground(premise)
    terms = _gradient_terms(batch)
    # With exact ends and no censoring the support lies between the smallest and the largest duration.
    reach = 1e3 if batch.fit else 2
    grid = -np.log(
        np.geomspace(batch.smallest_event()[0] / reach, batch.x[0, -1] * (1e6 if batch.censored else reach), _GRID)
    )
    end = best_fit(batch, 1, False)[0]
    for _ in range(_MAX_ROUNDS):
        gradient = _gradient(terms, end, components_in(batch, end), grid)
        if gradient.max() <= TOLERANCE / 10:
            break
        grown = _grown(batch, end, grid[[gradient.argmax()]])
        if grown[-1] <= end[-1] + 1e-10:
            break
        end = grown
    for k in range(1, min(components_in(batch, end), MAX_COMPONENTS + 1)):  # The fewest components that do as well.
        fewer = whole_terms(batch).maximise(batch.shared(best_fit, k, False)[:, None, :-1], moving(batch, k, False))[0]
        if fewer[-1] > end[-1] - 1e-6:
            end = fewer
            break
    k = components_in(batch, end)
    grid = np.sort(np.append(grid, np.clip(end[:k], grid[-1], grid[0])))[::-1]
    with np.errstate(over="ignore"):
        scales = np.clip(batch.scale[0] * np.exp(-grid / batch.shape[0]), 1e-300, 1e300)
    return MixingDistribution(_as_fit(premise, batch, end), scales, _gradient(terms, end, k, grid))
