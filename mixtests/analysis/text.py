"""The sections as text for a terminal."""

import textwrap
from collections.abc import Iterable, Iterator

import pandas as pd

from mixtests.analysis.section import Section
from mixtests.display import Block, inert, printable

WIDTH = 110
_FEW_ROWS = 6


def blocks_of(sections: Iterable[Section], full: bool) -> Iterator[Block]:
    for each in sections:
        blocks = each.blocks if full or each.brief is None else each.brief
        if full and blocks:
            yield f"== {each.title} =="
        yield from blocks
        yield from (f"Warning: {warning}" for warning in each.warnings)


def _lines(table: pd.DataFrame) -> list[str]:
    cells = table.reset_index(allow_duplicates=True).astype(str)
    rows = [list(map(str, cells.columns)), *cells.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _table(table: pd.DataFrame) -> str:
    """One that is too wide is turned on its side if it has few rows, and otherwise loses the names beside its keys."""
    table = table.loc[:, (table != "").any()]
    if max(map(len, lines := _lines(table))) > WIDTH:
        turned = len(table) < min(_FEW_ROWS, table.shape[1]) and "p-value" not in table
        lines = _lines(table.T.rename_axis(table.index.name) if turned else table.drop(columns="Name", errors="ignore"))
    return "\n".join(lines)


def as_text(blocks: Iterable[Block]) -> str:
    """A paragraph that ends in a colon stands directly above its table."""
    text = ""
    for block in blocks:
        text += "\n" if text.endswith(":") else "\n\n"
        text += textwrap.fill(block, WIDTH, break_on_hyphens=False) if isinstance(block, str) else _table(block)
    # A label from a file must not steer the terminal.
    return printable(inert(text.strip()))
