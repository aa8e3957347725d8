"""Read a file as a user would, and follow the advice that the reader gives."""

import argparse
import io
import re
import shlex
import zipfile

import openpyxl

from mixtests import InputError, read_durations
from mixtests.cli.reading import add_reading_arguments, given_options


def read(text, *arguments, **choices):
    return read_durations(text.encode() if isinstance(text, str) else text, *arguments, **choices)


def said(reading):
    return " ".join([*reading.notes, *reading.warnings])


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def shared_strings(cells, length):
    """A workbook in which every cell refers to one long string."""
    openpyxl.Workbook().save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer) as empty:
        parts = {name: empty.read(name) for name in empty.namelist()}
    rows = "".join(f'<row r="{row}"><c r="A{row}" t="s"><v>0</v></c></row>' for row in range(1, cells + 1))
    parts["xl/worksheets/sheet1.xml"] = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    parts["xl/sharedStrings.xml"] = f"<sst><si><t>{'x' * length}</t></si></sst>"
    return zipped(**parts)


def as_options(flags):
    add_reading_arguments(parser := argparse.ArgumentParser())
    return given_options(parser.parse_args(shlex.split(flags)))


def with_flags(path, flags):
    return read_durations(path, **as_options(flags))


def complaints(path, flags):
    try:
        return " ".join(with_flags(path, flags).warnings)
    except InputError as error:
        return str(error)


def follow(path, flags, advice):
    """The reading with `advice` added, once each of its flags has been named in a warning or an error."""
    for step in advice:
        named = complaints(path, flags)
        assert step in named or (
            re.match(r"--(as-of|time-zone|missing=|event-value)", step) and re.split("[ =]", step)[0] in named
        ), named
        flags += " " + step.replace("--inspected N", "--inspected 40")
    return with_flags(path, flags)
