"""A sample as the rows of the likelihood, with each rounded end turned into its interval."""

from dataclasses import replace

import numpy as np

from mixtests.arrays import Floats
from mixtests.data.sample import Sample
from mixtests.models.rounding import Rounding
from mixtests.models.rows import Rows

_MOST_SPREAD = 1_000


def rows_of(sample: Sample) -> Rows:
    z = sample.covariates.whitened if sample.covariates else sample.z
    return Rows(sample.low, sample.high, sample.entry, sample.counts.astype(float), z, sample.seen_by)


def _true_entries(rows: Rows, recorded: Floats, rounding: Rounding) -> Floats:
    """Where only recorded values above the entry were kept, the entry is in truth the end of its own cell."""
    late, slack = rows.entry > 0, 1e-6 * rounding.step
    on_grid = (np.abs(rounding.snap(rows.entry) - rows.entry) < slack)[late].all()
    if not (late.any() and on_grid) or (rows.low == rows.high)[recorded <= rows.entry + slack].any():
        return rows.entry
    return np.where(late & ~rows.bracketed, rounding.cells(rows.entry)[1], rows.entry)


def _true_limits(rows: Rows, recorded: Floats, rounding: Rounding) -> Floats:
    """The limits of right truncation, where they have in effect been applied to the recorded values.

    No recorded value exceeds its limit, so a limit reaches no further than the last cell recorded within it. And a
    value in a cell that only starts at its limit shows that the limits, too, name whole cells.
    """
    limited, slack = (rows.seen_by < np.inf) & ~rows.bracketed, 1e-6 * rounding.step
    if not limited.any():
        return rows.seen_by
    limits, true = rows.seen_by[limited], rows.seen_by.copy()
    nearest = rounding.snap(limits)
    start, end = rounding.cells(nearest)
    last = np.where(nearest > limits + slack, start, end)
    low, high = rounding.cells(recorded[limited])
    found = last if (low >= limits - slack).any() else np.minimum(limits, last)
    # A value off the grid can have been moved into a cell beyond its limit, which must still hold it.
    true[limited] = np.where(found > low + slack, found, high)
    return true


def in_cells(rows: Rows, rounding: Rounding) -> Rows:
    """Row for row."""
    rounded = rows.low == rows.high
    recorded = np.where(rows.bracketed, rows.low, rounding.as_recorded(rows.low, rounded))
    entry, (low, high) = _true_entries(rows, recorded, rounding), rounding.cells(recorded)
    low = np.maximum(np.where(rounded, low, recorded), entry)
    limits = _true_limits(rows, recorded, rounding)
    high = np.where(rounded, np.maximum(np.minimum(high, limits), low), rows.high)
    return replace(rows, low=low, high=high, entry=entry, seen_by=limits)


def with_zeros_spread(rows: Rows, rounding: Rounding | None, row_for_row: bool = False) -> Rows:
    """An exact end at the very entry has no finite likelihood under a mixture.

    Such ends are spread evenly over the cell that a zero stands for, or else up to the shortest positive duration.
    """
    zeros = (rows.high == rows.entry) & (rows.counts > 0)
    if not zeros.any():
        return rows
    lasted = rows.low - rows.entry
    ceiling = (rounding.cells(np.zeros(1))[1][0] if rounding else 0) or lasted[lasted > 0].min()
    if not row_for_row and (rows.counts[zeros] > 1).any():
        repeats = np.where(zeros, np.minimum(rows.counts, _MOST_SPREAD), 1).astype(int)
        counts = (rows.counts // repeats).repeat(repeats)
        counts[np.cumsum(repeats) - 1] += rows.counts % repeats
        rows, zeros = replace(rows.take(np.arange(zeros.size).repeat(repeats)), counts=counts), zeros.repeat(repeats)
    low = rows.low.copy()
    ceilings = np.minimum(ceiling, (rows.seen_by - rows.entry)[zeros])
    low[zeros] += ceilings * np.arange(1, zeros.sum() + 1) / (zeros.sum() + 1)
    return replace(rows, low=low, high=np.where(zeros, low, rows.high))
