"""When the observation of each unit stops."""

import hashlib
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from mixtests.arrays import Flags, Floats


class Censoring(Protocol):
    def draw(self, rng: np.random.Generator, rows: int, n: int) -> Floats: ...


@dataclass(frozen=True)
class FixedCensoring:
    """Every unit is followed for the same time."""

    time: float

    def draw(self, rng: np.random.Generator, rows: int, n: int) -> Floats:
        return np.full((rows, n), self.time)


@dataclass(frozen=True)
class RandomCensoring:
    """Follow-up times are exponential."""

    mean: float

    def draw(self, rng: np.random.Generator, rows: int, n: int) -> Floats:
        return self.mean * rng.standard_exponential((rows, n))


def kaplan_meier(times: Floats, ended: Flags) -> Floats:
    """The survival just after each of the sorted times, ties taken one by one in the order given."""
    return np.cumprod(1 - ended / np.arange(times.size, 0, -1), dtype=float)


@dataclass(frozen=True)
class ObservedCensoring:
    """A sample's own censoring pattern, for the conditional bootstrap.

    A censored unit keeps its censoring time. A unit that ended draws one from the Kaplan–Meier estimate
    of the censoring law, given that it was followed for at least its duration.
    """

    digest: str
    times: Floats = field(compare=False, repr=False)
    ended: Flags = field(compare=False, repr=False)

    @classmethod
    def of(cls, times: Floats, ended: Flags) -> "ObservedCensoring":
        order = np.lexsort((~ended, times))
        times, ended = times[order], ended[order]
        return cls(hashlib.sha256(times.tobytes() + ended.tobytes()).hexdigest(), times, ended)

    def draw(self, rng: np.random.Generator, rows: int, n: int) -> Floats:
        followed = kaplan_meier(self.times, ~self.ended)
        stops, first = np.unique(self.times[~self.ended][::-1], return_index=True)
        levels = followed[~self.ended][::-1][first]
        targets = followed[self.ended, None] * rng.random((int(self.ended.sum()), rows))
        limits = np.tile(self.times, (rows, 1))
        # What the estimate leaves beyond the last censoring time is never censored.
        limits[:, self.ended] = np.append(stops, np.inf)[np.searchsorted(-levels, -targets)].T
        return limits
