"""The likelihood surface in relief, the EM's climbs, and which start leads where."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from mixtests.figures.style import GREY, PALETTE, Look, axis, dots, faint, figure, line
from mixtests.procedures.climbing.em import EMRun
from mixtests.procedures.climbing.surface import Basins, Surface

HEIGHT = 470
_MOST_MAXIMA = 7
SCALE = [(0.0, "#27324d"), (0.3, "#56688c"), (0.55, "#c3c9d2"), (0.8, "#f4dc82"), (1.0, "#fffbe0")]
TITLES = ("Mean of the fast component (θ₁)", "Mean of the slow component (θ₂)")


class Path(NamedTuple):
    run: EMRun
    look: Look


Paths = Mapping[str, Path]


def _axes(grid: Surface | Basins, log: bool) -> tuple[dict[str, Any], dict[str, Any]]:
    first, second = (
        axis(title, (means[0], means[-1]), log, showgrid=False)
        for title, means in zip(TITLES, (grid.means1, grid.means2), strict=True)
    )
    return first, second


def levels(surface: Surface) -> tuple[float, float]:
    """The top of the surface and as much below it as tells a story. The rest falls away steeply."""
    top = float(surface.statistic.max())
    return (-max(0.8 * top, 1.5) if top >= 0 else top - 10), top + 1e-6


def telling_steps(last: int, count: int) -> np.ndarray:
    """Every early iteration, then ever fewer: the EM does most of its moving at first."""
    return np.unique(
        np.concatenate([np.arange(min(last, 12) + 1), np.geomspace(1, max(last, 1), count).round()])
        .astype(int)
        .clip(0, last)
    )


def relief(surface: Surface, paths: Paths, log: bool) -> go.Figure:
    low, high = levels(surface)
    ground = {
        "type": "surface",
        "x": surface.means1,
        "y": surface.means2,
        "z": np.maximum(surface.statistic, low).astype("float32"),
    }
    traces = [ground | {"colorscale": SCALE, "showscale": False}]
    for name, (run, look) in paths.items():
        walked = run.path.iloc[telling_steps(run.iterations, 25)]
        route = {
            "x": walked["mean1"].to_numpy(),
            "y": walked["mean2"].to_numpy(),
            "z": np.maximum(walked["statistic"].to_numpy(), low) + (high - low) / 60,
        }
        traces.append(
            {
                "type": "scatter3d",
                "name": name,
                "line": {"color": look.colour, "width": 6},
                "marker": {"size": 3},
                **route,
            }
        )
    flat = [{key: value for key, value in each.items() if key != "automargin"} for each in _axes(surface, log)]
    scene = {
        "xaxis": flat[0] | {"title": {"text": "θ₁"}},
        "yaxis": flat[1] | {"title": {"text": "θ₂"}},
        "zaxis": {"title": {"text": "2·log LR"}, "range": [low, high + (high - low) / 20]},
        "aspectratio": {"x": 1.5, "y": 1.1, "z": 0.7},
        "camera": {"eye": {"x": -0.5, "y": -1.9, "z": 0.9}, "center": {"x": 0, "y": 0, "z": -0.15}},
    }
    return figure(traces, {}, {}, HEIGHT, scene=scene)


def climbs(paths: Paths) -> go.Figure:
    traces = []
    for name, (run, look) in paths.items():
        steps = telling_steps(run.iterations, 120)
        traces.append(line(steps + 1, run.path["statistic"].iloc[steps], name, look.colour, look.dash))
    top, longest = (
        max(path.run.statistic for path in paths.values()),
        max(path.run.iterations for path in paths.values()),
    )
    height = max(top, 1)
    return figure(
        traces,
        axis("Iteration, from 1 at the start", (1, longest + 2), log=True),
        axis("2·log LR", (-1.5 * height, top + height / 5)),
        HEIGHT,
    )


def basins(result: Basins, log: bool) -> go.Figure:
    shown = min(len(result.maxima), _MOST_MAXIMA + 1)
    colours = [
        GREY if height == 0 or i == _MOST_MAXIMA else PALETTE[(i + 1) % 7]
        for i, height in enumerate(result.maxima[:shown, 2])
    ]
    scale = [[(i + side) / shown, faint(colour, 0.45)] for i, colour in enumerate(colours) for side in (0, 1)]
    regions = {
        "type": "heatmap",
        "x": result.means1,
        "y": result.means2,
        "z": np.minimum(result.reached, shown - 1),
        "zmin": -0.5,
        "zmax": shown - 0.5,
        "colorscale": scale,
        "showscale": False,
        "customdata": result.maxima[result.reached, 2],
        "hovertemplate": "From θ₁ = %{x:.3g}, θ₂ = %{y:.3g}<br>to 2·log LR = %{customdata:.2f}<extra></extra>",
    }
    tops = [
        dots([mean1], [mean2], "One population" if height == 0 else f"Maximum {height:.2f}", colour, 17, "star")
        for (mean1, mean2, height), colour in zip(result.maxima[:_MOST_MAXIMA], colours, strict=False)
    ]
    return figure([regions, *tops], *_axes(result, log), HEIGHT, showlegend=True)
