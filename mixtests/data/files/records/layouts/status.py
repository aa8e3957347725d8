"""A column that says how each row's watch came to an end."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.arrays import Flags
from mixtests.data.files import names
from mixtests.data.files.account import Account
from mixtests.data.files.cells import statuses
from mixtests.data.files.cells.statuses import Coding
from mixtests.data.files.cells.values import DATES
from mixtests.data.files.choices import Choices
from mixtests.data.files.records.previews import PROBE, considered, counts_rows, finite, preview, whole_column
from mixtests.data.files.records.spells import Spells
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.table import Table
from mixtests.errors import InputError

_FEWEST_PILED = 3
_PILE_WIDTH = 0.02  # Of the time limit. A time-out is noticed a little after it.


def propose_event(table: Table, taken: Collection[str | None]) -> str | None:
    found = []
    for name in considered(table, taken):
        if names.count_strength(name) == 2 or table.frame[name].head(PROBE).nunique() > statuses.MOST_LEVELS:
            continue
        present = statuses.levels(table.frame[name])
        if not 2 <= len(present) <= statuses.MOST_LEVELS:
            continue
        guess, codes = statuses.guess_coding(table, name), finite(table, name)
        named = names.names_an_event(name) and (guess is not None or "state" not in names.words(name))
        if codes.size and (np.sort(np.unique(codes))[: max(2, len(present) - 2)] > 4).any():
            continue  # Times or counts, under a name such as "failure".
        if (
            (named and (len(present) <= 5 or (guess is not None and not codes.size)))
            or (
                guess is not None
                and guess.worded
                and (statuses.BLANK not in present or not names.has(name, names.TRAITS))
            )
            or (not table.has_header and present == ["0", "1"])
        ):
            found.append((guess is None, not named, len(present), name))
    return min(found, key=lambda each: each[:3])[3] if found else None


def starting_levels(found: list[str]) -> list[str]:
    """Those that mark where a unit's history begins."""
    return [
        level for level in found if names.has(level, names.STARTS - {"in", "from"} | {"install", "purchase", "sold"})
    ]


def closing_levels(table: Table, choices: Choices, name: str) -> list[str]:
    """The levels that only ever stand in a unit's last row, and so close most of the histories."""
    unit, status = choices.id or choices.group, statuses.flags(table.frame[name]).to_numpy()
    units = table.frame[unit].to_numpy() if unit else np.zeros(status.size)
    times = pd.Series(whole_column(table, str(choices.column), choices))
    last = (times == times.groupby(units).transform("max")).to_numpy()
    earlier = set(status[~last]) - {""}
    found = sorted(set(status[last]) - earlier - {""})
    return found if earlier and 2 * np.isin(status, found).sum() >= pd.Series(units).nunique() else []


def _piled_levels(table: Table, choices: Choices, name: str) -> list[str]:
    """The levels whose times pile up at the very longest, as they do where a watch is given up at a limit."""
    times = preview(table, str(choices.column)).numbers
    status = statuses.flags(table.frame[name]).head(times.size).to_numpy()
    if preview(table, str(choices.column)).kind == DATES or not (known := np.isfinite(times)).any():
        return []
    piled = times >= (1 - _PILE_WIDTH) * times[known].max()
    found = [level for level in sorted(set(status[piled]) - {""}) if piled[status == level].mean() >= 0.5]
    ours = np.isin(status, found)
    apart = (piled & ours).sum() >= _FEWEST_PILED and (piled & ~ours).sum() <= 0.1 * (piled & ours).sum()
    return found if apart and np.unique(times[~ours]).size > 2 * _FEWEST_PILED else []


def _by_the_times(table: Table, choices: Choices, found: list[str], guess: Coding | None) -> Coding | None:
    """Where the words and codes leave a doubt, the times may show which levels are still running."""
    name = str(choices.event)
    apart = (*guess.unknown, *guess.before) if guess else ()
    found = [level for level in found if level not in apart]
    if choices.gaps and (
        guess is None
        or len(guess.ended) == len(found)
        or not (guess.certain or guess.worded or all(map(str.isdecimal, found)))
    ):
        running = closing_levels(table, choices, name)
        running += starting_levels(found) if running else []
    else:
        running = [] if (guess and guess.certain) or choices.upper else _piled_levels(table, choices, name)
    if not running:
        return guess
    return replace(
        guess or Coding((), False), ended=tuple(level for level in found if level not in running), certain=False
    )


