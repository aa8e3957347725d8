"""Tests built on the sample moments."""

import math

import numpy as np

from mixtests.arrays import Floats
from mixtests.procedures import limit_laws
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.procedure import SingleTest


def dispersion_score(batch: Batch) -> Floats:
    x, n = batch.x, batch.units
    summed = x * batch.weights if batch.weighted else x
    squares = np.einsum("ij,ij->i", summed, x)
    if batch.censored:
        # The score for a frailty variance at zero, Σ[(δ − x)² − δ]/2, over the root of the event count.
        return (squares / 2 - np.einsum("ij,ij->i", summed, batch.events)) / np.sqrt(batch.ends)
    return ((squares - n) / (n - 1) - squares / (2 * n)) * math.sqrt(n * (n - 1) / (n + 1))


def log_moment_ratio(batch: Batch) -> Floats:
    """Mosler & Seidel (13) with m₁ = 1 and the corrections in docs/methods.md."""
    ratios = np.full(batch.rows, -np.inf)
    n, summed = batch.units, batch.x * batch.weights if batch.weighted else batch.x
    m2 = np.einsum("ij,ij->i", summed, batch.x) / (2 * n)
    spread = m2 > 1
    x, m2 = batch.x[spread], m2[spread]
    m3 = np.einsum("ij,ij,ij->i", summed[spread] if batch.weighted else x, x, x) / (6 * n)
    # The roots of u²(m₂ − 1) − u(m₃ − m₂) + m₃ − m₂², in forms that do not cancel.
    middle, last = m3 - m2, m3 - m2**2
    root = np.sqrt(np.maximum(middle**2 - 4 * (m2 - 1) * last, 0))
    # With u₁ ≤ 0 that component has no density; the other has mean m₂ and weight 1/m₂.
    found = n * (1 - 1 / m2 - 2 * np.log(m2))
    both = last > 0
    u1, u2 = (2 * last[both] / (middle + root)[both])[:, None], ((middle + root) / (2 * (m2 - 1)))[both, None]
    weight2 = np.clip((1 - u1) / (u2 - u1), 1e-300, 1 - 1e-16)
    x = x[both]
    second = np.log(weight2 / u2) - x / u2
    gap = np.log((1 - weight2) / u1) - x / u1 - second
    terms = second + np.maximum(gap, 0) + np.log1p(np.exp(-np.abs(gap)))
    found[both] = n + (terms * batch.weights[spread][both] if batch.weighted else terms).sum(axis=1)
    ratios[spread] = found
    return ratios


def _ratio(log_ratios: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(log_ratios)


DS = SingleTest(
    key="ds",
    name="Dispersion score",
    citation="Mosler & Seidel (2001), (9)",
    good_at="A few very long durations. Nearly blind to a few very short ones.",
    formula=r"O_n=\sqrt{\tfrac{n(n-1)}{n+1}}\,\Big(\tfrac1{n-1}\sum(x_i-1)^2-\tfrac1{2n}\sum x_i^2\Big)",
    notes="With censoring it is the likelihood score Σ(x²/2 − δx)/√Σδ, where δ marks an observed end.",
    measure=dispersion_score,
    limit_law=limit_laws.NORMAL,
    censoring=True,
    weights=True,
    suggests="a few very long durations",
)
MOMENT_LR = SingleTest(
    key="moment-lr",
    name="Moment likelihood ratio",
    citation="Mosler & Seidel (2001), (13)",
    good_at="A few very long durations. On other mixtures its power can fall as they grow more distinct.",
    formula=r"\exp R_n=\prod\frac{f(x_i;\tilde u_1,\tilde u_2,\tilde\gamma)}{e^{-x_i}}",
    notes="The mixture is fitted by its first three moments. The ratio is 0 without overdispersion, is ranked "
    "on the log scale, and is reported as infinite where it overflows.",
    measure=log_moment_ratio,
    report=_ratio,
    condensed=True,
)
