"""Labels of periods, such as 2024-02, Feb-24, 2024 Q1 or "month 3", as numbers that can be subtracted."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

_MONTHS = "jan(?:v|uar)?|f[eé][bv]|m[aä]r|mrz|a[pvb]r|ma[yi]|jun|juin|jul|juil|aug|ao[uû]|ago|sep|o[ck]t|nov|d[eéi][cz]"
_MONTH_STARTS = ("ja|ene", "f", "m[aä]r|mrz", "a[pvb]r", "ma", "jui?n", "ju", "a", "s", "o", "n", "d")
_NAMED_MONTH = re.compile(
    rf"(?:(?P<before>\d{{4}})[-/ ]|\d\d?[-/ ](?=\D+\d))?(?P<month>(?:{_MONTHS}|ene)[^\W\d]*)\.?"
    r"(?:[-/ ']{0,2}(?P<year>\d\d|\d{4}))?"
)
_COUNTED = re.compile(r"(?P<word>(?:[^\W\d]+[ _.-]?)?)\+?(?P<number>\d{1,4})(?P<after>(?: ?[^\W\d]+)?)")
_FEWEST = 3


class Period(NamedTuple):
    number: int
    unit: str  # Empty where only the number is known.
    calendar: bool  # It is a date, and no age.


def _named_month(label: str) -> Period | None:
    if not (found := _NAMED_MONTH.fullmatch(label)):
        return None
    month = next(i for i, start in enumerate(_MONTH_STARTS) if re.match(start, found["month"]))
    year = int(found["before"] or found["year"] or 0)
    return Period(12 * (year + 2000 * (0 < year < 100)) + month, "months", True)


def _readings(label: str) -> list[Period]:
    """A whole date may stand for its month, its week or itself."""
    label = label.lower().removesuffix(" 00:00:00")
    if found := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", label):
        dates = [found.groups()]
    elif found := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d\d|\d{4})", label):
        dates = [(found[3], found[1], found[2]), (found[3], found[2], found[1])]
    elif found := re.fullmatch(r"(?P<year>\d{4})[-/.m _]?(?P<month>\d\d)", label) or re.fullmatch(
        r"(?P<month>\d\d?)[-/.](?P<year>\d{4})", label
    ):
        return [Period(12 * int(found["year"]) + int(found["month"]) - 1, "months", True)]
    elif found := re.fullmatch(r"(?P<year>\d{4})[-/ ]?q(?P<quarter>\d)", label) or re.fullmatch(
        r"q(?P<quarter>\d)[-/ ](?P<year>\d{4}|\d\d)", label
    ):
        return [Period(4 * int(found["year"]) + int(found["quarter"]), "quarters", True)]
    elif found := re.fullmatch(r"([12]\d{3})[- ]?w(\d\d?)", label):
        return [Period(date.fromisocalendar(int(found[1]), 1, 1).toordinal() // 7 + int(found[2]), "weeks", True)]
    elif month := _named_month(label):
        return [month]
    elif found := _COUNTED.fullmatch(label):
        year = 1900 < int(found["number"]) < 2200
        unit = "years" if year else f"{found['word']}{found['after']}".strip(" _.-")
        return [Period(int(found["number"]), unit, year)]
    else:
        return []
    readings = []
    for years, months, days in dates:
        try:
            day = date(int(years) + 2000 * (len(years) == 2), int(months), int(days))
        except ValueError:
            day = date.min  # Each reading keeps its place, so that a row of labels is read in one way.
        numbers = {"months": 12 * day.year + day.month - 1, "weeks": day.toordinal() // 7, "days": day.toordinal()}
        numbers |= {"quarters": 4 * day.year + (day.month + 2) // 3, "years": day.year}
        readings += [Period(number, unit, True) for unit, number in numbers.items()]
    return readings


def _follows(one: Period, other: Period) -> bool:
    yearless = one.unit == "months" and (one.number, other.number) == (11, 0)
    return one.unit == other.unit and (other.number == one.number + 1 or yearless)


def in_periods(heads: Sequence[str], labels: Sequence[str] = ()) -> tuple[list[Period], list[Period | None]] | None:
    """Heads that follow one another as periods, with further labels read in the same way. None if they do not."""
    for way, periods in enumerate(zip(*(_readings(head[:40]) for head in heads), strict=False)):
        if all(_follows(*pair) for pair in pairwise(periods)):
            others = [_readings(label[:40]) for label in labels]
            alike = [[each for each in found[way:] + found if each.unit == periods[0].unit] for found in others]
            return list(periods), [next(iter(each), None) for each in alike]
    return None


def period_run(heads: Sequence[str]) -> slice | None:
    """Where periods follow one another, from among the first few heads up to about the last."""
    filled = max((i + 1 for i, head in enumerate(heads) if head), default=0)
    for start in range(min(6, filled)):
        if in_periods(heads[start : start + _FEWEST]):
            for stop in range(filled, max(filled - 4, start + _FEWEST - 1), -1):
                if in_periods(heads[start:stop]):
                    return slice(start, stop)
    return None
