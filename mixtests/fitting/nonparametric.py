"""The survival curve without a model: Kaplan–Meier with late entry, Turnbull's for intervals or limits."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.models.rows import Rows

_MOST_BOUNDS = 600  # Overlapping intervals with more different bounds are moved to the nearest of this many.
_MOST_BOUNDS_WITH_LIMITS, _ROWS_KEPT_WITH_LIMITS = 200, 20_000
_MOST_STEPS, _SETTLED = 3_000, 1e-7
_RESAMPLES, _RESAMPLE_STEPS, _RESAMPLE_BUDGET = 80, 150, 200


@dataclass(frozen=True, eq=False)
class _Spans:
    """Rows by the places that they touch: at risk from `enters`, and ending at one from `first` to before `after`."""

    enters: Integers
    first: Integers
    after: Integers  # Equal to `first` for a unit still running.
    counts: Floats
    places: int

    def _from(self, position: Integers, amounts: Floats) -> Floats:
        return np.bincount(position, amounts, self.places + 1).cumsum()[:-1]

    def tally(self, hazards: Floats, counts: Floats) -> tuple[Floats, Floats]:
        """The expected ends and units at risk at each place: the E-step."""
        survival = np.append(1, np.cumprod(1 - np.clip(hazards, 1e-12, 1 - 1e-9)))
        lone = self.after == self.first + 1
        inside = np.maximum(survival[self.first] - survival[self.after], 1e-300)
        density = np.where(self.after > self.first + 1, counts / inside, 0)
        ends = np.maximum(self._from(self.first, density) - self._from(self.after, density), 0) * -np.diff(survival)
        ends += np.bincount(self.first[lone], counts[lone], self.places)
        left = self._from(self.first, counts * (self.after == self.first)) + ends.cumsum() - ends
        return ends, np.maximum(self._from(self.enters, counts) - left, np.maximum(ends, 1e-300))

    def iterate(self, hazards: Floats, counts: Floats, steps: int) -> tuple[Floats, Floats]:
        for _ in range(steps):
            ends, at_risk = self.tally(hazards, counts)
            hazards, before = ends / at_risk, hazards
            if not self.overlap or np.abs(np.cumprod(1 - hazards) - np.cumprod(1 - before)).max() < _SETTLED:
                break
        return ends, at_risk

    @cached_property
    def overlap(self) -> bool:
        return bool((self.after > self.first + 1).any())


@dataclass(frozen=True, eq=False)
class _LimitedSpans(_Spans):
    """With right truncation: a row could be seen only at the places from `enters` to before `closes`.

    One more place, after the others, holds what outlasts them all.
    """

    closes: Integers

    def _over(self, first: Integers, after: Integers, counts: Floats, masses: Floats) -> Floats:
        """At each place, the sum of count/chance over the spans that hold it."""
        below = np.append(0, masses.cumsum())
        amounts = counts / np.maximum(below[after] - below[first], 1e-14)
        steps = np.bincount(first, amounts, self.places + 2) - np.bincount(after, amounts, self.places + 2)
        return np.maximum(steps.cumsum()[:-1], 0)

    def tally(self, hazards: Floats, counts: Floats) -> tuple[Floats, Floats]:
        """Efron & Petrosian's step: a place's mass is its ends over its chance to be seen. The hazards follow."""
        running = self.after == self.first
        masses = -np.diff(np.append(1, np.cumprod(1 - np.clip(hazards, 1e-12, 1 - 1e-9))), append=0)
        ends = masses * self._over(self.first, self.after, counts * ~running, masses)
        later = masses * self._over(self.first, self.closes, counts * running, masses)
        masses = (ends + later) / np.maximum(self._over(self.enters, self.closes, counts, masses), 1e-9)
        hazards = masses / np.maximum(masses[::-1].cumsum()[::-1], 1e-300)
        ends = np.maximum(ends[:-1], 1e-100)
        return ends, ends / np.maximum(hazards[:-1], 1e-100)

    @cached_property
    def overlap(self) -> bool:
        return True


@dataclass(frozen=True, eq=False)
class SurvivalEstimate:
    """Among units that outlast `start` and end by `end`.

    Ends fall in the places (`left`, `right`], which are points for exact ends.
    """

    start: float
    left: Floats
    right: Floats
    ends: Floats
    at_risk: Floats
    spans: _Spans
    end: float = np.inf

    @property
    def name(self) -> str:
        if (self.right > self.left).any():
            return "Turnbull"
        return "Efron–Petrosian" if isinstance(self.spans, _LimitedSpans) else "Kaplan–Meier"

    @cached_property
    def after(self) -> Floats:
        """The share still running after each place."""
        return np.cumprod(np.maximum(1 - self.ends / self.at_risk, 0), dtype=float)

    @property
    def before(self) -> Floats:
        return np.concatenate([np.ones(1), self.after[:-1]])

    def sf(self, t: Floats) -> Floats:
        """With the ends in an interval spread evenly over it."""
        times = np.column_stack([self.left * (1 - 1e-12), self.right]).ravel()
        return np.interp(t, np.maximum.accumulate(times), np.column_stack([self.before, self.after]).ravel())

    @cached_property
    def band(self) -> tuple[Floats, Floats]:
        """Pointwise 95% limits for `after`: Greenwood's on the log-log scale, or resampled where it is iterated."""
        if self.spans.overlap:
            rng, hazards = np.random.default_rng(0), (self.ends + 0.01) / (self.at_risk + 0.02)
            steps = max(20, _RESAMPLE_STEPS * _RESAMPLE_BUDGET // max(self.spans.counts.size, _RESAMPLE_BUDGET))
            tallies = [self.spans.iterate(hazards, rng.gamma(self.spans.counts), steps) for _ in range(_RESAMPLES)]
            low, high = np.quantile(
                [np.cumprod(1 - ends / at_risk) for ends, at_risk in tallies], [0.025, 0.975], axis=0
            )
            return np.minimum(low, self.after), np.maximum(high, self.after)
        variance = np.cumsum(self.ends / self.at_risk / np.maximum(self.at_risk - self.ends, 0.5))
        hazard = -np.log(np.clip(self.after, 1e-300, 1 - 1e-15))
        spread = np.exp(np.minimum(1.96 * np.sqrt(variance) / hazard, 50))
        return np.exp(-hazard * spread), np.exp(-hazard / spread)


def _with_times(rows: Rows, moved: Callable[[Floats], Floats]) -> Rows:
    low, high, entry, seen_by = map(moved, (rows.low, rows.high, rows.entry, rows.seen_by))
    return replace(rows, low=low, high=high, entry=entry, seen_by=seen_by).merged()


def _up_to_enough(rows: Rows) -> tuple[Rows, float]:
    """An end that only a few units could have shown would take much of the mass. So stop while there are enough."""
    order = np.argsort(-rows.seen_by)
    end = float(rows.seen_by[order][np.searchsorted(rows.counts[order].cumsum(), rows.units**0.5)])
    kept = (rows.high <= end) & (rows.entry < end)
    if not (kept & rows.ended).any():
        return rows, float(rows.seen_by.max())
    return replace(rows, seen_by=np.minimum(rows.seen_by, end)).take(kept), end


def _on_few_bounds(rows: Rows, most: int = _MOST_BOUNDS) -> Rows:
    bounds = np.unique(
        np.concatenate([rows.low, rows.high[rows.ended], rows.entry, rows.seen_by[rows.seen_by < np.inf]])
    )
    if bounds.size <= most:
        return rows
    grid = bounds[np.linspace(0, bounds.size - 1, most).astype(int)]

    def nearest(times: Floats) -> Floats:
        return np.where(times < np.inf, grid[np.searchsorted((grid[1:] + grid[:-1]) / 2, times)], times)

    return _with_times(rows, nearest)


def _in_twelve_digits(times: Floats) -> Floats:
    """Cells computed from a rounding step meet only up to their last digits."""
    mantissa, power = np.frexp(times)
    return np.ldexp(np.round(mantissa, 12), power)


def survival_estimate(rows: Rows, steps: int = _MOST_STEPS) -> SurvivalEstimate:
    # While only a few have entered, one end would halve the curve for good. So start once there are enough.
    order = np.argsort(rows.entry)
    start = float(rows.entry[order][np.searchsorted(rows.counts[order].cumsum(), min(rows.units**0.5, rows.units))])
    kept = (rows.low >= start) & (rows.counts > 0)
    if not (kept & rows.ended).any():
        start, kept = float(rows.entry.min()), rows.counts > 0
    rows = replace(rows, entry=np.maximum(rows.entry, start), z=rows.z[:, :0]).take(kept)
    rows, end = _up_to_enough(rows) if rows.truncated else (rows, np.inf)
    if rows.truncated and rows.low.size > _ROWS_KEPT_WITH_LIMITS:
        rows = _on_few_bounds(rows, _MOST_BOUNDS_WITH_LIMITS)
    if rows.bracketed.any():
        rows = _with_times(rows, _in_twelve_digits)
        inside = rows.take(rows.bracketed)
        if (inside.low[1:] < inside.high[:-1]).any():
            rows = _on_few_bounds(rows)
    # Turnbull's innermost intervals: an opening followed at once by a closing. An entry closes one too,
    # and a limit opens one.
    exact, ended = rows.low == rows.high, rows.ended
    opens = np.unique(np.where(exact, np.nextafter(rows.low, 0), rows.low))
    if rows.bracketed.any():
        opens = np.union1d(opens, rows.seen_by[rows.seen_by < np.inf])
    closes = np.unique(np.append(rows.high[ended], rows.entry[rows.entry > start] if rows.bracketed.any() else []))
    closes = closes[closes > opens[0]]
    left, firsts = np.unique(opens[np.searchsorted(opens, closes) - 1], return_index=True)
    right = closes[firsts]
    first = np.searchsorted(left, np.where(exact, np.nextafter(rows.low, 0), rows.low))
    after = np.where(ended, np.searchsorted(right, rows.high, "right"), first)
    enters = np.minimum(np.searchsorted(left, rows.entry), first)
    spans = _Spans(enters, first, after, rows.counts, right.size)
    if rows.truncated:
        seen = np.maximum(np.searchsorted(right, rows.seen_by, "right"), np.maximum(after, first + 1))
        spans = _LimitedSpans(**vars(spans), closes=np.where(rows.seen_by < np.inf, seen, right.size + 1))
    ends, at_risk = spans.iterate(1 / np.arange(right.size + 1, 1, -1), rows.counts, steps)
    return SurvivalEstimate(
        start, np.where(np.nextafter(left, np.inf) == right, right, left), right, ends, at_risk, spans, end
    )
