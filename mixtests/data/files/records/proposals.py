"""Complete the user's choices with the columns whose role leaves little doubt, and say so."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

import numpy as np

from mixtests.data.files import names
from mixtests.data.files.account import Remarks
from mixtests.data.files.cells.statuses import labels
from mixtests.data.files.cells.values import CLOCK_TIMES, DATES, NUMBERS, TEXT
from mixtests.data.files.choices import EVERY_CELL, Choices, check_together
from mixtests.data.files.records.roles import (
    PROBE,
    considered,
    counts_rows,
    find_column,
    finite,
    holds_dates,
    looks_like_moments,
    preview,
    propose_durations,
    propose_event,
)
from mixtests.data.files.table import Table
from mixtests.data.files.vocabulary import UNIT_OF_WORD
from mixtests.errors import InputError


def _by_exact_names(table: Table, choices: Choices) -> Choices:
    if choices.decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {choices.decimal!r}.")
    if isinstance(choices.entry, str) and choices.entry not in table.columns:
        with suppress(ValueError):
            choices = replace(choices, entry=float(choices.entry))
    found: dict[str, Any] = {
        role: name if (role, name) == ("column", EVERY_CELL) else find_column(table, name, role)
        for role, name in choices.columns.items()
    }
    for role in ("covariates", "unused"):
        found[role] = tuple(dict.fromkeys(find_column(table, name, role) for name in getattr(choices, role)))
    return replace(choices, **found)


def free_columns(table: Table, choices: Choices, *kinds: str) -> list[str]:
    return [name for name in considered(table, choices.spoken_for) if preview(table, name).kind in kinds]


def holds_counts(table: Table, name: str) -> bool:
    seen, values = preview(table, name), finite(table, name)
    whole = seen.kind == NUMBERS and not seen.unit and not seen.bounded.any() and (values % 1 == 0).all()
    return bool(whole and values.size and values.min() >= 0 and values.max() > 1 and not counts_rows(values))


def _in_order(table: Table, lower: str, upper: str) -> bool:
    low, high = preview(table, lower).numbers, preview(table, upper).numbers
    both = (low >= 0) & (high > 0)
    return bool(both.any() and (high >= low)[both].mean() >= 0.9)


def _interval_end(start: str, columns: list[str]) -> str | None:
    """The partner of a column such as "interval start"."""
    spans = [name for name in columns if {"interval", "inspection", "class", "bin"} & {*names.words(name)}]
    return next((name for name in spans if start in spans and name != start and names.has(name, names.ENDS)), None)


def bounds_pair(table: Table, columns: list[str]) -> tuple[str, str] | None:
    """Columns named as the two ends of an interval, whose values agree."""
    for lower in columns:
        if names.has(lower, names.STARTS) and (end := _interval_end(lower, columns)):
            return lower, end
        last_seen = "last" in names.words(lower) and names.has(lower, names.INSPECTIONS)
        if last_seen or names.has(lower, names.LOWERS):
            for upper in columns:
                fits = names.names_a_duration(upper) if last_seen else names.has(upper, names.UPPERS)
                if upper != lower and fits and not names.has(lower, names.ENTRIES) and _in_order(table, lower, upper):
                    return lower, upper
    return None


def _bounds(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    if choices.start or choices.gaps or (choices.upper and choices.column):
        return choices
    given = [name for name in (choices.column, choices.upper) if name]
    free = free_columns(table, choices, NUMBERS)
    pair = bounds_pair(table, given + free)
    if not pair or choices.column not in (None, pair[0]) or choices.upper not in (None, pair[1]):
        return choices
    others = [name for name in free if name not in pair and names.names_a_duration(name)]
    if not given and others and not any(map(names.names_a_duration, pair)):
        return choices  # They may as well be limits of something else.
    remarks.notes.append(f"Each end lies between {pair[0]!r} and {pair[1]!r}. An open upper end is still running.")
    return replace(choices, column=pair[0], upper=pair[1])


def _two_counts(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    """A life table: a time, how many ended then, and how many were withdrawn."""
    numeric = free_columns(table, choices, NUMBERS)
    whole = [
        name
        for name in numeric
        if not (names.unit_in(name) or "time" in name.lower()) and (finite(table, name) % 1 == 0).all()
    ]
    ended = choices.count or next((name for name in whole if names.has(name, names.ENDINGS)), None)
    running = next((name for name in whole if names.names_running_units(name) and name != ended), None)
    timed = (choices.column and not names.has(choices.column, names.ENDINGS)) or any(
        names.names_a_duration(name) or preview(table, name).upper is not None or "age" in names.words(name)
        for name in numeric
        if name not in (ended, running)
    )
    if choices.running_count or choices.event or not (ended and running and timed) or len(numeric) > 8:
        return choices
    if choices.column in (ended, running) or not (holds_counts(table, ended) or holds_counts(table, running)):
        return choices
    remarks.notes.append(f"{ended!r} counts the units that ended, and {running!r} those still running.")
    return replace(choices, count=ended, running_count=running)


def _ends_early(table: Table, name: str) -> bool:
    """Whether a column is a list: it has empty cells only after its last value."""
    return bool((np.diff(preview(table, name).missing.astype(int)) >= 0).all())


def running_times(table: Table, choices: Choices) -> list[str]:
    """Columns named as if they held the times of units still running."""
    return [
        name
        for name in free_columns(table, choices, NUMBERS, DATES, CLOCK_TIMES)
        if (names.names_running_units(name) or names.names_follow_up(name))
        and not set(finite(table, name)) <= {0, 1, 2, 9}
    ]


def _two_times(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    """The times of ended units in one column, and of running units in another."""
    if choices.suspensions or choices.follow_up or choices.upper or choices.gaps or choices.running_count:
        return choices
    for running in running_times(table, choices):
        theirs = preview(table, running)
        alike = [name for name in free_columns(table, choices, theirs.kind) if name != running]
        alike = [name for name in alike if names.has(name, names.ENDINGS) and not set(finite(table, name)) <= {0, 1}]
        for ended in [choices.column] if choices.column else alike:
            ours = preview(table, ended)
            lists = _ends_early(table, ended) and _ends_early(table, running) and not names.names_follow_up(running)
            ragged = (ours.missing != theirs.missing).any() or not names.names_a_duration(running)
            if ours.kind != theirs.kind:
                continue
            if lists and ragged and theirs.kind != DATES and names.has(ended, names.ENDINGS):
                remarks.notes.append(f"{ended!r} lists units that ended, and {running!r} units still running.")
                return replace(choices, column=ended, suspensions=running)
            if (ours.missing & ~theirs.missing).sum() > ours.missing.sum() / 2:
                remarks.notes.append(f"Where {ended!r} is empty, the unit was still running at {running!r}.")
                choices = replace(choices, column=ended, follow_up=running)
                starts = free_columns(table, choices, DATES) if ours.kind == DATES and not choices.start else []
                starts.sort(key=lambda name: not names.has(name, names.STARTS))
                if len(starts) > 1:
                    remarks.warnings.append(f"Time is counted from {starts[0]!r}. If not, choose the start (--start).")
                return replace(choices, start=starts[0]) if starts else choices
    return choices


def _durations(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    if choices.column is not None:
        return choices
    taken = choices.spoken_for - {choices.start, choices.group, choices.id}
    if not choices.start and (found := pieces(table, choices)) and found[1] != choices.entry:
        return replace(choices, id=found[0], start=found[1], column=found[2])
    proposal = propose_durations(table, taken)
    if rivals := proposal.rivals:
        flags = remarks.offer(f"Use {rivals[0]!r} as the durations", column=rivals[0], start=None)
        remarks.warnings.append(
            f"The durations are taken from {proposal.column!r}. If they are in another column "
            f"({', '.join(map(repr, rivals[:5]))}), choose it {flags}."
        )
    elif proposal.column == EVERY_CELL and len(table.frame) > 1:
        remarks.warnings.append(
            "There is no header and the columns look alike, so every cell is read as a duration. If they are "
            "separate columns, choose one (--column)."
        )
    return replace(choices, column=proposal.column, start=choices.start or proposal.start)


def _count(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    """A count is used unasked only in a table that holds little else. Elsewhere it may be of anything."""
    if choices.count or choices.gaps or choices.suspensions or len(table.columns) > 12:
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
    others += [name for name in choices.covariates if preview(table, name).kind == NUMBERS]
    rows = table.frame.head(PROBE).drop(columns=found)
    others += [name for name in free_columns(table, choices, TEXT) if rows[name].is_unique]  # Each row is named.
    if len(found) != 1 or others or (rows.duplicated().any() and names.count_strength(found[0]) < 2):
        return choices
    if not choices.inspected and counts_found(table, choices, found[0]):
        return choices
    said = f"Each row stands for as many units as {found[0]!r} says."
    if classes or not (names.names_a_quantity(found[0]) or rows.duplicated().any()):
        remarks.notes.append(said)
    else:
        flags = remarks.offer(f"Leave {found[0]!r} unused", count=None, unused=(*choices.unused, found[0]))
        remarks.warnings.append(f"{said} If it counts something else, leave it unused {flags}.")
    return replace(choices, count=found[0])


def counts_found(table: Table, choices: Choices, name: str) -> bool:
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


def _unit(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    if choices.unit or preview(table, str(choices.column)).kind != NUMBERS:
        return choices
    found = []
    for name in free_columns(table, choices, TEXT):
        words = set(labels(table.frame[name].head(PROBE)).str.lower().str.rstrip(".").str.replace("(s)", "s")) - {""}
        known = words & {*UNIT_OF_WORD, "m"}
        named = names.has(name, names.UNIT_COLUMNS)
        if known and (2 * len(known) > len(words) if named else known == words and max(map(len, words)) > 1):
            found.append((abs(table.columns.index(name) - table.columns.index(str(choices.column)) - 1), named, name))
    if not found:
        return choices
    distance, named, name = min(found)
    if not named and distance:
        return choices
    if stated := names.unit_in(str(choices.column)):
        flags = remarks.offer(f"Use {name!r} as the unit", unit=name)
        remarks.warnings.append(f"The durations are read as {stated}. If {name!r} gives their units, use it {flags}.")
        return choices
    remarks.notes.append(f"{name!r} gives each row's unit.")
    return replace(choices, unit=name)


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
            and _in_order(table, start, stop)
            and _follow_on(table, unit, start, stop)
        ):
            return unit, start, stop
    return None


def _id(table: Table, choices: Choices) -> Choices:
    opening = choices.start or (choices.entry if isinstance(choices.entry, str) else None)
    if choices.id or not opening:
        return choices
    free = sorted(considered(table, choices.spoken_for), key=lambda name: not names.names_an_id(name))[:5]
    return replace(
        choices, id=next((name for name in free if _follow_on(table, name, opening, str(choices.column))), None)
    )


def preselected(table: Table) -> Choices:
    """Where the user sees every role and can change it, a likely event column and Unix times are used at once."""
    choices = complete(table, Choices(), Remarks())
    if choices.gaps or choices.running_count or choices.suspensions or choices.column not in table.columns:
        return Choices()
    if not (choices.start or choices.upper) and looks_like_moments(table, str(choices.column)):
        return Choices(gaps=True)
    return Choices(event=propose_event(table, choices.spoken_for))


def complete(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    """The choices with every column by its exact name, and with what the reader adds to them."""
    choices = _by_exact_names(table, choices)
    if choices.column != EVERY_CELL or EVERY_CELL in table.columns:
        for step in (_bounds, _two_counts, _two_times, _durations):
            choices = step(table, choices, remarks)
    if choices.column == EVERY_CELL and EVERY_CELL not in table.columns:
        if len(choices.columns) > 1 or choices.covariates or choices.inspected is not None:
            raise InputError("When every cell is a duration, no column can have another role.")
        return choices
    if choices.upper and not holds_dates(table, choices.upper):
        choices = replace(choices, start=None)
    if choices.start is None and choices.upper is None and holds_dates(table, str(choices.column)):
        if not choices.gaps and names.has(
            str(choices.column), names.ENDS | {"start", "begin", "from", "beginn", "debut"}
        ):
            remarks.warnings.append(
                f"{choices.column!r} has no other date to pair with, so the durations are the gaps between its dates. "
                "For end minus start, choose both (--column, --start)."
            )
        choices = replace(choices, gaps=True)
    for step in (_two_times, _count, _unit):
        choices = step(table, choices, remarks)
    choices = _id(table, choices)
    check_together(choices)
    return choices
