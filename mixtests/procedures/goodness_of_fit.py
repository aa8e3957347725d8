"""Tests that compare the whole sample with one exponential."""

import numpy as np

from mixtests.arrays import Floats
from mixtests.kernels import order_statistics as kernel
from mixtests.procedures import limit_laws
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.procedure import SingleTest

# A random walk's maximum falls short of its Brownian motion's by this many standard deviations of a step: −ζ(½)/√(2π).
_OVERSHOOT = 0.5826


def time_on_test_curve(batch: Batch) -> tuple[Floats, Floats]:
    """At each value of a weighted batch: the shares so far of the ends (half its own) and of the time on test."""
    ends, x, weights = batch.weights * batch.flags, batch.x, batch.weights
    passed = np.cumsum(weights * x, axis=1)
    total = passed + (batch.units - np.cumsum(weights, axis=1)) * x
    return (np.cumsum(ends, axis=1) - ends / 2) / batch.ends[:, None], total / passed[:, -1:]


def _time_on_test(batch: Batch) -> Floats:
    if not batch.weighted:
        return kernel.time_on_test(batch.x, batch.events)
    (ranks, shares), ends = time_on_test_curve(batch), batch.ends
    lag = (ranks - shares) * batch.flags
    distance = batch.total(lag**2 / np.maximum(ranks * (1 - ranks), 1e-300))
    unseen = _OVERSHOOT * np.sqrt(batch.weights.max()) / batch.units if batch.condensed else 0.0
    return np.column_stack(
        [lag.max(axis=1) + unseen, unseen - lag.min(axis=1), batch.total(shares * batch.flags) / ends, distance, ends]
    )


def _one_sided_ks(batch: Batch, side: int) -> Floats:
    summary = batch.shared(_time_on_test)
    root = np.sqrt(np.maximum(summary[:, kernel.POINTS], 1))
    return (root + 0.12 + 0.11 / root) * summary[:, side]


def falling_hazard(batch: Batch) -> Floats:
    return _one_sided_ks(batch, kernel.SHORTFALL)


def rising_hazard(batch: Batch) -> Floats:
    return _one_sided_ks(batch, kernel.EXCESS)


def tiku(batch: Batch) -> Floats:
    summary = batch.shared(_time_on_test)
    return np.sqrt(12 * summary[:, kernel.POINTS]) * np.abs(summary[:, kernel.MEAN] - 0.5)


def anderson_darling(batch: Batch) -> Floats:
    if batch.condensed:  # The usual sum less its value for a perfect fit, so that no term is large.
        ranks = (np.cumsum(batch.weights[0]) - batch.weights[0] / 2) / batch.units
        return 2 * batch.total(ranks * np.log(ranks / -np.expm1(-batch.x)) + (1 - ranks) * (np.log1p(-ranks) + batch.x))
    if batch.censored or batch.weighted:
        return batch.shared(_time_on_test)[:, kernel.UNIFORM_AD]
    return kernel.anderson_darling(batch.x)


_SHARES = "Vᵢ is the share of the total time on test that has passed at the i-th observed end."

AD = SingleTest(
    key="ad",
    name="Anderson–Darling",
    citation="Mosler & Seidel (2001), (16)",
    good_at="A few very short durations. Also rejects too little spread, which no mixture gives.",
    formula=r"A_n^2=\big(1+\tfrac{0.6}n\big)\Big(n-\tfrac1n\sum(2i-1)\big(\log(1-e^{-x_{(i)}})+x_{(i)}\big)\Big)",
    notes="With censoring it is the Anderson–Darling distance of the time-on-test shares from uniformity.",
    measure=anderson_darling,
    censoring=True,
    weights=True,
    suggests="a poor fit overall, most often among the shortest durations",
)
KS = SingleTest(
    key="ks",
    name="Kolmogorov–Smirnov",
    citation="Mosler & Seidel (2001), (14), (15)",
    good_at="A hazard that falls throughout, as with three or more groups.",
    formula=r"D_n^+=\Big(\sqrt{n-1}+0.12+\tfrac{0.11}{\sqrt{n-1}}\Big)\max_i\Big(\tfrac i{n-1}-V_i\Big)",
    notes=f"One-sided. {_SHARES}",
    measure=falling_hazard,
    limit_law=limit_laws.SMIRNOV,
    censoring=True,
    weights=True,
    suggests="two or more large groups",
)
TIKU = SingleTest(
    key="tiku",
    name="Tiku",
    citation="Mosler & Seidel (2001), (17)",
    good_at="A hazard that steadily falls or rises.",
    formula=r"\sqrt{12(n-1)}\;\Big|\tfrac1{n-1}\sum V_i-\tfrac12\Big|",
    notes=f"Two-sided. {_SHARES}",
    measure=tiku,
    limit_law=limit_laws.FOLDED_NORMAL,
    censoring=True,
    weights=True,
)
# Not a test for a mixture, so not in the registry. Every mixture has a falling hazard, which only lowers
# this statistic: the verdict uses it to recognise a departure that no mixture explains.
RISING_HAZARD = SingleTest(
    key="rising-hazard",
    name="Rising-hazard check",
    citation="The other side of Mosler & Seidel (2001), (15)",
    good_at="A hazard that rises somewhere.",
    formula=r"D_n^-\propto\max_i\Big(V_i-\tfrac{i-1}{n-1}\Big)",
    measure=rising_hazard,
    censoring=True,
    weights=True,
)
