"""Which column says how each row's watch came to an end, and what its values mean."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.arrays import Flags
from mixtests.data.files import names
from mixtests.data.files.cells import statuses
from mixtests.data.files.cells.statuses import BLANK, MOST_LEVELS, NO_CAUSE, UNKNOWN_CAUSE, Coding
from mixtests.data.files.cells.values import TEXT
from mixtests.data.files.choices import Offer, flags
from mixtests.data.files.guessing.guess import Guess
from mixtests.data.files.previews import Column
from mixtests.data.files.remarks import NOTE, WARNING, Refusal, offer
from mixtests.data.files.table import listed_rows
from mixtests.errors import InputError

_FEWEST_PILED = 3
_PILE_WIDTH = 0.02  # Of the time limit. A time-out is noticed a little after it.
_MOST_SEARCHED = 40
_BEFORE = f"Name apart any value that means that the unit had ended before its time {flags('before')}."


def _by_its_values(guess: Guess, column: Column) -> Coding | None:
    return guess.table.once(("coding", column.name), lambda: statuses.guess_coding(guess.table, column.name))


def _looks_like_a_status(guess: Guess, column: Column) -> bool:
    found, coding = column.levels, _by_its_values(guess, column)
    if column.kind != TEXT and (column.distinct[: max(2, len(found) - 2)] > 4).any():
        return False  # Times or counts, under a name such as "failure".
    if len(found) == 1:  # It matters only if no unit ended.
        alone = column.kind == TEXT and len(guess.table.columns) == 2
        return bool(coding and not coding.ended and (column.of_events or alone or statuses.says_running(found[0])))
    if column.of_events and (coding or "state" not in column.words):
        return len(found) <= 5 or bool(coding and not column.finite.size)
    worded = coding and coding.worded and (BLANK not in found or not column.has(names.TRAITS))
    return bool(worded or (not guess.table.has_header and found == ["0", "1"]))


def _statuses(guess: Guess) -> list[Column]:
    """The unused columns that look like one, the likeliest first."""
    few = [each for each in guess.free() if each.levels and each.count_strength < 2]
    found = [each for each in few if _looks_like_a_status(guess, each)]
    return sorted(
        found,
        key=lambda each: (len(each.levels) == 1, not _by_its_values(guess, each), not each.of_events, len(each.levels)),
    )


def likely_status(guess: Guess) -> str | None:
    return guess.choices.event or next((each.name for each in _statuses(guess)), None)


def closing_levels(guess: Guess, column: Column, unit: str | None) -> list[str]:
    """The levels that only ever stand in a unit's last row, and so close most of the histories."""
    status = statuses.flags(column.cells)
    units = pd.factorize(guess[unit].cells)[0] if unit else np.zeros(status.size, int)
    times = pd.Series(guess.main.whole(guess.choices))
    last = (times == times.groupby(units).transform("max")).to_numpy()
    earlier = set(status[~last].unique()) - {""}
    found = sorted(set(status[last].unique()) - earlier - {""})
    return found if earlier and 2 * status.isin(found).sum() > units.max() else []


def _piled_levels(guess: Guess, column: Column) -> list[str]:
    """The levels whose times pile up at the very longest, as they do where a watch is given up at a limit."""
    times = guess.durations if guess.main.holds_dates or guess.main.moments else guess.main.numbers
    piled = times >= (1 - _PILE_WIDTH) * times[np.isfinite(times)].max(initial=0)
    if guess.has("gaps") or piled.sum() < _FEWEST_PILED:
        return []
    status = column.marks
    found = [level for level in sorted(set(status[piled]) - {""}) if piled[status == level].mean() >= 0.5]
    ours = np.isin(status, found)
    apart = (piled & ours).sum() >= _FEWEST_PILED and (piled & ~ours).sum() <= 0.1 * (piled & ours).sum()
    return found if apart and np.unique(times[~ours]).size > 2 * _FEWEST_PILED else []


def _of_causes(guess: Guess, name: str, found: list[str]) -> Coding:
    """A unit with no cause is still running, unless the column has a word for that."""
    running, certain = statuses.running_causes(guess.table, name)
    ended = tuple(level for level in found if level not in (running or [NO_CAUSE]))
    return Coding(ended, certain and NO_CAUSE not in found)


def _by_the_times(guess: Guess, column: Column, found: list[str], coding: Coding | None) -> Coding | None:
    """Where the words and codes leave a doubt, the times may show which levels are still running."""
    found = [level for level in found if not coding or level not in coding.unknown + coding.before]
    plain = coding and len(coding.ended) < len(found)
    plain = plain and coding and (coding.certain or coding.worded or all(map(str.isdecimal, found)))
    if guess.choices.gaps and not plain:
        running = closing_levels(guess, column, guess.choices.id or guess.choices.group)
        running += statuses.starting_levels(found) if running else []
    else:
        running = [] if (coding and coding.certain) or guess.choices.upper else _piled_levels(guess, column)
    ended = tuple(level for level in found if level not in running)
    return replace(coding or Coding((), False), ended=ended, certain=False) if running else coding


