"""Units still running in a column of their own: as their times, or as the counts of a life table."""

import numpy as np

from mixtests.data.files import names
from mixtests.data.files.cells.values import CLOCK_TIMES, DATES, NUMBERS
from mixtests.data.files.choices import flags
from mixtests.data.files.guessing.bounds import possible_pair
from mixtests.data.files.guessing.guess import Guess
from mixtests.data.files.previews import Column, considered
from mixtests.data.files.remarks import offer


def _rather_counts(column: Column) -> bool:
    """Times are seldom 0, and a full column of them is seldom made of a few small whole numbers."""
    values, full = column.finite, not column.missing.any()
    if column.kind != NUMBERS or column.timed or (values % 1).any():
        return False
    few = values.max(initial=0) < 10 and column.distinct.size < 0.7 * values.size
    return bool((values == 0).sum() >= 2 - full or (full and few))


def _running_times(guess: Guess) -> list[Column]:
    """Columns named as if they held the times of units still running."""
    named = [each for each in guess.free() if each.of_running_units or each.of_follow_up]
    timed = [each for each in named if each.kind in (NUMBERS, DATES, CLOCK_TIMES) and set(each.distinct) - {0, 1, 2, 9}]
    return [each for each in timed if not _rather_counts(each)]


def _take_follow_up(guess: Guess, ended: Column, running: Column) -> None:
    guess.note(f"Where {ended} is empty, the unit was still running at {running}.")
    guess.take(column=ended.name, follow_up=running.name)
    if starts := guess.free(DATES) if ended.kind == DATES and not guess.has("start") else []:
        start, *others = sorted(starts, key=lambda each: not each.has(names.STARTS))
        if others:
            other = offer(f"it starts at {others[0]}", "Count from that", start=others[0].name)
            guess.warn(f"Time is counted from {start}.", other)
        guess.take(start=start.name)


def find_times(guess: Guess) -> None:
    if guess.has("suspensions", "follow_up", "upper", "gaps", "running_count"):
        return
    for running in _running_times(guess):
        alike = [each for each in guess.free(running.kind) if each is not running and each.has(names.ENDINGS)]
        for ended in [guess.main] if guess.has("column") else [each for each in alike if set(each.distinct) - {0, 1}]:
            if ended.kind != running.kind:
                continue
            lists = ended.is_list and running.is_list and not running.of_follow_up and running.kind != DATES
            ragged = (ended.missing != running.missing).any()
            if lists and (ragged or not running.timed) and ended.has(names.ENDINGS):
                said = f"{ended} lists units that ended, and {running} units still running."
                if ragged:
                    guess.note(said)
                else:
                    guess.warn(said, guess.unused("each row is one unit", running, column=ended.name, suspensions=None))
                return guess.take(column=ended.name, suspensions=running.name)
            if (ended.missing & ~running.missing).sum() > ended.missing.sum() / 2:
                return _take_follow_up(guess, ended, running)


def _doubt_times(guess: Guess) -> None:
    if guess.has("upper", "suspensions", "follow_up", "gaps", "running_count") or possible_pair(guess):
        return
    main, named = guess.main, [] if guess.has("event") else _running_times(guess)
    for each in guess.free(main.kind):
        if main.missing.sum() > 1 and (main.missing != each.missing).mean() > 0.9 and not main.missing.all():
            ended, running = (each, main) if each.has(names.ENDINGS) else (main, each)
        elif main.of_follow_up and each.has(names.ENDINGS) and each.missing.any() and each.timed:
            ended, running = each, main
        elif each in named and not each.of_follow_up:
            return guess.suspect(
                f"{each} is not in use. If it is when each unit would have been censored, give the earlier time and a "
                "status instead.",
                offer("it lists further units, still running", "Add them", suspensions=each.name),
            )
        else:
            continue
        condition = f"{ended} is when a unit ended, and {running} when the others were last seen"
        both = offer(condition, "Use both", column=ended.name, follow_up=running.name)
        return guess.suspect(f"{each} is not in use.", both)


def _a_row_a_time(column: Column) -> bool:
    """A life table's times run in order, at least within each of its strata."""
    steps, few = np.diff(column.finite), column.distinct.size == column.finite.size <= 12
    return bool(few or (steps > 0).mean() >= 0.7 or (steps < 0).all())


