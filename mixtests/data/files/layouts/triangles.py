"""A warranty triangle: a row a cohort, with the number shipped and the returns of each period since."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats, Integers
from mixtests.data.files import names
from mixtests.data.files.cells.periods import Period, in_periods, period_run
from mixtests.data.files.cells.values import NUMBERS, missing_cells, read_values
from mixtests.data.files.choices import Choices
from mixtests.data.files.layouts.layout import CERTAIN, Layout, without_empty_rows
from mixtests.data.files.previews import MOST_COLUMNS, PROBE, look
from mixtests.data.files.remarks import Remarks, offer
from mixtests.data.files.table import Table, listed_rows, unique_names
from mixtests.data.files.vocabulary import UNIT_OF_WORD
from mixtests.errors import InputError

_NEEDS_SIZES = (
    "The table is a triangle, with a row a cohort and a column a period, but no column says how many units each cohort "
    "had. Add one before the periods."
)
_NEEDS_COUNTS = (
    "The table is a triangle of shares, with a row a cohort and a column a period. Export the numbers of units "
    "instead, with the size of each cohort."
)


class _Triangle(NamedTuple):
    cohorts: list[str]  # The columns that describe a cohort.
    sizes: str | None
    heads: list[str]
    periods: list[Period]
    cells: Floats  # NaN where empty.


def _places(cells: Floats) -> tuple[Integers, Integers]:
    """The row and the column of each cell."""
    columns, rows = np.meshgrid(np.arange(cells.shape[1]), np.arange(len(cells)))
    return rows, columns


def _is_staircase(cells: Floats) -> bool:
    """Each cohort was watched for less long than the one before, on the whole, so one corner holds nothing."""
    rows, columns = _places(cells)
    steps = min(cells.shape)
    corners = (columns < rows - len(cells) + steps, columns[:, ::-1] < rows - len(cells) + steps)
    filled = np.nan_to_num(cells) != 0
    return any(not filled[corner].any() and filled[~corner].mean() > 0.25 for corner in corners) and steps >= 3


def _is_of_shares(table: Table, heads: list[str], cells: Floats) -> bool:
    filled = np.column_stack([~missing_cells(table.frame[name]) for name in heads])
    signed = table.frame[heads].astype("str").apply(lambda column: column.str.endswith("%")).to_numpy(bool)
    fractions = ((cells >= 0) & (cells <= 1))[filled].all() and (cells[filled] % 1).any()
    return bool(_is_staircase(filled.astype(float)) and (signed[filled].all() or fractions))


def _triangle(table: Table, choices: Choices) -> _Triangle | None:
    if not table.has_header or len(table.columns) > MOST_COLUMNS or len(table.frame) > PROBE:
        return None
    if not (run := period_run(table.columns)) or not run.start:
        return None
    heads, leading = table.columns[run], table.columns[: run.start]
    read = [read_values(table.frame[name], choices.decimal, typed=table.typed, counts=True) for name in heads]
    cells = np.column_stack([each.numbers for each in read])
    if _is_of_shares(table, heads, cells) and not choices.column:
        raise InputError(_NEEDS_COUNTS)
    if any(each.kind != NUMBERS and not each.missing.all() for each in read) or (np.nan_to_num(cells) % 1).any():
        return None
    found = in_periods(heads)
    assert found is not None
    whole = [look(table, name) for name in [*leading, *table.columns[run.stop :]]]
    whole = [each for each in whole if each.holds_counts and (each.name in leading[1:] or each.has(names.SHIPMENTS))]
    sizes = max(whole, key=lambda each: (each.has(names.SHIPMENTS), each.finite.sum()), default=None)
    named = sizes is not None and sizes.has(names.SHIPMENTS)
    if not _is_staircase(cells) and not (named and (found[0][0].calendar or np.isnan(cells).any())):
        return None
    if names.Name(heads[0]).has(names.STATISTICS) or (sizes is None and names.Name(found[0][0].unit).timed):
        return None
    size = sizes.name if sizes else None
    return _Triangle([name for name in leading if name != size], size, heads, found[0], cells)


def _ages(table: Table, triangle: _Triangle) -> Integers:
    """Of each cell's cohort, at the end of that cell's period. A cell outside the triangle has none above 0."""
    cells, first = triangle.cells, triangle.periods[0]
    rows, columns = _places(cells)
    has_blanks = np.isnan(cells).any()
    written = ~np.isnan(cells) if has_blanks else cells != 0
    if not first.calendar and written[:, 0].sum() >= written[:, -1].sum():  # The heads are ages.
        watched = columns + rows <= (columns + rows)[written].max()
        blanks_end_rows = has_blanks and (cells == 0).any() | (written == watched).all()  # Or else some stand for 0.
        last = (columns * written).max(axis=1)[:, None]
        return np.where(columns <= last if blanks_end_rows else watched, columns + max(first.number, 1), 0)
    for name in triangle.cohorts:
        found = in_periods(triangle.heads, table.frame[name].astype("str").fillna("").tolist())
        if found and None not in found[1] and (first.number > 12 or not first.calendar):  # Months need their years.
            lags = first.number + columns - np.array([each.number for each in found[1] if each])[:, None]
            # Where units come back in the period of their shipping, that period is their first.
            return lags + bool((cells[lags == 0] > 0).any())
    return columns - rows + 1 - (columns - rows)[written].min()


def _returns(triangle: _Triangle, inside: Flags, sizes: Floats, choices: Choices, remarks: Remarks) -> Floats:
    """The units that ended in each period. The cells may also be running totals, or the units that remain."""
    cells = np.where(inside, triangle.cells, np.nan)
    steps = np.diff(cells, axis=1)
    if (np.nansum(cells, axis=1) > sizes).any() and not (steps > 0).any() and not (cells > sizes[:, None]).any():
        remarks.warn(
            "The cells add up to more than their cohorts, and never rise, so they are read as the units that remain."
        )
        return -np.diff(pd.DataFrame(np.c_[sizes, cells]).ffill(axis=1), axis=1)
    rising = not (steps < 0).any() and (steps > 0).sum() >= 3
    if choices.cumulative:
        return np.diff(pd.DataFrame(np.c_[0 * sizes, cells]).ffill(axis=1), axis=1)
    if rising and choices.cumulative is None:
        totals = offer("they are running totals", "Read them as that", cumulative=True)
        remarks.suspect("No cohort's cells ever fall, and each is taken as further units.", totals)
    return np.nan_to_num(cells)


def _refuse(table: Table, triangle: _Triangle, bad: Flags, cause: str) -> None:
    if bad.any():
        row, column = np.argwhere(bad)[0]
        raise InputError(
            f"Row {table.frame.index[row]} of the triangle {cause} under {triangle.heads[column]!r}. Correct it."
        )


def _unrolled(table: Table, choices: Choices) -> Table:
    table, remarks = without_empty_rows(table), Remarks([])
    if (triangle := _triangle(table, choices)) is None or triangle.sizes is None:
        raise InputError(_NEEDS_SIZES)
    columns = unique_names([*triangle.cohorts, "age", "next age", "units"])
    sizes, ages = look(table, triangle.sizes).whole(choices), _ages(table, triangle)
    if not (known := np.isfinite(sizes)).all():
        raise InputError(
            f"Row {table.frame.index[~known][0]} of the triangle has no number in {triangle.sizes!r}. Correct it."
        )
    empty = np.column_stack([missing_cells(table.frame[name]) for name in triangle.heads])
    _refuse(table, triangle, np.isnan(triangle.cells) & ~empty, "has a cell that is no number")
    _refuse(table, triangle, (ages < 1) & (triangle.cells > 0), "has returns from before its shipping")
    returns = np.where(ages > 0, _returns(triangle, ages > 0, sizes, choices, remarks), 0)
    _refuse(table, triangle, returns < 0, "has fewer than no returns")
    _refuse(table, triangle, ~(returns.cumsum(axis=1) <= sizes[:, None]), f"passes the number in {triangle.sizes!r}")
    youngest = np.where(ages > 0, ages, np.inf).min(axis=1)
    if (late := (youngest > 1) & np.isfinite(youngest)).any():
        remarks.warn(
            f"The columns begin after the first period of {listed_rows(table.frame.index[late].tolist())}. No unit is "
            "taken to have ended before then."
        )
    # After its periods, each cohort has a row for the units still running.
    low, high = np.c_[ages - 1, ages.max(axis=1)], np.c_[ages, np.full(len(ages), np.nan)]
    counts = np.c_[returns, sizes - returns.sum(axis=1)]
    rows, at = np.nonzero(np.c_[ages > 0, np.ones(len(ages), bool)])
    added = dict(zip(columns[-3:], (np.maximum(low[rows, at], 0), high[rows, at], counts[rows, at]), strict=True))
    frame = table.frame[triangle.cohorts].iloc[rows].set_axis(columns[:-3], axis=1).assign(**added)
    unit = triangle.periods[0].unit
    remarks.note(
        f"{triangle.sizes!r} is the size of each cohort, and each cell counts those that ended in that period. The "
        "rest were still running after the last."
    )
    return table.changed(
        *remarks.remarks,
        frame=frame,
        units=dict.fromkeys(columns[-3:-1], UNIT_OF_WORD.get(unit, unit if unit == "quarters" else "")),
        declared=dict(zip(("column", "upper", "count"), columns[-3:], strict=True)),
        counts_are_new=True,
    )


def triangle(table: Table, choices: Choices) -> Layout | None:
    if (found := _triangle(table, choices)) is None:
        return None
    consumed = set(table.columns) - set(found.cohorts)
    said = "The table has a row a cohort and a column a period"
    return Layout(said, "a triangle", CERTAIN, consumed, lambda: _unrolled(table, choices), doubtful=False)
