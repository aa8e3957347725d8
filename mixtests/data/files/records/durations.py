"""Propose which column holds the durations, where no layout has named it."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from mixtests.arrays import Floats
from mixtests.data.files import names
from mixtests.data.files.account import Remarks
from mixtests.data.files.cells.values import (
    CLOCK_TIMES,
    NUMBERS,
    TEXT,
    Values,
)
from mixtests.data.files.choices import EVERY_CELL, Choices
from mixtests.data.files.records.previews import (
    MOST_COLUMNS,
    considered,
    counts_rows,
    finite,
    holds_dates,
    looks_like_moments,
    preview,
    unit_of,
)
from mixtests.data.files.table import Table
from mixtests.errors import InputError


@dataclass(frozen=True)
class Proposal:
    """Durations are `column`, less `start` if there is one; a column of dates alone gives its gaps."""

    column: str
    start: str | None = None
    rivals: tuple[str, ...] = ()  # Other columns that could as well be meant.
    other_ends: tuple[str, ...] = ()


def _score(name: str, values: Floats, seen: Values) -> float:
    """How much a column looks like durations; −∞ for one that cannot be."""
    timed = seen.kind == CLOCK_TIMES or bool(seen.unit)
    if seen.upper is not None and seen.bounded.mean() > 0.8:
        bounds = values if np.unique(values).size > 2 else np.fmax(seen.numbers, seen.upper)
        if np.unique(bounds).size == bounds.size > 2:
            return 20  # The classes of a frequency table, or its upper bounds.
    named = names.names_a_duration(name) or timed
    if not (names.unit_in(name) or timed) and (names.names_an_id(name) or names.count_strength(name) == 2):
        return -math.inf
    if (counts_rows(values) and not named) or np.unique(values).size < 3 or (values < 0).mean() > 0.2:
        return -math.inf
    spread = values.std() / max(abs(values.mean()), 1e-300)
    other_role = "age" in names.words(name) or names.has(name, names.ENTRIES) or names.count_strength(name) > 0
    running = bool((np.diff(values) >= 0).all())  # Dates and running totals ascend.
    return (
        10 * named
        - 6 * other_role
        - 10 * names.names_a_share(name)
        - 2 * running
        - 2 * counts_rows(values)
        - min(abs(math.log(max(spread, 1e-9))), 4)
        - 2 * (np.unique(values).size <= 5)
    )


def _belies_its_name(table: Table, name: str) -> bool:
    """A "min" beside a "max", or a "survival" that falls from 1 as a curve does."""
    values = finite(table, name)
    curve = "surv" in name.lower() and values.max(initial=0) <= 1 and (np.diff(values) <= 0).all()
    return bool(curve or (names.words(name) == ["min"] and not unit_of(table, name)))


def _is_bare_list(table: Table, columns: dict[str, Floats]) -> bool:
    """Whether a table without a header is one sample laid out across lines."""
    if table.has_header or len(table.columns) < 2:
        return False
    if any(preview(table, name).bounded.all() and len(table.frame) > 2 for name in table.columns[:2]):
        return False
    if len(table.frame) < 5:
        return True
    if len(columns) < min(len(table.columns), MOST_COLUMNS):
        return False
    full = [values for values in columns.values() if values.size >= 5]
    if len(full) < 2 or any(counts_rows(values) or np.unique(values).size < 3 for values in full):
        return len(full) < 2
    # Kruskal–Wallis: the columns of one sample differ by chance alone.
    pooled = np.sort(np.concatenate(full))
    ranks = [(np.searchsorted(pooled, values) + np.searchsorted(pooled, values, "right")) / 2 for values in full]
    distance = 12 * sum(each.size * (each.mean() / pooled.size - 0.5) ** 2 for each in ranks)
    return distance < len(full) + 5 * math.sqrt(2 * len(full))


def _sharein_order(table: Table, start: str, end: str) -> float:
    opens, closes = preview(table, start).numbers, preview(table, end).numbers
    both = ~np.isnan(opens + closes) & (closes != 0) & (closes != -1)
    return float((closes >= opens)[both].mean()) if both.any() else 1.0


def _start_and_end(table: Table, columns: list[str]) -> tuple[str, str] | None:
    def first(known: frozenset[str], other: str | None = None) -> str | None:
        # "in" and "to" are ordinary words too, as in "time to failure" and "time in days".
        said = {name: names.words(name) for name in columns if name != other}
        return next((name for name, each in said.items() if known & {*each} - ({"in", "to"} & {*each[1:-1]})), None)

    start = first(names.STARTS)
    end = first(names.ENDS, start)
    if not start or not end:
        return None
    # Bytes in and bytes out are no start and end, and show it by coming in either order.
    opens, closes = preview(table, start), preview(table, end)
    ordered = opens.kind != NUMBERS or not (closes.numbers > 0).any() or _sharein_order(table, start, end) >= 0.75
    return (start, end) if ordered else None


def _times_of_events(table: Table, taken: Collection[str | None]) -> Proposal | None:
    """For gaps: dates, or numbers that look like moments, or else numbers that keep one direction."""
    free = [name for name in considered(table, taken) if preview(table, name).kind != TEXT]
    free = [name for name in free if not names.names_an_id(name) and not counts_rows(finite(table, name))]
    found = [name for name in free if holds_dates(table, name) or looks_like_moments(table, name)]
    steps = {name: np.diff(finite(table, name)) for name in free}
    found = found or [
        name for name, each in steps.items() if each.size > 3 and max((each > 0).mean(), (each < 0).mean()) > 0.9
    ]
    return Proposal(found[0], rivals=tuple(found[1:])) if found else None


def _proposal(table: Table, taken: Collection[str | None] = ()) -> Proposal:
    if len(table.columns) == 1:
        return Proposal(table.columns[0])
    seen = {name: preview(table, name) for name in considered(table, taken)}
    columns = {name: finite(table, name) for name, each in seen.items() if each.kind in (NUMBERS, CLOCK_TIMES)}
    if not taken and _is_bare_list(table, columns):
        return Proposal(EVERY_CELL)
    dates = [name for name in seen if holds_dates(table, name)]
    moments = [name for name in columns if name not in dates and looks_like_moments(table, name)]
    moments = [name for name in moments if not names.names_an_id(name)]
    times = [name for name in columns if np.unique(columns[name]).size > 2 or not names.names_an_event(name)]
    pair = _start_and_end(table, dates) or _start_and_end(table, times)
    other_ends: list[str] = []
    for each in (dates, moments):
        if pair is None and len(each) > 1:
            pair = (each[0], each[1]) if _sharein_order(table, each[0], each[1]) > 0.1 else (each[1], each[0])
            other_ends = each[2:]
    apart = (*dates, *(pair or ()))
    scores = {name: _score(name, values, seen[name]) for name, values in columns.items() if name not in apart}
    belied = [name for name in scores if _belies_its_name(table, name)]
    scores |= {name: min(scores[name], 0) for name in (*moments, *belied) if name in scores}
    ranked = sorted((name for name in scores if scores[name] > -math.inf), key=lambda name: -scores[name])
    named = [name for name in ranked if scores[name] > 3]
    if named:
        best = scores[named[0]]
        named.sort(key=lambda name: (scores[name] < best - 1, table.columns.index(name)))  # Of equals, the first.
        return Proposal(named[0], rivals=tuple(named[1:]))
    # A column that is named as durations but unusable comes next, and gets the message that says why.
    unusable = [name for name in seen if names.names_a_duration(name) and not names.names_an_id(name)]
    ranked = [name for name in dict.fromkeys(unusable + ranked) if name not in apart]
    if pair:
        return Proposal(pair[1], pair[0], tuple(ranked), tuple(other_ends))
    if dates:
        return Proposal(dates[0], rivals=tuple(ranked))
    ranked = ranked or [name for name in columns if counts_rows(columns[name]) and _beside_counts(table, name)]
    ranked = ranked or [name for name in columns if names.count_strength(name) == 2]  # Such as a count of cycles.
    if not ranked:
        raise InputError(
            f"No column looks like durations. Choose one (--column) of {', '.join(map(repr, table.columns[:40]))}."
        )
    return Proposal(ranked[0], rivals=tuple(ranked[1:]))


def _beside_counts(table: Table, name: str) -> bool:
    """The values of a frequency table can run 1, 2, 3 like row numbers."""
    return not names.names_an_id(name) and any(names.count_strength(other) == 2 for other in table.columns[:3])


def find(table: Table, choices: Choices, remarks: Remarks, apart: Collection[str] = ()) -> Choices:
    """The columns `apart` are known not to be durations."""
    if choices.column is not None:
        return choices
    taken = choices.spoken_for - {choices.start, choices.group, choices.id}
    proposal = (_times_of_events(table, taken) if choices.gaps else None) or _proposal(table, {*taken, *apart})
    if proposal.other_ends and not choices.start:
        flags = remarks.offer(
            f"Use {proposal.other_ends[0]!r} as the end", column=proposal.other_ends[0], start=proposal.start
        )
        remarks.warnings.append(
            f"The durations run from {proposal.start!r} to {proposal.column!r}. If they end at another of the dates, "
            f"choose it {flags}."
        )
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
    return replace(choices, column=proposal.column, start=choices.start or (None if choices.gaps else proposal.start))
