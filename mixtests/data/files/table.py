"""A file's contents as named columns, and the limits on their size."""

import math
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

from mixtests.arrays import Flags
from mixtests.data.files.remarks import Remark
from mixtests.data.sample import MAX_DURATIONS
from mixtests.errors import InputError

T = TypeVar("T")
MAX_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 400 * 2**20
MAX_CELLS = 25_000_000
MAX_ROWS = MAX_DURATIONS + 1_000  # Room for titles and notes.
MAX_COLUMNS = 20_000


@dataclass(eq=False)
class Table:
    """`frame` is indexed by row number in the file. Its columns are text unless the format stores types."""

    frame: pd.DataFrame
    has_header: bool = True
    typed: bool = False  # Numbers were stored as numbers, so a point in one is a decimal point.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: dict[int, str] = field(default_factory=dict)  # Rows among the data that are not data, and why.
    overfull: list[int] = field(default_factory=list)  # Rows with more cells than the header has.
    # What the file declares: by column, but for `declared`, which holds choices.
    value_labels: dict[str, dict[float, str]] = field(default_factory=dict)
    levels: dict[str, list[str]] = field(default_factory=dict)  # Categories in order, the reference first.
    units: dict[str, str] = field(default_factory=dict)
    declared: dict[str, Any] = field(default_factory=dict)
    unfiltered: "Table | None" = None  # The table from which a filter took these rows.
    counts_are_new: bool = False  # A layout made the counts, so they are no running total.
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    remarks: tuple[Remark, ...] = ()  # On how it was rearranged.
    _known: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """A guess, its reading and each trial ask the same of a table."""
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    def changed(self, *remarks: Remark, **changes: Any) -> "Table":
        return replace(self, remarks=self.remarks + remarks, **changes)

    def without(self, rows: Flags, reason: str) -> "Table":
        skipped = self.skipped | dict.fromkeys(self.frame.index[rows].tolist(), reason)
        return self.changed(frame=self.frame[~rows], skipped=skipped) if rows.any() else self

    @cached_property
    def columns(self) -> list[str]:
        return self.frame.columns.tolist()


def check_size(rows: int, columns: int, cells: int = 0) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (max(rows * columns, cells), MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"The table has more than {limit:,} {what}, which is the limit. Save the columns you need, "
                f"with at most {MAX_DURATIONS:,} rows, as a file of their own."
            )


def megabytes(size: int) -> str:
    """Rounded up, so that a size past a limit never shows as the limit."""
    return f"{math.ceil(10 * size / 2**20) / 10:,.1f} MB"


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to {megabytes(size)}, and the limit is {MAX_UNPACKED_BYTES // 2**20} MB. "
            "Save the columns you need as CSV."
        )


def unique_names(names: list[str]) -> list[str]:
    """Blank names become "column 3", and repeated ones are numbered."""
    found: dict[str, None] = {}
    repeats: Counter[str] = Counter()
    for position, name in enumerate(names, start=1):
        base = candidate = " ".join(name.split()) or f"column {position}"
        while candidate in found:
            repeats[base] += 1
            candidate = f"{base} ({repeats[base] + 1})"
        found[candidate] = None
    return list(found)


def listed_rows(rows: list[int], most: int = 8) -> str:
    more = f" and {len(rows) - most:,} more" if len(rows) > most else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:most]))}{more}"
