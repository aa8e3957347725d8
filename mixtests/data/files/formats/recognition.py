"""Recognise a file's format from its first bytes, and read it as a table. Nothing touches the disk."""

import io
import json
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from mixtests.data.files.choices import flags
from mixtests.data.files.formats import child, metrics
from mixtests.data.files.formats.encoding import as_utf8, check_encoding, guessed_as
from mixtests.data.files.formats.frames import as_text, frame_as_table, from_arrow
from mixtests.data.files.formats.grid import arrange
from mixtests.data.files.formats.text import read_arff, read_text
from mixtests.data.files.table import MAX_BYTES, Table, megabytes
from mixtests.errors import InputError

FORMAT_NAMES = "CSV, text, Excel, ODS, JSON, Parquet, Feather, R, SAS, Stata, SPSS, ARFF or Prometheus, plain or zipped"
_MOST_WRAPPINGS = 2


class Format(NamedTuple):
    name: str
    start: bytes  # A pattern for the first bytes.
    decoder: str | None = None  # A key of `decoders.DECODERS`. None for a format that is only named.


_BINARY = (
    Format("a workbook or ZIP archive", rb"PK\x03\x04|PK\x05\x06", "archive"),
    Format("a workbook", rb"\xd0\xcf\x11\xe0", "workbook"),
    Format("a compressed file", rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ", "compressed"),
    Format("Parquet", rb"PAR1[\x00-\x1f]", "parquet"),
    Format("Feather", rb"ARROW1\x00|FEA1\x00|\xff\xff\xff\xff..\x00\x00", "feather"),
    Format("SPSS", rb"\$FL[23]", "sav"),
    Format("Stata", rb"<stata_dta>|[f-s][\x01\x02]\x01", "dta"),
    Format("SAS transport", rb"HEADER RECORD\*{7}LIB", "xport"),
    Format("SAS", rb"\x00{12}\xc2\xea\x81\x60", "sas7bdat"),
    Format("R data", rb"RD[XA][23]\r?\n|X\n\x00\x00\x00[\x02\x03]|A\n[23]\n\d{6}\n\d{6}\n", "r_data"),
    Format("a PDF document", rb"%PDF-"),
    Format("a picture", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*"),
    Format("a Python pickle, which could run code", rb"\x80[\x02-\x05][\x95c}\]\(]"),
    Format("a NumPy array", rb"\x93NUMPY"),
    Format("a MATLAB or HDF5 file", rb"MATLAB \d\.\d MAT|\x89HDF"),
    Format("an SQLite database", rb"SQLite format 3"),
    Format("a 7z, RAR, Zstandard or tar archive", rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[ \x00]"),
    Format("an RTF document", rb"\{\\rtf"),
)
_JSON = Format("JSON", rb'\s*(?:\{\s*"|\[\s*[\[{])', "json_text")
_MARKUP = Format("XML or HTML", rb"\s*<[?!a-zA-Z]+[ >]")
_FENCED_JSON = re.compile(rb"\s*```(?:json\w*)?(\n\s*[\[{].*\n)```\s*", re.DOTALL)  # Pasted from Markdown.
_ARFF = re.compile(rb"(?im)^@relation\s")


def _declare(table: Table, answer: dict[str, Any], stored: list[str]) -> Table:
    """Add what the file says of its columns, which it knows by their `stored` names."""
    named = dict(zip(stored, table.columns, strict=True))
    table.value_labels = {named[name]: dict(pairs) for name, pairs in answer["value_labels"].items() if name in named}
    table.levels = {named[name]: levels for name, levels in answer["levels"].items() if name in named}
    table.units = {named[name]: unit for name, unit in answer["units"].items() if name in named}
    table.declared = {choice: named[name] for choice, name in answer["declared"].items()}
    return table


def _decoded_table(answer: dict[str, Any], body: bytes, header_row: int | None) -> Table:
    if answer["form"] == "arrow":
        frame = from_arrow(pa.ipc.open_stream(body).read_all())
        return _declare(frame_as_table(frame), answer, list(frame))
    columns = (json.loads(line) for line in io.BytesIO(body))
    if answer["form"] == "columns":
        frame = pd.DataFrame({i: pd.Series(column, dtype=object).infer_objects() for i, column in enumerate(columns)})
        table = frame_as_table(frame.set_axis(list(map(as_text, answer["names"])), axis=1))
        return _declare(table, answer, answer["names"])
    grid = [pa.array(map(as_text, column), pa.large_string()) for column in columns]
    table = arrange(grid, np.arange(1, len(grid[0]) + 1) if grid else np.empty(0, int), header_row)
    table.typed, table.overfull = True, []
    return table


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file has {megabytes(size)}, and the limit is {MAX_BYTES // 2**20} MB. Save only the columns you need."
        )


def _recognised(data: bytes, formats: tuple[Format, ...]) -> Format | None:
    found = next((each for each in formats if re.match(each.start, data[:4096], re.DOTALL)), None)
    if found and found.decoder is None:
        raise InputError(f"The file is {found.name}, and cannot be read. Save the table as CSV.")
    return found


def _text_table(text: bytes, sheet: str | None, separator: str | None, header_row: int | None) -> Table:
    if separator is None and re.search(metrics.START, text[:100_000]):
        return metrics.read_metrics(text, sheet)
    return read_arff(text) if _ARFF.search(text, 0, 100_000) else read_text(text, separator, header_row)


def read_table(
    data: bytes,
    sheet: str | None = None,
    separator: str | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
) -> Table:
    check_bytes(len(data))
    check_encoding(encoding)
    said: dict[str, Any] = {}
    notes, warnings = list[str](), list[str]()
    for _ in range(_MOST_WRAPPINGS + 1):
        wanted = None if "sheet" in said else sheet
        if (found := _recognised(data, _BINARY)) is None:
            data, notes, warnings = as_utf8(data, encoding)
            if fenced := _FENCED_JSON.fullmatch(data):
                data = fenced[1]
            found = _recognised(data, (_JSON, _MARKUP))
        if found is None:
            table = _text_table(data, wanted, separator, header_row)
            break
        answer, data = child.decode(str(found.decoder), found.name, data, wanted, encoding)
        said = answer | said if "sheet" in said else answer
        if answer["form"] != "bytes":
            table = _decoded_table(answer, data, header_row)
            notes, warnings = notes + answer["notes"], warnings + answer["warnings"]
            notes += [guessed_as(answer["encoding"])] if "encoding" in answer else []
            break
    else:
        raise InputError("The file is an archive within archives. Unpack it and use the data file inside.")
    table.sheets, table.sheet = said.get("sheets", table.sheets), said.get("sheet", table.sheet)
    if sheet is not None and table.sheet is None:
        raise InputError(f"A sheet was chosen, but the file is {found.name if found else 'text'} and has none.")
    if sheet is None and len(table.sheets) > 1:
        other = next(each for each in table.sheets if each != table.sheet)
        (notes if said.get("sheet_is_plain") else warnings).append(
            f"The file has {len(table.sheets)} sheets, and {table.sheet!r} is read. If that is wrong, choose another "
            f"{flags('sheet')}, such as {other!r}."
        )
    table.notes += notes
    table.warnings += dict.fromkeys(warnings)
    return table
