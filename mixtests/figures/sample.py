"""One sample beside its fits, in the user's own units."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mixtests.arrays import Floats
from mixtests.diagnosis import curves
from mixtests.diagnosis.outcome import Outcome
from mixtests.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    Trace,
    axis,
    band,
    dots,
    faint,
    figure,
    line,
    look,
    rule,
)
from mixtests.fitting.fit import Fit
from mixtests.fitting.fitted_rows import fits_intervals
from mixtests.fitting.premise import Premise
from mixtests.procedures.climbing.npmle import MixingDistribution
from mixtests.procedures.inputs.from_premise import batch_of

Fits = Mapping[str, Fit]
FIT_LOOKS = ((BLUE, "dash"), (ORANGE, "solid"), (GREEN, "dashdot"))
HEIGHT = 320
_WIDE = 4


def duration_title(unit: str) -> str:
    return f"Duration ({unit})" if unit else "Duration"


def is_wide(fits: Iterable[Fit]) -> bool:
    """Whether groups differ by a factor, so that the shorter would vanish on a plain time axis."""
    finite = [fit.medians[np.isfinite(fit.medians)] for fit in fits if fit.components > 1]
    return any(medians.size > 1 and medians[-1] > _WIDE * medians[0] for medians in finite)


def _time_axis(fits: Fits, first: float, shortest: float, last: float, unit: str) -> tuple[Floats, dict[str, Any]]:
    """Times at which to draw the fits, and their axis."""
    if is_wide(fits.values()):
        span = (max(first, shortest / 1.3), last * 1.05)
        return np.geomspace(*span, 200), axis(duration_title(unit), span, log=True)
    return np.linspace(first + (last - first) / 400, last, 200), axis(duration_title(unit), (first, last * 1.01))


def curve_after(fit: Fit, at: Floats, curve: str, start: float, end: float = np.inf) -> Floats:
    """The density, survival or hazard among those who outlast `start` and end by `end`."""
    if curve == "hazard" and end == np.inf:
        return fit.hazard(at)
    at_start = fit.log_sf(np.array(start))
    survival = np.exp(np.minimum(fit.log_sf(at) - at_start, 0))
    unseen = np.exp(fit.log_sf(np.array(end)) - at_start) if end < np.inf else 0.0
    running, seen = np.where(at < end, survival - unseen, np.nan), np.maximum(1 - unseen, 1e-300)
    if curve == "sf":
        return running / seen
    return survival * fit.hazard(at) / (np.maximum(running, 1e-300) if curve == "hazard" else seen) * (at <= end)


def _fit_lines(premise: Premise, fits: Fits, at: Floats, curve: str) -> list[Trace]:
    own, looks = curves.estimate(premise), zip(fits.items(), FIT_LOOKS[len(fits) == 1 :], strict=False)
    lines = [line(at, curve_after(fit, at, curve, own.start, own.end), name, *style) for (name, fit), style in looks]
    return lines[::-1]  # The dashed line on top, so that both show where the fits coincide.


def _outline(bins: curves.Bins, heights: Floats) -> Trace:
    """Bars as one shape, which also works on a logarithmic axis."""
    x, y = np.repeat(bins.edges, 3)[1:-1], np.column_stack([heights, heights, 0 * heights]).ravel()
    style = {"fill": "tozeroy", "fillcolor": faint(GREY, 0.4), "line": {"color": faint(GREY, 0.7), "width": 1}}
    return line(x, np.append(0, y), "Sample", GREY, hoverinfo="skip") | style


def histogram(premise: Premise, fits: Fits, unit: str) -> go.Figure:
    bins = curves.density(premise)
    first, end = bins.edges[0], bins.edges[-1]
    at = np.linspace(first + (bins.edges[1] - first) / 10, end, 200)
    traces = [_outline(bins, bins.heights), *_fit_lines(premise, fits, at, "pdf")]
    return figure(
        traces, axis(duration_title(unit), (first, end)), axis("Density", (0, 1.3 * bins.heights.max())), HEIGHT
    )


def log_time_histogram(premise: Premise, fits: Fits, unit: str, parts: Fit | None = None) -> go.Figure:
    """Sigworth & Sine's plot. Each exponential is one bump, with its top at its mean. `parts` adds its components."""
    (bins, width), own = curves.log_time_counts(premise), curves.estimate(premise)
    span = (bins.edges[0] / (1 if own.start else 1.3), bins.edges[-1] * 1.3)
    at = np.geomspace(*span, 200)
    lines = _fit_lines(premise, fits, at, "pdf")
    if parts is not None and parts.components > 1:
        densities = curve_after(parts, at, "pdf", own.start, own.end)[:, None] * parts.shares_ending_at(at)
        thin = {"line": {"color": ORANGE, "width": 1.4, "dash": "dot"}, "legendgroup": "parts"}
        lines += [line(at, y, "Each group", ORANGE, showlegend=not j) | thin for j, y in enumerate(densities.T)]
    for trace in lines:
        trace["y"] = np.sqrt(premise.sample.n * width * at * trace["y"])
    top = 1.15 * np.sqrt(bins.heights.max())
    marks = np.unique([float(f"{(top * share) ** 2:.1g}") for share in (0, 0.2, 0.4, 0.65, 0.92)])
    counts = axis(
        "Count, on a √ scale", (0, top), tickvals=np.sqrt(marks), ticktext=[f"{mark:,.10g}" for mark in marks]
    )
    traces, across = [_outline(bins, np.sqrt(bins.heights)), *lines], axis(duration_title(unit), span, log=True)
    return figure(traces, across, counts, HEIGHT, meta={"curve": "counts", "units": premise.sample.n * float(width)})


