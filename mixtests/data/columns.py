"""Columns as callers pass them, turned into arrays. An error names the first row at fault."""

from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats, Integers
from mixtests.errors import InputError


def refuse_rows(bad: Flags, rows: Integers, values: Any, cause: str, remedy: str) -> None:
    """Raise an error that names the first bad row, and counts the others."""
    if bad.any():
        first, others = int(bad.argmax()), int(bad.sum()) - 1
        value = values[first].item() if isinstance(values[first], np.generic) else values[first]
        shown = "" if "missing" in cause else f" ({repr(value)[:60]})"
        more = f", as {'is' if others == 1 else 'are'} {others:,} more" if others else ""
        raise InputError(f"Row {rows[first]} is {cause}{shown}{more}. {remedy}")


def one_column(name: str, values: Any, size: int | None = None) -> Any:
    """`size` is the number of durations that the column must match."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(values), None, values.data)  # type: ignore[call-overload]
    if isinstance(values, str | bytes | dict | set) or not hasattr(values, "__iter__"):
        raise InputError(f"The {name} must be a list, array or Series, not {type(values).__name__}.")
    array = np.asarray(values) if hasattr(values, "__array__") else np.fromiter(values, object)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise InputError(f"The {name} must be one column, not an array of shape {array.shape}.")
    if size is not None and array.size != size:
        raise InputError(f"There are {size:,} durations but {array.size:,} {name}. Give one for each.")
    return array


def aligned(columns: dict[str, Any]) -> list[Any]:
    """The columns, with every Series and data frame in the order of the first. The keys name them in messages."""
    indexed = {name: each for name, each in columns.items() if isinstance(each, pd.Series | pd.DataFrame)}
    found, first = dict(columns), next(iter(indexed), "")
    for name, column in indexed.items():
        own, wanted = column.index, indexed[first].index
        if own.equals(wanted) or len(own) != len(wanted):  # A wrong length has a message of its own.
            continue
        shared = own.to_flat_index().isin(wanted.to_flat_index())
        fresh = any(index.equals(pd.RangeIndex(len(index))) for index in (own, wanted))
        if shared.all() and own.is_unique and wanted.is_unique:
            found[name] = column.reindex(wanted)
        elif shared.any() and not fresh:  # Labels that were reset, or are unrelated, leave only the positions.
            raise InputError(
                f"The {first} and the {name} have different indexes, so their rows cannot be paired. Take both from "
                "one data frame, or pass `.to_numpy()` of each to pair them by position."
            )
    return list(found.values())


def unpacked(durations: Any) -> tuple[Any, Any, Any] | None:
    """Durations, events and upper ends, from SciPy's `CensoredData` or scikit-survival's structured array."""
    if any(kind.__name__ == "CensoredData" for kind in type(durations).__mro__):
        # SciPy has no public way to these four.
        exact, left, right, between = durations._uncensored, durations._left, durations._right, durations._interval
        low = np.concatenate([exact, np.zeros(left.size), right, between[:, 0]])
        return low, None, np.concatenate([exact, left, np.full(right.size, np.inf), between[:, 1]])
    if isinstance(durations, np.ndarray) and (fields := durations.dtype.names):
        flags = [name for name in fields if durations[name].dtype == bool]
        if len(fields) != 2 or len(flags) != 1:
            raise InputError(
                f"A structured array needs one boolean field for the event and one for the time, not {fields}."
            )
        return durations[fields[1 - fields.index(flags[0])]], durations[flags[0]], None
    return None


def are_time_spans(values: Any) -> bool:
    if values.dtype != object:
        return values.dtype.kind == "m"
    present = values[~pd.isna(values)]
    return present.size > 0 and all(isinstance(value, timedelta | np.timedelta64) for value in present)


def as_numbers(values: Any, rows: Integers, name: str = "durations") -> Floats:
    """NaN where a value is missing. Time spans count in seconds."""
    if values.dtype.kind == "M":
        raise InputError(f"The {name} are dates. Subtract each start from its end, and pass the differences.")
    if are_time_spans(values):
        if values.dtype.kind == "m" and np.datetime_data(values.dtype)[0] in ("Y", "M"):
            raise InputError(f"The {name} are spans of months or years, whose lengths vary. Pass numbers.")
        return np.asarray(pd.to_timedelta(values) / pd.Timedelta(seconds=1), float)
    if values.dtype.kind not in "fiu":
        values = np.where(pd.isna(values), np.nan, values.astype(object))
        numeric = np.array([isinstance(each, Real) and not isinstance(each, bool | np.timedelta64) for each in values])
        cause = "text, not a number" if isinstance(values[numeric.argmin()], str) else "not a number"
        where = "" if name == "durations" else f", in the {name}"
        refuse_rows(
            ~numeric, rows, values, cause + where, "Correct it or remove it." if where else "Correct the durations."
        )
    return values.astype(float) + 0.0  # Adding 0 turns −0 into 0.


def as_events(events: Any, rows: Integers, name: str = "event flag") -> Flags:
    flags = one_column("event flags", events, rows.size)
    if flags.dtype == bool:
        return flags
    remedy = "Use True or 1 for an observed end, and False or 0 for a censored duration."
    refuse_rows(pd.isna(flags), rows, flags, f"missing its {name}", remedy)
    refuse_rows(~pd.Series(flags, dtype=object).isin([0, 1]).to_numpy(), rows, flags, f"not an {name}", remedy)
    return flags.astype(bool)
