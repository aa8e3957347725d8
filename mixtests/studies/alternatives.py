"""Whatever durations can be drawn from, as the alternative of a power study, with or without censoring."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from mixtests.arrays import Floats
from mixtests.data.sample import MAX_DURATIONS, MIN_DURATIONS
from mixtests.errors import InputError, positive_number, share, whole_number
from mixtests.fitting.fit import Fit
from mixtests.models.baselines import EXPONENTIAL, Baseline, BaselineLike, as_baseline
from mixtests.models.censoring import FixedCensoring
from mixtests.models.populations import ExponentialMixture, Population
from mixtests.procedures.functions import name_of
from mixtests.procedures.inputs.batch import standardise
from mixtests.simulation.grid import axis, grid_of
from mixtests.simulation.resampling import Fitted
from mixtests.simulation.scenario import Scenario, plain_scenario

_PILOT = 200_000  # Durations from which the end of the follow-up, and the nearest single population, are found.
_MOST_CENSORED = 0.99


class SciPyLaw(Protocol):
    def cdf(self, x: Any) -> Any: ...


AlternativeLike = Population | Fit | SciPyLaw | Callable[[int, np.random.Generator], Any]
Draw = Callable[[np.random.Generator, int, int], Any]  # Of a generator, a number of samples and their size.


@dataclass(frozen=True, eq=False)
class Source:
    """Equal only to itself, so that nothing is cached from one call to the next: a sampler may read a global."""

    label: str
    _draw: Draw
    mixture: ExponentialMixture | None = None  # If it is one. Those describe the baseline's hazards.

    def refuse(self, fault: str) -> InputError:
        return InputError(f"The alternative {self.label!r} {fault}")

    def draw(self, rng: np.random.Generator, rows: int, n: int) -> Floats:
        try:
            drawn = np.asarray(self._draw(rng, rows, n), float)
        except Exception as error:
            raise self.refuse(f"failed to give {n:,} durations, with {type(error).__name__}: {error}") from error
        if drawn.shape != (rows, n):
            raise self.refuse(f"must give an array of n = {n:,} durations, not one of shape {drawn.shape[1:]}.")
        if not (drawn > 0).all():
            raise self.refuse(f"gave the duration {drawn[~(drawn > 0)][0]:g}. Every duration must be above zero.")
        return drawn


def _scipy_label(law: Any) -> str:
    if not hasattr(law, "dist"):
        return str(getattr(law, "name", law))
    numbers = [*map(str, law.args), *(f"{name}={value}" for name, value in law.kwds.items())]
    return f"{law.dist.name}({', '.join(numbers)})"


def as_source(alternative: Any) -> Source:
    if isinstance(alternative, Population):
        mixture = alternative if isinstance(alternative, ExponentialMixture) else None
        return Source(alternative.label, alternative.draw, mixture)
    if isinstance(alternative, Fit):
        return Source(alternative.name, Fitted.population(alternative).draw)
    if hasattr(alternative, "rvs"):
        return Source(
            _scipy_label(alternative), lambda rng, rows, n: alternative.rvs(size=(n, rows), random_state=rng).T
        )
    if hasattr(alternative, "icdf"):  # SciPy's newer random variables.
        return Source(str(alternative), lambda rng, rows, n: alternative.icdf(rng.random((n, rows))).T)
    if callable(alternative):
        return Source(name_of(alternative), lambda rng, rows, n: [alternative(n, rng) for _ in range(rows)])
    raise InputError(
        "Alternatives are mixtures, a Truth, a fit, a SciPy law, or a function of n and a random generator. "
        f"The alternative {alternative!r:.60} is none of these."
    )


@dataclass(frozen=True)
class Observing:
    """How a study's samples are observed, and what one population is taken to be."""

    baseline: Baseline = EXPONENTIAL
    shape: float = 1.0
    censored: float = 0.0  # The share that is still running when the follow-up ends.
    follow_up: float | None = None

    @classmethod
    def of(
        cls, baseline: BaselineLike, shape: float = 1.0, censored: float = 0.0, follow_up: float | None = None
    ) -> "Observing":
        if (censored := share("The share censored", censored)) > _MOST_CENSORED:
            raise InputError(f"The share censored can be at most {_MOST_CENSORED:g}, not {censored:g}.")
        if follow_up is not None:
            follow_up = positive_number("follow_up", follow_up)
            if censored:
                raise InputError("Give either the share censored or the time follow_up, as each sets the other.")
        baseline, shape = as_baseline(baseline), positive_number("shape", shape)
        return cls(baseline, shape if baseline.estimates_shape else 1.0, censored, follow_up)

    @property
    def complete(self) -> bool:
        return not self.censored and self.follow_up is None

    def hazards(self, source: Source, rng: np.random.Generator, rows: int, n: int) -> Floats:
        """The source's durations on the baseline's clock."""
        drawn = source.draw(rng, rows, n)
        if self.complete and np.isinf(drawn).any():
            raise source.refuse("has units that never end. Give follow_up, the time at which watching stops.")
        return (drawn if source.mixture else self.baseline.cumulative_hazard(drawn)) ** (1 / self.shape)

    def _end(self, source: Source, pilot: Floats) -> float:
        if self.follow_up is not None:
            end = float(self.baseline.cumulative_hazard(np.array(self.follow_up)))
            if (pilot > end).mean() > _MOST_CENSORED:
                raise source.refuse(f"has hardly any ends by follow_up = {self.follow_up:g}. Choose a later time.")
            return end
        if not self.censored:
            return math.inf
        if math.isinf(end := float(np.quantile(pilot, 1 - self.censored, method="lower"))):
            raise source.refuse(f"has {np.isinf(pilot).mean():.0%} that never end. The share censored must be larger.")
        return end

    def null(self, n: int) -> Scenario:
        plain = plain_scenario(n, baseline=self.baseline, shape=self.shape)
        if not self.censored:
            return plain
        end = FixedCensoring((-math.log(self.censored)) ** (1 / self.shape))
        return Scenario(plain.n, baseline=plain.baseline, shape=plain.shape, censoring=end)

    def scenario(self, source: Source, n: int) -> Scenario:
        """Its null is the one population that a large sample would be fitted by, as in a test of real data."""
        if source.mixture and self.complete:
            return plain_scenario(n, source.mixture, self.baseline, self.shape)
        n = whole_number("n", n, MIN_DURATIONS, MAX_DURATIONS)
        clock = self.baseline if self.baseline.estimates_shape else EXPONENTIAL
        pilot = self.hazards(source, np.random.default_rng(0), math.ceil(_PILOT / n), n).reshape(1, -1)
        if pilot.min() == pilot.max():
            raise source.refuse(f"gives the one duration {pilot.min():g} every time.")
        end = self._end(source, pilot)
        fit = standardise(np.minimum(pilot, end), None if self.complete else pilot <= end, clock, None)
        shape, scale = float(fit.shape[0]), float(fit.scale[0])
        censoring = None if self.complete else FixedCensoring(end / scale)
        return Scenario(n, _Standardised(source, self, scale, shape), clock, shape, censoring=censoring)


@dataclass(frozen=True)
class _Standardised(Population):
    """A source in the units in which its nearest single population is the unit exponential."""

    source: Source
    observing: Observing
    scale: float
    shape: float

    @property
    def label(self) -> str:
        return self.source.label

    @property
    def mean(self) -> float:
        return self.source.mixture.mean / self.scale if self.source.mixture and self.shape == 1 else math.nan

    def draw(self, rng: np.random.Generator, rows: int, n: int) -> Floats:
        return np.ascontiguousarray((self.observing.hazards(self.source, rng, rows, n) / self.scale) ** self.shape)


def scenarios_of(
    alternatives: AlternativeLike | Iterable[AlternativeLike], n: int | Iterable[int], observing: Observing
) -> tuple[Sequence[Scenario], int]:
    """Every alternative at every n, and how many alternatives there are."""
    given: list[Any] = axis("alternatives", alternatives)
    if observing.complete and all(isinstance(each, ExponentialMixture) for each in given):
        return grid_of(given, n, observing.baseline, observing.shape)  # Made on demand, so of any size.
    sources = list(map(as_source, given))
    return [observing.scenario(source, size) for size in axis("n", n) for source in sources], len(sources)
