"""Columns that say what each row is of: a metric, a kind of record, or a unit of time."""

import re

import numpy as np

from mixtests.data.files import names
from mixtests.data.files.cells.values import NUMBERS, TEXT
from mixtests.data.files.choices import flags
from mixtests.data.files.guessing.guess import Guess
from mixtests.data.files.guessing.status import likely_status
from mixtests.data.files.layouts.arrangement import cell_texts
from mixtests.data.files.previews import Column, considered, unit_words
from mixtests.data.files.remarks import offer
from mixtests.data.files.vocabulary import UNIT_OF_WORD

_MOST_METRICS, _MOST_SEARCHED = 500, 40
_FAR, _VERY_FAR = 30, 300  # Ratios between the medians of two groups.


def _names_metrics(column: Column) -> bool:
    coded = column.name.lower() in ("etype", "endpoint", "paramcd", "paramn")
    return coded or (column.has(names.METRICS) and column.kind == TEXT)


def find_values(guess: Guess) -> None:
    """The durations of a long table, in which another column names each row's metric."""
    if guess.has("column", "gaps", "start") or not any(map(_names_metrics, considered(guess.table))):
        return
    numeric = guess.free(NUMBERS)
    values = [each for each in numeric if {*each.words[-1:]} & {"value", "val", "wert", "valeur", "valor"}]
    if len(values) == 1 and not any(each.timed and not each.moments for each in numeric):
        guess.take(column=values[0].name)


def _spread(guess: Guess, column: Column) -> float:
    """The largest median duration of a level, over the least."""
    times = guess.durations
    groups = [times[(column.codes == code) & (times >= 0)] for code in range(column.variety)]
    if any(not each.any() and each.size > max(2, 0.8 * (times == 0).sum()) for each in groups):
        return np.inf  # Its rows mark moments, and have no length.
    medians = [np.median(each[each > 0]) for each in groups if (each > 0).sum() > 2] or [1]
    return float(max(medians) / min(medians))


def _shapes(guess: Guess, column: Column) -> int:
    """How many columns are filled for some of its levels, and never for the others."""
    sizes, found = np.bincount(column.codes), 0
    for other in considered(guess.table, [column.name])[:_MOST_SEARCHED] if (sizes > 2).sum() > 1 else ():
        empty = (np.bincount(column.codes, other.missing) / sizes)[sizes > 2]
        found += set(empty) == {0, 1}
    return found


def _splits_kinds(guess: Guess, column: Column, levels: list[str]) -> bool:
    """Its rows have other cells filled, or hold other things, as the levels' names or sizes show."""
    if _names_metrics(column):
        return True
    if column.name == likely_status(guess):
        return False
    spread = 1 if guess.has("gaps") else _spread(guess, column)
    if (shapes := _shapes(guess, column)) > 1 or (shapes and (spread > _FAR or not guess.table.has_header)):
        return True
    if spread > _VERY_FAR or guess.main.timed or guess.has("start", "gaps"):
        return spread > _VERY_FAR
    return any(names.Name(level).timed and not re.match(r"\W*\d", level) for level in levels)


def doubt_pooling(guess: Guess) -> None:
    for column in guess.free()[:_MOST_SEARCHED]:
        if guess.choices.values_wanted(column.name) or not (column.kind == TEXT or _names_metrics(column)):
            continue
        if column.variety > min(_MOST_METRICS, len(column.cells) / 2):
            continue
        levels = [level for level in cell_texts(guess.table, column.name).value_counts().index.tolist() if level]
        if 1 < len(levels) <= _MOST_METRICS and _splits_kinds(guess, column, levels):
            levels.sort(key=lambda level: (not re.search("(?i)dur|elapsed|latenc", level), not names.Name(level).timed))
            shown = ", ".join(level[:40] for level in levels[:5]) + (", …" if levels[5:] else "")
            where = (*guess.choices.where, f"{column.name}={levels[0]}")
            return guess.suspect(
                f"{column} has {len(levels)} values ({shown}), and their rows are pooled. If they are alike, they can "
                f"be compared {flags(group=column.name)}.",
                offer("they measure different things", f"Use only {levels[0]!r}", where=where),
                firm=True,
            )


def find_units(guess: Guess) -> None:
    main, found = guess.main, []
    if guess.has("unit") or main.kind != NUMBERS:
        return
    for each in (each for each in guess.free(TEXT) if each.variety <= 50):
        words, named = set(unit_words(each.head.drop_duplicates())) - {""}, each.has(names.UNIT_COLUMNS)
        known = words & {*UNIT_OF_WORD, "m"}
        distance = abs(guess.table.columns.index(each.name) - guess.table.columns.index(main.name) - 1)
        if known and (2 * len(known) > len(words) if named else known == words and max(map(len, words)) > 1):
            found += [(distance, each.name)] if named or not distance else []
    if found and main.unit:
        units = offer(f"{min(found)[1]!r} gives their units", "Use it", unit=min(found)[1])
        guess.suspect(f"The durations are read as {main.unit}.", units)
    elif found:
        guess.note(f"{min(found)[1]!r} gives each row's unit.")
        guess.take(unit=min(found)[1])
