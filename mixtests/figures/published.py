"""Recomputed values against published ones."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mixtests.figures.style import BLUE, GREY, RED, axis, band, dots, figure, line

_EDGE = 10


def differences(cells: pd.DataFrame, agreement: float) -> go.Figure:
    """Each cell's difference in standard errors. Those beyond the plot are drawn at its edge."""
    place, far = np.arange(1, len(cells) + 1), (cells["z"].abs() > agreement).to_numpy()
    texts = np.array(
        [
            f"{c.row}, {c.column}<br>published {c.published:.4g}, recomputed {c.recomputed:.4g}<br>"
            f"{c.z:+.1f} standard errors"
            for c in cells.itertuples()
        ]
    )
    traces = [band([0, len(cells) + 1], [-agreement] * 2, [agreement] * 2, BLUE)]
    for name, which, colour, symbol in (("Reproduces", ~far, BLUE, "circle"), ("Does not", far, RED, "x")):
        traces.append(
            dots(
                place[which],
                cells["z"].clip(-_EDGE, _EDGE)[which],
                name,
                colour,
                7,
                symbol,
                text=texts[which].tolist(),
                hoverinfo="text",
            )
        )
    return figure(
        traces,
        axis("Cell", (0, len(cells) + 1)),
        axis("Difference in standard errors", (-_EDGE - 1, _EDGE + 1)),
        270,
        showlegend=True,
    )


def by_shape(quantiles: pd.DataFrame) -> go.Figure:
    looks = zip(quantiles, (RED, BLUE, GREY), ("dot", "solid", "dash"), strict=True)
    traces = [
        line(quantiles.index, quantiles[name], name, colour, dash, mode="lines+markers") for name, colour, dash in looks
    ]
    return figure(
        traces, axis("True Weibull shape (γ)"), axis("Critical value", rangemode="tozero", exponentformat="none")
    )
