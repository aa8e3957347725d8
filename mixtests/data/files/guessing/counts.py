"""Whether a column counts units: those that a row stands for, a running total, or those found at inspections."""

import re

import numpy as np

from mixtests.data.files import names
from mixtests.data.files.cells.values import CLOCK_TIMES, NUMBERS, TEXT
from mixtests.data.files.choices import ASK, Offer, flags
from mixtests.data.files.guessing.guess import Guess
from mixtests.data.files.guessing.status import likely_status
from mixtests.data.files.previews import PROBE, Column, considered
from mixtests.data.files.remarks import NOTE, WARNING, offer

_LONG_RISE = 6  # Rows. Fewer counts often ascend by chance, or with wear.


def _rise_together(bounds: Column, counts: Column) -> bool:
    """Whether the counts never fall while the bounds rise, as they do in all but a few rows."""
    limits = bounds.numbers if bounds.seen.upper is None else np.fmax(bounds.numbers, bounds.seen.upper)
    order = -1 if limits.size > 2 and (np.diff(limits[~np.isnan(limits)]) < 0).all() else 1
    steps, rises = np.diff(limits[::order]), np.diff(counts.numbers[::order])
    onwards = (steps > 0) | ((steps == 0) & (rises >= 0))
    return bool(onwards.sum() >= max(2, 0.7 * steps.size) and not (rises[onwards] < 0).any() and (rises > 0).sum() >= 2)


def _proof(guess: Guess, bounds: Column, counts: Column) -> str:
    """What shows, beyond their rising, that the counts are a running total by upper bound."""
    if np.isposinf(bounds.numbers).any():
        return "the last bound is infinite"
    if bounds.words == ["le"]:
        return "le means less or equal"
    for each in considered(guess.table, (bounds.name, counts.name))[:20]:
        if re.search("(?i)percentile|quantile|cdf", each.name) or each.has(names.SO_FAR):
            shares = each.numbers / (100 if each.finite.max(initial=0) > 1 else 1)
            if np.abs(shares - counts.numbers / counts.numbers.max()).max() < 0.03:
                return f"{each} is its share of the total"
    return ""


def _total(guess: Guess, bounds: Column) -> Column | None:
    """A column that could be a running total by these bounds. A count of the units in each row comes before any."""
    if guess.has("gaps", "start") or guess.table.counts_are_new:
        return None
    if name := guess.choices.count:
        return guess[name] if _rise_together(bounds, guess[name]) else None
    whole = [each for each in guess.free(NUMBERS)[:20] if each is not bounds and each.holds_counts]
    rising = [each for each in whole if _rise_together(bounds, each) and not each.of_shares]
    if any(each.count_strength == 2 and each not in rising for each in whole) and not guess.has("cumulative"):
        return None
    rising = [each for each in rising if not (each.timed or each.moments)]
    return max(rising, key=lambda each: bool(each.count_strength or each.has(names.SO_FAR)), default=None)


def find_running_total(guess: Guess) -> None:
    choices = guess.choices
    if choices.cumulative is False or (choices.count and choices.cumulative and choices.column):
        return
    free = guess.free(NUMBERS, CLOCK_TIMES)[:6]
    free = [each for each in free if not (each.of_shares or (each.of_ids and each.counts_rows))]
    for bounds in [guess.main] if choices.column else free:
        if (counts := _total(guess, bounds)) and (choices.cumulative or (proof := _proof(guess, bounds, counts))):
            if not choices.cumulative:
                guess.warn(
                    f"{counts} is read as a running total, as it never falls and {proof}.",
                    offer("each row counts further units", "Read it so", count=counts.name, cumulative=False),
                    level=WARNING if counts.finite.size < _LONG_RISE else NOTE,
                )
            return guess.take(column=bounds.name, count=counts.name, cumulative=True)


