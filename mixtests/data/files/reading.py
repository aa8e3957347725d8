"""A table and the user's choices in; a sample, and an account of every row, out."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats
from mixtests.data.files.account import Account, Remarks
from mixtests.data.files.arguments import check_arguments
from mixtests.data.files.cells import statuses
from mixtests.data.files.cells.values import DATES, read_values
from mixtests.data.files.cells.zones import as_timestamps
from mixtests.data.files.choices import COLUMN_CHOICES, EVERY_CELL, Choices, Offer
from mixtests.data.files.formats.frames import frame_as_table
from mixtests.data.files.formats.recognition import check_bytes, read_table
from mixtests.data.files.records import attributes, doubts, shapes
from mixtests.data.files.records.proposals import complete
from mixtests.data.files.records.roles import preview
from mixtests.data.files.records.spells import Spells, join_pieces, read_spells
from mixtests.data.files.records.totals import find_summaries
from mixtests.data.files.table import Table, check_size, listed_rows
from mixtests.data.sample import Sample, as_sample
from mixtests.display import Block, Displayed
from mixtests.errors import InputError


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
        counts |= {"zero": sample.zeros, "left out": len(self.left_out)}
        return ", ".join(parts + [f"{count:,} {what}" for what, count in counts.items() if count])

    def _display(self) -> list[Block]:
        return [f"{self.description}: {self.summary}.", *self.notes, *(f"Warning: {each}" for each in self.warnings)]


def _every_cell(table: Table) -> pd.DataFrame:
    check_size(int((table.frame != "").to_numpy(bool).sum()), 1)
    flat = pd.Series(
        table.frame.astype("str").to_numpy().ravel(), table.frame.index.repeat(table.frame.shape[1]), "str"
    )
    filled = (flat != "").to_numpy().reshape(table.frame.shape)
    before_a_value = np.flip(np.logical_or.accumulate(np.flip(filled, axis=1), axis=1), axis=1)
    return flat[before_a_value.ravel()].to_frame(EVERY_CELL)


def shaped(table: Table, choices: Choices, remarks: Remarks) -> Table:
    """The table with the columns that roles are given to."""
    return shapes.with_times_of_day(shapes.stacked(table, choices, remarks), choices, remarks)


def _without_summaries(table: Table, choices: Choices, remarks: Remarks) -> Table:
    name = choices.count or str(choices.column)
    if choices.keep_summaries or choices.gaps or preview(table, name).kind == DATES:
        return table
    if (choices.start or choices.upper) and not choices.count:
        return table
    values = read_values(table.frame[name], choices.decimal, typed=table.typed).numbers
    found, suspect = find_summaries(table, name, values)
    if choices.count:  # A row with a time of its own is data, even if its count equals the sum of the others.
        found &= np.isnan(read_values(table.frame[choices.column], choices.decimal, typed=table.typed).numbers)
    rows = table.frame.index
    if suspect.any():
        remarks.warnings.append(
            f"Used as data, though labelled like a total: {listed_rows(rows[suspect].tolist())}. If so, remove it."
        )
    if not found.any():
        return table
    flags = remarks.offer("Keep the summary rows", keep_summaries=True)
    remarks.notes.append(f"Rows that equal a sum or mean of other rows are left out, unless you keep them {flags}.")
    skipped = table.skipped | dict.fromkeys(rows[found].tolist(), "a summary row")
    return replace(table, frame=table.frame[~found], skipped=skipped)


def _settle_events(account: Account, choices: Choices) -> tuple[Choices, pd.Series]:
    """The choices with the coding in full, and each row's level."""
    name = str(choices.event)
    coding, sentence = statuses.settle_coding(account.table, name, choices.event_values, choices.event_unknown)
    flags, found = statuses.flags(account.frame[name]), statuses.levels(account.frame[name])
    censored = tuple(level for level in found if level not in coding.ended + coding.unknown)
    if coding.certain:
        account.notes.append(sentence)
    else:
        if censored:
            account.offer("Swap ended and censored", event_values=censored, event_unknown=coding.unknown)
        account.warnings.append(f"{sentence} That is a guess: if it is wrong, choose the event value (--event-value).")
    if guessed := [level for level in coding.unknown if level not in choices.event_unknown]:
        account.warnings.append(
            f"In {name!r}, {' or '.join(guessed)} is taken to mean unknown. If it means ended or censored, choose the "
            "event values (--event-value)."
        )
    codes = tuple(level for level in statuses.unknown_codes(found) if level in censored)
    if codes and "cnsr" not in name.lower():
        offer = account.offer(f"Leave out {' and '.join(codes)}", event_unknown=coding.unknown + codes)
        account.warnings.append(f"If {' or '.join(codes)} in {name!r} means unknown, leave those rows out {offer}.")
    account.leave_out((flags == "").to_numpy(), name, f"missing in {name!r}")
    account.leave_out(flags.isin(coding.unknown).to_numpy(), name, f"unknown in {name!r}")
    return replace(choices, event_values=coding.ended, event_unknown=coding.unknown), flags


