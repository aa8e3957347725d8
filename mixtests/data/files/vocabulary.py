"""What cells tend to look like."""

import re
import unicodedata


def listed(text: str) -> frozenset[str]:
    """Words parted by blanks. An underscore stands for a blank within one."""
    return frozenset(word.replace("_", " ") for word in text.split())


SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " ", "none": ""}
_MISSING_WORDS = listed(
    "na n/a n.a. n.a nan null none nil missing blank empty unknown unk not_available not_applicable not_reported "
    "not_recorded not_evaluated not_known not_done no_data k.a. n/d nd n.d. n/v s/d unbekannt fehlt keine_angabe "
    "inconnu manquant desconocido sin_datos"
)
MISSING = (
    _MISSING_WORDS
    | {form.format(word) for word in _MISSING_WORDS for form in ("[{}]", "({})", "<{}>")}
    | listed(r"#n/a #na #null! #nv -nan nat \n . .. ... - -- --- '-- – — ? ?? * [discrepancy] [pending] [completed]")
    | {"", *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz")}  # Stata's and SAS's kinds of missing.
)
ERROR_CELL = r"#[¡¿]?[A-Z/0]+[!?]|#{3,}(?![ #])|err:\d+"  # As a spreadsheet writes a formula that failed.
TOTAL = (
    r"(?:grand |sub-? ?|sous-)?totals?|totale|totaal|sum|summe|suma|somme|(?:zwischen|gesamt)summe|(?:ins)?gesamt\w*"
)
STATISTIC = (
    r"mean|average|avg|median|count|std\.?(?: ?dev\.?)?|stdev|sd|standard deviation|variance|min|max|minimum|maximum|"
    r"mtbf|mttf|mttr|n|overall|mittel(?:wert)?|durchschnitt|anzahl|moyenne|médiane|media|promedio|mediana|ø"
)
SUMMARY = re.compile(rf"(?:{TOTAL}|{STATISTIC})(?: ?\(.*\))?\s*[:=]?", re.IGNORECASE)
OPEN_ENDS = listed(
    "open still_open ongoing present current active running still_running offen laufend en_cours abierto infinity"
)
UNITS = {
    "nanoseconds": "ns nsec nanos nanosecond nanoseconds",
    "microseconds": "µs μs us usec micros microsecond microseconds",
    "milliseconds": "ms msec millis millisecond milliseconds",
    "seconds": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundo segundos",
    "minutes": "min mins mn minute minutes minuten minuto minutos minuti",
    "hours": "h hr hrs hour hours std stunde stunden heure heures hora horas uur",
    "days": "d day days tag tage tagen jour jours dia dias día días giorni dagen",
    "weeks": "w wk wks week weeks woche wochen semaine semaines semana semanas",
    "months": "mo mos month months monat monate monaten mois mes meses mesi",
    "years": "y yr yrs year years jahr jahre jahren ans années annees año años anos anni",
    "cycles": "cycle cycles zyklen ciclos",
    "km": "km",
    "miles": "miles",
}
UNIT_OF_WORD = {word: unit for unit, words in UNITS.items() for word in words.split()}

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
ZONE = r"(?:(?:Z|UTC|GMT)? ?[+-]\d\d?(?::?\d\d)?|Z|[a-z]{2,4}T|UTC?|ET|CT|MT|PT|ME[SZ]Z?|MSK)"
ZONE_NAME = r"[a-z]+/[a-z_/-]+"
_ZONES = rf"(?: ?{ZONE})?(?: ?[\[(]?(?:{ZONE_NAME}|[a-z]{{2,4}}T)[\])]?)?"
TIME_OF_DAY = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)?"
_MOMENT = rf"(?:(?:T|:|,? +){TIME_OF_DAY}{_ZONES})?"
NUMBER = r"[-+]?(?:\d[\d.,']*|[.,]\d+)(?:[ed][-+]?\d+)?"
SPACED_THOUSANDS = r"\d{1,3}(?: \d{3})+(?:[.,]\d+)?"
CLOCK = r"(?:(\d+) ?(?:days?,?|d|[-.]) ?)?(\d+):([0-5]?\d)(?::([0-5]?\d))?([.,]\d+)?(?: ?([ap])m)?"
YEAR_FIRST_DATE = rf"\d{{4}}[-/.]\d{{1,2}}[-/.]\d{{1,2}}{_MOMENT}"
YEAR_LAST_DATE = rf"\d{{1,2}}[-/.]\d{{1,2}}[-/.](?:\d{{4}}|\d\d){_MOMENT}"
_WORDED_DAY = rf"(?:[a-z]+,? )?(?:\d{{1,2}}\.?[- /]?{_MONTH}[- /]?|{_MONTH} \d{{1,2}},? )"
DAY_AND_MONTH = rf"\d{{1,2}}[-/.]\d{{1,2}}[-/.]|{_WORDED_DAY}"  # All that comes before a year.
WORDED_DATE = rf"{_WORDED_DAY}\d{{2,4}}{_MOMENT}"
UNIX_DATE = rf"[a-z]{{3}} ({_MONTH}) +(\d{{1,2}}) ({TIME_OF_DAY}{_ZONES}) (\d{{4}})"
DATE = f"{YEAR_FIRST_DATE}|{YEAR_LAST_DATE}|{WORDED_DATE}|{UNIX_DATE}"
UNIT_WORD = f"(?:{'|'.join(sorted([*UNIT_OF_WORD, 'm', 'j'], key=len, reverse=True))})"

