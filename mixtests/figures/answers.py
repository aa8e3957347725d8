"""The numbers that people decide with: a survival curve with its band, burn-in, and conditions side by side."""

import html
from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mixtests.diagnosis import curves
from mixtests.figures.sample import HEIGHT, curve_after, duration_title, is_wide
from mixtests.figures.style import BLUE, GREY, ORANGE, PALETTE, RED, Trace, axis, band, dots, faint, figure, line, rule
from mixtests.fitting.fit import Fit
from mixtests.fitting.nonparametric import SurvivalEstimate, survival_estimate


def _own_curve(own: SurvivalEstimate, age: float, name: str, colour: str) -> Trace:
    """Of the units that reach `age`, against the time since."""
    later = np.flatnonzero(own.right > age)
    later = later[curves.thinned(later.size)]
    reached = max(float(own.sf(np.array(age))), 1e-12) if age else 1.0
    style = {"color": faint(colour, 0.8), "width": 1.5, "shape": "hv"}
    return line(own.right[later] - age, own.after[later] / reached, name, colour) | {"line": style}


def survival_with_band(
    fit: Fit, curve: pd.DataFrame, marks: Mapping[str, tuple[float, float]], age: float, unit: str, own: bool
) -> go.Figure:
    """`curve` is what `survival` gives, and `marks` are points on it by name."""
    times, inside = curve.index.to_numpy(), ~curve["extrapolated"].to_numpy()
    beyond = ~inside | np.append(~inside[1:], False) | np.append(False, ~inside[:-1])
    traces = [band(times, curve["low"], curve["high"], ORANGE) | {"fillcolor": faint(ORANGE, 0.28)}]
    estimate = curves.estimate(fit.premise)
    if own and estimate.start <= age and np.isinf(estimate.end):
        traces.append(_own_curve(estimate, age, "Sample", GREY))
    traces.append(line(times, curve["estimate"].where(inside), "Estimate, with 95% band", ORANGE))
    if not inside.all():
        traces.append(line(times, curve["estimate"].where(beyond), "Extrapolated", ORANGE, "dot"))
    for (name, (time, share)), look in zip(marks.items(), ((BLUE, 12, "circle"), (RED, 12, "diamond")), strict=False):
        traces += [dots([time], [share], name, *look)] * bool(0 < time < np.inf)
    log, title = is_wide([fit]), duration_title(unit).replace("Duration", "Further time" if age else "Duration")
    across = axis(title, (times[0] if log else 0, times[-1]), log=log)
    return figure(traces, across, axis("Share still running", (0, 1.03), tickformat=".0%"), HEIGHT + 60)


def burn_in_curve(table: pd.DataFrame, unit: str) -> go.Figure:
    without, tried = table.iloc[0], table.iloc[1:]
    lengths, best = tried.index.to_numpy(), tried[tried["best"]]
    traces = [
        band(lengths, tried["low"], tried["high"], ORANGE),
        line(lengths, tried["estimate"], "After burn-in", ORANGE),
        dots(best.index, best["estimate"], "Best", BLUE, 12),
    ]
    top = tried["high"].max()
    limits = (max(min(without["low"], 2 * without["estimate"] - top), 0), min(top + 0.01, 1.0))
    across = axis(duration_title(unit).replace("Duration", "Length of burn-in"), (lengths[0], lengths[-1]), log=True)
    shapes = [rule("y", without["estimate"], "without burn-in", place="start")]
    return figure(traces, across, axis("Survive the mission", limits, tickformat=".0%"), HEIGHT, shapes=shapes)


def conditions(fits: Mapping[str, Fit], unit: str) -> go.Figure:
    traces, first = [], next(iter(fits.values()))
    times = first.premise.sample.middles
    at = np.geomspace(max(np.quantile(times[times > 0], 0.002), first.premise.sample.entry.min()), times.max(), 200)
    for number, (name, fit) in enumerate(fits.items()):
        colour, label = PALETTE[number % len(PALETTE)], html.escape(name[:30], quote=False).replace("$", "&#36;")
        own, dash = survival_estimate(fit.search.rows, 200), ("solid", "dash", "dot")[number % 3]
        shown = curves.thinned(own.right.size, 90)
        traces += [
            dots(own.right[shown], own.after[shown], label, faint(colour, 0.55), showlegend=False),
            line(at, curve_after(fit, at, "sf", own.start, own.end), label, colour, dash),
        ]
    across = axis(duration_title(unit), (at[0] / 1.1, at[-1] * 1.1), log=True)
    return figure(traces, across, axis("Share still running", (0, 1.03), tickformat=".0%"), HEIGHT)
