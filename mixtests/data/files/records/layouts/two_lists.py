"""The times of units that ended in one column, and of those still running in another."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.data.files import names
from mixtests.data.files.account import Remarks
from mixtests.data.files.cells.values import CLOCK_TIMES, DATES, NUMBERS, missing_cells
from mixtests.data.files.choices import Choices
from mixtests.data.files.records.layouts.bounds import possible_pair
from mixtests.data.files.records.previews import finite, free_columns, preview
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.table import Table
from mixtests.errors import InputError


def _ends_early(table: Table, name: str) -> bool:
    """Whether a column is a list: it has empty cells only after its last value."""
    return bool((np.diff(preview(table, name).missing.astype(int)) >= 0).all())


def _rather_counts(table: Table, name: str) -> bool:
    """Times are seldom 0, and a full column of them is seldom made of a few small whole numbers."""
    values = finite(table, name)
    if preview(table, name).kind != NUMBERS or names.names_a_duration(name) or (values % 1).any():
        return False
    full = not preview(table, name).missing.any()
    return (values == 0).sum() >= 2 - full or bool(
        full and values.max() < 10 and np.unique(values).size < 0.7 * values.size
    )


def running_times(table: Table, choices: Choices) -> list[str]:
    """Columns named as if they held the times of units still running."""
    return [
        name
        for name in free_columns(table, choices, NUMBERS, DATES, CLOCK_TIMES)
        if (names.names_running_units(name) or names.names_follow_up(name))
        and not set(finite(table, name)) <= {0, 1, 2, 9}
        and not _rather_counts(table, name)
    ]


def _find(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    if choices.suspensions or choices.follow_up or choices.upper or choices.gaps or choices.running_count:
        return choices
    for running in running_times(table, choices):
        theirs = preview(table, running)
        alike = [name for name in free_columns(table, choices, theirs.kind) if name != running]
        alike = [name for name in alike if names.has(name, names.ENDINGS) and not set(finite(table, name)) <= {0, 1}]
        for ended in [choices.column] if choices.column else alike:
            ours = preview(table, ended)
            lists = _ends_early(table, ended) and _ends_early(table, running) and not names.names_follow_up(running)
            ragged = (ours.missing != theirs.missing).any() or not names.names_a_duration(running)
            if ours.kind != theirs.kind:
                continue
            if lists and ragged and theirs.kind != DATES and names.has(ended, names.ENDINGS):
                said = f"{ended!r} lists units that ended, and {running!r} units still running."
                if (ours.missing != theirs.missing).any():
                    remarks.notes.append(said)
                else:
                    flags = remarks.offer(
                        f"Leave {running!r} unused", column=ended, suspensions=None, unused=(*choices.unused, running)
                    )
                    remarks.warnings.append(f"{said} If each row is one unit, leave the second unused {flags}.")
                return replace(choices, column=ended, suspensions=running)
            if (ours.missing & ~theirs.missing).sum() > ours.missing.sum() / 2:
                remarks.notes.append(f"Where {ended!r} is empty, the unit was still running at {running!r}.")
                choices = replace(choices, column=ended, follow_up=running)
                starts = free_columns(table, choices, DATES) if ours.kind == DATES and not choices.start else []
                starts.sort(key=lambda name: not names.has(name, names.STARTS))
                if len(starts) > 1:
                    remarks.warnings.append(f"Time is counted from {starts[0]!r}. If not, choose the start (--start).")
                return replace(choices, start=starts[0]) if starts else choices
    return choices


def _doubt(table: Table, choices: Choices, remarks: Remarks) -> None:
    column = str(choices.column)
    if choices.upper or choices.suspensions or choices.follow_up or choices.gaps or choices.running_count:
        return
    if possible_pair(table, choices):
        return
    ours = preview(table, column)
    free = free_columns(table, choices, ours.kind)
    named_running = [] if choices.event else running_times(table, choices)
    for name in free:
        theirs = preview(table, name)
        if ours.missing.sum() > 1 and (ours.missing != theirs.missing).mean() > 0.9 and not ours.missing.all():
            ended, running = (name, column) if names.has(name, names.ENDINGS) else (column, name)
        elif (
            names.names_follow_up(column)
            and names.has(name, names.ENDINGS)
            and theirs.missing.any()
            and names.names_a_duration(name)
        ):
            ended, running = name, column
        elif name in named_running and not names.names_follow_up(name):
            flags = remarks.offer(f"Use {name!r} as suspensions", suspensions=name)
            remarks.warnings.append(
                f"{name!r} is not in use. If it lists further units, still running, add them {flags}. If it is when "
                "each unit would have been censored, give the earlier time and a status instead."
            )
            return
        else:
            continue
        flags = remarks.offer(f"Use {running!r} as the follow-up", column=ended, follow_up=running)
        remarks.warnings.append(
            f"{name!r} is not in use. If {ended!r} is when a unit ended, and {running!r} when the others were last "
            f"seen, use both {flags}."
        )
        return


def _emptied(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    return frame.assign(
        **{name: frame[name].where(np.zeros(len(frame), bool), "" if frame[name].dtype == "str" else None)}
    )


def one_below_the_other(table: Table, ended: str, running: str) -> pd.DataFrame:
    """A row for ended units and one for running units, where a row gives both. The other's cell is then empty."""
    parts = ((ended, running), (running, ended))
    frame = pd.concat([_emptied(table.frame, other)[~missing_cells(table.frame[own])] for own, other in parts])
    if frame.empty:
        raise InputError("There is no data: the chosen columns are empty.")
    return frame


def _unfold(table: Table, choices: Choices) -> Table:
    if not choices.suspensions:
        return table
    return replace(table, frame=one_below_the_other(table, str(choices.column), choices.suspensions))


TWO_LISTS = Layout(find=_find, extend=_find, doubt=_doubt, unfold=_unfold)
