"""Warnings about columns and values that may change what the durations mean, each with the choice that settles it."""

import re

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats
from mixtests.data.files import names
from mixtests.data.files.account import Account, Remarks
from mixtests.data.files.cells import statuses
from mixtests.data.files.cells.units import DAY
from mixtests.data.files.cells.values import CLOCK_TIMES, NUMBERS
from mixtests.data.files.choices import Choices, Offer
from mixtests.data.files.records.proposals import (
    bounds_pair,
    counts_found,
    free_columns,
    holds_counts,
    pieces,
    running_times,
)
from mixtests.data.files.records.roles import (
    considered,
    counts_rows,
    finite,
    looks_like_moments,
    preview,
    propose_event,
)
from mixtests.data.files.table import Table

_CODE = re.compile(r"(?:9+[789]|8{3,}|7{3,})(?:\.9+)?|32767|65535|2147483647|4294967295")


def about_codes(account: Account, name: str, values: Floats, choices: Choices) -> None:
    """Values such as 9999 that stand far above the rest."""
    distinct, counts = np.unique(values[np.isfinite(values) & account.kept], return_counts=True)
    codes: list[str] = []
    while len(codes) < distinct.size - 3 and _CODE.fullmatch(code := f"{distinct[-1 - len(codes)]:.15g}"):
        codes.append(code)
    while codes:
        least, repeats = distinct[-len(codes)], counts[-len(codes) :].sum()
        ratio, short = least / max(distinct[-len(codes) - 1], 1e-300), least < 100
        if ratio > (3 if repeats == 1 else 1.3) * (1 + short / 3) or (repeats >= 3 and not short and ratio > 1.02):
            flags = account.offer(f"Leave out {' and '.join(codes)}", missing=(*choices.missing, *codes))
            account.warnings.append(
                f"In {name!r}, {' and '.join(codes)} ({account.listed(values >= least)}) may be a code for an unknown "
                f"value, and is used as a time. If it is a code, mark it as missing {flags}."
            )
            return
        codes.pop()


def about_events(account: Account, choices: Choices, running: Flags) -> None:
    """`running` are the rows that are censored without an event column."""
    table = account.table
    if choices.event or choices.gaps or choices.inspected or choices.running_count:
        return
    if name := propose_event(table, choices.spoken_for):
        guess = statuses.guess_coding(table, name)
        ended = statuses.flags(table.frame[name]).isin(guess.ended if guess else ()).to_numpy()
        if guess is None or (ended == running)[account.kept].any():
            account.warnings.append(
                f"The column {name!r} looks like an event column but is not in use. If it marks censored durations, "
                f"choose it {account.offer(f'Use {name!r} as the event', event=name)}: taking them as complete gives "
                "wrong answers."
            )
        return
    free = [name for name in considered(table, choices.spoken_for) if not names.names_an_id(name)]
    free = [name for name in free if not counts_rows(finite(table, name))]
    beside = table.columns[table.columns.index(str(choices.column)) + 1 :][:1]
    for name in () if running.any() else (name for name in free if len(free) <= 2 or name in beside):
        found = {level.lower() for level in statuses.levels(table.frame[name])}
        if (
            len(found) == 2
            and found <= statuses.YES | statuses.NO | {statuses.BLANK}
            and not names.has(name, names.TRAITS)
        ):
            flags = account.offer(f"Use {name!r} as the event", event=name)
            account.warnings.append(f"{name!r} is a flag and is not in use. If it marks censoring, choose it {flags}.")
            return


