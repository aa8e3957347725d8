"""One sample beside its fits, in the user's own units."""

from collections.abc import Mapping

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
from mixtests.fitting.mixture_fit import MixtureFit
from mixtests.fitting.npmle import MixingDistribution
from mixtests.fitting.observed import Observed

Fits = Mapping[str, MixtureFit]
_FIT_LOOKS = ((BLUE, "dash"), (ORANGE, "solid"))
HEIGHT = 320


def _duration_title(unit: str) -> str:
    return f"Duration ({unit})" if unit else "Duration"


def _fit_lines(fits: Fits, at: Floats, curve: str) -> list[Trace]:
    looks = zip(fits.items(), _FIT_LOOKS, strict=False)
    lines = [line(at, getattr(fit, curve)(at), name, colour, dash) for (name, fit), (colour, dash) in looks]
    return lines[::-1]  # The dashed line on top, so that both show where the fits coincide.


def histogram(observed: Observed, fits: Fits, unit: str) -> go.Figure:
    bins = curves.density(observed)
    width, end = bins.edges[1], bins.edges[-1]
    bars = {
        "type": "bar",
        "x": bins.edges[:-1] + width / 2,
        "y": bins.heights,
        "width": 0.94 * width,
        "name": "Sample",
    }
    traces = [
        bars | {"marker": {"color": faint(GREY, 0.45)}},
        *_fit_lines(fits, np.linspace(width / 10, end, 200), "pdf"),
    ]
    return figure(traces, axis(_duration_title(unit), (0, end)), axis("Density", (0, 1.3 * bins.heights.max())), HEIGHT)


def log_survival(observed: Observed, fits: Fits, unit: str) -> go.Figure:
    times, surviving = curves.survival(observed)
    at = np.linspace(0, observed.sample.durations.max(), 200)
    name = "Kaplan–Meier" if observed.sample.censored else "Sample"
    traces = [dots(times, surviving, name, GREY), *_fit_lines(fits, at, "sf")]
    limits = (surviving.min() / 1.5, 1.05)
    return figure(traces, axis(_duration_title(unit)), axis("Share still running", limits, log=True), HEIGHT)


def hazard(observed: Observed, fits: Fits, unit: str) -> go.Figure:
    bins = curves.hazard(observed)
    assert bins.low is not None and bins.high is not None
    edges, end = np.repeat(bins.edges, 2)[1:-1], bins.edges[-1]
    traces = [
        band(edges, np.repeat(bins.low, 2), np.repeat(bins.high, 2), GREY),
        line(edges, np.repeat(bins.heights, 2), "Sample", GREY),
        *_fit_lines(fits, np.linspace(end / 400, end, 200), "hazard"),
    ]
    return figure(traces, axis(_duration_title(unit), (0, end)), axis("Hazard", (0, 1.1 * bins.high.max())), HEIGHT)


def time_on_test(observed: Observed, limits: tuple[Floats, Floats] | None) -> go.Figure:
    traces = [band(curves.SHARES, *limits, BLUE, name="One population", showlegend=True)] if limits else []
    traces.append(line(curves.SHARES, curves.time_on_test_gap(observed.batch)[0], "Sample", ORANGE))
    ends = axis("Share of the observed ends", (0, 1), tickformat=".0%")
    return figure(traces, ends, axis("Gap in time on test"), HEIGHT, shapes=[rule("y", 0)])


def weibull_plot(observed: Observed, fits: Fits, unit: str) -> go.Figure:
    times, surviving = curves.survival(observed)
    span, hazards = (times[0] / 1.2, times[-1] * 1.2), -np.log(surviving)
    lines = _fit_lines(fits, np.geomspace(*span, 200), "sf")
    for trace in lines:
        trace["y"] = -np.log(np.clip(trace["y"], 1e-300, 1 - 1e-15))
    shares = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.2, 0.5, 0.9, 0.999])
    ticks = {"tickvals": -np.log1p(-shares), "ticktext": [f"{100 * share:.4g}%" for share in shares]}
    ended = axis("Share ended", (hazards[0] / 1.5, hazards[-1] * 1.5), log=True) | ticks
    return figure(
        [dots(times, hazards, "Sample", GREY), *lines],
        axis(_duration_title(unit), span, log=True),
        ended,
        HEIGHT,
    )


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
    title = f"{'log of ' * bool(ratio)}{outcome.test.key} when there is one population"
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
        min(result.scales[-1], 100 * result.fit.observed.sample.durations.max(), 1e300),
    )
    if result.fit.observed.baseline.code not in ('"exponential"', '"weibull"'):
        shown = (result.scales[0], result.scales[-1])
    support = np.clip(result.fit.scales, *shown)
    labels = [f"{weight:.1%}" for weight in result.fit.weights]
    inside = result.gradient[(result.scales >= support.min()) & (result.scales <= support.max())]
    depth = max(-3 * inside.min(initial=0), 1)
    traces = [
        line(result.scales, result.gradient, "Gradient", BLUE),
        dots(
            support,
            np.zeros(support.size),
            "Support and weight",
            ORANGE,
            11,
            mode="markers+text",
            text=labels,
            textposition="top center",
            cliponaxis=False,
        ),
    ]
    return figure(
        traces,
        axis(title, shown, log=True),
        axis("D<sub>P</sub>(θ)", (-depth, depth / 4)),
        HEIGHT,
        shapes=[rule("y", 0)],
    )


def membership(fit: MixtureFit, unit: str) -> go.Figure:
    sample = fit.observed.sample
    ended = np.flatnonzero(sample.events)
    order = ended[np.argsort(sample.durations[ended])][curves.thinned(ended.size)]
    shares, colours = fit.membership()[order], (BLUE, ORANGE, GREEN, PINK, RED)
    traces = [
        line(
            sample.durations[order],
            shares[:, j],
            f"Component {j + 1}",
            colours[j],
            ("solid", "dash", "dot")[j % 3],
        )
        for j in range(fit.components)
    ]
    return figure(
        traces,
        axis(_duration_title(unit)),
        axis("Probability of belonging", (0, 1.02), tickformat=".0%"),
        HEIGHT,
    )
