"""A sample hidden among others that are simulated from one population (Buja et al. 2009)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mixtests.arrays import Floats
from mixtests.data.sample import Sample
from mixtests.diagnosis import curves
from mixtests.fitting.premise import Premise
from mixtests.models.baselines import EXPONENTIAL
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.inputs.from_premise import batch_of
from mixtests.simulation.progress import Progress
from mixtests.simulation.scenario import null_scenario

PANELS = 20
Curve = tuple[Floats, Floats]


def _as_premise(batch: Batch) -> Premise:
    x, size = np.maximum(batch.x[0], 1e-12), batch.n
    counts = batch.weights[0] if batch.weighted else np.ones(size, int)
    sample = Sample(x, np.where(batch.flags[0] == 1, x, np.inf), np.zeros(size), counts, np.arange(1, size + 1))
    return Premise(sample, EXPONENTIAL, None)


def _steps(edges: Floats, heights: Floats) -> Curve:
    return np.repeat(edges, 2)[1:-1], np.repeat(heights, 2)


def _histogram(batch: Batch) -> Curve:
    bins = curves.density(_as_premise(batch))
    return _steps(bins.edges, bins.heights)


def _log_histogram(batch: Batch) -> Curve:
    bins, width = curves.log_time_counts(_as_premise(batch))
    return _steps(np.log(bins.edges), np.sqrt(bins.heights / width / batch.units))


def _survival(batch: Batch) -> Curve:
    points = curves.survival(_as_premise(batch))
    return points.times, np.log(points.shares)


def _hazard(batch: Batch) -> Curve:
    bins = curves.hazard(_as_premise(batch))
    return _steps(bins.edges, bins.heights)


def _weibull(batch: Batch) -> Curve:
    times, log_shares = _survival(batch)
    return np.log(times), np.log(np.maximum(-log_shares, 1e-15))


def _time_on_test(batch: Batch) -> Curve:
    return curves.SHARES, curves.time_on_test_gap(batch)[0]


@dataclass(frozen=True)
class Plot:
    title: str
    curve: Callable[[Batch], Curve]
    expected: Callable[[Floats], Floats]  # The curve of a very large sample from one population.
    bars: bool = False


PLOTS = {
    "survival": Plot("Survival, on a log scale", _survival, np.negative),
    "histogram": Plot("Histogram", _histogram, lambda x: np.exp(-x), bars=True),
    "log-histogram": Plot("Histogram of log time", _log_histogram, lambda x: np.exp((x - np.exp(x)) / 2), bars=True),
    "hazard": Plot("Hazard", _hazard, np.ones_like),
    "weibull": Plot("Weibull probability plot", _weibull, np.positive),
    "time-on-test": Plot("Total time on test", _time_on_test, np.zeros_like),
}


@dataclass(frozen=True, eq=False)
class Lineup:
    plot: Plot
    panels: list[Curve]
    real: int  # The panel of the sample itself, from 1.


def lineup(premise: Premise, plot: str, draw: int, progress: Progress = lambda done, total: None) -> Lineup:
    """Each panel shows what the tests read: durations on the scale of the panel's own one-population fit.

    So the sample and the others pass through the same code, and neither a unit nor a fit marks one of them out.
    """
    # The data and the plot enter the seed, so that the answer to one lineup says nothing of the next.
    rng = np.random.default_rng([draw, list(PLOTS).index(plot), int(premise.sample.digest[:15], 16)])
    scenario, real, panels = null_scenario(premise), int(rng.integers(PANELS)), []
    for position in range(PANELS):
        progress(position, PANELS)
        panels.append(PLOTS[plot].curve(batch_of(premise) if position == real else scenario.draw(rng, 1, 1)))
    return Lineup(PLOTS[plot], panels, real + 1)
