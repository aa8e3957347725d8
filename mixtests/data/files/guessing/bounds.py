"""Columns that bound the durations: the two ends of an interval, a late entry, or a limit of observation."""

import numpy as np

from mixtests.arrays import Floats
from mixtests.data.files import names
from mixtests.data.files.cells import statuses
from mixtests.data.files.cells.values import NUMBERS
from mixtests.data.files.choices import Offer, flags
from mixtests.data.files.guessing.guess import Guess
from mixtests.data.files.guessing.histories import pieces
from mixtests.data.files.guessing.status import likely_status
from mixtests.data.files.previews import Column, agreement
from mixtests.data.files.remarks import offer

_SPANS = {"interval", "inspection", "class", "bin"}
_FEWEST_ROWS, _EDGE = 10, 5
Pair = tuple[Column, Column]


def _named_pair(columns: list[Column]) -> Pair | None:
    """Columns named as the two ends of an interval, whose values agree."""
    for lower in columns:
        ends = (each for each in columns if each is not lower and each.has(_SPANS) and each.has(names.ENDS))
        if lower.has(names.STARTS) and lower.has(_SPANS) and (end := next(ends, None)):
            return lower, end
        last_seen = "last" in lower.words and lower.has(names.INSPECTIONS)
        for upper in columns if (last_seen or lower.has(names.LOWERS)) and not lower.has(names.ENTRIES) else ():
            if upper is not lower and (upper.timed if last_seen else upper.has(names.UPPERS)) and lower.precedes(upper):
                return lower, upper
    return None


def find_pair(guess: Guess) -> None:
    choices = guess.choices
    if guess.has("start", "gaps") or (choices.upper and choices.column):
        return
    given, free = [guess[name] for name in (choices.column, choices.upper) if name], guess.free(NUMBERS)
    pair = _named_pair(given + free)
    if not pair or choices.column not in (None, pair[0].name) or choices.upper not in (None, pair[1].name):
        return
    if not given and any(each.timed for each in free) and not any(each.timed for each in pair):
        return  # They may as well be limits of something else.
    guess.note(f"Each end lies between {pair[0]} and {pair[1]}. An open upper end is still running.")
    guess.take(column=pair[0].name, upper=pair[1].name)


def find_by_status(guess: Guess) -> None:
    """Where a status says "interval", the upper bound is the one column that is later in just those rows."""
    if not guess.has("event") or guess.has("upper", "start", "gaps"):
        return
    status, main, fitting = guess[guess.choices.event], guess.main, []
    sided = statuses.sides(guess.table, status.name, status.levels)
    between = np.isin(status.marks, [level for level in sided if sided[level] == statuses.INTERVAL])
    for other in guess.free(NUMBERS) if between.any() else ():
        later = other.numbers - main.numbers
        if not ((later != 0) & np.isfinite(later) & (other.numbers > 0) & (main.numbers > 0))[~between].any():
            fitting += [
                pair for pair, sign in (((main, other), 1), ((other, main), -1)) if (sign * later > 0)[between].all()
            ]
    if len(fitting) == 1:
        guess.note(f"An end within an interval lies between {fitting[0][0]} and {fitting[0][1]}.")
        guess.take(column=fitting[0][0].name, upper=fitting[0][1].name)


def _like_bounds(guess: Guess, lower: Column, upper: Column) -> bool:
    """Two columns in order in every row, the later with open ends, in a table that holds little else."""
    low, high, columns = lower.numbers, upper.numbers, guess.table.columns
    closed = np.isfinite(high) & (high != -1)
    both = closed & (low >= 0)
    if both.sum() < 4 or (high < low)[both].any() or np.unique(low[both]).size < 4 or (high == low)[both].all():
        return False
    if lower.has(names.LEASTS) and upper.has(names.MOSTS):
        return True
    overlap = low[both].max() > high[both].min()
    twins = lower.words == upper.words and columns.index(lower.name) + 1 == columns.index(upper.name)
    twins = twins and guess.table.has_header and (lower.timed or len(columns) <= 4)
    return bool(overlap and (twins or (len(columns) <= 4 and (~closed & (low > 0)).any())))


def possible_pair(guess: Guess) -> Pair | None:
    """The durations and another column, if they may be bounds."""
    if guess.has("start", "upper", "suspensions", "follow_up", "gaps", "running_count"):
        return None
    main, free = guess.main, guess.free(guess.main.kind)
    others = [each for each in free[:20] if not (each.of_ids and each.counts_rows)]
    pairs = (pair for each in others for pair in ((main, each), (each, main)) if _like_bounds(guess, *pair))
    pair = _named_pair([main, *free]) or next(pairs, None)
    return pair if pair and main in pair and not pieces(guess) else None


def as_bounds(condition: str, lower: Column, upper: Column) -> Offer:
    return offer(condition, "Read them as bounds", column=lower.name, upper=upper.name, start=None)


def doubt_pair(guess: Guess) -> None:
    if not guess.has("cumulative") and (pair := possible_pair(guess)):
        guess.suspect(f"{pair[0]} is never after {pair[1]}.", as_bounds("each end lies between them", *pair))


