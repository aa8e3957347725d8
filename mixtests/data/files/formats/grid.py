"""Find the table in a grid of cells: titles above it, its header, and notes below it."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mixtests.arrays import Flags, Integers
from mixtests.data.files.cells.periods import period_run
from mixtests.data.files.cells.statuses import says_unfinished
from mixtests.data.files.choices import flags
from mixtests.data.files.names import Name
from mixtests.data.files.table import Table, listed_rows, unique_names
from mixtests.data.files.vocabulary import ERROR_CELL, SUMMARY, UNIT_OF_WORD, is_missing, is_value
from mixtests.errors import InputError

_PROBE = 120
_WIDEST_PROBE = 400
_RULE = re.compile(r"[-=_:+| ]{4,}")
_TEXT = pd.StringDtype("pyarrow", np.nan)

Row = list[str]


class _Shape:
    """What the data rows look like, judged from the first rows."""

    def __init__(self, rows: list[Row]) -> None:
        with_values = [row for row in rows if any(map(is_value, row))] or rows
        self.filled = Counter(sum(map(bool, row)) for row in with_values).most_common(1)[0][0]
        self.numeric = [
            2 * sum(map(is_value, cells)) > sum(not is_missing(c) for c in cells)
            for cells in zip(*with_values, strict=True)
        ]

    def is_data(self, row: Row) -> bool:
        cells = list(compress(row, self.numeric))
        fits = all(is_value(cell) or is_missing(cell) for cell in cells)
        return fits and any(map(is_value, cells)) and 2 * sum(map(bool, row)) >= self.filled

    def is_faulty_data(self, row: Row, later: list[Row], under_header: bool) -> bool:
        """Whether a row that reads like a header is rather data with a bad cell."""
        if any(re.fullmatch(ERROR_CELL, cell, re.IGNORECASE) for cell in row):
            return True
        data = [each for each in later if self.is_data(each)]
        values = sum(map(is_value, compress(row, self.numeric)))
        shared = sum(bool(cell) and any(each[i] == cell for each in data) for i, cell in enumerate(row))
        garbled = sum(bool(re.match(r"\W?\d", cell)) for cell in compress(row, self.numeric)) * under_header
        if any(Name(cell).timed for cell in compress(row, self.numeric)):
            return False
        return (under_header or sum(self.numeric) - values <= 1) and values + shared + garbled > 0

    def is_header(self, row: Row) -> bool:
        names = sum(not is_value(cell) and not is_missing(cell) for cell in row)
        wide = sum(map(bool, row)) >= max(self.filled - 1 - self.filled // 4, min(self.filled, 2) - (not row[0]), 1)
        return wide and 2 * names > sum(map(bool, row))


def _is_units(row: Row) -> bool:
    return all(not cell or cell == "-" or cell[0] in "([" or cell.lower() in UNIT_OF_WORD for cell in row)


def _header_of_periods(rows: list[Row], shape: _Shape) -> int | None:
    """A row such as "cohort, shipped, 2024-02, 2024-03, 2024-04" is mostly values, and yet a header."""
    for position, row in enumerate(rows):
        run = period_run(row)
        named = any(cell and not is_value(cell) and not is_missing(cell) for cell in compress(row, shape.numeric))
        if run and run.start and (named or not row[run.start].isdecimal()) and not any(map(is_value, row[: run.start])):
            return position
    return None


def _header_rows(rows: list[Row], numbers: list[int], shape: _Shape) -> tuple[list[int], int]:
    """Positions of the header and any row of units under it, and the position where the data start."""
    first = next((i for i, row in enumerate(rows) if shape.is_data(row)), None)
    if first is None:
        return [0], 1
    if (periods := _header_of_periods(rows[: first + 1], shape)) is not None:
        return [periods], periods + 1
    headers = [i for i, row in enumerate(rows) if shape.is_header(row)]
    # "Site, 12" lines look like data. A header after a gap, with most rows still to come, outranks them.
    late = [i for i in headers if first < i < min(30, len(rows) / 2) and numbers[i] > numbers[i - 1] + 1]
    late = [i for i in late if not shape.is_data(rows[i]) and not shape.is_faulty_data(rows[i], rows[first:], False)]
    if late and shape.filled > 1 and rows[late[0]] not in rows[:first]:
        return [late[0]], late[0] + 1
    above = [i for i in headers if i < first]
    while above and shape.is_faulty_data(rows[above[-1]], rows[first:], above[-1] - 1 in above):
        first = above.pop()
    if not above:
        while first and any(is_value(cell) or (cell and is_missing(cell)) for cell in rows[first - 1][: shape.filled]):
            first -= 1  # A faulty first row is still data, and must be reported as such.
        return [], first
    last = above[-1]
    stacked = len(above) > 1 and numbers[above[-2]] == numbers[last] - 1
    if stacked and _is_units(rows[last]) and (shape.filled > 1 or rows[last][0][:1] in "(["):
        return [above[-2], last], last + 1
    if stacked and all(rows[above[-2]][: shape.filled]):
        upper, lower = ("".join(compress(rows[i], shape.numeric)) for i in (above[-2], last))
        brief = len(upper.split()) <= (1 if shape.filled == 1 else 3)
        if sum(shape.numeric) == 1 and brief and Name(upper).timed and not Name(lower).timed:
            return [above[-2]], last  # A typo right under the header does not replace it.
    if last + 1 < first and _is_units(rows[last + 1]) and not all(map(is_missing, rows[last + 1])):
        return [last, last + 1], last + 2
    return [last], last + 1


class _Grid:
    """Arrow's columns as they are: pandas spends more on each column than a wide table can bear."""

    def __init__(self, columns: Sequence[pa.Array], numbers: Integers) -> None:
        columns = [pc.utf8_trim_whitespace(column) for column in columns]
        filled = np.array([np.asarray(pc.binary_length(column)) > 0 for column in columns]).T.reshape(numbers.size, -1)
        in_use = np.flatnonzero(filled.any(axis=0))
        self.columns, self.numbers, self.filled = [columns[i] for i in in_use], numbers, filled[:, in_use]
        if self.columns:
            ruled = pc.match_substring_regex(self.columns[0], r"^[:+|]?[-=_]{2}")
            positions = np.flatnonzero(np.asarray(ruled))[:_PROBE]
            for position, row in zip(positions, self.rows(positions), strict=True):
                self.filled[position] &= not _RULE.fullmatch("".join(row))  # A line drawn across is as good as blank.

    def rows(self, positions: Any, width: int | None = _WIDEST_PROBE) -> list[Row]:
        wanted = pa.array(positions, pa.int64())
        return list(map(list, zip(*(column.take(wanted).to_pylist() for column in self.columns[:width]), strict=True)))

    def equal(self, column: int, cell: str) -> Flags:
        return np.asarray(pc.equal(self.columns[column], cell))