def _guessed(guess: Guess, column: Column, before: tuple[str, ...]) -> Coding | None:
    rest = [level for level in column.levels if level not in before]
    if column.name == guess.choices.cause:
        return _of_causes(guess, column.name, rest)
    own = statuses.guess_coding(guess.table, column.name, before) if before else _by_its_values(guess, column)
    coding = _by_the_times(guess, column, rest, own)
    return Coding((), False) if coding is None and before and len(rest) <= 1 else coding  # Each was seen once.


def _as_chosen(guess: Guess, column: Column, before: tuple[str, ...], unknown: tuple[str, ...]) -> Coding:
    """Where the user counts only some kinds of end, the other kinds are still no running units."""
    table, choices, own = guess.table, guess.choices, _guessed(guess, column, before)
    no_failures = own and not own.ended and len(column.levels) == 1  # As in another month's file.
    try:
        ended = statuses.chosen_levels(table, column.name, choices.event_values or ())
    except InputError:
        if not no_failures or {*(choices.event_values or ())} - statuses.YES - statuses.ENDED:
            raise
        ended = ()
    if choices.before is None:  # To call them ends, or not to, says nothing against what their words add.
        sided = statuses.sides(table, column.name, [level for level in column.levels if level not in unknown])
        before = tuple(level for level in sided if sided[level] == statuses.LEFT)
        ended += tuple(level for level in sided if sided[level] == statuses.INTERVAL and level not in ended)
    others = [level for level in own.ended if level not in ended] if own and ended and {*ended} <= {*own.ended} else []
    return Coding(tuple(level for level in ended if level not in before), True, before=before, others=tuple(others))


def coding_of(guess: Guess, column: Column) -> Coding | None:
    """The meanings that the user gave, and the reader's guess at the rest."""
    choices = guess.choices
    unknown, before, others = (
        statuses.chosen_levels(guess.table, column.name, each or ())
        for each in (choices.event_unknown, choices.before, choices.other_ends)
    )
    if both := set(before) & set(unknown):
        raise InputError(f"In {column}, {min(both)!r} cannot mean both unknown and ended before {flags('before')}.")
    if choices.event_values is not None:
        coding = _as_chosen(guess, column, before, unknown)
        if both := set(others) & set(coding.ended):
            raise InputError(f"In {column}, {min(both)!r} cannot be an event value and another end too.")
    elif (guessed := _guessed(guess, column, before)) is None:
        return None
    elif choices.before == ():
        coding = replace(guessed, ended=guessed.ended + guessed.before, before=())
    else:
        coding = replace(guessed, before=before + guessed.before)
    # A level has one meaning, and the user's comes first.
    others = tuple(each for each in (coding.others if choices.other_ends is None else others) if each not in unknown)
    unknown = tuple(dict.fromkeys(unknown + tuple(each for each in coding.unknown if each not in others)))
    before = tuple(each for each in coding.before if each not in unknown + others)
    ended = tuple(each for each in coding.ended if each not in unknown + others)
    return Coding(ended, coding.certain, unknown, before=before, others=others)


def _running(column: Column, coding: Coding) -> tuple[str, ...]:
    return tuple(
        each for each in column.levels if each not in coding.ended + coding.unknown + coding.before + coding.others
    )


def _in_words(guess: Guess, column: Column, coding: Coding) -> str:
    """The same sentence, whether or not the column is in use."""

    def shown(levels: tuple[str, ...]) -> str:
        return " or ".join(statuses.with_label(guess.table, column.name, level) for level in levels) or "no value"

    said = (
        f"In {column}, {shown(coding.ended)} means an observed end and {shown(_running(column, coding))} means censored"
    )
    if coding.before:
        said += f", while {shown(coding.before)} means that the unit had ended by that time"
    if coding.others:
        said += f", while {shown(coding.others)} means an end of another kind: censored, but not running"
    doubt = f" That is a guess: if it is wrong, choose the event value {flags('event_values')}."
    return f"{said}.{'' if coding.certain else doubt}"


