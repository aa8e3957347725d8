"""Bounds for any function of a fit: by Wald's method, averaged over models or not, and by the profile likelihood."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from mixtests.arrays import Floats, Integers
from mixtests.fitting.answers.profile import Quantity, profile, with_slopes
from mixtests.fitting.cautions import is_spike
from mixtests.fitting.estimate import Estimate

_PROFILED_UP_TO = 20_000  # Columns. In larger samples Wald's bounds are as good.
_UNBOUNDED = 18.0  # A bound that has run this far, on a log or logit scale, would run for ever.


class Uncertain(Protocol):
    @property
    def point(self) -> Floats: ...
    @property
    def covariance(self) -> Floats: ...


class Curve(Uncertain, Protocol):
    """A survival curve with uncertain parameters: a fit, or the sample's own curve."""

    @property
    def profiles(self) -> Floats: ...
    def log_survival(self, t: Floats, points: Floats, z: Floats) -> Floats: ...


def side_by_side(functions: Sequence[Callable[[Floats], Floats]]) -> Quantity:
    """One value from each function of the points."""

    def quantity(points: Floats, which: Integers) -> Floats:
        found = np.empty((len(points), which.size))
        for number, function in enumerate(functions):
            if (wanted := which == number).any():
                found[:, wanted] = function(points if points.shape[1] == 1 else points[:, wanted])
        return found

    return quantity


@dataclass(frozen=True, eq=False)
class Belief:
    """Each model's normal law for each value, and the models' weights (Turek & Fletcher, 2012)."""

    weights: Floats
    centres: Floats  # (model, value)
    errors: Floats

    @classmethod
    def of(cls, models: Sequence[tuple[float, Uncertain, Quantity]], count: int) -> "Belief":
        centres, errors = [], []
        for _, curve, quantity in models:
            values, slopes = with_slopes(quantity, curve.point[None], np.arange(count))
            centres.append(values)
            errors.append(np.sqrt(np.maximum((slopes @ curve.covariance * slopes).sum(axis=1), 1e-24)))
        weights = np.array([weight for weight, _, _ in models])
        return cls(weights / weights.sum(), np.array(centres), np.array(errors))

    def below(self, values: Floats) -> Floats:
        """The chance that each value is below these, which may have further axes in front."""
        return self.weights @ special.ndtr((values[..., None, :] - self.centres) / self.errors)

    def at(self, chances: Floats) -> Floats:
        """(chance, value): the quantiles."""
        own = self.centres + special.ndtri(chances)[:, None, None] * self.errors
        low, high = own.min(axis=1), own.max(axis=1)
        for _ in range(45 if len(self.weights) > 1 else 0):
            short = self.below(middle := (low + high) / 2) < chances[:, None]
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return low

    def bounds(self, level: float) -> Floats:
        return self.at(np.array([1 - level, 1 + level]) / 2)


def fallback_of(fit: Estimate) -> str:
    """Empty if the fit's bounds can come from its profile likelihood."""
    if fit.model in fit.search.walled:
        return "Wald's bounds, as the threshold sits on observed ends"
    return "Wald's bounds, as the sample is large" if fit.search.likelihood.columns > _PROFILED_UP_TO else ""


def bounded(fit: Estimate, quantity: Quantity, count: int, level: float, profiled: bool = True) -> Floats:
    """The estimates, the lower bounds and the upper bounds, under this one model."""
    belief = Belief.of([(1.0, fit, quantity)], count)
    estimates = belief.centres[0]
    if is_spike(fit):  # No maximum, so nothing to measure from.
        return np.array([estimates, estimates * np.nan, estimates * np.nan])
    low, high = profile(fit, quantity, count, level) if profiled and not fallback_of(fit) else belief.bounds(level)
    return np.array([estimates, np.fmin(low, estimates), np.fmax(high, estimates)])


def open_ended(found: Floats, least: float = np.inf, most: float = -np.inf) -> Floats:
    """With infinity for a bound that is far from its estimate, and from the ordinary values `least` to `most`."""
    estimates, low, high = found
    with np.errstate(invalid="ignore"):
        low = np.where(np.minimum(estimates, least) - low > _UNBOUNDED, -np.inf, low)
        return np.array([estimates, low, np.where(high - np.maximum(estimates, most) > _UNBOUNDED, np.inf, high)])
