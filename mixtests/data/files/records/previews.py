"""A first look at a table's columns: what each holds, as read with no choice made."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from mixtests.arrays import Floats
from mixtests.data.files import names
from mixtests.data.files.cells.dates import compact_dates, unix_unit
from mixtests.data.files.cells.values import (
    DATES,
    NUMBERS,
    TEXT,
    Values,
    kind_of,
    missing_cells,
    read_values,
)
from mixtests.data.files.choices import Choices
from mixtests.data.files.table import Table
from mixtests.errors import InputError

PROBE = 2_000
MOST_COLUMNS = 300


def find_column(table: Table, name: str | int, choice: str = "column") -> str:
    """By name, then by name in any case, then by position from 1."""
    wanted = " ".join(str(name).split())
    for matches in (
        [c for c in table.columns if c == wanted],
        [c for c in table.columns if c.lower() == wanted.lower()],
    ):
        if len(matches) == 1:
            return matches[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(table.columns):
        return table.columns[int(wanted) - 1]
    purpose = "" if choice == "column" else f" Choose one of them for {choice.replace('_', '-')}."
    raise InputError(
        f"There is no column {name!r}. The columns are {', '.join(map(repr, table.columns[:40]))}.{purpose}"
    )


def mentioned(table: Table, choices: Choices) -> set[str]:
    """The columns that the choices name. Any that is missing is reported once the table has its final columns."""
    found = set()
    for name in choices.spoken_for:
        with suppress(InputError):
            found.add(find_column(table, name))
    return found


def preview(table: Table, name: str) -> Values:
    """The first rows of a column, as read with no choice made."""
    if name not in table.previews:
        cells = table.frame[name].head(PROBE)
        if kind_of(cells) == TEXT:
            found = Values(TEXT, np.full(len(cells), np.nan), missing_cells(cells), np.zeros(len(cells), bool))
        else:
            found = read_values(cells, typed=table.typed, counts=names.names_whole_units(name))
        table.previews[name] = found
    return table.previews[name]


def whole_column(table: Table, name: str, choices: Choices) -> Floats:
    """Its numbers in every row, for what the first rows cannot show."""
    if len(table.frame) <= PROBE and choices.decimal is None and not choices.day_first:
        return preview(table, name).numbers
    counts = names.names_whole_units(name)
    return read_values(table.frame[name], choices.decimal, bool(choices.day_first), table.typed, counts=counts).numbers


def without_empty_rows(table: Table) -> Table:
    """For a layout in which one row bears on the next."""
    empty = np.logical_and.reduce([missing_cells(table.frame[name]) for name in table.columns])
    skipped = table.skipped | dict.fromkeys(table.frame.index[empty].tolist(), "a row with no values")
    return replace(table, frame=table.frame[~empty], skipped=skipped) if empty.any() and not empty.all() else table


def finite(table: Table, name: str) -> Floats:
    numbers = preview(table, name).numbers
    return numbers[np.abs(numbers) < 1e100]


def considered(table: Table, taken: Collection[str | None] = ()) -> list[str]:
    """The columns to look at: the first few hundred, and further ones whose names suggest a role."""
    if not table.considered:
        later = (
            name for name in table.columns[MOST_COLUMNS:] if names.names_a_duration(name) or names.names_an_event(name)
        )
        table.considered = [*table.columns[:MOST_COLUMNS], *islice(later, 20)]
    return [name for name in table.considered if name not in taken]


def free_columns(table: Table, choices: Choices, *kinds: str) -> list[str]:
    return [name for name in considered(table, choices.spoken_for) if preview(table, name).kind in kinds]


def counts_rows(values: Floats) -> bool:
    steps = np.diff(values)
    in_order = steps.size >= 3 and (steps > 0).all() and (steps == 1).mean() > 0.8
    shuffled = values.size >= 20 and bool((np.diff(np.sort(values)) == 1).all())
    return bool(in_order or shuffled)


def holds_counts(table: Table, name: str) -> bool:
    seen, values = preview(table, name), finite(table, name)
    whole = seen.kind == NUMBERS and not seen.unit and not seen.bounded.any() and (values % 1 == 0).all()
    return bool(whole and values.size and values.min() >= 0 and values.max() > 1 and not counts_rows(values))


def in_order(table: Table, lower: str, upper: str) -> bool:
    low, high = preview(table, lower).numbers, preview(table, upper).numbers
    both = (low >= 0) & (high > 0)
    return bool(both.any() and (high >= low)[both].mean() >= 0.9)


def holds_dates(table: Table, name: str) -> bool:
    """Also a column called "date" that holds numbers: spreadsheet serials, decimal years, or 20240131."""
    kind = preview(table, name).kind
    return kind == DATES or (kind == NUMBERS and names.names_dates(name))


def looks_like_moments(table: Table, name: str) -> str:
    """What kind of points in time a column's numbers seem to be, if any."""
    seen = preview(table, name)
    if seen.kind != NUMBERS or seen.unit or (values := finite(table, name)).size < 3:
        return ""
    return "Unix times" if unix_unit(values) else "dates" if compact_dates(values) is not None else ""


def unit_of(table: Table, name: str) -> str:
    """As declared, or as the name says. Beside a "max" or a "mean" of the same thing, "min" is no minute."""
    if name in table.units:
        return table.units[name]
    rest = [word for word in names.words(name) if word != "min"]
    if "min" in names.words(name) and any(
        other != name and names.has(other, names.STATISTICS) and names.stem(other) == names.stem(name)
        for other in considered(table)
    ):
        return names.unit_in(" ".join(rest))
    return names.unit_in(name)
