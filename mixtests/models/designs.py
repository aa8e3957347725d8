"""How a sample with truncation, inspections or covariates was observed, so that others can be observed alike."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from mixtests.arrays import Floats
from mixtests.models.baselines import Baseline
from mixtests.models.censoring import Censoring
from mixtests.models.inspections import Classes, Inspections
from mixtests.models.populations import Mixture
from mixtests.models.rows import Rows


class Drawn(Protocol):
    """The durations of a population, before they are observed."""

    def outlasting(self, t: Floats, entry: Floats) -> Floats: ...
    def draw_within(self, rng: np.random.Generator, rows: int, entry: Floats, z: Floats, seen_by: Floats) -> Floats: ...


@dataclass(frozen=True)
class Lifetimes:
    """A unit of mean m ends when (H₀(t)/scale)^shape · exp(z′effects) reaches m times a unit exponential.

    This is the closed form of `Fitted` for components of a baseline, which the tests' many samples need.
    The population's weights are those among units whose baseline hazard H₀ has reached `origin`.
    """

    population: Mixture
    baseline: Baseline
    shape: float
    scale: float
    effects: tuple[float, ...]
    origin: float

    def _hazard(self, t: Floats) -> Floats:
        with np.errstate(over="ignore"):
            beyond = np.maximum(self.baseline.cumulative_hazard(t) - self.origin, 0)
            return np.minimum((beyond / self.scale) ** self.shape, 1e200)

    def _shares(self, hazard: Floats) -> Floats:
        return self.population.survivor_shares(hazard)

    def outlasting(self, t: Floats, entry: Floats) -> Floats:
        """The chance of lasting beyond t, given the entry."""
        start = self._hazard(entry)
        further = np.maximum(self._hazard(t) - start, 0)[..., None] / self.population.means
        return (self._shares(start) * np.exp(-further)).sum(axis=-1)

    def draw_within(self, rng: np.random.Generator, rows: int, entry: Floats, z: Floats, seen_by: Floats) -> Floats:
        """Of units that outlast their entry and end by their limit."""
        risk, limited = np.exp(z @ np.array(self.effects)), seen_by < np.inf
        start, further = risk * self._hazard(entry), rng.standard_exponential((rows, entry.size))
        means, shares = np.array(self.population.means), self._shares(start)
        room = risk[limited] * self._hazard(seen_by[limited]) - start[limited]
        in_time = np.maximum(-np.expm1(-room[:, None] / means), 1e-200)  # Each component's chance to be seen.
        shares[limited] *= in_time / (shares[limited] * in_time).sum(axis=1, keepdims=True)
        component = np.zeros(further.shape, int)
        if means.size > 1:
            component = (rng.random((rows, entry.size, 1)) >= shares.cumsum(axis=1)[:, :-1]).sum(axis=2)
        own = in_time[np.arange(room.size), component[:, limited]]
        further[:, limited] = -np.log1p(own * np.expm1(-further[:, limited]))
        further *= means[component]
        with np.errstate(over="ignore"):
            scaled = np.clip(((start + further) / risk) ** (1 / self.shape), 1e-100, 1e100)
        return np.clip(self.baseline.durations(self.origin + self.scale * scaled), entry * (1 + 1e-15), seen_by)


@dataclass(frozen=True)
class Design:
    digest: str  # Of the rows that it was read from. It stands for all the arrays.
    censored: bool
    units: int
    entry: Floats = field(compare=False, repr=False)
    seen_by: Floats = field(compare=False, repr=False)
    z: Floats = field(compare=False, repr=False)
    inspections: Inspections | None = field(compare=False, repr=False)

    def draw(self, rng: np.random.Generator, rows: int, lifetimes: Drawn) -> Rows:
        raise NotImplementedError


@dataclass(frozen=True)
class UnitByUnit(Design):
    """Each unit keeps its entry, its limit, its covariates and its inspections."""

    follow_up: Censoring | None = field(compare=False, repr=False)
    follow_up_from: Floats = field(compare=False, repr=False)  # The time from which each unit's follow-up counts.
    stops_at_inspections: bool = field(compare=False, repr=False)

    def draw(self, rng: np.random.Generator, rows: int, lifetimes: Drawn) -> Rows:
        low = high = times = lifetimes.draw_within(rng, rows, self.entry, self.z, self.seen_by)
        limits = np.full_like(times, np.inf)
        if self.follow_up:
            limits = self.follow_up_from + self.follow_up.draw(rng, rows, self.units)
        if self.stops_at_inspections and isinstance(self.inspections, Classes):
            limits = self.inspections.last_before(limits)
        limits[:, self.seen_by < np.inf] = np.inf  # Such a unit is in the sample only because its end was seen.
        if self.inspections:
            low, high = self.inspections.bracket(rng, times, limits)
        ended = times <= limits
        low = np.maximum(np.where(ended, low, limits), self.entry)
        high = np.where(ended, np.minimum(high, self.seen_by), np.inf)
        return Rows(low, high, self.entry, np.ones(self.units), self.z, self.seen_by)


@dataclass(frozen=True)
class Tally(Design):
    """Many units and few possible rows, so that only the counts are drawn.

    Arrays are (stratum, outcome). An outcome is recorded as (`low`, `high`], and happens to the share `followed` of
    the units whose end lies in (`start`, `stop`].
    """

    members: Floats = field(compare=False, repr=False)
    low: Floats = field(compare=False, repr=False)
    high: Floats = field(compare=False, repr=False)
    start: Floats = field(compare=False, repr=False)
    stop: Floats = field(compare=False, repr=False)
    followed: Floats = field(compare=False, repr=False)

    def draw(self, rng: np.random.Generator, rows: int, lifetimes: Drawn) -> Rows:
        entry = self.entry.reshape(self.low.shape)
        inside = lifetimes.outlasting(self.start, entry) - lifetimes.outlasting(self.stop, entry) * (self.stop < np.inf)
        chances = self.followed * np.maximum(inside, 0) + 1e-300
        chances /= chances.sum(axis=1, keepdims=True)
        counts = rng.multinomial(self.members.astype(np.int64), chances, (rows, len(chances))).reshape(rows, -1)
        low, high = (np.tile(bound.ravel(), (rows, 1)) for bound in (self.low, self.high))
        return Rows(low, high, self.entry, counts.astype(float), self.z, self.seen_by)
