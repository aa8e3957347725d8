"""A table and the user's choices in; a sample, and an account of every row, out."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from mixtests.arrays import Flags, Floats
from mixtests.data.files.account import Remarks
from mixtests.data.files.arguments import check_arguments, conditions, several
from mixtests.data.files.cells.zones import as_timestamps
from mixtests.data.files.choices import COLUMN_CHOICES, Choices, Offer
from mixtests.data.files.formats.frames import frame_as_table
from mixtests.data.files.formats.recognition import check_bytes, read_table
from mixtests.data.files.records import attributes
from mixtests.data.files.records.sampling import complete, open_account, read_spells, sample_of, shaped
from mixtests.data.files.table import Table
from mixtests.data.sample import Sample
from mixtests.display import Block, Displayed
from mixtests.errors import InputError

MOST_LABELS = 20


@dataclass(frozen=True, eq=False, repr=False)
class Reading(Displayed):
    """What `read_durations` and `load_example` return. Pass it wherever durations go.

    Attributes
    ----------
    sample : Sample
        What was observed.
    summary, unit : str
        The sample in a line, and its unit of time if the file states one.
    warnings, notes : tuple of str
        What the reader doubts, and what it did.
    left_out : pandas.DataFrame
        Each row that was not used, with the reason.
    groups, ids, dates
        One value a row, or None.
    """

    sample: Sample
    description: str  # What the durations are, in words.
    unit: str = ""
    choices: Choices = field(default_factory=Choices)
    source_rows: pd.DataFrame | None = None  # The file's row for each duration.
    groups: np.ndarray | None = None
    left_out: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["row", "value", "reason"]))
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    ids: np.ndarray | None = None  # The unit, such as an aircraft or a patient, of each row.
    dates: pd.Series | None = None  # When each spell or gap began.
    roles: dict[str, str] = field(default_factory=dict)  # By column.
    table: Table | None = field(default=None, repr=False)
    offers: tuple[Offer, ...] = field(default=(), repr=False)  # Ways to settle the warnings.

    @cached_property
    def other_columns(self) -> pd.DataFrame:
        """The columns that could be covariates, typed, with a row for each row of the sample."""
        if self.table is None or self.source_rows is None:
            return pd.DataFrame(index=range(self.sample.low.size))
        return attributes.offered(self.table, self.source_rows, self.choices)

    @cached_property
    def labels(self) -> pd.DataFrame:
        """The columns with a few values, which could name conditions. The one that is marked as the group is first."""
        covariates = [self.sample.covariates.frame] if self.sample.covariates else []
        name = next((name for name, role in self.roles.items() if role == "group"), "group")
        marked = [] if self.groups is None else [pd.DataFrame({name: self.groups})]
        found = pd.concat([*marked, *covariates, self.other_columns.reset_index(drop=True)], axis=1)
        found = found.loc[:, ~found.columns.duplicated()]
        return found.loc[:, found.nunique().between(2, MOST_LABELS).to_numpy(bool)]

    @property
    def durations(self) -> Floats:
        return self.sample.durations

    @property
    def events(self) -> Flags:
        return self.sample.events

    @property
    def summary(self) -> str:
        sample = self.sample
        mean = f"{sample.mean:,.0f}" if 1e5 <= sample.mean < 1e12 else f"{sample.mean:.5g}"
        parts = [f"n = {sample.n:,}", f"mean {mean} {self.unit or '(unit not stated)'}"]
        counts = {"censored": sample.censored, "in intervals": sample.intervals, "with late entry": sample.late}
        counts |= {"right-truncated": sample.truncated, "zero": sample.zeros, "left out": len(self.left_out)}
        return ", ".join(parts + [f"{count:,} {what}" for what, count in counts.items() if count])

    def _display(self) -> list[Block]:
        return [f"{self.description}: {self.summary}.", *self.notes, *(f"Warning: {each}" for each in self.warnings)]


def _description(choices: Choices) -> str:
    if choices.upper:
        return f"{choices.column} to {choices.upper}"
    name = " or ".join(filter(None, [choices.column, choices.suspensions, choices.follow_up]))
    return f"{name} minus {choices.start}" if choices.start else "gaps in " * choices.gaps + name


@np.errstate(all="ignore")  # Absurd numbers overflow on the way to the check that refuses them.
def interpret(table: Table, choices: Choices) -> Reading:
    remarks = Remarks()
    table = shaped(table, choices, remarks)
    choices = complete(table, choices, remarks)
    account = open_account(table, choices, remarks)
    try:
        choices, spells = read_spells(account, choices)
        sample, kept = sample_of(account, choices, spells)
    except InputError as error:  # A warning may hold the cause.
        said = [str(error), account.left_out_in_words, *list(dict.fromkeys(account.warnings))[:3]]
        raise InputError(" ".join(filter(None, said))) from None
    table = account.table
    groups, ids = (
        attributes.named_levels(table, name, account.frame[name])[kept] if name else None
        for name in (choices.group, choices.id)
    )
    return Reading(
        sample,
        _description(choices),
        spells.unit,
        choices,
        account.frame.iloc[kept],
        groups,
        account.left_out,
        tuple(dict.fromkeys(account.notes)),
        tuple(dict.fromkeys(filter(None, [*account.warnings, account.left_out_in_words]))),
        ids,
        None if spells.began is None else as_timestamps(spells.began[kept]),
        choices.roles(table.columns),
        table if choices.column in table.columns else None,
        tuple({offer.label: offer for offer in account.offers}.values()),
    )


def _table(source: Any, *layout: Any) -> Table:
    """`layout` holds the further arguments of `read_table`."""
    if isinstance(source, pd.Series | pd.DataFrame):
        if any(each is not None for each in layout):
            raise InputError("A data frame has no sheet, separator, header row or encoding to choose.")
        frame = source.to_frame(source.name or "values") if isinstance(source, pd.Series) else source
        return frame_as_table(frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame)
    if isinstance(source, bytes):
        return read_table(source, *layout)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The source must be a path, a file's bytes or a data frame, not {type(source).__name__}.")
    try:
        check_bytes(Path(source).stat().st_size)
        data = Path(source).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {os.fspath(source)!r}: {error.strerror}. Check the source's path.") from None
    return read_table(data, *layout)


def read_durations(
    source: str | os.PathLike[str] | bytes | pd.DataFrame | pd.Series,
    column: str | int | None = None,
    *,
    start: str | int | None = None,
    gaps: bool = False,
    event: str | int | None = None,
    event_values: Iterable[object] | str | int | None = None,
    group: str | int | None = None,
    sheet: str | int | None = None,
    separator: str | None = None,
    header_row: int | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    skip_invalid: bool = False,
    upper: str | int | None = None,
    entry: str | float | None = None,
    count: str | int | None = None,
    covariates: Iterable[str | int] | str = (),
    id: str | int | None = None,
    longer_than: float | None = None,
    as_of: str | date | None = None,
    unit: str | int | None = None,
    suspensions: str | int | None = None,
    follow_up: str | int | None = None,
    running_count: str | int | None = None,
    inspected: int | None = None,
    time_zone: str | None = None,
    missing: Iterable[object] | str | float = (),
    event_unknown: Iterable[object] | str | int = (),
    unused: Iterable[str | int] | str = (),
    stack: bool | None = None,
    keep_summaries: bool = False,
    where: Mapping[str, object] | Iterable[str] | str | None = None,
    before: Iterable[object] | str | int | None = None,
    cumulative: bool | None = None,
    seen_by: str | float | date | None = None,
    join: bool | None = None,
    from_zero: bool | None = None,
    day_hours: float | None = None,
    encoding: str | None = None,
) -> Reading:
    """Read durations from a file or a data frame. docs/data.md describes each choice in full.

    A column is given by its name, or by its position from 1. With None the reader decides, and says what it did.

    Parameters
    ----------
    source : path, bytes, DataFrame or Series
        A file, its contents, or a table in memory.
    column, start, upper, gaps
        The durations, or else: the ends with their `start`, the lower ends with their `upper`, or times with `gaps`.
    where : dict, or text such as "metric=latency"
        Use only the rows with these values.
    event, event_values, before, event_unknown
        The column of statuses, and its values for an observed end, for an end before that time, and for unknown.
    join, from_zero
        For several rows to an `id`: whether they are one spell, and whether the first of their gaps runs from 0.
    suspensions, follow_up, as_of
        Censored times as a second list, as a column that stands in for an empty end, or up to a date.
    entry, longer_than
        Late entry, as a column or a number. `longer_than` drops what is shorter and becomes the entry.
    seen_by
        Right truncation: a unit was seen only because it had ended by then. A column, a number, or a date.
    cumulative
        Whether `count` is a running total, by upper bound.
    count, running_count, inspected
        Columns of units ended and still running, and the number inspected if `count` is of those found at each time.
    covariates, group, id, unit, unused
        Columns by role. `unit` holds each row's unit of time, and `unused` silences the reader's questions.
    sheet, encoding, separator, header_row, stack, keep_summaries
        Where the table is, whether to rearrange blocks or a triangle, and whether to keep rows such as "Total".
    decimal, day_first, time_zone, day_hours, missing
        The cells: the decimal mark, the order and zone of dates, the hours in "1d", and codes for a missing time.
    skip_invalid : bool
        List invalid rows in `left_out`, instead of stopping at the first.

    Returns
    -------
    Reading

    Examples
    --------
    >>> import mixtests
    >>> import pandas as pd
    >>> table = pd.DataFrame({"hours": [12, 88, 7, 310, 47], "status": ["failed", "running"] + ["failed"] * 3})
    >>> mixtests.read_durations(table, event="status").summary
    'n = 5, mean 92.8 hours, 1 censored'
    """
    check_arguments(given := dict(locals()))
    table = _table(
        source,
        None if sheet is None else str(sheet),
        separator,
        header_row,
        None if encoding is None else str(encoding),
    )

    def columns(names: Any) -> tuple[str, ...]:
        return several(names.split(",") if isinstance(names, str) and names not in table.columns else names or ())

    choices = {each.name: given[each.name] for each in fields(Choices)}
    for name, value in choices.items():
        if name in ("covariates", "unused"):
            choices[name] = columns(value)
        elif name == "where":
            choices[name] = conditions(value)
        elif isinstance(value, Real) and name in ("entry", "seen_by"):
            continue
        elif value is not None and name in ("event_values", "missing", "event_unknown", "before"):
            choices[name] = several(value)
        elif value is not None and name in (*(set(COLUMN_CHOICES) - {"entry"}), "as_of", "time_zone"):
            choices[name] = str(value)
    reading = interpret(table, Choices(**choices))
    pa.default_memory_pool().release_unused()  # Arrow would keep what its passing copies of the cells took.
    return reading
