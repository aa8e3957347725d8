"""Delimited text: its encoding, its separator, and its cells."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, zip_longest

import charset_normalizer
import pandas as pd

from mixtests.data.files.layout import arrange
from mixtests.data.files.table import MAX_COLUMNS, MAX_ROWS, Table, check_size, listed_rows
from mixtests.data.files.vocabulary import SPACED_THOUSANDS, is_missing, is_value
from mixtests.errors import InputError

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " ", "none": ""}
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_COMMENT = re.compile(r"\s*(?:#(?!\d|N/?A|NV|[A-Z/0]+[!?])|//|```|%\s)")
_ONE_NUMBER_WITH_COMMA = re.compile(
    r"[-+]?(?:(?:\d+|\d{1,3}(?:[. ]\d{3})+),\d+(?:[eE][-+]?\d+)?|[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?)\+?"
)
_BATCH = 50_000


def decode(data: bytes) -> tuple[str, str]:
    """The text, and the encoding if that had to be guessed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text, guess = data.decode(encoding), ""
    except UnicodeDecodeError:
        # A few accents among digits are too little to detect from, and Western European is the usual case.
        match = charset_normalizer.from_bytes(data[:100_000]).best() if re.search(rb"[\x80-\xff]{3}", data) else None
        guess = match.encoding if match else "cp1252"
        text = data.decode(guess, errors="replace")
    text = text.rstrip("\x00\x1a")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:5000])) > 1 or "\x00" in text:
        raise InputError("The file is not text, nor an Excel, ODS, Parquet, Stata or SPSS file. Save it as CSV.")
    return text, guess


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator or "\x1f", skipinitialspace=True)


def _width(lines: list[str], separator: str) -> int:
    """The usual number of cells in lines that hold a value, or 1 if most of those are not split."""
    rows = [[cell.strip() for cell in next(_split([line[:20_000]], separator), [])] for line in lines]
    widths = [len(row) for row in rows if any(map(is_value, row))] or [len(row) for row in rows]
    split = [width for width in widths if width > 1]
    return Counter(split).most_common(1)[0][0] if 2 * len(split) >= len(widths) > 0 and split else 1


def _commas_in_numbers(lines: list[str], warnings: list[str]) -> bool:
    """Whether the commas in lines such as 12,5 belong to the numbers."""
    values = [line for line in lines if is_value(line)]
    with_comma = [line for line in values if "," in line]
    if 2 * len(values) < len(lines) or not all(map(_ONE_NUMBER_WITH_COMMA.fullmatch, with_comma)):
        return False
    first = lines.index(values[0])
    if len(with_comma) < len(values) or first:
        return not (first and "," in lines[first - 1] and len(with_comma) > 0.9 * len(values))
    before, after = zip(*(line.rsplit(",", 1) for line in values), strict=True)
    numbered = all(part.isdecimal() for part in before) and [int(part) - int(before[0]) for part in before] == list(
        range(len(before))
    )
    columns = numbered or set(after) <= {"0", "1"} or set(after) <= {"1", "2"}
    taken, other = ("two columns", "none") if columns else ("one number each", "comma")
    warnings.append(f"Lines such as {values[0]} are read as {taken}. If that is wrong, set the separator to {other}.")
    return not columns


def _find_separator(lines: list[str], warnings: list[str]) -> str:
    lines = [line.strip(" ") for line in lines]
    spaced = [cell for line in lines for cell in line.split()]
    for separator in "\t;|":
        if _width(lines, separator) > 1:
            cells = [cell.strip() for line in lines for cell in line.split(separator)]
            blank_separated = (
                separator == "\t" and all(map(is_value, spaced)) and not all(is_value(c) or not c for c in cells)
            )
            return " " if blank_separated else separator
    values = [cell for cell in spaced if is_value(cell)]
    # "1,5 2,25 0,75": blanks separate, and each comma is a decimal one.
    blanks_first = (
        _width(lines, " ") > 1 and len(values) > 0.8 * len(spaced) and not any(c.endswith(",") for c in values)
    )
    blanks_first = blanks_first and all(cell.count(",") <= 1 for cell in values)
    if not blanks_first and _width(lines, ",") > 1:
        return "" if _commas_in_numbers(lines, warnings) else ","
    whole = [line for line in lines if is_value(line) or is_missing(line)]
    if 2 * len(whole) > len(lines):
        if all(re.fullmatch(SPACED_THOUSANDS, line) for line in whole):
            warnings.append(
                f"Lines such as {whole[0]} are read as one number each. If that is wrong, set the separator to space."
            )
        return ""
    return " " if _width(lines, " ") > 1 else ""


