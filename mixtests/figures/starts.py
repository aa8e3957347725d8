"""Several EM algorithms on the same exponential samples."""

from string import ascii_uppercase

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mixtests.diagnosis.curves import thinned
from mixtests.figures.style import GREY, RED, axis, dots, faint, figure, line, look, rule
from mixtests.studies.names import start_of

_MOST_DOTS, _MOST_NAMED = 1_500, 2
HEIGHT = 340


def tails(statistics: pd.DataFrame, alpha: float) -> go.Figure:
    """Each null distribution as the share of samples beyond a value, which is the size of a test that cuts there."""
    keep = thinned(len(statistics), 240)
    beyond = 1 - keep / len(statistics)
    traces = [line(np.sort(statistics[key])[keep], beyond, start_of(key), *look(key)[:2]) for key in statistics]
    share = axis("Share of samples above", (0.004, 1.05), log=True)
    return figure(
        traces,
        axis("2·log LR", (-0.3, 11)),
        share,
        HEIGHT,
        shapes=[rule("y", alpha, f"α = {alpha:g}")],
        showlegend=True,
    )


def pairs(statistics: pd.DataFrame, first: str, second: str) -> go.Figure:
    shown, limits = statistics.head(_MOST_DOTS), (-0.6, 12)
    traces = [
        line(limits, limits, "", GREY, "dot", hoverinfo="skip"),
        dots(shown[first], shown[second], "", faint(look(second).colour, 0.55), 5),
    ]
    return figure(traces, axis(start_of(first), limits), axis(start_of(second), limits), HEIGHT, showlegend=False)


def real_sizes(sizes: pd.DataFrame, alpha: float) -> go.Figure:
    """The columns are the rows again, and then perhaps a published table. Many go by the rows' letters."""
    down, across = ([start_of(name).replace(", ", ",<br>") for name in each] for each in (sizes.index, sizes.columns))
    if len(down) > _MOST_NAMED:
        letters = list(ascii_uppercase[: len(down)])
        across[: len(down)] = letters
        down = [f"{name} <b>{letter}</b>" for name, letter in zip(down, letters, strict=True)]
    cells = {
        "type": "heatmap",
        "x": [name.replace(" et al. ", "<br>et al.<br>") for name in across],
        "y": down,
        "z": sizes.to_numpy(),
        "zmin": 0,
        "zmax": 3 * alpha,
        "colorscale": [[0, "#8fbbe6"], [1 / 3, "#f2f2f2"], [1, RED]],
        "showscale": False,
        "texttemplate": "%{z:.1%}",
        "hovertemplate": "%{z:.1%}<extra></extra>",
        "xgap": 3,
        "ygap": 3,
    }
    return figure(
        [cells],
        axis("Critical value taken from", tickangle=0),
        axis("Algorithm run", autorange="reversed", showgrid=False),
        HEIGHT,
    )
