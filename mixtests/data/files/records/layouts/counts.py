"""A column that says how many units each row stands for, also of those found ended at each inspection."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.data.files import names
from mixtests.data.files.account import Account, Remarks
from mixtests.data.files.cells.values import NUMBERS, TEXT, missing_cells, read_values
from mixtests.data.files.choices import Choices, flags_for
from mixtests.data.files.records.layouts.running_totals import newly_counted, possible_total
from mixtests.data.files.records.layouts.status import propose_event
from mixtests.data.files.records.previews import PROBE, counts_rows, finite, free_columns, holds_counts, preview
from mixtests.data.files.records.spells import Spells
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.records.times import check
from mixtests.data.files.table import Table
from mixtests.errors import InputError


def _counts_found(table: Table, choices: Choices, name: str) -> bool:
    """Whether a column may count the units found ended at each of a series of inspections."""
    seen = preview(table, str(choices.column))
    if (
        choices.upper
        or choices.start
        or seen.bounded.any()
        or not holds_counts(table, name)
        or preview(table, name).missing.any()
    ):
        return False
    series = bool((np.diff(finite(table, str(choices.column))) > 0).all())
    return series and (names.has(name, names.ENDINGS) or names.has(str(choices.column), names.INSPECTIONS))


def _extend(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    """A count is used unasked only in a table that holds little else. Elsewhere it may be of anything."""
    if choices.count or choices.gaps or choices.suspensions or choices.join or len(table.columns) > 12:
        return choices
    event = choices.event or propose_event(table, choices.spoken_for)
    numeric = [name for name in free_columns(table, choices, NUMBERS) if name != event]
    whole = [name for name in numeric if holds_counts(table, name)]
    seen = preview(table, str(choices.column))
    classes = seen.upper is not None and seen.bounded.mean() > 0.8
    found = [name for name in whole if names.count_strength(name) == 2] or (whole if classes else [])
    found = found or [name for name in whole if choices.upper and names.has(name, names.ENDINGS)]
    others = [name for name in numeric if name not in found and not names.has(name, names.SHARES) and "%" not in name]
    others = [name for name in others if not counts_rows(finite(table, name)) or names.names_an_id(name)]
    others = [name for name in others if not choices.values_wanted(name)]
    others += [name for name in choices.covariates if preview(table, name).kind == NUMBERS]
    rows = table.frame.head(PROBE).drop(columns=found)
    others += [name for name in free_columns(table, choices, TEXT) if rows[name].is_unique]  # Each row is named.
    if len(found) != 1 or others or (rows.duplicated().any() and names.count_strength(found[0]) < 2):
        return choices
    if not choices.inspected and _counts_found(table, choices, found[0]):
        return choices
    said = f"Each row stands for as many units as {found[0]!r} says."
    if classes or not (names.names_a_quantity(found[0]) or rows.duplicated().any()):
        unused = flags_for(unused=(*choices.unused, found[0]))
        remarks.notes.append(said if classes else f"{said} If it counts something else, leave it unused {unused}.")
    else:
        flags = remarks.offer(f"Leave {found[0]!r} unused", count=None, unused=(*choices.unused, found[0]))
        remarks.warnings.append(f"{said} If it counts something else, leave it unused {flags}.")
    return replace(choices, count=found[0])


def _may_be_inspections(table: Table, choices: Choices, name: str, remarks: Remarks) -> bool:
    if not _counts_found(table, choices, name):
        return False
    if examined := [other for other in free_columns(table, choices, NUMBERS) if "inspected" in names.words(other)]:
        remarks.warnings.append(
            f"If {name!r} counts those found ended among the units {examined[0]!r}, each seen once, give each time two "
            "rows, with columns lower, upper and count: (0, time) for those ended, and (time, empty) for the rest."
        )
        return True
    exact = "" if choices.count else " If they ended at just those times, choose it as the count alone (--count)."
    flags = flags_for(count=name, inspected="N")
    if not choices.count:
        remarks.offer(f"Use {name!r} as the count", count=name)
    remarks.warnings.append(
        f"{name!r} may count the units found ended at each inspection. If so, give the number of units inspected, "
        f"those that never ended included {flags}.{exact}"
    )
    return True


def _unused_counts(table: Table, choices: Choices, remarks: Remarks) -> None:
    times, free = finite(table, str(choices.column)), free_columns(table, choices, NUMBERS)
    for name in free if choices.gaps and choices.id else ():
        if names.count_strength(name) == 2 and holds_counts(table, name):
            remarks.warnings.append(
                f"Each row is read as one event. If {name!r} says how many came at once, give each a row of its own."
            )
    # Where several rows belong to one unit, no row stands for several units.
    if possible_total(table, choices) or (choices.id and not table.frame[choices.id].is_unique):
        return
    sorted_table = times.size >= 4 and (np.diff(times) > 0).all() and len(table.columns) <= 3 and not choices.gaps
    if any(_may_be_inspections(table, choices, name, remarks) for name in free):
        return
    for name in sorted(free, key=names.count_strength, reverse=True):
        values = finite(table, name)
        strength = names.count_strength(name) or int(
            names.has(name, names.ENDINGS | names.ENDED)
            and values.max(initial=0) > 2
            and bool(choices.start or choices.upper)
        )
        by_values = sorted_table and not names.names_an_id(name) and np.unique(values).size > 2
        by_values = by_values and not (names.names_a_duration(name) or names.has(name, names.TRAITS))
        by_values = by_values and not names.names_a_share(name)
        if holds_counts(table, name) and (
            strength == 2 or (strength and values.min() <= 5 and len(table.columns) <= 6) or by_values
        ):
            flags = remarks.offer(f"Use {name!r} as the count", count=name)
            remarks.warnings.append(
                f"Each row is read as one unit. If {name!r} says how many units a row stands for, choose it {flags}."
            )
            return
        if sorted_table and names.names_a_share(name):
            remarks.warnings.append(
                f"Each row is read as one unit, and {name!r} is not in use. Shares cannot be tested, as they do not "
                "say how many units there were. Give the number that ended at each time, as the count (--count)."
            )
            return
        if names.has(name, names.WEIGHTS) and (values % 1).any() and 0 < np.median(values) < 5:
            remarks.warnings.append(
                f"{name!r} is not in use. If it holds sampling weights, the tests cannot allow for them: a count "
                "(--count) must be a whole number of units."
            )


def _frequencies(table: Table, choices: Choices, remarks: Remarks) -> None:
    """The chosen column may be the frequencies of the ascending values beside it."""
    column, free = str(choices.column), free_columns(table, choices, NUMBERS)
    if choices.count or choices.gaps or len(free) != 1 or names.unit_in(column):
        return
    if names.names_an_id(free[0]) and not names.count_strength(column):
        return
    values, counts = finite(table, free[0]), finite(table, column)
    if 4 <= values.size == counts.size and (np.diff(values) > 0).all() and holds_counts(table, column):
        turns = np.count_nonzero(np.diff(np.sign(np.diff(counts))))  # Raw durations turn at two rows in three.
        if turns <= counts.size / 4 and (np.diff(counts) < 0).any():
            flags = remarks.offer("Read it as a frequency table", column=free[0], count=column)
            remarks.warnings.append(f"If {column!r} says how often each value of {free[0]!r} came, read it so {flags}.")


def _doubt(table: Table, choices: Choices, remarks: Remarks) -> None:
    if not choices.count:
        _unused_counts(table, choices, remarks)
        _frequencies(table, choices, remarks)
    elif not (choices.inspected or choices.event or choices.running_count or choices.cumulative):
        _may_be_inspections(table, choices, choices.count, remarks)


def _unfold(table: Table, choices: Choices) -> Table:
    """A copy of the last row stands for the units that outlasted the last inspection."""
    return table if choices.inspected is None else replace(table, frame=pd.concat([table.frame, table.frame.tail(1)]))


def _inspections(account: Account, choices: Choices, spells: Spells) -> None:
    """Each count ended since the inspection before. The table's last row is a copy, for those that never ended."""
    assert spells.counts is not None and choices.inspected is not None
    rows = np.flatnonzero(account.kept)
    times, found = spells.low[rows], spells.counts[rows].sum()
    if not rows.size or (np.diff(times) <= 0).any() or (spells.high[rows] != times).any():
        raise InputError(f"The inspection times in {choices.column!r} must be exact and ascend, a row for each.")
    if found > choices.inspected:
        raise InputError(
            f"{choices.count!r} adds up to {found:,.0f}, more than the {choices.inspected:,} units inspected. If it is "
            "a running total, say so (--cumulative)."
        )
    spells.low[rows] = np.r_[0, times[:-1]]
    spells.low[-1], spells.high[-1], spells.counts[-1] = times[-1], np.inf, choices.inspected - found
    account.kept[-1] = found < choices.inspected
    account.notes.append(
        f"Each count ended since the inspection before, and {choices.inspected - found:,.0f} units outlasted the last."
    )


def _read(account: Account, choices: Choices, spells: Spells) -> None:
    if not choices.count:
        return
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
            newly_counted(account, choices, spells, name, used)
    if (running & (spells.high > spells.low) & np.isfinite(spells.high)).any():
        account.notes.append("Units withdrawn during a class count as last seen at its start.")
    spells.high[running] = np.inf
    if choices.running_count:
        account.kept &= spells.counts != 0
    if choices.inspected is not None:
        _inspections(account, choices, spells)


COUNTS = Layout(extend=_extend, doubt=_doubt, unfold=_unfold, read=_read)
