"""Stata, SPSS and SAS."""

import datetime
import io
import math
import re
from typing import Any

from mixtests.data.files.formats.decoders.protocol import Contents, answer, as_clock, check_shape, json_lines, request

# Formats that show a number as a clock time. Stata's count milliseconds, and the others' seconds.
_CLOCK_FORMAT = re.compile(
    r"%-?t[cC](?:HH|Hh|hH|hh|MM|mm|SS|ss|\.s{1,3}|[ap]\.?m\.?|[AP]\.?M\.?|[_.,:+]|!.)+"
    r"|(?i:[DM]?TIME|TIMEAMPM|TOD|HHMM|HOUR|MMSS|(?:[BE]|IS)8601TM)[\d.]*"
)


def _shows_a_clock(cells: Any, shown_as: str | None) -> bool:
    present = next((cell for cell in cells if cell is not None and cell == cell), "")
    return isinstance(present, datetime.time) or (
        not isinstance(present, str) and bool(_CLOCK_FORMAT.fullmatch(shown_as or ""))
    )


def statistical(data: bytes) -> Contents:
    import pyreadstat

    def read(**options: Any) -> Any:
        return getattr(pyreadstat, f"read_{request['decoder']}")(io.BytesIO(data), output_format="dict", **options)

    _, details = read(metadataonly=True)
    check_shape(details.number_rows or 0, details.number_columns)
    most = min(request["rows"], request["cells"] // max(details.number_columns, 1))  # Some formats state no length.
    columns, details = read(row_limit=most + 1)
    check_shape(max(map(len, columns.values()), default=0), len(columns))
    # The library makes these times of day, which wrap at 24 hours. The stored numbers do not.
    if clocks := [name for name in columns if _shows_a_clock(columns[name], details.original_variable_types[name])]:
        stored, _ = read(row_limit=most + 1, usecols=clocks, disable_datetime_conversion=True)
        ticks = 1_000 if request["decoder"] == "dta" else 1
        for name in clocks:
            columns[name] = [
                as_clock(cell / ticks, 6) if cell is not None and math.isfinite(cell) else None for cell in stored[name]
            ]
    labels = {name: list(labels.items()) for name, labels in details.variable_value_labels.items()}
    answer.update(names=list(columns), value_labels=labels)
    return "columns", json_lines(each if isinstance(each, list) else each.tolist() for each in columns.values())
