"""Durations among other things: a value a row, and a column that says what each value is of."""

import re
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.data.files import names
from mixtests.data.files.account import Remarks
from mixtests.data.files.cells import statuses
from mixtests.data.files.cells.statuses import labels
from mixtests.data.files.cells.values import (
    NUMBERS,
    TEXT,
)
from mixtests.data.files.choices import Choices
from mixtests.data.files.records.previews import (
    PROBE,
    considered,
    find_column,
    free_columns,
    looks_like_moments,
    preview,
)
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.table import Table
from mixtests.errors import InputError

_MOST_METRICS, _MOST_SHOWN = 500, 12
_WIDEST_RATIO = 1_000  # Between the medians of two groups of one kind of duration.


def cell_texts(table: Table, name: str) -> pd.Series:
    """The cells as a filter names them."""
    column = table.frame[name]
    return column if column.dtype == "str" else labels(column).str.removesuffix(" 00:00:00")


def _parted(table: Table, condition: str) -> tuple[str, str]:
    """A column's name may hold an equals sign too."""
    cuts = [(condition[:at], condition[at + 1 :]) for at, sign in enumerate(condition) if sign == "="]
    name, value = next((each for each in cuts if each[0] in table.columns), cuts[0])
    return find_column(table, name, "where"), value.strip()


def _matching(table: Table, name: str, value: str) -> list[str]:
    """The cells that a value names: as written, or else in any case, as the same number, or by their value label."""
    if value in (cells := cell_texts(table, name).unique().tolist()):
        return [value]
    number = re.sub(r"(?<=\d)\.0+$", "", value.lower())
    found = [
        cell
        for cell in cells
        if number in (re.sub(r"(?<=\d)\.0+$", "", cell.lower()), statuses.described(table, name, cell).lower())
    ]
    if not found:
        held = ", ".join(repr(cell[:60]) for cell in cells[:_MOST_SHOWN]) + " and more" * (len(cells) > _MOST_SHOWN)
        raise InputError(f"No row has {value!r} in {name!r}, so the filter (--where) leaves none. It holds {held}.")
    return found


def _spelling(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).casefold().strip(" .*_")


def _about_spellings(table: Table, choices: Choices, remarks: Remarks, name: str, cells: list[str]) -> None:
    alike = set(map(_spelling, cells)) - {""}
    others = [
        cell for cell in cell_texts(table, name).unique()[:PROBE] if _spelling(cell) in alike and cell not in cells
    ]
    if others:
        flags = remarks.offer(f"Use {others[0]!r} too", where=(*choices.where, *(f"{name}={each}" for each in others)))
        remarks.warnings.append(
            f"Rows in which {name!r} is {others[0]!r} are not used. If they should be, say so {flags}."
        )


def _filtered(table: Table, choices: Choices, remarks: Remarks) -> Table:
    if not choices.where:
        return table
    wanted: dict[str, list[str]] = {}
    for name, value in (_parted(table, each) for each in choices.where):
        wanted.setdefault(name, []).extend(_matching(table, name, value))
    for name, cells in wanted.items():
        _about_spellings(table, choices, remarks, name, cells)
    kept = np.all([cell_texts(table, name).isin(cells).to_numpy() for name, cells in wanted.items()], axis=0)
    said = " and ".join(f"{name!r} is {' or '.join(map(repr, cells))}" for name, cells in wanted.items())
    if not kept.any():
        raise InputError(f"There is no row in which {said}. Take a condition from the filter (--where).")
    remarks.notes.append(f"Only the rows in which {said} are used: {kept.sum():,} of {kept.size:,}.")
    return replace(table, frame=table.frame[kept], unfiltered=table)


def _levels(table: Table, name: str) -> list[str]:
    """Those of a column that sorts the rows into a few kinds."""
    if table.frame[name].head(PROBE).nunique() > _MOST_METRICS:
        return []
    found = [level for level in cell_texts(table, name).unique()[: _MOST_METRICS + 1].tolist() if level]
    return found if 1 < len(found) <= min(_MOST_METRICS, len(table.frame) / 2) else []


def _names_metrics(table: Table, name: str) -> bool:
    coded = name.lower() in ("etype", "endpoint", "paramcd", "paramn")
    return coded or (names.has(name, names.METRICS) and preview(table, name).kind == TEXT)


def _find(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    choices = replace(choices, where=tuple("=".join(_parted(table, each)) for each in choices.where))
    if choices.column or choices.gaps or choices.start:
        return choices
    numeric = free_columns(table, choices, NUMBERS)
    values = [
        name for name in numeric if names.words(name)[-1:] in (["value"], ["val"], ["wert"], ["valeur"], ["valor"])
    ]
    timed = [name for name in numeric if names.names_a_duration(name) and not looks_like_moments(table, name)]
    if len(values) == 1 and not timed and any(_names_metrics(table, name) for name in considered(table)):
        return replace(choices, column=values[0])
    return choices


def _far_apart(table: Table, name: str, column: str) -> bool:
    medians = pd.Series(preview(table, column).numbers).groupby(table.frame[name].head(PROBE).to_numpy()).median()
    return bool(medians.max() > _WIDEST_RATIO * medians.min())


def _pools_metrics(table: Table, choices: Choices, name: str, levels: list[str]) -> bool:
    """Under a neutral name such as "value", the levels' own names or sizes show it, whatever their column is called."""
    if _names_metrics(table, name):
        return True
    column = str(choices.column)
    if preview(table, name).kind != TEXT or names.names_a_duration(column) or choices.start or choices.gaps:
        return False
    timed = [level for level in levels if names.names_a_duration(level) and not re.match(r"\W*\d", level)]
    return bool(timed) or _far_apart(table, name, column)


def _doubt(table: Table, choices: Choices, remarks: Remarks) -> None:
    for name in considered(table, choices.spoken_for)[:40]:
        if choices.values_wanted(name) or not (preview(table, name).kind == TEXT or _names_metrics(table, name)):
            continue
        if (levels := _levels(table, name)) and _pools_metrics(table, choices, name, levels):
            levels.sort(
                key=lambda level: (not re.search("(?i)dur|elapsed|latenc", level), not names.names_a_duration(level))
            )
            flags = remarks.offer(f"Use only {levels[0]!r}", where=(*choices.where, f"{name}={levels[0]}"))
            shown = ", ".join(level[:40] for level in levels[:5]) + ", …" * (len(levels) > 5)
            remarks.warnings.append(
                f"{name!r} has {len(levels)} values ({shown}), and their rows are pooled. If they measure different "
                f"things, keep the rows of one {flags}. If they are alike, test each apart with {name!r} as the group."
            )
            return


LONG_TABLE = Layout(reshape=_filtered, find=_find, doubt=_doubt)
