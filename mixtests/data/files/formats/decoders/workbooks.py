"""Excel and OpenDocument workbooks."""

import datetime
import io
import re
from collections.abc import Callable
from typing import Any

from mixtests.data.files.formats.decoders.protocol import (
    Contents,
    answer,
    as_clock,
    as_text,
    check_shape,
    choose,
    json_lines,
    refuse,
    request,
)

_LONG_TIME = re.compile(r"(-?)PT(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d+)?)S")


def holds_spans(column: tuple[Any, ...]) -> bool:
    """A clock format on 24 hours or more comes back as a date soon after the spreadsheet's first day."""
    years = [cell.year for cell in column if isinstance(cell, datetime.date)]
    timed = any(isinstance(cell, datetime.datetime | datetime.time) for cell in column)
    return bool(years) and (max(years) <= 1900 or (timed and max(years) < (1930 if min(years) <= 1900 else 1910)))


def rewritten(data: bytes, change: Callable[[str, bytes], bytes]) -> bytes:
    """A zipped workbook, with a change to its parts."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    if (changed := {name: change(name, part) for name, part in parts.items()}) == parts:
        return data
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as new:
        for name, part in changed.items():
            new.writestr(name, part)
    return buffer.getvalue()


def without_styles(name: str, part: bytes) -> bytes:
    return b"<styleSheet></styleSheet>" if name == "xl/styles.xml" else part


def with_errors_as_text(name: str, part: bytes) -> bytes:
    """The library hands over an error cell as empty, and an empty end is a unit still running."""
    if name.startswith("xl/worksheets/") and name.endswith(".xml"):
        return re.sub(rb"""( t=["'])e(?=["'][^<>]*>)""", rb"\1str", part)
    if name == "content.xml" and b'value-type="error"' in part:
        cell = rb'<table:table-cell[^<>]*value-type="error"[^<>]*>'
        stored = rb' office:(?:string-|date-|time-)?value(?:-type)?="[^"]*"'
        return re.sub(
            cell, lambda tag: re.sub(stored, b"", tag[0]).replace(b" ", b' office:value-type="string" ', 1), part
        )
    return part


def as_cell(cell: Any) -> str:
    """The library hands over an OpenDocument time past 24 hours as PT33H48M05S, unlike the shorter ones."""
    if isinstance(cell, str) and (span := _LONG_TIME.fullmatch(cell)):
        return span[1] + as_clock(3_600 * int(span[2]) + 60 * int(span[3]) + float(span[4]), 6)
    return as_text(cell)


def as_span(cell: Any, days: Any) -> Any:
    """`days` is the number that the cell stores, if that could be had."""
    if not isinstance(cell, datetime.date):
        return cell
    if isinstance(days, float):
        return datetime.timedelta(days=days)
    if (cell.year, cell.month, cell.day) == (1900, 2, 28):  # Excel counts a 29 February 1900, which never was.
        answer["warnings"].append("A time of 59 days may be one of 60. Format its column as [h]:mm:ss to settle it.")
    span = datetime.datetime.fromisoformat(cell.isoformat()) - datetime.datetime(1899, 12, 31)
    return span + datetime.timedelta(days=span.days >= 60)


def workbook(data: bytes) -> Contents:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    def rows(book: Any, name: str, most: int | None = None) -> list[list[Any]]:
        sheet = book.get_sheet_by_name(name)
        check_shape(*(last + 1 for last in sheet.end or (0, 0)))
        return sheet.to_python(skip_empty_area=False, nrows=most)

    def has_data(name: str) -> bool:
        cells = (as_text(cell) for row in rows(book, name, 200) for cell in row)
        return sum(bool(re.fullmatch(r"[-+<>≤≥.\d][^a-z]*(\d ?[a-z]{1,7})?", cell[:60])) for cell in cells) >= 5

    zipped = data.startswith(b"PK")
    data = rewritten(data, with_errors_as_text) if zipped else data
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    shown = {each.name: each.visible for each in book.sheets_metadata}
    # Excel's menus never show a very hidden sheet, so its user does not know of it, and does not count it.
    names = [name for name in shown if shown[name] != SheetVisibleEnum.VeryHidden or name == request["sheet"]]
    names_in_view = [name for name in names if shown[name] == SheetVisibleEnum.Visible] or names
    name = choose(names, lambda name: name in names_in_view and has_data(name), next(iter(names_in_view), ""))
    if shown[name] != SheetVisibleEnum.Visible:
        answer["warnings"].append(f"The sheet {name!r} is hidden in the workbook. Check that it holds today's data.")
    columns: list[Any] = list(zip(*rows(book, name), strict=True))
    if not columns:
        raise refuse(f"The sheet {name!r} is empty.")
    if spans := [i for i, column in enumerate(columns) if holds_spans(column)]:
        plain = CalamineWorkbook.from_filelike(io.BytesIO(rewritten(data, without_styles))) if zipped else book
        stored = list(zip(*rows(plain, name), strict=True))
        for i in spans:
            columns[i] = list(map(as_span, columns[i], stored[i]))
    if (not zipped or b"xl/workbook.bin" in data) and any("" in column[1:] for column in columns):
        answer["notes"].append("In this format, an error cell such as #VALUE! reads as empty. As .xlsx it would not.")
    as_written = as_cell if b"opendocument" in data[:200] or b"content.xml" in data[-5_000:] else as_text
    return "grid", json_lines(list(map(as_written, column)) for column in columns)