def _state(guess: Guess, column: Column, coding: Coding) -> None:
    said, running, given = _in_words(guess, column, coding), _running(column, coding), guess.given
    if not coding.certain:
        swap = offer(
            "it is the other way round", "Swap ended and censored", event_values=running, event_unknown=coding.unknown
        )
        plain = any(map(statuses.says_running, running))
        several = len(column.levels) - len(coding.unknown) > 2 or coding.before
        if column.name == guess.choices.cause:
            guess.warn(said)
        else:
            guess.warn(f"{said} {_BEFORE}" if several else said, *([swap] if running and not plain else []))
    elif coding.others and given.other_ends is None:
        guess.note(said, offer("those units are still running", "Say so", other_ends=()))
    else:
        guess.note(said)
    vague = [
        level for level in running if statuses.says_ended(statuses.described(guess.table, column.name, level)) is None
    ]
    if len(vague) > 1 and given.other_ends is None and "cnsr" not in column.words:
        guess.warn(
            f"In {column}, {' and '.join(vague)} all count as still running. Name any that means an end of another "
            f"kind {flags('other_ends')}, or a forecast would count those units."
        )
    if guessed := [level for level in coding.unknown if level not in guess.choices.event_unknown]:
        early = offer("it means ended before that time", "Read it so", before=(*coding.before, "-1"))
        guess.warn(
            f"In {column}, {' or '.join(guessed)} is taken to mean unknown. If it means ended or censored, choose the "
            f"event values {flags('event_values')}.",
            *([early] if "-1" in guessed else []),
        )
    codes = tuple(level for level in statuses.unknown_codes(column.levels) if level in running)
    if codes and "cnsr" not in column.words:
        unknown = offer("it means unknown", "Leave those rows out", event_unknown=coding.unknown + codes)
        guess.suspect(f"In {column}, {' or '.join(codes)} may be a code.", unknown)


def find_beside_causes(guess: Guess) -> None:
    """A column of causes is the status too, unless the rows have their censoring from elsewhere."""
    if (
        guess.has("cause")
        and not guess.has("event", "upper", "follow_up", "as_of")
        and not guess.main.seen.marked.any()
    ):
        guess.take(event=guess.choices.cause)


def find_coding(guess: Guess) -> None:
    if not guess.choices.event:
        return
    column = guess[guess.choices.event]
    if not column.levels and (found := statuses.levels(column.cells)):
        role = "cause" if guess.choices.cause == column.name else "event"
        raise InputError(
            f"The column {column} has {len(found):,} different values, so it is no {role} column. If it is one, merge "
            f"its rare values: the limit is {MOST_LEVELS}."
        )
    if (coding := coding_of(guess, column)) is None:
        said = (
            f"The column {column} holds {', '.join(map(repr, column.levels)) or 'nothing'}. Choose the event value "
            f"{flags('event_values')}: the one that means the end was observed."
        )
        few = column.levels if len(column.levels) <= 3 else []
        offers = [offer(f"that is {level}", f"Read {level} as ended", event_values=(level,)) for level in few]
        offers.append(offer("all are kinds of end", "Use them as causes", cause=column.name))
        raise Refusal(f"{said} {_BEFORE}" if len(column.levels) > 2 else said, *offers)
    _state(guess, column, coding)
    guess.take(event_values=coding.ended, event_unknown=coding.unknown, before=coding.before or guess.choices.before)
    guess.take(other_ends=coding.others or guess.choices.other_ends)


def ended_rows(guess: Guess) -> Flags:
    """Of the first rows, those whose end was seen."""
    choices = guess.choices
    if choices.event:
        return np.isin(guess[choices.event].marks, [*(choices.event_values or ()), *(choices.before or ())])
    return ~(guess.main.seen.marked | guess[choices.upper or choices.column].missing)


def _as_event(column: Column, condition: str, likely: bool = False) -> Offer:
    fresh = dict.fromkeys(("event_values", "before", "other_ends")) | {"event_unknown": ()}
    return replace(offer(condition, f"Use {column} as the event", event=column.name, **fresh), likely=likely)


def _as_cause(column: Column, **changes: None) -> Offer:
    return offer("they are ways in which units end", f"Use {column} as the cause", cause=column.name, **changes)


def _kinds_of_end(guess: Guess, column: Column, coding: Coding) -> list[str]:
    """Two words for an end, such as closed and resolved, may be no more than that."""
    kinds = [level for level in coding.ended + coding.others if level not in (BLANK, NO_CAUSE, UNKNOWN_CAUSE)]
    sided = coding.before or statuses.sides(guess.table, column.name, column.levels)
    return kinds if len(kinds) > 1 and not sided and not guess.has("cause") else []


