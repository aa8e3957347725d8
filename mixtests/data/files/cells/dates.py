"""Read a column's cells as dates, in seconds from the start of 2000."""

import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mixtests.arrays import Flags, Floats
from mixtests.data.files import vocabulary as look
from mixtests.data.files.cells import zones
from mixtests.data.files.cells.units import DAY

_ZONED = r"(?i)^(.*?\d:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?) ?([^\d:., ].*)?$"
# For an end that has not come, programs write their latest date or their earliest: 9999-12-31, or 0001-01-01.
_FAR_FUTURE, _FAR_PAST = 999 * 365 * DAY, -1_890 * 365 * DAY
_NO_DATE = r"(?:0000[-/.]00[-/.]00|00[-/.]00[-/.]0000|000[01]-(?:01-01|12-3[01])|0?1[-/.]0?1[-/.]0001|9999-12-31).*"
_LIMIT_DATES = look.listed(
    "1582-10-14 1601-01-01 1753-01-01 1899-12-30 1900-01-01 1904-01-01 1960-01-01 1970-01-01 2038-01-19 2049-12-31 "
    "2050-01-01 2079-06-06 2099-01-01 2099-12-31 2100-01-01 2199-12-31 2262-04-11 2500-01-01 2999-01-01"
)
# In days, each with its neighbours, as a time zone may move it.
_LIMITS = (np.array(sorted(_LIMIT_DATES), "datetime64[D]") - np.datetime64("2000-01-01")).astype(int)[:, None] + [
    -1,
    0,
    1,
]
_NO_MOMENT = (-1, 0, 10_101, 2_958_465, 99_991_231, 99_999_999, 253_402_300_799, -62_135_596_800)


def matches(cells: pd.Series, pattern: str) -> Flags:
    """Straight to Arrow, as pandas first parses the pattern in Python, which takes longer than matching it."""
    found = pc.match_substring_regex(pa.array(cells, pa.large_string()), f"^(?:{pattern})$", ignore_case=True)
    return np.array(found.fill_null(False), bool)


def in_ascii(column: pd.Series) -> pd.Series:
    return column.map(look.ascii_digits) if column.dtype == "str" and not column.str.isascii().all() else column


def date_order(columns: list[pd.Series]) -> tuple[bool | None, str]:
    """Whether the day comes first, if the dates show it, and what is in doubt. Dotted dates seldom have it second."""
    texts = [column[matches(column, look.YEAR_LAST_DATE)] for column in map(in_ascii, columns) if column.dtype == "str"]
    if not texts or (dates := pd.concat(texts)).empty:
        return None, ""
    first, second = dates.str.extract(r"^(\d+)\D(\d+)").astype(int).to_numpy().T
    if (first > 12).any() or (second > 12).any() or (first == second).all():
        return bool((first > 12).sum() >= (second > 12).sum()), ""
    example = dates[first != second].iloc[0]
    if "." in example[:3]:
        return True, f"Dates such as {example} are read with the day first."
    return None, f"Dates such as {example} could have the day or the month first."


def _wall_clock(cells: pd.Series, day_first: bool) -> pd.Series:
    # Rewritten with the year first, as pandas would swap day and month wherever one order fails.
    order = r"\3-\2-\1" if day_first else r"\3-\1-\2"
    text = pa.array(cells, pa.large_string())
    for pattern, replacement in (
        # Left to dateutil, the century would move with today. Arrow reads \120 as the first group, and 20.
        (rf"(?i)^({look.DAY_AND_MONTH})([0-5]\d)\b", r"\120\2"),
        (rf"(?i)^({look.DAY_AND_MONTH})([6-9]\d)\b", r"\119\2"),
        (r"^(\d{1,2})[-/.](\d{1,2})[-/.](\d{4})", order),
        (r"(\d{4}):(\d\d:)", r"\1 \2"),
        (r"(:\d\d[.,]\d{6})\d+", r"\1"),
    ):
        text = pc.replace_substring_regex(text, pattern, replacement)
    cells = pd.Series(text, dtype="str")
    day_end = matches(cells, r".*[ T]24:00(?::00)?")
    cells = cells.mask(day_end, cells.str.replace(r"24:00(:00)?$", "00:00", regex=True))
    dates = pd.to_datetime(cells, format="ISO8601", errors="coerce", utc=True).dt.as_unit("us")
    swapped = matches(cells, r"\d{4}[-/.](?:1[3-9]|[2-9]\d)\D.*")
    other = (dates.isna() & (cells != "") & ~swapped).to_numpy()
    if other.any():
        with warnings.catch_warnings(action="ignore"):
            dates[other] = pd.to_datetime(cells[other], format="mixed", errors="coerce", utc=True).dt.as_unit("us")
    return dates + day_end * np.timedelta64(1, "D")


