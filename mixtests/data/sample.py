"""A validated sample of durations."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats, Integers
from mixtests.errors import InputError

MIN_DURATIONS = 5
MAX_DURATIONS = 2_000_000
_SMALLEST, _LARGEST, _WIDEST_SPAN = 1e-150, 1e150, 1e60


@dataclass(frozen=True, eq=False)
class Sample:
    """Build one with `as_sample`, which checks it."""

    durations: Floats
    events: Flags  # True where the end was observed.
    rows: Integers  # Where each duration stood in its source, from 1.

    @property
    def n(self) -> int:
        return self.durations.size

    @property
    def censored(self) -> int:
        return self.n - int(self.events.sum())

    @property
    def zeros(self) -> int:
        return int((self.durations == 0).sum())

    @property
    def mean(self) -> float:
        return float(self.durations.mean())

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.durations.tobytes() + self.events.tobytes()).hexdigest()


def refuse_rows(bad: Flags, rows: Integers, values: Any, cause: str, remedy: str) -> None:
    """Raise an error that names the first bad row, and counts the others."""
    if bad.any():
        first, others = int(bad.argmax()), int(bad.sum()) - 1
        value = values[first].item() if isinstance(values[first], np.generic) else values[first]
        shown = "" if "missing" in cause else f" ({repr(value)[:60]})"
        more = f", as {'is' if others == 1 else 'are'} {others:,} more" if others else ""
        raise InputError(f"Row {rows[first]} is {cause}{shown}{more}. {remedy}")


def _column(name: str, values: Any) -> Any:
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(values), None, values.data)  # type: ignore[call-overload]
    if isinstance(values, str | bytes | dict | set) or not hasattr(values, "__iter__"):
        raise InputError(f"The {name} must be a list, array or Series, not {type(values).__name__}.")
    array = np.asarray(values) if hasattr(values, "__array__") else np.fromiter(values, object)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise InputError(f"The {name} must be one column, not an array of shape {array.shape}.")
    return array


def _as_numbers(values: Any, rows: Integers) -> Floats:
    if values.dtype.kind in "mM":
        raise InputError("The durations are dates or time spans. Pass numbers, as from `.dt.total_seconds()`.")
    if values.dtype.kind not in "fiu":
        values = np.where(pd.isna(values), np.nan, values.astype(object))
        numeric = np.array([isinstance(value, Real) and not isinstance(value, bool) for value in values])
        cause = "text, not a number" if isinstance(values[numeric.argmin()], str) else "not a number"
        refuse_rows(~numeric, rows, values, cause, "Correct it or remove it.")
    return values.astype(float) + 0.0  # Adding 0 turns −0 into 0.


def _as_events(events: Any, rows: Integers) -> Flags:
    if events is None:
        return np.ones(rows.size, bool)
    flags = _column("events", events)
    if flags.size != rows.size:
        raise InputError(f"There are {rows.size:,} durations but {flags.size:,} event flags. Give one for each.")
    remedy = "Use True or 1 for an observed end, and False or 0 for a censored duration."
    refuse_rows(pd.isna(flags), rows, flags, "missing its event flag", remedy)
    refuse_rows(~pd.Series(flags, dtype=object).isin([0, 1]).to_numpy(), rows, flags, "not an event flag", remedy)
    return flags.astype(bool)


def as_sample(durations: Any, events: Any = None, rows: Integers | None = None) -> Sample:
    """Check the durations once, at the door. Nothing is dropped or changed."""
    if isinstance(durations, Sample):
        return durations if events is None else as_sample(durations.durations, events, durations.rows)
    values = _column("durations", durations)
    if values.size == 0:
        raise InputError(f"The sample is empty. Give at least {MIN_DURATIONS} durations.")
    if values.size > MAX_DURATIONS:
        raise InputError(f"There are {values.size:,} durations, and the limit is {MAX_DURATIONS:,}. Use a subsample.")
    rows = np.arange(1, values.size + 1) if rows is None else rows
    x = _as_numbers(values, rows)
    refuse_rows(np.isnan(x), rows, x, "missing", "Fill it in or remove it.")
    refuse_rows(np.isinf(x), rows, x, "infinite", "If its end was not seen, give the time observed as censored.")
    refuse_rows(x < 0, rows, x, "negative", "A duration is zero or more: correct it or remove it.")
    extreme = (x > _LARGEST) | ((x > 0) & (x < max(_SMALLEST, min(x.max(), _LARGEST) / _WIDEST_SPAN)))
    refuse_rows(extreme, rows, x, "too extreme to compute with", "Check it and the largest value, or change the unit.")
    if x.size < MIN_DURATIONS:
        raise InputError(f"Too few durations: {x.size}. A test needs at least {MIN_DURATIONS}.")
    if x.min() == x.max():
        raise InputError(
            f"All {x.size:,} durations are equal ({x[0]:g}), so there is no spread to test. Check the column."
        )
    ended = _as_events(events, rows)
    if not ended.any():
        raise InputError("Every duration is censored, so there is no event to fit. Check the event coding.")
    return Sample(x, ended, rows)
