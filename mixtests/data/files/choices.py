"""What a user can decide about a table, and the role that this gives each column."""

import shlex
from dataclasses import dataclass, replace
from typing import Any

from mixtests.data.files.vocabulary import is_date
from mixtests.errors import InputError, whole_number

EVERY_CELL = "every cell"
FILTER = "filter"  # The role of a column that only picks rows.
# Each choice that names a column, and the role that it gives.
_ROLE_OF = {
    "column": "duration",
    "start": "start",
    "upper": "upper",
    "entry": "entry",
    "event": "event",
    "count": "count",
    "unit": "unit of time",
    "suspensions": "suspensions",
    "follow_up": "follow-up",
    "running_count": "count still running",
    "id": "id",
    "group": "group",
    "seen_by": "seen by",
}
LEFT_TO_THE_READER = ("stack", "cumulative", "join", "from_zero")  # Switches that are on, off or None.
COLUMN_CHOICES = tuple(_ROLE_OF)
_MAIN_ROLES = ("duration", "end", "lower")
ROLES = ("unused", "duration", "start", "end", "lower", *list(_ROLE_OF.values())[2:], "covariate")


@dataclass(frozen=True)
class Choices:
    """What the user decided. None leaves a matter to the reader, which then says what it did."""

    column: str | None = None
    start: str | None = None
    gaps: bool = False
    event: str | None = None
    event_values: tuple[str, ...] | None = None
    group: str | None = None
    decimal: str | None = None
    day_first: bool | None = None
    skip_invalid: bool = False
    upper: str | None = None
    entry: str | float | None = None  # A column, or one time for all rows.
    count: str | None = None
    covariates: tuple[str, ...] = ()
    id: str | None = None
    longer_than: float | None = None
    as_of: str | None = None
    unit: str | None = None
    suspensions: str | None = None  # A second list, of units still running.
    follow_up: str | None = None  # Stands in where `column` is empty, as a censored time.
    running_count: str | None = None
    inspected: int | None = None  # The number of units, if `count` is of those found ended at each time.
    time_zone: str | None = None
    missing: tuple[str, ...] = ()  # Codes among the times.
    event_unknown: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()  # Columns that the reader is neither to use nor to ask about.
    stack: bool | None = None
    keep_summaries: bool = False
    where: tuple[str, ...] = ()  # Each is COLUMN=VALUE. A row needs one of the values of every column named.
    before: tuple[str, ...] | None = None  # Event values for a unit that had ended by its time.
    cumulative: bool | None = None
    seen_by: str | float | None = None  # A column, or one time or date for all rows.
    join: bool | None = None  # Whether the rows of an id are pieces or periods of its spell.
    from_zero: bool | None = None  # Whether the first gap runs from time 0.
    day_hours: float | None = None

    @property
    def columns(self) -> dict[str, str]:
        """The column behind each choice that names one."""
        found = {name: value for name in _ROLE_OF if isinstance(value := getattr(self, name), str)}
        return {name: value for name, value in found.items() if name != "seen_by" or not is_date(value)}

    @property
    def spoken_for(self) -> set[str]:
        return {*self.columns.values(), *self.covariates, *self.unused}

    def values_wanted(self, name: str) -> list[str]:
        """What `where` asks of a column."""
        return [each[len(name) + 1 :] for each in self.where if each.startswith(f"{name}=")]

    def roles(self, columns: list[str]) -> dict[str, str]:
        """Every column's role, in the words shown to the user."""
        if self.column == EVERY_CELL and EVERY_CELL not in columns:
            return dict.fromkeys(columns, "duration")
        main = "lower" if self.upper else "end" if self.start or self.gaps else "duration"
        found = {name: FILTER if self.values_wanted(name) else "unused" for name in columns}
        found |= dict.fromkeys(self.covariates, "covariate")
        for choice, name in reversed(self.columns.items()):
            found[name] = main if choice == "column" else _ROLE_OF[choice]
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
        if role in _MAIN_ROLES:
            changes["column"] = name
        changes |= {choice: name for choice, given in _ROLE_OF.items() if given == role}
        if "event" in changes:
            changes |= {"event_values": None, "event_unknown": (), "before": None}
        if changes.get("count", name) is None:
            changes["inspected"] = None
        for choice, resting_on_it in (("count", "cumulative"), ("id", "join"), ("gaps", "from_zero")):
            if choice in changes:
                changes[resting_on_it] = None
        if role == "unused":
            changes["where"] = tuple(each for each in self.where if not each.startswith(f"{name}="))
        covariates = tuple(each for each in self.covariates if each != name) + (name,) * (role == "covariate")
        found = replace(self, **changes, covariates=covariates, unused=())
        unused = dict.fromkeys([*self.unused, name, self.upper])  # Or else the reader would pair the bounds again.
        return replace(found, unused=tuple(each for each in unused if each and each not in found.spoken_for))


