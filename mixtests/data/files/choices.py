"""Every reading option, declared once. The keywords, the flags and the dashboard's controls are made from this."""

import shlex
from dataclasses import dataclass, fields, replace
from typing import Any

from mixtests.data.files import options as kinds
from mixtests.data.files.options import Option, option
from mixtests.data.files.vocabulary import SEPARATORS, is_date
from mixtests.data.stress import column_of
from mixtests.errors import InputError, one_of, whole_number

EVERY_CELL = "every cell"
FILTER = "filter"  # The role of a column that only picks rows.
TABLE_OPTIONS = ("sheet", "separator", "header_row", "encoding")  # They turn a file into a table.

_MARKS = {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
_ORDERS = {True: "Day first", False: "Month first"}
_DAYS = {hours: f"{hours:g} hours, 5 days a week" for hours in (6, 7, 7.5, 8, 9, 10, 12)} | {24: "24 hours"}
_ROWS = {row: str(row or "No header") for row in range(31)}
_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Windows, Western",
    "mac_roman": "Mac Roman",
    "cp437": "DOS",
    "cp1250": "Windows, Central European",
    "cp1251": "Windows, Cyrillic",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp949": "Korean",
}


@dataclass(frozen=True, repr=False)
class Choices:
    """How a file is read: a value for each keyword of `read_durations`. None leaves a matter to the reader's guess.

    `Reading.choices` has the guesses filled in. It prints, and `read_durations(source, choices=...)` takes it back.
    """

    column: str | None = option(
        kinds.COLUMN, "the durations, the ends, the lower bounds, or 'every cell'", "Duration", role="duration"
    )
    start: str | None = option(
        kinds.COLUMN, "the starts, to subtract from the ends", "Start, to subtract", role="start"
    )
    gaps: bool = option(
        kinds.SWITCH, "the durations are the gaps between the values", "Use the gaps between the values"
    )
    event: str | None = option(kinds.COLUMN, "says which ends were observed", "Event or censoring", role="event")
    event_values: tuple[str, ...] | None = option(
        kinds.VALUES, "the statuses that mean an observed end", needs="event", flag="--event-value"
    )
    group: str | None = option(kinds.COLUMN, "the conditions to compare, and to test apart", "Group", role="group")
    decimal: str | None = option(kinds.NAME, "the decimal mark: . or ,", "Decimal mark", menu=_MARKS)
    day_first: bool | None = option(
        kinds.EITHER, "whether 01/02/2024 has the day first", "Date order", menu=_ORDERS, opposite="--month-first"
    )
    skip_invalid: bool = option(
        kinds.SWITCH, "leave out and list invalid rows, instead of stopping", "Skip invalid rows, and list them"
    )
    upper: str | None = option(kinds.COLUMN, "the upper bounds of the ends", "Upper bound", role="upper")
    entry: str | float | None = option(
        kinds.COLUMN_OR_TIME, "a column or a time: only units that outlasted it were seen", "Late entry", role="entry"
    )
    count: str | None = option(kinds.COLUMN, "how many units each row stands for", "Count of units", role="count")
    covariates: tuple[str, ...] = option(
        kinds.COLUMNS, "columns to allow for, also as arrhenius(C) or log(C)", "Covariate", (), role="covariate"
    )
    id: str | None = option(
        kinds.COLUMN, "the unit, such as a machine or patient, that each row belongs to", "Id of the unit", role="id"
    )
    longer_than: float | None = option(
        kinds.TIME, "use only what lasted longer than this, which becomes the entry", "Only those longer than"
    )
    as_of: str | None = option(
        kinds.DATE,
        "rows with no end were still running on this date",
        "Empty ends were still running on",
        needs="start",
    )
    unit: str | None = option(kinds.COLUMN, "each row's unit of time", "Unit of time", role="unit of time")
    suspensions: str | None = option(
        kinds.COLUMN, "a second list of times, of units still running", "Times still running", role="suspensions"
    )
    follow_up: str | None = option(
        kinds.COLUMN, "when a unit with no end was last seen running", "Follow-up, if no end", role="follow-up"
    )
    running_count: str | None = option(
        kinds.COLUMN,
        "how many more units were still running at each time",
        "Count still running",
        role="count still running",
        needs="count",
    )
    inspected: int | None = option(
        kinds.WHOLE, "all units, if the count is of those found ended at each time", "Units inspected", needs="count"
    )
    time_zone: str | None = option(kinds.NAME, "the zone of times that state none, such as Europe/Berlin", "Time zone")
    missing: tuple[str, ...] = option(kinds.VALUES, "times that mean unknown", "Codes for a missing time", ())
    event_unknown: tuple[str, ...] = option(kinds.VALUES, "the statuses that mean unknown", "", (), needs="event")
    unused: tuple[str, ...] = option(kinds.COLUMNS, "columns to neither use nor warn of", "Unused", (), role="unused")
    stack: bool | None = option(
        kinds.EITHER,
        "rearrange blocks or conditions side by side, a triangle, survivors, or rows that start and stop",
        "Stack columns, pair rows, or unroll a triangle or survivors",
    )
    keep_summaries: bool = option(kinds.SWITCH, "keep rows that equal a sum or mean of others", "Keep summary rows")
    where: tuple[str, ...] = option(
        kinds.CONDITIONS, "use only the rows with one of these values in each column named", "Filter the rows by", ()
    )
    before: tuple[str, ...] | None = option(
        kinds.VALUES, "the statuses that mean: had ended by that time", needs="event"
    )
    cumulative: bool | None = option(
        kinds.EITHER, "the counts are a running total, by upper bound", "The counts are a running total", needs="count"
    )
    seen_by: str | float | None = option(
        kinds.COLUMN_TIME_OR_DATE,
        "a column, time or date: only units that had ended by then were seen",
        "Seen only if ended by",
        role="seen by",
    )
    join: bool | None = option(
        kinds.EITHER, "the rows of an id are periods or pieces of one spell", "Join each unit's rows", needs="id"
    )
    from_zero: bool | None = option(
        kinds.EITHER, "the first of the gaps runs from time 0", "The first gap runs from time 0", needs="gaps"
    )
    day_hours: float | None = option(
        kinds.HOURS, "the hours in the day of 1d 2h; below 24, 1w is 5d", "A day in “1d 2h” has", menu=_DAYS
    )
    cause: str | None = option(
        kinds.COLUMN, "how each unit ended; words for still running are recognised", "Cause of the end", role="cause"
    )
    other_ends: tuple[str, ...] | None = option(
        kinds.LEVELS, "the statuses of units that ended in another way: censored, but not running", needs="event"
    )
    sheet: str | None = option(kinds.NAME, "a workbook's sheet, or a table in a zip, R or JSON file", "Sheet")
    separator: str | None = option(
        kinds.NAME, f"what parts the cells: {', '.join(SEPARATORS)}", "Separator", menu={it: it for it in SEPARATORS}
    )
    header_row: int | None = option(kinds.WHOLE, "the row with the names, or 0 for none", "Header row", menu=_ROWS)
    encoding: str | None = option(
        kinds.NAME, "the encoding of text that is not Unicode, such as cp1252", "Encoding", menu=_ENCODINGS
    )

    @classmethod
    def of(cls, **keywords: object) -> "Choices":
        """From values as a caller or a JSON file gives them."""
        for name in keywords:
            one_of("reading option", name, OPTIONS)
        given = {name: value for name, value in keywords.items() if value is not None}
        return cls(**{name: OPTIONS[name].kind.checked(name, value) for name, value in given.items()})

    def to_dict(self) -> dict[str, Any]:
        """The keywords that differ from their defaults, as JSON holds them."""
        found = {name: value for name, value in vars(self).items() if value != DEFAULTS[name]}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in found.items()}

    def __repr__(self) -> str:
        return f"Choices({', '.join(f'{name}={getattr(self, name)!r}' for name in self.to_dict())})"

    @property
    def columns(self) -> dict[str, str]:
        """The column behind each choice that names one."""
        found = {name: value for name in _ROLE_OF if isinstance(value := getattr(self, name), str)}
        return {name: value for name, value in found.items() if name != "seen_by" or not is_date(value)}

    @property
    def spoken_for(self) -> set[str]:
        transformed = [column_of(term) for term in self.covariates]
        return {*self.columns.values(), *self.covariates, *transformed, *self.unused}

    @property
    def a_time_a_row(self) -> bool:
        """Whether one time is all that a row says of its spell."""
        more = self.any_of("start", "upper", "count", "suspensions", "follow_up", "gaps")
        return not (more or isinstance(self.entry, str) or self.column == EVERY_CELL)

    def any_of(self, *names: str) -> bool:
        return any(getattr(self, name) for name in names)

    def values_wanted(self, name: str) -> list[str]:
        """What `where` asks of a column."""
        return [each[len(name) + 1 :] for each in self.where if each.startswith(f"{name}=")]

    def roles(self, columns: list[str]) -> dict[str, str]:
        """Every column's role, in the words shown to the user."""
        if self.column == EVERY_CELL and EVERY_CELL not in columns:
            return dict.fromkeys(columns, "duration")
        found = {name: FILTER if self.values_wanted(name) else "unused" for name in columns}
        found |= {term if term in found else column_of(term): "covariate" for term in self.covariates}
        found |= {name: _ROLE_OF[choice] for choice, name in reversed(self.columns.items())}
        if self.cause:  # It may be the event column too.
            found[self.cause] = "cause"
        if self.column and self.any_of("upper", "start", "gaps"):
            found[self.column] = "lower" if self.upper else "end"
        return found

    def with_role(self, name: str, role: str) -> "Choices":
        """Give one column a role. It loses its other roles, and the role's last holder loses this one."""
        held = {} if self.column == EVERY_CELL else self.columns
        changes: dict[str, Any] = {choice: None for choice in self.columns if held.get(choice, name) == name}
        if role == "lower" and self.start and self.column != name:
            changes["upper"] = self.column
        if role == "upper" and self.start and self.column == name:
            changes["column"] = self.start
        if role == "start" and self.upper and self.column == name:
            changes["column"] = self.upper
        if role in ("duration", "lower", "upper"):
            changes["start"] = None
        if role in ("duration", "start", "end"):
            changes["upper"] = None
        if role in ("duration", "start", "lower", "upper"):
            changes["gaps"] = False
        if role in ("end", "lower"):
            changes["column"] = name
        changes |= {choice: name for choice, given in _ROLE_OF.items() if given == role}
        changes = {choice: DEFAULTS[choice] for choice, each in OPTIONS.items() if each.needs in changes} | changes
        if role == "unused":
            changes["where"] = tuple(each for each in self.where if not each.startswith(f"{name}="))
        covariates = [term for term in self.covariates if name not in (term, column_of(term))]
        if role == "covariate":
            covariates.append(name)
        found = replace(self, **changes, covariates=tuple(covariates), unused=())
        unused = dict.fromkeys([*self.unused, name, self.upper])  # Or else the reader would pair the bounds again.
        return replace(found, unused=tuple(each for each in unused if each and each not in found.spoken_for))


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(Choices)}
DEFAULTS: dict[str, Any] = vars(Choices())
_ROLE_OF = {name: each.role for name, each in OPTIONS.items() if each.role and each.kind is not kinds.COLUMNS}
ROLES = ("unused", "duration", "start", "end", "lower", *list(_ROLE_OF.values())[2:], "covariate")
ASK: Any = ...  # In place of a value that only the user knows.


