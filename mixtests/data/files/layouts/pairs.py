"""A log with one row when each spell starts, and another when it stops."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats, Integers
from mixtests.data.files import names
from mixtests.data.files.cells.values import TEXT
from mixtests.data.files.choices import Choices
from mixtests.data.files.layouts.layout import CERTAIN, LIKELY, POSSIBLE, Layout
from mixtests.data.files.previews import Column, considered, mentioned, unit_of
from mixtests.data.files.remarks import NOTE, Remark
from mixtests.data.files.table import Table, unique_names

_STARTS, _STOPS = names.STARTS | {"on", "open", "enter", "onset"}, names.ENDS | {"off", "close", "stopped", "offset"}
_FEWEST_PAIRS, _FEWEST_UNNAMED, _MOST_COLUMNS = 5, 10, 12


def _paired(times: Floats, opens: Flags, closes: Flags, keys: Integers) -> tuple[Integers, Integers]:
    """The rows that start a spell, and for each the next row of its key, if that stops it."""
    rows = np.flatnonzero((opens | closes) & np.isfinite(times))
    newest_first = (np.diff(times[rows]) <= 0).all()
    rows = rows[np.lexsort((-rows if newest_first else rows, times[rows], keys[rows]))]
    meet = opens[rows[:-1]] & closes[rows[1:]] & (np.diff(keys[rows]) == 0)
    return rows[:-1][meet], rows[1:][meet]


def _keys(frame: pd.DataFrame, key: list[Column]) -> Integers:
    if not key:
        return np.zeros(len(frame), int)
    return frame.groupby([each.name for each in key], dropna=False, sort=False).ngroup().to_numpy()


def _markers(columns: list[Column]) -> Iterator[tuple[Column, str, str, bool]]:
    """Each column that may mark the rows, its values for a start and a stop, and whether their words say so."""
    for each in (each for each in columns if 2 <= each.variety <= 5):
        counts = each.head.astype("str").value_counts(sort=False)
        starts, stops = ([cell for cell in counts.index if names.Name(cell).has(known)] for known in (_STARTS, _STOPS))
        named = len(starts) == len(stops) == 1 and starts != stops
        if named or len(counts) == 2:
            start, stop = (*starts, *stops) if named else counts.index
            fewer, more = sorted(counts[[start, stop]])
            if fewer >= max(_FEWEST_PAIRS if named else _FEWEST_UNNAMED, (0.5 if named else 0.9) * more):
                yield each, start, stop, named


def _joined(table: Table, choices: Choices, marker: Column, time: Column, key: list[Column], *marks: str) -> Table:
    opens, closes = ((marker.cells.astype("str") == mark).to_numpy() for mark in marks)
    starts, stops = _paired(time.whole(choices), opens, closes, _keys(table.frame, key))
    # The stop's row may say how the spell ended. A start with no stop keeps an empty end.
    row_of = np.arange(opens.size)
    row_of[starts] = stops
    frame = table.frame.iloc[row_of].set_axis(table.frame.index).drop(columns=marker.name)
    start = unique_names([*table.columns, f"{time.name} at {marks[0]}"])[-1]
    ends = frame[time.name].mask(row_of == np.arange(opens.size), "" if time.cells.dtype == "str" else None)
    frame = frame.assign(**{time.name: ends, start: time.cells})
    unused = ~opens
    unused[stops] = False
    within = f" of the same {' and '.join(map(repr, key))}" if key else ""
    return table.without(unused, f"no {marks[0]}, nor the {marks[1]} of one").changed(
        Remark(f"Each {marks[0]} in {marker} is paired with the next {marks[1]}{within}.", level=NOTE),
        frame=frame[opens],
        units=dict.fromkeys((time.name, start), unit_of(table, time.name)),
        declared={"column": time.name, "start": start},
    )


def _fit(table: Table, choices: Choices, marker: Column, start: str, stop: str, named: bool) -> Layout | None:
    others = considered(table, [marker.name, *choices.unused])[:_MOST_COLUMNS]
    times = [each for each in others if each.kind != TEXT and not (each.of_ids or each.counts_rows)]
    times = [each for each in times if each.distinct.size > len(each.head) / 3]
    if not times:
        return None
    time = max(times, key=lambda each: (each.holds_dates or bool(each.moments), (np.diff(each.finite) >= 0).mean()))
    labels = [each for each in others if each is not time and 1 < each.variety <= 0.7 * len(each.head)]
    opens, closes = ((marker.head.astype("str") == mark).to_numpy() for mark in (start, stop))
    head = table.frame.iloc[: opens.size]
    # Of keys that pair equally many rows, the finer is the safer: spells of different keys may overlap.
    keys = [[each for each in labels if each.kind == TEXT], *([each] for each in labels), []]
    paired = [_paired(time.numbers, opens, closes, _keys(head, key)) for key in keys]
    best = int(np.argmax([starts.size for starts, _ in paired]))
    starts, stops = paired[best]
    shown = named or (abs(stops - starts) == 1).all() or (keys[best] and (time.holds_dates or time.moments))
    if starts.size < (0.9 if named else 0.98) * closes.sum() or not shown:
        return None
    # Open and closed tickets, each with its duration, also alternate now and then: but not all, and not in the file.
    in_order = abs(np.sign(stops - starts).sum()) == starts.size >= 0.8 * opens.sum()
    if not in_order and starts.size < 2 * _FEWEST_UNNAMED:
        return None
    plain = named and (opens | closes).mean() >= 0.8 and not any(each.timed for each in times if each is not time)
    return Layout(
        f"Each {start!r} in {marker} is followed by {stop!r}",
        "the start and the stop of one spell",
        CERTAIN if plain and not choices.gaps else POSSIBLE if marker.name in mentioned(table, choices) else LIKELY,
        [marker.name],
        lambda: _joined(table, choices, marker, time, keys[best], start, stop),
        doubtful=False,
    )


def pairs(table: Table, choices: Choices) -> Layout | None:
    fits = (_fit(table, choices, *each) for each in _markers(considered(table, choices.unused)[:_MOST_COLUMNS]))
    return next(filter(None, fits), None)
