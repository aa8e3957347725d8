"""Histograms by upper bound, whose counts are often a running total: how many units had ended by each bound."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats, Integers
from mixtests.data.files import names
from mixtests.data.files.account import Account, Remarks
from mixtests.data.files.cells.values import (
    CLOCK_TIMES,
    NUMBERS,
    Values,
)
from mixtests.data.files.choices import Choices, flags_for
from mixtests.data.files.records.previews import (
    MOST_COLUMNS,
    considered,
    counts_rows,
    finite,
    free_columns,
    holds_counts,
    looks_like_moments,
    preview,
)
from mixtests.data.files.records.spells import Spells
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.records.times import Times, check
from mixtests.data.files.table import Table
from mixtests.errors import InputError

_LONG_RISE = 6  # Rows. Fewer counts often ascend by chance, or with wear.


def _rise_together(table: Table, bounds: str, counts: str) -> bool:
    """Whether the counts never fall while the bounds rise, as they do in all but a few rows."""
    seen, totals = preview(table, bounds), preview(table, counts).numbers
    limits = seen.numbers if seen.upper is None else np.fmax(seen.numbers, seen.upper)
    if limits.size > 2 and (np.diff(limits[~np.isnan(limits)]) < 0).all():
        limits, totals = limits[::-1], totals[::-1]
    steps, rises = np.diff(limits), np.diff(totals)
    onwards = (steps > 0) | ((steps == 0) & (rises >= 0))
    return bool(onwards.sum() >= max(2, 0.7 * steps.size) and not (rises[onwards] < 0).any() and (rises > 0).sum() >= 2)


def _names_upper_bounds(name: str) -> bool:
    return names.words(name)[:1] == ["le"] or bool({"upper", "ub", "obergrenze"} & {*names.words(name)})


def _proof(table: Table, bounds: str, counts: str) -> str:
    """What shows, beyond their rising, that the counts are a running total by upper bound."""
    if np.isposinf(preview(table, bounds).numbers).any():
        return "the last bound is infinite"
    if names.words(bounds) == ["le"]:
        return "le means less or equal"
    totals = preview(table, counts).numbers
    for name in considered(table, (bounds, counts))[:20]:
        shares = preview(table, name).numbers
        of_the_total = re.search("(?i)percentile|quantile|cdf", name) or names.has(name, names.SO_FAR)
        whole = 100 if np.nanmax(shares, initial=0) > 1 else 1
        if of_the_total and np.abs(shares / whole - totals / totals.max()).max() < 0.03:
            return f"{name!r} is its share of the total"
    return ""


def _totals(table: Table, choices: Choices, bounds: str) -> list[str]:
    """The columns that could be a running total by these bounds. A count of the units in each row comes before any."""
    if choices.count:
        return [choices.count] * _rise_together(table, bounds, choices.count)
    whole = [
        name for name in free_columns(table, choices, NUMBERS)[:20] if name != bounds and holds_counts(table, name)
    ]
    rising = [name for name in whole if _rise_together(table, bounds, name) and not names.names_a_share(name)]
    if any(names.count_strength(name) == 2 and name not in rising for name in whole) and not choices.cumulative:
        return []
    rising = [name for name in rising if not (names.names_a_duration(name) or looks_like_moments(table, name))]
    return sorted(rising, key=lambda name: not (names.count_strength(name) or names.has(name, names.SO_FAR)))


def _find(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    if (
        choices.cumulative is False
        or choices.gaps
        or choices.start
        or table.counts_are_new
        or (choices.count and choices.cumulative and choices.column)
    ):
        return choices
    for bounds in [choices.column] if choices.column else free_columns(table, choices, NUMBERS, CLOCK_TIMES)[:6]:
        if not choices.column and (
            (counts_rows(finite(table, bounds)) and names.names_an_id(bounds)) or names.names_a_share(bounds)
        ):
            continue
        for counts in _totals(table, choices, bounds)[:1]:
            if choices.cumulative:
                return replace(choices, column=bounds, count=counts)
            if proof := _proof(table, bounds, counts):
                flags = remarks.offer("It is no running total", count=counts, cumulative=False)
                (remarks.warnings if _by_chance(table, counts) else remarks.notes).append(
                    f"{counts!r} is read as a running total, as it never falls and {proof}. If each row counts further "
                    f"units, say so {flags}."
                )
                return replace(choices, column=bounds, count=counts, cumulative=True)
    return choices


def _by_chance(table: Table, counts: str) -> bool:
    return finite(table, counts).size < _LONG_RISE


def possible_total(table: Table, choices: Choices) -> str | None:
    """The count, or a column in no use, if it may be a running total that is not read as one."""
    if choices.cumulative is not None or choices.gaps or choices.start or table.counts_are_new:
        return None
    for name in _totals(table, choices, str(choices.column))[:1]:
        counted = choices.count or names.count_strength(name) or names.has(name, names.ENDINGS | {"total"})
        plain = len(table.columns) <= 3 and not names.names_an_id(name) and not names.has(name, names.TRAITS)
        if names.has(name, names.SO_FAR) or ((counted or plain) and not _by_chance(table, name)):
            return name
    return None


def _doubt(table: Table, choices: Choices, remarks: Remarks) -> None:
    if not (name := possible_total(table, choices)):
        return
    column, named = str(choices.column), names.has(name, names.SO_FAR)
    ranges = choices.upper or choices.inspected or choices.running_count or preview(table, column).bounded.any()
    if choices.count and named and (ranges or np.diff(finite(table, name)).max() <= 1):
        return
    flags = remarks.offer(f"Read {name!r} as a running total", count=name, cumulative=True)
    if not choices.count:
        everyone = flags_for(count=name, inspected="N")
        outlasted = f" If some units outlasted the last time, give the number of all instead {everyone}."
        remarks.warnings.append(
            f"Each row is read as one unit, and {name!r} never falls. If it is a running total of the units that had "
            f"ended by each {column!r}, say so {flags}." + outlasted * (named and names.has(name, names.ENDINGS))
        )
    elif named:
        remarks.warnings.append(
            f"Each rise of {name!r} is taken to have ended at just that {column!r}. If those are upper bounds, so that "
            f"the units ended at any time since the row before, say so {flags}."
        )
    else:
        remarks.warnings.append(
            f"{name!r} never falls from row to row, and each value is taken as further units. If it is a running "
            f"total, say so {flags}."
        )


def _measure(times: Times, end: Values) -> Spells | None:
    """For now each bound is both ends of its row. The rows before it are known only once the counts are read."""
    account, choices, name = times.account, times.choices, str(times.choices.column)
    if not choices.count or choices.inspected is not None or choices.running_count or choices.event:
        return None
    if end.upper is not None and ((end.numbers > 0) & ~np.isnan(end.upper)).any():  # Classes have both bounds.
        return None
    bounds = np.where(end.marked, np.inf, end.numbers if end.upper is None else np.fmax(end.numbers, end.upper))
    all_below = end.upper is not None and (end.bounded | end.missing).all()
    if not (
        choices.cumulative
        or np.isposinf(end.numbers).any()
        or all_below
        or (_names_upper_bounds(name) and end.upper is None and not end.marked.any())
    ):
        return None
    check(account, name, end, np.isposinf(bounds), "missing", bounds=True)
    account.invalid(bounds < 0, name, "negative")
    account.notes.append(f"{name!r} holds upper bounds: each row's units ended since the bound before.")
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


def newly_counted(account: Account, choices: Choices, spells: Spells, name: str, used: Flags) -> None:
    """Turn the counts of these rows into the units that each adds, and upper bounds into ranges."""
    assert spells.counts is not None
    named = choices.cumulative is None and names.has(name, names.SO_FAR)
    totalled = (choices.cumulative and name == choices.count and not account.table.counts_are_new) or named
    if not (totalled or spells.by_upper_bound) or not (rows := np.flatnonzero(used)).size:
        return
    series = _series(account, choices, rows, spells.high[rows])
    order = np.lexsort((spells.high[rows], series))
    rows, first = rows[order], np.r_[True, np.diff(series[order]) != 0]
    rises = np.where(first, spells.counts[rows], np.diff(spells.counts[rows], prepend=0))
    if totalled and (rises < 0).any() and not named:
        raise InputError(
            f"Row {account.rows[rows[rises.argmin()]]} has a lower {name!r} than the bound before it, so that is no "
            f"running total. If each row counts further units, say so {flags_for(cumulative=False)}."
        )
    if totalled and (rises >= 0).all():
        spells.counts[rows] = rises
        account.notes.append(f"{name!r} is a running total, so each row counts its rise over the row before.")
    elif totalled:
        account.warnings.append(
            f"{name!r} is named as a running total but falls, so each value is taken as further units."
        )
    if spells.by_upper_bound:
        spells.low[rows] = np.where(first, 0, np.roll(spells.high[rows], 1))
    if first.sum() > 1 and not (choices.group or choices.event):
        account.warnings.append(
            f"The table holds {first.sum():,} histograms, which are added up. If they are of different things, or "
            "of the same units at different moments, keep one (--where COLUMN=VALUE)."
        )


RUNNING_TOTAL = Layout(find=_find, doubt=_doubt, measure=_measure)
