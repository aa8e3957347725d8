"""Whether rows repeat an identity: as pieces of one spell, as its periods or visits, or as repeated events."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pandas as pd

from mixtests.data.files import names
from mixtests.data.files.cells import statuses
from mixtests.data.files.cells.values import DATES, NUMBERS, TEXT
from mixtests.data.files.choices import Offer
from mixtests.data.files.guessing import status
from mixtests.data.files.guessing.guess import Guess
from mixtests.data.files.previews import Column, agreement, considered
from mixtests.data.files.records.histories import FEWEST_PAIRS, History, numbered
from mixtests.data.files.remarks import GRAVE, NOTE, WARNING, offer

_MOST_SEARCHED = 40


def _follow_on(unit: Column, start: Column, stop: Column) -> bool:
    """Whether the rows of each unit follow on from one another, each starting where the last stopped."""
    if not (repeats := len(unit.head) - unit.variety):
        return False
    rows = list(zip(unit.codes.tolist(), start.numbers.tolist(), stop.numbers.tolist(), strict=True))
    meeting = {(each, opens) for each, opens, _ in rows} & {(each, end) for each, opens, end in rows if end > opens}
    return len(meeting) >= (repeats / 2 if unit.of_ids else repeats)


def pieces(guess: Guess) -> tuple[Column, Column, Column] | None:
    """The id, start and stop of a table with several rows to a unit, whatever the last two are called."""
    columns = considered(guess.table, guess.choices.unused)[:_MOST_SEARCHED]
    units = [guess[guess.choices.id]] if guess.has("id") else [each for each in columns if each.of_ids][:3]
    units = [each for each in units if each.variety < len(each.head)]
    times = [each for each in columns if units and each.kind == NUMBERS and each not in units]
    for unit, (start, stop) in product(units, pairwise(times)):
        if stop.distinct.size > 4 and start.precedes(stop) and _follow_on(unit, start, stop):
            return unit, start, stop
    return None


def _dated_periods(guess: Guess) -> Column | None:
    """A lone column of dates, if each unit has a row for every period of the calendar until its end."""
    choices = guess.choices
    if not (choices.id and choices.event) or choices.join is False or not choices.a_time_a_row:
        return None
    dated = [each for each in considered(guess.table, choices.unused) if each.kind == DATES and each.variety > 1]
    if not choices.column and (len(dated) != 1 or any(each.timed for each in guess.free(NUMBERS))):
        return None
    if (column := guess.main if choices.column else dated[0]) not in dated:
        return None
    times, unit = numbered(column.whole(choices))
    return column if unit and History(guess[choices.id].cells, times, None, times == times).period == 1 else None


def find_durations(guess: Guess) -> None:
    if column := _dated_periods(guess):
        if guess.choices.join is None:
            guess.note("Each row is read as a period.", offer("each is an event", "Use the gaps", gaps=True, join=None))
        guess.take(column=column.name, join=True)
    elif not guess.has("column", "start", "gaps") and (found := pieces(guess)) and found[1].name != guess.choices.entry:
        guess.take(id=found[0].name, start=found[1].name, column=found[2].name)


def find_id(guess: Guess) -> None:
    if not guess.has("id") and (opening := guess.choices.start or guess.choices.columns.get("entry")):
        free = sorted(guess.free(), key=lambda each: not each.of_ids)[:5]
        guess.take(id=next((each.name for each in free if _follow_on(each, guess[opening], guess.main)), None))


def _may_name_units(guess: Guess, column: Column) -> bool:
    """Whatever it is called: it holds many short runs, or each of its values goes with one duration."""
    size, times = len(column.head), guess.main
    if not max(5, size / 50) <= column.variety <= size - 2 * FEWEST_PAIRS:
        return False
    if column.timed or column.has(names.TRAITS) or not (column.kind == TEXT or column.holds_counts):
        return False
    if (np.bincount(column.codes) > 1).sum() < FEWEST_PAIRS:
        return False
    if np.count_nonzero(np.diff(column.codes)) + 1 == column.variety:
        return True
    return np.unique(column.codes * size + times.codes).size == column.variety


def _unit_columns(guess: Guess) -> list[Column]:
    """Those that may name units with several rows. The durations in another unit, or in classes, are none."""
    if guess.has("id"):
        return [each for each in [guess[guess.choices.id]] if each.repeats]
    free = guess.free()[:_MOST_SEARCHED]
    unnamed = [each for each in free if not each.of_ids and _may_name_units(guess, each)]
    unnamed = [each for each in unnamed if not abs(agreement(each.numbers, guess.main.numbers)) > 0.9]
    return ([each for each in free if each.of_ids and each.repeats] + unnamed)[:3]


def _repairs(guess: Guess) -> Offer | None:
    """If each unit's times grow until a row of another status closes them."""
    units = _unit_columns(guess) if guess.choices.a_time_a_row and guess.choices.join is None else []
    for unit in units if units and (event := status.likely_status(guess)) else ():
        steps = pd.Series(guess.main.whole(guess.choices)).groupby(pd.factorize(unit.cells)[0]).diff().dropna()
        if steps.size < 2 * FEWEST_PAIRS or (steps < 0).any():
            continue
        trial = Guess(guess.table, replace(guess.choices, gaps=True, id=unit.name, event=event))
        closing = status.closing_levels(guess, guess[event], unit.name)
        if closing and (coding := status.coding_of(trial, guess[event])) and not set(closing) & set(coding.ended):
            gaps = offer("they are ages at repeated events", "Use the gaps", gaps=True, id=unit.name, event=event)
            return replace(gaps, likely=True)
    return None


