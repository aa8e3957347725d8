"""A population that is a model with numbers, whether those were stated or fitted."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mixtests.arrays import Floats, as_times
from mixtests.models.baselines import EXPONENTIAL, Baseline
from mixtests.models.combinations import Model, name_of
from mixtests.models.populations import Population
from mixtests.models.structure import Leaf, structure_of

LOG_LONGEST = 200.0
_STANDARD = np.sinh(np.linspace(-12, 12, 24_001))  # Where a law of w is tabulated, to be inverted.


def log_time(leaf: Leaf, values: Floats, hazards: Floats) -> Floats:
    """The log time since the threshold by which the law's cumulative hazard is so high."""
    y = values[0] + _STANDARD * (math.exp(values[1]) if leaf.family.free_spread else 1)
    with np.errstate(all="ignore"):
        reached = np.log(np.clip(-leaf.standard(y, list(values[:, None]), False), 1e-300, 1e30))
    return np.interp(np.log(hazards), np.maximum.accumulate(reached), y)


class Modelled(Population):
    """The model's time is the `clock`'s cumulative hazard beyond `origin`."""

    model: Model
    clock: Baseline = EXPONENTIAL
    origin: float = 0.0

    @property
    def point(self) -> Floats:
        raise NotImplementedError

    @property
    def label(self) -> str:
        return name_of(self.model)

    def _hazard(self, t: Floats, shift: Floats | float = 0.0) -> Floats:
        x = np.log(np.clip(self.clock.cumulative_hazard(t) - self.origin, 1e-300, 1e300))
        return -structure_of(self.model).log_sf(x - shift, self.point)

    def sf(self, t: ArrayLike) -> Floats:
        """The survival at times `t`."""
        return np.exp(-self._hazard(np.maximum(as_times("t", t), 0)))

    def draw(self, rng: np.random.Generator, rows: int, n: int) -> Floats:
        """A unit that never ends has an infinite duration. Covariates are at their means."""
        structure, point = structure_of(self.model), self.point
        picks, *uniforms = rng.random((n, 1 + len(structure.leaves), rows)).transpose(1, 2, 0)
        groups = np.searchsorted(np.exp(structure.log_weights(point)).cumsum()[:-1], picks, "right")
        times = np.full((rows, n), np.inf)
        for leaf, chances in zip(structure.leaves, uniforms, strict=True):
            own = groups == leaf.component
            logs = log_time(leaf, point[list(leaf.own)], -np.log(np.maximum(chances[own], 1e-300)))
            waited = 0 if leaf.delay is None else math.exp(point[leaf.delay])
            times[own] = np.minimum(times[own], waited + np.exp(np.clip(logs, -LOG_LONGEST, LOG_LONGEST)))
        ending = np.isfinite(times)
        times[ending] = self.clock.durations(self.origin + times[ending])
        return times