def _counts(table: Table, choices: Choices, remarks: Remarks) -> None:
    if choices.count:
        at_risk = [name for name in free_columns(table, choices, NUMBERS) if names.has(name, names.AT_RISK)]
        ended = sum(finite(table, name).sum() for name in (choices.count, choices.running_count) if name)
        if at_risk and not choices.inspected and (missing := finite(table, at_risk[0]).max(initial=0) - ended) > 0:
            remarks.warnings.append(
                f"{at_risk[0]!r} has {missing:,.0f} more units than the rows count. If they were still running at the "
                "end, add a row for them."
            )
        if not choices.inspected and not choices.event and not choices.running_count:
            _inspections(table, choices, choices.count, remarks)
        return
    times, free = finite(table, str(choices.column)), free_columns(table, choices, NUMBERS)
    sorted_table = times.size >= 4 and (np.diff(times) > 0).all() and len(table.columns) <= 3 and not choices.gaps
    if any(_inspections(table, choices, name, remarks) for name in free):
        return
    for name in sorted(free, key=names.count_strength, reverse=True):
        values = finite(table, name)
        strength = names.count_strength(name) or int(
            names.has(name, names.ENDINGS) and values.max(initial=0) > 9 and bool(choices.start or choices.upper)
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


def _inspections(table: Table, choices: Choices, name: str, remarks: Remarks) -> bool:
    if not counts_found(table, choices, name):
        return False
    if examined := [other for other in free_columns(table, choices, NUMBERS) if "inspected" in names.words(other)]:
        remarks.warnings.append(
            f"If {name!r} counts those found ended among the units {examined[0]!r}, each seen once, give each time two "
            "rows, with columns lower, upper and count: (0, time) for those ended, and (time, empty) for the rest."
        )
        return True
    exact = "" if choices.count else " If they ended at just those times, choose it as the count alone (--count)."
    flags = Offer("", {"count": name, "inspected": "N"}).flags
    if not choices.count:
        remarks.offer(f"Use {name!r} as the count", count=name)
    remarks.warnings.append(
        f"{name!r} may count the units found ended at each inspection. If so, give the number of units inspected, "
        f"those that never ended included ({flags}).{exact}"
    )
    return True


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
    derived = not pd.Series(early).rank().corr(pd.Series(late).rank()) < 0.97  # Another unit, or the logarithm.
    return bool(by_chance**early.size < 1e-3 and not derived)


def _entries(table: Table, choices: Choices, remarks: Remarks) -> None:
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
        if (named and (entry > times).mean() < 0.1) or (plain and _always_earlier(table, name, column)):
            flags = remarks.offer(f"Use {name!r} as the entry", entry=name)
            bound = "" if named else f" If it is a lower bound, say so (--column {name!r} --upper {column!r})."
            remarks.warnings.append(
                f"{name!r} looks like a late entry but is not in use. If a unit was seen only because it outlasted "
                f"that time, choose it {flags}: ignoring it hides the early ends.{bound}"
            )
            return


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


def _late_first_pieces(table: Table, choices: Choices) -> bool:
    if not choices.id:
        return False
    opens = preview(table, str(choices.start)).numbers
    ids = table.frame[choices.id].head(opens.size)
    firsts = ids.to_frame().assign(_opens=opens).groupby(choices.id)["_opens"].min()
    return bool((firsts == 0).any() and (firsts > 0).any())


def _like_bounds(table: Table, lower: str, upper: str) -> bool:
    """Two columns in order in every row, the later with open ends, in a table that holds little else."""
    low, high = preview(table, lower).numbers, preview(table, upper).numbers
    closed = np.isfinite(high) & (high != -1)
    both = closed & (low >= 0)
    if both.sum() < 4 or (high < low)[both].any() or np.unique(low[both]).size < 4 or (high == low)[both].all():
        return False
    if names.has(lower, names.LEASTS) and names.has(upper, names.MOSTS):
        return True
    overlap = low[both].max() > high[both].min()
    twins = names.words(lower) == names.words(upper) and table.columns.index(lower) + 1 == table.columns.index(upper)
    twins = twins and table.has_header and (names.names_a_duration(lower) or len(table.columns) <= 4)
    return bool(overlap and (twins or (len(table.columns) <= 4 and (~closed & (low > 0)).any())))


def _second_times(table: Table, choices: Choices, remarks: Remarks) -> None:
    column = str(choices.column)
    if choices.upper or choices.suspensions or choices.follow_up or choices.gaps or choices.running_count:
        return
    ours = preview(table, column)
    free = free_columns(table, choices, ours.kind)
    pairs = [pair for name in free[:20] for pair in ((column, name), (name, column)) if _like_bounds(table, *pair)]
    pair = bounds_pair(table, [column, *free]) or next(iter(pairs), None)
    if not choices.start and pair and column in pair and not pieces(table, choices):
        flags = remarks.offer("Read them as bounds", column=pair[0], upper=pair[1])
        remarks.warnings.append(f"If each end lies between {pair[0]!r} and {pair[1]!r}, read them as bounds {flags}.")
        return
    named_running = [] if choices.event else running_times(table, choices)
    for name in free:
        theirs = preview(table, name)
        if ours.missing.sum() > 1 and (ours.missing != theirs.missing).mean() > 0.9 and not ours.missing.all():
            ended, running = (name, column) if names.has(name, names.ENDINGS) else (column, name)
        elif (
            names.names_follow_up(column)
            and names.has(name, names.ENDINGS)
            and theirs.missing.any()
            and names.names_a_duration(name)
        ):
            ended, running = name, column
        elif name in named_running and not names.names_follow_up(name):
            flags = remarks.offer(f"Use {name!r} as suspensions", suspensions=name)
            remarks.warnings.append(
                f"{name!r} is not in use. If it lists further units, still running, add them {flags}. If it is when "
                "each unit would have been censored, give the earlier time and a status instead."
            )
            return
        else:
            continue
        flags = remarks.offer(f"Use {running!r} as the follow-up", column=ended, follow_up=running)
        remarks.warnings.append(
            f"{name!r} is not in use. If {ended!r} is when a unit ended, and {running!r} when the others were last "
            f"seen, use both {flags}."
        )
        return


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


def _frequencies(table: Table, choices: Choices, remarks: Remarks) -> None:
    """The chosen column may be the frequencies of the ascending values beside it."""
    column, free = str(choices.column), free_columns(table, choices, NUMBERS)
    if choices.count or choices.gaps or len(free) != 1 or names.names_an_id(free[0]) or names.unit_in(column):
        return
    values, counts = finite(table, free[0]), finite(table, column)
    if 4 <= values.size == counts.size and (np.diff(values) > 0).all() and holds_counts(table, column):
        turns = np.count_nonzero(np.diff(np.sign(np.diff(counts))))  # Raw durations turn at two rows in three.
        if turns <= counts.size / 4 and (np.diff(counts) < 0).any():
            flags = remarks.offer("Read it as a frequency table", column=free[0], count=column)
            remarks.warnings.append(f"If {column!r} says how often each value of {free[0]!r} came, read it so {flags}.")


def _several_rows(table: Table, choices: Choices, remarks: Remarks) -> None:
    column = str(choices.column)
    if choices.start or choices.gaps or choices.entry is not None or choices.count:
        return
    if (found := pieces(table, choices)) and column in found:
        flags = remarks.offer("Join each unit's rows", column=found[2], start=found[1], id=found[0], upper=None)
        remarks.warnings.append(
            f"The rows of each {found[0]!r} follow on from one another. If they are pieces of one spell, from "
            f"{found[1]!r} to {found[2]!r}, join them {flags}."
        )
        return
    times = pd.Series(preview(table, column).numbers)
    for name in [name for name in considered(table, choices.spoken_for) if names.names_an_id(name)][:3]:
        steps = times.groupby(table.frame[name].head(times.size).to_numpy()).diff().dropna()
        if steps.size >= 6 and (steps > 0).all() and (times.diff() < 0).sum() >= 3:
            remarks.warnings.append(
                f"{column!r} grows over the rows of each {name!r}, and each row is read as a unit. If they are visits, "
                "keep only each unit's last row. If they are repeated events, use the gaps "
                f"{remarks.offer('Use the gaps', gaps=True, id=name, event=None, event_values=None)}."
            )


def _endpoints(table: Table, choices: Choices, remarks: Remarks) -> None:
    for name in considered(table, choices.spoken_for):
        if name.lower() in ("paramcd", "endpoint", "etype") and len(statuses.levels(table.frame[name])) > 1:
            flags = remarks.offer(f"Use {name!r} as the group", group=name)
            remarks.warnings.append(f"{name!r} names several endpoints, which are pooled. Test each apart {flags}.")


def about_columns(table: Table, choices: Choices, remarks: Remarks) -> None:
    with np.errstate(all="ignore"):
        for doubt in (
            _moments,
            _subtraction,
            _second_times,
            _entries,
            _counts,
            _frequencies,
            _several_rows,
            _endpoints,
        ):
            doubt(table, choices, remarks)