def guess(table: Table, choices: Choices) -> Coding | None:
    """The meanings that the user gave, and the reader's guess at the rest."""
    name = str(choices.event)
    found = statuses.levels(table.frame[name])
    unknown = statuses.chosen_levels(table, name, choices.event_unknown)
    before = statuses.chosen_levels(table, name, choices.before or ())
    if both := set(before) & set(unknown):
        raise InputError(f"In {name!r}, {min(both)!r} cannot mean both unknown and ended before (--before).")
    if choices.event_values is not None:
        ended = statuses.chosen_levels(table, name, choices.event_values)
        if choices.before is None:  # To call them ends, or not to, says nothing against what their words add.
            sided = {level: side for level, side in statuses.sides(table, name, found).items() if level not in unknown}
            before = tuple(level for level in sided if sided[level] == statuses.LEFT)
            ended += tuple(level for level in sided if sided[level] == statuses.INTERVAL and level not in ended)
        return Coding(tuple(level for level in ended if level not in before), True, unknown, before=before)
    rest = [level for level in found if level not in before]
    coding = _by_the_times(table, choices, rest, statuses.guess_coding(table, name, before))
    if coding is None and before and len(rest) <= 1:  # Units seen once had ended, or had not.
        coding = Coding((), False)
    if coding is None:
        return None
    ended = coding.ended + (coding.before if choices.before == () else ())
    before += coding.before if choices.before != () else ()
    known = (tuple(level for level in each if level not in unknown) for each in (ended, before))
    return Coding(next(known), coding.certain, tuple(dict.fromkeys(unknown + coding.unknown)), before=next(known))


def _state(account: Account, choices: Choices, coding: Coding, found: list[str]) -> None:
    name = str(choices.event)
    running = tuple(level for level in found if level not in coding.ended + coding.unknown + coding.before)

    def shown(levels: tuple[str, ...]) -> str:
        labelled = {level: statuses.described(account.table, name, level) for level in levels}
        return (
            " or ".join(level if level == label else f"{level} ({label})" for level, label in labelled.items())
            or "nothing"
        )

    said = f"In {name!r}, {shown(coding.ended)} means an observed end and {shown(running)} means censored"
    said += f", while {shown(coding.before)} means that the unit had ended by that time." if coding.before else "."
    if coding.certain:
        account.notes.append(said)
    else:
        if running:
            account.offer("Swap ended and censored", event_values=running, event_unknown=coding.unknown)
        more = " Name apart any value that means that the unit had ended before its time (--before)."
        account.warnings.append(
            f"{said} That is a guess: if it is wrong, choose the event value (--event-value)."
            + more * (len(found) - len(coding.unknown) > 2 or bool(coding.before))
        )
    if guessed := [level for level in coding.unknown if level not in choices.event_unknown]:
        early = account.offer("-1 means ended before", before=(*coding.before, "-1")) if "-1" in guessed else ""
        account.warnings.append(
            f"In {name!r}, {' or '.join(guessed)} is taken to mean unknown. If it means ended or censored, choose the "
            "event values (--event-value)." + f" If it means ended before that time, say so {early}." * bool(early)
        )
    codes = tuple(level for level in statuses.unknown_codes(found) if level in running)
    if codes and "cnsr" not in name.lower():
        offer = account.offer(f"Leave out {' and '.join(codes)}", event_unknown=coding.unknown + codes)
        account.warnings.append(f"If {' or '.join(codes)} in {name!r} means unknown, leave those rows out {offer}.")


def _settle(account: Account, choices: Choices) -> Choices:
    if not (name := choices.event):
        return choices
    if len(found := statuses.levels(account.frame[name])) > statuses.MOST_LEVELS:
        raise InputError(f"The column {name!r} has {len(found):,} different values, so it is no event column.")
    if (coding := guess(account.table, choices)) is None:
        raise InputError(
            f"The column {name!r} holds {', '.join(map(repr, found)) or 'nothing'}. Choose the event value "
            "(--event-value): the one that means the end was observed."
            + " Name apart any that means that the unit had ended before its time (--before)."
            * (len(found) > 2)
        )
    _state(account, choices, coding, found)
    account.status = status = statuses.flags(account.frame[name])
    account.before = status.isin(coding.before).to_numpy()
    account.ended = status.isin(coding.ended).to_numpy() | account.before
    account.leave_out((status == "").to_numpy(), name, f"missing in {name!r}")
    account.leave_out(status.isin(coding.unknown).to_numpy(), name, f"unknown in {name!r}")
    before = coding.before or (None if choices.before is None else ())
    return replace(choices, event_values=coding.ended, event_unknown=coding.unknown, before=before)


