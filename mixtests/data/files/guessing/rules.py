"""From a table and what the user chose, to complete choices and the doubts about them."""

from contextlib import suppress
from typing import Any

import numpy as np

from mixtests.data.files.cells.dates import date_order
from mixtests.data.files.cells.values import DATES
from mixtests.data.files.choices import EVERY_CELL, check_together, flags
from mixtests.data.files.guessing import bounds, counts, histories, kinds, moments, status, summaries, survivors
from mixtests.data.files.guessing.guess import Guess
from mixtests.data.files.layouts.arrangement import arranged, find_layout, parted, with_causes
from mixtests.data.files.layouts.layout import CERTAIN, LIKELY, POSSIBLE
from mixtests.data.files.layouts.totals import without_totals
from mixtests.data.files.previews import find_column, mentioned
from mixtests.data.files.remarks import NOTE, WARNING, Refusal, offer
from mixtests.data.files.table import Table
from mixtests.data.stress import column_of
from mixtests.errors import InputError


def _arrange(guess: Guess) -> None:
    table, choices = guess.table, guess.choices
    layout = find_layout(table, choices)[0] if choices.stack is None else None
    if layout and layout.evidence == CERTAIN and not mentioned(table, choices) & {*layout.consumed}:
        guess.take(stack=True)
        made = {choice: None for choice, name in choices.columns.items() if name not in table.columns}
        undo = offer("that is wrong", "Read the table as it stands", stack=False, **made)
        guess.warn(f"{layout.said}, and is read as {layout.meaning}.", undo, level=WARNING if layout.doubtful else NOTE)
    else:
        guess.layout = layout
    guess.table = arranged(table, guess.choices)


def _doubt_layout(guess: Guess) -> None:
    if not (layout := guess.layout) or layout.evidence < POSSIBLE:
        return
    if layout.evidence < CERTAIN and len(guess.choices.spoken_for & {*layout.consumed}) > 1:
        return
    released = {choice: None for choice, name in guess.choices.columns.items() if name in layout.consumed}
    stack = offer(f"it holds {layout.meaning}", "Rearrange the table", stack=True, gaps=False, **released)
    if layout.evidence >= LIKELY:
        guess.suspect(f"{layout.said}.", stack, firm=layout.evidence == CERTAIN)
    elif not {*guess.given.spoken_for} & {*layout.consumed}:
        guess.suspect(f"{layout.said}.", stack, level=NOTE)


def _exact_term(table: Table, term: str, role: str) -> str:
    """A column, or a transform of one."""
    if term in table.columns or (name := column_of(term)) == term:
        return find_column(table, term, role)
    head, _, rest = term.partition("(")
    return f"{head.strip().lower()}({rest.strip().replace(name, find_column(table, name, role), 1)}"


def _name_exactly(guess: Guess) -> None:
    table = guess.table
    for role in ("entry", "seen_by"):
        if isinstance(value := getattr(guess.choices, role), str) and value not in table.columns:
            with suppress(ValueError):
                guess.take(**{role: float(value)})
    found: dict[str, Any] = {
        role: name if (role, name) == ("column", EVERY_CELL) else find_column(table, name, role)
        for role, name in guess.choices.columns.items()
    }
    for role in ("covariates", "unused"):
        terms = getattr(guess.choices, role)
        listed = [[each] if {each, column_of(each)} & {*table.columns} else each.split(",") for each in terms]
        found[role] = tuple(dict.fromkeys(_exact_term(table, term, role) for each in listed for term in each))
    guess.take(**found, where=tuple("=".join(parted(table, each)) for each in guess.choices.where))
    if guess.choices.event in guess.choices.unused:
        guess.take(event=None, event_values=None, before=None, event_unknown=(), other_ends=None)
    if cause := guess.choices.cause:
        guess.table = with_causes(table, cause)


def _find_declared(guess: Guess) -> None:
    """A file may say itself what its columns are, as R's Surv objects do. So does a layout."""
    declared, choices = guess.table.declared, guess.choices
    if not declared or choices.column not in (None, declared["column"]) or choices.gaps:
        return
    if choices.start not in (None, declared.get("start")):
        return
    taken = {name: value for name, value in declared.items() if getattr(choices, name) is None}
    taken = {name: value for name, value in taken.items() if value not in choices.spoken_for}
    if not (choices.count or "count" in taken):
        taken.pop("cumulative", None)
    if taken.keys() & {"event", "entry", "cumulative"} and not choices.stack:
        guess.note(f"The file declares the roles of its columns {flags(**taken)}.")
    guess.take(**taken)


def _find_date_order(guess: Guess) -> None:
    roles = ("column", "start", "upper", "follow_up", "entry", "seen_by")
    columns = [guess[name] for role, name in guess.choices.columns.items() if role in roles]
    if guess.choices.day_first is not None or not (dated := [each.cells for each in columns if each.kind == DATES]):
        return
    day_first, unclear = date_order(dated)
    month = offer("the month comes first", "Read them so", day_first=False)
    if unclear and day_first is None:
        raise Refusal(unclear, offer("the day comes first", "Read them that way", day_first=True), month)
    if unclear:
        guess.warn(unclear, month)
    guess.take(day_first=day_first)


# In order. The first of these to name the durations has its way, and the last of them names some in any case.
_FIND_DURATIONS = (
    kinds.find_values,
    _find_declared,
    bounds.find_pair,
    counts.find_running_total,
    survivors.find_life_table,
    survivors.find_times,
    histories.find_durations,
    summaries.find_durations,
)
_FIND_ROLES = (
    status.find_beside_causes,
    bounds.find_by_status,
    moments.find_gaps,
    survivors.find_times,
    kinds.find_units,
    counts.find_counts,
    histories.find_id,
    _find_date_order,
)
# What changes most of the reading is doubted first.
_DOUBTS = (
    _doubt_layout,
    kinds.doubt_pooling,
    summaries.doubt,
    histories.doubt,
    bounds.doubt_pair,
    moments.doubt,
    counts.doubt,
    survivors.doubt,
    status.doubt,
    bounds.doubt_limits,
)


def _is_bare_list(guess: Guess) -> bool:
    choices = guess.choices
    if choices.column != EVERY_CELL or EVERY_CELL in guess.table.columns:
        return False
    if len(choices.columns) > 1 or choices.any_of("covariates", "inspected", "cumulative", "join"):
        raise InputError("When every cell is a duration, no column can have another role.")
    return True


@np.errstate(all="ignore")
def complete(guess: Guess) -> None:
    """Where this raises, the guess stays as far as it got."""
    if guess.choices.decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {guess.choices.decimal!r}.")
    _arrange(guess)
    _name_exactly(guess)
    for find in (*_FIND_DURATIONS, *_FIND_ROLES):
        if _is_bare_list(guess):
            return
        find(guess)
    check_together(guess.choices)
    guess.table = without_totals(guess.table, guess.choices)
    status.find_coding(guess)
    histories.find_spells(guess)
    found, guess.remarks = guess.remarks, []
    for doubt in _DOUBTS:
        doubt(guess)
    guess.remarks += found