_DECIMAL = r"\d+(?:[.,]\d+)?"
ISO_DURATION = "P(?=T?\\d)" + "".join(f"(?:({_DECIMAL}){letter})?" for letter in "YMWD")
ISO_DURATION += "(?:T" + "".join(f"(?:({_DECIMAL}){letter})?" for letter in "HMS") + ")?"
TERM = rf"({SPACED_THOUSANDS}|{NUMBER}) ?({UNIT_WORD})\.?"
TERMS = rf"{TERM}(?:,? ?(?:and |und |et |y )?{TERM})*(?: ?\d\d)?"  # 1h 6m, or 1h06.
_AMOUNT = rf"(?:{NUMBER}|{SPACED_THOUSANDS}|{CLOCK}|{TERMS}|{ISO_DURATION}|[-+]?(?:inf(?:inity)?|∞))"
_MORE = "or more|or longer|or over|and over|and above|and up|plus|und mehr|oder mehr|et plus|ou plus|o más|o mas"
_OVER = "over|above|more than|longer than|at least|über|ueber|ab|mehr als|plus de|más de|mas de"
_UNDER = "under|below|less than|up to|at most|unter|bis|weniger als|moins de|menos de|hasta"
_TO = "-<?|[–—]<?| [-–—] (?:< ?)?|\\.\\.| (?:to|bis|à|a) (?:< ?|under |unter )?"
_UNIT = rf"(?P<unit> ?{UNIT_WORD})?"
# A form with no `high` is still running, and one with no `low` starts at 0.
BOUNDS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?:>=?|≥|(?:{_OVER}) ) ?(?P<low>{_AMOUNT})",
        rf"(?P<low>{_AMOUNT}) ?(?:\+|\*|{_MORE}){_UNIT}",
        rf"(?:<=?|≤|(?:{_UNDER}) ) ?(?P<high>{_AMOUNT})",
        rf"(?P<high>{_AMOUNT}) (?:or less|or fewer|and under|oder weniger|ou moins|o menos)",
        rf"(?P<low>{_AMOUNT})(?:{_TO})(?P<high>{_AMOUNT})",
        *(rf"[\[(\]](?P<low>{_AMOUNT}){mark}(?P<high>{_AMOUNT})[\])\[]{_UNIT}" for mark in ("(?:; ?|, |-)", ",")),
    )
]
AMOUNT = re.compile(_AMOUNT, re.IGNORECASE)
_DATE = re.compile(DATE, re.IGNORECASE)
_DIGIT, _INFINITE = re.compile(r"\d"), re.compile(r"[-+]?(?:inf(?:inity)?|∞)", re.IGNORECASE)
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_POWER = re.compile(rf" ?[×x·*] ?10([⁺⁻]?[{_RAISED}]+)")
_AS_EXPONENT = str.maketrans(f"{_RAISED}⁺⁻", "0123456789+-")
# Raised digits and letters after a value. On a bare 10 they would rather be a power.
_FOOTNOTE = re.compile(rf"(?<!^10)(?<![{_RAISED}⁻]) ?⁽?[{_RAISED}ᵃᵇᶜᵈᵉᶠᵍ]+[⁾)]?$")
LONGEST_VALUE = 70


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def _plain_character(character: str) -> str:
    """Unicode's own normal form would also make digits of ², ½ and ①."""
    if character.isdecimal():
        return str(int(character))
    plain = unicodedata.normalize("NFKC", character)
    return character if _DIGIT.search(plain) or unicodedata.category(character) == "Lm" else plain


def _with_exponent(cell: str) -> str:
    return _POWER.sub(lambda power: "e" + power[1].translate(_AS_EXPONENT), cell)


def has_footnote(cell: str) -> bool:
    return len(cell) < LONGEST_VALUE and bool(_DIGIT.search(cell) and _FOOTNOTE.search(_with_exponent(cell)))


def ascii_digits(cell: str) -> str:
    """Full-width and other scripts' digits, and full-width signs, as ASCII. A footnote mark is dropped."""
    if cell.isascii() or len(cell) >= LONGEST_VALUE:
        return cell
    cell = _FOOTNOTE.sub("", _with_exponent(cell)) if has_footnote(cell) else _with_exponent(cell)
    return "".join(map(_plain_character, cell.replace("−", "-")))


def bounds_in(cell: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(cell) for form in BOUNDS)), None)


def is_date(cell: str) -> bool:
    return _DATE.fullmatch(cell) is not None


def _is_value(cell: str) -> bool:
    cell = re.sub('^(?:="|\')|"$', "", ascii_digits(cell))
    if not _DIGIT.search(cell):
        return _INFINITE.fullmatch(cell) is not None
    return bool(AMOUNT.fullmatch(cell) or is_date(cell) or bounds_in(cell))


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a clock time, a date, or bounds on one."""
    return 0 < len(cell) < LONGEST_VALUE and (cell.replace(".", "", 1).isdecimal() or _is_value(cell))
