"""Columns that describe the units: labels of groups and ids, and covariates."""

import numpy as np
import pandas as pd

from mixtests.data.files.cells import statuses as coding
from mixtests.data.files.cells import values as cells
from mixtests.data.files.cells.dates import date_order
from mixtests.data.files.cells.zones import as_timestamps
from mixtests.data.files.choices import Choices, flags
from mixtests.data.files.names import Name
from mixtests.data.files.previews import MOST_COLUMNS, counts_rows
from mixtests.data.files.table import Table
from mixtests.data.stress import column_of
from mixtests.errors import InputError

NO_LABEL = "(no label)"


def _words(column: pd.Series) -> pd.Series:
    """Among words "None" is a level, as in a column of treatments."""
    return coding.labels(column).mask(column.str.lower() == "none", column)


def named_levels(table: Table, name: str, column: pd.Series) -> np.ndarray:
    found = _words(column) if cells.kind_of(column) == cells.TEXT else coding.labels(column)
    return found.map({level: coding.described(table, name, level) or NO_LABEL for level in found.unique()}).to_numpy(
        object
    )


def as_covariate(table: Table, name: str, column: pd.Series, choices: Choices) -> tuple[pd.Series, list[str]]:
    """Numbers, dates or categories, with NaN for a cell that is missing or unreadable, and any warnings."""
    if name in table.levels and column.dtype.kind not in "mM":
        text = _words(column) if column.dtype == "str" else coding.labels(column)
        declared = _words(pd.Series(table.levels[name], dtype="str").str.strip())
        present = set(text.unique()) - {""}
        order = dict.fromkeys([*(level for level in declared if level in present), *sorted(present)])
        return text.replace("", np.nan).astype(pd.CategoricalDtype(list(order))), []
    text = coding.labels(column)
    codes = set(text.unique()) - {""}
    named = {code: coding.described(table, name, code) for code in codes} if name in table.value_labels else {}
    if named and 2 * sum(code != label for code, label in named.items()) > len(named):
        in_order = sorted(codes, key=lambda code: (len(code), code))
        categories = pd.CategoricalDtype(list(dict.fromkeys(named[code] for code in in_order)))
        return text.map(named).astype(categories), []
    kind = cells.kind_of(column)
    if kind == cells.TEXT:
        return _words(column).replace("", np.nan), []
    warnings: list[str] = []
    day_first = choices.day_first
    if day_first is None and kind == cells.DATES:
        day_first, unclear = date_order([column])
        if unclear and day_first is None:
            raise InputError(f"{unclear} Set the date order {flags('day_first')}, or {flags(day_first=False)}.")
        if unclear:
            warnings.append(f"{unclear} If they have the month first, say so {flags(day_first=False)}.")
    read = cells.read_values(column, choices.decimal, bool(day_first), table.typed)
    unreadable = (~np.isfinite(read.numbers) | read.bounded) & ~read.missing
    if unreadable.any() and len(codes) <= coding.MOST_LEVELS:  # Levels such as 1, 2, 3+ or 2a.
        return text.replace("", np.nan), []
    numbers = np.where(unreadable, np.nan, read.numbers)
    found = as_timestamps(numbers) if kind == cells.DATES else pd.Series(numbers)
    return found.set_axis(column.index), warnings + read.warnings


def offered(table: Table, rows: pd.DataFrame, choices: Choices) -> pd.DataFrame:
    """The columns of `rows` that could be covariates."""
    taken = {name for choice, name in choices.columns.items() if choice != "group"}
    found = {}
    covariates = [term if term in rows else column_of(term) for term in choices.covariates]
    for name in dict.fromkeys([*rows.columns[:MOST_COLUMNS], *covariates]):
        chosen = name in covariates
        if not chosen and (name in taken or Name(name).of_ids or Name(name).of_events):
            continue
        try:
            column = as_covariate(table, name, rows[name], choices)[0]
        except InputError:  # Dates that could be in either order.
            continue
        if column.dtype.kind == "f":
            numbering = counts_rows(column.dropna().to_numpy())
        else:
            numbering = column.dtype.kind != "M" and column.nunique() > max(0.9 * column.count(), 5)
        if chosen or (column.nunique() > 1 and not numbering):
            found[name] = column.array
    return pd.DataFrame(found, index=range(len(rows)))
