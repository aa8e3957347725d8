"""The sample's own curves, thinned for drawing: density, survival, hazard and total time on test."""

from dataclasses import dataclass

import numpy as np

from mixtests.arrays import Floats
from mixtests.diagnosis.plan import Plan
from mixtests.fitting.batch import Batch
from mixtests.fitting.observed import Observed
from mixtests.models.censoring import kaplan_meier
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


def survival(observed: Observed) -> tuple[Floats, Floats]:
    """Kaplan–Meier at the observed ends, halfway down each step so that the last point has a logarithm."""
    times, ended = observed.estimation_times
    after = kaplan_meier(times, ended)
    middle = ((np.append(1, after[:-1]) + after) / 2)[ended]
    keep = thinned(middle.size)
    return times[ended][keep], middle[keep]


def density(observed: Observed) -> Bins:
    """A histogram of the Kaplan–Meier masses, which for complete data is the ordinary one."""
    times, ended = observed.estimation_times
    masses = -np.diff(np.append(1, kaplan_meier(times, ended)))
    count = int(np.clip(2 * np.sqrt(ended.sum()), 6, 50))
    # A far outlier would squeeze the rest into one bar. The survival plot shows the whole tail.
    width = min(times[-1], 2.5 * np.quantile(times, 0.95)) / count
    if observed.rounding and not observed.coarse and width > observed.rounding.step:
        width = observed.rounding.step * np.ceil(width / observed.rounding.step)
    edges = width * np.arange(count + 1) * (1 + 1e-9)
    return Bins(edges, np.histogram(times, edges, weights=masses)[0] / width)


def hazard(observed: Observed) -> Bins:
    """Events over time at risk, in bins of equally many events, with 95% intervals."""
    times, ended = observed.estimation_times
    count = int(np.clip(np.sqrt(ended.sum()) / 1.5, 2, 25))
    edges = np.unique(np.append(0, np.quantile(times[ended], np.arange(1, count + 1) / count, method="higher")))
    passed = np.searchsorted(times, edges, side="right")
    at_risk = np.diff(np.append(0, np.cumsum(times))[passed] + (times.size - passed) * edges)
    events = np.diff(np.append(0, np.cumsum(ended))[passed])
    rate, spread = events / np.maximum(at_risk, 1e-300), np.exp(1.96 / np.sqrt(np.maximum(events, 1)))
    return Bins(edges, rate, rate / spread, rate * spread)


def time_on_test_gap(batch: Batch) -> Floats:
    """The scaled total time on test less the diagonal, at `SHARES` of the events."""
    x = batch.x
    totals = np.cumsum(x, axis=1) + np.arange(batch.n - 1, -1, -1) * x
    gaps = np.empty((batch.rows, SHARES.size))
    for row, flags in enumerate(batch.flags):
        reached = np.append(0, totals[row, flags == 1])
        gaps[row] = np.interp(SHARES * (reached.size - 1), np.arange(reached.size), reached / reached[-1]) - SHARES
    return gaps


def band_request(plan: Plan) -> Request:
    return Request(plan.scenario, (time_on_test_gap,), min(plan.replications, 1_000), plan.seed)


def simultaneous_band(gaps: Floats, alpha: float) -> tuple[Floats, Floats]:
    """Limits that hold a share 1 − α of the simulated curves over their whole length."""
    centre, spread = gaps.mean(axis=0), gaps.std(axis=0)
    reach = np.quantile((np.abs(gaps - centre) / np.maximum(spread, 1e-12)).max(axis=1), 1 - alpha)
    return centre - reach * spread, centre + reach * spread
