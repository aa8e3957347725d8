"""One look for every figure. The colours keep their contrast on light and on dark backgrounds."""

import math
import zlib
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from mixtests.studies.names import ENVELOPE, name_of

# After Okabe & Ito's palette for colour-blind readers. Dash and marker repeat what colour says.
BLUE, ORANGE, GREEN, RED, PINK = "#2b7fd1", "#d99100", "#009e73", "#d55e00", "#cc79a7"
SKY, VIOLET, GREY = "#45a9dd", "#8a6fd8", "#858b94"
PALETTE = (BLUE, ORANGE, GREEN, RED, PINK, VIOLET, SKY, GREY)
HEIGHT = 380

Trace = dict[str, Any]


class Look(NamedTuple):
    colour: str
    dash: str
    marker: str


DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_MARKERS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "x", "cross")
# key: (colour, dash, marker) as positions in the lists above. Tests often seen together differ in colour.
_LOOKS = {
    "omnibus": (5, 0, 0),
    "ad-ds": (2, 0, 1),
    "ks-ds": (2, 3, 5),
    "ds": (3, 1, 3),
    "ad": (6, 2, 4),
    "ks": (7, 1, 2),
    "tiku": (7, 2, 6),
    "moment-lr": (4, 2, 5),
    "lr": (0, 0, 2),
    "lr-minmax": (3, 3, 1),
    "lr-multistart": (2, 2, 3),
    "mlrt": (1, 4, 6),
    "em-test": (1, 2, 0),
    "frailty": (3, 4, 2),
    "d": (7, 0, 0),
    "w1d": (0, 1, 1),
    "w2d": (5, 2, 2),
    "pen-d": (6, 4, 5),
    "elrh": (4, 3, 0),
    "elr2": (4, 0, 3),
    "elr3": (4, 1, 1),
    "weibull-mlrt": (1, 0, 2),
    "weibull-lr": (0, 3, 3),
    "weibull-omnibus": (3, 2, 3),
    "weibull-d": (7, 4, 1),
    "weibull-w1d": (0, 2, 5),
    "weibull-w2d": (5, 1, 4),
    "weibull-wgd": (6, 0, 6),
    ENVELOPE: (7, 3, 0),
}


def look(key: str) -> Look:
    """A test's look, the same everywhere. One not listed gets a look of its own from its key."""
    code = zlib.crc32(key.encode())
    colour, dash, marker = _LOOKS.get(key, (code % 8, 1 + code // 8 % 4, code // 32 % 7))
    return Look(PALETTE[colour], DASHES[dash], _MARKERS[marker])


def faint(colour: str, opacity: float = 0.16) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def line(x: ArrayLike, y: ArrayLike, name: str, colour: str, dash: str = "solid", **more: Any) -> Trace:
    style = {"color": colour, "dash": dash, "width": 2.6}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": np.asarray(x),
        "y": np.asarray(y),
        "name": name,
        "line": style,
    } | more


def dots(
    x: ArrayLike, y: ArrayLike, name: str, colour: str, size: float = 5, symbol: str = "circle", **more: Any
) -> Trace:
    style = {"color": colour, "size": size, "symbol": symbol}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": np.asarray(x),
        "y": np.asarray(y),
        "name": name,
        "marker": style,
    } | more


def curve_of(key: str, x: ArrayLike, y: ArrayLike, **more: Any) -> Trace:
    colour, dash, marker = look(key)
    return (
        line(
            x,
            y,
            name_of(key),
            colour,
            dash,
            mode="lines" if key == ENVELOPE else "lines+markers",
            marker={"symbol": marker, "size": 6},
            legendgroup=key,
        )
        | more
    )


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, **more: Any) -> Trace:
    return {
        "type": "scatter",
        "mode": "none",
        "x": np.concatenate([np.asarray(x), np.asarray(x)[::-1]]),
        "y": np.concatenate([np.asarray(high), np.asarray(low)[::-1]]),
        "fill": "toself",
        "fillcolor": faint(colour),
        "hoverinfo": "skip",
        "showlegend": False,
    } | more


def rule(
    axis: str, at: float | str, text: str = "", colour: str = GREY, dash: str = "dot", place: str = "end"
) -> dict[str, Any]:
    """A line across the whole plot, at a value of the "x" or the "y" axis."""
    across = "y" if axis == "x" else "x"
    anchors = {"xanchor": "left", "yanchor": "top"} if axis == "x" else {"xanchor": "right", "yanchor": "bottom"}
    if place == "start":
        anchors = {"xanchor": "left", "yanchor": "bottom"}
    elif place == "middle":
        anchors = {"xanchor": "left", "yanchor": "middle"}
    return {
        "type": "line",
        f"{axis}0": at,
        f"{axis}1": at,
        f"{across}ref": "paper",
        f"{across}0": 0,
        f"{across}1": 1,
        "line": {"color": colour, "dash": dash, "width": 1.6},
        "label": {
            "text": text,
            "textposition": place,
            "textangle": 0,
            "font": {"color": colour, "size": 13},
            **anchors,
        },
    }


def axis(title: str, limits: tuple[float, float] | None = None, log: bool = False, **more: Any) -> dict[str, Any]:
    settings: dict[str, Any] = {
        "title": {"text": title, "standoff": 14},
        "automargin": True,
        "zeroline": False,
    }
    if limits is not None:
        settings["range"] = [math.log10(limit) for limit in limits] if log else list(limits)
    if log:
        settings |= {"type": "log", "exponentformat": "power", "minexponent": 5}
        if limits is not None:
            settings |= _log_ticks(*limits)
    return settings | more


def _log_ticks(low: float, high: float) -> dict[str, Any]:
    """Plotly would label 20 as a small 2."""
    decades = math.log10(high / low)
    if not 0.6 < decades < 7:
        return {}
    steps = (1, 2, 3, 5, 7) if decades < 1.3 else (1, 2, 5) if decades < 3.2 else (1,)
    values = [
        step * 10.0**power
        for power in range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        for step in steps
    ]
    return {"tickvals": values, "ticktext": [f"{value:,.6g}" for value in values]}


def figure(
    traces: list[Trace],
    xaxis: dict[str, Any],
    yaxis: dict[str, Any],
    height: int = HEIGHT,
    frames: list[Any] | None = None,
    **layout: Any,
) -> go.Figure:
    usual = {
        "xaxis": xaxis,
        "yaxis": yaxis,
        "height": height,
        "margin": {"l": 10, "r": 14, "t": 34, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "font": {"size": 13}},
        "font": {"size": 14},
    }
    # Validation takes longer than the simulation behind a live figure. The tests validate every figure.
    return go.Figure({"data": traces, "layout": usual | layout, "frames": frames or []}, _validate=False)
