"""Propose which columns hold the durations and the events."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice

import numpy as np

from mixtests.arrays import Floats
from mixtests.data.files import names
from mixtests.data.files.cells.dates import compact_dates, unix_unit
from mixtests.data.files.cells.statuses import BLANK, MOST_LEVELS, guess_coding, levels
from mixtests.data.files.cells.values import (
    CLOCK_TIMES,
    DATES,
    NUMBERS,
    TEXT,
    Values,
    kind_of,
    missing_cells,
    read_values,
)
from mixtests.data.files.choices import EVERY_CELL
from mixtests.data.files.table import Table
from mixtests.errors import InputError

PROBE = 2_000
MOST_COLUMNS = 300


@dataclass(frozen=True)
class Proposal:
    """Durations are `column`, less `start` if there is one; a column of dates alone gives its gaps."""

    column: str
    start: str | None = None
    rivals: tuple[str, ...] = ()  # Other columns that could as well be meant.


def find_column(table: Table, name: str | int, choice: str = "column") -> str:
    """By name, then by name in any case, then by position from 1."""
    wanted = " ".join(str(name).split())
    for matches in (
        [c for c in table.columns if c == wanted],
        [c for c in table.columns if c.lower() == wanted.lower()],
    ):
        if len(matches) == 1:
            return matches[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(table.columns):
        return table.columns[int(wanted) - 1]
    purpose = "" if choice == "column" else f" Choose one of them for {choice.replace('_', '-')}."
    raise InputError(
        f"There is no column {name!r}. The columns are {', '.join(map(repr, table.columns[:40]))}.{purpose}"
    )


def preview(table: Table, name: str) -> Values:
    """The first rows of a column, as read with no choice made."""
    if name not in table.previews:
        cells = table.frame[name].head(PROBE)
        if kind_of(cells) == TEXT:
            found = Values(TEXT, np.full(len(cells), np.nan), missing_cells(cells), np.zeros(len(cells), bool))
        else:
            found = read_values(cells, typed=table.typed)
        table.previews[name] = found
    return table.previews[name]


def finite(table: Table, name: str) -> Floats:
    numbers = preview(table, name).numbers
    return numbers[np.abs(numbers) < 1e100]


def considered(table: Table, taken: Collection[str | None] = ()) -> list[str]:
    """The columns to look at: the first few hundred, and further ones whose names suggest a role."""
    if not table.considered:
        later = (
            name for name in table.columns[MOST_COLUMNS:] if names.names_a_duration(name) or names.names_an_event(name)
        )
        table.considered = [*table.columns[:MOST_COLUMNS], *islice(later, 20)]
    return [name for name in table.considered if name not in taken]


def counts_rows(values: Floats) -> bool:
    steps = np.diff(values)
    in_order = steps.size >= 3 and (steps > 0).all() and (steps == 1).mean() > 0.8
    shuffled = values.size >= 20 and bool((np.diff(np.sort(values)) == 1).all())
    return bool(in_order or shuffled)


def _score(name: str, values: Floats, seen: Values) -> float:
    """How much a column looks like durations; −∞ for one that cannot be."""
    timed = seen.kind == CLOCK_TIMES or bool(seen.unit)
    if seen.upper is not None and seen.bounded.mean() > 0.8 and np.unique(values).size == values.size > 2:
        return 20  # The classes of a frequency table.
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


def holds_dates(table: Table, name: str) -> bool:
    """Also a column called "date" that holds numbers: spreadsheet serials, decimal years, or 20240131."""
    kind = preview(table, name).kind
    return kind == DATES or (kind == NUMBERS and names.names_dates(name))


def looks_like_moments(table: Table, name: str) -> str:
    """What kind of points in time a column's numbers seem to be, if any."""
    seen = preview(table, name)
    if seen.kind != NUMBERS or seen.unit or (values := finite(table, name)).size < 3:
        return ""
    return "Unix times" if unix_unit(values) else "dates" if compact_dates(values) is not None else ""


def _start_and_end(columns: list[str]) -> tuple[str, str] | None:
    def first(known: frozenset[str], other: str | None = None) -> str | None:
        # "in" and "to" are ordinary words too, as in "time to failure" and "time in days".
        said = {name: names.words(name) for name in columns if name != other}
        return next((name for name, each in said.items() if known & {*each} - ({"in", "to"} & {*each[1:-1]})), None)

    start = first(names.STARTS)
    end = first(names.ENDS, start)
    return (start, end) if start and end else None


def propose_durations(table: Table, taken: Collection[str | None] = ()) -> Proposal:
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
    pair = _start_and_end(dates) or _start_and_end(times)
    for each in (dates, moments):
        pair = pair or ((each[0], each[1]) if len(each) > 1 else None)
    apart = (*dates, *(pair or ()))
    scores = {name: _score(name, values, seen[name]) for name, values in columns.items() if name not in apart}
    scores |= {name: min(scores[name], 0) for name in moments if name in scores}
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
        return Proposal(pair[1], pair[0], tuple(ranked))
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


def propose_event(table: Table, taken: Collection[str | None]) -> str | None:
    found = []
    for name in considered(table, taken):
        if names.count_strength(name) == 2 or table.frame[name].head(PROBE).nunique() > MOST_LEVELS:
            continue
        present = levels(table.frame[name])
        if not 2 <= len(present) <= MOST_LEVELS:
            continue
        guess, codes = guess_coding(table, name), finite(table, name)
        named = names.names_an_event(name) and (guess is not None or "state" not in names.words(name))
        if codes.size and (np.sort(np.unique(codes))[: max(2, len(present) - 2)] > 4).any():
            continue  # Times or counts, under a name such as "failure".
        if (
            (named and (len(present) <= 5 or (guess is not None and not codes.size)))
            or (guess is not None and guess.worded and (BLANK not in present or not names.has(name, names.TRAITS)))
            or (not table.has_header and present == ["0", "1"])
        ):
            found.append((guess is None, not named, len(present), name))
    return min(found, key=lambda each: each[:3])[3] if found else None
