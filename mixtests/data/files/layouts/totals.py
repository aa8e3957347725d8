"""Totals, subtotals and other summary rows among the data. Arithmetic tells them, so they need no label."""

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats
from mixtests.data.files.cells.dates import matches
from mixtests.data.files.cells.values import DATES, TEXT, kind_of
from mixtests.data.files.choices import Choices
from mixtests.data.files.previews import look
from mixtests.data.files.remarks import NOTE, Remark, offer
from mixtests.data.files.table import Table, listed_rows
from mixtests.data.files.vocabulary import STATISTIC, TOTAL

_LABEL = rf"(?:^|[ (])(?:{TOTAL}|{STATISTIC}|all|ergebnis)(?:$|[ :=)(])"
_STRONG_LABEL = rf"(?:^|\S )(?:{TOTAL}|mtbf|mttf)\s*:?$|^(?:{TOTAL}) "
_TAIL, _MOST_CANDIDATES, _MOST_COLUMNS = 8, 20_000, 30
_CHANCE = 1e-3  # How rarely a true value may match a statistic of the others, if nothing else sets its row apart.


def _set_apart(frame: pd.DataFrame, column: str) -> tuple[Flags, Flags, Flags]:
    """Rows with a label such as "mean", those with one such as "total", and those with cells that others fill."""
    labelled, strongly, bare = (np.zeros(len(frame), bool) for _ in range(3))
    for name in frame.columns[:_MOST_COLUMNS].drop(column, errors="ignore"):
        cells = frame[name]
        empty = (cells == "" if cells.dtype == "str" else cells.isna()).to_numpy(bool)
        bare |= empty & (empty.mean() < 0.4)
        if cells.dtype == "str":
            found = matches(cells, f".*(?:{_LABEL}).*")
            if 0 < found.mean() < 0.4 or (found.any() and kind_of(cells) != TEXT):
                labelled |= found
                strongly |= found & matches(cells, f".*(?:{_STRONG_LABEL}).*")
    return labelled, strongly, bare


def _half_step(value: float) -> float:
    """Half of the last decimal place that a value shows."""
    return 0.5 * next((10.0**-places for places in range(9) if round(value, places) == value), 1e-8 * abs(value))


def _is_sum(value: float, parts: Floats, step: float) -> bool:
    """`step` allows for parts that were rounded after they were added."""
    slack = 1e-9 * value + (0 if step >= 0.5 else min(step * np.sqrt(parts.size), 1e-4 * value))
    return parts.size >= 2 and value > parts.max() and abs(parts.sum() - value) <= slack


def _is_mean(value: float, parts: Floats, set_apart: bool, step: float) -> bool:
    if parts.size < 2 or abs(parts.mean() - value) > (slack := _half_step(value)):
        return False
    return set_apart or (parts.size >= 5 and slack < step and slack < _CHANCE * parts.std())


def _is_other_statistic(value: float, parts: Floats) -> bool:
    if parts.size < 5:
        return False
    statistics = np.array([np.median(parts), parts.std(ddof=1), parts.std(), parts.min(), parts.max(), parts.size])
    return bool((np.abs(statistics - value) <= _half_step(value)).any())


def _find_summaries(table: Table, column: str, values: Floats) -> tuple[Flags, Flags]:
    """The summary rows, and the rows that are labelled as totals but add up to nothing."""
    frame, present = table.frame, np.isfinite(values) & (np.abs(values) < 1e100)
    found = np.zeros(len(frame), bool)
    if (rows := np.flatnonzero(present)).size < 4:
        return found, found
    labelled, strongly, bare = _set_apart(frame, column)
    step = float(np.median([_half_step(value) for value in values[rows[:50]].tolist()]))

    def data(start: int, stop: int) -> Floats:
        return values[start:stop][present[start:stop] & ~found[start:stop]]

    candidates = np.flatnonzero((labelled | bare) & present)[:_MOST_CANDIDATES]
    for marked in (labelled, bare & ~labelled):  # Subtotals, each of the rows since the last.
        start, trial = 0, candidates[marked[candidates]]
        for row in trial.tolist():
            parts, value = data(start, row), float(values[row])
            alone = strongly[row] and parts.size == 1 and parts[0] == value
            if _is_sum(value, parts, step) or alone or (labelled[row] and _is_mean(value, parts, parts.size > 2, step)):
                found[row] = True
            elif labelled[row] and row == start and row:  # A mean right under its subtotal.
                earlier = np.flatnonzero(found[: row - 1])
                found[row] = _is_mean(value, data(earlier[-1] if earlier.size else 0, row), True, step)
            if found[row] or strongly[row] or marked is not labelled:
                start = row + 1
        if 2 * found[trial].sum() < trial.size:  # A few matches among many such rows are chance.
            found[trial[~strongly[trial]]] = False

    gap = np.isin(frame.index.to_numpy() - 1, list(table.skipped))
    tail = rows[-_TAIL:].tolist()
    for row in tail:
        # Only the table's last rows sum it all up, so whatever follows one must be a summary too.
        parts, trial = data(0, row), found.copy()
        for later in (each for each in tail if each >= row):
            value, apart = float(values[later]), bool(labelled[later] or bare[later] or gap[later] or later > row)
            trial[later] |= (
                (_is_sum(value, parts, step) and (apart or parts.size >= 5))
                or _is_mean(value, parts, apart and parts.size >= 5, step)
                or ((labelled[later] or later > row) and _is_other_statistic(value, parts))
            )
            if not trial[later]:
                break
        else:
            found = trial
            break
    first = rows[0]
    if labelled[first] or bare[first]:
        found[first] |= _is_sum(float(values[first]), data(first + 1, len(frame)), step)
    return found, strongly & present & ~found & (values > np.percentile(values[present], 75))


def _without(table: Table, name: str, times: str | None, choices: Choices) -> Table:
    """`times` is the column of durations, if `name` is of their counts."""
    found, suspect = _find_summaries(table, name, look(table, name).whole(choices))
    if times and found.any():  # A row with a time of its own is data, even if its count is the sum of the others.
        found &= np.isnan(look(table, times).whole(choices))
    if suspect.any():
        rows = listed_rows(table.frame.index[suspect].tolist())
        table = table.changed(Remark(f"Used as data, though labelled like a total: {rows}. If so, remove it."))
    if not found.any():
        return table
    keep = offer("they are data", "Keep the summary rows", keep_summaries=True)
    said = Remark("Rows that equal a sum or mean of other rows are left out.", (keep,), NOTE)
    return table.without(found, "a summary row").changed(said)


def without_totals(table: Table, choices: Choices) -> Table:
    name = choices.count or str(choices.column)
    paired = choices.any_of("start", "upper") and not choices.count
    if choices.keep_summaries or choices.gaps or paired or look(table, name).kind == DATES:
        return table
    times = choices.count and choices.column
    return table.once(("totals", name, times, choices.decimal), lambda: _without(table, name, times, choices))
