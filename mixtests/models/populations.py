"""What a population is, and the papers' mixtures of exponentials."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from plotly.graph_objects import Figure
from scipy import special

from mixtests import dispatch
from mixtests.arrays import Floats, as_times
from mixtests.errors import InputError, one_of, positive_number, share, whole_number

Seed = int | Sequence[int] | np.random.SeedSequence | np.random.BitGenerator | np.random.Generator | None


class Population:
    """Whatever durations can be drawn from. It is the key of its simulations, so equal ones must draw alike."""

    @property
    def mean(self) -> float:
        """NaN where it is not known."""
        return math.nan

    @property
    def label(self) -> str:
        raise NotImplementedError

    def draw(self, rng: np.random.Generator, rows: int, n: int) -> Floats:
        """Samples in rows."""
        raise NotImplementedError

    def sample(self, n: int, seed: Seed = None) -> Floats:
        """n durations. `seed` is anything that `numpy.random.default_rng` takes."""
        try:
            rng = np.random.default_rng(seed)
        except (TypeError, ValueError):
            raise InputError(f"seed must be a whole number of 0 or more, or a NumPy generator, not {seed!r}.") from None
        return self.draw(rng, 1, whole_number("n", n, 1))[0]


class ExponentialMixture(Population):
    """Exponential durations whose mean varies from one unit to the next."""

    def pdf(self, x: ArrayLike) -> Floats:
        raise NotImplementedError

    def unit_means(self, uniforms: Floats) -> Floats:
        """Each unit's own mean, from one uniform number a unit. The last axis runs along a sample."""
        raise NotImplementedError

    def draw(self, rng: np.random.Generator, rows: int, n: int) -> Floats:
        """Equal generators give every population and every n the same random numbers."""
        numbers = rng.random((n, 2, rows))
        exponentials = -np.log(np.maximum(numbers[:, 0].T, 1e-300))
        return np.ascontiguousarray(exponentials * self.unit_means(numbers[:, 1].T))


def _numbers(name: str, values: Iterable[float]) -> tuple[float, ...]:
    try:
        return tuple(float(value) for value in values)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list of numbers, not {values!r}.") from None


@dataclass(frozen=True, init=False)
class Mixture(ExponentialMixture):
    """A finite mixture of exponentials. A single component is one homogeneous population.

    Parameters
    ----------
    means : sequence of float
        Each component's mean.
    weights : sequence of float
        Each component's share. They add up to 1.

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model.

    Examples
    --------
    >>> import mixtests
    >>> mixture = mixtests.Mixture(means=[1, 5], weights=[0.75, 0.25])
    >>> mixture.mean, mixture == mixtests.Mixture.two(0.25, 5), mixture.sample(200, seed=0).shape
    (2.0, True, (200,))
    """

    means: tuple[float, ...]
    weights: tuple[float, ...]

    def __init__(self, means: Iterable[float], weights: Iterable[float]) -> None:
        means, weights = _numbers("means", means), _numbers("weights", weights)
        if not means or len(means) != len(weights):
            raise InputError(f"Give one weight for each mean: there are {len(means)} means and {len(weights)} weights.")
        for mean in means:
            positive_number("Each mean", mean)
        if not all(weight >= 0 for weight in weights):
            raise InputError(f"Weights must be zero or more, not {list(weights)}.")
        if not math.isclose(sum(weights), 1, abs_tol=1e-6):
            raise InputError(f"The weights must add up to 1, not {sum(weights):g}.")
        object.__setattr__(self, "means", means)
        object.__setattr__(self, "weights", weights)

    @classmethod
    def two(cls, epsilon: float, v: float) -> "Mixture":
        """(1 − ε)·Exp(mean 1) + ε·Exp(mean v)."""
        epsilon, v = share("The share ε (epsilon)", epsilon), positive_number("v", v)
        return cls([1, v], [round(1 - epsilon, 12), epsilon])

    @classmethod
    def three(cls, epsilon1: float, epsilon2: float, v: float) -> "Mixture":
        """Means 1/v, 1 and v with weights ε₁, ε₂ and the rest."""
        rest = round(1 - share("epsilon1", epsilon1) - share("epsilon2", epsilon2), 12)
        if rest < 0:
            raise InputError(f"The first two shares add up to {epsilon1 + epsilon2:g}. Keep epsilon1 + epsilon2 ≤ 1.")
        return cls([1 / positive_number("v", v), 1, v], [epsilon1, epsilon2, rest + 0.0])

    @property
    def mean(self) -> float:
        return float(np.dot(self.means, self.weights))

    @property
    def label(self) -> str:
        return " + ".join(f"{w:.3g}·Exp({m:.3g})" for m, w in zip(self.means, self.weights, strict=True))

    def unit_means(self, uniforms: Floats) -> Floats:
        means = np.full(uniforms.shape, self.means[0])
        for bound, mean in zip(np.cumsum(self.weights), self.means[1:], strict=False):
            means = np.where(uniforms >= bound, mean, means)
        return means

    def _log_survivors(self, x: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.weights) - np.maximum(as_times("x", x), 0)[..., None] / self.means

    def sf(self, x: ArrayLike) -> Floats:
        """The survival at times `x`."""
        return np.exp(self._log_survivors(x)).sum(axis=-1)

    def cdf(self, x: ArrayLike) -> Floats:
        """The share that has ended by times `x`."""
        return 1 - self.sf(x)

    def pdf(self, x: ArrayLike) -> Floats:
        """The density at times `x`."""
        return (np.exp(self._log_survivors(x)) / self.means).sum(axis=-1) * (np.asarray(x) >= 0)

    def survivor_shares(self, x: ArrayLike) -> Floats:
        """Each component's share of those who last beyond x, along a new last axis."""
        return special.softmax(self._log_survivors(x), axis=-1)

    def hazard(self, x: ArrayLike) -> Floats:
        """The hazard at times `x`."""
        return (self.survivor_shares(x) / self.means).sum(axis=-1) * (np.asarray(x) >= 0)

    def plot(self, kind: str = "density") -> Figure:
        """Its "density", "survival" or "hazard"."""
        return dispatch.figure(self, kind)


