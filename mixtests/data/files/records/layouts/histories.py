"""Several rows for one unit: pieces of its spell, a row for each period, or the ages at its repairs."""

from dataclasses import replace
from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats, Integers
from mixtests.data.files import names
from mixtests.data.files.account import Account, Remarks
from mixtests.data.files.cells.statuses import labels
from mixtests.data.files.cells.units import DAY
from mixtests.data.files.cells.values import DATES, NUMBERS, TEXT, Values
from mixtests.data.files.choices import EVERY_CELL, Choices
from mixtests.data.files.records.attributes import NO_LABEL, named_levels
from mixtests.data.files.records.layouts.status import closing_levels, guess, propose_event
from mixtests.data.files.records.previews import (
    PROBE,
    considered,
    finite,
    free_columns,
    holds_counts,
    in_order,
    preview,
    whole_column,
)
from mixtests.data.files.records.spells import Spells
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.records.times import Times, check
from mixtests.data.files.table import Table
from mixtests.errors import InputError

_FEWEST_PAIRS = 3
_FIRST_YEAR = 1_900  # A period's number from here on is a date.
_PERIODS = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": 30.44, "quarters": 91.3, "years": 365.25}  # In days.
_IRREGULAR = "The dates of each unit are not a period apart, so its rows cannot be counted. Use the gaps (--gaps)."


def _follow_on(table: Table, unit: str, start: str, stop: str) -> bool:
    """Whether the rows of each unit follow on from one another, each starting where the last stopped."""
    ids = labels(table.frame[unit].head(PROBE)).tolist()
    if not (repeats := len(ids) - len(set(ids))):
        return False
    rows = list(zip(ids, preview(table, start).numbers.tolist(), preview(table, stop).numbers.tolist(), strict=True))
    meeting = {(each, opens) for each, opens, _ in rows} & {(each, end) for each, opens, end in rows if end > opens}
    return len(meeting) >= (repeats / 2 if names.names_an_id(unit) else repeats)


def pieces(table: Table, choices: Choices) -> tuple[str, str, str] | None:
    """The id, start and stop of a table with several rows to a unit, whatever the last two are called."""
    columns = considered(table, choices.unused)[:40]
    units = [choices.id] if choices.id else [name for name in columns if names.names_an_id(name)][:3]
    units = [name for name in units if not table.frame[name].head(PROBE).is_unique]
    times = [name for name in columns if units and preview(table, name).kind == NUMBERS and name not in units]
    for unit, (start, stop) in product(units, pairwise(times)):
        if (
            np.unique(finite(table, stop)).size > 4
            and in_order(table, start, stop)
            and _follow_on(table, unit, start, stop)
        ):
            return unit, start, stop
    return None


def _numbered(dates: Floats) -> tuple[Floats, str]:
    """Each date as the number of its calendar period, and the unit of those periods."""
    distinct = np.unique(dates[np.isfinite(dates)])
    if distinct.size < 2:
        return dates, ""
    step = np.median(steps := np.diff(distinct))
    numbers = _FIRST_YEAR + np.r_[0, np.maximum((steps / step).round(), 1).cumsum()]
    unit = next((unit for unit, days in _PERIODS.items() if abs(step / DAY / days - 1) < 0.05), "")
    return np.interp(dates, distinct, numbers), unit


def _dated_periods(table: Table, choices: Choices) -> str | None:
    """A lone column of dates, if each unit has a row for every period of the calendar until its end."""
    if not (choices.id and choices.event) or choices.join is False or not _a_time_a_row(choices):
        return None
    dated = [name for name in considered(table, choices.unused) if preview(table, name).kind == DATES]
    numbers = free_columns(table, choices, NUMBERS)
    if not choices.column and (len(dated) != 1 or any(map(names.names_a_duration, numbers))):
        return None
    if (column := choices.column or dated[0]) not in dated:
        return None
    times, unit = _numbered(whole_column(table, column, choices))
    regular = unit and _Sequence(table.frame[choices.id], times, None, np.ones(times.size, bool)).period == 1
    return column if regular else None