def _stands_for_a_time(grid: _Grid, cell: str) -> bool:
    """Sorting a lone column puts cells such as "timed out" at its foot."""
    return len(grid.columns) == 1 and (grid.equal(0, cell).sum() > 1 or (cell.count(" ") < 3 and says_unfinished(cell)))


def _footer(grid: _Grid, body: Integers) -> dict[int, str]:
    """Totals and notes at the end. A lone faulty value is neither, and stays to be reported."""
    rows, numbers, found = grid.rows(body[-15:]), grid.numbers[body[-15:]].tolist(), {}
    for i in range(len(rows) - 1, 0, -1):
        cells = [cell for cell in rows[i] if cell] or [""]
        after_gap = any(numbers[j] > numbers[j - 1] + 1 for j in range(max(1, i - 3), i + 1))
        wordy = len(cells) == 1 and not is_value(cells[0]) and not is_missing(cells[0])
        labelled = SUMMARY.fullmatch(cells[0]) and cells[0] not in "nN"
        if labelled and grid.equal(rows[i].index(cells[0]), cells[0])[body].sum() == 1:
            found[numbers[i]] = "a summary row"
        elif wordy and (after_gap or (" " in cells[0] and not _stands_for_a_time(grid, cells[0]))):
            found[numbers[i]] = "a note below the table"
        else:
            break
    return found