def _flag_for(table: Table, choices: Choices, running: Flags) -> str | None:
    """A column of yes and no that may mark censoring, by its place or by the times that it marks."""
    free = [name for name in considered(table, choices.spoken_for) if not names.names_an_id(name)]
    free = [name for name in free if not counts_rows(finite(table, name)) and not choices.values_wanted(name)]
    beside = table.columns[table.columns.index(str(choices.column)) + 1 :][:1]
    for name in () if running.any() else free:
        if table.frame[name].head(PROBE).nunique() > 3 or names.has(name, names.TRAITS):
            continue
        found = {level.lower() for level in statuses.levels(table.frame[name])}
        placed = len(free) <= 2 or name in beside or names.has(name, names.OUTCOMES)
        is_flag = len(found) == 2 and found <= statuses.YES | statuses.NO | {statuses.BLANK}
        if (is_flag or found == {"-1", "0", "1"}) and (placed or _piled_levels(table, choices, name)):
            return name
    few = [
        name
        for name in considered(table, choices.spoken_for)[:40]
        if table.frame[name].head(PROBE).nunique() <= statuses.MOST_LEVELS
    ]
    return next((name for name in few if not running.any() and _piled_levels(table, choices, name)), None)


def _about_unused(account: Account, choices: Choices, running: Flags) -> None:
    """`running` are the rows that are censored without an event column."""
    table = account.table
    if choices.inspected or choices.running_count or choices.column not in table.columns:
        return
    name = propose_event(table, choices.spoken_for)
    if choices.gaps:
        few = [
            each
            for each in considered(table, choices.spoken_for)[:40]
            if 1 < table.frame[each].head(PROBE).nunique() <= statuses.MOST_LEVELS
        ]
        few.sort(key=lambda each: each != name)
        if name := next(
            (
                each
                for each in few
                if (choices.id or choices.group or each == name) and closing_levels(table, choices, each)
            ),
            None,
        ):
            account.warnings.append(
                f"Every row is read as an event, but {name!r} sets each last row apart. If that is the end of "
                f"observation, choose the column {account.offer(f'Use {name!r} as the event', event=name)}."
            )
    elif name:
        coding = statuses.guess_coding(table, name)
        ended = statuses.flags(table.frame[name]).isin(coding.ended if coding else ()).to_numpy()
        if coding is None or coding.before or (ended == running)[account.kept].any():
            account.warnings.append(
                f"The column {name!r} looks like an event column but is not in use. If it marks censored durations, "
                f"choose it {account.offer(f'Use {name!r} as the event', event=name)}: taking them as complete gives "
                "wrong answers."
            )
    elif name := _flag_for(table, choices, running):
        what = "marks times that pile up at the longest" if _piled_levels(table, choices, name) else "is a flag"
        flags = account.offer(f"Use {name!r} as the event", event=name)
        account.warnings.append(
            f"{name!r} {what} and is not in use. If it marks censoring or time-outs, choose it {flags}."
        )


def _read(account: Account, choices: Choices, spells: Spells) -> None:
    if account.status is None or account.ended is None or account.before is None:
        _about_unused(account, choices, np.isinf(spells.high))
        return
    name, column = str(choices.event), str(choices.column)
    timeless = spells.end.missing & ~account.kept & (account.status != "").to_numpy()
    if (timeless & ~account.ended).any() and not (choices.start or (account.kept & ~account.ended).any()):
        account.warnings.append(
            f"No unit that is still running has a time in {column!r}, and leaving them out loses the longest. Give how "
            "long each had lasted when last seen, there or in a column of its own (--follow-up)."
        )
    cause = "marked as censored, though the event column says it ended"
    account.invalid(np.isinf(spells.high) & account.ended, column, cause)
    spells.high[~account.ended] = np.inf
    spells.low[account.before] = 0
    sided = statuses.sides(account.table, name, statuses.levels(account.frame[name]))
    between = account.status.map(sided).to_numpy() == statuses.INTERVAL
    remedy = "Correct its bounds." if choices.upper else "Choose the upper bounds (--upper)."
    lone = between & account.ended & (spells.low == spells.high)
    account.invalid(lone, name, "an interval with only one bound", remedy, slip=False)


STATUS = Layout(settle=_settle, read=_read)
