"""What every decoder shares: the request with its limits, the answer, and the forms of the contents.

The contents have one of four forms: the `bytes` of an unpacked file, an `arrow` stream, or a line of JSON a column,
which is a sheet's `grid` of text or a table's named `columns`.
"""

import datetime
import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any

Contents = tuple[str, Iterable[Any]]
request: dict[str, Any] = {}
# The last four are by column, or by choice, as on a `Table`.
answer: dict[str, Any] = {"warnings": [], "notes": [], "value_labels": {}, "levels": {}, "units": {}, "declared": {}}


class RefusalError(Exception):
    """Its argument is the answer to send."""


def refuse(message: str) -> RefusalError:
    return RefusalError({"refused": message})


def check_shape(rows: int, columns: int) -> None:
    if rows > request["rows"] or columns > request["columns"] or rows * columns > request["cells"]:
        raise RefusalError({"shape": [rows, columns]})


def check_unpacked(size: int) -> None:
    if size > request["unpacked"]:
        raise RefusalError({"unpacked": size})


def choose(names: list[str], suitable: Callable[[str], bool], otherwise: str = "") -> str:
    """The sheet, member or object that was asked for by name or position, or else the first suitable one."""
    wanted = request["sheet"]
    if not names:
        raise refuse("There is no data: the file holds no table.")
    if wanted is None:
        wanted = next(filter(suitable, names), otherwise or names[0]) if len(names) > 1 else names[0]
    elif wanted not in names:
        if not (wanted.isdecimal() and 1 <= int(wanted) <= len(names)):
            raise refuse(f"There is no sheet {wanted!r}. The sheets are {', '.join(map(repr, names[:40]))}.")
        wanted = names[int(wanted) - 1]
    answer.update(sheets=names, sheet=wanted)
    return wanted


def as_clock(seconds: float, places: int) -> str:
    """Hours, minutes and seconds, where the hours may pass 24."""
    minutes, rest = divmod(round(abs(seconds), places), 60)
    clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:0{places + 3}.{places}f}"
    return "-" * (seconds < 0) + clock.rstrip("0").rstrip(".")


def as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
    return as_clock(cell.total_seconds(), 3) if isinstance(cell, datetime.timedelta) else str(cell)


def json_lines(columns: Iterable[list[Any]]) -> Iterator[bytes]:
    return (json.dumps(column, default=as_text).encode() + b"\n" for column in columns)
