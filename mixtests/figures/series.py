"""Many series, each in a small picture."""

import html
import math
from collections.abc import Collection, Mapping
from typing import Any

import plotly.graph_objects as go

from mixtests.analysis.series import Sketch
from mixtests.figures.style import BLUE, GREY, ORANGE, dots, faint, figure, line
from mixtests.words import format_number

_ACROSS, _ROW_HEIGHT, _LONGEST_NAME = 4, 135, 22


def side_by_side(sketches: Mapping[str, Sketch], marked: Collection[str]) -> go.Figure:
    """Three traces a series, in their order."""
    rows = max(math.ceil(len(sketches) / _ACROSS), 1)
    traces, axes, titles = [], dict[str, Any](), []
    for number, (label, sketch) in enumerate(sketches.items()):
        row, column = divmod(number, _ACROSS)
        key = str(number + 1) if number else ""
        place: dict[str, Any] = {"xaxis": f"x{key}", "yaxis": f"y{key}", "showlegend": False}
        name = html.escape(label[:_LONGEST_NAME], quote=False).replace("$", "&#36;")
        traces += [
            line(sketch.times, sketch.baseline, "", GREY, "dot", hoverinfo="skip", **place),
            line(sketch.times, sketch.fitted, "", ORANGE if label in marked else BLUE, hoverinfo="skip", **place),
            dots(sketch.times, sketch.own, name, faint(GREY, 0.8), hoverinfo="name", **place),
        ]
        left, top = column / _ACROSS, 1 - row / rows
        ends = [float(f"{time:.2g}") for time in sketch.times[sketch.times > 0][[0, -1]]]
        ticks = {"tickvals": ends, "ticktext": list(map(format_number, ends)), "tickfont": {"size": 11}}
        limits = [math.log10(ends[0] / 2), math.log10(ends[1] * 2)]
        bare = {"showgrid": False, "zeroline": False, "fixedrange": True}
        axes[f"xaxis{key}"] = bare | ticks | {"type": "log", "range": limits, "anchor": f"y{key}"}
        axes[f"xaxis{key}"]["domain"] = [left, left + 0.92 / _ACROSS]
        axes[f"yaxis{key}"] = bare | {"range": [0, 1.05], "showticklabels": False, "anchor": f"x{key}"}
        axes[f"yaxis{key}"]["domain"] = [top - 0.8 / rows, top - 0.14 / rows]
        corner = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "top", "showarrow": False}
        titles.append(corner | {"x": left, "y": top, "text": f"<b>{name}</b>"})
    first = axes.pop("xaxis", {}), axes.pop("yaxis", {})
    return figure(traces, *first, rows * _ROW_HEIGHT + 44, annotations=titles, **axes)
