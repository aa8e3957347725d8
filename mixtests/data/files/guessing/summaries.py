"""Tables of means, medians and percentiles, which hold no single durations and cannot be tested."""

import re
from itertools import product

import numpy as np

from mixtests.data.files import names
from mixtests.data.files.cells.values import CLOCK_TIMES, NUMBERS, TEXT
from mixtests.data.files.guessing import durations
from mixtests.data.files.guessing.guess import Guess
from mixtests.data.files.previews import Column, considered
from mixtests.data.files.remarks import GRAVE
from mixtests.errors import InputError

_CENTRES = re.compile(r"mean|avg|average|median|mittel|mittelwert|durchschnitt|moyenne|mediane|promedio|mediana")
_EXPORT = (
    "Summaries cannot be tested, as many different samples share them. Export a row for each single duration, such as "
    "the tool's raw results, or a histogram: classes or upper bounds, with their counts."
)


def _statistics(guess: Guess) -> list[Column]:
    """Columns named as statistics of one thing, whose values agree with those names."""
    things: dict[tuple[str, ...], list[Column]] = {}
    for each in considered(guess.table):
        if (each.of_statistics or each.has({"total", "sum"})) and each.kind in (NUMBERS, CLOCK_TIMES):
            things.setdefault(tuple(each.stem), []).append(each)
    found = []
    for columns in things.values():
        least, most = ([each for each in columns if each.has(side)] for side in (names.LEASTS, names.MOSTS))
        inner = [each for each in columns if each not in least + most and each.of_statistics]
        centres = [each for each in inner if each.has(_CENTRES)]
        pairs = [*product(least, centres), *product(centres, most)]
        if inner and len(columns) > 1 and all(lower.precedes(upper) for lower, upper in pairs[:8]):
            found += columns
    return found


def _statistic_a_row(guess: Guess) -> Column | None:
    """A column that names the statistic in each row, or gives its percentile."""
    if guess.has("count") or guess.choices.column not in guess.table.columns:
        return None
    ascending = guess.main.finite.size >= 3 and bool((np.diff(guess.main.finite) >= 0).all())
    for each in considered(guess.table, [guess.main.name])[:10]:
        if each.kind != TEXT:
            if (
                re.search("(?i)percentile|quantile|perzentil", each.name)
                and ascending
                and (np.diff(each.finite) > 0).all()
            ):
                return each
            continue
        cells = each.head.iloc[:40].tolist()
        named = {name.name: name for name in map(names.Name, set(cells)) if name.of_statistics and len(name.stem) <= 1}
        worded = any(name.has(_CENTRES) for name in named.values())
        if len(named) >= 3 and sum(cell in named for cell in cells) > 0.6 * len(cells) and (worded or ascending):
            return each
    return None


def _of_single_units(name: str) -> bool:
    """Whether a name is that of durations, and not of a rate such as Requests/s."""
    return names.Name(re.sub(r"(?:/|\bper ).*", "", name)).timed


def find_durations(guess: Guess) -> None:
    """Wherever no other rule has named them, but never a summary."""
    if guess.choices.column is not None:
        return
    statistics = _statistics(guess)
    timed = [each for each in statistics if not each.stem or _of_single_units(" ".join(each.stem))]
    try:
        durations.find(guess, [each.name for each in statistics])
    except InputError:
        if not statistics:
            raise
    column = guess.choices.column
    if column is None or (timed and not (guess.has("start", "gaps") or _of_single_units(column))):
        shown = ", ".join(map(repr, (timed or statistics)[:4]))
        guess.remarks.clear()
        raise InputError(f"Each row holds summaries of many durations ({shown}), and no single one. {_EXPORT}")
    if named := _statistic_a_row(guess):
        guess.remarks.clear()
        raise InputError(f"Each row holds a summary of many durations, which {named} names. {_EXPORT}")


def doubt(guess: Guess) -> None:
    main = guess.main
    if guess.has("gaps", "start", "cumulative") or main.seen.bounded.any():
        return
    percentile = main.of_statistics and not main.has(names.STATISTICS)
    if (
        main.has(_CENTRES)
        or percentile
        or main in _statistics(guess)
        or (guess.given.column and _statistic_a_row(guess))
    ):
        guess.warn(f"{main} seems to hold summaries, but each is read as one duration. {_EXPORT}", level=GRAVE)
