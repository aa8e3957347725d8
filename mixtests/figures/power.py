"""Power as curves, rankings and maps."""

import html
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from mixtests.arrays import Floats
from mixtests.errors import InputError
from mixtests.figures.style import (
    DASHES,
    GREEN,
    GREY,
    HEIGHT,
    ORANGE,
    RED,
    Trace,
    axis,
    band,
    curve_of,
    dots,
    faint,
    figure,
    look,
    rule,
)
from mixtests.studies.names import ENVELOPE, name_of

SHARE_TITLE, RATIO_TITLE, SIZE_TITLE = "Share of the slow group (ε)", "Ratio of the means (v)", "Sample size (n)"
MAP_SHARES = (0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97)
MAP_MODES = {
    "winner": "Which test wins",
    "power": "One test's power",
    "difference": "Difference of two",
    "shortfall": "Shortfall from the best possible",
}
_MOST_DOTS = 1_200
_SHARE_AXIS = axis("Power", (-0.01, 1.02), tickformat=".0%")


def curves(
    table: pd.DataFrame,
    at: ArrayLike,
    title: str,
    alpha: float,
    log: bool = False,
    current: float | None = None,
    height: int = HEIGHT,
    measure: str = "Power",
    more_rules: Sequence[dict[str, Any]] = (),
    named: Callable[[str], str] = name_of,
) -> go.Figure:
    """`table` is a power table whose `alternative` is a position in `at`."""
    positions = np.asarray(at, float)
    bands, lines = [], []
    for key, rows in table.groupby("test", sort=False):
        x = positions[rows["alternative"]]
        top = np.ones_like(x) if key == ENVELOPE else rows["high"]  # What no test can reach is shaded.
        bands.append(band(x, rows["low"], top, look(key).colour, legendgroup=key))
        lines.append(curve_of(key, x, rows["power"], name=named(key), hovertemplate="%{y:.1%}"))
    shapes = [rule("y", alpha, f"α = {alpha:g}"), *more_rules]
    if current is not None:
        shapes.append(rule("x", current, colour=GREY, dash="solid"))
    low, high = positions.min(), positions.max()
    limits = (low / 1.03, high * 1.03) if log else (low - (high - low) / 80, high + (high - low) / 80)
    share = axis(measure, (-0.01, 1.02), tickformat=".0%")
    return figure(
        bands + lines,
        axis(title, limits, log),
        share,
        height,
        shapes=shapes,
        hovermode="x unified",
        showlegend=True,
    )


def _by_alternative(table: pd.DataFrame, labels: Mapping[int, str], alpha: float | None) -> go.Figure:
    bars = [
        {
            "type": "bar",
            "name": name_of(key),
            "x": rows["alternative"].to_numpy(),
            "y": rows["power"].to_numpy(),
            "error_y": {
                "array": (rows["high"] - rows["power"]).to_numpy(),
                "arrayminus": (rows["power"] - rows["low"]).to_numpy(),
            },
            "marker": {"color": look(key).colour},
        }
        for key, rows in table.groupby("test", sort=False)
    ]
    title = f"Alternative, at n = {table['n'].iloc[0]:,}"
    across = axis(title, tickvals=list(labels), ticktext=list(labels.values()))
    return figure(bars, across, _SHARE_AXIS, shapes=_level(alpha), showlegend=True)


def _by_size(table: pd.DataFrame, labels: Mapping[int, str], alpha: float | None) -> go.Figure:
    """With several alternatives, colour tells the test and dash the alternative."""
    bands, lines = [], []
    for (key, position), rows in table.sort_values("n", kind="stable").groupby(["test", "alternative"], sort=False):
        bands.append(band(rows["n"], rows["low"], rows["high"], look(key).colour, legendgroup=key))
        lines.append(trace := curve_of(key, rows["n"], rows["power"]))
        if len(labels) > 1:
            trace["name"] = f"{name_of(key)}: {labels[position]}"
            trace["line"]["dash"] = DASHES[list(labels).index(position) % len(DASHES)]
    title = SIZE_TITLE if len(labels) > 1 else f"{SIZE_TITLE}, from {next(iter(labels.values()))}"
    across = axis(title, (table["n"].min() / 1.03, table["n"].max() * 1.03), log=True)
    return figure(bands + lines, across, _SHARE_AXIS, shapes=_level(alpha), showlegend=True)


def _level(alpha: float | None) -> list[dict[str, Any]]:
    return [] if alpha is None else [rule("y", alpha, f"α = {alpha:g}")]


def plot_power(table: pd.DataFrame) -> go.Figure:
    """Draw a power study: curves against n if it has several sizes, and else bars for each alternative.

    Parameters
    ----------
    table : pandas.DataFrame
        What `power` or `power_envelope` returns, or some of its rows.

    Returns
    -------
    plotly.graph_objects.Figure
        With 95% Monte Carlo intervals.

    Examples
    --------
    >>> import mixtests
    >>> table = mixtests.power(["ds", "ad"], mixtests.Mixture.two(0.1, 5), n=[20, 50, 100], replications=500)
    >>> [trace.name for trace in mixtests.plot_power(table).data if trace.name]
    ['Dispersion score', 'Anderson–Darling']
    """
    needed = ["test", "alternative", "n", "power", "low", "high"]
    if not isinstance(table, pd.DataFrame) or table.empty or not set(needed) <= set(table):
        raise InputError(f"table must be rows of what `power` returns, with the columns {', '.join(needed)}.")
    if table.duplicated(needed[:3]).any():
        raise InputError(
            "The table has several rows for one test, alternative and n. Draw one study or level at a time."
        )
    known = dict(enumerate(table.attrs.get("alternatives", ())))
    labels = {
        each: html.escape(known.get(each, f"alternative {each}")) for each in table["alternative"].unique().tolist()
    }
    draw = _by_size if table["n"].nunique() > 1 else _by_alternative
    return draw(table, labels, table.attrs.get("alpha"))


