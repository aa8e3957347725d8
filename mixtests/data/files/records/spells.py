"""From the cells of each row to what was observed in it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats
from mixtests.data.files import names
from mixtests.data.files.account import Account
from mixtests.data.files.cells import units
from mixtests.data.files.cells.dates import in_readable_unit, unix_unit
from mixtests.data.files.cells.statuses import labels
from mixtests.data.files.cells.values import DATES, NUMBERS, Values, missing_cells, read_values
from mixtests.data.files.cells.zones import UNIX_EPOCH
from mixtests.data.files.choices import Choices
from mixtests.data.files.records.attributes import NO_LABEL
from mixtests.data.files.records.doubts import about_codes
from mixtests.data.files.records.times import Times, check
from mixtests.errors import InputError

_LONG_RISE = 6  # Rows. Fewer counts often ascend by chance, or with wear.


@dataclass
class Spells:
    """One entry for each row of the table. The end lies in (low, high]."""

    low: Floats
    high: Floats
    unit: str
    opens: Floats | None = None  # The start and end as the file gives them.
    closes: Floats | None = None
    began: Floats | None = None  # The start as a date.
    entry: Floats | None = None
    counts: Floats | None = None


def _newly_counted(account: Account, name: str, counts: Floats) -> Floats:
    """A running total as its increments. Only its name can prove it one."""
    rising = counts.size > 2 and (np.diff(counts) >= 0).all() and np.unique(counts).size > 2
    if rising and names.has(name, names.SO_FAR):
        account.notes.append(f"{name!r} is a running total, so each row counts its rise over the row before.")
        return np.diff(counts, prepend=0)
    if rising and counts.size >= _LONG_RISE:
        account.warnings.append(
            f"{name!r} never falls from row to row, and each value is taken as further units. If it is a running "
            "total, put the word cumulative in its name."
        )
    return counts


def _counts(account: Account, choices: Choices, spells: Spells) -> None:
    if not choices.count:
        return
    spells.counts = np.zeros(len(account.frame))
    running = np.zeros(len(account.frame), bool)
    if choices.running_count:
        running = ~missing_cells(account.frame[choices.running_count])
    for name, rows in ((choices.count, ~running), (choices.running_count, running)):
        if name:
            values = read_values(account.frame[name], choices.decimal, typed=account.table.typed)
            check(account, name, values, ~rows, f"missing in {name!r}")
            whole = (values.numbers >= 0) & (values.numbers == np.floor(values.numbers)) & ~values.bounded
            account.invalid(rows & ~whole, name, f"not a whole number of units in {name!r}")
            used = rows & account.kept
            if choices.inspected is not None:
                used[-1] = False  # A copy of the last row.
            spells.counts[used] = _newly_counted(account, name, values.numbers[used])
    if (running & (spells.high > spells.low) & np.isfinite(spells.high)).any():
        account.notes.append("Units withdrawn during a class count as last seen at its start.")
    spells.high[running] = np.inf
    if choices.running_count:
        account.kept &= spells.counts != 0


def _inspections(account: Account, choices: Choices, spells: Spells) -> None:
    """Each count ended since the inspection before. The table's last row is a copy, for those that never ended."""
    assert spells.counts is not None and choices.inspected is not None
    account.kept[-1] = False
    rows = np.flatnonzero(account.kept)
    times, found = spells.low[rows], spells.counts[rows].sum()
    if not rows.size or (np.diff(times) <= 0).any() or (spells.high[rows] != times).any():
        raise InputError(f"The inspection times in {choices.column!r} must be exact and ascend, a row for each.")
    if found > choices.inspected:
        raise InputError(
            f"{choices.count!r} adds up to {found:,.0f}, more than the {choices.inspected:,} units inspected. It must "
            "count those newly found at each inspection, and not be a running total."
        )
    spells.low[rows] = np.r_[0, times[:-1]]
    spells.low[-1], spells.high[-1], spells.counts[-1] = times[-1], np.inf, choices.inspected - found
    account.kept[-1] = found < choices.inspected
    account.notes.append(
        f"Each count ended since the inspection before, and {choices.inspected - found:,.0f} units outlasted the last."
    )


