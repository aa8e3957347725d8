"""What was observed in each row, and how a plain column of durations gives it."""

import re
from dataclasses import dataclass

import numpy as np

from mixtests.arrays import Floats
from mixtests.data.files.account import Account
from mixtests.data.files.cells.values import (
    NUMBERS,
    Values,
)
from mixtests.data.files.choices import Choices
from mixtests.data.files.records.times import Times, check, refuse

_CODE = re.compile(r"(?:9+[789]|8{3,}|7{3,})(?:\.9+)?|32767|65535|2147483647|4294967295")
_NEGATIVE = "If it is a code for unknown, mark it as missing (--missing). For a unit that never ended, write 120+."


@dataclass
class Spells:
    """One entry for each row of the table. The end lies in (low, high]."""

    times: Times
    end: Values  # The main column.
    low: Floats
    high: Floats
    unit: str
    opens: Floats | None = None  # The start and end as the file gives them.
    closes: Floats | None = None
    began: Floats | None = None  # The start as a date.
    origin: Floats | None = None  # The date from which time counts, as written, and the seconds in a `unit`.
    seconds: float = 1
    entry: Floats | None = None
    seen_by: Floats | None = None
    counts: Floats | None = None
    by_upper_bound: bool = False  # Each row reaches down to the bound before it, once that is known.


def _labelled_codes(account: Account, name: str, values: Floats, choices: Choices) -> bool:
    """A time needs no value label, so one that has a label is rather a code."""
    labelled = account.table.value_labels.get(name, {})
    codes = [code for code in labelled if isinstance(code, int | float) and (values[account.kept] == code).any()]
    if not codes or 2 * len(codes) >= np.unique(values).size:
        return False
    written = [f"{code:.15g}" for code in codes]
    flags = account.offer(f"Leave out {' and '.join(written)}", missing=(*choices.missing, *written))
    account.warnings.append(
        f"In {name!r}, {written[0]} has the label {labelled[codes[0]]!r}, and is used as a time. If it is a code, mark "
        f"it as missing {flags}."
    )
    return True


def about_codes(account: Account, name: str, values: Floats, choices: Choices) -> None:
    """Values such as 9999 that stand far above the rest."""
    if _labelled_codes(account, name, values, choices):
        return
    distinct, counts = np.unique(values[np.isfinite(values) & account.kept], return_counts=True)
    codes: list[str] = []
    while len(codes) < distinct.size - 3 and _CODE.fullmatch(code := f"{distinct[-1 - len(codes)]:.15g}"):
        codes.append(code)
    while codes:
        least, repeats = distinct[-len(codes)], counts[-len(codes) :].sum()
        ratio, short = least / max(distinct[-len(codes) - 1], 1e-300), least < 100
        if ratio > (3 if repeats == 1 else 1.3) * (1 + short / 3) or (repeats >= 3 and not short and ratio > 1.02):
            flags = account.offer(f"Leave out {' and '.join(codes)}", missing=(*choices.missing, *codes))
            account.warnings.append(
                f"In {name!r}, {' and '.join(codes)} ({account.listed(values >= least)}) may be a code for an unknown "
                f"value, and is used as a time. If it is a code, mark it as missing {flags}."
            )
            return
        codes.pop()


def close_class_gaps(account: Account, low: Floats, high: Floats) -> None:
    """Classes of whole numbers, such as 0–4 and 5–9, leave no time between them."""
    classes = np.unique(np.c_[low, high][account.kept & (high > low)], axis=0)
    if len(classes) >= 3 and (classes[1:, 0] - classes[:-1, 1] == 1)[1:].all() and (classes[:, 0] % 1 == 0).all():
        from_zero = classes[0, 0] == 0 and classes[1, 0] % 5 != 1
        rows = account.kept & (high >= low)
        if from_zero:
            high[rows & np.isin(high + 1, classes[:, 0])] += 1
            if np.isfinite(classes[-1, 1]):
                high[rows & (high == classes[-1, 1])] += 1
        else:
            low[rows & (low > 0) & (np.isin(low - 1, classes[:, 1]) | (low == classes[0, 0]))] -= 1
        (a, b), shift = classes[1], int(from_zero)
        account.notes.append(f"The classes are made to meet: {a:g}–{b:g} runs from {a - 1 + shift:g} to {b + shift:g}.")


def plain(times: Times, end: Values) -> Spells:
    account, choices, name = times.account, times.choices, str(times.choices.column)
    check(account, name, end, np.zeros_like(end.missing), "missing", bounds=True)
    if end.kind == NUMBERS:
        about_codes(account, name, end.numbers, choices)
    low = end.numbers
    high = np.where(end.marked, np.inf, low if end.upper is None else np.where(end.bounded, end.upper, low))
    refuse(account, low < 0, name, "negative", _NEGATIVE)
    account.invalid(high < low, name, "an interval whose upper end is below its lower end")
    if end.upper is not None:
        close_class_gaps(account, low, high)
        account.notes.append("A value such as <5 or 5–10 ended somewhere in that range.")
    return Spells(times, end, low, high, end.unit, closes=low.copy())
