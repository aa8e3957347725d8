"""A lineup's panels as one figure."""

import numpy as np
import plotly.graph_objects as go

from mixtests.arrays import Floats
from mixtests.diagnosis.curves import thinned
from mixtests.figures.style import BLUE, GREY, ORANGE, RED, faint, figure, line
from mixtests.teaching.lineup import PANELS, Curve, Lineup

HEIGHT, _COLUMNS = 620, 4
_MOST_POINTS, _INSET = 150, 0.07


def _corner(position: int) -> tuple[int, int]:
    return position % _COLUMNS, -1 - position // _COLUMNS


def _in_tile(values: Floats, everything: Floats) -> Floats:
    return _INSET + (1 - 2 * _INSET) * (values - everything.min()) / (np.ptp(everything) or 1)


def _joined(pieces: list[Curve]) -> Curve:
    """One line through the tiles, broken between them. Twenty pairs of axes would take a browser seconds to draw."""
    placed = [
        [np.append(values + at, np.nan) for values, at in zip(piece, _corner(i), strict=True)]
        for i, piece in enumerate(pieces)
    ]
    x, y = np.concatenate(placed, axis=1).astype("float32")
    return x, y


def panels(lineup: Lineup, picked: int | None = None) -> go.Figure:
    """All share their scales. Nothing marks the real panel until one is `picked`."""
    shown = [(x[keep], y[keep]) for x, y in lineup.panels for keep in [thinned(x.size, _MOST_POINTS)]]
    if lineup.plot.bars:
        shown = [(np.r_[x[0], x, x[-1], x[0]], np.r_[0, y, 0, 0]) for x, y in shown]
    across, up = np.concatenate(shown, axis=1)
    at = np.linspace(across.min(), across.max(), 60)
    expected = lineup.plot.expected(at)
    expected = np.where((expected >= up.min()) & (expected <= up.max()), expected, np.nan)
    samples = _joined([(_in_tile(x, across), _in_tile(y, up)) for x, y in shown])
    guides = _joined([(_in_tile(at, across), _in_tile(expected, up))] * PANELS)
    fill = {"fill": "toself", "fillcolor": faint(ORANGE, 0.3)} if lineup.plot.bars else {}
    traces = [
        line(*guides, "One population", BLUE) | {"line": {"color": BLUE, "width": 1.2, "dash": "dot"}},
        line(*samples, "Sample", ORANGE) | {"line": {"color": ORANGE, "width": 1.8}} | fill,
    ]
    marks = {} if picked is None else {picked: (GREY, ": picked"), lineup.real: (RED, ": real")}
    shapes = []
    for position in range(PANELS):
        (x, y), (colour, words) = _corner(position), marks.get(position + 1, (faint(GREY, 0.45), ""))
        label = {"text": f"<b>{position + 1}</b>{words}", "textposition": "top center", "font": {"size": 13}}
        box = {"x0": x + 0.02, "x1": x + 0.98, "y0": y + 0.02, "y1": y + 0.98}
        shapes.append({"type": "rect", **box, "line": {"color": colour, "width": 3 if words else 1}, "label": label})
    hidden = {"visible": False, "fixedrange": True}
    return figure(
        traces,
        hidden | {"range": [0, _COLUMNS]},
        hidden | {"range": [-PANELS // _COLUMNS, 0]},
        HEIGHT,
        shapes=shapes,
        hovermode=False,
        margin={"l": 0, "r": 0, "t": 28, "b": 18},
    )
