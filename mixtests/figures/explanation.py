"""The pictures behind a conclusion: a break in the order, stray rows, and every test's p-value."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from mixtests.arrays import Integers
from mixtests.conclusion.order import Order
from mixtests.data.sample import Sample
from mixtests.diagnosis.curves import thinned
from mixtests.diagnosis.outcome import Outcome
from mixtests.diagnosis.verdict import VERDICT_TEST
from mixtests.figures.intervals import category_axis, intervals
from mixtests.figures.sample import HEIGHT, duration_title
from mixtests.figures.style import BLUE, GREY, ORANGE, RED, axis, dots, figure, line, rule
from mixtests.words import format_p

_MOST_DOTS = 2_000


def cumulative_count(sample: Sample, order: Order, unit: str, step: bool) -> go.Figure:
    """Ends so far against the time spent so far. The slope is the rate."""
    spent = np.append(0, ((sample.middles - sample.entry) * sample.counts)[order.sequence].cumsum())
    ends = np.append(0, (sample.events * sample.counts)[order.sequence].cumsum())
    across = axis("Time so far, over all rows" + f" ({unit})" * bool(unit))
    if order.dates is not None and not sample.censored:
        years = (order.dates.dt.year + order.dates.dt.day_of_year / 365.25).to_numpy()
        # Gaps that follow one another fill the calendar, which then is the clock.
        if np.ptp(years) > 5 and np.corrcoef(years, spent[:-1])[0, 1] > 0.9999:
            spent, across = years[0] + spent * np.ptp(years) / spent[-2], axis("Year", tickformat="d")
    shown, corners = thinned(spent.size), [0, order.cut, -1]
    traces = [
        line(spent[shown], ends[shown], "Sample", GREY),
        line(spent[[0, -1]], ends[[0, -1]], "One rate", BLUE, "dash"),
    ]
    if step:
        traces.append(line(spent[corners], ends[corners], "Two rates", ORANGE))
    shapes = [rule("x", spent[order.cut], f"after row {sample.rows[order.sequence[order.cut - 1]]:,}", place="start")]
    return figure(traces, across, axis("Ends so far"), HEIGHT, shapes=shapes * step)


def marked_rows(sample: Sample, positions: Integers, unit: str) -> go.Figure:
    times = sample.middles
    times = np.maximum(times, times[times > 0].min() / 2)  # A zero has no place on this scale.
    others = np.setdiff1d(np.linspace(0, times.size - 1, min(times.size, _MOST_DOTS)).astype(int), positions)
    labels = {"text": [f"row {row:,}" for row in sample.rows[positions]], "textposition": "top center"}
    traces = [
        dots(sample.rows[others], times[others], "The others", GREY),
        dots(sample.rows[positions], times[positions], "Set apart", RED, 12, "diamond", **labels)
        | {"mode": "markers+text", "cliponaxis": False},
    ]
    span = times.max() / times.min()
    return figure(
        traces, axis("Row"), axis(duration_title(unit), (times.min() / 1.5, times.max() * span**0.15), True), HEIGHT
    )


def p_values_height(tests: int) -> int:
    return 90 + 22 * tests


def p_values(outcomes: Mapping[str, Outcome], alpha: float) -> go.Figure:
    """A row for each test in `outcomes`, with its Monte Carlo interval once it has one."""
    tests = list(outcomes.values())
    least = min([alpha / 20, *(each.p_value for each in tests if not each.note)]) / 1.5
    traces = []
    for reject, name, colour, symbol in ((True, "Rejects", ORANGE, "diamond"), (False, "Does not", BLUE, "circle")):
        at = [place for place, each in enumerate(tests) if not each.note and each.reject == reject]
        found = np.array([(tests[i].p_value, max(tests[i].p_low, least), tests[i].p_high) for i in at]).reshape(-1, 3)
        text = [f"{tests[i].test.name} ({tests[i].test.key}): p = {format_p(tests[i].p_value)}" for i in at]
        traces.append(intervals(found.T, at, name, colour, symbol) | {"hovertext": text, "hoverinfo": "text"})
    names = [each.test.name for each in tests]
    rows = category_axis(names, bold=VERDICT_TEST.name)
    shapes = [rule("x", alpha, f"α = {alpha:g}")]
    return figure(traces, axis("p-value", (least, 1.2), log=True), rows, p_values_height(len(tests)), shapes=shapes)