def _possible_total(guess: Guess) -> Column | None:
    """The count, or a column in no use, if it may be a running total that is not read as one."""
    if guess.choices.cumulative is not None or not (total := _total(guess, guess.main)):
        return None
    counted = guess.has("count") or total.count_strength or total.has(names.ENDINGS | {"total"})
    plain = (
        (len(guess.table.columns) <= 3 or guess.main.seen.bounded.all())
        and not total.of_ids
        and not total.has(names.TRAITS)
    )
    return total if total.has(names.SO_FAR) or ((counted or plain) and total.finite.size >= _LONG_RISE) else None


def _doubt_total(guess: Guess, total: Column) -> None:
    main, named = guess.main, total.has(names.SO_FAR)
    condition = f"it is a running total of the units that had ended by each {main}"
    if not guess.has("count"):
        said = f"Each row is read as one unit, and {total} never falls."
        if named and total.has(names.ENDINGS):
            everyone = flags(count=total.name, inspected=ASK)
            said += f" If some units outlasted the last time, give the number of all {everyone}."
    elif not named:
        said = f"{total} never falls from row to row, and each value is taken as further units."
    elif (
        guess.has("upper", "inspected", "running_count") or main.seen.bounded.any() or np.diff(total.finite).max() <= 1
    ):
        return
    else:
        said = f"Each rise of {total} is taken to have ended at just that {main}."
        condition = "those are upper bounds, so that the units ended at any time since the row before"
    guess.suspect(said, offer(condition, f"Read {total} as a running total", count=total.name, cumulative=True))


def _found_at_inspections(guess: Guess, counts: Column) -> bool:
    main = guess.main
    if guess.has("upper", "start") or main.seen.bounded.any() or not counts.holds_counts or counts.missing.any():
        return False
    return bool((np.diff(main.finite) > 0).all()) and (counts.has(names.ENDINGS) or main.has(names.INSPECTIONS))


def find_counts(guess: Guess) -> None:
    """A count is used unasked only in a table that holds little else. Elsewhere it may be of anything."""
    choices, seen = guess.choices, guess.main.seen
    if guess.has("count", "gaps", "suspensions", "join") or len(guess.table.columns) > 12:
        return
    if not any(each.holds_counts for each in guess.free(NUMBERS)):
        return
    event = likely_status(guess)
    numeric = [each for each in guess.free(NUMBERS) if each.name != event]
    whole = [each for each in numeric if each.holds_counts]
    classes = seen.upper is not None and seen.bounded.mean() > 0.8
    found = [each for each in whole if each.count_strength == 2] or (whole if classes else [])
    found = found or [each for each in whole if choices.upper and each.has(names.ENDINGS)]
    others = [each for each in numeric if each not in found and not each.has(names.SHARES) and "%" not in each.name]
    others = [each for each in others if (each.of_ids or not each.counts_rows) and not choices.values_wanted(each.name)]
    others += [each for each in guess.free(TEXT) if each.variety == len(each.head)]  # Each row is named.
    columns = guess.table.columns
    if (
        len(found) != 1
        or others
        or any(term not in columns or guess[term].kind == NUMBERS for term in choices.covariates)
    ):
        return
    counts = found[0]
    repeats = guess.table.frame.head(PROBE).drop(columns=counts.name).duplicated().any()
    if (repeats and counts.count_strength < 2) or (not choices.inspected and _found_at_inspections(guess, counts)):
        return
    undo = [] if classes else [guess.unused("it counts something else", counts, count=None)]
    level = WARNING if not classes and (counts.has(names.QUANTITIES) or repeats) else NOTE
    guess.warn(f"Each row stands for as many units as {counts} says.", *undo, level=level)
    guess.take(count=counts.name)


def _as_count(condition: str, counts: Column) -> Offer:
    return offer(condition, f"Use {counts} as the count", count=counts.name)


