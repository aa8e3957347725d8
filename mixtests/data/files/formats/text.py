"""Text as a table: its records, its comments and its cells."""

import csv
import re
from array import array
from collections.abc import Iterator
from itertools import islice, zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from mixtests.arrays import Integers
from mixtests.data.files.formats.grid import arrange
from mixtests.data.files.formats.key_values import holds_pairs, read_pairs
from mixtests.data.files.formats.separators import cut, find_separator, fixed_starts, split
from mixtests.data.files.table import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Table, check_size, listed_rows, unique_names
from mixtests.data.files.vocabulary import ERROR_CELL, SEPARATORS, is_value
from mixtests.errors import InputError

MAX_LINES = 3 * MAX_ROWS  # Room for blank lines, and for notes over several.
_COMMENT = re.compile(rf"\s*(?:(?!(?i:{ERROR_CELL})|#N/?A|#NV)#(?!\d)|//|```|%\s)")
_QUOTED_CELL = re.compile(r'(?<![^\n,;\t| ])"[^"]*(?:""[^"]*)*"(?![^\n,;\t| ])')
_BATCH_CELLS, _PIECE, _PROBE = 1_000_000, 2**22, 300
_MANY_LINES = 5_000
_NEED_THE_PARSER = b'"', b"#", b"//", b"```", b"%", b"\r", b"\0", "\ufeff".encode()  # Quotes, comments and oddities.

Records = Iterator[tuple[int, list[str]]]  # Cells, with the number of the line on which they start.


def _check_extent(text: bytes, separator: str) -> None:
    """Count rows and cells outside quotes, so that a table past the limits is refused before it is built."""
    if len(text) < MAX_ROWS:
        return
    if text.count(b"\n") > MAX_LINES:
        check_size(MAX_LINES, 1)
    rows = cells = on_line = longest = quotes = 0
    for start in range(0, len(text), _PIECE):
        piece = np.frombuffer(text, np.uint8, min(_PIECE + 1, len(text) - start), start)
        before, piece = piece[:-1], piece[1:]
        counted = np.cumsum(before == ord('"'), dtype=np.uint8) + np.uint8(quotes)
        outside, quotes = counted % 2 == 0, int(counted[-1] % 2) if counted.size else 0
        ends = np.flatnonzero((piece == ord("\n")) & (before != ord("\n")) & outside)
        parts = (piece == ord(separator or "\x1f")) & outside
        marks = np.flatnonzero(parts & (before != ord(" ")) if separator == " " else parts)
        on_lines = np.diff(np.r_[-on_line, np.searchsorted(marks, ends), marks.size])
        rows, cells, on_line = rows + ends.size, cells + marks.size + ends.size, int(on_lines[-1])
        longest = max(longest, int(on_lines.max()))
        check_size(rows, 1, cells)
        if longest > MAX_ROWS:
            raise InputError(f"A line has more than {MAX_ROWS:,} values, which is the limit. Use a subsample.")


def _lines(text: bytes) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find(b"\n", start + _PIECE)
        end = len(text) if end < 0 else end
        yield from text[start:end].decode().split("\n")
        start = end + 1


def _probe(text: bytes, header_row: int | None) -> list[str]:
    """The first records, a line each."""
    head = text[: 2**21].decode(errors="ignore")
    lines = head.split("\n", 20 * _PROBE)[: 20 * _PROBE]
    head = "\n".join(line for number, line in enumerate(lines, 1) if number == header_row or not _COMMENT.match(line))
    joined = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), head)
    return list(islice((line[:4_000] for line in joined.split("\n") if line.strip()), _PROBE))


