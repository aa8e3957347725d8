"""How a result prints: the same paragraphs and tables, as text in a terminal and as HTML in a notebook."""

import html
import json
import math
import sys
import textwrap
import unicodedata
from typing import Any, TypeAlias

import pandas as pd

Block: TypeAlias = str | pd.DataFrame
_WIDTH, _MOST_ROWS = 100, 60
_SIGNS = {"−": "-", "–": "-", "—": "-", "≤": "<=", "≥": ">=", "≈": "~", "≠": "!=", "±": "+/-", "×": "x", "∞": "inf"}
_SIGNS |= {"→": "->", "‘": "'", "’": "'", "“": '"', "”": '"', "⁻": "^-", "§": "section ", "\u0304": "bar"}


def _number(value: float) -> str:
    return f"{value:,.1f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"


def inert(text: str) -> str:
    """A label from a file must not steer the terminal."""
    return "".join(each if each.isprintable() or each == "\n" else "?" for each in text.replace("\u00a0", " "))


def _spelled(character: str, encoding: str) -> str:
    """The character, or else the nearest that the encoding has: >= for ≥, alpha for α, and an escape at the worst."""
    name = unicodedata.name(character, "")
    greek = name.split()[-1].lower().replace("lamda", "lambda") if name.startswith("GREEK") else ""
    plain = "".join(each for each in unicodedata.normalize("NFKD", character) if not unicodedata.combining(each))
    for form in (character, _SIGNS.get(character, ""), greek, plain):
        if form and form.encode(encoding, "ignore").decode(encoding) == form:
            return form
    return character.encode("ascii", "backslashreplace").decode()


def printable(text: str) -> str:
    """Text that `print` can write, also where the output is not Unicode, as in a redirected Windows console."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.translate({ord(each): _spelled(each, encoding) for each in set(text) if not each.isascii()})


def _as_text(block: Block) -> str:
    if isinstance(block, str):
        return textwrap.fill(block, _WIDTH, break_on_hyphens=False)
    table = block.to_string(float_format=_number, na_rep="", max_rows=_MOST_ROWS)
    return "\n".join(line.rstrip() for line in table.split("\n"))


def _as_html(block: Block) -> str:
    if isinstance(block, str):
        return f'<p style="max-width: 52em">{html.escape(block)}</p>'
    return block.to_html(float_format=_number, na_rep="", max_rows=_MOST_ROWS, border=0)


def _plain(cell: object) -> object:
    """pandas' own JSON counts decimal places, and so would round 1.49e-15 to 1e-15."""
    if isinstance(cell, float):
        return float(cell) if math.isfinite(cell) else None
    return cell if isinstance(cell, int | str) else json.loads(pd.Series([cell]).to_json(date_format="iso"))["0"]


def plain_records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """A dictionary a row, with its index. JSON has no NaN or infinity, so both become None."""
    return [{str(name): _plain(cell) for name, cell in row.items()} for row in frame.reset_index().to_dict("records")]


class Displayed:
    """A result says what it shows in `_display`. As a dataclass it needs `repr=False`."""

    def _display(self) -> list[Block]:
        raise NotImplementedError

    def _blocks(self) -> list[Block]:
        """Without what is empty, such as a column of notes when there are none."""
        blocks = [each for each in self._display() if len(each)]
        return [each if isinstance(each, str) else each.loc[:, (each.astype(object) != "").any()] for each in blocks]

    def __repr__(self) -> str:
        return printable(inert("\n\n".join(map(_as_text, self._blocks()))))

    def _repr_html_(self) -> str:
        # The classes keep a notebook from reading dollar signs in a label as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_as_html, self._blocks()))}</div>'
