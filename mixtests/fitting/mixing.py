"""Mixtures of the baseline with any number of components: how well the best one fits, and how far it must spread.

The components lie on a fine grid of scales. With the scales held within a window, the weights are found by Wang's
(2007) constrained Newton method. `mixing_distribution` finds the same maximum without a grid, but takes no window.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special

from mixtests import waiting
from mixtests.arrays import Flags, Floats, Integers
from mixtests.fitting.fit import Fit
from mixtests.fitting.likelihood import Likelihood, log_terms
from mixtests.fitting.terms import EXACT, GAP, LOG, WEIGHT
from mixtests.models.families import gumbel_log_pdf, gumbel_log_sf

_STEP = math.log(2) / 8  # Between scales, in log cumulative hazard.
_MOST_SCALES, _MOST_ROWS, _BINS = 400, 5_000, 100
_FAR = 200  # In log chance.
_MOST_STEPS, _TOLERANCE = 200, 0.01  # The second is in log-likelihood.


def critical_value(ends: int) -> float:
    """For twice the loss in log-likelihood from a window. As the statistic's null law does, it grows with log log n.

    It is 6.8 at 200 ends and 7.4 at 1,000. `benchmarks/conclusions.py` measures the coverage that it gives.
    """
    return 3.5 + 2 * math.log(math.log(max(ends, 100)))


@dataclass(frozen=True, eq=False)
class _Grid:
    """Components of one shape, with the covariates' effects held."""

    locations: Floats  # Their log scales, ascending.
    step: float
    log_chances: Floats  # Of each column of the likelihood, under each component.
    counts: Floats  # Of each column. Truncation makes some negative.

    @cached_property
    def _chances(self) -> tuple[Floats, Floats]:
        """Over each column's highest, and the log of that."""
        highest = self.log_chances.max(axis=1)
        return np.exp(np.maximum(self.log_chances - highest[:, None], -2 * _FAR)), highest

    def _mixed(self, weights: Floats) -> tuple[Floats, Flags]:
        """Each column's log chance, and where that lies so far below its highest that only logs can hold it."""
        (chances, highest), used = self._chances, weights > 0
        mixed = np.log(chances @ weights)
        far = mixed < -_FAR
        mixed += highest
        mixed[far] = np.logaddexp.reduce(self.log_chances[far][:, used] + np.log(weights[used]), axis=1)
        return mixed, far

    def height(self, weights: Floats) -> float:
        return float(self._mixed(weights)[0] @ self.counts)

    def _newton_step(self, weights: Floats, window: slice) -> tuple[Floats, float]:
        """Better weights, and the most that any could gain, with the terms of truncation replaced by their tangent."""
        used, seen = weights > 0, self.counts > 0
        (chances, highest), (mixed, far), counts = self._chances, self._mixed(weights), self.counts[seen]

        def ratios_at(columns: Flags, components: Integers) -> Floats:
            return np.exp(np.minimum(self.log_chances[np.ix_(columns, components)] - mixed[columns, None], _FAR))

        inside, signed = np.arange(weights.size)[window], np.stack([self.counts * seen, self.counts * ~seen])
        sums = (signed * np.exp(np.where(far, -np.inf, highest - mixed))) @ chances[:, window]
        sums += signed[:, far] @ ratios_at(far, inside)
        exposed = (max(self.counts.sum(), 0) - sums[1]) / counts.sum() + 1e-200
        gradient = np.concatenate([[0], sums[0] / exposed, [0]])
        tried = used[window] | ((gradient[1:-1] > gradient[:-2]) & (gradient[1:-1] >= gradient[2:]))
        ratios = ratios_at(seen, inside[tried]) / exposed[tried]
        system = np.vstack([np.sqrt(counts / counts.sum())[:, None] * (ratios - 2), np.ones(tried.sum())])
        sizes = np.abs(system).max(axis=0)
        solution = optimize.nnls(system / sizes, np.append(0 * counts, 1), maxiter=10_000)[0] / sizes
        target = np.zeros(tried.size)
        target[tried] = solution / solution.sum()
        fractions = 0.5 ** np.arange(12)
        gains = np.log(np.maximum(1 + np.outer(fractions, ratios @ target[tried] - 1), 1e-300)) @ counts
        better = weights.copy()
        better[window] += fractions[gains.argmax()] * (target / exposed - weights[window])
        return better / better.sum(), float(gradient.max() - counts.sum())

    def maximum(self, start: Floats, first: int, last: int, goal: float | None = None) -> Floats:
        """The best weights from `first` to `last`. It stops as soon as it is plain whether they reach a `goal`."""
        weights = np.bincount(np.clip(np.arange(start.size), first, last), start, start.size).astype(float)
        concave, before = self.counts.min() >= 0, -math.inf
        for _ in range(_MOST_STEPS):
            waiting.checkpoint()
            height = self.height(weights)
            if height < before + _TOLERANCE / 100 or (goal is not None and height >= goal):
                break
            before, (weights, room) = height, self._newton_step(weights, slice(first, last + 1))
            if room < _TOLERANCE or (concave and goal is not None and height + room < goal):
                break
        return weights

    @cached_property
    def best(self) -> Floats:
        start = np.zeros(self.locations.size)
        start[:: max(start.size // 12, 1)] = start[-1] = 1
        return self.maximum(start / start.sum(), 0, start.size - 1)

    def windows(self, goal: float) -> Iterator[tuple[float, float]]:
        """Those windows within which a mixture reaches this log-likelihood, and none that is narrower does."""
        top = self.locations.size - 1

        def reaches(first: int, last: int) -> bool:
            return first <= last and self.height(self.maximum(self.best, first, last, goal)) >= goal

        if self.height(self.best) < goal:
            return
        latest = bisect_left(range(top + 1), True, key=lambda first: not reaches(first, top)) - 1
        earliest = bisect_left(range(top + 1), True, key=lambda last: reaches(0, last))
        last, narrowest = top, math.inf
        for first in range(latest, -1, -1):
            last = min(last, int(np.searchsorted(self.locations, self.locations[first] + narrowest)) - 1)
            if last < earliest:
                return
            if reaches(first, last):
                last = bisect_left(range(last), True, max(earliest, first), key=lambda end: reaches(first, end))
                narrowest = self.locations[last] - self.locations[first]
                yield self.locations[first], self.locations[last]


def _locations(fit: Fit) -> Floats:
    return fit.point[[leaf.own[0] for leaf in fit.structure.leaves]]


def _grid(likelihood: Likelihood, shape: float, effects: Floats, own: Floats) -> _Grid:
    table = likelihood.table
    logs, counts, ended = table[LOG] - effects @ likelihood.z, table[WEIGHT], table[EXACT] + table[GAP] > 0
    low, high = logs[ended & (counts > 0)].min() - 3 / shape, logs.max() + 1 / shape
    step = max(_STEP / shape, (high - low) / _MOST_SCALES)
    beyond = high + np.array([0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 9, 14]) / shape  # These hardly end within the follow-up.
    locations = np.unique(np.concatenate([np.arange(low, high, step), beyond, own]))
    standard = shape * (logs - locations[:, None])
    chances = log_terms(gumbel_log_sf, gumbel_log_pdf, standard, table[EXACT], shape * table[GAP])
    return _Grid(locations, step, np.ascontiguousarray((chances + math.log(shape) * table[EXACT]).T), counts)


@dataclass(frozen=True, eq=False)
class Mixing:
    """A shape and coefficients, if there are any, are tried along the line between those of two fits."""

    single: Fit  # One population of the baseline.
    finite: Fit  # Its best mixture with a few components.

    @cached_property
    def _grids(self) -> list[_Grid]:
        one, several, search = self.single, self.finite, self.finite.search
        likelihood = search.likelihood.condensed(_BINS, intervals=True)
        if likelihood.columns > 2 * _MOST_ROWS:  # Covariates. A part of the rows gives a bound that is only wider.
            rows = search.rows.take(slice(None, None, search.rows.low.size // _MOST_ROWS))
            likelihood = Likelihood.of([rows], search.clock, search.origin)
        free = one.premise.baseline.estimates_shape or one.time_effects.size
        return [
            _grid(
                likelihood,
                several.shapes[0] + along * (one.shapes[0] - several.shapes[0]),
                several.time_effects + along * (one.time_effects - several.time_effects),
                _locations(several),
            )
            for along in np.linspace(0, 1, 5 if free else 1)
        ]

    @cached_property
    def _top(self) -> float:
        return max(grid.height(grid.best) for grid in self._grids)

    @cached_property
    def log_likelihood(self) -> float:
        """The highest that any mixture of the baseline reaches."""
        grid, finite = self._grids[0], self.finite
        shares = special.softmax(np.array(finite.structure.log_weights(finite.point)))
        weights = np.bincount(np.searchsorted(grid.locations, _locations(finite)), shares, grid.locations.size).astype(
            float
        )
        return finite.log_likelihood + max(self._top - grid.height(weights), 0)

    @cached_property
    def ratio_at_least(self) -> float:
        """A 95% lower bound on the slowest median over the fastest. For any Weibull that is the ratio of the means."""
        sample, clock = self.single.premise.sample, self.finite.search.clock
        goal, least = self._top - critical_value(sample.n - sample.censored) / 2, math.inf
        for grid in self._grids:
            for first, last in grid.windows(goal):
                inside = np.clip([first + grid.step / 2, last - grid.step / 2], -690, 690)  # Rounded down.
                with np.errstate(all="ignore"):
                    fastest, slowest = clock.durations(math.log(2) * np.exp(inside))
                    least = min(least, slowest / fastest)
        return max(float(least), 1.0) if math.isfinite(least) else 1.0
