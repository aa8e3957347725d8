"""The one likelihood, and the table of columns on which it is maximised.

A row contributes count·[log f(low) if low = high, else log(S(low) − S(high))] − count·log(S(entry) − S(seen_by)),
where S is the survival of the whole model. `log_terms` defines that, and `kernels.any_model` is a faster way to it.

A label on an end keeps only that law's part of f: hₖ·S among causes, and wₖ·fₖ among groups (Mendenhall & Hader,
1958). In an interval that part is integrated.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.fitting.terms import EXACT, FAR, GAP, LOG, WEIGHT, terms_of
from mixtests.kernels.any_model import BETWEEN, ENDED, RUNNING
from mixtests.models.baselines import Baseline
from mixtests.models.quadrature import gauss_nodes
from mixtests.models.rows import NO_LABEL, Rows

# A function of log time, along the last axis. It may add axes in front: components, or trial parameters.
Curve = Callable[[Floats], Floats]
_NARROW = 1e-6  # In log time. Narrower than this, a difference of survivals would lose its digits.
_CLASSES = 5_000
_NODES = {0.1: 4, 1.0: 16, np.inf: 64}  # For an interval up to so wide in log time. Each divides the kernel's block.
KIND, STRATUM, LABEL, NODES = range(2, 6)  # The fields of a run, after its first column and its end.
Run = tuple[Floats, int, int, int, int]  # Its columns with their covariates, and those fields.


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
    # The two earliest ends limit a threshold. So each has a bin to itself, and no other column may come before them.
    second = logs.min(initial=logs.max(), where=logs > logs.min())
    begins[1:] |= np.diff(logs == logs.min()) | np.diff(logs == second)
    begins[1:] &= (logs[1:] != logs[:-1]) | (breadth[1:] != breadth[:-1])
    firsts = np.flatnonzero(begins)
    total = np.add.reduceat(run[WEIGHT], firsts)
    mean, gap = (np.add.reduceat(run[WEIGHT] * run[field], firsts) / total for field in (LOG, GAP))
    centred = logs - mean.repeat(np.diff(firsts, append=size))
    spread = np.sqrt(np.add.reduceat(run[WEIGHT] * centred * centred, firsts) / total)
    spread = np.minimum(spread, np.maximum(mean - second, 0))
    two = spread > 1e-12
    lower = np.stack([mean - spread * two, total / (1 + two), run[EXACT, firsts], gap])
    return np.concatenate([lower, (lower + np.outer([2, 0, 0, 0], spread))[:, two]], axis=1)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Columns as in `Terms`, in runs of one kind, one sign, one stratum and one label."""

    table: Floats
    z: Floats
    runs: Integers
    constant: float  # Turns the densities of log times into those of the durations.

    @classmethod
    def of(cls, strata: Sequence[Rows], clock: Baseline, origin: float = 0.0) -> "Likelihood":
        parts, constant = list[Run](), 0.0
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
            labelled = {NO_LABEL: table}
            if rows.labelled:  # The columns of truncation, which follow the rows', have no label.
                labels = np.pad(rows.label, (0, table.shape[1] - size), constant_values=NO_LABEL)
                labelled = {label: table[:, labels == label] for label in np.unique(labels).tolist()}
            for label, columns in labelled.items():
                parts += [(run, kind, stratum, label, 1) for run, kind in _runs_in(columns)]
        return cls._joined(parts, float(constant))

    @classmethod
    def _joined(cls, parts: Sequence[Run], constant: float) -> "Likelihood":
        whole = np.ascontiguousarray(np.concatenate([run for run, *_ in parts], axis=1))
        ends = np.cumsum([run.shape[1] for run, *_ in parts])
        runs = [(end - run.shape[1], end, *fields) for end, (run, *fields) in zip(ends, parts, strict=True)]
        return cls(whole[:4], whole[4:], np.array(runs), constant)

    @property
    def columns(self) -> int:
        return self.table.shape[1]

    @property
    def labels(self) -> Integers:
        """Of each column."""
        return self.runs[:, LABEL].repeat(self.runs[:, 1] - self.runs[:, 0])

    @cached_property
    def at_nodes(self) -> "Likelihood":
        """For the kernel alone: each labelled interval as exact ends at nodes, with their log weights for EXACT."""
        if not ((self.runs[:, KIND] == BETWEEN) & (self.runs[:, LABEL] != NO_LABEL)).any():
            return self
        parts, whole = list[Run](), np.concatenate([self.table, self.z])
        for first, end, kind, stratum, label, _ in self.runs.tolist():
            run = whole[:, first:end]
            if kind != BETWEEN or label == NO_LABEL:
                parts.append((run, kind, stratum, label, 1))
                continue
            counts = np.array(list(_NODES.values()))[np.searchsorted(list(_NODES), run[GAP])]
            for count in np.unique(counts).tolist():
                depths, log_weights = gauss_nodes(run[GAP, counts == count], count)
                nodes = run[:, counts == count].repeat(count, axis=1)
                nodes[LOG], nodes[EXACT], nodes[GAP] = nodes[LOG] - depths.ravel(), log_weights.ravel(), 0
                parts.append((nodes, ENDED, stratum, label, count))
        return self._joined(parts, self.constant)

    def condensed(self, bins: int, intervals: bool) -> "Likelihood":
        """Nearly the same likelihood from far fewer columns. Columns that differ in covariates cannot be merged."""
        if self.z.size:
            return self
        parts, changed = [], False
        for first, end, kind, stratum, label, nodes in self.runs.tolist():
            run = self.table[:, first:end]
            long = end - first > 3 * bins or run[LOG, 0] == run[LOG, -1]
            merge = long and end - first > 3 and (intervals or kind != BETWEEN)
            parts.append((_condensed(run, bins) if merge else run, kind, stratum, label, nodes))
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
    """Evenly spaced rows that stand for the others, with the units still running and each cause thinned apart."""
    strides = np.ones(rows.low.size)
    kinds = np.where(rows.ended, rows.label, NO_LABEL - 1)
    for which in (np.flatnonzero(kinds == kind) for kind in np.unique(kinds)):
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
