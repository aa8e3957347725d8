"""A row for each time, with how many units remain then."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from mixtests.arrays import Flags, Floats
from mixtests.data.files import names
from mixtests.data.files.account import Remarks
from mixtests.data.files.cells.values import NUMBERS
from mixtests.data.files.choices import EVERY_CELL, Choices, flags_for
from mixtests.data.files.records.previews import (
    finite,
    free_columns,
    holds_counts,
    mentioned,
    preview,
    unit_of,
    whole_column,
    without_empty_rows,
)
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.table import Table, unique_names
from mixtests.errors import InputError


def _opens(times: Floats) -> Flags:
    """The first row of each stratum. All of them start at the same time."""
    return times == times[:1]


def _in_order(times: Floats, counts: Floats) -> Flags:
    falling = np.r_[True, ~(np.diff(times) <= 0) & ~(np.diff(counts) > 0)]
    return np.isfinite(times + counts) & (_opens(times) | falling)


def _columns(table: Table, choices: Choices) -> tuple[str, str] | None:
    """The times and the units that remain, where no other column counts anything."""
    if not 2 <= len(table.columns) <= 6 or not any(names.has(name, names.REMAINING) for name in table.columns):
        return None
    numeric = free_columns(table, Choices(group=choices.group, unused=choices.unused), NUMBERS)
    numeric = [name for name in numeric if not (choices.values_wanted(name) or names.names_a_share(name))]
    numeric = [name for name in numeric if not preview(table, name).bounded.any()]
    numeric = [name for name in numeric if finite(table, name).max(initial=0) > 1]
    for time, left in permutations(numeric) if len(numeric) == 2 else ():
        named = names.has(left, names.REMAINING) and not names.unit_in(left) and not names.names_an_id(time)
        times, counts = preview(table, time).numbers, preview(table, left).numbers
        known = np.isfinite(times + counts)
        times, counts = times[known], counts[known]
        enough = named and holds_counts(table, left) and times.size >= 3 * max(_opens(times).sum(), 1)
        if enough and _in_order(times, counts).all() and (np.diff(counts) < 0).any():
            return time, left
    return None


def _unrolled(table: Table, choices: Choices, remarks: Remarks) -> Table:
    if choices.stack is False or choices.column == EVERY_CELL or not (found := _columns(table, choices)):
        return table
    time, left = found
    upper, units = unique_names([*table.columns, f"next {time}", "units"])[-2:]
    if choices.gaps or left in mentioned(table, choices):
        remarks.warnings.append(
            f"{left!r} never rises. If it counts the units that remain at each {time!r}, give it no role: it is then "
            "read so."
        )
        return table
    table = without_empty_rows(table)
    times, counts = (whole_column(table, name, choices) for name in found)
    if not (sound := _in_order(times, counts)).all():
        raise InputError(
            f"{left!r} seems to count the units that remain, but row {table.frame.index[~sound][0]} lacks a number or "
            f"is out of order. Correct it, or read the table as it stands {flags_for(stack=False)}."
        )
    last = np.roll(_opens(times), -1)
    cells = {
        time: times,
        upper: np.where(last, np.nan, np.roll(times, -1)),
        units: counts - np.where(last, 0, np.roll(counts, -1)),
    }
    flags = remarks.offer("Read the table as it stands", stack=False, column=None, upper=None, count=None)
    remarks.warnings.append(
        f"{left!r} is read as the units that remain, so each fall counts ends since the row before, and none is taken "
        f"to have been withdrawn. If it counts something else, read the table as it stands {flags}."
    )
    return replace(
        table,
        frame=table.frame.drop(columns=left).assign(**cells),
        units=dict.fromkeys((time, upper), unit_of(table, time)),
        declared={"column": time, "upper": upper, "count": units, "entry": float(times[0]) or None},
        counts_are_new=True,
    )


SURVIVORS = Layout(reshape=_unrolled)
