"""What cells and column names tend to look like."""

import re
import unicodedata

MISSING = frozenset(
    {
        "",
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "#n/a",
        "#na",
        "<na>",
        "nan",
        "-nan",
        "nat",
        "null",
        "none",
        "nil",
        "missing",
    }
    | {
        "unknown",
        "(blank)",
        "(null)",
        "#null!",
        "#nv",
        "k.a.",
        "n/d",
        "nd",
        "\\n",
        ".",
        "..",
        "...",
        "-",
        "--",
        "---",
    }
    | {"–", "—", "?"}
)
UNITS = {
    "milliseconds": "ms msec millis millisecond milliseconds",
    "seconds": "s sec secs second seconds sekunden",
    "minutes": "min mins minute minutes minuten",
    "hours": "h hr hrs hour hours stunden heures horas",
    "days": "d day days tage jours dias días",
    "weeks": "wk wks week weeks wochen",
    "months": "mo month months monate mois",
    "years": "y yr yrs year years jahre",
    "cycles": "cycle cycles",
    "km": "km",
    "miles": "miles",
}
UNIT_OF_WORD = {word: unit for unit, words in UNITS.items() for word in words.split()}

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_TIME_OF_DAY = r"(?:(?:T|,? +)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?)?)?"
NUMBER = r"[-+]?(?:\d[\d.,']*|[.,]\d+)(?:[ed][-+]?\d+)?"
SPACED_THOUSANDS = r"\d{1,3}(?: \d{3})+(?:[.,]\d+)?"
CLOCK = r"(?:(\d+) ?(?:days?,?|d) ?)?(\d+):([0-5]?\d)(?::([0-5]?\d))?([.,]\d+)?"
YEAR_FIRST_DATE = rf"\d{{4}}[-/.]\d{{1,2}}[-/.]\d{{1,2}}{_TIME_OF_DAY}"
YEAR_LAST_DATE = rf"\d{{1,2}}[-/.]\d{{1,2}}[-/.](?:\d{{4}}|\d\d){_TIME_OF_DAY}"
WORDED_DATE = rf"(?:[a-z]+, )?(?:\d{{1,2}}\.?[- ]?{_MONTH}[- ]?|{_MONTH} \d{{1,2}},? )\d{{2,4}}{_TIME_OF_DAY}"
DATE = f"{YEAR_FIRST_DATE}|{YEAR_LAST_DATE}|{WORDED_DATE}"
UNIT_SUFFIX = f" ?(?:{'|'.join(sorted(UNIT_OF_WORD, key=len, reverse=True))})"

_VALUE = re.compile(
    rf"(?:=\"|')?(?:>? ?(?:{NUMBER}|{SPACED_THOUSANDS}|{CLOCK})(?:{UNIT_SUFFIX})? ?\+?|{DATE}|[-+]?inf(?:inity)?)\"?",
    re.IGNORECASE,
)
_DURATION_WORDS = re.compile(
    r"dur.*|.*time|times|tte|ttf|tbf|los|stay|spells?|life.*|surv.*|wait.*|gaps?|intervals?|inter.?arrival.*|tenure|"
    r"elapsed|revolutions|latency|delay|periods|follow.?up|.*dauer|.*zeit|temps|tiempo|t"
)
_ID_WORDS = {
    "id",
    "ids",
    "no",
    "nr",
    "num",
    "number",
    "index",
    "idx",
    "row",
    "rownames",
    "obs",
    "serial",
    "key",
    "code",
}
_ID_NAMES = {"patient", "subject", "case", "unit", "record", "unnamed", "zip", "phone", "inst"}
_EVENT_WORDS = re.compile(
    r"events?|.*status|stat|cens.*|zens.*|dead|death|died|fail|failed|failure|observed|delta|ended|outcome|churn.*|"
    r"relapse.*|arrest|alive|suspen.*|ereignis"
)


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def ascii_digits(cell: str) -> str:
    """Full-width and other scripts' digits, and full-width signs, as ASCII."""
    if cell.isascii():
        return cell
    return re.sub(r"\d", lambda digit: str(int(digit[0])), unicodedata.normalize("NFKC", cell.replace("−", "-")))


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a clock time or a date."""
    return len(cell) < 60 and _VALUE.fullmatch(ascii_digits(cell)) is not None


def words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def unit_in(name: str) -> str:
    """A single letter counts only after another word, and a singular such as "year" is more often a date."""
    found = words(name)
    for position, word in enumerate(found):
        if (
            word in UNIT_OF_WORD
            and word not in {"year", "month", "week", "day", "hour"}
            and (len(word) > 1 or position)
        ):
            return UNIT_OF_WORD[word]
    return ""


def names_a_duration(name: str) -> bool:
    return any(_DURATION_WORDS.fullmatch(word) for word in words(name)) or bool(unit_in(name))


def names_dates(name: str) -> bool:
    return bool({"date", "dates", "datum", "timestamp"} & set(words(name))) and not names_a_duration(name)


def names_an_id(name: str) -> bool:
    found = set(words(name))
    return name == "#" or (bool(found & _ID_WORDS or (found and found <= _ID_NAMES)) and not unit_in(name))


def names_an_event(name: str) -> bool:
    return any(_EVENT_WORDS.fullmatch(word) for word in words(name))


def names_censoring(name: str) -> bool:
    """Whether 1 or "yes" in a column of this name would mean that the end was not seen."""
    found = words(name)
    negated = bool({"not", "non", "un"} & set(found))
    return any(word.startswith(("cens", "zens", "suspen")) or word == "alive" for word in found) != negated