def _running_title(premise: Premise) -> str:
    own = curves.estimate(premise)
    who = [f"reach {own.start:.4g}"] * bool(own.start) + [f"end by {own.end:.4g}"] * (own.end < np.inf)
    return f"Still running, of those who {' and '.join(who)}" if who else "Share still running"


def log_survival(premise: Premise, fits: Fits, unit: str) -> go.Figure:
    points, sample = curves.survival(premise), premise.sample
    last = max(sample.low.max(), points.times[-1])
    at, across = _time_axis(fits, curves.estimate(premise).start, points.times[0], last, unit)
    name = points.name if sample.censored or sample.late or sample.truncated or sample.intervals else "Sample"
    limits = (points.shares.min() / (1.5 if points.shares.min() < 0.5 else points.shares.min() ** -0.3), 1.0)
    traces = [
        band(points.times, np.maximum(points.low, limits[0] / 2), points.high, GREY),
        dots(points.times, points.shares, name, GREY, 5 if points.times.size > 40 else 8),
        *_fit_lines(premise, fits, at, "sf"),
    ]
    limits = (limits[0], limits[0] ** -0.015)
    return figure(traces, across, axis(_running_title(premise), limits, log=True), HEIGHT, meta={"curve": "survival"})


def hazard(premise: Premise, fits: Fits, unit: str) -> go.Figure:
    bins = curves.hazard(premise)
    assert bins.low is not None and bins.high is not None
    at, across = _time_axis(fits, bins.edges[0], bins.edges[1] / 4, bins.edges[-1], unit)
    edges, wide = np.repeat(np.maximum(bins.edges, at[0]), 2)[1:-1], is_wide(fits.values())
    up = axis(
        "Hazard", (bins.low[bins.low > 0].min() / 2, 2 * bins.high.max()) if wide else (0, 1.1 * bins.high.max()), wide
    )
    traces = [
        band(edges, np.repeat(bins.low, 2), np.repeat(bins.high, 2), GREY),
        line(edges, np.repeat(bins.heights, 2), "Sample", GREY),
        *_fit_lines(premise, fits, at, "hazard"),
    ]
    return figure(traces, across, up, HEIGHT)


def time_on_test(premise: Premise, limits: tuple[Floats, Floats] | None) -> go.Figure:
    traces = [band(curves.SHARES, *limits, BLUE, name="One population", showlegend=True)] if limits else []
    traces.append(line(curves.SHARES, curves.time_on_test_gap(batch_of(premise))[0], "Sample", ORANGE))
    ends = axis("Share of the observed ends", (0, 1), tickformat=".0%")
    return figure(traces, ends, axis("Gap in time on test"), HEIGHT, shapes=[rule("y", 0)])