def flag(name: str, on: bool = True) -> str:
    dashed = name.replace("_", "-")
    return OPTIONS[name].flag or f"--{dashed}" if on else OPTIONS[name].opposite or f"--no-{dashed}"


def _typed(name: str, value: Any) -> list[str]:
    """What a user types to give an option that value."""
    kind = OPTIONS[name].kind
    if value is ASK:
        return [f"{flag(name)} {kind.metavar}"]
    if value in (None, DEFAULTS[name]) or (value == () and kind is not kinds.LEVELS):
        return []
    if isinstance(value, bool):
        return [flag(name, value)]
    texts = value if kind is kinds.CONDITIONS else [",".join(value) if isinstance(value, tuple) else str(value)]
    return [flag(name) + ("=" if text.startswith("-") else " ") + shlex.quote(text) for text in texts]


def flags(*names: str, **changes: Any) -> str:
    """For a message: "(--column, --start)" from names, or "(--count n --cumulative)" from values."""
    typed = " ".join(part for name, value in changes.items() for part in _typed(name, value))
    return f"({', '.join(map(flag, names)) or typed})"


def check_together(choices: Choices) -> None:
    """Refuse choices that contradict one another, or that lack a partner."""
    for other in ("start", "event", "cause", "upper", "count", "suspensions", "follow_up", "unit", "seen_by"):
        if choices.column == getattr(choices, other):
            raise InputError(
                f"The column {choices.column!r} cannot hold the durations and be the {_ROLE_OF[other]} column too."
            )
    if choices.gaps and choices.any_of("start", "upper"):
        raise InputError(
            f"Gaps between dates take no start or upper column. For end minus start, choose the start {flags('start')}."
        )
    for name, value in choices.to_dict().items():
        if value not in (False, []) and (needed := OPTIONS[name].needs) and not getattr(choices, needed):
            article = "an" if needed[0] in "aeiou" else "a"
            partner = f"{article} {needed} column" if OPTIONS[needed].role else f"the {needed}"
            raise InputError(f"The choice {name} {flags(name)} needs {partner} too {flags(needed)}.")
    if choices.join and choices.any_of("gaps", "count"):
        raise InputError(f"To join each unit's rows {flags('join')}, choose no gaps or count.")
    if choices.suspensions and choices.any_of("follow_up", "count"):
        raise InputError("A list of suspensions takes no follow-up or count column. Give each unit a row and a status.")
    if choices.inspected is not None:
        whole_number("The number of units inspected", choices.inspected, 1)
        if choices.any_of("upper", "event", "gaps", "running_count"):
            raise InputError(f"Counts found at inspections take only times and counts {flags('column', 'count')}.")


@dataclass(frozen=True)
class Offer:
    """A change of the choices that would settle a doubt. The reader has tried it, and `outcome` is what it gave.

    `read_durations(source, **reading.given | offer.changes)` takes it. One that is `advised` uses something that the
    reading passes over. The others overrule one of the reader's guesses.
    """

    label: str
    changes: dict[str, Any]
    condition: str = ""  # Under which it is right.
    advised: bool = False
    likely: bool = False  # Where the user sees every role, it may be taken unasked.
    outcome: str = ""

    @property
    def flags(self) -> str:
        return flags(**self.changes)[1:-1]
