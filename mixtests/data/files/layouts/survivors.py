"""A row for each time, with how many units remain then."""

from itertools import permutations

import numpy as np

from mixtests.arrays import Flags, Floats
from mixtests.data.files import names
from mixtests.data.files.cells.values import NUMBERS
from mixtests.data.files.choices import Choices, flags
from mixtests.data.files.layouts.layout import CERTAIN, LIKELY, POSSIBLE, Layout, without_empty_rows
from mixtests.data.files.previews import Column, considered, look, unit_of
from mixtests.data.files.remarks import NOTE, Remark
from mixtests.data.files.table import Table, unique_names
from mixtests.errors import InputError

_MOST_COLUMNS = 8
_LONG_FALL = 10  # Rows. Fewer frequencies often fall all the way by chance.


def _opens(times: Floats) -> Flags:
    """The first row of each stratum. All of them start at the same time."""
    return times == times[:1]


def _in_order(times: Floats, counts: Floats) -> Flags:
    falling = np.r_[True, ~(np.diff(times) <= 0) & ~(np.diff(counts) > 0)]
    return np.isfinite(times + counts) & (_opens(times) | falling)


def _unrolled(table: Table, choices: Choices, time: Column, left: Column) -> Table:
    upper, units = unique_names([*table.columns, f"next {time.name}", "units"])[-2:]
    table = without_empty_rows(table)
    times, counts = (look(table, each.name).whole(choices) for each in (time, left))
    if not (sound := _in_order(times, counts)).all():
        raise InputError(
            f"{left} seems to count the units that remain, but row {table.frame.index[~sound][0]} lacks a number or "
            f"is out of order. Correct it, or read the table as it stands {flags(stack=False)}."
        )
    last = np.roll(_opens(times), -1)
    cells = {
        time.name: times,
        upper: np.where(last, np.nan, np.roll(times, -1)),
        units: counts - np.where(last, 0, np.roll(counts, -1)),
    }
    return table.changed(
        Remark(f"Each fall of {left} counts ends since the row before, and no withdrawals.", level=NOTE),
        frame=table.frame.drop(columns=left.name).assign(**cells),
        units=dict.fromkeys((time.name, upper), unit_of(table, time.name)),
        declared={"column": time.name, "upper": upper, "count": units, "entry": float(times[0]) or None},
        counts_are_new=True,
    )


def _fit(table: Table, choices: Choices, time: Column, left: Column) -> Layout | None:
    known = np.isfinite(time.numbers + left.numbers)
    times, counts = time.numbers[known], left.numbers[known]
    if left.unit or time.of_ids or not left.holds_counts or times.size < 3 * max(_opens(times).sum(), 1):
        return None
    if not _in_order(times, counts).all() or not (np.diff(counts) < 0).any():
        return None
    likely = left.count_strength < 2 and (times[0] == 0 or times.size >= _LONG_FALL)
    return Layout(
        f"{left} never rises",
        f"the units that remain at each {time}",
        CERTAIN if left.has(names.REMAINING) and not choices.gaps else LIKELY if likely else POSSIBLE,
        [left.name],
        lambda: _unrolled(table, choices, time, left),
    )


def survivors(table: Table, choices: Choices) -> Layout | None:
    free = considered(table, [choices.group, *choices.unused]) if len(table.columns) <= _MOST_COLUMNS else []
    free = [each for each in free if each.kind == NUMBERS and not (choices.values_wanted(each.name) or each.of_shares)]
    free = [each for each in free if not each.seen.bounded.any()]
    for time, left in permutations([each for each in free if each.finite.max(initial=0) > 1], 2):
        if layout := _fit(table, choices, time, left):
            # Another count, of no more units than these, may tell the ends from the withdrawals.
            others = [each for each in free if each not in (time, left) and each.holds_counts and not each.says_nothing]
            return None if any(each.finite.max() <= left.finite.max() for each in others) else layout
    return None
