"""Baselines: the shape of one homogeneous population, whose survival is S₀ to some power.

X = −log S₀(T) makes such a population exponential (Mosler & Seidel §3).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from scipy import special

from mixtests.arrays import Floats
from mixtests.errors import InputError, positive_number


@dataclass(frozen=True)
class Baseline:
    """The law of one population, with its `name` and `estimates_shape`. This class itself is the exponential."""

    @property
    def name(self) -> str:
        return "exponential"

    @property
    def code(self) -> str:
        """Python source for the `baseline` argument that gives this baseline."""
        return '"exponential"'

    @property
    def estimates_shape(self) -> bool:
        return False

    def cumulative_hazard(self, t: Floats) -> Floats:
        return t

    def durations(self, hazard: Floats) -> Floats:
        """The inverse of `cumulative_hazard`."""
        return hazard

    def log_hazard_rate(self, t: Floats) -> Floats:
        return np.zeros_like(t)

    def mean(self, scale: float, shape: float) -> float:
        """The mean duration when (cumulative hazard / scale)^shape is Exp(1)."""
        return float(scale) * float(special.gamma(1 + 1 / shape))


@dataclass(frozen=True)
class EstimatedWeibull(Baseline):
    """Weibull, with the shape estimated from each sample (Mosler & Haferkamp)."""

    @property
    def name(self) -> str:
        return "Weibull"

    @property
    def code(self) -> str:
        return '"weibull"'

    @property
    def estimates_shape(self) -> bool:
        return True


@dataclass(frozen=True)
class KnownWeibull(Baseline):
    shape: float

    @property
    def name(self) -> str:
        return "Rayleigh" if self.shape == 2 else f"Weibull (shape {self.shape:g})"

    @property
    def code(self) -> str:
        return f'"weibull:{self.shape!r}"'

    def cumulative_hazard(self, t: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return t**self.shape

    def durations(self, hazard: Floats) -> Floats:
        return hazard ** (1 / self.shape)

    def log_hazard_rate(self, t: Floats) -> Floats:
        return math.log(self.shape) + special.xlogy(self.shape - 1, t)

    def mean(self, scale: float, shape: float) -> float:
        return super().mean(scale ** (1 / self.shape), self.shape)


@dataclass(frozen=True)
class KnownDistribution(Baseline):
    """Any frozen continuous SciPy distribution."""

    distribution: Any = field(compare=False, repr=False)
    title: str
    source: str = field(compare=False)
    quantiles: tuple[float, ...]  # Tells apart two distributions that share a name.

    @property
    def name(self) -> str:
        return self.title

    @property
    def code(self) -> str:
        return self.source

    def cumulative_hazard(self, t: Floats) -> Floats:
        with np.errstate(all="ignore"):
            cdf = self.distribution.cdf(t)
            return np.where(cdf < 0.5, -np.log1p(-cdf), -self.distribution.logsf(t))

    def durations(self, hazard: Floats) -> Floats:
        times, early = np.empty_like(hazard), hazard < 0.7
        with np.errstate(all="ignore"):
            times[early] = self.distribution.ppf(-np.expm1(-hazard[early]))
            times[~early] = self.distribution.isf(np.exp(-hazard[~early]))
        remote = hazard > 700  # The survival itself underflows there, so bisect on its logarithm.
        if remote.any():
            low, high = np.full(remote.sum(), -690.0), np.full(remote.sum(), 690.0)
            for _ in range(55):
                middle = (low + high) / 2
                short = self.cumulative_hazard(np.exp(middle)) < hazard[remote]
                low, high = np.where(short, middle, low), np.where(short, high, middle)
            times[remote] = np.exp(low)
        return np.clip(times, 0, 1e300)

    def log_hazard_rate(self, t: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.distribution.logpdf(t) + self.cumulative_hazard(t)

    def mean(self, scale: float, shape: float) -> float:
        far = self.quantiles[-1] * np.array([1e10, 1e20])
        near_hazard, far_hazard = self.cumulative_hazard(far)
        if np.isfinite(far_hazard) and (far_hazard - near_hazard) / scale <= math.log(1e10):
            return math.inf  # The survival falls no faster than 1/t.
        nodes, weights = special.roots_laguerre(100)
        return float(weights @ self.durations(scale * nodes))


def _from_scipy(distribution: Any, title: str | None = None, source: str | None = None) -> Baseline:
    settings = [repr(float(value)) for value in distribution.args]
    settings += [f"{name}={float(value)!r}" for name, value in distribution.kwds.items()]
    call = f"{distribution.dist.name}({', '.join(settings)})"
    quantiles = distribution.ppf([0.01, 0.25, 0.5, 0.75, 0.99])
    if not np.isfinite(quantiles).all():
        raise InputError(f"The baseline {call} has invalid parameters.")
    if distribution.support()[0] < 0:
        raise InputError(f"The baseline {call} allows negative durations. Choose one that starts at 0 or later.")
    return KnownDistribution(distribution, title or call, source or f"scipy.stats.{call}", tuple(quantiles.tolist()))


def _gompertz(stats: Any, scale: float) -> Any:
    # SciPy's first parameter only multiplies the hazard, which the tests leave free. A small one keeps
    # the survival from underflowing.
    return stats.gompertz(1e-6, scale=scale)


# The log-logistic is taken as a Burr XII, whose far tail SciPy computes exactly; that of `fisk` it does not.
# name: (title, the parameters that follow the colon, the distribution)
FAMILIES: dict[str, tuple[str, tuple[str, ...], Callable[..., Any]]] = {
    "gompertz": ("Gompertz", ("scale",), _gompertz),
    "loglogistic": (
        "log-logistic",
        ("shape", "median"),
        lambda stats, c, median: stats.burr12(c, 1, scale=median),
    ),
    "lognormal": ("log-normal", ("sigma", "median"), lambda stats, s, median: stats.lognorm(s, scale=median)),
}
SPELLINGS = "exponential, weibull, weibull:SHAPE, rayleigh, " + ", ".join(
    f"{name}:{','.join(parameters).upper()}" for name, (_, parameters, _) in FAMILIES.items()
)
EXPONENTIAL = Baseline()
_PLAIN = {"exponential": EXPONENTIAL, "weibull": EstimatedWeibull(), "rayleigh": KnownWeibull(2.0)}


class FrozenDistribution(Protocol):
    """A continuous SciPy distribution with its parameters set, such as `scipy.stats.gamma(2)`."""

    def logpdf(self, x: Floats, /) -> Floats: ...
    def logsf(self, x: Floats, /) -> Floats: ...


BaselineLike = str | Baseline | FrozenDistribution


def as_baseline(baseline: BaselineLike) -> Baseline:
    """A baseline from its spelling (see `SPELLINGS`) or from a frozen SciPy distribution."""
    if isinstance(baseline, Baseline):
        return baseline
    if hasattr(baseline, "dist") and hasattr(baseline, "logpdf"):
        return _from_scipy(baseline)
    name, _, rest = str(baseline).strip().lower().partition(":")
    if name in _PLAIN and not rest:
        return _PLAIN[name]
    unknown = InputError(
        f"Unknown baseline {baseline!r}. Choose from {SPELLINGS}, or pass a frozen continuous SciPy distribution."
    )
    try:
        numbers = [float(part) for part in rest.split(",")]
    except ValueError:
        raise unknown from None
    if name == "weibull" and len(numbers) == 1:
        return KnownWeibull(positive_number("The Weibull shape", numbers[0]))
    if name not in FAMILIES or len(numbers) != len(FAMILIES[name][1]):
        raise unknown
    from scipy import stats  # Slow to import, and needed by these baselines alone.

    title, parameters, build = FAMILIES[name]
    described = ", ".join(
        f"{parameter} {positive_number(f'The {title} {parameter}', number):g}"
        for parameter, number in zip(parameters, numbers, strict=True)
    )
    return _from_scipy(build(stats, *numbers), f"{title} ({described})", f'"{name}:{",".join(map(repr, numbers))}"')
