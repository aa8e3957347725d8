"""Several rows for one spell: its pieces, or a row for each period or visit."""

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats, Integers
from mixtests.data.files.cells.statuses import labels
from mixtests.data.files.cells.units import DAY
from mixtests.data.files.cells.values import DATES, Values
from mixtests.data.files.choices import Choices
from mixtests.data.files.records.account import Account
from mixtests.data.files.records.attributes import NO_LABEL, named_levels
from mixtests.data.files.records.spells import Spells
from mixtests.data.files.records.times import Times, check
from mixtests.data.files.remarks import Refusal, advised, offer
from mixtests.data.stress import column_of

FEWEST_PAIRS = 3
_FIRST_YEAR = 1_900  # A period's number from here on is a date.
_PERIODS = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": 30.44, "quarters": 91.3, "years": 365.25}  # In days.


def numbered(dates: Floats) -> tuple[Floats, str]:
    """Each date as the number of its calendar period, and the unit of those periods."""
    distinct = np.unique(dates[np.isfinite(dates)])
    if distinct.size < 2:
        return dates, ""
    step = np.median(steps := np.diff(distinct))
    numbers = _FIRST_YEAR + np.r_[0, np.maximum((steps / step).round(), 1).cumsum()]
    unit = next((unit for unit, days in _PERIODS.items() if abs(step / DAY / days - 1) < 0.05), "")
    return np.interp(dates, distinct, numbers), unit


class History:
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
            and self.goes_on.sum() >= max(0.8 * waiting, FEWEST_PAIRS)
        )
        return float(steps[counts.argmax()]) if regular else 0.0

    @property
    def only_repeats(self) -> bool:
        return bool(self.follows.sum() >= FEWEST_PAIRS and self.repeated.sum() == self.follows.sum())

    @property
    def one_spell(self) -> bool:
        """Whether the ends stand in the last rows alone, beyond what chance would bring about."""
        if self.recurs.any() or not self.ended.any():
            return False
        last_share = 1 - self.follows.sum() / max((np.r_[self.follows, False] | np.r_[False, self.follows]).sum(), 1)
        by_chance = last_share ** (self.goes_on & self.ended[1:]).sum()
        return bool(self.period or (self.by_time and not self.stays_ended.any() and by_chance < 0.01))


def _about_covariates(account: Account, choices: Choices, before: Integers, after: Integers, which: str) -> None:
    covariates = (term if term in account.frame else column_of(term) for term in choices.covariates)
    for name in filter(None, (*covariates, choices.group)):
        cells = labels(account.frame[name]).to_numpy()
        if (cells[before] != cells[after]).any():
            account.warn(f"{name!r} changes within a spell. Its {which} value stands for the whole of it.")


def join_periods(account: Account, choices: Choices, spells: Spells) -> None:
    """Each spell is told by its last row."""
    times = np.where(np.isinf(spells.high), spells.low, spells.high)
    sequence = History(account.frame[str(choices.id)], times, account.ended, account.kept)
    rows, period = sequence.rows, sequence.period
    if not rows.size:
        return
    same = sequence.goes_on | sequence.repeated
    over = np.r_[False, sequence.stays_ended & ~sequence.recurs.any()]  # A status that is carried on after the end.
    opens, closes = np.r_[True, ~same] & ~over, np.r_[~same, True] & ~over
    first, last = np.flatnonzero(opens), np.flatnonzero(closes)
    # After an end, the unit's next spell is watched from that time on.
    entry = np.where(np.r_[False, sequence.rising], np.roll(sequence.times, 1), 0)[first]
    if spells.end.kind == DATES and not period:
        gaps = advised(offer("they are repeated events", "Use the gaps", gaps=True, join=None))
        raise Refusal("The dates of each unit are not a period apart, so its rows cannot be counted.", *gaps)
    if period and sequence.times.min() >= _FIRST_YEAR:
        ended = np.isfinite(spells.high[rows[last]])
        spells.low[rows[last]] = last - first + 1
        spells.high[rows[last]], entry = np.where(ended, spells.low[rows[last]], np.inf), 0 * entry
        account.warn(f"{choices.column!r} holds calendar periods, so each spell lasts as many as it has rows.")
    elif period and sequence.ended[sequence.times == 0].any():
        spells.low[rows[last]] += period
        spells.high[rows[last]] += period
        entry = sequence.times[first]
        account.warn(
            f"{choices.column!r} numbers the periods from 0, so each spell lasts to the end of its last period."
        )
    elif period and (late := (sequence.times[first] > max(period, sequence.times.min())) & (entry == 0)).any():
        entry = np.where(late, sequence.times[first] - period, entry)
        changes = {"gaps": True, "id": choices.id, "from_zero": False, "join": None}
        account.warn(
            f"The rows of {late.sum():,} units begin after the first period, which is read as a late entry.",
            offer(f"{choices.column!r} is calendar time", "Count from each unit's first row", **changes),
        )
    if entry.any():
        spells.entry = np.full(times.size, float(choices.entry or 0))
        spells.entry[rows[last]] = np.maximum(entry, spells.entry[rows[last]])
    _about_covariates(account, choices, rows[:-1][same], rows[1:][same], "last")
    account.kept[rows[~closes]] = False
    account.note(f"{rows.size:,} rows are periods of {last.size:,} spells, and were joined by their id.")


def join_pieces(account: Account, choices: Choices, spells: Spells) -> None:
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
    spells.low[first], spells.ends_in[first] = low, last
    _about_covariates(account, choices, before[goes_on], after[goes_on], "first")
    account.kept[after[goes_on]] = False
    account.note(f"{rows.size:,} rows are pieces of {first.size:,} spells, and were joined by their id.")


def calendar_periods(times: Times, end: Values) -> Spells:
    check(times.account, str(times.choices.column), end, np.zeros_like(end.missing), "missing")
    numbers, unit = numbered(end.numbers)
    return Spells(times, end, numbers, numbers.copy(), unit)
