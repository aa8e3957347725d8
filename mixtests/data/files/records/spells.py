"""What was observed in each row, and how a plain column of durations gives it."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.data.files.cells.values import NUMBERS, Values
from mixtests.data.files.choices import flags
from mixtests.data.files.records.account import Account
from mixtests.data.files.records.times import IF_NO_END, Times, as_missing, check, refuse

_CODE = re.compile(r"(?:9+[789]|8{3,}|7{3,})(?:\.9+)?|32767|65535|2147483647|4294967295")
_NEGATIVE = f"If it is a code for unknown, mark it as missing {flags('missing')}. {IF_NO_END}"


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

    @cached_property
    def ends_in(self) -> Integers:
        """The row that says how each row's spell ended: its own, or that of its last piece."""
        return np.arange(self.low.size)


def about_codes(account: Account, name: str, values: Floats) -> None:
    """Values such as 9999 that stand far above the rest, or that have a label, which a time does not need."""
    labelled = account.table.value_labels.get(name, {})
    used = [code for code in labelled if isinstance(code, int | float) and (values[account.kept] == code).any()]
    if used and 2 * len(used) < np.unique(values).size:
        said = f"In {name!r}, {used[0]:.15g} has the label {labelled[used[0]]!r}, and is used as a time."
        return account.suspect(said, as_missing(account.choices, *(f"{code:.15g}" for code in used)), firm=True)
    distinct, counts = np.unique(values[np.isfinite(values) & account.kept], return_counts=True)
    codes: list[str] = []
    while len(codes) < distinct.size - 3 and _CODE.fullmatch(code := f"{distinct[-1 - len(codes)]:.15g}"):
        codes.append(code)
    while codes:
        least, repeats = distinct[-len(codes)], counts[-len(codes) :].sum()
        ratio, short = least / max(distinct[-len(codes) - 1], 1e-300), least < 100
        if ratio > (3 if repeats == 1 else 1.3) * (1 + short / 3) or (repeats >= 3 and not short and ratio > 1.02):
            said = f"In {name!r}, {' and '.join(codes)} ({account.listed(values >= least)}) is used as a time."
            return account.suspect(f"{said} {IF_NO_END}", as_missing(account.choices, *codes), firm=True)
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
        account.note(f"The classes are made to meet: {a:g}–{b:g} runs from {a - 1 + shift:g} to {b + shift:g}.")


def plain(times: Times, end: Values) -> Spells:
    account, name = times.account, str(times.choices.column)
    check(account, name, end, np.zeros_like(end.missing), "missing", bounds=True)
    if end.kind == NUMBERS:
        about_codes(account, name, end.numbers)
    account.sizes = low = end.numbers
    high = np.where(end.marked, np.inf, low if end.upper is None else np.where(end.bounded, end.upper, low))
    refuse(account, low < 0, name, "negative", _NEGATIVE)
    account.invalid(high < low, name, "an interval whose upper end is below its lower end")
    if end.upper is not None:
        close_class_gaps(account, low, high)
        account.note("A value such as <5 or 5–10 ended somewhere in that range.")
    return Spells(times, end, low, high, end.unit, closes=low.copy())
