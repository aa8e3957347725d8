"""How many units each row stands for: plainly, as a running total by upper bound, or as found at inspections."""

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats, Integers
from mixtests.data.files import names
from mixtests.data.files.cells.values import Values, missing_cells, read_values
from mixtests.data.files.choices import ASK, Choices, flags
from mixtests.data.files.previews import MOST_COLUMNS
from mixtests.data.files.records.account import Account
from mixtests.data.files.records.spells import Spells
from mixtests.data.files.records.times import Times, check
from mixtests.data.files.remarks import Refusal, advised, offer
from mixtests.errors import InputError


def by_upper_bounds(times: Times, end: Values) -> Spells | None:
    """For now each bound is both ends of its row. The rows before it are known only once the counts are read."""
    account, choices, name = times.account, times.choices, str(times.choices.column)
    if not choices.count or choices.any_of("inspected", "running_count", "event"):
        return None
    if end.upper is not None and ((end.numbers > 0) & ~np.isnan(end.upper)).any():  # Classes have both bounds.
        return None
    bounds = np.where(end.marked, np.inf, end.numbers if end.upper is None else np.fmax(end.numbers, end.upper))
    said = names.Name(name)
    named = (said.words[:1] == ["le"] or said.has({"upper", "ub", "obergrenze"})) and not end.bounded.any()
    all_below = end.upper is not None and (end.bounded | end.missing).all()
    if not (choices.cumulative or np.isposinf(end.numbers).any() or all_below or named):
        return None
    check(account, name, end, np.isposinf(bounds), "missing", bounds=True)
    account.invalid(bounds < 0, name, "negative")
    account.note(f"{name!r} holds upper bounds: each row's units ended since the bound before.")
    return Spells(times, end, bounds, bounds.copy(), end.unit, by_upper_bound=True)


def _series(account: Account, choices: Choices, rows: Integers, bounds: Floats) -> Integers:
    """Which histogram each row belongs to, where a table holds several."""
    if np.unique(bounds).size < bounds.size:
        frame = account.frame.iloc[rows].drop(
            columns=[choices.column, choices.upper, choices.count, choices.running_count], errors="ignore"
        )
        keys = [name for name in frame.columns[:MOST_COLUMNS] if 1 < frame[name].nunique(dropna=False) <= rows.size / 2]
        if keys:
            found = frame.groupby(keys, dropna=False, sort=False).ngroup().to_numpy()
            if not pd.MultiIndex.from_arrays([found, bounds]).has_duplicates:
                return found
        if (bounds[1:] > bounds[:-1]).any():
            return np.r_[0, np.cumsum(bounds[1:] < bounds[:-1])]
    return np.zeros(rows.size, int)


def _newly_counted(account: Account, choices: Choices, spells: Spells, name: str, used: Flags) -> None:
    """Turn the counts of these rows into the units that each adds, and upper bounds into ranges."""
    assert spells.counts is not None
    named = choices.cumulative is None and names.Name(name).has(names.SO_FAR)
    totalled = (choices.cumulative and name == choices.count and not account.table.counts_are_new) or named
    if not (totalled or spells.by_upper_bound) or not (rows := np.flatnonzero(used)).size:
        return
    series = _series(account, choices, rows, spells.high[rows])
    order = np.lexsort((spells.high[rows], series))
    rows, first = rows[order], np.r_[True, np.diff(series[order]) != 0]
    rises = np.where(first, spells.counts[rows], np.diff(spells.counts[rows], prepend=0))
    if totalled and (rises < 0).any() and not named:
        raise Refusal(
            f"Row {account.rows[rows[rises.argmin()]]} has a lower {name!r} than the bound before it, so that is no "
            "running total.",
            *advised(offer("each row counts further units", "Read it so", cumulative=False)),
        )
    if totalled and (rises >= 0).all():
        spells.counts[rows] = rises
        account.note(f"{name!r} is a running total, so each row counts its rise over the row before.")
    elif totalled:
        account.warn(f"{name!r} is named as a running total but falls, so each value is taken as further units.")
    if spells.by_upper_bound:
        spells.low[rows] = np.where(first, 0, np.roll(spells.high[rows], 1))
    if first.sum() > 1 and not (choices.group or choices.event):
        account.warn(
            f"The table holds {first.sum():,} histograms, which are added up. If they are of different things, or "
            f"of the same units at different moments, keep one {flags(where=ASK)}."
        )


def _inspections(account: Account, choices: Choices, spells: Spells) -> None:
    """Each count ended since the inspection before. The table's last row is a copy, for those that never ended."""
    assert spells.counts is not None and choices.inspected is not None
    rows = np.flatnonzero(account.kept)
    times, found = spells.low[rows], spells.counts[rows].sum()
    if not rows.size or (np.diff(times) <= 0).any() or (spells.high[rows] != times).any():
        raise InputError(f"The inspection times in {choices.column!r} must be exact and ascend, a row for each.")
    if found > choices.inspected:
        raise Refusal(
            f"{choices.count!r} adds up to {found:,.0f}, more than the {choices.inspected:,} units inspected.",
            *advised(offer("it is a running total", "Read it so", cumulative=True)),
        )
    spells.low[rows] = np.r_[0, times[:-1]]
    spells.low[-1], spells.high[-1], spells.counts[-1] = times[-1], np.inf, choices.inspected - found
    account.kept[-1] = found < choices.inspected
    account.note(
        f"Each count ended since the inspection before, and {choices.inspected - found:,.0f} units outlasted the last."
    )


def apply_counts(account: Account, choices: Choices, spells: Spells) -> None:
    spells.counts = np.zeros(len(account.frame))
    running = np.zeros(len(account.frame), bool)
    if choices.inspected is not None:
        account.kept[-1] = False  # A copy of the last row.
    if choices.running_count:
        running = ~missing_cells(account.frame[choices.running_count])
    for name, rows in ((choices.count, ~running), (choices.running_count, running)):
        if name:
            values = read_values(account.frame[name], choices.decimal, typed=account.table.typed, counts=True)
            check(account, name, values, ~rows, f"missing in {name!r}")
            whole = (values.numbers >= 0) & (values.numbers == np.floor(values.numbers)) & ~values.bounded
            account.invalid(rows & ~whole, name, f"not a whole number of units in {name!r}")
            used = rows & account.kept
            spells.counts[used] = values.numbers[used]
            _newly_counted(account, choices, spells, name, used)
    if (running & (spells.high > spells.low) & np.isfinite(spells.high)).any():
        account.note("Units withdrawn during a class count as last seen at its start.")
    spells.high[running] = np.inf
    if choices.running_count:
        account.kept &= spells.counts != 0
    if choices.inspected is not None:
        _inspections(account, choices, spells)
