"""Maximum-likelihood mixtures in the user's own units."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from mixtests.arrays import Flags, Floats
from mixtests.errors import whole_number
from mixtests.fitting.maxima import best_fit
from mixtests.fitting.observed import Observed, observe

MAX_COMPONENTS = 5
_NEVER_ENDS = 1e-4  # A component's cumulative hazard at the longest duration, below which its rate is zero.


@dataclass(frozen=True, eq=False, repr=False)
class MixtureFit:
    """Component j has cumulative hazard (H₀(t) / scales[j])^shape, where H₀ is the baseline's.

    For exponential and Weibull fits H₀(t) = t. Components are in ascending order.
    """

    observed: Observed
    scales: Floats
    weights: Floats
    shape: float

    @classmethod
    def at(cls, observed: Observed, end: Floats) -> "MixtureFit":
        """From an end point of `fitting.maxima`."""
        batch = observed.estimation_batch
        scales, weights, shapes = natural_parameters(end[None], batch.shape, batch.scale)
        return cls(observed, scales[0], weights[0], float(shapes[0]))

    @property
    def components(self) -> int:
        return self.weights.size

    def _hazards(self, t: ArrayLike) -> Floats:
        baseline = self.observed.baseline.cumulative_hazard(np.asarray(t, float))
        with np.errstate(over="ignore"):
            return np.minimum((baseline[..., None] / self.scales) ** self.shape, 1e300)

    def _log_joint(self, t: Floats, ended: Flags | bool) -> Floats:
        """log(weight × density) of each component at an event, and log(weight × survival) otherwise."""
        baseline = self.observed.baseline
        with np.errstate(divide="ignore", invalid="ignore"):
            common = baseline.log_hazard_rate(t) + special.xlogy(self.shape - 1, baseline.cumulative_hazard(t))
            log_rates = (common + math.log(self.shape))[..., None] - self.shape * np.log(self.scales)
            return np.log(self.weights) - self._hazards(t) + np.where(np.asarray(ended)[..., None], log_rates, 0)

    def sf(self, t: ArrayLike) -> Floats:
        return np.exp(-self._hazards(t)) @ self.weights

    def pdf(self, t: ArrayLike) -> Floats:
        return np.exp(self._log_joint(np.asarray(t, float), True)).sum(axis=-1)

    def hazard(self, t: ArrayLike) -> Floats:
        at = np.asarray(t, float)
        log_density, log_survival = (special.logsumexp(self._log_joint(at, end), axis=-1) for end in (True, False))
        return np.exp(log_density - log_survival)

    @cached_property
    def log_likelihood(self) -> float:
        return float(special.logsumexp(self._log_joint(*self.observed.estimation_times), axis=-1).sum())

    @property
    def parameters(self) -> int:
        return 2 * self.components - 1 + self.observed.baseline.estimates_shape

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return math.log(self.observed.sample.n) * self.parameters - 2 * self.log_likelihood

    @cached_property
    def means(self) -> Floats:
        """Infinite for a component that never ends, or whose tail is too heavy for a mean."""
        return component_means(self.observed, self.scales, self.shape)

    def membership(self) -> Floats:
        """Each observation's probability of belonging to each component, in the order of the sample."""
        observed = self.observed
        times, ended = observed.positive, observed.sample.events
        log_joint = self._log_joint(times, ended)
        if observed.coarse and observed.rounding is not None:
            low, high = (self._hazards(edge) for edge in observed.rounding.cells(observed.recorded))
            in_cell = np.log(self.weights) - low + np.log(np.maximum(-np.expm1(low - high), 1e-300))
            log_joint = np.where(ended[:, None], in_cell, log_joint)
        return special.softmax(log_joint, axis=1)

    @cached_property
    def flags(self) -> list[str]:
        """For each component, why it should not be trusted; empty where nothing is amiss."""
        membership = self.membership()
        events = membership[self.observed.sample.events].sum(axis=0)
        found = []
        for j in range(self.components):
            causes = {
                "repeats another component": np.isclose(self.scales, self.scales[j], rtol=1e-3, atol=0).sum() > 1,
                "has no finite mean": math.isinf(self.means[j]),
                "rests on one or two observations": membership[:, j].sum() < 2.5,
                "rests on one or two observed ends": events[j] < 2.5 <= membership[:, j].sum()
                and math.isfinite(self.means[j]),
            }
            found.append("; ".join(cause for cause, holds in causes.items() if holds))
        return found

    def to_frame(self) -> pd.DataFrame:
        frame = pd.DataFrame({"weight": self.weights, "mean": self.means, "flag": self.flags})
        if self.observed.baseline.estimates_shape:
            frame.insert(2, "scale", self.scales)
            frame.insert(3, "shape", self.shape)
        return frame.set_axis(pd.RangeIndex(1, self.components + 1, name="component"))

    def __repr__(self) -> str:
        title = f"{self.components}-component {self.observed.baseline.name} fit"
        return f"{title}, log-likelihood {self.log_likelihood:.4f}\n{self.to_frame()}"


def natural_parameters(ends: Floats, null_shape: Floats, null_scale: Floats) -> tuple[Floats, Floats, Floats]:
    """Scales in ascending order, their weights, and the shape, for each row of end points."""
    k = ends.shape[1] // 2 - 1
    order = np.argsort(-ends[:, :k], axis=1, kind="stable")
    log_rates, log_weights = (np.take_along_axis(ends[:, first : first + k], order, axis=1) for first in (0, k))
    shape = null_shape * np.exp(ends[:, 2 * k])
    scales = null_scale[:, None] * np.exp(np.clip(-log_rates / shape[:, None], -200, 200))
    return scales, np.exp(np.maximum(log_weights, -200)), shape


def component_means(observed: Observed, scales: Floats, shape: float) -> Floats:
    longest = float(observed.baseline.cumulative_hazard(observed.sample.durations.max(keepdims=True))[0])
    never_ends = shape * np.log(longest / scales) < math.log(_NEVER_ENDS)
    never_ends &= scales.size > 1
    return np.array(
        [math.inf if never else observed.baseline.mean(s, shape) for s, never in zip(scales, never_ends, strict=True)]
    )


def fit_mixture(
    durations: Any,
    components: int = 2,
    *,
    events: Any = None,
    baseline: Any = "exponential",
    resolution: Any = 0,
    rounding: str = "auto",
) -> MixtureFit:
    """The maximum-likelihood mixture, searched for from many starts.

    Durations are taken as recorded unless `resolution` is a step or "auto".
    """
    observed = observe(durations, events, baseline, resolution, rounding)
    k = whole_number("components", components, 1, MAX_COMPONENTS)
    ends = observed.estimation_batch.shared(best_fit, k, observed.baseline.estimates_shape, True)
    return MixtureFit.at(observed, ends[0])