class _Parser:
    """The standard library's CSV reader, fed so that comments and line numbers are kept track of."""

    def __init__(self, separator: str, header_row: int | None = None, **dialect: object) -> None:
        self.separator, self.header_row, self.dialect = separator, header_row, dialect
        self.comments: dict[int, str] = {}
        self.swallowing: list[int] = []  # Rows with a quoted cell that holds what look like further rows.
        self._record: list[str] = []
        self._first = 0

    def _feed(self, lines: Iterator[str]) -> Iterator[str]:
        for number, line in enumerate(lines, start=1):
            if not self._record:
                if _COMMENT.match(line) and number != self.header_row:
                    self.comments[number] = line
                    continue
                self._first = number
            self._record.append(line)
            yield line + "\n"

    def _check_quoting(self, row: list[str]) -> None:
        """A lenient reader closes a stray quotation mark at the next one, or at the end of the file."""
        lines = [re.sub(r'" +(?=[,;|\t]|$)', '"', line) + "\n" for line in self._record]
        list(split(lines, self.separator, strict=True, **self.dialect))
        inner = (line.split(self.separator or "\n") for line in self._record[1:])
        if any(len(cells) == len(row) > 1 and any(map(is_value, cells)) for cells in inner):
            self.swallowing.append(self._first)

    def records(self, lines: Iterator[str]) -> Records:
        try:
            for row in split(self._feed(lines), self.separator, **self.dialect):
                if len(self._record) > 1 or (row and row[-1].endswith("\n")):
                    self._check_quoting(row)
                if len(row) > MAX_COLUMNS and all(map(is_value, row[:100])):  # A whole sample on one line.
                    yield from ((self._first, [cell]) for cell in row)
                else:
                    yield self._first, row
                self._record.clear()
        except csv.Error as error:
            if len(self._record) == 1 and "field limit" in str(error):
                raise InputError(
                    f"Row {self._first} has a cell of more than {csv.field_size_limit():,} characters, which is the "
                    "limit. Check the separator, or remove that column."
                ) from None
            raise InputError(
                f"Row {self._first} opens a quotation mark that is never closed. Remove or close it."
            ) from None


def _grid(records: Records) -> tuple[list[pa.Array], Integers]:
    """Columns of cells, and each row's line number. They are packed a batch at a time, as Python strings are large."""
    columns, numbers, batch, width = list[list[pa.Array]](), array("q"), list[list[str]](), 1

    def pack() -> None:
        check_size(len(numbers), width)
        for _ in range(width - len(columns)):
            columns.append([pa.repeat(pa.scalar("", pa.large_string()), len(numbers) - len(batch))])
        for parts, cells in zip_longest(columns, zip_longest(*batch, fillvalue="")):
            parts.append(pa.array(cells or [""] * len(batch), pa.large_string()))
        batch.clear()

    for number, row in records:
        numbers.append(number)
        batch.append(row)
        width = max(width, len(row))
        if len(batch) * (width + 10) > _BATCH_CELLS:
            pack()
    pack()
    return [pa.concat_arrays(parts) for parts in columns], np.array(numbers)


def _regular_grid(text: bytes, separator: str) -> tuple[list[pa.Array], Integers] | None:
    """What `_grid` would give for many plain lines of one width, but for spaces before a cell. None for other text."""
    lines, delimiter = text.count(b"\n") + 1, separator or "\x1f"
    if lines < _MANY_LINES or separator == " " or any(mark in text for mark in _NEED_THE_PARSER):
        return None
    width = text.count(delimiter.encode(), 0, text.find(b"\n")) + 1
    if width > MAX_COLUMNS or lines > MAX_ROWS or lines * width > MAX_CELLS:
        return None
    names = list(map(str, range(width)))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter, quote_char=False, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    if any(pc.max(pc.binary_length(column)).as_py() >= csv.field_size_limit() for column in table.columns):
        return None
    return [column.combine_chunks() for column in table.columns], np.arange(1, lines + 1)


def _header_in_comment(table: Table, comments: dict[int, str], separator: str) -> None:
    """NumPy writes the header as a comment, and some people call their first column "#"."""
    if above := [number for number in comments if number < table.frame.index[0]]:
        line = comments[above[-1]].strip()[:100_000]
        names = next(split([line if separator.strip() and line[1:2] == separator else line.lstrip("#/% ")], separator))
        if len(names) == table.frame.shape[1] and len(set(names)) == len(names) and (len(names) > 1 or len(line) < 20):
            table.frame.columns = table.columns = unique_names(names)
            table.has_header = True
            del comments[above[-1]]


def _report(table: Table, parser: _Parser) -> None:
    def like_data(line: str) -> bool:
        cells = line.split(parser.separator or "\n")
        return len(cells) == table.frame.shape[1] > 1 and any(is_value(cell.strip()) for cell in cells[1:])

    if parser.comments:
        table.notes.append(f"Comments skipped: {listed_rows(list(parser.comments))}.")
    first = table.frame.index[0]
    if rows := [number for number, line in parser.comments.items() if number > first and like_data(line)]:
        table.warnings.append(
            f"Skipped as comments, though they look like data: {listed_rows(rows)}. To use them, remove the first mark."
        )
    if parser.swallowing:
        table.warnings.append(
            f"A quoted cell in {listed_rows(parser.swallowing)} runs over lines that look like rows of their own. If "
            "they are, remove the quotation marks."
        )


