"""Units that were seen only because they outlasted an entry, or only because they had ended by some time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.arrays import Floats
from mixtests.data.files import names
from mixtests.data.files.account import Account, Remarks
from mixtests.data.files.cells.values import DATES, NUMBERS, kind_of
from mixtests.data.files.choices import Choices
from mixtests.data.files.records.previews import finite, free_columns, preview
from mixtests.data.files.records.spells import Spells
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.records.times import check
from mixtests.data.files.table import Table
from mixtests.errors import InputError


def _always_earlier(table: Table, name: str, column: str) -> bool:
    """Whether a column lies below the durations in every row, which their ranges alone would not bring about."""
    early, late = preview(table, name).numbers, preview(table, column).numbers
    both = (np.abs(early) < 1e100) & (np.abs(late) < 1e100)
    early, late = early[both], late[both]
    if (
        early.size < 15
        or np.unique(early).size < 5
        or early.min() < 0
        or (early > late).any()
        or (early < late).mean() < 0.9
    ):
        return False
    by_chance = np.searchsorted(np.sort(early), late, "right").mean() / early.size
    # Another unit, the logarithm, or the larger part of each duration, which is 0 where it never came.
    derived = not pd.Series(early[early > 0]).rank().corr(pd.Series(late[early > 0]).rank()) < 0.97
    return bool(by_chance**early.size < 1e-3 and not derived)


def _about_limits(table: Table, choices: Choices, remarks: Remarks) -> None:
    column = str(choices.column)
    if choices.seen_by is not None or choices.gaps:
        return
    for name in filter(names.names_a_last_chance, free_columns(table, choices, preview(table, column).kind)):
        limits, times = preview(table, name).numbers, preview(table, column).numbers
        # A limit at which units pile up is one at which they were censored.
        if not (times > limits).any() and (times < limits).any() and (times == limits).mean() < 0.1:
            flags = remarks.offer(f"Seen only if ended by {name!r}", seen_by=name)
            remarks.warnings.append(
                f"No row ends after its {name!r}. If a unit was seen only because it had ended by then, choose it "
                f"{flags}: ignoring it hides the late ends."
            )
            return


def _doubt(table: Table, choices: Choices, remarks: Remarks) -> None:
    _about_limits(table, choices, remarks)
    column = str(choices.column)
    if choices.entry is not None or choices.gaps:
        return
    kind = preview(table, column).kind
    free = [name for name in free_columns(table, choices, kind) if finite(table, name).any()]
    for name in sorted(free, key=lambda name: not names.has(name, names.ENTRIES)):
        entry, times = preview(table, name).numbers, preview(table, column).numbers
        named = names.has(name, names.ENTRIES) or name.lower() in ("t0", "_t0", "time0", "start", "tstart")
        exits = [
            other
            for other in (free[:30] if named and not choices.start else ())
            if other != name and np.isclose(preview(table, other).numbers - entry, times).mean() > 0.9
        ]
        if exits and not names.has(name, names.ENTRIES):
            continue
        if exits:
            flags = remarks.offer(f"Use {name!r} as the entry", column=exits[0], entry=name)
            remarks.warnings.append(
                f"{column!r} is the time from {name!r} to {exits[0]!r}. If those are ages, and a unit was seen only "
                f"because it outlasted its entry, use them instead {flags}."
            )
            return
        plain = not (names.names_an_id(name) or names.names_an_event(name) or choices.start or choices.upper)
        plain = plain and not (names.has(name, names.PHASES) or names.names_a_statistic(name) or choices.count)
        if (named and (entry > times).mean() < 0.1) or (plain and _always_earlier(table, name, column)):
            flags = remarks.offer(f"Use {name!r} as the entry", entry=name)
            bound = "" if named else f" If it is a lower bound, say so (--column {name!r} --upper {column!r})."
            remarks.warnings.append(
                f"{name!r} looks like a late entry but is not in use. If a unit was seen only because it outlasted "
                f"that time, choose it {flags}: ignoring it hides the early ends.{bound}"
            )
            return


def _aged(spells: Spells, dates: Floats) -> Floats:
    assert spells.origin is not None
    return (dates - spells.origin).round(6) / spells.seconds


def _since_the_start(account: Account, spells: Spells, name: str, optional: bool) -> Floats:
    """A column of times in the durations' unit. Dates count from each row's start."""
    times, end = spells.times, spells.end
    dated = end.kind == DATES and spells.origin is not None and kind_of(account.frame[name]) == DATES
    values = times.read(
        name, like=None if dated else replace(end, kind=NUMBERS, unit=spells.unit) if end.kind == DATES else end
    )
    check(account, name, values, (values.missing | np.isposinf(values.numbers)) & optional, f"missing in {name!r}")
    return _aged(spells, values.numbers) if dated else values.numbers


def _limits(account: Account, choices: Choices, spells: Spells) -> Floats:
    if (name := choices.columns.get("seen_by")) is not None:
        limits = _since_the_start(account, spells, name, optional=True)
        if (unlimited := np.isnan(limits) & account.kept).any():
            account.notes.append(
                f"With {name!r} empty, a unit would have been seen whenever it ended: {account.listed(unlimited)}."
            )
        return np.where(np.isnan(limits), np.inf, limits)
    if spells.origin is None:
        raise InputError("A date by which units were seen needs a column of starting dates (--start). Or give a time.")
    date = spells.times.one(str(choices.seen_by), spells.end, "The date by which units were seen").numbers
    return _aged(spells, date)


def _read(account: Account, choices: Choices, spells: Spells) -> None:
    column = str(choices.column)
    if isinstance(choices.entry, str):
        spells.entry = _since_the_start(account, spells, choices.entry, optional=False)
        if kind_of(account.frame[choices.entry]) == DATES:
            spells.entry = np.maximum(spells.entry, 0)
        last_seen = np.where(np.isinf(spells.high), spells.low, spells.high)
        account.invalid(last_seen < spells.entry, column, "over before its entry")
    if isinstance(choices.seen_by, str):
        spells.seen_by = _limits(account, choices, spells)
        account.invalid(spells.low > spells.seen_by * (1 + 1e-12), column, "longer than the limit by which it was seen")


TRUNCATION = Layout(doubt=_doubt, read=_read)
