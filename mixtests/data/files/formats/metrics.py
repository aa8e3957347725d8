"""The text in which Prometheus and OpenMetrics expose their figures: a name, labels and a value to a line."""

import io
import re
from collections import defaultdict

import pandas as pd

from mixtests.data.files.names import Name
from mixtests.data.files.table import MAX_ROWS, Table, check_size
from mixtests.errors import InputError

START = (
    rb'(?m)^(?:# TYPE [\w:.]+ (?:histogram|summary)\s*$|[\w:.]+\{[^\n]*?\b(?:le|quantile) ?= ?"[^"\n]*"[^\n]*\} +\S)'
)
_MANY = 100_000  # Lines of one histogram, at which all of them are counted ahead.
_LINE = re.compile(r'\s*([\w:.]+)\s*(?:\{((?:[^"}]|"(?:[^"\\]|\\.)*+")*+)\})?\s+(\S+)')
_LABEL = re.compile(r'(?<![\w.])([\w.]+)\s*=\s*"((?:[^"\\]|\\.)*+)"')


def read_metrics(text: bytes, sheet: str | None) -> Table:
    """Each histogram is a sheet, with its labels, the upper bounds `le`, and the running `count`."""
    buckets: dict[str, list[int]] = defaultdict(list)  # Where each of a histogram's lines starts.
    for found in re.finditer(rb"(?m)^[ \t]*([\w:.]+)_bucket[ \t]*\{", text):
        (starts := buckets[found[1].decode()]).append(found.start())
        if len(starts) == _MANY:
            check_size(text.count(b"\n" + found[0]), 1)
        elif len(starts) > MAX_ROWS or len(buckets) > MAX_ROWS:
            check_size(MAX_ROWS + 1, 1)
    if not (names := list(buckets)):
        raise InputError(
            "These metrics hold summaries, such as quantiles and sums, and no single durations. Export a histogram, "
            "whose lines end in _bucket, or a row for each duration."
        )
    if sheet is not None and sheet not in buckets and not (sheet.isdecimal() and 1 <= int(sheet) <= len(names)):
        raise InputError(f"There is no sheet {sheet!r}. The histograms are {', '.join(map(repr, names[:40]))}.")
    if sheet not in buckets:
        sheet = names[int(sheet) - 1] if sheet else next((name for name in names if Name(name).unit), names[0])
    columns: dict[str, list[str]] = {}
    lines, rows, position = io.BytesIO(text), [1], 0
    for count, start in enumerate(buckets[str(sheet)][:MAX_ROWS]):
        rows.append(rows[-1] + text.count(b"\n", position, start))
        lines.seek(position := start)
        if not (parts := _LINE.match(lines.readline(10_000).decode(errors="replace"))):
            raise InputError(f"Row {rows[-1]} is no line of a histogram: a name, labels in braces, and a count.")
        cells = dict(_LABEL.findall(parts[2] or "")) | {"count": parts[3]}
        for name in [name for name in cells if name not in columns]:
            columns[name] = [""] * count
        check_size(count, len(columns))
        for name, column in columns.items():
            column.append(cells.get(name, ""))
    if "le" not in columns:
        raise InputError(f"The buckets of {sheet!r} have no upper bounds. Export them with the label le.")
    return Table(
        pd.DataFrame(columns, index=rows[1:], dtype="str"),
        typed=True,
        sheets=names,
        sheet=sheet,
        units={"le": Name(str(sheet)).unit},
        declared={"column": "le", "count": "count", "cumulative": True},
    )
