"""Like columns side by side: blocks with further units, or a column for each condition."""

import re
from itertools import combinations, permutations

import numpy as np
import pandas as pd

from mixtests.data.files import names
from mixtests.data.files.cells.values import CLOCK_TIMES, NUMBERS, missing_cells
from mixtests.data.files.choices import Choices
from mixtests.data.files.layouts.layout import CERTAIN, LAST_RESORT, LIKELY, POSSIBLE, Layout
from mixtests.data.files.previews import MOST_COLUMNS, Column, agreement, considered, look, mentioned
from mixtests.data.files.table import Table, unique_names
from mixtests.errors import InputError

_REPEAT = r" \(\d+\)$|\.{1,3}\d+$"  # As this reader, pandas and R tell repeated names apart.
_NUMBERED = rf"{_REPEAT}|[ _.]?\d+$|[ _.][A-Da-d]$"
_SIDES = names.STARTS | names.ENDS | names.LOWERS | names.UPPERS


def _blocks_by(signs: list[str], columns: list[str]) -> list[list[str]]:
    """The longest run of equal blocks of signs at the end of a row."""
    for shared in range(min(3, len(signs))):
        rest = signs[shared:]
        for size in range(1, len(rest) // 2 + 1):
            if len(rest) % size == 0 and rest[size:] == rest[:-size]:
                return [columns[start : start + size] for start in range(shared, len(columns), size)]
    return []


def _sign(column: Column) -> str:
    if column.kind != NUMBERS:
        return column.kind
    return "flag" if set(column.distinct) <= {0, 1, 2} else "row" if column.counts_rows else NUMBERS


def _find_blocks(table: Table) -> tuple[list[list[str]], bool]:
    """The columns of each block side by side, and whether their names leave no doubt."""
    columns = table.columns
    if not table.has_header:
        signs = list(map(_sign, considered(table))) if len(table.frame) >= 5 and len(columns) >= 4 else []
        found = _blocks_by(signs, columns)
        return (found if found and len(found[0]) > 1 and NUMBERS in signs[-len(found[0]) :] else []), False
    for pattern in (_REPEAT, _NUMBERED):
        found = _blocks_by([re.sub(pattern, "", name).lower() for name in columns], columns)
        if found and any(look(table, name).timed for name in found[0]):
            return found, pattern == _REPEAT
        if found and pattern == _REPEAT:
            return found, False
    return [], False


def _stacked(table: Table, found: dict[str, list[str]], heads: list[str]) -> pd.DataFrame:
    """`found` has each block's columns by its label. `heads` names them, and last the column of labels."""
    stacked = {name for block in found.values() for name in block}
    shared = [name for name in table.columns if name not in stacked]
    columns, parts = unique_names([*shared, *heads]), []
    for label, block in found.items():
        empty = np.all([missing_cells(table.frame[name]) for name in block], axis=0)
        part = table.frame[shared + block].set_axis(columns[:-1], axis=1).assign(**{columns[-1]: label})
        parts.append(part[~np.logical_and.accumulate(empty[::-1])[::-1]])
    frame = pd.concat(parts)
    mixed = [name for name in frame if frame[name].dtype == object]
    return frame.astype(dict.fromkeys(mixed, "str")).fillna(dict.fromkeys(mixed, ""))


def blocks(table: Table, choices: Choices) -> Layout | None:
    found, certain = _find_blocks(table) if len(table.columns) <= MOST_COLUMNS else ([], False)
    if not found:
        return None
    labelled = {f"block {number}": block for number, block in enumerate(found, start=1)}
    later = {name for block in found[1:] for name in block}
    lone = [look(table, block[0]) for block in found if len(block) == 1]  # As time1 and time2, which may be bounds.
    unlikely = later & mentioned(table, choices) or (lone and not certain and not _like_samples(lone))
    return Layout(
        f"The columns repeat in {len(found)} blocks side by side",
        "one sample",
        POSSIBLE if unlikely else CERTAIN if certain else LIKELY,
        later,
        lambda: table.changed(frame=_stacked(table, labelled, [*found[0], "block"])),
    )


def _has_a_role(column: Column) -> bool:
    named = column.of_running_units or column.of_follow_up or column.of_statistics or column.of_shares
    return named or column.count_strength == 2 or column.has(names.ENDINGS) or column.has(names.ENTRIES)


def _are_ragged(columns: list[Column]) -> bool:
    return bool(np.ptp([each.finite.size for each in columns]) > 1)


def _like_samples(columns: list[Column]) -> bool:
    """Lists of their own: of unequal lengths, or else alike in name and size, with rows that do not go together."""
    if not all(each.is_list and each.distinct.size > 3 for each in columns) or any(map(_has_a_role, columns)):
        return False
    if len(columns) == 2 and any(each.has(_SIDES) for each in columns):  # Among more, low and high are doses.
        return False
    if _are_ragged(columns):
        return True
    medians = [np.median(each.finite) for each in columns]
    if len({each.timed for each in columns}) > 1 or max(medians) > 10 * min(medians):
        return False
    if any(each.count_strength for each in columns):
        return False
    if any((one.numbers <= other.numbers).all() for one, other in permutations(columns[:6], 2)):
        return False
    chance = 3 / np.sqrt(len(columns[0].head))
    related = (abs(agreement(one.numbers, other.numbers)) > chance for one, other in combinations(columns[:6], 2))
    return chance < 1 and not any(related)


def _one_below_the_other(table: Table, columns: list[Column]) -> Table:
    units = {table.units.get(each.name, each.unit) for each in columns}
    if len(units - {""}) > 1:
        raise InputError(f"The columns are in {' and '.join(sorted(units - {''}))}. Convert them to one unit.")
    frame = _stacked(table, {each.name: [each.name] for each in columns}, ["duration", "condition"])
    duration, condition = frame.columns[-2:]
    declared = {"column": duration, "group": condition}
    return table.changed(frame=frame, declared=declared, units={duration: units.pop() if len(units) == 1 else ""})


def conditions(table: Table, choices: Choices) -> Layout | None:
    if not table.has_header or len(table.columns) > MOST_COLUMNS:
        return None
    columns = [each for each in considered(table, choices.unused) if not (each.of_ids or each.says_nothing)]
    timed = [each for each in columns if each.kind in (NUMBERS, CLOCK_TIMES) and each.distinct.size > 2]
    if len(timed) < 2 or len({each.kind for each in timed}) > 1 or any(each.moments for each in timed):
        return None
    consumed = {each.name for each in timed}
    likely = (timed == columns and not choices.columns) or _are_ragged(timed)
    likely = likely and _like_samples(timed)
    return Layout(
        f"The table has {len(timed)} columns of like values",
        "a column for each of the conditions to compare",
        LIKELY if likely and not consumed & mentioned(table, choices) else LAST_RESORT,
        consumed,
        lambda: _one_below_the_other(table, timed),
    )
