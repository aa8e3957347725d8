"""The one likelihood, and the table of columns on which it is climbed.

A row contributes count·[log f(low) if low = high, else log(S(low) − S(high))] − count·log(S(entry) − S(seen_by)),
where S is the survival of the whole model. `log_terms` defines that, and `kernels.any_model` is a faster way to it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.fitting.terms import EXACT, FAR, GAP, LOG, WEIGHT, terms_of
from mixtests.kernels.any_model import BETWEEN, ENDED, RUNNING
from mixtests.models.baselines import Baseline
from mixtests.models.rows import Rows

# A function of log time, along the last axis. It may add axes in front: components, or trial parameters.
Curve = Callable[[Floats], Floats]
_NARROW = 1e-6  # In log time. Narrower than this, a difference of survivals would lose its digits.
_CLASSES = 5_000


def log_terms(log_sf: Curve, log_pdf: Curve, logs: Floats, exact: Floats, gaps: Floats) -> Floats:
    """The log probability of each column of a table of terms. `log_pdf` is the density of log time."""
    wide = gaps > _NARROW
    dense, running = (exact > 0) | ((gaps > 0) & ~wide), (exact == 0) & (gaps == 0)
    with np.errstate(all="ignore"):
        at_points = log_pdf(logs[..., dense] - gaps[dense] / 2) + np.log(gaps[dense] + exact[dense])
        found = np.empty((*at_points.shape[:-1], gaps.size))
        found[..., dense] = at_points
        if running.any():
            found[..., running] = log_sf(logs[..., running])
        if wide.any():
            before, after = log_sf(logs[..., wide] - gaps[wide]), log_sf(logs[..., wide])
            found[..., wide] = before + np.log(np.maximum(-np.expm1(after - before), 1e-300))
    return np.fmax(found, -1e100)


def _condensed(run: Floats, bins: int) -> Floats:
    """Two columns with the weight, mean and variance of a bin's integrate cubics almost exactly.

    Bins are narrow both in log time and in rank, and narrowest at the two ends, where a spike or a threshold would lie.
    """
    logs, size = run[LOG], run.shape[1]
    breadth = np.floor(np.log(np.maximum(run[GAP], 0.05)) / 0.3)
    outer = np.geomspace(1, size / 2, bins // 2).astype(int)
    steps = np.floor((logs - logs.min()) * (bins / (np.ptp(logs) or 1.0)))
    begins = np.append(True, (steps[1:] != steps[:-1]) | (breadth[1:] != breadth[:-1]))
    begins[np.concatenate([outer, size - outer, np.arange(0, size, max(size // bins, 2))])] = True
    begins[1:] &= (logs[1:] != logs[:-1]) | (breadth[1:] != breadth[:-1])
    firsts = np.flatnonzero(begins)
    total = np.add.reduceat(run[WEIGHT], firsts)
    mean, gap = (np.add.reduceat(run[WEIGHT] * run[field], firsts) / total for field in (LOG, GAP))
    centred = logs - mean.repeat(np.diff(firsts, append=size))
    spread = np.sqrt(np.add.reduceat(run[WEIGHT] * centred * centred, firsts) / total)
    two = spread > 1e-12
    lower = np.stack([mean - spread * two, total / (1 + two), run[EXACT, firsts], gap])
    return np.concatenate([lower, (lower + np.outer([2, 0, 0, 0], spread))[:, two]], axis=1)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Columns as in `Terms`, in runs of one kind, one sign and one stratum."""

    table: Floats
    z: Floats
    runs: Integers  # The first column, the end, the kind and the stratum of each.
    constant: float  # Turns the densities of log times into those of the durations.

    @classmethod
    def of(cls, strata: Sequence[Rows], clock: Baseline, origin: float = 0.0) -> "Likelihood":
        parts, constant = list[tuple[Floats, int, int]](), 0.0
        for stratum, rows in enumerate(strata):
            terms = terms_of(rows, clock, origin)
            table, size = terms.table[0], rows.low.size
            exact = (table[EXACT, :size] > 0) & (rows.counts > 0)
            constant += rows.counts[exact] @ (clock.log_hazard_rate(rows.low[exact]) - table[LOG, :size][exact])
            if (narrow := (table[GAP] > 0) & (table[GAP] <= _NARROW)).any():
                constant += table[WEIGHT, narrow] @ np.log(table[GAP, narrow])
                table[LOG, narrow] -= table[GAP, narrow] / 2
                table[EXACT, narrow], table[GAP, narrow] = 1, 0
            table = np.concatenate([table, terms.z]) if terms.covariates and terms.z is not None else table
            parts += [(run, kind, stratum) for run, kind in _runs_in(table)]
        return cls._joined(parts, float(constant))

    @classmethod
    def _joined(cls, parts: Sequence[tuple[Floats, int, int]], constant: float) -> "Likelihood":
        whole = np.ascontiguousarray(np.concatenate([run for run, _, _ in parts], axis=1))
        ends = np.cumsum([run.shape[1] for run, _, _ in parts])
        runs = [(end - run.shape[1], end, kind, stratum) for end, (run, kind, stratum) in zip(ends, parts, strict=True)]
        return cls(whole[:4], whole[4:], np.array(runs), constant)

    @property
    def columns(self) -> int:
        return self.table.shape[1]

    def condensed(self, bins: int, intervals: bool) -> "Likelihood":
        """Nearly the same likelihood from far fewer columns. Columns that differ in covariates cannot be merged."""
        if self.z.size:
            return self
        parts, changed = [], False
        for first, end, kind, stratum in self.runs.tolist():
            run = self.table[:, first:end]
            long = end - first > 3 * bins or run[LOG, 0] == run[LOG, -1]
            merge = long and end - first > 3 and (intervals or kind != BETWEEN)
            parts.append((_condensed(run, bins) if merge else run, kind, stratum))
            changed |= merge
        return self._joined(parts, self.constant) if changed else self


