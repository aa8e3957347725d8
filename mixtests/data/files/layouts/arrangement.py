"""Apply the choices that decide a table's rows and columns."""

import re
import unicodedata

import numpy as np
import pandas as pd

from mixtests.data.files.cells import statuses
from mixtests.data.files.cells.dates import matches
from mixtests.data.files.cells.values import CLOCK_TIMES, DATES, missing_cells
from mixtests.data.files.choices import EVERY_CELL, Choices, flags
from mixtests.data.files.layouts.blocks import blocks, conditions
from mixtests.data.files.layouts.layout import Layout
from mixtests.data.files.layouts.pairs import pairs
from mixtests.data.files.layouts.survivors import survivors
from mixtests.data.files.layouts.triangles import triangle
from mixtests.data.files.previews import MOST_COLUMNS, PROBE, considered, find_column, mentioned
from mixtests.data.files.remarks import NOTE, Remark, advised, offer
from mixtests.data.files.table import Table
from mixtests.data.files.vocabulary import TIME_OF_DAY
from mixtests.errors import InputError

_MOST_SHOWN = 12
# A filter picks from the rows that a wide layout gives, and picks the rows that a long one is made from.
_WIDE, _LONG = (triangle, blocks, conditions), (pairs, survivors)


def cell_texts(table: Table, name: str) -> pd.Series:
    """The cells as a filter names them."""
    column = table.frame[name]
    return column if column.dtype == "str" else statuses.labels(column).str.removesuffix(" 00:00:00")


def parted(table: Table, condition: str) -> tuple[str, str]:
    """A condition's column and value. A column's name may hold an equals sign too."""
    cuts = [(condition[:at], condition[at + 1 :]) for at, sign in enumerate(condition) if sign == "="]
    name, value = next((each for each in cuts if each[0] in table.columns), cuts[0])
    return find_column(table, name, "where"), value.strip()


def _matching(table: Table, name: str, value: str) -> list[str]:
    """The cells that a value names: as written, or else in any case, as the same number, or by their value label."""

    def plain(text: str) -> str:
        return re.sub(r"(?<=\d)\.0+$", "", text.lower())

    if value in (cells := cell_texts(table, name).unique().tolist()):
        return [value]
    if found := [
        cell for cell in cells if plain(value) in (plain(cell), statuses.described(table, name, cell).lower())
    ]:
        return found
    held = ", ".join(repr(cell[:60]) for cell in cells[:_MOST_SHOWN]) + (" and more" if cells[_MOST_SHOWN:] else "")
    raise InputError(f"No row has {value!r} in {name!r}, so the filter {flags('where')} leaves none. It holds {held}.")


def _spelling(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).casefold().strip(" .*_")


def _filtered(table: Table, where: tuple[str, ...]) -> Table:
    wanted: dict[str, list[str]] = {}
    for name, value in (parted(table, each) for each in where):
        wanted.setdefault(name, []).extend(_matching(table, name, value))
    kept = np.all([cell_texts(table, name).isin(cells).to_numpy() for name, cells in wanted.items()], axis=0)
    said = " and ".join(f"{name!r} is {' or '.join(map(repr, cells))}" for name, cells in wanted.items())
    if not kept.any():
        raise InputError(f"There is no row in which {said}. Take a condition from the filter {flags('where')}.")
    remarks = [Remark(f"Only the rows in which {said} are used: {kept.sum():,} of {kept.size:,}.", level=NOTE)]
    for name, cells in wanted.items():
        alike, held = set(map(_spelling, cells)) - {""}, cell_texts(table, name).unique()[:PROBE]
        if others := [cell for cell in held if _spelling(cell) in alike and cell not in cells]:
            more = offer("they should be", "Use them too", where=(*where, *(f"{name}={each}" for each in others)))
            remarks.append(Remark(f"Rows in which {name!r} is {others[0]!r} are not used.", advised(more)))
    return table.changed(*remarks, frame=table.frame[kept], unfiltered=table)


def filtered(table: Table, choices: Choices) -> Table:
    return table.once(choices.where, lambda: _filtered(table, choices.where)) if choices.where else table


def _with_times_of_day(table: Table, choices: Choices) -> Table:
    """A start date and a start time in two columns, as one column. Likewise for the end."""
    columns = considered(table)[:MOST_COLUMNS]
    stems = [re.sub("date|datum|fecha|day|time|uhrzeit|zeit|heure|hora", "", "".join(each.words)) for each in columns]
    for date, time, stem, other in zip(columns, columns[1:], stems, stems[1:], strict=False):
        if not stem or stem != other or date.words == time.words or (date.kind, time.kind) != (DATES, CLOCK_TIMES):
            continue
        days, clock = date.cells.astype("str").fillna(""), time.cells.astype("str").fillna("")
        days, dated = days.str.removesuffix(" 00:00:00"), ~missing_cells(date.cells)
        apart = matches(clock[dated], TIME_OF_DAY).all() and not days.str.contains(":").any()
        if apart and time.name not in mentioned(table, choices):
            frame = table.frame.assign(**{date.name: (days + " " + clock).where(dated, days)}).drop(columns=time.name)
            said = Remark(f"The times of day in {time} are joined to the dates in {date}.", level=NOTE)
            table = table.changed(said, frame=frame)
    return table


def find_layout(table: Table, choices: Choices) -> tuple[Layout | None, bool]:
    """The layout that fits best, and whether it is made from the filtered rows."""
    if choices.column == EVERY_CELL or table.declared:
        return None, False
    found = [(each(table, choices), False) for each in _WIDE]
    if all(condition.partition("=")[0].lower() in map(str.lower, table.columns) for condition in choices.where):
        rows = _with_times_of_day(filtered(table, choices), choices)
        found += [(each(rows, choices), True) for each in _LONG]
    return max(found, key=lambda each: each[0].evidence if each[0] else -1)


def arranged(table: Table, choices: Choices) -> Table:
    """The table whose columns take the roles."""
    if choices.stack and not table.declared:
        layout, is_filtered = find_layout(table, choices)
        if layout is None:
            raise InputError(
                f"No blocks were found to stack {flags('stack')}, nor a triangle, survivors or rows that start and "
                f"stop. Give like columns the same names, or each condition its own, in a header {flags('header_row')}."
            )
        if is_filtered:
            return layout.rearranged()
        table = layout.rearranged()
    return _with_times_of_day(filtered(table, choices), choices)


def with_causes(table: Table, name: str) -> Table:
    """With a word for each cause that is not given."""
    frame = table.frame.assign(**{name: statuses.causes(table.frame[name])})
    return table.changed(frame=frame, unfiltered=table.unfiltered and with_causes(table.unfiltered, name))
