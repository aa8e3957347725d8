"""A row for each time, with how many units ended then and how many were withdrawn."""

from dataclasses import replace

import numpy as np

from mixtests.data.files import names
from mixtests.data.files.account import Remarks
from mixtests.data.files.cells.values import NUMBERS
from mixtests.data.files.choices import Choices
from mixtests.data.files.records.layouts.two_lists import one_below_the_other, running_times
from mixtests.data.files.records.previews import MOST_COLUMNS, finite, free_columns, holds_counts, preview
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.table import Table


def _a_row_a_time(table: Table, name: str) -> bool:
    """A life table's times run in order, at least within each of its strata."""
    times = finite(table, name)
    steps = np.diff(times)
    return steps.size > 1 and bool(
        (steps > 0).mean() >= 0.7 or (steps < 0).all() or np.unique(times).size == times.size <= 12
    )


def _at_risk(table: Table, columns: list[str]) -> str | None:
    return next(
        (name for name in columns if names.has(name, names.AT_RISK) and (np.diff(finite(table, name)) < 0).any()), None
    )


def _roles(table: Table, choices: Choices) -> tuple[str, str | None, str] | None:
    """The times, the count of ends if there is one, and the count of units still running."""
    numeric = free_columns(table, choices, NUMBERS)
    if len(numeric) > 12 or any(
        names.names_an_id(name) and not table.frame[name].is_unique
        for name in numeric
        if names.count_strength(name) == 0
    ):
        return None
    whole = [name for name in numeric if not (names.unit_in(name) or "time" in name.lower())]
    whole = [name for name in whole if (finite(table, name) % 1 == 0).all() and (finite(table, name) >= 0).all()]
    if not (running := next((name for name in whole if names.names_running_units(name)), None)):
        return None
    times = [name for name in numeric if name != running and _a_row_a_time(table, name) and not names.names_an_id(name)]
    # Counts too may happen to come in order, so a name for the times comes first.
    times = [
        name
        for name in times
        if names.names_a_duration(name)
        or names.has(name, names.AGES)
        or preview(table, name).upper is not None
        or (name == table.columns[0] and (np.diff(finite(table, name)) > 0).all())
    ]
    time = choices.column or next(iter(times), None)
    if (
        time is None
        or not _a_row_a_time(table, time)
        or ((preview(table, time).missing != preview(table, running).missing).any() and names.has(time, names.ENDINGS))
    ):
        return None
    rest = [
        name
        for name in whole
        if name not in (time, running) and not names.has(name, names.AT_RISK) and not names.names_running_units(name)
    ]
    named = [name for name in rest if names.has(name, names.ENDINGS | names.ENDED)]
    rest = [name for name in rest if not names.names_an_id(name) and not names.has(name, names.TRAITS)]
    lone = rest if len(rest) == 1 and holds_counts(table, running) else []
    return time, choices.count or next(iter(named + lone), None), running


def _find(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    if choices.running_count or choices.event or choices.start or choices.gaps or choices.suspensions:
        return choices
    if not (found := _roles(table, choices)):
        return choices
    time, ended, running = found
    # As statuses, the two would never both be 1.
    if ended is None or not (preview(table, ended).numbers + preview(table, running).numbers > 1).any():
        return choices
    if not (holds_counts(table, ended) or holds_counts(table, running) or names.has(ended, names.ENDINGS)):
        return choices
    said = f"{ended!r} counts the units that ended, and {running!r} those still running."
    flag = next((name for name in (running, ended) if set(finite(table, name)) <= {0, 1}), None)
    if flag and not _at_risk(table, table.columns[:MOST_COLUMNS]):
        other = ended if flag == running else running
        flags = remarks.offer(
            f"Use {flag!r} as the event", event=flag, count=None, running_count=None, unused=(*choices.unused, other)
        )
        remarks.warnings.append(f"{said} If each row is one unit, and {flag!r} its status, say so {flags}.")
    else:
        remarks.notes.append(said)
    return replace(choices, column=time, count=ended, running_count=running)


def _doubt(table: Table, choices: Choices, remarks: Remarks) -> None:
    free = free_columns(table, choices, NUMBERS)
    if not choices.count:
        found = (
            None
            if choices.event or choices.suspensions or choices.follow_up or choices.gaps
            else _roles(table, choices)
        )
        if found and holds_counts(table, found[2]) and found[2] not in running_times(table, choices):
            remarks.warnings.append(
                f"Each row is read as one unit that ended. If {found[2]!r} counts units withdrawn at each time, choose "
                "it (--running-count), with a column that counts those that ended (--count)."
            )
        return
    at_risk = _at_risk(table, free)
    ended = sum(finite(table, name).sum() for name in (choices.count, choices.running_count) if name)
    if at_risk and not choices.inspected and (missing := finite(table, at_risk).max(initial=0) - ended) > 0:
        remarks.warnings.append(
            f"{at_risk!r} has {missing:,.0f} more units than the rows count. If they were still running when they "
            "left, add a column that counts them at each time (--running-count)."
        )
    for name in free if choices.running_count and choices.entry is None else ():
        if names.has(name, names.ENTRANTS) and finite(table, name)[1:].any() and name != at_risk:
            remarks.warnings.append(
                f"{name!r} seems to count units that came under observation late, and is not in use. Ignoring that "
                "hides early ends: give each unit a row, with its entry (--entry)."
            )


def _unfold(table: Table, choices: Choices) -> Table:
    if not (choices.count and choices.running_count):
        return table
    return replace(
        table, frame=one_below_the_other(table, choices.count, choices.running_count).sort_index(kind="stable")
    )


LIFE_TABLE = Layout(find=_find, doubt=_doubt, unfold=_unfold)
