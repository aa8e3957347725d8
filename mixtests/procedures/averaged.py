"""An omnibus for an unknown Weibull shape: the likelihood ratio, averaged over mixtures that are just detectable.

By Neyman and Pearson, such an average has nearly the best mean power against those mixtures.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import optimize, special

from mixtests.arrays import Floats
from mixtests.procedures.climbing.maxima import gain_of_fixed_mixture, two_component_points
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.procedure import Cost, SingleTest

SHARES = (0.01, 0.03, 0.07, 0.15, 0.3, 0.5, 0.7, 0.85, 0.93, 0.98)
# For complete and for censored samples, from `python -m benchmarks.omnibus weigh`.
WEIGHTS = {
    False: (0.1, 0.1, 0.1, 0.09, 0.1, 0.1, 0.1, 0.11, 0.08, 0.12),
    True: (0.1, 0.11, 0.11, 0.12, 0.15, 0.09, 0.09, 0.06, 0.04, 0.12),
}
_DIVERGENCE = 2.5  # Of a whole sample from the nearest Weibull. The best test then has a power near 0.7.
_LEAST_DIVERGENCE = 1e-7  # A unit's. Below it the integral is too rough.
_LARGEST_LOG_RATIO = 14.0
_STEP = 0.1


def _nearest_weibull(share: float, log_ratio: float) -> tuple[float, float, float]:
    """The Kullback–Leibler divergence of the mixture from it, its log scale, and its shape."""
    logs = np.arange(-25, log_ratio + 4, _STEP)
    fast, slow = (np.exp(z - np.exp(z)) for z in (logs, logs - log_ratio))
    density = (1 - share) * fast + share * slow

    def log_moment(shape: float) -> float:
        return math.log(_STEP * density @ np.exp(shape * logs))

    def loss(shape: float) -> float:
        return 1 + log_moment(shape) - math.log(shape) - shape * _STEP * density @ logs

    best = optimize.minimize_scalar(loss, bounds=(0.02, 1.01), method="bounded", options={"xatol": 1e-8})
    return best.fun - _STEP * special.entr(density).sum(), log_moment(best.x) / best.x, best.x


@lru_cache(maxsize=1_000)
def just_detectable(share: float, units: int) -> Floats:
    """The mixture with this share of the slow group, as a point whose one-population fit is the unit exponential."""

    def excess(log_ratio: float) -> float:
        return _nearest_weibull(share, log_ratio)[0] - max(_DIVERGENCE / units, _LEAST_DIVERGENCE)

    log_ratio = _LARGEST_LOG_RATIO
    if excess(log_ratio) > 0:
        log_ratio = optimize.brentq(excess, 0, log_ratio)
    _, log_scale, shape = _nearest_weibull(share, log_ratio)
    return two_component_points(np.exp(log_scale), np.exp(log_scale - log_ratio), np.array(1 - share), 1 / shape)


def log_ratios(batch: Batch) -> Floats:
    """A column for each of `SHARES`."""
    return np.column_stack([gain_of_fixed_mixture(batch, just_detectable(share, batch.units)) for share in SHARES])


def averaged_ratio(batch: Batch) -> Floats:
    return 2 * special.logsumexp(log_ratios(batch), axis=1, b=WEIGHTS[batch.censored])


WEIBULL_OMNIBUS = SingleTest(
    key="weibull-omnibus",
    name="Weibull omnibus",
    citation="This project's own test; unpublished",
    good_at="Any two Weibull groups: its worst case is better than that of the omnibus.",
    formula=r"2\log\sum_j w_j\exp\Big(\max_{\beta,\gamma}\,l(\beta,\gamma;\varepsilon_j,v_j)"
    r"-l(\hat\beta_0,\hat\gamma_0)\Big)",
    notes="The ten shares ε run from 0.01 to 0.98. Each ratio v is the one at which n times the Kullback–Leibler "
    "divergence from the nearest Weibull is 2.5.",
    measure=averaged_ratio,
    effort=Cost.MANY_FITS,
    censoring=True,
    weights=True,
    needs_shape=True,
)