def check_together(choices: Choices) -> None:
    """Refuse choices that contradict one another, or that lack a partner."""
    for other in ("start", "event", "upper", "count", "suspensions", "follow_up", "unit", "seen_by"):
        if choices.column == getattr(choices, other):
            raise InputError(
                f"The column {choices.column!r} cannot hold the durations and be the {other.replace('_', '-')} "
                "column too."
            )
    if choices.before and choices.event is None:
        raise InputError("A status that means ended before (--before) needs its event column (--event).")
    if (choices.event_values is not None or choices.event_unknown) and choices.event is None:
        raise InputError("An event value was given, but no event column.")
    if choices.gaps and (choices.start or choices.upper):
        raise InputError(
            "Gaps between dates take no start or upper column. For end minus start, choose the start column (--start)."
        )
    if choices.as_of and not choices.start:
        raise InputError("An as-of date needs a start column (--start), and an end column with empty cells.")
    if choices.from_zero and not choices.gaps:
        raise InputError("Only gaps can run from time 0. Choose the gaps too (--gaps).")
    if choices.join and (not choices.id or choices.gaps or choices.count):
        raise InputError(
            "To join each unit's rows, choose the column that names the units (--id), and no gaps or count."
        )
    if choices.cumulative and not choices.count:
        raise InputError("No column of whole numbers that never fall was found. Choose the running total (--count).")
    if (choices.running_count or choices.inspected is not None) and not choices.count:
        raise InputError("Choose the column that counts the units that ended too (--count).")
    if choices.suspensions and (choices.follow_up or choices.running_count or choices.count):
        raise InputError("A list of suspensions takes no follow-up or count column. Give each unit a row and a status.")
    if choices.inspected is not None:
        whole_number("The number of units inspected", choices.inspected, 1)
        if choices.upper or choices.event or choices.gaps or choices.running_count:
            raise InputError("Counts found at inspections take only the times (--column) and the counts (--count).")


@dataclass(frozen=True)
class Offer:
    """A change of the choices that would settle a warning."""

    label: str
    changes: dict[str, Any]

    @property
    def flags(self) -> str:
        found = []
        for name, value in self.changes.items():
            flag = "--" + {"event_values": "event-value"}.get(name, name).replace("_", "-")
            if isinstance(value, bool):
                found += [flag] if value else [f"--no-{flag[2:]}"] if name in LEFT_TO_THE_READER else []
            elif name == "where":
                found += [f"{flag}{'=' if each.startswith('-') else ' '}{shlex.quote(each)}" for each in value]
            elif value not in (None, ()):
                text = shlex.quote(",".join(value) if isinstance(value, tuple) else str(value))
                found.append(flag + ("=" if text.startswith("-") else " ") + text)
        return " ".join(found)


def flags_for(**changes: Any) -> str:
    """For a message whose choice needs no button."""
    return f"({Offer('', changes).flags})"