def read_text(text: bytes, separator: str | None, header_row: int | None) -> Table:
    """`text` is UTF-8, as from `as_utf8`."""
    text = text.rstrip()
    if bracketed := re.fullmatch(rb"(\s*)(?:c\(|\[)([^\[\]()]*)[\])]", text):  # Pasted from Python or R.
        text = bracketed[1] + bracketed[2]
    if hint := re.match(rb'"?sep=([ -~\t])"?(?=\n)', text):
        text = text[hint.end() :]
    if above := re.match(rb"(?:#.*\n){2,30}(?=[^#\d\n]+\n)", text):  # Over a header, even "#1" is a comment.
        text = re.sub(rb"(?m)^#(?=\d)", b"# ", above[0]) + text[above.end() :]
    if not (probe := _probe(text, header_row)):
        raise InputError("There is no data: the input is empty" + (" apart from comments." if text else "."))
    if separator is None and header_row is None and not hint and holds_pairs(probe):
        check_size(text.count(b"\n"), 1)
        return read_pairs("" if _COMMENT.match(line) else line for line in _lines(text))
    warnings: list[str] = []
    if separator is None:
        mark = hint[1].decode() if hint and hint[1] != b'"' else find_separator(probe, warnings)
    elif (mark := SEPARATORS.get(separator, separator)) not in SEPARATORS.values():
        raise InputError(f"Unknown separator {separator!r}. Choose from {', '.join(SEPARATORS)}.")
    _check_extent(text, mark)

    parser = _Parser(mark, header_row)
    records: Records | None = None
    if separator is None and not hint and (mark == " " or (mark == "," and "  " in probe[0])) and fixed_starts(probe):
        numbered = list(enumerate(_lines(text), start=1))
        kept = {number: line for number, line in numbered if number == header_row or not _COMMENT.match(line)}
        starts = fixed_starts([line for line in kept.values() if line.strip()])
        if starts and not any(cell.strip().endswith(",") for line in probe for cell in cut(line, starts)):
            parser.comments = {number: line for number, line in numbered if number not in kept}
            records = ((n, [cell.strip().strip('"') for cell in cut(line, starts)]) for n, line in kept.items())
    grid = _grid(records) if records else _regular_grid(text, mark) or _grid(parser.records(_lines(text)))
    table = arrange(*grid, header_row)
    if not table.has_header and header_row is None:
        _header_in_comment(table, parser.comments, mark)
    table.warnings[:0] = warnings
    _report(table, parser)
    return table


def read_arff(text: bytes) -> Table:
    """Weka's format: a line for each column's name, then CSV in which either kind of quote may enclose a cell."""
    if not (start := re.search(rb"(?im)^[ \t]*@data[ \t]*$", text)):
        raise InputError("The file starts like ARFF but has no @data line.")
    head, body = text[: start.end()], re.sub(rb"(?m)^[ \t]*%.*", b"", text[start.end() :])
    if re.search(rb"(?m)^[ \t]*\{", body):
        raise InputError("The file is sparse ARFF, which cannot be read. Save it as ordinary ARFF or as CSV.")
    found = re.findall(rb"""(?im)^[ \t]*@attribute\s+(?:'([^'\n]*)'|"([^"\n]*)"|([^\s{]+))""", head)
    names = unique_names([b"".join(forms).decode() for forms in found])
    _check_extent(body, ",")
    quote = "'" if body.count(b"'") > body.count(b'"') else '"'
    parser = _Parser("," if b"," in body else " ", quotechar=quote, escapechar="\\")
    skipped = head.count(b"\n")
    records = parser.records(_lines(body))
    columns, numbers = _grid((skipped + number, row) for number, row in records if "".join(row).strip())
    if len(columns) != len(names) or not numbers.size:
        raise InputError(
            f"The ARFF file names {len(names)} columns, but its rows have {len(columns) * (numbers.size > 0)}."
        )
    cells = {name: pd.array(pc.utf8_trim_whitespace(each), "str") for name, each in zip(names, columns, strict=True)}
    return Table(pd.DataFrame(cells, index=numbers), typed=True)
