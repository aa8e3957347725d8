"""Amounts that carry their unit, such as 3 days, 1h 6m or PT90S, and their conversion to one unit."""

import re
from collections import Counter
from collections.abc import Iterable

from mixtests.data.files import vocabulary as look

DAY = 86_400
SECONDS = {"nanoseconds": 1e-9, "microseconds": 1e-6, "milliseconds": 1e-3, "seconds": 1, "minutes": 60, "hours": 3600}
SECONDS |= {"days": DAY, "weeks": 7 * DAY, "months": 30.4375 * DAY, "years": 365.25 * DAY}
_ISO_UNITS = ("years", "months", "weeks", "days", "hours", "minutes", "seconds")
_ISO, _TERMS = (re.compile(pattern, re.IGNORECASE) for pattern in (look.ISO_DURATION, look.TERMS))
_TERM = re.compile(rf"(\d[\d.,' ]*?(?:e[-+]?\d+)?|[-+.,][\d.,]+) ?({look.UNIT_WORD}(?![^\W\d])|$)", re.IGNORECASE)

Terms = list[tuple[str, str]]  # Each number as it is written, and the word for its unit.


def terms_in(cell: str) -> Terms:
    """Empty for a cell of any other kind."""
    if len(cell) >= look.LONGEST_VALUE:
        return []
    if iso := _ISO.fullmatch(cell):
        found = [(number, unit) for number, unit in zip(iso.groups(), _ISO_UNITS, strict=True) if number]
        return [*found, ("0", "seconds")]  # Which makes the column's unit the second.
    if not _TERMS.fullmatch(cell):
        return []
    found = [(number, word.lower()) for number, word in _TERM.findall(re.sub(r"(?<=[^\W\d])[.,]", " ", cell))]
    if len(found) > 1 and not found[-1][1]:  # 1h06
        smaller = {"hours": "minutes", "minutes": "seconds"}.get(look.UNIT_OF_WORD.get(found[-2][1], "minutes"))
        return [*found[:-1], (found[-1][0], smaller)] if smaller else []
    return found


def units_of(words: Iterable[str], warnings: list[str]) -> dict[str, str]:
    """The unit that each known word stands for. The company that "m" keeps shows whether it is minutes or months."""
    words = set(words)
    known = {word: look.UNIT_OF_WORD[word] for word in words if word in look.UNIT_OF_WORD}
    known |= {"j": "days"} if "j" in words else {}
    if "m" in words:
        others = set(known.values())
        short = bool(others & {"hours", "seconds", "milliseconds"})
        known["m"] = "months" if others & {"years", "weeks"} and not short else "minutes"
        if not short and "years" not in others:
            warnings.append(f"The unit 'm' is read as {known['m']}. If that is wrong, write it as 'min' or 'mo'.")
    return known


def common_unit(units: list[str], compound: bool) -> str:
    """The commonest unit, or for amounts such as 1h 6m the smallest, which keeps them whole."""
    counted = Counter(units)
    if compound and (times := [unit for unit in counted if unit in SECONDS]):
        return min(times, key=SECONDS.__getitem__)
    return counted.most_common(1)[0][0]


def factor(unit: str, target: str, day_hours: float | None = None) -> float:
    """NaN for units of different things, such as cycles and hours. Five days of under 24 hours make a week."""
    seconds = SECONDS
    if day_hours not in (None, 24):
        day = 3600 * float(day_hours or 0)
        seconds = SECONDS | {"days": day, "weeks": 5 * day, "months": float("nan"), "years": float("nan")}
    ratio = 1.0 if unit == target else seconds.get(unit, float("nan")) / seconds.get(target, float("nan"))
    return float(f"{ratio:.15g}")  # Or else a microsecond would be 999.9999999999999 nanoseconds.


def may_be_working_time(cells: list[Terms]) -> bool:
    """Whether days or weeks stand among hours, with nothing to show that a day has more than 8 of them."""
    amounts = [{look.UNIT_OF_WORD.get(word, ""): number for number, word in terms} for terms in cells]
    long = [each for each in amounts if each.keys() & {"days", "weeks"}]
    tracked = any(word in ("d", "w") for terms in cells for _, word in terms) or any(len(each) > 1 for each in long)
    over = any(re.match(r"0*(?:[89]|[1-9]\d)", each.get("hours", "")) for each in long)
    return bool(long) and tracked and not over and any(each.keys() & {"hours", "minutes"} for each in amounts)


def conversion_note(units: Iterable[str], target: str) -> list[str]:
    if not (others := sorted(unit for unit in set(units) - {target} if unit in SECONDS)):
        return []
    calendar = " A year counts as 365.25 days, and a month as a twelfth." * bool(
        {"months", "years"} & {*others, target}
    )
    return [f"Values in {', '.join(others)} are converted to {target}.{calendar}"]
