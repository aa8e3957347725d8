"""The pictures behind a conclusion: a pattern along the rows, and outlying rows."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mixtests.arrays import Floats, Integers
from mixtests.conclusion.evidence.order import RUNS, Order, Pattern
from mixtests.data.sample import Sample
from mixtests.figures.sample import HEIGHT, duration_title
from mixtests.figures.style import GREY, ORANGE, RED, axis, dots, faint, figure, line, rule

_MOST_DOTS = 2_000


def along_the_rows(
    sample: Sample, order: Order, pattern: Pattern, level: tuple[str, Floats] | None, unit: str
) -> go.Figure:
    """Each row's duration, with the fitted level between the steps or along a trend, or else a running one."""
    times, ended = sample.middles[order.sequence], sample.events[order.sequence]
    times = np.maximum(times, times[times > 0].min() / 2)  # A zero has no place on this scale.
    places = sample.rows[order.sequence] if order.dates is None else order.dates.to_numpy()
    shown = (
        np.arange(times.size)[: _MOST_DOTS // 4]
        if pattern.name == RUNS
        else np.arange(times.size)[:: 1 + times.size // _MOST_DOTS]
    )
    traces = [
        dots(places[rows], times[rows], name, faint(GREY, 0.7), 5, symbol)
        for name, symbol, rows in (
            ("Ended", "circle", shown[ended[shown]]),
            ("Still running", "triangle-up-open", shown[~ended[shown]]),
        )
        if rows.size
    ]
    if level is None:
        window = 7 if pattern.name == RUNS else max(times.size // 10, 7)
        middle = np.exp(
            pd.Series(np.log(times)).rolling(window, min_periods=window // 2, center=True).mean().to_numpy()
        )
        traces.append(line(places[shown], middle[shown], "Running geometric mean", ORANGE))
    else:
        corners = np.repeat([0, *pattern.cuts, times.size - 1], 2)[1:-1]
        traces.append(line(places[corners], level[1].repeat(2 if pattern.cuts else 1), f"Fitted {level[0]}", ORANGE))
    cuts = [rule("x", places[cut].item() if order.dates is None else str(places[cut])) for cut in pattern.cuts]
    up = axis(duration_title(unit), (times.min() / 1.5, times.max() * 1.5), log=True)
    return figure(traces, axis("Row" if order.dates is None else "Date"), up, HEIGHT, shapes=cuts)


def marked_rows(sample: Sample, positions: Integers, unit: str) -> go.Figure:
    times = sample.middles
    times = np.maximum(times, times[times > 0].min() / 2)  # A zero has no place on this scale.
    others = np.setdiff1d(np.linspace(0, times.size - 1, min(times.size, _MOST_DOTS)).astype(int), positions)
    positions = positions[:: 1 + positions.size // _MOST_DOTS]
    labels = {
        "text": [f"row {row:,}" * (positions.size < 6) for row in sample.rows[positions]],
        "textposition": "top center",
    }
    traces = [
        dots(sample.rows[others], times[others], "The others", GREY),
        dots(
            sample.rows[positions],
            times[positions],
            "Set apart",
            RED,
            12 if positions.size < 6 else 6,
            "diamond",
            **labels,
        )
        | {"mode": "markers+text", "cliponaxis": False},
    ]
    span = times.max() / times.min()
    return figure(
        traces, axis("Row"), axis(duration_title(unit), (times.min() / 1.5, times.max() * span**0.15), True), HEIGHT
    )