def _row_units(account: Account, name: str, spells: Spells) -> None:
    words = labels(account.frame[name]).str.lower().str.rstrip(".").str.replace("(s)", "s")
    account.leave_out((words == "").to_numpy(), name, f"missing in {name!r}")
    written = words.map(units.units_of(words.unique(), account.warnings)).astype("str").fillna("")
    account.invalid((written == "").to_numpy(), name, "in an unknown unit")
    if account.kept.any():
        target = units.common_unit(written[account.kept].tolist(), False)
        factors = written.map({unit: units.factor(unit, target) for unit in written.unique()}).to_numpy(float)
        account.invalid(np.isnan(factors), name, f"in a unit that cannot be converted to {target}")
        account.notes += units.conversion_note(written[account.kept].unique(), target)
        spells.low, spells.high, spells.unit = spells.low * factors, spells.high * factors, target
        spells.entry = None if spells.entry is None else spells.entry * factors


def _close_class_gaps(account: Account, low: Floats, high: Floats) -> None:
    """Classes of whole numbers, such as 0–4 and 5–9, leave no time between them."""
    classes = np.unique(np.c_[low, high][account.kept & (high > low)], axis=0)
    if len(classes) >= 3 and (classes[1:, 0] - classes[:-1, 1] == 1)[1:].all() and (classes[:, 0] % 1 == 0).all():
        from_zero = classes[0, 0] == 0 and classes[1, 0] % 5 != 1
        rows = account.kept & (high >= low)
        if from_zero:
            high[rows & np.isin(high + 1, classes[:, 0])] += 1
            if np.isfinite(classes[-1, 1]):
                high[rows & (high == classes[-1, 1])] += 1
        else:
            low[rows & (low > 0) & (np.isin(low - 1, classes[:, 1]) | (low == classes[0, 0]))] -= 1
        (a, b), shift = classes[1], int(from_zero)
        account.notes.append(f"The classes are made to meet: {a:g}–{b:g} runs from {a - 1 + shift:g} to {b + shift:g}.")


def _plain(account: Account, choices: Choices, end: Values) -> Spells:
    name = str(choices.column)
    check(account, name, end, np.zeros_like(end.missing), "missing", bounds=True)
    if end.kind == NUMBERS:
        about_codes(account, name, end.numbers, choices)
    low = end.numbers
    high = np.where(end.marked, np.inf, low if end.upper is None else np.where(end.bounded, end.upper, low))
    account.invalid(low < 0, name, "negative", "If it is a code, mark it as missing (--missing).")
    account.invalid(high < low, name, "an interval whose upper end is below its lower end")
    if end.upper is not None:
        _close_class_gaps(account, low, high)
        account.notes.append("A value such as <5 or 5–10 ended somewhere in that range.")
    return Spells(low, high, end.unit, closes=low.copy())


def _bounds(account: Account, choices: Choices, times: Times, lower: Values, ended: Flags | None) -> Spells:
    first, second = str(choices.column), str(choices.upper)
    upper = times.read(second, like=lower)
    dated = lower.kind == DATES
    running = upper.missing | upper.marked | np.isposinf(upper.numbers)
    from_zero = lower.missing | np.isneginf(lower.numbers)
    if not dated:
        running |= (upper.numbers == -1) | ((upper.numbers == 0) & (lower.numbers > 0))
        from_zero |= lower.numbers == -1
        about_codes(account, second, upper.numbers, choices)
    if ended is not None:  # Weibull++ puts the time of a suspension in the later column.
        late = ~ended & ~running & (from_zero | names.has(first, names.INSPECTIONS))
        lower.numbers, from_zero = np.where(late, upper.numbers, lower.numbers), from_zero & ~late
    check(account, first, lower, from_zero & ~running, "missing", bounds=True)
    check(account, second, upper, running, "missing")
    low, high, unit = lower.numbers, upper.numbers, lower.unit or upper.unit
    if dated:
        if not choices.start:
            raise InputError(f"{first!r} and {second!r} hold dates. Choose the date from which time counts (--start).")
        start = times.read(choices.start, like=lower)
        check(account, choices.start, start, np.zeros_like(running), f"missing in {choices.start!r}")
        low, high = low - start.numbers, high - start.numbers
        unit, length = in_readable_unit(np.r_[low, high])
        low, high = low / length, high / length
    low, high = np.where(from_zero, 0, low), np.where(running, np.inf, high)
    account.invalid(low < 0, first, "negative")
    account.invalid(high < low, second, "an interval whose upper end is below its lower end")
    if choices.count:
        _close_class_gaps(account, low, high)
    return Spells(low, high, unit)


