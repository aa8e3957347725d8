"""Moments from which durations are taken: an end less its start, or the gaps between events."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.arrays import Floats, Integers
from mixtests.data.files import names
from mixtests.data.files.account import Account, Remarks
from mixtests.data.files.cells.dates import in_readable_unit, matches, unix_unit
from mixtests.data.files.cells.statuses import labels
from mixtests.data.files.cells.units import DAY
from mixtests.data.files.cells.values import CLOCK_TIMES, DATES, NUMBERS, Values, missing_cells
from mixtests.data.files.cells.zones import UNIX_EPOCH
from mixtests.data.files.choices import Choices, flags_for
from mixtests.data.files.records.layouts.status import starting_levels
from mixtests.data.files.records.previews import (
    MOST_COLUMNS,
    considered,
    finite,
    holds_dates,
    looks_like_moments,
    mentioned,
    preview,
    whole_column,
)
from mixtests.data.files.records.spells import Spells
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.records.times import Times, check
from mixtests.data.files.table import Table, listed_rows
from mixtests.data.files.vocabulary import TIME_OF_DAY
from mixtests.errors import InputError

_LONGEST_FIRST_GAP = 10  # In mean gaps. A first event later than this is rather on a calendar than at an age.


def _with_times_of_day(table: Table, choices: Choices, remarks: Remarks) -> Table:
    """A start date and a start time in two columns, as one column. Likewise for the end."""
    frame, named = table.frame, None
    for date, time in zip(table.columns[:MOST_COLUMNS], table.columns[1:], strict=False):
        said = " ".join(names.words(date)), " ".join(names.words(time))
        stems = [re.sub("date|datum|fecha|day|time|uhrzeit|zeit|heure|hora| ", "", each) for each in said]
        if not stems[0] or stems[0] != stems[1] or said[0] == said[1] or not {date, time} <= set(frame.columns):
            continue
        if (preview(table, date).kind, preview(table, time).kind) != (DATES, CLOCK_TIMES):
            continue
        named = mentioned(table, choices) if named is None else named
        days, clock = frame[date].astype("str").fillna(""), frame[time].astype("str").fillna("")
        days, dated = days.str.removesuffix(" 00:00:00"), ~missing_cells(frame[date])
        if time not in named and matches(clock[dated], TIME_OF_DAY).all() and not days.str.contains(":").any():
            frame = frame.assign(**{date: (days + " " + clock).where(dated, days)}).drop(columns=time)
            remarks.notes.append(f"The times of day in {time!r} are joined to the dates in {date!r}.")
    return table if frame is table.frame else replace(table, frame=frame)


def _look_like_ages(table: Table, choices: Choices) -> bool:
    """Whether the times of events may count from each unit's own 0, which no row marks."""
    column = str(choices.column)
    if preview(table, column).kind != NUMBERS or holds_dates(table, column) or looks_like_moments(table, column):
        return False
    times = pd.Series(whole_column(table, column, choices))
    unit = choices.id or choices.group
    units = times.groupby(table.frame[unit].to_numpy() if unit else np.zeros(len(times)))
    firsts, gaps = units.min(), (units.count() - 1).sum()
    mean_gap = (units.max() - firsts).sum() / gaps if gaps > 0 else np.inf
    return bool(firsts.min() >= 0 and firsts.max() > 0 and firsts.median() <= _LONGEST_FIRST_GAP * mean_gap)


