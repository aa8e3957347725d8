"""The likelihood's terms, laid out as a table, and the call of the kernel that maximises it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from mixtests.arrays import Flags, Floats, Integers
from mixtests.kernels import newton
from mixtests.models.baselines import Baseline
from mixtests.models.rows import Rows

LOG, WEIGHT, EXACT, GAP = range(4)
FAR = 1e6  # Stands for minus the logarithm of 0.
_FEW_COLUMNS = 150
_COLUMNS_WITH_COVARIATES = 2_000


@dataclass(frozen=True, eq=False)
class Terms:
    """`table` is (sample, field, column), of which `used` columns count.

    A column has the log of its last finite time, its weight, 1 for an exact end, and log(high/low) for an interval.
    Dividing by the survival at entry is one more column: censored there, with a negative weight. Under right
    truncation that column is the interval from the entry to `seen_by`, which divides by S(entry) − S(seen_by).
    `z` has a row a covariate. It is None for a table without intervals or covariates, which has a faster kernel.
    """

    table: Floats
    used: Integers
    z: Floats | None = None
    known_base: Floats | None = None

    @property
    def covariates(self) -> int:
        return 0 if self.z is None else len(self.z)

    def free(self, k: int, shape: bool, weights: bool = True) -> Flags:
        """Which of the kernel's parameters move."""
        return np.array([True] * k + [weights] * k + [shape] + [True] * self.covariates)

    def maximum_from(
        self, starts: Floats, free: Flags, penalty: float = 0.0, frail: bool = False, tied: bool = False
    ) -> Floats:
        table, z = self.table, self.z
        if frail and z is None:
            table = np.concatenate([table[:, :GAP], np.zeros_like(table[:, :1])], axis=1)
            z = np.empty((0, table.shape[2]))
        starts = np.ascontiguousarray(starts)
        return newton.climb(table, self.used, starts, free, penalty, z, frail or None, tied)

    @cached_property
    def base(self) -> Floats:
        """The objective where all parameters are 0, which in a standardised table is the one-population fit."""
        if self.known_base is not None:
            return self.known_base
        origin = np.zeros((len(self.table), 1, 3 + self.covariates))
        return self.maximum_from(origin, np.zeros(origin.shape[2], bool))[:, -1]

    def maximise(self, starts: Floats, free: Flags, penalty: float = 0.0) -> Floats:
        """The best end point from starts given as (sample, start, parameter), and its gain over `base`."""
        ends = self.maximum_from(starts, free, penalty)
        k = (starts.shape[2] - self.covariates) // 2
        ends[:, k : 2 * k] -= special.logsumexp(ends[:, k : 2 * k], axis=1, keepdims=True)
        ends[:, -1] -= self.base
        return ends

    def rescaled(self, log_rate: Floats, shape: Floats, effects: Floats | None = None) -> "Terms":
        """With each time x replaced by the cumulative hazard exp(log_rate + z′effects)·x^shape."""
        table = self.table.copy()
        table[:, LOG] = log_rate[:, None] + shape[:, None] * table[:, LOG]
        if effects is not None and self.z is not None:
            table[:, LOG] += effects @ self.z
        table[:, GAP] *= shape[:, None]
        return Terms(table, self.used, self.z)

    def condensed(self, width: float, thin: bool = True) -> "Terms":
        """Nearly the same likelihood from far fewer columns: like terms within `width` in log time become two."""
        columns = self.table.shape[2]
        if self.covariates:
            return self._thinned(columns // _COLUMNS_WITH_COVARIATES) if thin else self
        if columns <= _FEW_COLUMNS:
            return self
        parts = [_two_a_bin(table[:, :used], width) for table, used in zip(self.table, self.used, strict=True)]
        used = np.array([part.shape[1] for part in parts])
        table = np.zeros((len(parts), 4, used.max()))
        for sample, part in enumerate(parts):
            table[sample, :, : used[sample]] = part
        return Terms(table, used, None if self.z is None else np.empty((0, used.max())))

    def _thinned(self, stride: int) -> "Terms":
        """Every `stride`-th row, with its entry. Rows that differ in their covariates cannot be merged."""
        if stride < 2 or self.z is None:
            return self
        columns = self.table.shape[2]
        rows = columns // 2 if (self.table[:, WEIGHT] < 0).any() else columns
        kept = np.flatnonzero(np.arange(columns) % rows % stride == 0)
        table = np.ascontiguousarray(self.table[:, :, kept])
        return Terms(table, np.full(len(table), kept.size), np.ascontiguousarray(self.z[:, kept]))


def _two_a_bin(table: Floats, width: float) -> Floats:
    """Two columns with the weight, mean and variance of a bin's integrate cubics almost exactly."""
    logs, weights, exact, gaps = table[:, table[WEIGHT] != 0]
    breadth = np.floor(np.log(np.maximum(gaps, width / 4) / width) / width).astype(np.int64) + 10_000
    kind = np.where(gaps > 0, breadth + 40_000 * (weights < 0), exact.astype(np.int64) + 2 * (weights < 0))
    _, first, group = np.unique(np.floor(logs / width).astype(np.int64) * 100_000 + kind, True, True)
    total = np.bincount(group, weights)
    mean, gap = (np.bincount(group, weights * each) / total for each in (logs, gaps))
    spread = np.sqrt(np.bincount(group, weights * (logs - mean[group]) ** 2) / total)
    two = spread > 1e-6 * width
    lower = np.stack([mean - spread * two, total / (1 + two), exact[first], gap])
    return np.concatenate([lower, (lower + np.outer([2, 0, 0, 0], spread))[:, two]], axis=1)


def origin_of(entry: Floats, z: Floats, baseline: Baseline) -> float:
    """The baseline hazard that every unit has outlasted, where it can be taken off as a mere shift."""
    if baseline.estimates_shape or z.shape[1]:
        return 0.0
    return float(baseline.cumulative_hazard(entry.min(keepdims=True))[0])


def terms_of(rows: Rows, baseline: Baseline, origin: float = 0.0) -> Terms:
    """With the baseline's cumulative hazard beyond `origin` for time. The first columns are the rows, in order."""

    def logs(times: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.clip(np.log(np.maximum(baseline.cumulative_hazard(times) - origin, 0)), -FAR, 700)

    low, high = np.atleast_2d(rows.low), np.atleast_2d(rows.high)
    size, entry, z = low.shape[1], logs(rows.entry), rows.z.T
    limited = rows.seen_by < np.inf
    alike = not (z.size or np.ptp(entry) or (rows.seen_by != rows.seen_by[0]).any())
    late = 0 if entry.max() == -FAR and not limited.any() else 1 if alike else size
    table = np.zeros((len(low), 4, size + late))
    table[:, LOG, :size], table[:, WEIGHT, :size], table[:, EXACT, :size] = logs(low), rows.counts, low == high
    bracketed = (high > low) & (high < np.inf)
    if intervals := bool(bracketed.any()):
        top = logs(np.where(bracketed, high, low))
        table[:, GAP, :size] = np.where(bracketed, np.maximum(top - table[:, LOG, :size], 1e-15), 0)
        table[:, LOG, :size] = top
    if late:
        table[:, LOG, size:] = entry[:late]
        table[:, WEIGHT, size:] = -rows.counts if late == size else -rows.units
        z = np.concatenate([z, z[:, :late]], axis=1)
    if limited.any():
        top, intervals = logs(np.where(limited, rows.seen_by, rows.entry)), True
        table[:, LOG, size:] = top[:late]
        table[:, GAP, size:] = np.where(limited, np.maximum(top - entry, 1e-15), 0)[:late]
    return Terms(table, np.full(len(low), size + late), np.ascontiguousarray(z) if intervals or z.size else None)


@dataclass(frozen=True, eq=False)
class NullFit:
    """One population fitted to each sample: its cumulative hazard is (time/scale)^shape · exp(z′effects)."""

    terms: Terms  # With that hazard for time.
    shape: Floats
    scale: Floats
    effects: Floats
    log_likelihood: Floats  # On the scale of the terms that were fitted.


def _first_guess(table: Floats, free_shape: bool) -> tuple[Floats, Floats]:
    """A log rate from ends over exposure, and a shape from the spread of the log times."""
    logs, weights = table[:, LOG] - np.minimum(table[:, GAP], 1.4) / 2, table[:, WEIGHT]
    logs = np.where(weights < 0, table[:, LOG] - table[:, GAP], logs)  # Exposure counts from the entry.
    seen = np.where(logs > -FAR / 2, np.maximum(weights, 0), 0)
    ends = seen * (table[:, EXACT] + (table[:, GAP] > 0))
    events, shape = np.maximum(ends.sum(axis=1), 0.5), np.ones(len(table))
    if free_shape:
        centre = (seen * logs).sum(axis=1) / np.maximum(seen.sum(axis=1), 1)
        variance = (ends * (logs - centre[:, None]) ** 2).sum(axis=1) / events
        shape = np.where(variance > 1e-20, 1.28 / np.sqrt(variance + 1e-20), 1.0)
    top = np.where(seen > 0, logs, -FAR).max(axis=1)
    exposure = (weights * np.exp(np.minimum(shape[:, None] * (logs - top[:, None]), 0))).sum(axis=1)
    return np.log(events / np.maximum(exposure, 1e-3)) - shape * top, shape


def fit_one_population(terms: Terms, free_shape: bool) -> NullFit:
    log_rate, shape = _first_guess(terms.table, free_shape)
    guessed = terms.rescaled(log_rate, shape)
    ends = guessed.maximum_from(
        np.zeros((len(shape), 1, 3 + terms.covariates)), terms.free(1, free_shape, weights=False)
    )
    stretch, effects = np.exp(ends[:, 2]), ends[:, 3:-1]
    exact = terms.table[:, WEIGHT] * terms.table[:, EXACT]
    slopes = np.log(shape)[:, None] + guessed.table[:, LOG] - terms.table[:, LOG]
    log_scale = -(ends[:, 0] / stretch + log_rate) / shape
    return NullFit(
        guessed.rescaled(ends[:, 0], stretch, effects),
        shape * stretch,
        np.exp(np.clip(log_scale, -690, 690)),
        effects,
        ends[:, -1] + (exact * slopes).sum(axis=1),
    )
