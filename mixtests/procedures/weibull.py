"""Mosler & Haferkamp's direct tests, which fit the four-parameter Weibull mixture."""

import math
from dataclasses import dataclass

import numpy as np

from mixtests.arrays import Floats
from mixtests.procedures.climbing.maxima import MLRT_PENALTY, weibull_fit
from mixtests.procedures.distance import CITATION
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.likelihood_ratio import doubled_and_clamped
from mixtests.procedures.procedure import Cost, SingleTest

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(160)
_LARGEST_DEFAULT_N = 100_000


def direct_mlrt(batch: Batch) -> Floats:
    return doubled_and_clamped(batch.shared(weibull_fit, MLRT_PENALTY)[:, -1])


def direct_lr(batch: Batch) -> Floats:
    return doubled_and_clamped(batch.shared(weibull_fit, 0.0)[:, -1])


def _weighing_shape(batch: Batch) -> Floats:
    """The distance grows so steeply with the shape that the noise in a simulated sample's own would drown it."""
    return batch.shape if batch.simulated_shape is None else np.full(batch.rows, batch.simulated_shape)


def _squared_difference(batch: Batch) -> tuple[Floats, Floats]:
    """Nodes in u = log x over the paper's range [t_min/2, 2·t_max], and the weighted (Δ density of u)²."""
    fit = batch.shared(weibull_fit, 0.0)
    margin = np.minimum(_weighing_shape(batch) * math.log(2), 8)  # Further out both densities are nil.
    low, high = np.log(batch.smallest_event()) - margin, np.log(batch.x[:, -1]) + margin
    half = (high - low)[:, None] / 2
    u, shape = low[:, None] + half * (1 + _NODES), np.exp(fit[:, [4]])
    difference = -np.exp(u - np.exp(u))
    for j in range(2):
        log_hazard = np.minimum(fit[:, [j]] + shape * u, 50)
        difference += shape * np.exp(fit[:, [2 + j]] + log_hazard - np.exp(log_hazard))
    return u, half * _WEIGHTS * difference**2


@dataclass(frozen=True)
class DirectDistance:
    """Mosler & Haferkamp (4) with weight tᵏ, in units of the fitted scale. `None` takes the shape for k."""

    power: int | None

    def __call__(self, batch: Batch) -> Floats:
        u, squares = batch.shared(_squared_difference)
        shape = _weighing_shape(batch)[:, None]
        power = shape if self.power is None else self.power
        # t = e^(u/γ), so (Δf)² tᵏ dt = γ·(Δ density of u)²·t^(k−1) du.
        distance = (shape * squares * np.exp(np.minimum(u * (power - 1) / shape, 300))).sum(axis=1)
        return np.where(batch.shared(weibull_fit, 0.0)[:, -1] > 1e-7, distance, 0.0)


def _direct_d(key: str, name: str, weight: str, power: int | None, good_at: str) -> SingleTest:
    return SingleTest(
        key=key,
        name=name,
        citation=CITATION,
        good_at=good_at,
        formula=rf"\int_{{t_{{\min}}/2}}^{{2t_{{\max}}}}\big(f(t;\hat\beta_1,\hat\beta_2,\hat p,\hat\gamma)"
        rf"-f(t;\hat\beta_0,\hat\gamma_0)\big)^2\,{weight}\,dt",
        notes="t is in units of the fitted scale. The null law depends on the shape, so samples are simulated "
        "and measured at the data's.",
        measure=DirectDistance(power),
        effort=Cost.MANY_FITS,
        censoring=True,
        weights=True,
        needs_shape=True,
        largest_default_n=_LARGEST_DEFAULT_N,
    )


DIRECT_MLRT = SingleTest(
    key="weibull-mlrt",
    name="Direct Weibull MLRT",
    citation="Mosler & Haferkamp, (2), (3)",
    good_at="Two Weibull groups of a common shape.",
    formula=r"2\max\Big(0,\;l(\beta_1,\beta_2,p,\gamma)+\log "
    r"10\cdot\log\big(4p(1-p)\big)-l(\hat\beta_0,\hat\gamma_0)\Big)",
    notes="The best of four starts, each set relative to the one-population fit.",
    measure=direct_mlrt,
    effort=Cost.FIT,
    censoring=True,
    weights=True,
    needs_shape=True,
    suggests="two large groups",
)
DIRECT_LR = SingleTest(
    key="weibull-lr",
    name="Direct Weibull LR",
    citation="This project's addition: Mosler & Haferkamp (3) without the penalty",
    good_at="Two Weibull groups, one of them small.",
    formula=r"2\big(l(\hat\beta_1,\hat\beta_2,\hat p,\hat\gamma)-l(\hat\beta_0,\hat\gamma_0)\big)",
    notes="Its fit, from the same four starts, is the one that the direct D-tests use.",
    measure=direct_lr,
    effort=Cost.FIT,
    censoring=True,
    weights=True,
    needs_shape=True,
    suggests="a small group apart from the rest",
)
DIRECT_D = _direct_d("weibull-d", "Direct Weibull D-test", "", 0, "A group of short durations.")
DIRECT_W1D = _direct_d("weibull-w1d", "Direct Weibull D-test, weight t", "t", 1, "Two large Weibull groups.")
DIRECT_W2D = _direct_d("weibull-w2d", "Direct Weibull D-test, weight t²", "t^2", 2, "Differences in the upper tail.")
DIRECT_WGD = _direct_d(
    "weibull-wgd",
    "Direct Weibull D-test, weight t^γ",
    r"t^{\hat\gamma_0}",
    None,
    "The upper tail, at any shape.",
)
