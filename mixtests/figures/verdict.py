"""Beside the verdict: every test at a glance, the mixtures that stay open, and a simulated truth."""

from collections.abc import Callable, Mapping

import numpy as np
import plotly.graph_objects as go
from scipy import special

from mixtests.arrays import Floats
from mixtests.diagnosis import curves
from mixtests.diagnosis.outcome import WAITING, Outcome
from mixtests.diagnosis.region import Region
from mixtests.diagnosis.verdict import VERDICT_TEST
from mixtests.figures.paper import PAPERS
from mixtests.figures.style import BLUE, GREEN, GREY, ORANGE, axis, dots, faint, figure, line, rule
from mixtests.fitting.premise import Premise
from mixtests.words import format_p

GLANCE_HEIGHT, REGION_HEIGHT = 270, 320
_SHARE_TICKS = np.array([0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 0.99])


def tests_at_a_glance(outcomes: Mapping[str, Outcome], alpha: float) -> go.Figure:
    """Each test's p-value against α, the verdict's first. One that is still being simulated keeps its place."""
    tests = [each for each in outcomes.values() if each.note in ("", WAITING)]
    tests.sort(key=lambda each: each.test != VERDICT_TEST)
    least = min([alpha / 500, *(each.p_value for each in tests if not each.note)]) / 2
    traces = []
    for reject, name, colour, symbol in ((True, "Rejects", ORANGE, "diamond"), (False, "Does not", BLUE, "circle")):
        found = {place: each for place, each in enumerate(tests) if not each.note and each.reject == reject}
        trace = dots(list(found), [each.p_value for each in found.values()], name, colour, symbol=symbol)
        trace["marker"] |= {"size": [15 if e.test == VERDICT_TEST else 9 for e in found.values()], "opacity": 1}
        text = [f"{each.test.name} ({each.test.key}): p = {format_p(each.p_value)}" for each in found.values()]
        traces.append(trace | {"hovertext": text, "hoverinfo": "text"})
    keys = [f"<b>{each.test.key}</b>" if each.test == VERDICT_TEST else each.test.key for each in tests]
    ticks = {"tickvals": list(range(len(keys))), "ticktext": keys, "tickangle": -50, "tickfont": {"size": 12}}
    across = axis("", (-0.7, len(keys) - 0.3), showgrid=True) | ticks
    up = axis("p-value", (least, 1.8), log=True)
    shapes = [rule("y", alpha, f"α = {alpha:g}")]
    return figure(traces, across, up, GLANCE_HEIGHT, shapes=shapes, showlegend=True)


def confidence_region(region: Region, truth: tuple[float, float] | None = None) -> go.Figure:
    """The 50% and 95% regions in the plane of the power map. `truth` is (ε, v)."""
    across, up = special.logit(region.shares), np.log10(region.ratios)
    traces = []
    for level, opacity in ((0.95, 0.25), (0.5, 0.35)):
        # Plotly shades what a constraint excludes. On the root scale its straight interpolation is nearly exact.
        contours = {"type": "constraint", "operation": ">", "value": np.sqrt(special.chdtri(2, 1 - level))}
        style = {"fillcolor": faint(BLUE, opacity), "line": {"color": BLUE, "width": 1}, "hoverinfo": "skip"}
        grid = {"x": across, "y": up, "z": np.sqrt(region.deviances).T}
        traces.append({"type": "contour", "name": f"{level:.0%} region", "contours": contours} | grid | style)
    points = [("Best two groups", region.best, ORANGE, "circle")] + ([("Truth", truth, GREEN, "x")] if truth else [])
    for name, (share, ratio), colour, symbol in points:
        x = np.clip(special.logit(share), across[0], across[-1])
        y = np.clip(np.log10(ratio), up[0], up[-1])
        hover = {"hovertext": f"{name}: ε = {share:.3g}, v = {ratio:.3g}", "hoverinfo": "text", "cliponaxis": False}
        traces.append(dots([x], [y], name, colour, 12, symbol) | hover)
    shares = {"tickvals": special.logit(_SHARE_TICKS), "ticktext": [f"{share:.0%}" for share in _SHARE_TICKS]}
    marks = np.outer(10.0 ** np.arange(5), (1, 2, 5) if up[-1] < 3 else (1,)).ravel()
    ratios = {"tickvals": np.log10(marks), "ticktext": [f"{mark:,.0f}" for mark in marks]}
    one = rule("y", 0, "One population", GREY, "solid", "start")
    return figure(
        traces,
        axis("Share of the slow group (ε)", (across[0], across[-1])) | shares,
        axis("Ratio of the means (v)", (0, up[-1])) | ratios,
        REGION_HEIGHT,
        shapes=[one],
    )


def with_truth(picture: go.Figure, premise: Premise, survival: Callable[[Floats], Floats]) -> go.Figure:
    """A picture of fits over the sample, with the true curve added. Any other picture comes back as it is."""
    drawn = picture.layout.meta
    if not drawn:
        return picture
    own, at = curves.estimate(premise), np.asarray(list(picture.select_traces({"mode": "lines"}))[-1].x, float)
    at_start, unseen = survival(np.array(own.start)), survival(np.array(own.end)) if own.end < np.inf else 0.0

    def running(times: Floats) -> Floats:
        return np.clip((survival(times) - unseen) / (at_start - unseen), 1e-300, 1 - 1e-15)

    if drawn["curve"] == "counts":
        heights = np.sqrt(drawn["units"] * np.maximum(running(at) - running(at * np.exp(1e-4)), 0) / 1e-4)
    else:
        heights = running(at) if drawn["curve"] == "survival" else PAPERS["weibull"].height(1 - survival(at))
    return go.Figure(picture).add_trace(line(at, heights, "Truth", GREEN, "dashdot"))
