"""Blocks of like columns side by side, each with further units."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.data.files import names
from mixtests.data.files.account import Remarks
from mixtests.data.files.cells.values import (
    NUMBERS,
    missing_cells,
)
from mixtests.data.files.choices import EVERY_CELL, Choices
from mixtests.data.files.records.previews import MOST_COLUMNS, counts_rows, mentioned, preview
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.table import Table, unique_names
from mixtests.errors import InputError

BLOCK = "block"
_REPEAT = r" \(\d+\)$|\.{1,3}\d+$"  # As this reader, pandas and R tell repeated names apart.
_NUMBERED = rf"{_REPEAT}|[ _.]?\d+$|[ _.][A-Da-d]$"


def _blocks_by(signs: list[str], columns: list[str]) -> list[list[str]]:
    """The longest run of equal blocks of signs at the end of a row."""
    for shared in range(min(3, len(signs))):
        rest = signs[shared:]
        for size in range(1, len(rest) // 2 + 1):
            if len(rest) % size == 0 and rest[size:] == rest[:-size]:
                return [columns[start : start + size] for start in range(shared, len(columns), size)]
    return []


def _sign(table: Table, name: str) -> str:
    seen = preview(table, name)
    present = seen.numbers[np.isfinite(seen.numbers)]
    if seen.kind != NUMBERS:
        return seen.kind
    return "flag" if set(present) <= {0, 1, 2} else "row" if counts_rows(present) else NUMBERS


def _find_blocks(table: Table) -> tuple[list[list[str]], bool]:
    """The columns of each block side by side, and whether their names leave no doubt."""
    columns = table.columns
    if len(columns) > MOST_COLUMNS:
        return [], False
    if not table.has_header:
        signs = [_sign(table, name) for name in columns] if len(table.frame) >= 5 and len(columns) >= 4 else []
        blocks = _blocks_by(signs, columns)
        return (blocks if blocks and len(blocks[0]) > 1 and NUMBERS in signs[-len(blocks[0]) :] else []), False
    for pattern in (_REPEAT, _NUMBERED):
        blocks = _blocks_by([re.sub(pattern, "", name).lower() for name in columns], columns)
        if blocks and any(map(names.names_a_duration, blocks[0])):
            return blocks, pattern == _REPEAT
        if blocks and pattern == _REPEAT:
            return blocks, False
    return [], False


def _stacked(table: Table, choices: Choices, remarks: Remarks) -> Table:
    """Blocks side by side, one below the other."""
    if choices.stack is False or choices.column == EVERY_CELL or table.declared:
        return table
    blocks, certain = _find_blocks(table)
    if not blocks:
        if choices.stack:
            raise InputError("No blocks were found to stack. Give the columns of each block the same names.")
        return table
    said = f"The columns repeat in {len(blocks)} blocks side by side"
    named = mentioned(table, choices)
    if not choices.stack:
        if named & {name for block in blocks[1:] for name in block}:
            return table
        if not certain:
            flags = remarks.offer("Stack the blocks", stack=True)
            remarks.warnings.append(f"{said}, and only one is read. If they hold further units, stack them {flags}.")
            return table
        flags = remarks.offer("Read one block only", stack=False)
        remarks.warnings.append(f"{said}, and are read as one sample. If that is wrong, keep them apart {flags}.")
    shared = table.columns[: table.columns.index(blocks[0][0])]
    columns, parts = unique_names([*shared, *blocks[0], BLOCK]), []
    for number, block in enumerate(blocks, start=1):
        empty = np.all([missing_cells(table.frame[name]) for name in block], axis=0)
        part = table.frame[shared + block].set_axis(columns[:-1], axis=1).assign(**{columns[-1]: f"block {number}"})
        parts.append(part[~np.logical_and.accumulate(empty[::-1])[::-1]])
    frame = pd.concat(parts)
    mixed = [name for name in frame if frame[name].dtype == object]
    return replace(table, frame=frame.astype(dict.fromkeys(mixed, "str")).fillna(dict.fromkeys(mixed, "")))


BLOCKS = Layout(reshape=_stacked)