def _repeats(rows: list[Row], period: int) -> bool:
    """Whether columns `period` apart are alike in holding many values or few, and not all columns are."""
    few = [len(set(column)) <= 3 for column in zip(*rows, strict=True)]
    return len(set(few)) > 1 and few[period:] == few[:-period]


def _named_columns(grid: _Grid, body: Integers, names: list[str]) -> tuple[pd.DataFrame, list[int]]:
    """The body as a data frame, and the rows that are longer than the header."""
    filled, overfull = grid.filled[body], []
    in_use = filled.sum(axis=0)
    named = max((i + 1 for i, name in enumerate(names) if name.strip()), default=len(names))
    if in_use[named:].any():
        usual = in_use[-1] > 0.5 * body.size
        if usual and named == len(names) - 1 and names[0] and len(grid.columns[0].take(body).unique()) == body.size:
            names = ["", *names[:-1]]  # R leaves the row names without a heading.
        elif usual and named > 1 and len(names) % named == 0 and _repeats(grid.rows(body[:_PROBE]), named):
            names = names[:named] * (len(names) // named)  # Several records to a line.
        else:
            overfull = grid.numbers[body[filled[:, named:].any(axis=1)]].tolist()
    keep, wanted = [bool(count or name.strip()) for count, name in zip(in_use, names, strict=True)], pa.array(body)
    columns = (pd.arrays.ArrowStringArray(each.take(wanted), dtype=_TEXT) for each in compress(grid.columns, keep))
    named_columns = dict(zip(unique_names(list(compress(names, keep))), columns, strict=True))
    return pd.DataFrame(named_columns, index=grid.numbers[body], copy=False), overfull


def arrange(columns: Sequence[pa.Array], row_numbers: Integers, header_row: int | None) -> Table:
    """`columns` hold text. `header_row` is a row number, 0 for none, or None to find it."""
    if not columns or not (grid := _Grid(columns, row_numbers)).filled.any():
        raise InputError("There is no data: the input is empty.")
    used = np.flatnonzero(grid.filled.any(axis=1))
    rows, numbers = grid.rows(used[:_PROBE]), row_numbers[used[:_PROBE]].tolist()
    shape = _Shape(rows)
    if header_row is None:
        header, start = _header_rows(rows, numbers, shape)
    elif header_row == 0:
        header, start = [], 0
    elif header_row in numbers:
        header, start = [numbers.index(header_row)], numbers.index(header_row) + 1
    else:
        raise InputError(f"Row {header_row} cannot be the header: it is blank, or not among the first {_PROBE} rows.")
    if not (body := used[start:]).size:
        raise InputError(
            f"There is no data below row {numbers[start - 1]}, which holds {' '.join(rows[start - 1])[:60]!r}."
        )

    blank = row_numbers[body[0] : body[-1]][~grid.filled[body[0] : body[-1]].any(axis=1)]
    skipped = dict.fromkeys(blank.tolist(), "a blank row") | _footer(grid, body)
    if header:
        again = np.logical_and.reduce([grid.equal(i, cell) for i, cell in enumerate(rows[header[0]])])
        skipped |= dict.fromkeys(row_numbers[body[again[body]]].tolist(), "the header again")
    if not (body := body[~np.isin(row_numbers[body], list(skipped))]).size:
        raise InputError("There is no data: every row below the header repeats it, or is a note.")
    names = [" ".join(cells) for cells in zip(*grid.rows(used[header], None), strict=True)] or [""] * len(grid.columns)
    frame, overfull = _named_columns(grid, body, names)

    table = Table(frame, bool(header), skipped=dict(sorted(skipped.items())), overfull=overfull)
    if titles := numbers[: header[0] if header else start]:
        first_title = " ".join(filter(None, rows[0]))[:60]
        said = f"Skipped as a title above the table: {listed_rows(titles)}, starting {first_title!r}."
        if header_row is None and shape.filled > 2 and any(map(shape.is_data, rows[: len(titles)])):
            table.warnings.append(f"{said} If those are data, say which row is the header {flags('header_row')}.")
        else:
            table.notes.append(said)
    if header and frame.shape[1] == 1 and not Name(names[0]).timed:
        table.notes.append(f"Row {numbers[header[0]]}, {table.columns[0][:60]!r}, is taken as the header.")
    return table