def _history(guess: Guess, unit: Column) -> History:
    choices, times = guess.choices, guess.main.whole(guess.choices)
    if not choices.event:
        return History(unit.cells, times, None, times == times)
    marks = statuses.flags(guess[choices.event].cells)
    ended = marks.isin([*(choices.event_values or ()), *(choices.before or ())]).to_numpy()
    return History(unit.cells, times, ended, ~marks.isin(["", *choices.event_unknown]).to_numpy())


def _as_pieces(guess: Guess) -> Offer | None:
    if not guess.choices.a_time_a_row or not (found := pieces(guess)) or guess.main not in found:
        return None
    unit, start, stop = (each.name for each in found)
    condition = f"they are pieces of one spell, from {start!r} to {stop!r}"
    return offer(condition, "Join each unit's rows", column=stop, start=start, id=unit, upper=None)


def find_spells(guess: Guess) -> None:
    """Rows are joined unasked where they are periods or visits of one spell, or all give its length."""
    choices = guess.choices
    if choices.join is not None or not choices.a_time_a_row:
        return
    for unit in _unit_columns(guess):
        rows, named = _history(guess, unit), unit.name == choices.id or unit.of_ids
        copies = rows.only_repeats and named and guess.main.distinct.size > 4
        if (copies or (rows.one_spell and (named or rows.period))) and not (_as_pieces(guess) or _repairs(guess)):
            guess.warn(
                f"The rows of each {unit} are read as one spell, watched over several periods or visits.",
                offer("each row is a duration of its own", "Keep every row", join=False),
                level=NOTE if named and rows.one_spell else WARNING,
            )
            return guess.take(id=unit.name, join=True)


def _doubt_identity(guess: Guess, unit: Column) -> bool:
    """Of a column that repeats, while each row is read as a unit. Says whether there was a doubt."""
    rows, main, choices = _history(guess, unit), guess.main, guess.choices
    if rows.only_repeats and main.distinct.size > 4:
        once = offer("they are one unit", "Count it once", id=unit.name, join=True, entry=None)
        guess.suspect(f"The rows of each {unit} repeat one {main}, and each is read as a unit.", once, level=GRAVE)
        return True
    rising = rows.rising.sum() >= 2 * FEWEST_PAIRS
    grows = rows.in_file_order and (rows.steps < 0).sum() >= FEWEST_PAIRS and (np.diff(main.finite) < 0).any()
    if not (choices.a_time_a_row and rising and (grows or rows.period)):
        return False
    offers = [offer("they are repeated events", "Use the gaps", gaps=True, id=unit.name)]
    if not (rows.recurs | rows.stays_ended).any():
        offers.insert(0, offer("they are periods or visits", "Keep each unit's last row", id=unit.name, join=True))
    guess.suspect(f"{main} grows over the rows of each {unit}, and each row is read as a unit.", *offers, level=GRAVE)
    return True


def doubt(guess: Guess) -> None:
    choices = guess.choices
    if choices.gaps:
        for unit in _unit_columns(guess)[:1] if not guess.has("id", "group") else ():
            own = offer(f"each {unit} has a history of its own", "Take the gaps within each", id=unit.name)
            guess.suspect("The gaps are taken across all rows.", own)
    elif joined := _as_pieces(guess):
        guess.suspect(f"The rows of each {joined.changes['id']!r} follow on from one another.", joined, level=GRAVE)
    elif gaps := _repairs(guess):
        said = f"{guess.main} grows over the rows of each {gaps.changes['id']!r}, and each row is read as a unit."
        guess.suspect(said, gaps, level=GRAVE)
    elif choices.join is None and not guess.has("count", "suspensions"):
        for unit in _unit_columns(guess):
            if not guess.has("start") and _doubt_identity(guess, unit):
                return
            if unit.of_ids and unit.variety > 2 and not guess.has("id"):
                said = f"{unit} repeats, and each row is read as a unit of its own."
                guess.suspect(said, offer("rows belong together", f"Use {unit} as the id", id=unit.name), level=NOTE)