def _runs_in(table: Floats) -> Iterator[tuple[Floats, int]]:
    """Each in ascending order, and intervals by their breadth first."""
    between = table[GAP] > 0
    running = ~between & (table[EXACT] == 0)
    kinds = {ENDED: table[EXACT] > 0, RUNNING: running & (table[LOG] > -FAR), BETWEEN: between}
    for signed in (table[WEIGHT] > 0, table[WEIGHT] < 0):
        for kind, which in kinds.items():
            if (at := np.flatnonzero(which & signed)).size:
                at = at[np.argsort(table[LOG, at])]
                if kind == BETWEEN:
                    at = at[np.argsort(np.floor(np.log(np.maximum(table[GAP, at], 0.05)) / 0.3), kind="stable")]
                yield table[:, at], kind


def thinned(rows: Rows, most: int) -> Rows:
    """Evenly spaced rows that stand for the others, with the ends and the units still running thinned apart."""
    strides = np.ones(rows.low.size)
    for which in (np.flatnonzero(rows.ended), np.flatnonzero(~rows.ended)):
        stride = max(2 * which.size // most, 1)
        strides[which] = stride * (np.arange(which.size) % stride == 0)
    return replace(rows, counts=rows.counts * strides).take(strides > 0)


def binned(rows: Rows) -> Rows:
    """Very many plain rows as narrow classes, which hold nearly all that they say. Others stay as they are."""
    if rows.low.size < 10 * _CLASSES or not rows.plain:
        return rows
    ordered, outer = np.sort(rows.low), np.geomspace(1, rows.low.size // 2, 200).astype(int)
    edges = np.unique(
        ordered[np.concatenate([outer - 1, -outer, np.arange(0, ordered.size, ordered.size // _CLASSES)])]
    )
    starts = np.append(edges[0], edges[:-1])
    ended, running = (np.sort(rows.low[which]).searchsorted(edges, "right") for which in (rows.ended, ~rows.ended))
    counts = np.append(np.diff(ended, prepend=0), np.diff(running, prepend=0)).astype(float)
    low, high = np.append(starts, edges), np.append(edges, np.full(edges.size, np.inf))
    return Rows(low, high, np.zeros(low.size), counts, np.empty((low.size, 0))).take(counts > 0)