def _at_risk(columns: list[Column]) -> Column | None:
    return next((each for each in columns if each.has(names.AT_RISK) and (np.diff(each.finite) < 0).any()), None)


def _life_table(guess: Guess) -> tuple[Column, Column | None, Column] | None:
    """The times, the count of ends if there is one, and the count of units still running."""
    if guess.has("event", "gaps", "suspensions") or not any(each.of_running_units for each in guess.free()):
        return None
    numeric = guess.free(NUMBERS)
    if len(numeric) > 12 or any(each.of_ids and not each.count_strength and each.repeats for each in numeric):
        return None
    whole = [each for each in numeric if not (each.unit or "time" in each.name.lower())]
    whole = [each for each in whole if not (each.finite % 1).any() and (each.finite >= 0).all()]
    if not (running := next((each for each in whole if each.of_running_units), None)):
        return None

    def named(each: Column) -> bool:  # Counts too may happen to come in order.
        first = each.name == guess.table.columns[0] and (np.diff(each.finite) > 0).all()
        return each.timed or each.has(names.AGES) or each.seen.upper is not None or bool(first)

    times = [each for each in numeric if each is not running and not each.of_ids and named(each)]
    time = next(filter(_a_row_a_time, [guess.main] if guess.has("column") else times), None)
    if time is None or ((time.missing != running.missing).any() and time.has(names.ENDINGS)):
        return None
    rest = [each for each in whole if each is not time and not (each.has(names.AT_RISK) or each.of_running_units)]
    ended = [each for each in rest if each.has(names.ENDINGS | names.ENDED)]
    rest = [each for each in rest if not (each.of_ids or each.says_nothing or each.has(names.TRAITS))]
    if at_risk := _at_risk(whole):  # Whatever it is called, the count of ends is the rest of each fall.
        ended += [each for each in rest if (-np.diff(at_risk.numbers) == (each.numbers + running.numbers)[:-1]).all()]
    ended += rest if len(rest) == 1 and running.holds_counts else []
    return time, guess[guess.choices.count] if guess.has("count") else next(iter(ended), None), running


def find_life_table(guess: Guess) -> None:
    if guess.has("running_count", "start") or not (found := _life_table(guess)):
        return
    time, ended, running = found
    if ended is None or not (ended.numbers + running.numbers > 1).any():  # As statuses, they would never both be 1.
        return
    if not (ended.holds_counts or running.holds_counts or ended.has(names.ENDINGS)):
        return
    said = f"{ended} counts the units that ended, and {running} those still running."
    flag = next((each for each in (running, ended) if set(each.distinct) <= {0, 1}), None)
    if flag and not _at_risk(considered(guess.table)):
        condition, other = f"each row is one unit, and {flag} its status", ended if flag is running else running
        guess.warn(said, guess.unused(condition, other, event=flag.name, count=None, running_count=None))
    else:
        guess.note(said)
    guess.take(column=time.name, count=ended.name, running_count=running.name)


def _doubt_counts(guess: Guess) -> None:
    choices, free = guess.choices, guess.free(NUMBERS)
    at_risk = _at_risk(free)
    counted = sum(guess[name].finite.sum() for name in (choices.count, choices.running_count) if name)
    if at_risk and not choices.inspected and (missing := at_risk.finite.max(initial=0) - counted) > 0:
        guess.warn(
            f"{at_risk} has {missing:,.0f} more units than the rows count. If they were still running when they "
            f"left, add a column that counts them at each time {flags('running_count')}."
        )
    for each in free if choices.running_count and choices.entry is None else ():
        if each.has(names.ENTRANTS) and each.finite[1:].any() and each is not at_risk:
            guess.warn(
                f"{each} seems to count units that came under observation late, and is not in use. Ignoring that "
                f"hides early ends: give each unit a row, with its entry {flags('entry')}."
            )


def doubt(guess: Guess) -> None:
    if guess.has("count"):
        _doubt_counts(guess)
    elif (found := _life_table(guess)) and found[2].holds_counts and found[2] not in _running_times(guess):
        guess.warn(
            f"Each row is read as one unit that ended. If {found[2]} counts units withdrawn at each time, choose it, "
            f"with a column that counts those that ended {flags('running_count', 'count')}."
        )
    _doubt_times(guess)
