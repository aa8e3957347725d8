"""Ends at exactly zero, where there are more than rounding can explain: a share of the units that never ran."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from mixtests.arrays import Flags, Floats
from mixtests.conclusion.evidence.recording import heaps_in
from mixtests.errors import InputError
from mixtests.fitting.fit import estimate_of
from mixtests.fitting.premise import Premise

_SURE = 0.001  # The chance of so many zeros, if they were only the shortest durations.
_FEWEST = 3
_SPILL = 0.01  # The p-value of an excess in the next step, which shows a fast group and not a share at zero.


@dataclass(frozen=True, eq=False)
class DeadOnArrival:
    """The share, as a `Curve` that is level from time 0. Its point is the share's log odds."""

    zeros: Flags
    count: int
    units: int  # That were watched from their start.

    @property
    def share(self) -> float:
        return self.count / self.units

    @property
    def bounds(self) -> tuple[float, float]:
        """At 95%, from the log odds as every other answer's are."""
        low, high = special.expit(self.point + special.ndtri([0.025, 0.975]) * math.sqrt(self.covariance[0, 0]))
        return float(low), float(high)

    @property
    def point(self) -> Floats:
        return special.logit(np.array([self.share]))

    @property
    def covariance(self) -> Floats:
        return np.array([[1 / self.count + 1 / (self.units - self.count)]])

    @property
    def profiles(self) -> Floats:
        return np.zeros((1, 0))

    def log_survival(self, t: Floats, points: Floats, z: Floats) -> Floats:
        return special.log_expit(-points[..., 0]) + np.zeros(np.shape(t))


def _step(premise: Premise) -> float:
    """The most that a recorded zero can stand for."""
    if heaps := heaps_in(premise):
        return heaps.value
    if premise.rounding:
        return premise.rounding.step
    return float(np.diff(np.unique(premise.sample.low)).min())


def _expected(premise: Premise, zeros: Flags, step: float) -> tuple[float, float]:
    """Under a Weibull fitted to the others, the most that end within one step and within the next, as shares."""
    sample = premise.sample.without_covariates()
    others = replace(sample, entry=np.maximum(sample.entry, np.minimum(step / 2, sample.low))).take(~zeros)
    fit = estimate_of(Premise(others, premise.baseline, None), "weibull")
    first = 1 - fit.survival(step)["low"].iloc[0]
    return float(first), float(1 - fit.survival(step, age=step / 2)["low"].iloc[0])


def _dead_on_arrival(premise: Premise) -> DeadOnArrival | None:
    sample = premise.sample
    zeros, watched = sample.high == 0, sample.entry == 0
    count, units = int(sample.counts[zeros].sum()), int(sample.counts[watched].sum())
    if not _FEWEST <= count < units or sample.truncated:
        return None
    step = _step(premise)
    try:
        first, second = _expected(premise, zeros, step)
    except InputError:
        return None
    following = int(sample.counts[~zeros & (sample.high < 1.5 * step)].sum())
    too_many = count > 2 * first * units and special.bdtrc(count - 1, units, first) < _SURE
    spills = following > count / 20 and special.bdtrc(following - 1, units - count, second) < _SPILL
    return DeadOnArrival(zeros, count, units) if too_many and not spills else None


def dead_on_arrival(premise: Premise) -> DeadOnArrival | None:
    return premise.shared(_dead_on_arrival)