def _find(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    if column := _dated_periods(table, choices):
        if choices.join is None:
            flags = remarks.offer("Use the gaps", gaps=True, join=None)
            remarks.notes.append(f"Each row is read as a period. For the gaps between the dates, say so {flags}.")
        return replace(choices, column=column, join=True)
    if (
        not (choices.column or choices.start or choices.gaps)
        and (found := pieces(table, choices))
        and found[1] != choices.entry
    ):
        return replace(choices, id=found[0], start=found[1], column=found[2])
    return choices


def _extend(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    opening = choices.start or (choices.entry if isinstance(choices.entry, str) else None)
    if choices.id or not opening:
        return choices
    free = sorted(considered(table, choices.spoken_for), key=lambda name: not names.names_an_id(name))[:5]
    return replace(
        choices, id=next((name for name in free if _follow_on(table, name, opening, str(choices.column))), None)
    )


class _Sequence:
    """Each unit's rows in order of time, or in the file's order where a unit's times repeat, as in a second spell."""

    def __init__(self, ids: pd.Series, times: Floats, ended: Flags | None, kept: Flags) -> None:
        named = labels(ids)
        units = np.where(named == "", -1 - np.arange(len(ids)), pd.factorize(named)[0])
        rows = np.flatnonzero(kept & np.isfinite(times))
        self.by_time = not pd.MultiIndex.from_arrays([units[rows], times[rows]]).has_duplicates
        self.in_file_order = bool((pd.Series(times[rows]).groupby(units[rows]).diff().dropna() > 0).all())
        self.rows = rows = rows[np.lexsort((times[rows] if self.by_time else rows, units[rows]))]
        self.times, self.ended = times[rows], np.zeros(rows.size, bool) if ended is None else ended[rows]
        # Each of the rest has an entry for every row but the last, and compares it with the next.
        self.follows, self.steps = np.diff(units[rows]) == 0, np.diff(self.times).round(9)
        self.rising = self.follows & (self.steps > 0)
        self.goes_on = self.rising & ~self.ended[:-1]
        self.stays_ended = self.rising & self.ended[:-1] & self.ended[1:]
        self.recurs = self.rising & self.ended[:-1] & ~self.ended[1:]
        self.repeated = self.follows & (self.steps == 0) & (self.ended[:-1] == self.ended[1:])

    @property
    def period(self) -> float:
        """The step that nearly all rows take, or 0."""
        steps, counts = np.unique(self.steps[self.rising], return_counts=True)
        waiting = (self.follows & ~self.ended[:-1]).sum()
        regular = (
            steps.size
            and counts.max() >= 0.85 * counts.sum()
            and self.goes_on.sum() >= max(0.8 * waiting, _FEWEST_PAIRS)
        )
        return float(steps[counts.argmax()]) if regular else 0.0

    @property
    def only_repeats(self) -> bool:
        return bool(self.follows.sum() >= _FEWEST_PAIRS and self.repeated.sum() == self.follows.sum())

    @property
    def one_spell(self) -> bool:
        """Whether the ends stand in the last rows alone, beyond what chance would bring about."""
        if self.recurs.any() or not self.ended.any():
            return False
        last_share = 1 - self.follows.sum() / max((np.r_[self.follows, False] | np.r_[False, self.follows]).sum(), 1)
        by_chance = last_share ** (self.goes_on & self.ended[1:]).sum()
        return bool(self.period or (self.by_time and not self.stays_ended.any() and by_chance < 0.01))


def _unit_columns(table: Table, choices: Choices) -> list[str]:
    """Those that may name units with several rows: by their name, or else by holding many short runs."""
    found = []
    for name in [choices.id] if choices.id else considered(table, choices.spoken_for)[:40]:
        cells = table.frame[name]
        if name == choices.id or names.names_an_id(name):
            found += [name] * (not cells.is_unique)
        elif not names.has(name, names.TRAITS) and (preview(table, name).kind == TEXT or holds_counts(table, name)):
            head = cells.head(PROBE)
            runs = int((head != head.shift()).sum())
            found += [name] * (
                runs == head.nunique() and max(5, len(head) / 50) <= runs <= len(head) - 2 * _FEWEST_PAIRS
            )
    return found[:3]


def _a_time_a_row(choices: Choices) -> bool:
    others = (choices.start, choices.upper, choices.count, choices.suspensions, choices.follow_up)
    return not (any(others) or choices.gaps or isinstance(choices.entry, str) or choices.column == EVERY_CELL)


def repairs(table: Table, choices: Choices) -> dict[str, Any] | None:
    """The choices for a history of repairs, if each unit's times grow until a row of another status closes them."""
    event = choices.event or propose_event(table, choices.spoken_for)
    for unit in _unit_columns(table, choices) if event and _a_time_a_row(choices) else ():
        times = pd.Series(whole_column(table, str(choices.column), choices))
        steps = times.groupby(table.frame[unit].to_numpy()).diff().dropna()
        found = replace(choices, gaps=True, id=unit, event=event)
        closing = steps.size >= 2 * _FEWEST_PAIRS and (steps >= 0).all() and closing_levels(table, found, str(event))
        coding = closing and guess(table, found)
        if closing and coding and not set(closing) & set(coding.ended):
            return {"gaps": True, "id": unit, "event": event}
    return None


def _doubt(table: Table, choices: Choices, remarks: Remarks) -> None:
    if choices.gaps and not (choices.id or choices.group):
        for name in _unit_columns(table, choices)[:1]:
            flags = remarks.offer(f"Take the gaps within each {name!r}", id=name)
            remarks.warnings.append(
                f"The gaps are taken across all rows. If each {name!r} has a history of its own, say so {flags}."
            )
    elif _a_time_a_row(choices) and (found := pieces(table, choices)) and choices.column in found:
        flags = remarks.offer("Join each unit's rows", column=found[2], start=found[1], id=found[0], upper=None)
        remarks.warnings.append(
            f"The rows of each {found[0]!r} follow on from one another. If they are pieces of one spell, from "
            f"{found[1]!r} to {found[2]!r}, join them {flags}."
        )
    elif choices.join is None and (changes := repairs(table, choices)):
        remarks.warnings.append(
            f"{choices.column!r} grows over the rows of each {changes['id']!r}, and each row is read as a unit. "
            f"If they are ages at repeated events, use the gaps {remarks.offer('Use the gaps', **changes)}."
        )


def _settle(account: Account, choices: Choices) -> Choices:
    table, column = account.table, str(choices.column)
    if (
        choices.join is not None
        or not _a_time_a_row(choices)
        or any(offer.changes.get("id") for offer in account.offers)
    ):
        return choices
    for name in _unit_columns(table, choices):
        rows = _Sequence(account.frame[name], whole_column(table, column, choices), account.ended, account.kept)
        named = name == choices.id or names.names_an_id(name)
        if (rows.only_repeats and named and np.unique(rows.times).size > 4) or (
            rows.one_spell and (named or rows.period)
        ):
            flags = account.offer("Keep every row", join=False)
            (account.notes if name == choices.id and rows.period else account.warnings).append(
                f"The rows of each {name!r} are read as one spell, watched over several periods or visits. If each row "
                f"is a duration of its own, say so {flags}."
            )
            return replace(choices, id=name, join=True)
        grows = (
            rows.in_file_order and rows.rising.sum() >= 2 * _FEWEST_PAIRS and (rows.steps < 0).sum() >= _FEWEST_PAIRS
        )
        if grows or (rows.period and rows.rising.sum() >= 2 * _FEWEST_PAIRS):
            said = f"{column!r} grows over the rows of each {name!r}, and each row is read as a unit."
            recurring = (rows.recurs | rows.stays_ended).any()
            if not recurring:
                flags = account.offer("Keep each last row", id=name, join=True)
                said += f" If they are periods or visits, keep only each unit's last row {flags}."
            gaps = account.offer("Use the gaps", gaps=True, id=name)
            account.warnings.append(f"{said} If they are repeated events, use the gaps {gaps}.")
            break
    return choices


def _about_covariates(account: Account, choices: Choices, before: Integers, after: Integers, which: str) -> None:
    for name in filter(None, (*choices.covariates, choices.group)):
        cells = labels(account.frame[name]).to_numpy()
        if (cells[before] != cells[after]).any():
            account.warnings.append(f"{name!r} changes within a spell. Its {which} value stands for the whole of it.")


def _join_periods(account: Account, choices: Choices, spells: Spells) -> None:
    """Each spell is told by its last row."""
    times = np.where(np.isinf(spells.high), spells.low, spells.high)
    sequence = _Sequence(account.frame[str(choices.id)], times, account.ended, account.kept)
    rows, period = sequence.rows, sequence.period
    if not rows.size:
        return
    same = sequence.goes_on | sequence.repeated
    over = np.r_[False, sequence.stays_ended] & (
        not sequence.recurs.any()
    )  # A status that is carried on after the end.
    opens, closes = np.r_[True, ~same] & ~over, np.r_[~same, True] & ~over
    first, last = np.flatnonzero(opens), np.flatnonzero(closes)
    # After an end, the unit's next spell is watched from that time on.
    entry = np.where(np.r_[False, sequence.rising], np.roll(sequence.times, 1), 0)[first]
    if spells.end.kind == DATES and not period:
        raise InputError(_IRREGULAR)
    if period and sequence.times.min() >= _FIRST_YEAR:
        ended = np.isfinite(spells.high[rows[last]])
        spells.low[rows[last]] = last - first + 1
        spells.high[rows[last]], entry = np.where(ended, spells.low[rows[last]], np.inf), 0 * entry
        account.warnings.append(
            f"{choices.column!r} holds calendar periods, so each spell lasts as many as it has rows."
        )
    elif period and sequence.ended[sequence.times == 0].any():
        spells.low[rows[last]] += period
        spells.high[rows[last]] += period
        entry = sequence.times[first]
        account.warnings.append(
            f"{choices.column!r} numbers the periods from 0, so each spell lasts to the end of its last period."
        )
    elif period and (late := (sequence.times[first] > max(period, sequence.times.min())) & (entry == 0)).any():
        entry = np.where(late, sequence.times[first] - period, entry)
        flags = account.offer("Count from each first row", gaps=True, id=choices.id, from_zero=False, join=None)
        account.warnings.append(
            f"The rows of {late.sum():,} units begin after the first period, which is read as a late entry. If "
            f"{choices.column!r} is calendar time, count from each unit's first row {flags}."
        )
    if entry.any():
        spells.entry = np.full(times.size, float(choices.entry or 0))
        spells.entry[rows[last]] = np.maximum(entry, spells.entry[rows[last]])
    _about_covariates(account, choices, rows[:-1][same], rows[1:][same], "last")
    account.kept[rows[~closes]] = False
    account.notes.append(f"{rows.size:,} rows are periods of {last.size:,} spells, and were joined by their id.")


def _join_pieces(account: Account, choices: Choices, spells: Spells) -> None:
    """Rows of one id that meet, with no end between them, become one spell in the first of those rows."""
    entry = spells.entry if spells.opens is None else None
    opens, closes = (spells.opens, spells.closes) if entry is None else (entry, spells.low)
    if opens is None or closes is None:
        return
    ids = named_levels(account.table, str(choices.id), account.frame[choices.id])
    rows, units = np.flatnonzero(account.kept), pd.factorize(ids)[0]
    rows = rows[np.lexsort((opens[rows], units[rows]))]
    before, after = rows[:-1], rows[1:]
    goes_on = (units[before] == units[after]) & (closes[before] == opens[after])
    if choices.event or not choices.join:
        goes_on &= np.isinf(spells.high[before])
    goes_on &= ids[before] != NO_LABEL
    if not goes_on.any():
        return
    firsts = np.flatnonzero(np.r_[True, ~goes_on])
    first, last = rows[firsts], rows[np.r_[firsts[1:], rows.size] - 1]
    low = np.add.reduceat(spells.low[rows], firsts) if entry is None else spells.low[last]
    spells.high[first] = low + (spells.high[last] - spells.low[last])
    spells.low[first] = low
    _about_covariates(account, choices, before[goes_on], after[goes_on], "first")
    account.kept[after[goes_on]] = False
    account.notes.append(f"{rows.size:,} rows are pieces of {first.size:,} spells, and were joined by their id.")


def _measure(times: Times, end: Values) -> Spells | None:
    if end.kind != DATES or not (times.choices.join and _a_time_a_row(times.choices)):
        return None
    check(times.account, str(times.choices.column), end, np.zeros_like(end.missing), "missing")
    numbers, unit = _numbered(end.numbers)
    return Spells(times, end, numbers, numbers.copy(), unit)


def _read(account: Account, choices: Choices, spells: Spells) -> None:
    if choices.join and _a_time_a_row(choices):
        _join_periods(account, choices, spells)
    elif choices.id and not choices.gaps and choices.join is not False:
        _join_pieces(account, choices, spells)


HISTORIES = Layout(find=_find, extend=_extend, doubt=_doubt, settle=_settle, measure=_measure, read=_read)