def _cells(numbered: Iterator[tuple[int, str]], separator: str) -> pd.DataFrame:
    """Cells by line number. They are packed a batch at a time, as Python strings take much more room."""
    taken: list[int] = []

    def lines() -> Iterator[str]:
        for number, line in numbered:
            taken.append(number)
            yield line + "\n"

    def records() -> Iterator[tuple[int, list[str]]]:
        try:
            for row in _split(lines(), separator):
                if len(taken) > 20 or (len(taken) > 1 and "".join(row).count(separator or "\n") >= len(taken)):
                    raise csv.Error
                if len(row) > MAX_COLUMNS and all(map(is_value, row[:100])):  # A whole sample on one line.
                    yield from ((taken[0], [cell]) for cell in row)
                else:
                    yield taken[0], row
                taken.clear()
        except csv.Error:
            raise InputError(
                f"Row {taken[0]} opens a quotation mark that is never closed. Remove or close it."
            ) from None

    parts, rows, width, source = list[pd.DataFrame](), 0, 1, records()
    while batch := list(islice(source, max(1, min(_BATCH, 20 * _BATCH // width)) if parts else 100)):
        numbers, cells = zip(*batch, strict=True)
        rows, width = rows + len(batch), max(width, *map(len, cells))
        check_size(rows, width)
        columns = [pd.array(column, dtype="str") for column in zip_longest(*cells, fillvalue="")]
        parts.append(pd.DataFrame(dict(enumerate(columns)), index=list(numbers)))
    return pd.concat(parts).fillna("").astype("str")


def read_text(data: bytes, separator: str | None, header_row: int | None) -> Table:
    text, guessed_encoding = decode(data)
    text = re.sub("[\ufeff\u200b]", "", re.sub("[\u00a0\u202f\u2009]", " ", text))
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > 2 * MAX_ROWS:
        check_size(text.count("\n"), 1)
    if text.lstrip()[:1] in "{<[" and re.match(r"\s*(?:\{\s*\"|\[\s*\{|<[?!a-z]+[ >])", text, re.IGNORECASE):
        raise InputError("The file looks like JSON, XML or HTML, which cannot be read. Save it as CSV.")
    if bracketed := re.fullmatch(r"(\s*)(?:c\(|\[)([^\[\]()]*)[\])]\s*", text[:1_000_000]):  # Pasted from Python or R.
        text = bracketed[1] + bracketed[2]
    lines = text.rstrip().split("\n")
    del text
    if hint := re.fullmatch(r"\"?sep=(.)\"?", lines[0]):
        lines[0] = ""
    comments = {
        number: line for number, line in enumerate(lines, start=1) if _COMMENT.match(line) and number != header_row
    }
    probe = list(islice((line for number, line in enumerate(lines, 1) if line.strip() and number not in comments), 300))
    if not probe:
        raise InputError("There is no data: the input is empty" + (" apart from comments." if comments else "."))
    warnings: list[str] = []
    if separator is None:
        mark = hint[1] if hint else _find_separator(probe, warnings)
    elif (mark := SEPARATORS.get(separator, separator)) not in SEPARATORS.values():
        raise InputError(f"Unknown separator {separator!r}. Choose from {', '.join(SEPARATORS)}.")

    grid = _cells(((number, line) for number, line in enumerate(lines, 1) if number not in comments), mark)
    table = arrange(grid, header_row)
    above = [number for number in comments if number < table.frame.index[0]]
    if above and not table.has_header and header_row is None:
        # NumPy writes the header as a comment, and some people call their first column "#".
        line = comments[above[-1]].strip()
        names = next(_split([line if mark.strip() and line[1:2] == mark else line.lstrip("#/% ")], mark), [])
        if len(names) == table.frame.shape[1] and len(set(names)) == len(names) and (len(names) > 1 or len(line) < 20):
            table.frame.columns, table.has_header = (
                [name.strip() or f"column {i + 1}" for i, name in enumerate(names)],
                True,
            )
            del comments[above[-1]]
    table.warnings[:0] = warnings
    if comments:
        table.notes.append(f"Comments skipped: {listed_rows(list(comments))}.")
    if guessed_encoding:
        table.notes.append(f"The file is not Unicode and was read as {guessed_encoding}, which can affect names only.")
    return table