def _by_chance(times: Floats, limits: Floats) -> float:
    """About the chance that no time would pass its limit, if the two were unrelated."""
    return float((np.searchsorted(np.sort(times), limits, "right").mean() / times.size) ** times.size)


def _bounds_all(bound: Column, main: Column, side: int) -> bool:
    """Whether a column lies above (`side` 1) or below (−1) every duration, and so closely that it is no chance."""
    both = (np.abs(bound.numbers) < 1e100) & (np.abs(main.numbers) < 1e100)
    limits, times = side * bound.numbers[both], side * main.numbers[both]
    if times.size < _FEWEST_ROWS or (times > limits).any() or (times < limits).mean() < 0.7 or bound.finite.min() < 0:
        return False
    if bound.of_ids or bound.of_events or bound.of_statistics or bound.has(names.PHASES):
        return False
    if bound.seen.unit != main.seen.unit:
        return False
    if np.ptp(limits) == 0:  # The durations crowd up to it, and it is not just the least whole number.
        nearest = np.unique(times)[-_EDGE:]
        room = limits[0] - nearest[-1]
        return bool(room <= min(np.ptp(nearest), 0.1 * abs(limits[0])) and (room or abs(limits[0]) > 1))
    # Another unit, the logarithm, or the larger part of each duration, which is 0 where it never came.
    derived = not agreement(limits[limits != 0], times[limits != 0]) < 0.97
    return bool(_by_chance(times, limits) < 1e-3 and not derived and (side > 0 or bound.distinct.size >= _EDGE))


def _pile_up(room: Floats) -> bool:
    """Whether more rows last just to their limit than rounding would bring there."""
    reached, nearest = (room == 0).sum(), (room == room[room > 0].min()).sum()
    return bool(reached >= 0.1 * room.size and reached > 2 * nearest)


def _doubt_upper_limits(guess: Guess, free: list[Column], plain: bool) -> None:
    main, seen = guess.main, "a unit was seen only because it had ended by then"
    unmarked = plain and bool(free) and not likely_status(guess)
    for each in sorted(free, key=lambda each: not each.of_last_chances):
        if ((room := each.numbers - main.numbers) < 0).any() or not (room > 0).any():
            continue
        if not _pile_up(room) and (each.of_last_chances or (plain and _bounds_all(each, main, 1))):
            said = f"No row ends after its {each}. To ignore such a limit hides the late ends."
            return guess.suspect(said, offer(seen, f"Use {each} as the limit", seen_by=each.name))
        if _pile_up(room) and (room == 0).mean() < 0.9 and unmarked and each.distinct[-1] > 2:
            return guess.warn(
                f"{(room == 0).mean():.0%} of the rows last just to their {each}, and none beyond it. If those units "
                "were still running, give each row a status, or write their times as in 120+."
            )
    for each in free if unmarked else ():  # As a time of infection, in a study that closed.
        both = np.isfinite(each.numbers + main.numbers)
        starts, times = each.numbers[both], main.numbers[both]
        close = (starts + times).max(initial=0)
        if times.size and agreement(starts, times) > -0.9 and _by_chance(times, close - starts) < 1e-6:
            return guess.warn(
                f"{each} and {main} never add up to more than {close:g}. If {seen}, add a column with {close:g} minus "
                f"{each}, as the limit {flags('seen_by')}: to ignore it hides the late ends."
            )


def _doubt_entries(guess: Guess, free: list[Column], plain: bool) -> None:
    main, seen = guess.main, "a unit was seen only because it outlasted its entry"
    for each in sorted(free, key=lambda each: not each.has(names.ENTRIES)):
        named = each.has(names.ENTRIES) or each.name.lower() in ("t0", "_t0", "time0", "start", "tstart")
        others = [other for other in free[:30] if other is not each] if named and not guess.has("start") else []
        if exits := [other for other in others if np.isclose(other.numbers - each.numbers, main.numbers).mean() > 0.9]:
            if not each.has(names.ENTRIES):
                continue
            ages = offer(f"those are ages, and {seen}", "Use them instead", column=exits[0].name, entry=each.name)
            return guess.suspect(f"{main} is the time from {each} to {exits[0]}.", ages)
        if (named and (each.numbers > main.numbers).mean() < 0.1) or (plain and _bounds_all(each, main, -1)):
            offers = [offer(seen, f"Use {each} as the entry", entry=each.name)]
            offers += [] if named or guess.has("event") else [as_bounds("each end lies between the two", each, main)]
            said = f"{each} looks like a late entry but is not in use. To ignore one hides the early ends."
            return guess.suspect(said, *offers, firm=named)


def doubt_limits(guess: Guess) -> None:
    if guess.has("gaps"):
        return
    free = [each for each in guess.free(guess.main.kind) if each.finite.any()]
    plain = not guess.has("start", "upper", "cumulative", "running_count") and not possible_pair(guess)
    if guess.choices.seen_by is None:
        _doubt_upper_limits(guess, free, plain)
    if guess.choices.entry is None:
        _doubt_entries(guess, free, plain)