def _apply_events(account: Account, choices: Choices, spells: Spells, flags: pd.Series) -> None:
    name, ended = str(choices.event), flags.isin(choices.event_values).to_numpy()
    cause = "marked as censored, though the event column says it ended"
    account.invalid(np.isinf(spells.high) & ended, str(choices.column), cause)
    spells.high[~ended] = np.inf
    for level, side in statuses.sides(account.table, name, statuses.levels(account.frame[name])).items():
        exact = ended & (flags == level).to_numpy() & (spells.low == spells.high)
        if side == "left" and exact.any():
            spells.low[exact] = 0
            account.notes.append(f"{level} means that the unit had ended by that time.")
        elif side == "interval":
            account.invalid(exact, name, "an interval with only one bound", "Choose the upper bounds (--upper).")


def _sample(account: Account, choices: Choices, spells: Spells) -> tuple[Sample, np.ndarray]:
    """The sample, and the positions of its rows in the table."""
    covariates = pd.DataFrame(index=range(len(account.frame)))
    for name in choices.covariates:
        column, warnings = attributes.as_covariate(account.table, name, account.frame[name], choices)
        covariates[name] = column.array
        account.warnings += warnings
        account.leave_out(column.isna().to_numpy(), name, f"missing in {name!r}")
    kept = np.flatnonzero(account.kept)
    try:
        sample = as_sample(
            spells.low[kept],
            rows=account.rows[kept],
            upper=spells.high[kept],
            entry=choices.entry if spells.entry is None else spells.entry[kept],
            counts=None if spells.counts is None else spells.counts[kept],
            covariates=covariates.iloc[kept],
        )
        if choices.longer_than is not None:
            longer, sample = sample.outlasting(choices.longer_than), sample.longer_than(choices.longer_than)
            kept = kept[longer]
            account.notes.append(f"Set aside as not longer than {choices.longer_than:g}: {(~longer).sum():,} rows.")
    except InputError as error:  # A warning may hold the cause.
        raise InputError(
            " ".join(filter(None, [str(error), account.left_out_in_words, *account.warnings[:3]]))
        ) from None
    return sample, kept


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
    column, bare = str(choices.column), choices.column not in table.columns
    if not bare:
        table = _without_summaries(table, choices, remarks)
        doubts.about_columns(table, choices, remarks)
        table = shapes.unfolded(table, choices)
    account = Account(table, _every_cell(table) if bare else table.frame, choices.skip_invalid, remarks)
    if not bare:
        cause = "longer than the header, perhaps through a separator inside a value"
        account.invalid(np.isin(account.rows, table.overfull), column, cause)
    groups, ids = (
        attributes.named_levels(table, name, account.frame[name]) if name else None
        for name in (choices.group, choices.id)
    )
    flags = ended = None
    if choices.event:
        choices, flags = _settle_events(account, choices)
        ended = flags.isin(choices.event_values).to_numpy()
    spells = read_spells(account, choices, groups if ids is None else ids, ended)
    if flags is not None:
        _apply_events(account, choices, spells, flags)
    elif not bare:
        doubts.about_events(account, choices, np.isinf(spells.high))
    if spells.entry is not None:
        last_seen = np.where(np.isinf(spells.high), spells.low, spells.high)
        account.invalid(last_seen < spells.entry, column, "over before its entry")
    if ids is not None and not choices.gaps:
        join_pieces(account, spells, ids)
    sample, kept = _sample(account, choices, spells)
    return Reading(
        sample,
        _description(choices),
        spells.unit,
        choices,
        account.frame.iloc[kept],
        None if groups is None else groups[kept],
        account.left_out,
        tuple(dict.fromkeys(account.notes)),
        tuple(dict.fromkeys(filter(None, [*account.warnings, account.left_out_in_words]))),
        None if ids is None else ids[kept],
        None if spells.began is None else as_timestamps(spells.began[kept]),
        choices.roles(table.columns),
        None if bare else table,
        tuple(account.offers),
    )


