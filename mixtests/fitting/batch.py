"""Samples in the one form that every test reads. Data and simulated samples both pass through here."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from mixtests.arrays import Flags, Floats, Integers
from mixtests.kernels import null_fit, quadrature
from mixtests.models.baselines import Baseline
from mixtests.models.rounding import Rounding

T = TypeVar("T")
COMPLETE = np.empty((0, 0))


@dataclass(eq=False)
class Batch:
    """Rows of sorted cumulative hazards under each row's one-population fit.

    For exact, complete data and the exponential baseline, a row is the sorted sample over its mean.
    In general x = (baseline cumulative hazard / scale)^shape.
    """

    x: Floats
    events: Floats  # 1.0 or 0.0 for each x; `COMPLETE` when the design has no censoring.
    shape: Floats
    scale: Floats
    true_mean: float | None = None  # Known for simulated samples alone.
    _shared: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    @property
    def rows(self) -> int:
        return self.x.shape[0]

    @property
    def n(self) -> int:
        return self.x.shape[1]

    @property
    def censored(self) -> bool:
        return self.events.shape[0] > 0

    @property
    def flags(self) -> Floats:
        """`events`, with ones for complete data."""
        return self.events if self.censored else np.ones_like(self.x)

    def shared(self, function: Callable[..., T], *settings: Hashable) -> T:
        """`function(batch, *settings)`, computed once however many tests ask for it."""
        key = (function, settings)
        if key not in self._shared:
            self._shared[key] = function(self, *settings)
        return self._shared[key]

    def nodes(self, ratio: float = 2.0, merge_below: float = 0.0) -> tuple[Floats, Integers]:
        return self.shared(_compress, ratio, merge_below)

    def smallest_event(self) -> Floats:
        first = self.events.argmax(axis=1) if self.censored else np.zeros(self.rows, int)
        return self.x[np.arange(self.rows), first]


def _compress(batch: Batch, ratio: float, merge_below: float) -> tuple[Floats, Integers]:
    return quadrature.compress(batch.x, batch.events, ratio, merge_below)


def sort_rows(times: Floats, ended: Flags | None) -> tuple[Floats, Floats]:
    """Sort each row, with events before censored durations at a tie."""
    if ended is None:
        return np.sort(times, axis=1), COMPLETE
    # The bits of a non-negative double sort as it does, and its sign bit leaves room for the flag.
    keys = (np.ascontiguousarray(times).view(np.uint64) << np.uint64(1)) | ~ended
    keys.sort(axis=1)
    return (keys >> np.uint64(1)).view(np.float64), 1.0 - (keys & np.uint64(1))


def fit_exact(hazards: Floats, events: Floats, free_shape: bool) -> Batch:
    """Takes over `hazards`, whose rows are sorted."""
    fits = (null_fit.fit_weibull if free_shape else null_fit.fit_exponential)(hazards, events)
    return Batch(hazards, events, fits[:, 0], fits[:, 1])


def fit_grouped(times: Floats, events: Floats, baseline: Baseline, rounding: Rounding) -> tuple[Batch, Floats]:
    """The batch for sorted, rounded rows, and each row's grouped log-likelihood."""
    lows, highs = rounding.cells(times)
    if events.size:
        lows, highs = np.where(events, lows, times), np.where(events, highs, times)
    lows, highs = baseline.cumulative_hazard(lows), baseline.cumulative_hazard(highs)
    if not np.isfinite(highs[:, -1]).all():  # The last cell can reach past the end of a bounded baseline.
        highs = np.where(np.isfinite(highs), highs, 100 * lows)
    fits = null_fit.fit_rounded(lows, highs, events, baseline.estimates_shape)
    if events.size:
        lows, events = sort_rows(lows, events == 1)
    return Batch(lows, events, fits[:, 0], fits[:, 1]), fits[:, 2]


def standardise(times: Floats, ended: Flags | None, baseline: Baseline, rounding: Rounding | None) -> Batch:
    """Recorded durations, one sample a row, as a batch."""
    times, events = sort_rows(times, ended)
    if rounding is None:
        return fit_exact(baseline.cumulative_hazard(times), events, baseline.estimates_shape)
    return fit_grouped(times, events, baseline, rounding)[0]