def _doubt_causes(guess: Guess) -> None:
    choices, column, ended = guess.choices, guess[guess.choices.event], ended_rows(guess)
    coding = Coding(choices.event_values or (), True, before=choices.before or (), others=choices.other_ends or ())
    if kinds := _kinds_of_end(guess, column, coding):
        synonyms = all(statuses.says_ended(level) for level in kinds)
        said = f"{column} has {len(kinds)} kinds of end, which are not told apart: {', '.join(kinds)}."
        advice = _as_cause(column, other_ends=None, **({"event_values": None} if coding.others else {}))
        return guess.suspect(said, advice, level=NOTE if synonyms or coding.others else WARNING)
    for other in guess.free()[:_MOST_SEARCHED] if not choices.cause and (~ended).sum() >= _FEWEST_PILED else ():
        if other.levels and len(on_running := set(other.marks[~ended])) == 1:
            on_ends = other.marks[ended]
            if len(set(on_ends) - on_running) > 1 and np.isin(on_ends, [*on_running]).mean() < 0.2:
                return guess.suspect(
                    f"{other} has several values for the ends, and one for the rest.", _as_cause(other)
                )


def _doubt_rivals(guess: Guess) -> None:
    """A second status that agrees with the first in most rows, but not in all."""
    ended = ended_rows(guess)
    for other in _statuses(guess):
        if (coding := _by_its_values(guess, other)) and (coding.certain or coding.worded):
            known = ~np.isin(other.marks, ["", *coding.unknown]) & (guess[guess.choices.event].marks != "")
            differs = known & (np.isin(other.marks, coding.ended + coding.before) != ended)
            if 0 < differs.sum() <= 0.25 * known.sum() and len(other.levels) > 1:
                rows = listed_rows(other.head.index[differs].tolist())
                said = f"{other} contradicts {guess.choices.event!r} in {rows}, and is not in use."
                return guess.warn(said, _as_event(other, "it is the status of these durations"))


def _doubt_unused(guess: Guess, column: Column) -> None:
    coding = coding_of(guess, column)
    if coding and not coding.before and len(column.head) == len(column.cells):
        running = ~ended_rows(guess)
        if running.any() and (np.isin(column.marks, coding.ended) != running).all():
            return  # It only repeats what the times say.
    said = f"{column} looks like an event column but is not in use, and taking censored durations as complete is wrong."
    # A lone "ok" or 0 is too little to say that no unit ended.
    likely = len(column.levels) > 1 or statuses.says_running(column.levels[0]) or column.has(names.ENDINGS)
    offers = [_as_event(column, "it marks them", likely and not guess.has("suspensions"))]
    if coding and _kinds_of_end(guess, column, coding):
        offers.append(_as_cause(column))
    guess.suspect(f"{said} {_in_words(guess, column, coding)}" if coding else said, *offers, firm=True)


def _doubt_flags(guess: Guess) -> None:
    """A column under any name may mark censoring, by its place or by the times that it marks."""
    free = [each for each in guess.free() if not (each.says_nothing or guess.choices.values_wanted(each.name))]
    beside = guess.table.columns[guess.table.columns.index(guess.main.name) + 1 :][:1]
    for column in sorted(free[:_MOST_SEARCHED], key=lambda each: not each.has(names.OUTCOMES)):
        if len(column.levels) < 2:
            continue
        found = {level.lower() for level in column.levels}
        is_flag = (len(found) == 2 and found <= statuses.YES | statuses.NO | {BLANK}) or found == {"-1", "0", "1"}
        placed = sum(not each.of_ids for each in free) <= 2 or column.name in beside or column.has(names.OUTCOMES)
        piled = _piled_levels(guess, column)
        if piled or (is_flag and placed and not (column.has(names.TRAITS) or column.of_ids)):
            what = "marks times that pile up at the longest" if piled else "is a flag"
            return guess.suspect(f"{column} {what} and is not in use.", _as_event(column, "it marks censoring"))
        if column.kind == TEXT and column.has(names.CAUSES):
            return guess.suspect(f"{column} is not in use.", _as_cause(column))


def doubt(guess: Guess) -> None:
    if guess.has("inspected", "running_count"):
        return
    if guess.has("event"):
        _doubt_rivals(guess)
        _doubt_causes(guess)
    elif guess.choices.gaps:
        unit, likely = guess.choices.id or guess.choices.group, _statuses(guess)[:1]
        few = [each for each in guess.free()[:_MOST_SEARCHED] if unit and len(each.levels) > 1]
        if column := next((each for each in likely + few if closing_levels(guess, each, unit)), None):
            said = f"Every row is read as an event, but {column} sets each last row apart."
            guess.suspect(said, _as_event(column, "that is the end of observation"))
    elif found := _statuses(guess):
        _doubt_unused(guess, found[0])
    elif not guess.has("follow_up", "suspensions") and (
        guess.has("start") or ended_rows(guess)[~guess.main.missing].all()
    ):
        _doubt_flags(guess)
