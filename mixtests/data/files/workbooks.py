"""Excel and ODS workbooks."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import pandas as pd
from python_calamine import CalamineWorkbook

from mixtests.data.files.layout import arrange
from mixtests.data.files.table import Table, check_size, check_unpacked
from mixtests.data.files.vocabulary import is_value
from mixtests.errors import InputError

_EXCEL_CELL = re.compile(rb"<(?:\w+:)?c [^>]*?\br=[\"']([A-Z]+)(\d+)[\"'][^>]*?(?<!/)>")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*?)?(/?)>")
_ODS_REPEAT = re.compile(rb"number-(?:rows|columns)-repeated=[\"'](\d+)")
_EXCEL_EPOCH = datetime.datetime(1899, 12, 31)


def _blocks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A part's XML in pieces that end on a whole tag."""
    rest = b""
    with archive.open(name) as part:
        while block := part.read(2**22):
            whole, end, rest = (rest + block).rpartition(b">")
            yield whole + end


def _check_excel_extent(blocks: Iterator[bytes]) -> None:
    rows = columns = 0
    for block in blocks:
        if cells := _EXCEL_CELL.findall(block):
            letters, numbers = zip(*cells, strict=True)
            rightmost = max(set(letters), key=lambda name: (len(name), name))
            columns = max(columns, sum((letter - 64) * 26**i for i, letter in enumerate(reversed(rightmost))))
            rows = max(rows, *map(int, numbers))
            check_size(rows, columns)


def _check_ods_extent(blocks: Iterator[bytes]) -> None:
    row = column = widest = earlier_cells = cells = 0
    for block in blocks:
        for tag, attributes, empty in _ODS_TAG.findall(block):
            repeat = int(found[1]) if b"repeated" in attributes and (found := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                row, widest, earlier_cells = 0, 0, earlier_cells + cells
            elif tag == b"table-row":
                row, column = row + repeat, 0
            else:
                column += repeat
                if (not empty or b"value" in attributes) and row * max(widest, column) != cells:
                    widest = max(widest, column)
                    cells = row * widest
                    check_size(row + earlier_cells // widest, widest)


def check_archive(archive: zipfile.ZipFile) -> None:
    """The reader fills a sheet's whole rectangle, so one far cell in a tiny file could exhaust memory."""
    names = archive.namelist()
    if "content.xml" not in names and not any(name.startswith("xl/") for name in names):
        raise InputError("The file is a ZIP archive, not a workbook. Unpack it and use the data file inside.")
    check_unpacked(sum(entry.file_size for entry in archive.infolist()))
    for name in names:
        if name == "content.xml":
            _check_ods_extent(_blocks(archive, name))
        elif name.startswith("xl/") and name.endswith(".xml"):
            _check_excel_extent(_blocks(archive, name))


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:  # A clock format on more than 24 hours.
        cell -= _EXCEL_EPOCH
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(abs(cell.total_seconds()), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".removesuffix(".000000")
        return "-" * (cell.days < 0) + clock
    return str(cell)


def read_workbook(data: bytes, sheet: str | None, header_row: int | None) -> Table:
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_archive(archive)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = list(workbook.sheet_names)

    def cells(name: str, rows: int | None = None) -> list[list[Any]]:
        return workbook.get_sheet_by_name(name).to_python(skip_empty_area=False, nrows=rows)

    def has_data(name: str) -> bool:
        return sum(is_value(_as_text(cell)) for row in cells(name, 200) for cell in row) >= 5

    chosen = sheet
    if chosen is None:
        chosen = next(filter(has_data, sheets), sheets[0]) if len(sheets) > 1 else sheets[0]
    elif chosen not in sheets:
        if not (chosen.isdecimal() and 1 <= int(chosen) <= len(sheets)):
            raise InputError(f"There is no sheet {sheet!r}. The sheets are {', '.join(map(repr, sheets))}.")
        chosen = sheets[int(chosen) - 1]
    rows = cells(chosen)
    columns = {
        i: pd.array([_as_text(cell) for cell in column], dtype="str")
        for i, column in enumerate(zip(*rows, strict=True))
    }
    if not columns:
        raise InputError(f"The sheet {chosen!r} is empty.")
    table = arrange(pd.DataFrame(columns, index=range(1, len(rows) + 1)), header_row)
    table.typed, table.sheets, table.sheet, table.overfull = True, sheets, chosen, []
    if sheet is None and len(sheets) > 1:
        table.warnings.append(
            f"The workbook has {len(sheets)} sheets, and {chosen!r} is read. Choose another if that is wrong."
        )
    return table
