"""Ways of observing durations, for the size benchmark. Each draws one population, or a mixture for the power."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import mixtests
from mixtests.models.rounding import Rounding

MIXTURE = (0.5, 5.0)  # The share of the slow group, and the ratio of the hazards.
WEIBULL_MIXTURE = (0.5, 15.0)  # An estimated shape absorbs the milder one.


def means(rng: np.random.Generator, n: int, mixed: bool, shape: float | None) -> np.ndarray:
    share, ratio = WEIBULL_MIXTURE if shape else MIXTURE
    return np.where(rng.random(n) < share, ratio, 1) / (1 - share + share * ratio) if mixed else np.ones(n)


@dataclass(frozen=True)
class Recorded:
    """Rounded or censored values."""

    n: int
    step: float = 0  # Of the mean.
    rule: str = "up"
    inferred: bool = False
    censoring: str = ""
    share: float = 0
    shape: float | None = None
    scale: float = 1.0

    def __str__(self) -> str:
        parts = [f"Weibull {self.shape:g}, scale {self.scale:g}"] if self.shape else []
        if self.step:
            parts.append(f"step {self.step:g} {self.rule}, {'inferred' if self.inferred else 'given'}")
        if self.censoring:
            parts.append(f"{self.censoring} censoring {self.share:.0%}")
        return "; ".join(parts)

    def draw(self, rng: np.random.Generator, mixed: bool = False) -> dict:
        shape = self.shape or 1.0
        hazards, limits = (
            rng.standard_exponential(self.n) * means(rng, self.n, mixed, self.shape),
            np.full(self.n, np.inf),
        )
        if self.censoring == "fixed":
            limits[:] = -math.log(self.share)
        elif self.censoring == "random":
            limits = rng.exponential(1 / self.share - 1, self.n)
        durations = self.scale * np.minimum(hazards, limits) ** (1 / shape)
        step = self.step * self.scale * math.gamma(1 + 1 / shape)
        given = {} if self.inferred or not step else {"resolution": step, "rounding": self.rule}
        return {
            "durations": Rounding(step, self.rule).record(durations) if step else durations,
            "events": hazards <= limits,
            "baseline": "weibull" if self.shape else "exponential",
            **given,
        }


def _late_entry(rng: np.random.Generator, times: np.ndarray, n: int) -> mixtests.Sample:
    entry = rng.uniform(0, 0.8, times.size)
    seen = np.flatnonzero(times > entry)[:n]
    times, entry = times[seen], entry[seen]
    limits = entry + rng.uniform(0.3, 3, n)
    return mixtests.as_sample(np.minimum(times, limits), times <= limits, entry=entry)


def _dead_time(rng: np.random.Generator, times: np.ndarray, n: int) -> mixtests.Sample:
    return mixtests.as_sample(times[times > 0.2][:n], entry=0.2)


def _between(edges: np.ndarray, times: np.ndarray) -> mixtests.Sample:
    """`edges` has a row a unit, from 0 to infinity."""
    after = (edges < times[:, None]).sum(axis=1, keepdims=True)
    low, high = (np.take_along_axis(edges, after + step, axis=1)[:, 0] for step in (-1, 0))
    return mixtests.as_sample(low, upper=high)


def _shared(rng: np.random.Generator, times: np.ndarray, n: int) -> mixtests.Sample:
    return _between(np.tile([0, 0.1, 0.25, 0.45, 0.7, 1, 1.4, 2, np.inf], (n, 1)), times[:n])


def _individual(rng: np.random.Generator, times: np.ndarray, n: int) -> mixtests.Sample:
    visits = rng.uniform(0.1, 0.5, (n, 8)).cumsum(axis=1)
    return _between(np.column_stack([np.zeros(n), visits, np.full(n, np.inf)]), times[:n])


def _current_status(rng: np.random.Generator, times: np.ndarray, n: int) -> mixtests.Sample:
    return _between(np.column_stack([np.zeros(n), rng.uniform(0.05, 2.5, n), np.full(n, np.inf)]), times[:n])


def _classes(rng: np.random.Generator, times: np.ndarray, n: int) -> mixtests.Sample:
    edges = np.append(np.arange(0, 3.1, 0.3), np.inf)
    return mixtests.as_sample(edges[:-1], upper=edges[1:], counts=np.histogram(times[:n], edges)[0])


def _two_steps(rng: np.random.Generator, times: np.ndarray, n: int) -> mixtests.Sample:
    days = 60 * times[:n]
    return mixtests.as_sample(np.where(days <= 30, np.ceil(days), 30 * np.ceil(days / 30)))


SCHEMES = {
    "late entry with censoring": _late_entry,
    "common dead time": _dead_time,
    "shared inspections": _shared,
    "individual inspections": _individual,
    "current status": _current_status,
    "frequency classes": _classes,
    "days early, months later": _two_steps,
}


@dataclass(frozen=True)
class Inspected:
    """Late entry, or ends in intervals."""

    n: int
    scheme: str
    shape: float | None = None

    def __str__(self) -> str:
        return self.scheme + (f"; Weibull {self.shape:g}" if self.shape else "")

    def draw(self, rng: np.random.Generator, mixed: bool = False) -> dict:
        times = rng.exponential(means(rng, 5 * self.n, mixed, self.shape)) ** (1 / (self.shape or 1))
        sample = SCHEMES[self.scheme](rng, times, self.n)
        return {"durations": sample, "baseline": "weibull" if self.shape else "exponential"}


@dataclass(frozen=True)
class Truncated:
    """Units that are seen only if they end by a limit."""

    n: int
    limits: str  # "common", "own" or "some", where the other half is censored.
    step: float = 0
    rule: str = "up"
    shape: float | None = None
    late: bool = False
    longest: float = 3.0
    inferred: bool = field(default=True, repr=False)  # The rule. The samples are the same either way.

    def __str__(self) -> str:
        kinds = {"common": "a common limit of", "own": "own limits up to", "some": "half censored, half limits up to"}
        rounding = f"step {self.step:g} {self.rule}, {'inferred' if self.inferred else 'given'}"
        parts = [f"{kinds[self.limits]} {self.longest:g}", self.step and rounding]
        return "; ".join(filter(None, [*parts, "late entry" * self.late, self.shape and f"Weibull {self.shape:g}"]))

    def draw(self, rng: np.random.Generator, mixed: bool = False) -> dict:
        size = 6 * self.n
        times = rng.exponential(means(rng, size, mixed, self.shape)) ** (1 / (self.shape or 1))
        limits = self.longest * (np.ones(size) if self.limits == "common" else rng.uniform(0.2, 1, size))
        entry = rng.uniform(0, 0.4, size) * self.late
        free = (rng.random(size) < 0.5) & (self.limits == "some")
        if self.step:
            limits = self.step * np.ceil(limits / self.step)
        seen = np.flatnonzero((times > entry) & (free | (times <= limits)))[: self.n]
        times, limits, entry, free = times[seen], limits[seen], entry[seen], free[seen]
        recorded = np.minimum(Rounding(self.step, self.rule).record(times) if self.step else times, limits)
        sample = mixtests.as_sample(recorded, times <= limits, entry=entry, seen_by=np.where(free, np.inf, limits))
        rule = "auto" if self.inferred else self.rule
        return {"durations": sample, "baseline": "weibull" if self.shape else "exponential", "rounding": rule}


@dataclass(frozen=True)
class Regression:
    n: int
    covariates: int
    censored: bool = False
    shape: float | None = None
    rare: bool = False  # One of the covariates is a category with four members.

    def __str__(self) -> str:
        parts = [f"{self.covariates} covariate{'s' * (self.covariates > 1)}", "one a rare category" * self.rare]
        return "; ".join(filter(None, [*parts, "censored" * self.censored, self.shape and f"Weibull {self.shape:g}"]))

    def draw(self, rng: np.random.Generator, mixed: bool = False) -> dict:
        z = rng.standard_normal((self.n, self.covariates))
        if self.rare:
            z[:, -1] = np.arange(self.n) < 4
        hazards = rng.exponential(means(rng, self.n, mixed, self.shape)) * np.exp(
            z.sum(axis=1) * 0.7 / math.sqrt(self.covariates)
        )
        limits = rng.uniform(0, 4, self.n) if self.censored else np.full(self.n, np.inf)
        limits[0] = np.inf  # A category with no end is refused.
        times = np.minimum(hazards, limits) ** (1 / (self.shape or 1))
        sample = mixtests.as_sample(times, hazards <= limits, covariates=pd.DataFrame(z).add_prefix("z"))
        return {"durations": sample, "baseline": "weibull" if self.shape else "exponential"}