def _table(source: Any, sheet: str | None, separator: str | None, header_row: int | None) -> Table:
    if isinstance(source, pd.Series | pd.DataFrame):
        if (sheet, separator, header_row) != (None, None, None):
            raise InputError("A data frame has no sheet, separator or header row to choose.")
        frame = source.to_frame(source.name or "values") if isinstance(source, pd.Series) else source
        return frame_as_table(frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame)
    if isinstance(source, bytes):
        return read_table(source, sheet, separator, header_row)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The source must be a path, a file's bytes or a data frame, not {type(source).__name__}.")
    try:
        check_bytes(Path(source).stat().st_size)
        data = Path(source).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {os.fspath(source)!r}: {error.strerror}. Check the source's path.") from None
    return read_table(data, sheet, separator, header_row)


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
) -> Reading:
    """Read durations from a file or a data frame. docs/data.md describes each choice in full.

    A column is given by its name, or by its position from 1. With None the reader decides, and says what it did.

    Parameters
    ----------
    source : path, bytes, DataFrame or Series
        A file, its contents, or a table in memory.
    column, start, upper, gaps
        The durations, or else: the ends with their `start`, the lower ends with their `upper`, or times with `gaps`.
    event, event_values, event_unknown
        The column that marks censoring, its values for an observed end, and those for an unknown status.
    suspensions, follow_up, as_of
        Censored times as a second list, as a column that stands in for an empty end, or up to a date.
    entry, longer_than
        Late entry, as a column or a number. `longer_than` drops what is shorter and becomes the entry.
    count, running_count, inspected
        Columns of units ended and still running, and the number inspected if `count` is of those found at each time.
    covariates, group, id, unit, unused
        Columns by role. `unit` holds each row's unit of time, and `unused` silences the reader's questions.
    sheet, separator, header_row, stack, keep_summaries
        The layout: where the table is, whether to stack like columns, and whether to keep rows such as "Total".
    decimal, day_first, time_zone, missing
        The cells: the decimal mark, the order and zone of dates, and codes for a missing time.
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
    table = _table(source, None if sheet is None else str(sheet), separator, header_row)

    def several(values: Any) -> tuple[str, ...]:
        return tuple(map(str, values if isinstance(values, Iterable) and not isinstance(values, str) else [values]))

    def columns(names: Any) -> tuple[str, ...]:
        return several(names.split(",") if isinstance(names, str) and names not in table.columns else names or ())

    choices = {each.name: given[each.name] for each in fields(Choices)}
    for name, value in choices.items():
        if name in ("covariates", "unused"):
            choices[name] = columns(value)
        elif value is not None and name in ("event_values", "missing", "event_unknown"):
            choices[name] = several(value)
        elif value is not None and name in (*(set(COLUMN_CHOICES) - {"entry"}), "as_of", "time_zone"):
            choices[name] = str(value)
    return interpret(table, Choices(**choices))