def _doubt_inspections(guess: Guess, counts: Column) -> None:
    if examined := [each for each in guess.free(NUMBERS) if "inspected" in each.words]:
        return guess.warn(
            f"If {counts} counts those found ended among the units {examined[0]}, each seen once, give each time two "
            "rows, with columns lower, upper and count: (0, time) for those ended, and (time, empty) for the rest."
        )
    guess.warn(
        f"{counts} may count the units found ended at each inspection. If so, give the number of units inspected, "
        f"those that never ended included {flags(count=counts.name, inspected=ASK)}.",
        *([] if guess.has("count") else [_as_count("they ended at just those times", counts)]),
    )


def _doubt_unused(guess: Guess, free: list[Column]) -> None:
    times, width, one = guess.main.finite, len(guess.table.columns), "Each row is read as one unit"
    sorted_table = times.size >= 4 and (np.diff(times) > 0).all() and width <= 3 and not guess.has("gaps", "start")
    for each in sorted(free, key=lambda each: -each.count_strength):
        values = each.finite
        ends = each.has(names.ENDINGS | names.ENDED) and values.max(initial=0) > 2 and guess.has("start", "upper")
        few_rows = values.size <= 20 and len(each.words) == 1 and not each.has(names.WEIGHTS)
        weakly = (
            (each.count_strength or ends)
            and (values.min(initial=9) <= 5 or few_rows)
            and width <= 6
            and not each.missing.any()
        )
        other = each.of_ids or each.timed or each.has(names.TRAITS) or each.of_shares
        if each.holds_counts and (
            each.count_strength == 2 or weakly or (sorted_table and not other and each.distinct.size > 2)
        ):
            return guess.suspect(f"{one}.", _as_count(f"{each} says how many units a row stands for", each))
        if sorted_table and each.of_shares:
            return guess.warn(
                f"{one}, and {each} is not in use. Shares cannot be tested, as they do not say how many units there "
                f"were. Give the number that ended at each time, as the count {flags('count')}."
            )
        if each.has(names.WEIGHTS) and (values % 1).any() and 0 < np.median(values) < 5:
            guess.warn(
                f"{each} is not in use. If it holds sampling weights, the tests cannot allow for them: a count "
                f"{flags('count')} must be a whole number of units."
            )


def _doubt_frequencies(guess: Guess, values: Column) -> None:
    """The chosen column may be the frequencies of the ascending values beside it."""
    counts = guess.main
    if guess.has("gaps") or counts.unit or (values.of_ids and not counts.count_strength) or not counts.holds_counts:
        return
    if 4 <= values.finite.size == counts.finite.size and (np.diff(values.finite) > 0).all():
        steps = np.diff(counts.finite)
        turns = np.count_nonzero(np.diff(np.sign(steps)))  # Raw durations turn at two rows in three.
        if turns <= counts.finite.size / 4 and (steps < 0).any():
            condition = f"{counts} says how often each value of {values} came"
            table = offer(condition, "Read it as a frequency table", column=values.name, count=counts.name)
            guess.suspect(f"{counts} changes too smoothly for single durations.", table)


def doubt(guess: Guess) -> None:
    choices, free = guess.choices, guess.free(NUMBERS)
    if total := _possible_total(guess):
        _doubt_total(guess, total)
    if choices.count:
        counts = guess[choices.count]
        if not guess.has("inspected", "event", "running_count", "cumulative") and _found_at_inspections(guess, counts):
            _doubt_inspections(guess, counts)
        return
    for each in free if choices.gaps and choices.id else ():
        if each.count_strength == 2 and each.holds_counts:
            guess.warn(f"Each row is read as one event. If {each} says how many came at once, give each its own row.")
    # Where several rows belong to one unit, no row stands for several units.
    if (not total or total.count_strength) and not (choices.id and guess[choices.id].repeats):
        if found := [each for each in free if _found_at_inspections(guess, each)]:
            _doubt_inspections(guess, found[0])
        else:
            _doubt_unused(guess, free)
    if len(free) == 1:
        _doubt_frequencies(guess, free[0])
