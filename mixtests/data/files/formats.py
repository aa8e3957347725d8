"""Recognise a file's format from its first bytes, and read it as a table. Nothing touches the disk."""

import io
from typing import Any

import pandas as pd

from mixtests.data.files.table import MAX_BYTES, Table, check_size, check_unpacked, unique_names
from mixtests.data.files.text import read_text
from mixtests.data.files.workbooks import read_workbook
from mixtests.errors import InputError


def _typed_table(frame: pd.DataFrame, value_labels: dict[str, dict[float, str]]) -> Table:
    if frame.empty:
        raise InputError("There is no data: the table has no rows.")
    frame = frame.set_axis(unique_names([str(name) for name in frame.columns]), axis=1)
    for name, column in frame.items():
        if column.dtype.kind not in "fiumM":
            frame[name] = column.astype(object).where(column.notna(), "").astype("str").str.strip()
    return Table(frame.set_axis(range(1, len(frame) + 1)), typed=True, value_labels=value_labels)


def _read_parquet(data: bytes) -> Table:
    from pyarrow import parquet

    file = parquet.ParquetFile(io.BytesIO(data))
    check_size(file.metadata.num_rows, file.metadata.num_columns)
    check_unpacked(sum(file.metadata.row_group(i).total_byte_size for i in range(file.num_row_groups)))
    parts, size = [], 0
    for batch in file.iter_batches(batch_size=8_192):  # Repeated text is stored once, and grows only here.
        check_unpacked(size := size + batch.nbytes)
        parts.append(batch.to_pandas(ignore_metadata=True))
    return _typed_table(pd.concat(parts) if parts else pd.DataFrame(), {})


def _read_statistical(data: bytes, spss: bool) -> Table:
    import pyreadstat

    read: Any = pyreadstat.read_sav if spss else pyreadstat.read_dta
    _, details = read(io.BytesIO(data), metadataonly=True)
    check_size(details.number_rows or 0, details.number_columns)
    frame, details = read(io.BytesIO(data))
    return _typed_table(frame, details.variable_value_labels)


def _kind(data: bytes) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "a workbook"
    if data.startswith(b"PAR1"):
        return "Parquet"
    if data.startswith((b"$FL2", b"$FL3")):
        return "SPSS"
    old_stata = len(data) > 4 and 102 <= data[0] <= 115 and data[1] in (1, 2) and data[2] == 1
    return "Stata" if old_stata or data.startswith(b"<stata_dta>") else "text"


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file has {size / 2**20:,.0f} MB, and the limit is {MAX_BYTES // 2**20} MB. Save only the "
            "columns you need."
        )


def read_table(
    data: bytes, sheet: str | None = None, separator: str | None = None, header_row: int | None = None
) -> Table:
    check_bytes(len(data))
    if data.startswith((b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc")):
        raise InputError("The file is compressed. Unpack it and use the data file inside.")
    kind = _kind(data)
    if sheet is not None and kind != "a workbook":
        raise InputError(f"A sheet was chosen, but the file is {kind} and has none.")
    if kind == "text":
        return read_text(data, separator, header_row)
    try:
        if kind == "a workbook":
            return read_workbook(data, sheet, header_row)
        return _read_parquet(data) if kind == "Parquet" else _read_statistical(data, kind == "SPSS")
    except InputError:
        raise
    except Exception as error:  # Each library has errors of its own for a damaged file.
        raise InputError(
            f"The file starts like {kind} but cannot be read ({str(error)[:120]}). It may be damaged or "
            "password-protected: save it again, or as CSV."
        ) from error