def _first_gaps(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    if choices.from_zero is not None or not _look_like_ages(table, choices):
        return choices
    if not (choices.id or choices.event):
        flags = remarks.offer("Count the first gap from 0", from_zero=True)
        remarks.warnings.append(
            f"The time before the first event is not used. If {choices.column!r} holds ages, it is a gap too {flags}."
        )
        return choices
    flags = remarks.offer("Start at each first row", from_zero=False)
    (remarks.notes if choices.event else remarks.warnings).append(
        f"{choices.column!r} is read as ages, so the first gap runs from 0. If it is calendar time, say so {flags}."
    )
    return replace(choices, from_zero=True)


def _extend(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    if choices.upper and not holds_dates(table, choices.upper):
        choices = replace(choices, start=None)
    if not (choices.start or choices.upper or choices.join) and holds_dates(table, str(choices.column)):
        if not choices.gaps and names.has(
            str(choices.column), names.ENDS | {"start", "begin", "from", "beginn", "debut"}
        ):
            remarks.warnings.append(
                f"{choices.column!r} has no other date to pair with, so the durations are the gaps between its dates. "
                "For end minus start, choose both (--column, --start)."
            )
        choices = replace(choices, gaps=True)
    return _first_gaps(table, choices, remarks) if choices.gaps else choices


def _moments(table: Table, choices: Choices, remarks: Remarks) -> None:
    column = str(choices.column)
    if choices.gaps or choices.start or choices.upper:
        return
    what, times = looks_like_moments(table, column), finite(table, column)
    ascending = times.size >= 5 and (np.diff(times) >= 0).all()
    if preview(table, column).kind == CLOCK_TIMES and ascending and times[-1] / 5 < times[0] < times[-1] < DAY:
        what = "times of day"
    elif ascending and names.has(column, names.CUMULATIVE):
        what = "a running total"
    if what:
        flags = remarks.offer("Use the gaps", gaps=True)
        remarks.warnings.append(
            f"The values of {column!r} look like {what}, but are read as durations. If they mark when things "
            f"happened, use the gaps between them {flags}."
        )


def _late_first_pieces(table: Table, choices: Choices) -> bool:
    if not choices.id:
        return False
    opens = preview(table, str(choices.start)).numbers
    ids = table.frame[choices.id].head(opens.size)
    firsts = ids.to_frame().assign(_opens=opens).groupby(choices.id)["_opens"].min()
    return bool((firsts == 0).any() and (firsts > 0).any())


def _subtraction(table: Table, choices: Choices, remarks: Remarks) -> None:
    """Plain numbers under "start" and "end" may be the bounds of an inspection interval, or ages."""
    start, end = choices.start, str(choices.column)
    if not start or choices.upper or preview(table, start).kind != NUMBERS or names.names_dates(start):
        return
    if looks_like_moments(table, start) or not (opens := finite(table, start)).any():
        return
    said, both = f"The durations are {end!r} minus {start!r}.", np.r_[opens, finite(table, end)]
    shared = np.unique(both).size < 0.7 * both.size
    open_ended = (preview(table, end).missing.any() or preview(table, start).missing.any()) and not choices.as_of
    if not choices.id and not names.has(start, names.ENTRIES) and (shared or open_ended or choices.count):
        flags = remarks.offer("Read them as bounds", column=start, upper=end, start=None)
        remarks.warnings.append(
            f"{said} If they are inspection times between which each unit ended, read them as bounds {flags}."
        )
    elif choices.entry is None and (
        names.has(start, names.ENTRIES) or "age" in names.words(start) or _late_first_pieces(table, choices)
    ):
        flags = remarks.offer(f"Use {start!r} as the entry", column=end, entry=start, start=None)
        remarks.warnings.append(f"{said} If they are ages, at a late entry and at the end, read them so {flags}.")


def _named_gaps(table: Table, choices: Choices, remarks: Remarks) -> None:
    """A column called "gap" should hold the gaps between the dates beside it."""
    column = str(choices.column)
    if choices.gaps or choices.start or choices.upper or not names.has(column, names.GAPS) or names.unit_in(column):
        return
    stated = pd.Series(preview(table, column).numbers).rank()
    for name in [
        name
        for name in considered(table, choices.spoken_for)
        if holds_dates(table, name) or looks_like_moments(table, name)
    ][:1]:
        dates = pd.Series(preview(table, name).numbers)
        if not any(stated.corr(dates.diff(lag).abs().rank()) > 0.7 for lag in (1, -1)):
            flags = remarks.offer(f"Use the gaps in {name!r}", column=name, gaps=True)
            remarks.warnings.append(
                f"The durations are taken from {column!r}, which does not match the gaps between the times in "
                f"{name!r}. If those are meant, use them {flags}."
            )


def _doubt(table: Table, choices: Choices, remarks: Remarks) -> None:
    for doubt in (_moments, _subtraction, _named_gaps):
        doubt(table, choices, remarks)


def _previous(account: Account, choices: Choices, times: Floats) -> Integers:
    """The row at which each row's gap opens, or −1 for time 0. Rows that close no gap are set aside."""
    name, rows = choices.id or choices.group, np.flatnonzero(account.kept)
    units = pd.factorize(labels(account.frame[name]))[0] if name else np.zeros(times.size, int)
    ended = np.ones(times.size, bool) if account.ended is None else account.ended
    if (pd.Series(times[rows]).groupby(units[rows]).diff() < 0).any():
        account.notes.append(f"The values of {choices.column!r} were not in ascending order, and were sorted first.")
    opening = np.zeros(times.size, bool)
    if account.status is not None:
        opening = account.status.isin(starting_levels(account.status.unique().tolist())).to_numpy() & ~ended
    rows = rows[np.lexsort((~ended[rows], ~opening[rows], times[rows], units[rows]))]
    first = np.diff(units[rows], prepend=-1) != 0
    opens = opening[rows] | (first & ((times[rows] == 0) | (not choices.from_zero)))
    closes = ~opens & (ended[rows] | np.roll(first | opens, -1))
    position = np.arange(rows.size)
    latest = np.maximum.accumulate(np.where(opens | ended[rows], position, -1))
    before = np.r_[-1, latest[:-1]][: rows.size]
    previous = np.full(times.size, -1)
    previous[rows] = np.where(before >= np.maximum.accumulate(np.where(first, position, 0)), rows[before], -1)
    whose = f" of each {'unit' if choices.id else 'group'}" * bool(name)
    for which, said in (
        (opens, f"The earliest {'row' if choices.event else 'event'}{whose} only starts the first gap"),
        (~opens & ~closes, "Not used, as a later row shows that the gap went on"),
    ):
        if which.any():
            account.notes.append(f"{said}: {listed_rows(np.sort(account.rows[rows[which]]).tolist())}.")
    if (lone := opens & np.roll(first, -1) & first).any() and name and not opening[rows[lone]].all():
        account.warnings.append(
            f"Units with a single row have no gap, and are left out: {listed_rows(account.rows[rows[lone]].tolist())}. "
            "That favours short gaps. Add rows for the start and the end of each unit's observation."
        )
    account.kept[rows[~closes]] = False
    return previous


def _fine(values: Values) -> Floats:
    return np.zeros(values.numbers.size) if values.fine is None else values.fine


def _measure(times: Times, end: Values) -> Spells | None:
    account, choices = times.account, times.choices
    name, nothing = str(choices.column), np.zeros_like(end.missing)
    if choices.start:
        start = times.read(choices.start, like=end)
        times.fill_open_ends(end, start)
        check(account, name, end, nothing, f"missing in {name!r}", bounds=end.upper is None)
        check(account, choices.start, start, nothing, f"missing in {choices.start!r}")
        opens, closes, remedy = times.paired(start, end)
        origin, fine = start.numbers, _fine(end) - _fine(start)
    elif choices.gaps:
        if choices.from_zero and end.kind == DATES:
            raise InputError(
                f"{name!r} holds dates, which have no time 0. Add a row for the start of each unit instead."
            )
        check(account, name, end, nothing, "missing", bounds=end.upper is None)
        closes, remedy = times.in_sequence(end), ""
        previous = _previous(account, choices, closes)
        origin = opens = np.where(previous < 0, 0, closes[previous])
        fine = _fine(end) - np.where(previous < 0, 0, _fine(end)[previous])
        times.mind_clock_changes(end, opens, closes)
    else:
        return None
    durations, unit, length, began = np.where(account.kept, closes - opens, np.nan), end.unit, 1, None
    durations = (durations.round(6) + fine).round(9) if end.kind == DATES else durations + fine
    if end.kind == DATES:
        unit, length = in_readable_unit(durations)
        began = opens
    elif end.kind == NUMBERS and (unix := unix_unit(closes[account.kept])):
        unit, began = unix[0], np.where(account.kept, opens, 0) / unix[1] + UNIX_EPOCH
        account.notes.append(f"{name!r} is read as Unix times in {unit}.")
    early = (durations < 0) & account.kept
    if early.sum() > 1 and np.ptp(closes[early]) == 0 < np.ptp(opens[early]):  # One value in all of them is a code.
        code = flags_for(missing=(*choices.missing, labels(account.frame[name][early]).iloc[0]))
        remedy = f"If it stands for no end, mark it as missing {code}, and give the date of the data (--as-of)."
        account.invalid(early, name, "earlier than its start", remedy, slip=False)
    account.invalid(early, name, "earlier than its start", remedy)
    low = durations / length
    return Spells(
        times,
        end,
        low,
        np.where(end.marked, np.inf, low),
        unit,
        opens,
        closes,
        began,
        origin if end.kind == DATES else None,
        length,
    )


MOMENTS = Layout(reshape=_with_times_of_day, extend=_extend, doubt=_doubt, measure=_measure)
