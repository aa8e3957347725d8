"""Each column of a sample, checked row by row against those before it."""

from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Column, Floats, Integers
from mixtests.data.columns import are_time_spans, as_events, as_numbers, one_column, refuse_rows
from mixtests.errors import InputError

MAX_UNITS = 10**12
_SMALLEST, _LARGEST, _WIDEST_SPAN = 1e-150, 1e150, 1e60


def row_numbers(rows: Column | None, size: int) -> Integers:
    if rows is None:
        return np.arange(1, size + 1)
    numbers = one_column("rows", rows, size)
    if pd.api.types.infer_dtype(numbers) != "integer":
        raise InputError("rows must be whole numbers, one for each duration.")
    return numbers.astype(np.int64, copy=False)


def _check_times(x: Floats, rows: Integers, largest: float, what: str = "") -> None:
    extreme = (x > _LARGEST) | ((x > 0) & (x < max(_SMALLEST, min(largest, _LARGEST) / _WIDEST_SPAN)))
    remedy = "Check it and the largest value, or change the unit."
    refuse_rows(extreme, rows, x, f"too extreme to compute with{what}", remedy)


def lower_ends(values: Any, rows: Integers) -> Floats:
    x = as_numbers(values, rows)
    refuse_rows(np.isnan(x), rows, x, "missing", "Fill it in, or remove it from the durations.")
    refuse_rows(np.isinf(x), rows, x, "infinite", "If its end was not seen, give the duration so far as censored.")
    refuse_rows(x < 0, rows, x, "negative", "A duration is zero or more: correct it or remove it.")
    _check_times(x, rows, x.max())
    return x


def upper_ends(low: Floats, upper: Any, events: Any, rows: Integers) -> Floats:
    ended = None if events is None else as_events(events, rows)
    if upper is None:
        return low if ended is None else np.where(ended, low, np.inf)
    high = as_numbers(one_column("upper ends", upper, rows.size), rows, "upper ends")
    if ended is not None:
        remedy = "Give a finite upper end for a unit that ended, and inf for one still running."
        refuse_rows(ended & np.isposinf(high), rows, low, "marked as ended, but has no upper end", remedy)
        refuse_rows(~ended & (high > low) & (high < np.inf), rows, high, "censored, but has an upper end", remedy)
        high = np.where(ended | (high < low), high, np.inf)
    refuse_rows(np.isnan(high), rows, high, "missing its upper end", "Use inf for a unit that is still running.")
    remedy = "Check whether the two ends are swapped. Use inf for a unit that is still running."
    refuse_rows(high < low, rows, high, "an interval whose upper end is below its lower end", remedy)
    finite = np.where(high < np.inf, high, 0)
    _check_times(finite, rows, max(finite.max(), low.max()), " in its upper end")
    return high


def entry_times(entry: Any, low: Floats, high: Floats, rows: Integers) -> Floats:
    if entry is None:
        return np.zeros(rows.size)
    if isinstance(entry, Real) and not isinstance(entry, bool):
        if not 0 <= float(entry) < np.inf:
            raise InputError(f"The entry must be a finite time of zero or more, not {entry!r}.")
        entry = np.full(rows.size, float(entry))
    entry = as_numbers(one_column("entry times", entry, rows.size), rows, "entry times")
    refuse_rows(np.isnan(entry), rows, entry, "missing its entry", "Use 0 for a unit watched from its start.")
    refuse_rows(entry < 0, rows, entry, "negative in its entry", "Use 0 for a unit watched from its start.")
    last_seen = np.where(high < np.inf, high, low)
    early = (last_seen < entry) | ((high == entry) & (low < high))
    remedy = "A unit is seen only if it outlasts its entry, counted from the same start. Correct it or remove it."
    refuse_rows(early, rows, last_seen, "over before its entry", remedy)
    _check_times(entry, rows, last_seen.max(), " in its entry")
    return entry


def seen_by_limits(seen_by: Any, low: Floats, high: Floats, entry: Floats, rows: Integers) -> Floats:
    if seen_by is None:
        return np.full(rows.size, np.inf)
    if isinstance(seen_by, Real) and not isinstance(seen_by, bool):
        if not float(seen_by) > 0:
            raise InputError(f"seen_by must be a time above zero, or inf for no limit, not {seen_by!r}.")
        seen_by = np.full(rows.size, float(seen_by))
    limits = as_numbers(one_column("seen_by limits", seen_by, rows.size), rows, "seen_by limits")
    refuse_rows(np.isnan(limits), rows, limits, "missing its seen_by limit", "Use inf for a unit without a limit.")
    remedy = (
        "Under right truncation a unit is seen only once it has ended. If units still running are in the data, they "
        "are censored and not truncated: give them inf as their limit, or leave seen_by out."
    )
    refuse_rows((high == np.inf) & (limits < np.inf), rows, low, "still running under a finite seen_by limit", remedy)
    remedy = "A unit is seen only if it ends by its limit, counted from the same start. Correct it or remove it."
    late = (low > limits * (1 + 1e-12)) | ((low >= limits) & (low < high))  # 3 × 0.1 is no later than 0.3.
    refuse_rows(late, rows, high, "an end after its seen_by limit", remedy)
    remedy = "It had no time in which to be seen. Remove it, or, for times in whole steps, add one step to the limits."
    refuse_rows(limits <= entry, rows, limits, "a seen_by limit that is not after its entry", remedy)
    _check_times(np.where(limits < np.inf, limits, 0), rows, low.max(), " in its seen_by limit")
    return limits


def unit_counts(counts: Any, rows: Integers) -> Integers:
    if counts is None:
        return np.ones(rows.size, np.int64)
    found = as_numbers(one_column("counts", counts, rows.size), rows, "counts")
    remedy = "A count is a whole number of identical units, zero or more."
    refuse_rows(np.isnan(found), rows, found, "missing its count", remedy)
    refuse_rows(found < 0, rows, found, "negative in its count", remedy)
    refuse_rows(found != np.floor(found), rows, found, "fractional in its count", remedy)
    refuse_rows(found.cumsum() > MAX_UNITS, rows, found, f"past the limit of {MAX_UNITS:,} units in all", remedy)
    return found.astype(np.int64)


def in_one_unit(name: str, times: Any, durations: Any) -> Any:
    """Further times as a column or a number. A plain number beside time spans could be in any unit."""
    if times is None or (isinstance(times, Real) and not isinstance(times, np.timedelta64) and times in (0, np.inf)):
        return times
    if isinstance(times, timedelta | np.timedelta64):
        times = [times] * durations.size
    column = None if isinstance(times, Real) else one_column(name, times, durations.size)
    if (column is not None and are_time_spans(column)) != are_time_spans(durations):
        raise InputError(f"Of the durations and the {name}, only one is given as time spans. Give both in one form.")
    return times if column is None else column
