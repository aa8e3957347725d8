"""Excel and OpenDocument workbooks."""

import datetime
import io
import re
from typing import Any

from mixtests.data.files.formats.decoders.protocol import (
    Contents,
    answer,
    as_text,
    check_shape,
    choose,
    json_lines,
    refuse,
    request,
)


def holds_spans(column: tuple[Any, ...]) -> bool:
    """A clock format on 24 hours or more comes back as a date soon after the spreadsheet's first day."""
    years = [cell.year for cell in column if isinstance(cell, datetime.date)]
    timed = any(isinstance(cell, datetime.datetime | datetime.time) for cell in column)
    return bool(years) and (max(years) <= 1900 or (timed and max(years) < (1930 if min(years) <= 1900 else 1910)))


def without_styles(data: bytes) -> bytes:
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, b"<styleSheet></styleSheet>" if name == "xl/styles.xml" else old.read(name))
    return buffer.getvalue()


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
        plain = CalamineWorkbook.from_filelike(io.BytesIO(without_styles(data))) if data.startswith(b"PK") else book
        stored = list(zip(*rows(plain, name), strict=True))
        for i in spans:
            columns[i] = list(map(as_span, columns[i], stored[i]))
    return "grid", json_lines(list(map(as_text, column)) for column in columns)
