"""What a reading option is: the kind of value that it takes, and how it shows as a keyword, a flag and a control."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, tzinfo
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from mixtests.errors import InputError, positive_number, switch, whole_number


def _text(name: str, value: object) -> str:
    if not isinstance(value, str | Real | np.bool_ | date | np.datetime64 | tzinfo):
        raise InputError(f"{name} takes text or numbers, not {value!r:.60}.")
    return str(value)


def _texts(name: str, values: object) -> tuple[str, ...]:
    several = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return tuple(_text(name, each) for each in several)


def _columns(name: str, values: object) -> tuple[str, ...]:
    return tuple(filter(None, _texts(name, values)))


def _conditions(name: str, where: object) -> tuple[str, ...]:
    if isinstance(where, Mapping):
        return tuple(f"{column}={value}" for column, values in where.items() for value in _texts(name, values))
    found = _texts(name, where)
    if wrong := [each for each in found if "=" not in each]:
        raise InputError(f"{name} takes a dictionary, or text such as COLUMN=VALUE, not {wrong[0]!r:.60}.")
    return found


def _column_or_time(name: str, value: object) -> str | float:
    if not isinstance(value, Real):
        return _text(name, value)
    return float(value) if value in (0, np.inf) and not isinstance(value, bool) else positive_number(name, value)


def _hours(name: str, value: object) -> float:
    if (hours := positive_number(name, value)) > 24:
        raise InputError(f"{name} is at most 24, not {value!r}.")
    return hours


class Kind(NamedTuple):
    annotation: Any  # What a caller may pass.
    checked: Callable[[str, Any], Any]  # From the option's name and that value, to the form in which it is kept.
    metavar: str = ""


COLUMN = Kind(str | int | None, _text, "C")
COLUMNS = Kind(Iterable[str | int] | str, _columns, "A,B")
COLUMN_OR_TIME = Kind(str | float | None, _column_or_time, "C|T")
COLUMN_TIME_OR_DATE = Kind(str | float | date | None, _column_or_time, "C|T|DATE")
CONDITIONS = Kind(Mapping[str, object] | Iterable[str] | str | None, _conditions, "COLUMN=VALUE")
VALUES = Kind(Iterable[object] | str | float | None, _texts, "V")
LEVELS = Kind(Iterable[object] | str | float | None, _columns, "V")  # The empty text lists none.
NAME = Kind(str | int | None, _text, "NAME")
DATE = Kind(str | date | None, _text, "DATE")
TIME = Kind(float | None, positive_number, "T")
HOURS = Kind(float | None, _hours, "H")
WHOLE = Kind(int | None, lambda name, value: whole_number(name, value, 0), "N")
SWITCH = Kind(bool, switch)
EITHER = Kind(bool | None, switch)  # On, off, or left to the reader.


@dataclass(frozen=True)
class Option:
    kind: Kind
    help: str
    label: str = ""  # Of its control, or of its role in a column's menu.
    role: str = ""  # That it gives to a column.
    needs: str = ""  # The option without which it means nothing.
    menu: Mapping[Any, str] | None = None  # The usual values, with their labels.
    flag: str = ""  # Where it does not follow from the keyword.
    opposite: str = ""  # The flag that turns it off, likewise.


def option(kind: Kind, help: str, label: str = "", default: object = None, **more: Any) -> Any:
    """A field of `Choices`."""
    return field(default=False if kind is SWITCH else default, metadata={"option": Option(kind, help, label, **more)})