def ranking(rows: pd.DataFrame) -> str:
    """Bars as HTML, which a browser redraws far faster than a figure."""
    lines = [
        f'<span>{html.escape(name_of(row.test))}</span><span style="background: {faint(GREY)}">'
        f'<span style="display: block; height: 1.1em; width: {row.power:.1%}; background: {look(row.test).colour}">'
        f"</span></span><b>{row.power:.0%}</b><small>± {100 * (row.high - row.low) / 2:.1f}</small>"
        for row in rows.sort_values("power", ascending=False).itertuples()
    ]
    grid = "display: grid; grid-template-columns: auto 1fr auto auto; "
    grid += "gap: 0.6em; align-items: center; padding-bottom: 18px"
    return f'<div class="figure" data-title="Ranking" style="{grid}">{"".join(lines)}</div>'


def map_title(mode: str, keys: Sequence[str]) -> str:
    names = [name_of(key) for key in keys]
    titles = {
        "power": "Power of {0}",
        "difference": "{0} minus {1}",
        "shortfall": "{0}: power short of the best possible",
    }
    return titles.get(mode, MAP_MODES[mode]).format(*names)


def _map(shares: Sequence[float], ratios: Sequence[float], trace: Trace, more: Sequence[Trace] = ()) -> go.Figure:
    cells = {
        "type": "heatmap",
        "x": [f"{share:g}" for share in shares],
        "y": [f"{ratio:g}" for ratio in ratios],
        "xgap": 2,
        "ygap": 2,
        "textfont": {"color": "#10151c"},
    }
    axes = (axis(title, type="category", showgrid=False) for title in (SHARE_TITLE, RATIO_TITLE))
    return figure([cells | trace, *more], next(axes), next(axes), 430)


def power_map(
    shares: Sequence[float], ratios: Sequence[float], values: Floats, difference: bool = False, colour: str = "#4f9be3"
) -> go.Figure:
    """`values` is indexed [share, ratio]."""
    reach = max(float(np.nanmax(np.abs(values))), 0.1)
    colours = (
        {"colorscale": [[0, ORANGE], [0.5, "#f2f2f2"], [1, "#4f9be3"]], "zmin": -reach, "zmax": reach}
        if difference
        else {"colorscale": [[0, "#f2f2f2"], [1, colour]], "zmin": 0, "zmax": 1}
    )
    text = "%{z:+.0%}" if difference else "%{z:.0%}"
    trace = {
        "z": np.round(values.T, 2) + 0.0,
        "texttemplate": text,
        "showscale": False,
        "hovertemplate": f"ε = %{{x}}, v = %{{y}}: {text}<extra></extra>",
    }
    return _map(shares, ratios, trace | colours)


def winner_map(shares: Sequence[float], ratios: Sequence[float], winners: np.ndarray, keys: Sequence[str]) -> go.Figure:
    """`winners` holds positions in `keys`, or −1 where no test leads clearly."""
    colours = [faint(GREY, 0.12), *(faint(look(key).colour, 0.9) for key in keys)]
    scale = [[(i + side) / len(colours), colour] for i, colour in enumerate(colours) for side in (0, 1)]
    names = np.array([*(name_of(key).replace(" ", "<br>", 1) for key in keys), ""])[winners.T]
    trace = {"z": winners.T, "zmin": -1.5, "zmax": len(keys) - 0.5, "colorscale": scale, "showscale": False}
    text = {
        "text": names.tolist(),
        "texttemplate": "%{text}",
        "hovertemplate": "ε = %{x}, v = %{y}: %{text}<extra></extra>",
    }
    return _map(shares, ratios, trace | text)


def plane(ds: Floats, ad: Floats, critical: dict[str, float]) -> go.Figure:
    """Samples on the DS–AD plane, coloured by which part of AD-DS rejects."""
    ds, ad = ds[:_MOST_DOTS], ad[:_MOST_DOTS]
    by_ds, by_ad = ds > critical["ds"], ad > critical["ad"]
    kinds = (
        ("Neither", ~by_ds & ~by_ad, faint(GREY, 0.5), "circle"),
        ("Only dispersion score", by_ds & ~by_ad, RED, look("ds").marker),
        ("Only Anderson–Darling", by_ad & ~by_ds, look("ad").colour, look("ad").marker),
        ("Both", by_ds & by_ad, GREEN, "square"),
    )
    traces = [
        dots(ds[which], ad[which], name, colour, 6, symbol, hoverinfo="skip") for name, which, colour, symbol in kinds
    ]
    across = (min(float(ds.min()), 0) - 0.2, max(float(np.quantile(ds, 0.99)), 2 * critical["ds"]))
    up = (min(float(ad.min()), critical["ad"]) / 1.2, 1.2 * max(float(ad.max()), 2 * critical["ad"]))
    shapes = [
        rule("x", critical["ds"], "ds rejects →", RED, "dash"),
        rule("y", critical["ad"], "ad rejects ↑", look("ad").colour, "dash", "start"),
    ]
    return figure(
        traces,
        axis("Dispersion score (ds)", across),
        axis("Anderson–Darling (ad)", up, log=True),
        430,
        shapes=shapes,
    )


def by_test(frame: pd.DataFrame, across: str, up: str, log: bool = False) -> go.Figure:
    """A line for each column, against the index."""
    traces = [curve_of(str(key), frame.index, frame[key]) for key in frame]
    return figure(
        traces,
        axis(across, (frame.index.min() / 1.05, frame.index.max() * 1.05), log),
        axis(up, rangemode="tozero"),
    )
