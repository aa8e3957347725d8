"""Tables of means, medians and percentiles, which hold no single durations and cannot be tested."""

import re
from itertools import product

import numpy as np

from mixtests.data.files import names
from mixtests.data.files.account import Remarks
from mixtests.data.files.cells.values import (
    CLOCK_TIMES,
    NUMBERS,
    TEXT,
)
from mixtests.data.files.choices import Choices
from mixtests.data.files.records import durations
from mixtests.data.files.records.previews import considered, finite, in_order, preview
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.table import Table
from mixtests.errors import InputError

_CENTRES = re.compile(r"mean|avg|average|median|mittel|mittelwert|durchschnitt|moyenne|mediane|promedio|mediana")
_EXPORT = (
    "Summaries cannot be tested, as many different samples share them. Export a row for each single duration, such as "
    "the tool's raw results, or a histogram: classes or upper bounds, with their counts."
)


def _statistics(table: Table) -> list[str]:
    """Columns named as statistics of one thing, whose values agree with those names."""
    things: dict[tuple[str, ...], list[str]] = {}
    for name in considered(table):
        summed = bool({"total", "sum"} & {*names.words(name)})
        if (names.names_a_statistic(name) or summed) and preview(table, name).kind in (NUMBERS, CLOCK_TIMES):
            things.setdefault(tuple(names.stem(name)), []).append(name)
    found = []
    for columns in things.values():
        least, most = ([name for name in columns if names.has(name, side)] for side in (names.LEASTS, names.MOSTS))
        inner = [name for name in columns if name not in least + most and names.names_a_statistic(name)]
        centres = [name for name in inner if names.has(name, _CENTRES)]
        pairs = [*product(least, centres), *product(centres, most)]
        if inner and len(columns) > 1 and all(in_order(table, *pair) for pair in pairs[:8]):
            found += columns
    return found


def _statistic_a_row(table: Table, column: str) -> str:
    """A column that names the statistic in each row, or gives its percentile."""
    values = finite(table, column)
    ascending = values.size >= 3 and bool((np.diff(values) >= 0).all())
    for name in considered(table, [column])[:10]:
        if preview(table, name).kind != TEXT:
            shares = finite(table, name)
            if re.search("(?i)percentile|quantile|perzentil", name) and ascending and (np.diff(shares) > 0).all():
                return name
            continue
        cells = table.frame[name].head(200).tolist()
        named = {cell for cell in cells if names.names_a_statistic(cell) and len(names.stem(cell)) <= 1}
        worded = any(names.has(cell, _CENTRES) for cell in named)
        if len(named) >= 3 and sum(cell in named for cell in cells) > 0.6 * len(cells) and (worded or ascending):
            return name
    return ""


def _of_single_units(name: str) -> bool:
    """Whether a name is that of durations, and not of a rate such as Requests/s."""
    return names.names_a_duration(re.sub(r"(?:/|\bper ).*", "", name))


def _find(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    """The durations, wherever no other layout has named them, but never a summary."""
    if choices.column is not None:
        return choices
    statistics, found = _statistics(table), None
    timed = [name for name in statistics if not names.stem(name) or _of_single_units(" ".join(names.stem(name)))]
    try:
        found = durations.find(table, choices, remarks, statistics)
    except InputError:
        if not statistics:
            raise
    if found is None or (timed and not (found.start or found.gaps or _of_single_units(str(found.column)))):
        shown = ", ".join(map(repr, (timed or statistics)[:4]))
        raise InputError(f"Each row holds summaries of many durations ({shown}), and no single one. {_EXPORT}")
    if found.column in table.columns and not found.count and (name := _statistic_a_row(table, str(found.column))):
        raise InputError(f"Each row holds a summary of many durations, which {name!r} names. {_EXPORT}")
    return found


def _doubt(table: Table, choices: Choices, remarks: Remarks) -> None:
    column = str(choices.column)
    if choices.gaps or choices.start or choices.cumulative or preview(table, column).bounded.any():
        return
    percentile = names.names_a_statistic(column) and not names.has(column, names.STATISTICS)
    if (
        names.has(column, _CENTRES)
        or percentile
        or column in _statistics(table)
        or (not choices.count and _statistic_a_row(table, column))
    ):
        remarks.warnings.append(f"{column!r} seems to hold summaries, but each is read as one duration. {_EXPORT}")


SUMMARIES = Layout(find=_find, doubt=_doubt)
