"""The sample's own curves, thinned for drawing: density, survival, hazard and total time on test."""

from dataclasses import dataclass

import numpy as np

from mixtests.arrays import Floats
from mixtests.diagnosis.plan import Plan
from mixtests.fitting.fitted_rows import fitted_rows
from mixtests.fitting.nonparametric import SurvivalEstimate, survival_estimate
from mixtests.fitting.premise import Premise
from mixtests.models.censoring import kaplan_meier
from mixtests.procedures.goodness_of_fit import time_on_test_curve
from mixtests.procedures.inputs.batch import Batch
from mixtests.simulation.chunks import Request

SHARES = np.linspace(0, 1, 81)
_MOST_POINTS = 600


def thinned(size: int, most: int = _MOST_POINTS) -> np.ndarray:
    """Positions that keep both ends whole, as that is where a mixture shows."""
    if size <= most:
        return np.arange(size)
    ends = np.geomspace(1, size, most // 3).astype(int)
    return np.unique(np.concatenate([ends - 1, size - ends, np.linspace(0, size - 1, most // 3).astype(int)]))


@dataclass(frozen=True)
class Bins:
    edges: Floats
    heights: Floats
    low: Floats | None = None
    high: Floats | None = None


@dataclass(frozen=True)
class Points:
    name: str
    times: Floats
    shares: Floats
    low: Floats
    high: Floats


def _estimate(premise: Premise) -> SurvivalEstimate:
    return survival_estimate(fitted_rows(premise))


def estimate(premise: Premise) -> SurvivalEstimate:
    return premise.shared(_estimate)


def survival(premise: Premise) -> Points:
    """The share still running. At an exact end it is halfway down the step, so that the last has a logarithm."""
    found = estimate(premise)
    exact = found.left == found.right
    shares = np.where(exact | (found.after <= 0), (found.before + found.after) / 2, found.after)
    times = np.where(exact | (found.after > 0), found.right, (found.left + found.right) / 2)
    low, high = found.band
    high = np.where(found.after > 0, high, np.append(1, high[:-1]))
    keep = np.flatnonzero((found.ends > 1e-3) & (shares > 0))
    keep = keep[thinned(keep.size)]
    return Points(found.name, times[keep], shares[keep], np.minimum(low, shares)[keep], np.maximum(high, shares)[keep])


def _at_bounds(premise: Premise, edges: Floats) -> Floats:
    """Bars must not cut a class in two, so each edge that would moves to the class's end."""
    found = estimate(premise)
    place = np.minimum(np.searchsorted(found.right, edges), found.right.size - 1)
    inside = (found.left[place] < edges * (1 - 1e-9)) & (edges < found.right[place])
    return np.unique(np.where(inside, found.right[place], edges))


def _bar_count(found: SurvivalEstimate) -> int:
    return int(np.clip(2 * np.sqrt(found.ends.sum()), 6, 4 * np.sqrt((found.ends > 0.01).sum()) + 6).clip(max=50))


def density(premise: Premise) -> Bins:
    """A histogram of the estimate's masses, which for complete data is the ordinary one."""
    found, step = estimate(premise), premise.rounding.step if premise.rounding else 0.0
    count = _bar_count(found)
    # A far outlier would squeeze the rest into one bar. The survival plot shows the whole tail.
    most = found.right[np.argmax(1 - found.after >= 0.95 * (1 - found.after[-1]))]
    width = (min(found.right[-1], found.start + 2.5 * (most - found.start)) - found.start) / count
    if width > step > 0:
        width = step * np.ceil(width / step)
    edges = _at_bounds(premise, found.start + width * np.arange(count + 1))
    return Bins(edges, -np.diff(np.append(1, found.sf(edges[1:] * (1 + 1e-9)))) / np.diff(edges))


def log_time_counts(premise: Premise) -> tuple[Bins, float]:
    """Ends in bins of log time, corrected for censoring and truncation, and the usual bin's width in log time.

    A bar that had to be wider, to hold a whole class, is scaled to the usual width.
    """
    found = estimate(premise)
    first = found.start or (found.left[0] * (1 - 1e-9) if found.left[0] > 0 else found.right[0] / 10)
    last = max(found.right[-1] * (1 + 1e-9), 2 * first)
    usual = np.geomspace(first, last, max(_bar_count(found) * 2 // 3, 6) + 1)
    if premise.rounding and found.name != "Turnbull":  # Values on a grid would leave the narrow bins empty.
        usual[1:] = premise.rounding.cells(premise.rounding.snap(usual[1:]))[1]
    edges, width = np.unique(np.append(first, _at_bounds(premise, usual[1:]))), np.log(last / first) / (usual.size - 1)
    counts = -np.diff(np.append(found.sf(edges[:1] * (1 - 1e-9)), found.sf(edges[1:]))) * premise.sample.n
    return Bins(edges, np.maximum(counts, 0) * width / np.diff(np.log(edges))), float(width)


def hazard(premise: Premise) -> Bins:
    """The growth of the cumulative hazard, in bins of about equally many ends, with 95% intervals."""
    found = estimate(premise)
    shares, exact = found.ends / found.at_risk, found.left == found.right
    steps = np.where(exact, shares, -np.log1p(-np.minimum(shares, 1 - 0.5 / np.maximum(found.at_risk, 1))))
    so_far = found.ends.cumsum()
    count = int(np.clip(np.sqrt(min(so_far[-1], found.right.size * 4)) / 1.5, 2, 25))
    last = np.unique(np.searchsorted(so_far, so_far[-1] * np.arange(1, count + 1) / count * (1 - 1e-9)))
    edges = np.append(found.start, found.right[last])
    rate = np.diff(np.append(0, steps.cumsum()[last])) / np.maximum(np.diff(edges), 1e-300)
    spread = np.exp(1.96 / np.sqrt(np.maximum(np.diff(np.append(0, so_far[last])), 1)))
    return Bins(edges, rate, rate / spread, rate * spread)


def time_on_test_gap(batch: Batch) -> Floats:
    """The scaled total time on test less the diagonal, at `SHARES` of the events."""
    gaps = np.empty((batch.rows, SHARES.size))
    if batch.weighted:
        ranks, totals = time_on_test_curve(batch)
    else:
        totals = np.cumsum(batch.x, axis=1) + np.arange(batch.n - 1, -1, -1) * batch.x
        ranks = np.cumsum(batch.flags, axis=1)
    for row, ended in enumerate(batch.flags == 1):
        passed, reached = np.append(0, ranks[row, ended]), np.append(0, totals[row, ended])
        gaps[row] = np.interp(SHARES * passed[-1], passed, reached / reached[-1]) - SHARES
    return gaps


def residual_gap(batch: Batch) -> Floats:
    """The share of the residuals still running, less a unit exponential's, where that is 1 − `SHARES`."""
    gaps, at = np.empty((batch.rows, SHARES.size)), -np.log(np.maximum(1 - SHARES, 1e-300))
    for row, (x, ended) in enumerate(zip(batch.x, batch.flags == 1, strict=True)):
        after = np.append(1, kaplan_meier(x, ended, batch.weights[row] if batch.weighted else None))
        # Beyond the last residual nothing is known, so the gap stays as it is there.
        gaps[row] = after[np.searchsorted(x, at, "right")] - np.exp(-np.minimum(at, x[-1]))
    return gaps


def band_request(plan: Plan) -> Request:
    measures = (time_on_test_gap, residual_gap) if plan.premise.sample.covariates else (time_on_test_gap,)
    return Request(plan.scenario, measures, min(plan.replications, 1_000), plan.seed)


def simultaneous_band(gaps: Floats, alpha: float) -> tuple[Floats, Floats]:
    """Limits that hold a share 1 − α of the simulated curves over their whole length."""
    centre, spread = gaps.mean(axis=0), gaps.std(axis=0)
    reach = np.quantile((np.abs(gaps - centre) / np.maximum(spread, 1e-12)).max(axis=1), 1 - alpha)
    return centre - reach * spread, centre + reach * spread