def null_distribution(outcome: Outcome, alpha: float) -> go.Figure:
    """On the scale on which the test ranks samples. The extreme half per cent at each end is left out."""
    law = outcome.law
    assert law is not None and law.observed is not None
    scores, seen = law.null_scores[np.isfinite(law.null_scores)], float(law.scores(law.observed)[0])
    critical = law.threshold(alpha)
    low, high = np.quantile(scores, [0.005, 1 - min(0.005, alpha / 4)]) if scores.size else (0.0, 1.0)
    ratio = outcome.test.shown(np.zeros(1))[0] != 0
    if ratio:  # Its lower tail is very long and says nothing.
        low = max(low, high - 15)
    width = max(high - low, 1e-9)
    high = max(high, min(seen, high + width))
    counts, edges = np.histogram(scores, 60, (low, high + width / 30))
    centres, colour = (edges[1:] + edges[:-1]) / 2, look(outcome.test.key).colour
    bars = {"type": "bar", "x": centres, "y": counts / law.replications, "name": "Simulated"}
    bars["marker"] = {"color": [colour if centre > critical else faint(GREY, 0.5) for centre in centres]}
    where = "your sample" + (" →" if seen > high else " ←" if seen < low else "")
    shapes = [rule("x", float(np.clip(seen, low, high)), where, RED, "solid")]
    if np.isfinite(critical):
        shapes.append(rule("x", critical, "critical value", place="middle"))
    title = f"{'Log of ' * bool(ratio)}{outcome.test.name} when there is one population"
    limits = (low - width / 30, high + 0.25 * (high - low))
    return figure(
        [bars],
        axis(title, limits),
        axis("Share of samples", tickformat=".0%"),
        HEIGHT,
        shapes=shapes,
        bargap=0.05,
    )


def gradient(result: MixingDistribution, title: str) -> go.Figure:
    shown = (
        result.scales[0],
        min(result.scales[-1], 100 * result.fit.premise.sample.durations.max(), 1e300),
    )
    if result.fit.premise.baseline.code not in ('"exponential"', '"weibull"'):
        shown = (result.scales[0], result.scales[-1])
    support = np.clip(result.fit.typical_scales, *shown)
    shown = (max(shown[0], support.min() / 30), min(shown[1], support.max() * 30))
    inside = result.gradient[(result.scales >= support.min()) & (result.scales <= support.max())]
    depth = max(-3 * inside.min(initial=0), 1)
    traces = [
        line(result.scales, result.gradient, "Gradient", BLUE),
        dots(support, np.zeros(support.size), "Its components", ORANGE, 11, cliponaxis=False),
    ]
    return figure(
        traces,
        axis(title, shown, log=True),
        axis("D<sub>P</sub>(θ)", (-depth, depth / 4)),
        HEIGHT,
        shapes=[rule("y", 0)],
    )


def membership(fit: Fit, unit: str) -> go.Figure:
    sample = fit.premise.sample
    ended = np.flatnonzero(sample.events & (sample.middles > 0))
    order = ended[np.argsort(sample.middles[ended])][curves.thinned(ended.size)]
    times, shares, colours = sample.middles[order], fit.membership()[order], (BLUE, ORANGE, GREEN, PINK, RED, GREY)
    if not (sample.covariates or sample.intervals or fits_intervals(fit.premise)):  # So it can be drawn between ends.
        shares = fit.shares_ending_at(times := np.geomspace(times[0], times[-1], 200))
    traces = [
        line(times, shares[:, j], f"Group {j + 1}", colours[j % 6], ("solid", "dash", "dot")[j % 3])
        for j in range(fit.components)
    ]
    return figure(
        traces,
        axis(duration_title(unit), (times[0] / 1.05, times[-1] * 1.05), is_wide([fit])),
        axis("Probability of belonging", (0, 1.02), tickformat=".0%"),
        HEIGHT,
    )
