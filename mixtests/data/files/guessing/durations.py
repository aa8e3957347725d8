"""Propose which column holds the durations, where no other rule has named it."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from mixtests.data.files import names
from mixtests.data.files.cells.units import DAY
from mixtests.data.files.cells.values import CLOCK_TIMES, DATES, NUMBERS, TEXT
from mixtests.data.files.choices import EVERY_CELL, flags
from mixtests.data.files.guessing.guess import Guess
from mixtests.data.files.previews import MOST_COLUMNS, Column, considered, unit_of
from mixtests.data.files.remarks import offer
from mixtests.data.files.table import Table
from mixtests.errors import InputError


class Proposal(NamedTuple):
    """Durations are `column`, less `start` if there is one; a column of dates alone gives its gaps."""

    column: Column
    start: Column | None = None
    rivals: Sequence[Column] = ()  # Other columns that could as well be meant.
    other_ends: Sequence[Column] = ()


def _score(column: Column) -> float:
    """How much a column looks like durations; −∞ for one that cannot be."""
    seen, values = column.seen, column.finite
    timed = seen.kind == CLOCK_TIMES or bool(seen.unit)
    if seen.upper is not None and seen.bounded.mean() > 0.8:
        bounds = values if column.distinct.size > 2 else np.fmax(seen.numbers, seen.upper)
        if np.unique(bounds).size == bounds.size > 2:
            return 20  # The classes of a frequency table, or its upper bounds.
    named = column.timed or timed
    if not (column.unit or timed) and (column.of_ids or column.count_strength == 2):
        return -math.inf
    if (column.counts_rows and not named) or column.distinct.size < 3 or (values < 0).mean() > 0.2:
        return -math.inf
    spread = values.std() / max(abs(values.mean()), 1e-300)
    other_role = "age" in column.words or column.has(names.ENTRIES) or column.count_strength > 0
    running = bool((np.diff(values) >= 0).all())  # Dates and running totals ascend.
    return (
        10 * named
        - 6 * other_role
        - 10 * column.of_shares
        - 2 * running
        - 2 * column.counts_rows
        - min(abs(math.log(max(spread, 1e-9))), 4)
        - 2 * (column.distinct.size <= 5)
    )


def _belies_its_name(table: Table, column: Column) -> bool:
    """A "min" beside a "max", or a "survival" that falls from 1 as a curve does."""
    values = column.finite
    curve = "surv" in column.name.lower() and values.max(initial=0) <= 1 and (np.diff(values) <= 0).all()
    return bool(curve or (column.words == ["min"] and not unit_of(table, column.name)))


def _is_bare_list(table: Table) -> bool:
    """Whether a table without a header is one sample laid out across lines."""
    if table.has_header or len(table.columns) < 2:
        return False
    if any(each.seen.bounded.all() and len(table.frame) > 2 for each in considered(table)[:2]):
        return False
    if len(table.frame) < 5:
        return True
    columns = [each for each in considered(table) if each.kind in (NUMBERS, CLOCK_TIMES)]
    if len(columns) < min(len(table.columns), MOST_COLUMNS):
        return False
    full = [each for each in columns if each.finite.size >= 5]
    if len(full) < 2 or any(each.counts_rows or each.distinct.size < 3 for each in full):
        return len(full) < 2
    # Kruskal–Wallis: the columns of one sample differ by chance alone.
    pooled = np.sort(np.concatenate([each.finite for each in full]))
    ranks = [(pooled.searchsorted(each.finite) + pooled.searchsorted(each.finite, "right")) / 2 for each in full]
    distance = 12 * sum(each.size * (each.mean() / pooled.size - 0.5) ** 2 for each in ranks)
    return distance < len(full) + 5 * math.sqrt(2 * len(full))


def _share_in_order(start: Column, end: Column) -> float:
    both = ~np.isnan(start.numbers + end.numbers) & (end.numbers != 0) & (end.numbers != -1)
    return float((end.numbers >= start.numbers)[both].mean()) if both.any() else 1.0


def _start_and_end(columns: list[Column]) -> tuple[Column, Column] | None:
    def first(known: frozenset[str], other: Column | None = None) -> Column | None:
        # "in" and "to" are ordinary words too, as in "time to failure" and "time in days".
        found = (each for each in columns if each.has(known - ({"in", "to"} & {*each.words[1:-1]})))
        return next((each for each in found if each is not other), None)

    if not (start := first(names.STARTS)) or not (end := first(names.ENDS, start)):
        return None
    # Bytes in and bytes out are no start and end, and show it by coming in either order.
    ordered = start.kind != NUMBERS or not (end.numbers > 0).any() or _share_in_order(start, end) >= 0.75
    return (start, end) if ordered else None


def _times_of_events(free: list[Column]) -> Proposal | None:
    """For gaps: dates, or numbers that look like moments, or else numbers that keep one direction."""
    free = [each for each in free if each.kind != TEXT and not each.of_ids and not each.counts_rows]
    steps = {each: np.sign(np.diff(each.finite)) for each in free if each.finite.size > 4}
    found = [each for each in free if each.holds_dates or each.moments]
    found = found or [each for each, signs in steps.items() if max((signs > 0).mean(), (signs < 0).mean()) > 0.9]
    return Proposal(found[0], rivals=found[1:]) if found else None


def _only_the_day(column: Column, dates: list[Column]) -> bool:
    """Whether it gives the day of another column's moments."""
    stamps = [each for each in dates if each.kind == DATES and (each.finite % DAY).any()]
    same = ((each.numbers // DAY == column.numbers / DAY)[np.isfinite(each.numbers)].mean() > 0.9 for each in stamps)
    return len(stamps) > 1 and column not in stamps and any(same)


def _dates_the_file(column: Column, dates: list[Column]) -> bool:
    """One date in every row, with none after it, is rather that of the export than an end."""
    latest = column.distinct.size == 1 and all((each.finite <= column.distinct[0]).all() for each in dates)
    return latest and not column.has(names.STARTS | names.ENDS)


def _proposal(table: Table, free: list[Column]) -> Proposal:
    numeric = [each for each in free if each.kind in (NUMBERS, CLOCK_TIMES)]
    dated = [each for each in free if each.holds_dates]
    dates = [each for each in dated if not (_only_the_day(each, dated) or _dates_the_file(each, dated))]
    moments = [each for each in numeric if each not in dated and each.moments and not each.of_ids]
    times = [each for each in numeric if each.distinct.size > 2 or not each.of_events]
    pair, other_ends = _start_and_end(dates) or _start_and_end(times), []
    for found in (dates, moments):
        if pair is None and len(found) > 1:
            first, second, *other_ends = found
            pair = (first, second) if _share_in_order(first, second) > 0.1 else (second, first)
    apart = (*dated, *(pair or ()))
    scores = {each: _score(each) for each in numeric if each not in apart}
    scores |= {each: min(scores[each], 0) for each in scores if each in moments or _belies_its_name(table, each)}
    ranked = sorted((each for each in scores if scores[each] > -math.inf), key=lambda each: -scores[each])
    if named := [each for each in ranked if scores[each] > 3]:
        best = scores[named[0]]
        named.sort(key=lambda each: (scores[each] < best - 1, free.index(each)))  # Of equals, the first.
        return Proposal(named[0], rivals=named[1:])
    # A column that is named as durations but unusable comes next, and gets the message that says why.
    unusable = [each for each in free if each.timed and not each.of_ids]
    if counted := any(each.count_strength == 2 for each in considered(table)[:3]):  # A frequency table is in order.
        ranked.sort(key=lambda each: not (np.diff(each.numbers) > 0).all())
    ranked = [each for each in dict.fromkeys(unusable + ranked) if each not in apart]
    if pair:
        return Proposal(pair[1], pair[0], ranked, other_ends)
    if counted:  # Its values may run 1, 2, 3.
        ranked = ranked or [each for each in numeric if each.counts_rows and not each.of_ids]
    ranked = dates[:1] + ranked or [each for each in numeric if each.count_strength == 2]  # As a count of cycles.
    if not ranked:
        shown = ", ".join(map(repr, table.columns[:40]))
        raise InputError(f"No column looks like durations. Choose one {flags('column')} of {shown}.")
    return Proposal(ranked[0], rivals=ranked[1:])


def find(guess: Guess, apart: Collection[str] = ()) -> None:
    """The columns `apart` are known not to be durations."""
    table, choices = guess.table, guess.choices
    taken = {*choices.spoken_for - {choices.start, choices.group, choices.id}, *apart}
    if len(table.columns) == 1:
        return guess.take(column=table.columns[0])
    found = _times_of_events(considered(table, taken)) if choices.gaps else None
    if not found and not taken and _is_bare_list(table):
        if len(table.frame) > 1:
            guess.warn(
                "There is no header and the columns look alike, so every cell is read as a duration. If they are "
                f"separate columns, choose one {flags('column')}."
            )
        return guess.take(column=EVERY_CELL)
    column, start, rivals, other_ends = found or _proposal(table, considered(table, taken))
    if start and other_ends and not choices.start:
        end = other_ends[0]
        other = offer(f"they end at {end}", "Use that", column=end.name, start=start.name)
        guess.warn(f"The durations run from {start} to {column}.", other)
    if rivals:
        others = " or ".join(map(repr, rivals[:5]))
        guess.warn(
            f"The durations are taken from {column}, and not from {others} {flags('column')}.",
            offer(f"they are in {rivals[0]}", f"Use {rivals[0]} as the durations", column=rivals[0].name, start=None),
        )
    guess.take(column=column.name, start=choices.start or (start.name if start and not choices.gaps else None))