def _lone_limits(seconds: Floats) -> Flags:
    """Dates at which some program's clock starts or stops, if they lie years beyond all the others."""
    limit = np.isin(seconds // DAY, _LIMITS)
    if not limit.any() or not (others := seconds[~limit & ~np.isnan(seconds)]).size:
        return np.zeros(seconds.size, bool)
    margin = max(3 * 365 * DAY, np.ptp(others) / 2)
    return limit & ((seconds < others.min() - margin) | (seconds > others.max() + margin))


def read_dates(column: pd.Series, day_first: bool, found: list[str]) -> tuple[Floats, Flags, Flags]:
    """The moments, which of them state their zone, and which stand for no date at all."""
    zoned = np.full(len(column), getattr(column.dtype, "tz", None) is not None)
    if column.dtype != "str":
        seconds = zones.as_seconds(column)
    else:
        cells = column.where(matches(column, look.DATE), "").reset_index(drop=True)
        cells = cells.str.replace(f"(?i)^{look.UNIX_DATE}$", r"\2 \1 \4 \3", regex=True)
        named = cells.str.replace(_ZONED, r"\2", regex=True).where(cells.str.contains(":"), "")
        seconds = zones.as_seconds(_wall_clock(cells.str.replace(_ZONED, r"\1", regex=True), day_first))
        zoned = (named != "").to_numpy(bool)
        codes, names = pd.factorize(named)
        for code, rows in pd.Series(codes).groupby(codes).indices.items():
            if names[code]:
                seconds[rows] = zones.from_named_zone(seconds[rows], names[code], len(names) > 1, found)
    never = (seconds > _FAR_FUTURE) | (seconds < _FAR_PAST)
    if column.dtype == "str":
        never |= matches(column, _NO_DATE)
    never |= _lone_limits(np.where(never, np.nan, seconds))
    return np.where(never, np.nan, seconds), zoned, never


def nanoseconds(column: pd.Series) -> Floats | None:
    """The part of each date that is below a microsecond, in seconds."""
    if column.dtype != "str":
        return column.dt.nanosecond.fillna(0).to_numpy(float) / 1e9 if column.dt.unit == "ns" else None
    if not matches(column, r".*:\d\d[.,]\d{7}.*").any():
        return None
    digits = column.str.extract(r":\d\d[.,]\d{6}(\d{1,3})")[0].fillna("").str.ljust(3, "0")
    return digits.astype(float).to_numpy() / 1e9


def compact_dates(numbers: Floats) -> Floats | None:
    """Numbers such as 20240131 as dates, if all of them are."""
    present = numbers[~np.isnan(numbers)]
    if not present.size or present.min() < 1.6e7 or present.max() > 2.2e7:
        return None
    dates = pd.to_datetime(pd.Series(np.nan_to_num(numbers).astype(int)).astype(str), format="%Y%m%d", errors="coerce")
    return zones.as_seconds(dates) if dates.count() == present.size else None


def stand_in_numbers(numbers: Floats) -> Flags:
    """Such as 0 or 99991231, among Unix times or dates written as numbers."""
    found = np.isin(numbers, _NO_MOMENT)
    others = numbers[~found & ~np.isnan(numbers)]
    if not found.any() or not others.size:
        return found & False
    serial_days = 30_000 < others.min() <= others.max() < 60_000 and np.ptp(others) < 10_000
    return found & bool(serial_days or unix_unit(others) or compact_dates(others) is not None)


def unix_unit(numbers: Floats) -> tuple[str, float] | None:
    """The unit, and how many make a second, if all the numbers are Unix times from 1995 to 2040."""
    present = numbers[~np.isnan(numbers)]
    for unit, per_second in (("seconds", 1), ("milliseconds", 1e3), ("microseconds", 1e6), ("nanoseconds", 1e9)):
        if present.size and 7.9e8 * per_second < present.min() <= present.max() < 2.2e9 * per_second:
            return unit, per_second
    return None


def in_readable_unit(seconds: Floats) -> tuple[str, int]:
    """The largest unit that keeps differences of dates whole, and its length."""
    for unit, length in (("days", DAY), ("hours", 3600), ("minutes", 60)):
        if not np.nansum(seconds % length):
            return unit, length
    return "seconds", 1