def _previous(times: Floats, groups: np.ndarray | None, account: Account, column: str) -> Floats:
    series = pd.DataFrame({"time": times, "group": 0 if groups is None else groups})[account.kept]
    if (series.groupby("group")["time"].diff() < 0).any():
        account.notes.append(f"The values of {column!r} were not in ascending order, and were sorted first.")
    ordered = series.sort_values("time", kind="stable")
    previous = ordered.groupby("group")["time"].shift().reindex(range(times.size)).to_numpy()
    first = account.kept & np.isnan(previous)
    account.notes.append(
        f"The earliest event{' of each group' * (groups is not None)} only starts the first gap: "
        f"{account.listed(first)}."
    )
    account.kept &= ~first
    return previous


def _differences(account: Account, choices: Choices, times: Times, end: Values, groups: np.ndarray | None) -> Spells:
    name, nothing = str(choices.column), np.zeros_like(end.missing)
    if choices.start:
        start = times.read(choices.start, like=end)
        times.fill_open_ends(end, start)
        check(account, name, end, nothing, f"missing in {name!r}", bounds=end.upper is None)
        check(account, choices.start, start, nothing, f"missing in {choices.start!r}")
        opens, closes, remedy = times.paired(start, end)
    else:
        check(account, name, end, nothing, "missing", bounds=end.upper is None)
        closes, remedy = times.in_sequence(end), ""
        opens = _previous(closes, groups, account, name)
        times.mind_clock_changes(end, opens, closes)
    durations, unit, length, began = np.where(account.kept, closes - opens, np.nan), end.unit, 1, None
    if end.kind == DATES:
        durations = durations.round(6)
        unit, length = in_readable_unit(durations)
        began = opens
    elif end.kind == NUMBERS and (unix := unix_unit(closes[account.kept])):
        unit, began = unix[0], np.where(account.kept, opens, 0) / unix[1] + UNIX_EPOCH
        account.notes.append(f"{name!r} is read as Unix times in {unit}.")
    account.invalid(durations < 0, name, "earlier than its start", remedy)
    spells = Spells(durations / length, np.where(end.marked, np.inf, durations / length), unit, opens, closes, began)
    if isinstance(choices.entry, str) and end.kind == DATES and (entry := times.read(choices.entry)).kind == DATES:
        check(account, choices.entry, entry, nothing, f"missing in {choices.entry!r}")
        spells.entry = np.maximum(entry.numbers - (start.numbers if choices.start else opens), 0) / length
    return spells


def read_spells(account: Account, choices: Choices, groups: np.ndarray | None, ended: Flags | None) -> Spells:
    """`ended` is what the event column says."""
    times = Times(account, choices)
    end = times.ends()
    if choices.upper:
        spells = _bounds(account, choices, times, end, ended)
    elif choices.start or choices.gaps:
        spells = _differences(account, choices, times, end, groups)
    else:
        spells = _plain(account, choices, end)
    if isinstance(choices.entry, str) and spells.entry is None:
        entry = times.read(
            choices.entry, like=replace(end, kind=NUMBERS, unit=spells.unit) if end.kind == DATES else end
        )
        check(account, choices.entry, entry, np.zeros_like(end.missing), f"missing in {choices.entry!r}")
        spells.entry = entry.numbers
    if choices.unit:
        _row_units(account, choices.unit, spells)
    _counts(account, choices, spells)
    if choices.inspected is not None:
        _inspections(account, choices, spells)
    return spells


def join_pieces(account: Account, spells: Spells, ids: np.ndarray) -> None:
    """Rows of one id that meet, with no end between them, become one spell in the first of those rows."""
    entry = spells.entry if spells.opens is None else None
    opens, closes = (spells.opens, spells.closes) if entry is None else (entry, spells.low)
    if opens is None or closes is None:
        return
    rows, units = np.flatnonzero(account.kept), pd.factorize(ids)[0]
    rows = rows[np.lexsort((opens[rows], units[rows]))]
    before, after = rows[:-1], rows[1:]
    goes_on = (units[before] == units[after]) & (closes[before] == opens[after]) & np.isinf(spells.high[before])
    goes_on &= ids[before] != NO_LABEL
    if not goes_on.any():
        return
    firsts = np.flatnonzero(np.r_[True, ~goes_on])
    first, last = rows[firsts], rows[np.r_[firsts[1:], rows.size] - 1]
    low = np.add.reduceat(spells.low[rows], firsts) if entry is None else spells.low[last]
    spells.high[first] = low + (spells.high[last] - spells.low[last])
    spells.low[first] = low
    account.kept[after[goes_on]] = False
    account.notes.append(f"{rows.size:,} rows are pieces of {first.size:,} spells, and were joined by their id.")
