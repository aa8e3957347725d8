"""Stata, SPSS and SAS."""

import codecs
import datetime
import io
import math
import re
from typing import Any

from mixtests.data.files.formats.decoders.protocol import Contents, answer, as_clock, check_shape, json_lines, request

# The library converts only a few exact formats, wraps clock times at 24 hours, and fails on a far date. So the stored
# numbers are read, and the family of their format says what they count.
_CLOCK = re.compile(
    r"%-?t[cC](?:HH|Hh|hH|hh|MM|mm|SS|ss|\.s{1,3}|[ap]\.?m\.?|[AP]\.?M\.?|[_.,:+]|!.)+"
    r"|(?i:[DM]?TIME|TIMEAMPM|TOD|HHMM|HOUR|MMSS|NLTIME?|NLTIMAP|(?:[BE]|IS)8601(?:TM|TZ|LZ))[\d.]*"
)
_MOMENT = re.compile(
    r"%-?t[cC].*|(?i:DATETIME|DATEAMPM|MDYAMPM|YMDHMS|DT[A-Z]+|NLDATM[A-Z]*|EURDFDT|(?:[BE]|IS)8601(?:D[TZNX]|LX))[\d.]*"
)
_DATE = re.compile(
    r"%-?t?d.*|(?i:[AEJS]?DATE|(?:DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|(?:WEEK|WORD)DAT[EX]|MONYY|YYMON|"
    r"JULIAN|QYR|MOYR|WKYR|NLDATE[A-Z]*|EURDF(?:DD|DE|MY|WDX|WKX)|(?:[BE]|IS)8601DA)[\d.]*"
)
_DAY = 86_400
_ICONV_NAMES = {"mac-roman": "MACINTOSH", "iso8859-1": "ISO-8859-1"}


def _as_date(seconds: float, origin: datetime.datetime) -> datetime.datetime:
    """One past the calendar's ends stands for no date, as 9999-12-31 does."""
    try:
        return origin + datetime.timedelta(seconds=seconds)
    except OverflowError:
        return datetime.datetime(9999, 12, 31) if seconds > 0 else datetime.datetime.min


def _as_shown(cells: list[Any], shown_as: str) -> list[Any]:
    """SPSS counts seconds from 1582. The others count from 1960: days, or else seconds, and Stata milliseconds."""
    spss, tick = request["decoder"] == "sav", 1e-3 if request["decoder"] == "dta" else 1
    origin = datetime.datetime(1582, 10, 14) if spss else datetime.datetime(1960, 1, 1)
    clock, moment, date = (form.fullmatch(shown_as) for form in (_CLOCK, _MOMENT, _DATE))

    def shown(cell: float) -> object:
        if clock:
            return as_clock(cell * tick, 6)
        return _as_date(cell * tick, origin) if moment else _as_date(cell if spss else cell * _DAY, origin).date()

    if not (clock or moment or date) or any(isinstance(cell, str) for cell in cells[:1]):
        return cells
    return [shown(cell) if cell is not None and math.isfinite(cell) else None for cell in cells]


def _read(data: bytes, encoding: str | None) -> tuple[dict[str, Any], Any]:
    import pyreadstat

    def read(**options: Any) -> Any:
        reader = getattr(pyreadstat, f"read_{request['decoder']}")
        return reader(io.BytesIO(data), output_format="dict", encoding=encoding, **options)

    _, details = read(metadataonly=True)
    check_shape(details.number_rows or 0, details.number_columns)
    most = min(request["rows"], request["cells"] // max(details.number_columns, 1))  # Some formats state no length.
    return read(row_limit=most + 1, disable_datetime_conversion=True)


def statistical(data: bytes) -> Contents:
    chosen = request["encoding"] and codecs.lookup(request["encoding"]).name
    try:
        columns, details = _read(data, _ICONV_NAMES.get(chosen, chosen))
    except Exception as error:
        if chosen or not (isinstance(error, UnicodeError) or "encoding" in str(error)):
            raise
        columns, details = _read(data, "cp1252")
        answer["encoding"] = "cp1252"
    check_shape(max(map(len, columns.values()), default=0), len(columns))
    labels = {name: list(labels.items()) for name, labels in details.variable_value_labels.items()}
    answer.update(names=list(columns), value_labels=labels)
    cells = (each if isinstance(each, list) else each.tolist() for each in columns.values())
    return "columns", json_lines(
        map(_as_shown, cells, (details.original_variable_types[name] or "" for name in columns))
    )
