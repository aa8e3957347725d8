"""The columns of a table that hold times, read together so that they share a date order, a unit and a clock."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats
from mixtests.data.files.cells import units, zones
from mixtests.data.files.cells.dates import compact_dates, stand_in_numbers
from mixtests.data.files.cells.statuses import labels, says_unfinished
from mixtests.data.files.cells.units import DAY
from mixtests.data.files.cells.values import CLOCK_TIMES, DATES, NUMBERS, TEXT, Values, read_values
from mixtests.data.files.choices import ASK, Choices, Offer, flags
from mixtests.data.files.previews import unit_of
from mixtests.data.files.records.account import Account
from mixtests.data.files.remarks import offer
from mixtests.data.files.vocabulary import ERROR_CELL, OPEN_ENDS
from mixtests.errors import InputError

_GIVE_ZONE = f"give their time zone {flags('time_zone')}, such as America/New_York, or UTC if the clocks never changed"
IF_NO_END = "If it means that no end came, write how long the unit had lasted when last seen, as in 120+."
_STILL_RUNNING = "Write how long the unit had lasted when last seen, as in 120+: leaving it out loses the longest."


def as_missing(choices: Choices, *codes: str) -> Offer:
    return offer("it is a code for unknown", f"Leave out {' and '.join(codes)}", missing=(*choices.missing, *codes))


def no_date(choices: Choices, *cells: str) -> str:
    return f"Mark it as no date, and give the date of the data {flags(missing=(*choices.missing, *cells), as_of=ASK)}."


def refuse(account: Account, which: Flags, name: str, cause: str, remedy: str = "") -> None:
    """Cells that are no times. One that is repeated is a code, which may mark just the longest."""
    if not (which & account.kept).any():
        return
    cells = account.frame[name].astype("str")
    errors = [cell for cell in cells[which].dropna().unique()[:100] if re.fullmatch(ERROR_CELL, cell, re.IGNORECASE)]
    failed = which & cells.isin(errors).to_numpy()  # A formula that fails is a slip, however often.
    if codes := account.codes(which & ~failed, name):
        coded = which & cells.isin(codes).to_numpy()
        account.invalid(coded, name, cause, IF_NO_END, as_missing(account.choices, *codes), slip=False)
    account.invalid(which, name, cause, remedy, slip=True if (failed == which)[account.kept].all() else None)


def check(account: Account, name: str, values: Values, exempt: Flags, missing: str, bounds: bool = False) -> None:
    """Account for the cells that give no number. `bounds` allows cells such as 12+ and <5."""
    account.relay(values.warnings, values.notes)
    if values.stand_in is not None:
        account.leave_out(values.stand_in & values.missing & ~exempt, name, f"a stand-in for no date in {name!r}")
    account.leave_out(values.missing & ~exempt, name, missing)
    if (unreadable := np.isnan(values.numbers) & ~exempt & account.kept).any():
        cause = {DATES: "not a valid date", CLOCK_TIMES: "not a clock time"}.get(values.kind, "text, not a number")
        cells = account.frame[name].astype("str")
        if said := [cell for cell in cells[unreadable].unique()[:100].tolist() if says_unfinished(str(cell))]:
            dated = no_date(account.choices, *said[:5])
            remedy = f"It seems to mean that no end came. {dated if values.kind == DATES else _STILL_RUNNING}"
            account.invalid(unreadable & cells.isin(said).to_numpy(), name, cause, remedy, slip=False)
        refuse(account, unreadable, name, cause)
    account.invalid(np.isinf(values.numbers) & ~exempt, name, "infinite", _STILL_RUNNING, slip=False)
    if not bounds:
        remedy = "Give one value, or put the two bounds in columns of their own."
        account.invalid(values.bounded & ~exempt, name, f"a range, where {name!r} needs one value", remedy, slip=False)


def _fill(into: Values, rows: Flags, other: Values) -> None:
    """Take these rows from `other`, as still running."""
    into.numbers, into.missing = np.where(rows, other.numbers, into.numbers), into.missing & ~rows
    into.marked, into.fine = into.marked | rows, None if into.fine is None else np.where(rows, 0, into.fine)
    into.warnings, into.notes = into.warnings + other.warnings, into.notes + other.notes
    if into.zoned is not None and other.zoned is not None:
        into.zoned = np.where(rows, other.zoned, into.zoned)


class Times:
    def __init__(self, account: Account) -> None:
        self.account, self.choices = account, account.choices
        self.zone = None if self.choices.time_zone is None else zones.find_zone(self.choices.time_zone)

    def _values(self, cells: pd.Series, unit: str = "") -> Values:
        choices = self.choices
        if choices.missing:
            coded = cells.astype("str").isin(choices.missing) | labels(cells).isin(choices.missing)
            cells = cells.mask(coded, "" if cells.dtype == "str" else None)
        if choices.start and cells.name == choices.column and cells.dtype == "str":
            cells = cells.mask(cells.str.lower().isin(OPEN_ENDS), "")
        values = read_values(
            cells, choices.decimal, bool(choices.day_first), self.account.table.typed, unit, choices.day_hours
        )
        if values.kind != NUMBERS or not (choices.gaps or choices.start):
            return values
        values.stand_in = stand_in_numbers(values.numbers)
        values.numbers, values.missing = (
            np.where(values.stand_in, np.nan, values.numbers),
            values.missing | values.stand_in,
        )
        if (days := compact_dates(values.numbers)) is None:
            return values
        note = f"Numbers such as {np.nanmax(values.numbers):.0f} are read as dates: year, month, day."
        return replace(
            values, kind=DATES, numbers=days, unit="seconds", warnings=[note], zoned=np.zeros(days.size, bool)
        )

    def read(self, name: str, like: Values | None = None) -> Values:
        """With `like`, the column must be of the same kind, and takes its unit."""
        values = self._values(self.account.frame[name], unit_of(self.account.table, name))
        if values.working_time and values.day_hours is None:
            self.account.suspect(
                f"In {name!r}, a day is taken as 24 hours and a week as 7 days.",
                offer("it is a log of working time", "Take a day as 8 hours, and a week as 5 days", day_hours=8),
                firm=True,
            )
        if like is None or values.missing.all():
            return values
        if like.missing.all():
            like.kind, like.unit, like.zoned = values.kind, values.unit, values.zoned
        if values.kind != like.kind and not {values.kind, like.kind} == {NUMBERS, TEXT}:
            raise InputError(
                f"The column {self.choices.column!r} holds {like.kind} but {name!r} holds {values.kind}, so they "
                "cannot be used together."
            )
        if values.unit != like.unit and not np.isnan(factor := units.factor(values.unit, like.unit, values.day_hours)):
            values.numbers = np.where(values.numbers == -1, -1, values.numbers * factor)
            values.notes += [f"{name!r} is converted from {values.unit} to {like.unit}."]
        return values

    def ends(self) -> Values:
        """The main column, with the times of running units from any second one."""
        end = self.read(str(self.choices.column))
        if name := self.choices.follow_up or self.choices.suspensions:
            other = self.read(name, like=end)
            rows = end.missing & ~other.missing
            check(self.account, name, other, ~rows, "missing", bounds=other.upper is None)
            _fill(end, rows, other)
            end.unit = end.unit or other.unit
        elif end.marked.any() and not self.choices.upper:
            self.account.note("A duration written as 12+ or >12 is censored.")
        return end

    def _no_end(self, rows: Flags) -> str:
        cells = self.account.frame[self.choices.column][rows & self.account.kept].astype("str").fillna("")
        if not (written := cells[cells != ""]).size:
            return "is empty"
        return (
            f"holds {written.iloc[0][:40]}, which stands for no end"
            + ", or is empty" * (written.size < cells.size)
            + ","
        )

    def one(self, text: str, like: Values, what: str) -> Values:
        """A date or time that the user gave."""
        found = self._values(pd.Series([text], dtype="str"))
        if found.kind != like.kind or not np.isfinite(found.numbers[0]):
            example = ", such as 2025-12-31" * (like.kind == DATES)
            raise InputError(
                f"{what} {text!r} must be written like the {like.kind} in {self.choices.column!r}{example}."
            )
        return found

    def fill_open_ends(self, end: Values, start: Values) -> None:
        account, name, as_of = self.account, self.choices.column, self.choices.as_of
        rows = end.missing & ~start.missing
        if as_of is None:
            if (rows & account.kept).any():
                account.warn(
                    f"{name!r} {self._no_end(rows)} in {account.listed(rows)}. If those units were still running, "
                    f"give the date on which the data were taken {flags(as_of=ASK)}: leaving them out loses the "
                    "longest durations."
                )
            return
        last = self.one(as_of, end, "The as-of date")
        if last.zoned is not None and start.zoned is not None and self.zone is None:
            last.zoned = np.array([start.zoned.any()])
        if (later := (end.numbers > last.numbers[0] + DAY * (end.kind == DATES)) & account.kept).any():
            account.warn(f"{name!r} is after the as-of date in {account.listed(later)}. Check that date.")
        _fill(end, rows, last)
        account.note(f"A unit with no end was still running on {as_of}.")

    def _moments(self, values: Values, name: str) -> tuple[Floats, Floats]:
        """The earliest and latest moment that each date can mean."""
        if self.zone is None or values.zoned is None:
            return values.numbers, values.numbers
        wall = np.where(values.zoned | ~self.account.kept, np.nan, values.numbers)
        early, late = zones.narrowed_by_order(wall, *zones.moments(wall, self.zone))
        self.account.invalid(np.isnan(early) & ~values.zoned, name, f"a time that the clocks of {self.zone} skipped")
        return np.where(values.zoned, values.numbers, early), np.where(values.zoned, values.numbers, late)

    def _require_one_clock(self, *columns: Values) -> None:
        kept = self.account.kept
        zoned = np.concatenate([each.zoned[kept] for each in columns if each.zoned is not None] or [kept[:0]])
        if self.zone is None and zoned.any() and not zoned.all():
            local = np.concatenate([each.numbers[kept] for each in columns if each.zoned is not None])[~zoned]
            said = f"Some times state a time zone and others do not. For those that do not, {_GIVE_ZONE}."
            if (local % DAY).any():
                raise InputError(said)
            self.account.warn(f"{said} They are read as UTC.")

    def _repeated_hour(self, unclear: Flags) -> None:
        if (unclear & self.account.kept).any():
            self.account.warn(
                f"A time in {self.account.listed(unclear)} falls in the hour that the clocks repeated, so the duration "
                "may be off by an hour. To settle it, write each time with its zone, as in 01:30 EST or 01:30-05:00."
            )

    def mind_clock_changes(self, values: Values, opens: Floats, closes: Floats) -> str:
        """Warn if times with no zone cross a likely clock change. Returns the advice, if so."""
        if values.kind != DATES or self.zone or (values.zoned is not None and values.zoned.any()):
            return ""
        crossing = (
            zones.near_a_clock_change(opens, closes) & self.account.kept & ((opens % DAY > 0) | (closes % DAY > 0))
        )
        if not crossing.any():
            return ""
        self.account.warn(
            f"Clocks changed in some countries during {self.account.listed(crossing)}. If the times are local, "
            f"{_GIVE_ZONE}."
        )
        return f"If the clocks went back and the times are local, {_GIVE_ZONE}."

    def in_sequence(self, values: Values) -> Floats:
        """The moments of a log of events."""
        name = str(self.choices.column)
        self._require_one_clock(values)
        early, late = self._moments(values, name)
        self._repeated_hour(early < late)
        rows = np.flatnonzero(self.account.kept)
        if values.kind == CLOCK_TIMES and rows.size and early[rows].max() < DAY:
            steps = np.diff(early[rows])
            if (steps < 0).any() and (steps[steps < 0] < -DAY / 2).all():
                early = early.copy()
                early[rows[1:]] += DAY * np.cumsum(steps < 0)
                self.account.warn(f"Where {name!r} steps back, it is taken to have passed midnight.")
        return early

    def _past_midnight(self, start: Values, end: Values) -> Floats:
        account = self.account
        clocks = pd.concat([account.frame[name].astype("str") for name in (self.choices.start, self.choices.column)])
        day = 1440 if clocks.str.fullmatch(r"\d\d?:\d\d|\D*").all() else DAY  # 23:40 alone is read as 23 min 40 s.
        passed = (end.numbers < start.numbers) & account.kept
        if np.fmax(start.numbers, end.numbers)[account.kept].max(initial=0) > day or not passed.any():
            return end.numbers
        if day == 1440:
            account.remarks[:] = [each for each in account.remarks if each.said not in start.warnings + end.warnings]
            end.unit = "minutes"
        account.warn(
            f"The end is earlier in the day than the start in {account.listed(passed)}, and is taken to be on the next "
            "day. If any lasted 24 hours or more, add the dates."
        )
        return end.numbers + day * passed

    def paired(self, start: Values, end: Values) -> tuple[Floats, Floats, str]:
        """Each row's start and end on one clock, and advice for an end that comes before its start."""
        if end.kind == CLOCK_TIMES:
            return start.numbers, self._past_midnight(start, end), ""
        self._require_one_clock(start, end)
        first_start, last_start = self._moments(start, str(self.choices.start))
        first_end, last_end = self._moments(end, str(self.choices.column))
        # Of the readings that a repeated hour allows, the shortest that is not negative.
        options = np.array([each - other for each in (first_end, last_end) for other in (first_start, last_start)])
        possible = np.where(options >= 0, options, np.inf)
        self._repeated_hour(np.where(options >= 0, options, -np.inf).max(axis=0) > possible.min(axis=0))
        best = possible.argmin(axis=0)
        opens, closes = np.where(best % 2, last_start, first_start), np.where(best // 2, last_end, first_end)
        return opens, closes, self.mind_clock_changes(end, opens, closes)
