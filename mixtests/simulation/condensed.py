"""Very large null samples, of which only some order statistics are drawn.

The ranks are cut into runs, and a run's middle value stands for all of it. Those values have their exact joint law.
Runs are single units at both ends, where neighbours differ most, so a statistic moves by a tiny part of its spread.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.fitting.grouped import COMPLETE
from mixtests.procedures.inputs.batch import Batch
from mixtests.simulation.scenario import Scenario

CONDENSED_ABOVE = 100_000
_RUNS = 12_000  # About so many, apart from the shorter ones at the ends.
_GROWTH = 128  # A run is at most one part in this many of its distance from the nearer end.


@lru_cache(maxsize=8)
def runs_of(units: int) -> tuple[Integers, Integers]:
    """Each run's length, which is odd, and its middle rank, counted from 1."""
    lengths, passed = [], 0
    while passed < units:
        length = max(min(units // _RUNS, passed // _GROWTH, (units - passed) // _GROWTH), 1)
        lengths.append(length - 1 + length % 2)
        passed += lengths[-1]
    return np.array(lengths), np.cumsum(lengths) - np.array(lengths) // 2


def condensed_batch(middles: Floats, units: int) -> Batch:
    """From each sample's values at the middle ranks."""
    weights = np.tile(runs_of(units)[0].astype(float), (len(middles), 1))
    means = np.einsum("ij,ij->i", middles, weights) / units
    return Batch(middles / means[:, None], COMPLETE, np.ones(means.size), means, 1.0, weights, condensed=True)


@dataclass(frozen=True)
class Condensed(Scenario):
    """Exact, complete exponential samples of `units` durations. `n` only sets the size of a chunk."""

    units: int = 0

    def draw(self, rng: np.random.Generator, rows: int, keep: int) -> Batch:
        # Ordered uniforms are the partial sums of exponentials over their total, and such a sum is a gamma variable.
        steps = np.diff(runs_of(self.units)[1], prepend=0, append=self.units + 1)
        sums = rng.standard_gamma(steps, (keep, steps.size)).cumsum(axis=1)
        return condensed_batch(-np.log1p(-sums[:, :-1] / sums[:, -1:]), self.units)


def condensed(scenario: Scenario) -> Scenario:
    """The cheaper form of a null scenario, if it has one."""
    if scenario.n > CONDENSED_ABOVE and scenario == Scenario(scenario.n):
        return Condensed(CONDENSED_ABOVE, units=scenario.n)
    return scenario