HOMOGENEOUS = Mixture([1], [1])

CONTINUOUS_KINDS = {
    "uniform": "Means uniform on [0, 1]",
    "reciprocal-uniform": "Rates uniform on [0, 1]",
    "exponential": "Means exponential with mean 1",
}


@dataclass(frozen=True)
class ContinuousMixture(ExponentialMixture):
    """Exponentials whose mean varies smoothly from unit to unit.

    Parameters
    ----------
    kind : str
        "uniform" (means uniform on [0, 1]), "reciprocal-uniform" (rates are) or "exponential" (means are).

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model, Figure 7.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.ContinuousMixture("uniform").mean
    0.5
    """

    kind: str

    def __post_init__(self) -> None:
        one_of("kind of continuous mixture", self.kind, CONTINUOUS_KINDS)

    @property
    def mean(self) -> float:
        return {"uniform": 0.5, "reciprocal-uniform": math.inf, "exponential": 1.0}[self.kind]

    @property
    def label(self) -> str:
        return CONTINUOUS_KINDS[self.kind]

    def unit_means(self, uniforms: Floats) -> Floats:
        positive = np.maximum(uniforms, 1e-17)
        if self.kind == "exponential":
            return -np.log(positive)
        return positive if self.kind == "uniform" else 1 / positive

    def pdf(self, x: ArrayLike) -> Floats:
        """The density at times `x`."""
        at = np.maximum(as_times("x", x), 1e-100)
        if self.kind == "exponential":
            return 2 * special.k0(2 * np.sqrt(at))
        return special.exp1(at) if self.kind == "uniform" else special.gammainc(2, at) / at**2


@dataclass(frozen=True)
class Subpopulations(ExponentialMixture):
    """Two groups of fixed sizes, where a mixture would draw the sizes at random.

    Parameters
    ----------
    first : int
        How many units have mean 1.
    n : int
        How many there are in all.
    v : float
        The mean of the others.

    References
    ----------
    Stehlík & Wagner (2009), Exact likelihood ratio testing for homogeneity of the exponential distribution, §3.5.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.Subpopulations(first=5, n=20, v=3).label
    '5 of mean 1 and 15 of mean 3'
    """

    first: int
    n: int
    v: float

    def __post_init__(self) -> None:
        whole_number("The first subpopulation's size", self.first, 0, whole_number("n", self.n, 1))
        positive_number("v", self.v)

    @property
    def mean(self) -> float:
        return self._pooled().mean

    @property
    def label(self) -> str:
        return f"{self.first} of mean 1 and {self.n - self.first} of mean {self.v:.3g}"

    def _pooled(self) -> Mixture:
        return Mixture.two(1 - self.first / self.n, self.v)

    def pdf(self, x: ArrayLike) -> Floats:
        """The density at times `x`."""
        return self._pooled().pdf(x)

    def unit_means(self, uniforms: Floats) -> Floats:
        if uniforms.shape[-1] != self.n:
            raise InputError(f"These subpopulations hold {self.n} units in all, but n is {uniforms.shape[-1]}.")
        return np.broadcast_to(np.where(np.arange(self.n) < self.first, 1.0, self.v), uniforms.shape)
