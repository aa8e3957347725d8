"""Compressed files and ZIP archives."""

import io
import re
from typing import Any

from mixtests.data.files.formats.decoders.protocol import Contents, check_unpacked, choose, refuse, request
from mixtests.data.files.formats.decoders.workbooks import workbook

_NOT_A_TABLE = re.compile(r"(?i)(^|/)(__MACOSX/|\.|readme|licen[cs]e|thumbs\.db)|(/|\.(md|pdf|docx?|png|jpe?g|html?))$")


def unpacked(file: Any) -> Contents:
    data = file.read(request["bytes"] + 1)
    if len(data) > request["bytes"]:
        raise refuse(
            f"The file unpacks to more than {request['bytes'] // 2**20} MB, which is the limit. Save only the columns "
            "you need."
        )
    return "bytes", [data]


def compressed(data: bytes) -> Contents:
    import bz2
    import gzip
    import lzma

    library: Any = {0x1F: gzip, ord("B"): bz2, 0xFD: lzma}[data[0]]
    return unpacked(library.open(io.BytesIO(data)))


def archive(data: bytes) -> Contents:
    import zipfile

    file = zipfile.ZipFile(io.BytesIO(data))
    names = file.namelist()
    if "content.xml" in names or any(name.startswith("xl/") for name in names):
        check_unpacked(sum(entry.file_size for entry in file.infolist()))
        return workbook(data)
    if "[Content_Types].xml" in names:
        raise refuse("The file is a Word or PowerPoint document. Copy its table into a spreadsheet, or paste it.")
    tables = [name for name in names if not _NOT_A_TABLE.search(name)]
    if len(tables) == 1:  # Any choice of a sheet is then for the file inside.
        return unpacked(file.open(tables[0]))
    return unpacked(file.open(choose(tables, lambda name: name.lower().endswith((".csv", ".tsv", ".xlsx")))))
