"""Refuses an argument of `read_durations` that no file could make right."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, tzinfo
from numbers import Real
from typing import Any

import numpy as np

from mixtests.data.files.choices import COLUMN_CHOICES, LEFT_TO_THE_READER
from mixtests.errors import InputError, positive_number, switch, whole_number

_SWITCHES = ("gaps", "day_first", "skip_invalid", "keep_summaries", *LEFT_TO_THE_READER)
_SINGLE = (*COLUMN_CHOICES, "sheet", "separator", "decimal", "time_zone", "as_of", "encoding")
_SEVERAL = ("covariates", "unused", "event_values", "missing", "event_unknown", "before")
_CELL = str | Real | np.bool_ | date | np.datetime64 | tzinfo


def several(values: Any) -> tuple[str, ...]:
    return tuple(map(str, values if isinstance(values, Iterable) and not isinstance(values, str) else [values]))


def conditions(where: Any) -> tuple[str, ...]:
    """Each as COLUMN=VALUE."""
    if isinstance(where, Mapping):
        return tuple(f"{name}={value}" for name, values in where.items() for value in several(values))
    found = () if where is None else several(where)
    if wrong := [each for each in found if "=" not in each]:
        raise InputError(f"where takes a dictionary, or text such as COLUMN=VALUE, not {wrong[0]!r:.60}.")
    return found


def check_arguments(given: Mapping[str, object]) -> None:
    for name, value in given.items():
        if value is None or (name in _SEVERAL and isinstance(value, Iterator)):  # Looking would use it up.
            continue
        if name in _SWITCHES:
            switch(name, value)
        elif name in ("longer_than", "day_hours") or (
            name == "seen_by" and isinstance(value, Real) and value != np.inf
        ):
            if positive_number(name, value) > 24 and name == "day_hours":
                raise InputError(f"day_hours is at most 24, not {value!r}.")
        elif name in ("header_row", "inspected"):
            whole_number(name, value, 0)
        elif name in _SINGLE + _SEVERAL:
            for each in value if name in _SEVERAL and isinstance(value, Iterable) else [value]:
                if not isinstance(each, _CELL):
                    raise InputError(f"{name} takes text or numbers, not {each!r:.60}.")
