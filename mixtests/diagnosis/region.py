"""Which mixtures of two groups a sample leaves open: the profile likelihood of the share ε and the ratio v."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from mixtests.arrays import Floats
from mixtests.fitting.components import baseline_fit, most_components
from mixtests.fitting.likelihood import Likelihood, log_terms
from mixtests.fitting.premise import Premise
from mixtests.fitting.terms import EXACT, GAP, LOG, WEIGHT
from mixtests.models.families import gumbel_log_pdf, gumbel_log_sf

_WIDEST_LOG_ODDS, _LEAST_TOP_RATIO, _MOST_TOP_RATIO = math.log(199), 50.0, 1e4
_POINTS, _BINS = 25, 16
_SPACINGS = (1.0, 1.0, 0.7, 0.4, 0.1, 0.02)  # Of the three log scales through which each parabola is laid.


@dataclass(frozen=True, eq=False)
class Region:
    shares: Floats  # Of the slow group.
    ratios: Floats
    deviances: Floats  # Twice the loss in log-likelihood, as [share, ratio]. The 95% region is where it is below 5.99.
    best: tuple[float, float]


def _profile(likelihood: Likelihood, log_odds: Floats, log_ratios: Floats, log_mean: float) -> Floats:
    """The log-likelihood at the best overall scale, for each share and ratio."""
    table = likelihood.table
    slow, fast = (special.log_expit(sign * log_odds)[:, None, None] for sign in (1, -1))

    def height(log_scales: Floats) -> Floats:
        first = table[LOG] - log_scales[..., None]
        one, other = (
            log_terms(gumbel_log_sf, gumbel_log_pdf, x, table[EXACT], table[GAP])
            for x in (first, first - log_ratios[:, None])
        )
        return np.logaddexp(fast + one, slow + other) @ table[WEIGHT]

    at = log_mean - np.exp(slow[..., 0]) * log_ratios
    for spacing in _SPACINGS:
        below, here, above = (height(at + spacing * side) for side in (-1, 0, 1))
        bend = np.maximum(2 * here - below - above, 1e-9)
        at = at + spacing * np.clip((above - below) / (2 * bend), -2, 2)
    return height(at)


def _around(centre: float, error: float, low: float, high: float) -> Floats:
    """The whole range, and more finely near the maximum, where a large sample's region would fall between points."""
    near = centre + min(error, (high - low) / 8) * np.linspace(-3.5, 3.5, 15)
    return np.unique(np.clip(np.append(np.linspace(low, high, _POINTS), near), low, high))


def _region(premise: Premise) -> Region:
    fit = baseline_fit(premise, 2)
    (odds,), (fast, slow) = fit.structure.odds, (leaf.own[0] for leaf in fit.structure.leaves)
    point, covariance = fit.point, fit.covariance
    log_odds, log_ratio = point[odds] * np.sign(point[slow] - point[fast]), abs(point[slow] - point[fast])
    variance = covariance[slow, slow] + covariance[fast, fast] - 2 * covariance[slow, fast]
    top = float(np.clip(log_ratio + math.log(4), math.log(_LEAST_TOP_RATIO), math.log(_MOST_TOP_RATIO)))
    across = _around(log_odds, math.sqrt(covariance[odds, odds]), -_WIDEST_LOG_ODDS, _WIDEST_LOG_ODDS)
    up = _around(log_ratio, math.sqrt(max(variance, 0)), 0, top)
    likelihood = fit.search.likelihood.condensed(_BINS, intervals=True)
    log_mean = float(baseline_fit(premise).point[0])
    heights = _profile(likelihood, across, up, log_mean)
    peak = max(heights.max(), _profile(likelihood, np.array([log_odds]), np.array([log_ratio]), log_mean).item())
    best = float(special.expit(log_odds)), math.exp(log_ratio)
    return Region(special.expit(across), np.exp(up), 2 * (peak - heights), best)


def region_of(premise: Premise) -> Region | None:
    """On the scale of the baseline's cumulative hazard, as in `Mixture.two`, and among the units that pass any entry.

    None if ε and v alone do not describe two groups, or if the classes are too few to fit them.
    """
    if premise.baseline.estimates_shape or premise.sample.covariates or most_components(premise) < 2:
        return None
    return premise.shared(_region)
