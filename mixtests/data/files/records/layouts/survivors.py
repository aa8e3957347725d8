"""A row for each time, with how many units remain then."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.data.files import names
from mixtests.data.files.account import Remarks
from mixtests.data.files.cells.values import NUMBERS
from mixtests.data.files.choices import EVERY_CELL, Choices
from mixtests.data.files.records.previews import (
    finite,
    free_columns,
    holds_counts,
    mentioned,
    preview,
    unit_of,
    whole_column,
)
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.table import Table, unique_names


def _columns(table: Table, choices: Choices) -> tuple[str, str] | None:
    """The times and the units that remain, where no other column counts anything."""
    if not 2 <= len(table.columns) <= 6 or not any(names.has(name, names.REMAINING) for name in table.columns):
        return None
    numeric = free_columns(table, Choices(unused=choices.unused), NUMBERS)
    numeric = [name for name in numeric if not choices.values_wanted(name) and not preview(table, name).bounded.any()]
    for left in (name for name in numeric if names.has(name, names.REMAINING) and not names.names_a_share(name)):
        others = [name for name in numeric if name != left and not names.names_a_share(name)]
        others = [name for name in others if (np.diff(finite(table, name)) > 0).all() or finite(table, name).max() > 1]
        if len(others) != 1 or not holds_counts(table, left) or names.unit_in(left) or names.names_an_id(others[0]):
            continue
        times, counts = (whole_column(table, name, choices) for name in (others[0], left))
        if times.size >= 3 and (np.diff(times) > 0).all() and (np.diff(counts) <= 0).all() and counts[0] > counts[-1]:
            return others[0], left
    return None


def _unrolled(table: Table, choices: Choices, remarks: Remarks) -> Table:
    if choices.stack is False or choices.column == EVERY_CELL or not (found := _columns(table, choices)):
        return table
    time, left = found
    columns = unique_names([time, f"next {time}", "units"])
    if choices.gaps or mentioned(table, choices) - {*columns, *choices.unused}:
        remarks.warnings.append(
            f"{left!r} never rises. If it counts the units that remain at each {time!r}, give it no role: it is then "
            "read so."
        )
        return table
    times, counts = (whole_column(table, name, choices) for name in found)
    cells = (times, np.r_[times[1:], np.nan], -np.diff(counts, append=0))
    frame = pd.DataFrame(dict(zip(columns, cells, strict=True)), table.frame.index)
    kept = [name for name in choices.unused if name in table.columns and name not in columns]
    flags = remarks.offer("Read the table as it stands", stack=False)
    remarks.warnings.append(
        f"{left!r} is read as the units that remain, so each fall counts ends since the row before, and none is taken "
        f"to have been withdrawn. If it counts something else, read the table as it stands {flags}."
    )
    return replace(
        table,
        frame=frame.join(table.frame[kept]),
        units=dict.fromkeys(columns[:2], unit_of(table, time)),
        declared=dict(zip(("column", "upper", "count"), columns, strict=True))
        | ({"entry": float(times[0])} if times[0] > 0 else {}),
        counts_are_new=True,
    )


SURVIVORS = Layout(reshape=_unrolled)
