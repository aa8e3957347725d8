"""The probability plot, with a line for each cause, stress level or condition; and the shares ended by cause."""

import html
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mixtests.arrays import Flags, Floats
from mixtests.conclusion.wording.covariates import value_in_words
from mixtests.data.labels import cause_title
from mixtests.data.stress import column_of
from mixtests.diagnosis import curves
from mixtests.errors import InputError, one_of
from mixtests.figures.paper import PAPERS, Paper
from mixtests.figures.sample import HEIGHT, duration_title
from mixtests.figures.style import BLUE, GREY, ORANGE, PALETTE, Trace, axis, band, dots, figure, line, rule
from mixtests.fitting.aalen_johansen import aalen_johansen
from mixtests.fitting.answers.causes import CauseAnswers
from mixtests.fitting.answers.questions import At
from mixtests.fitting.answers.stresses import stresses_in_words
from mixtests.fitting.fit import Fit
from mixtests.fitting.fitted_rows import rows_in_order
from mixtests.fitting.nonparametric import survival_estimate
from mixtests.fitting.positions import plotting_positions
from mixtests.models.rows import Rows
from mixtests.words import format_number, format_percent

_MOST_LEVELS, _MOST_BANDS, _TIMES, _MOST_MARKS = 8, 5, 61, 150
_PLOT, _LEGEND_ROW = 470, 21  # Pixels.
_COLOURS = (*PALETTE[:-1], "#8c6d46", "#7a9a01", "#c2185b")
_MARKERS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "hexagon", "star", "x", "cross")
_INK, _CLEAR = "#6b7280", "rgba(0,0,0,0)"
_LETTERS = {"shape": "shape β", "scale": "scale η"}


def plain(text: object) -> str:
    """Plotly reads tags and dollar signs in a label."""
    return html.escape(str(text)[:40], quote=False).replace("$", "&#36;")


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    ended: Callable[[Floats], Floats]  # The estimates and bounds of the share ended, at these times.
    times: Floats = field(default_factory=lambda: np.empty(0))
    shares: Floats = field(default_factory=lambda: np.empty(0))
    suspended: Floats = field(default_factory=lambda: np.empty(0))
    whole: bool = False  # Whether it combines the others.
    banded: bool = True
    dash: str = "solid"
    colour: str = ""  # By default that of its place.


def _ended(answers: CauseAnswers, covariates: At, times: Floats) -> Floats:
    return 1 - answers.survival(times, covariates=covariates)[["estimate", "high", "low"]].to_numpy().T


def _unbounded(fit: Fit, times: Floats) -> Floats:
    return np.tile(1 - fit.sf(times), (3, 1))


def _observed(series: Series, rows: Rows) -> Series:
    """What could not be seen, before the entry or after the limit, is taken from the line."""
    rows = rows.take(rows.counts > 0)
    series = replace(series, suspended=np.unique(rows.low[~rows.ended & (rows.low > 0)]))
    if not rows.ended.any():
        return series
    own = survival_estimate(replace(rows, z=rows.z[:, :0]).merged())
    times, shares = plotting_positions(own)
    first = series.ended(np.array([own.start]))[0, 0]
    last = series.ended(np.array([own.end]))[0, 0] if own.end < np.inf else 1.0
    return replace(series, times=times, shares=first + (last - first) * shares)


def _parameters(row: pd.Series) -> str:
    """From a row in which `x_low` and `x_high` follow each `x`."""
    found = []
    for name in (str(name) for name in row.index if f"{name}_low" in row and pd.notna(row[name])):
        shown = format_percent if name.startswith("share") else format_number
        low, high = row[f"{name}_low"], row[f"{name}_high"]
        bounds = "" if pd.isna(low) else f" ({shown(low)}–{shown(high)})"
        found.append(f"{plain(_LETTERS.get(name, name.replace('_', ' ')))} {shown(row[name])}{bounds}")
    return ", ".join(found)


def _described(fit: Fit) -> list[str]:
    """A line for each group."""
    table = fit.groups.drop(columns=["share_seen"], errors="ignore")
    table = table.drop(columns="share") if fit.components == 1 else table
    own = {name.split()[0] for name in fit.estimates}
    table = table.drop(
        columns=[name for name in ("median", "mean", "rate") if name not in own or name == "rate"], errors="ignore"
    )
    return [_parameters(row) for _, row in table.iterrows()]


def _counted(rows: Rows) -> str:
    return f"{rows.counts[rows.ended].sum():,.0f} of {rows.counts.sum():,.0f} ended"


def _by_cause(answers: CauseAnswers, fit: Fit, table: pd.DataFrame) -> Iterator[Series]:
    """A shared risk is drawn as if it acted alone. A group is drawn as the share of all units that it has ended."""
    sample, rows = fit.premise.sample, rows_in_order(fit.premise, labelled=True)
    steps, units = aalen_johansen(sample), sample.n
    for code, (cause, row) in enumerate(table.iterrows()):
        name = f"<b>{plain(cause_title(cause))}</b>, {row['ends']:,} ended: {row['law']}, {_parameters(row)}"
        if not fit.structure.competing:
            series = Series(name, partial(_incidence, answers, cause))
            if steps:
                rises = np.diff(steps[1][:, code], prepend=0)
                ranks = units * (steps[1][:, code] - rises / 2) + 0.5
                series = replace(series, times=steps[0][rises > 0], shares=(ranks[rises > 0] - 0.3) / (units + 0.4))
            yield series
            continue
        alone = reduce(lambda left, other: left.without(other), table.index.drop(cause), answers)
        series = Series(name, partial(_ended, alone, None))
        if not sample.truncated:
            series = _observed(series, replace(rows, high=np.where(rows.label == code, rows.high, np.inf)))
            known = table["ends"].sum() / sample.ends  # The ends of unknown cause hold their part of its hazard.
            series = replace(series, shares=1 - (1 - series.shares) ** (1 / known), suspended=np.empty(0))
        yield series


def _incidence(answers: CauseAnswers, cause: object, times: Floats) -> Floats:
    table = answers.incidence(times)
    return table.loc[table["cause"] == cause, ["estimate", "low", "high"]].to_numpy().T


def _levels(fit: Fit) -> list[tuple[dict[str, object], Flags]]:
    """Each combination of the covariates in the file's own units, with its rows. None if there are many."""
    if (covariates := fit.premise.sample.covariates) is None:
        return []
    own = pd.DataFrame({column_of(name): covariates.in_own_units(name) for name in covariates.frame})
    codes = own.groupby(list(own), observed=True).ngroup().to_numpy()
    if codes.max() >= _MOST_LEVELS:
        return []
    return [(own[codes == code].iloc[:1].to_dict("records")[0], codes == code) for code in range(codes.max() + 1)]


def _at_level(answers: CauseAnswers, values: Mapping[str, object], about: str) -> Series:
    name = ", ".join(plain(value_in_words(key, value, " ")) for key, value in values.items())
    life = answers.quantile(0.1, covariates=values).iloc[0]
    shown = [format_number(life[column]) for column in ("estimate", "low", "high")]
    return Series(f"<b>{name}</b>, {about}: B10 {shown[0]} ({shown[1]}–{shown[2]})", partial(_ended, answers, values))


def _traces(series: Series, number: int, paper: Paper, at: Floats, floor: float, banded: bool) -> list[Trace]:
    colour, values = series.colour or (_INK if series.whole else _COLOURS[number % len(_COLOURS)]), series.ended(at)
    estimate, low, high = paper.height(values)
    group: dict[str, Any] = {"legendgroup": str(number)}
    told: dict[str, Any] = group | {"hovertemplate": "%{x:.4g}: %{customdata:.3%}<extra></extra>"}
    traces: list[Trace] = [band(at, low, high, colour, **group)] if banded else []
    fitted = line(at, estimate, series.name, colour, customdata=values[0], legendrank=number + 1, **told)
    traces.append(fitted | {"line": {"color": colour, "dash": series.dash, "width": 2}})
    if (shown := curves.thinned(series.times.size, 400)).size:
        size = 7.5 if shown.size < 60 else 5 if shown.size < 200 else 3.5
        look = (size - 1.5, "circle-open") if series.whole else (size, _MARKERS[number % len(_MARKERS)])
        shares = series.shares[shown]
        more: dict[str, Any] = told | {"showlegend": False}
        traces.append(dots(series.times[shown], paper.height(shares), "Ends", colour, *look, customdata=shares, **more))
    if series.suspended.size:
        marks = series.suspended[curves.thinned(series.suspended.size, _MOST_MARKS)]
        more = group | {"showlegend": False, "hovertemplate": "Suspended at %{x:.4g}<extra></extra>"}
        traces.append(dots(marks, np.full(marks.size, floor), "Suspended", colour, 8, "triangle-right-open", **more))
    return traces


def _drawn(
    found: list[Series], paper: Paper, unit: str, title: str, captions: list[str], reach: float = 0
) -> go.Figure:
    """`reach` is a time that must be in view. Without a title it is a small picture, to stand beside words."""
    times = np.concatenate([*(each.times for each in found), *(each.suspended for each in found), [reach]])
    first = min((each.times.min() for each in found if each.times.size), default=times[times > 0].min())
    pad = min(max((times.max() / first) ** 0.08, 1.02), 2)
    left, right = (first / pad, times.max() * pad) if paper.log_time else (0, times.max() * 1.04)
    at = np.geomspace(left, right, _TIMES) if paper.log_time else np.linspace(0, right, _TIMES)
    heights = paper.height(np.concatenate([each.shares for each in found]))
    heights = heights if heights.size else paper.height([0.05, 0.95])
    low, high = min(heights.min(), float(paper.height(0.1))), max(heights.max(), float(paper.height(0.25)))
    marked = [each for each in found if each.suspended.size]
    row = 0.032 * (high - low)  # Of the marks, which stand in rows below the lowest point.
    low, high = low - (2 + len(marked)) * row, high + 3 * row
    banded, traces = sum(each.banded for each in found) <= _MOST_BANDS, []
    for number, each in sorted(enumerate(found), key=lambda pair: not pair[1].whole):  # It goes underneath.
        floor = low + (marked.index(each) + 0.7) * row if each in marked else low
        traces += _traces(each, number, paper, at, floor, each.banded and (banded or each.whole))
    traces.sort(key=lambda trace: ["none", "lines", "markers"].index(trace["mode"]))
    if marked:
        traces.append(dots([np.nan], [np.nan], "Suspensions", GREY, 8, "triangle-right-open"))
    across = paper.time_axis(duration_title(plain(unit)), left, right)
    if not title:
        small = figure(traces, across, paper.share_axis(low, high, HEIGHT), HEIGHT, meta={"curve": "paper"})
        return small.update_layout(margin={"pad": 0})  # Streamlit's would part the frame from the grid.
    above, below = (
        46 + 18 * len(captions),
        62 + _LEGEND_ROW * sum(1 + e.name.count("<br>") for e in found) + _LEGEND_ROW * bool(marked),
    )
    heading = {"text": title, "x": 0, "xref": "paper", "y": 1, "yanchor": "top", "pad": {"t": 10}, "font": {"size": 16}}
    legend = {"x": 0, "y": 0, "yref": "container", "yanchor": "bottom", "font": {"size": 12}, "tracegroupgap": 0}
    return figure(
        traces,
        across,
        paper.share_axis(low, high, _PLOT + 100),
        _PLOT + above + below,
        title=heading | {"subtitle": {"text": "<br>".join(captions), "font": {"size": 12}}},
        legend=legend | {"bgcolor": _CLEAR},
        showlegend=True,
        plot_bgcolor=_CLEAR,
        margin={"l": 10, "r": 14, "t": above, "b": below, "pad": 0},
        shapes=[rule("y", 0.0, "63.2%", place="start")] if paper.name == "Weibull" and high > 0 else [],
    )


def paper_for(fit: Fit) -> str:
    """The paper on which the fit's laws are straight, or else Weibull's."""
    return "lognormal" if all(leaf.family.key == "lognormal" for leaf in fit.structure.leaves) else "weibull"


def _title(name: str, fit: Fit) -> str:
    return f"{plain(name)}: {fit.name[:1].lower()}{fit.name[1:]}" if name else fit.name


def probability_plot(
    answers: CauseAnswers,
    paper: str | None = None,
    unit: str = "",
    name: str = "",
    covariates: At = None,
    others: Mapping[str, Fit] | None = None,
) -> go.Figure:
    """Of a fit or a conclusion, whose bounds are the band.

    `name` is the sample's, `covariates` add a line for conditions of use, and `others` are further fits of the sample.
    """
    fit = answers._described
    assert isinstance(fit, Fit)
    if isinstance(covariates, pd.DataFrame):
        raise InputError("Give the covariates of one line, as a dict.")
    rows, levels, reach = rows_in_order(fit.premise), _levels(fit), 0.0
    whole, captions = Series("", partial(_ended, answers, None)), [f"{_counted(rows)}. Bands and bounds are at 95%."]
    if (
        len(fit.structure.leaves) > 1
        and (causes := answers.causes) is not None
        and not (levels and covariates is not None)
    ):
        found = list(_by_cause(answers, fit, causes))
        whole = _observed(replace(whole, name="<b>All causes</b>", whole=True), rows)
        if fit.structure.competing:
            captions[0] += " Each cause is drawn as if it acted alone."
        else:
            captions[0] += " Each cause is drawn as its share of all units."
        found.append(whole)
    elif levels:
        parts = [(values, rows.take(which)) for values, which in levels]
        found = [_observed(_at_level(answers, values, _counted(part)), part) for values, part in parts]
        found.append(Series("All units together", partial(_unbounded, fit), whole=True, banded=False, dash="dot"))
        captions += [] if fit.labelled else [f"At the covariates' means: {each}" for each in _described(fit)]
    else:
        found = [_observed(replace(whole, name="<br>".join(_described(fit))), rows)]
    if fit.premise.sample.covariates:
        captions += [
            html.escape(each, quote=False).replace("$", "&#36;") for each in stresses_in_words(answers.stress_table())
        ]
    if covariates is not None:
        terms = fit.covariates().whitened_at
        if not any(np.allclose(terms(values), terms(covariates)) for values, _ in levels):
            found.append(replace(_at_level(answers, dict(covariates), "as asked"), dash="dash"))
        reach = float(answers.quantile(0.25, covariates=covariates)["estimate"].replace(np.inf, 0).iloc[0])
    for label, other in (others or {}).items():
        found.append(Series(plain(label), partial(_unbounded, other), banded=False, dash="dash"))
    chosen = PAPERS[paper_for(fit) if paper is None else one_of("paper", paper, PAPERS)]
    return _drawn(found, chosen, unit, _title(name, fit), captions, reach)


def small_plot(answers: CauseAnswers, fits: Mapping[str, Fit], unit: str) -> go.Figure:
    """On Weibull paper. `answers` give the line and the band of the last fit."""
    *others, (name, fit) = fits.items()
    own = _observed(Series(plain(name), partial(_ended, answers, None), colour=ORANGE), rows_in_order(fit.premise))
    beside = [Series(plain(k), partial(_unbounded, e), banded=False, dash="dash", colour=BLUE) for k, e in others]
    return _drawn([own, *beside], PAPERS["weibull"], unit, "", [])


def conditions_plot(fits: Mapping[str, Fit], paper: str | None = None, unit: str = "", name: str = "") -> go.Figure:
    """A line for each condition, from `ConditionComparison.fits`. Their parts are fitted together, so have no band."""
    first, found, sizes = next(iter(fits.values())), [], [fit.premise.sample.n for fit in fits.values()]
    for label, fit in fits.items():
        rows = rows_in_order(fit.premise)
        numbers = ", ".join(f"{plain(key)} {format_number(value)}" for key, value in fit.estimates.items())
        series = Series(f"<b>{plain(label)}</b>, {_counted(rows)}: {numbers}", partial(_unbounded, fit), banded=False)
        found.append(_observed(series, rows))

    def together(times: Floats) -> Floats:
        return np.average([_unbounded(fit, times) for fit in fits.values()], 0, sizes)

    found.append(Series("All units together", together, whole=True, banded=False, dash="dot"))
    chosen = PAPERS[paper_for(first) if paper is None else one_of("paper", paper, PAPERS)]
    return _drawn(found, chosen, unit, _title(name, first), [])


def incidence_plot(answers: CauseAnswers, unit: str = "") -> go.Figure:
    """Each cause's fitted share with its band, over the steps of Aalen and Johansen's estimate."""
    sample = answers._described.premise.sample
    age, last = float(sample.entry.min()), float(np.where(sample.events, sample.high, sample.low).max())
    table, steps = answers.incidence((last - age) * np.linspace(0, 1, _TIMES) ** 2, age), aalen_johansen(sample, age)
    traces = []
    for code, cause in enumerate(answers.cause_names):
        own, colour, group = table[table["cause"] == cause], _COLOURS[code], {"legendgroup": str(code)}
        if len(answers.cause_names) <= _MOST_BANDS:
            traces.append(band(age + own.index, own["low"], own["high"], colour, **group))
        if steps:
            shown = curves.thinned(steps[0].size)
            x, y = [age, *steps[0][shown], last], [0, *steps[1][shown, code], steps[1][-1, code]]
            style = {"line": {"color": colour, "width": 1.2, "shape": "hv"}, "showlegend": False}
            traces.append(line(x, y, "Aalen–Johansen", colour, **group) | style)
        dash = ("solid", "dash", "dot")[code % 3]
        traces.append(line(age + own.index, own["estimate"], plain(cause_title(cause)), colour, dash, **group))
    if steps:
        traces.append(line([np.nan], [np.nan], "Steps: Aalen–Johansen", GREY) | {"line": {"color": GREY, "width": 1.2}})
    ended = axis(
        f"Share ended, of those who reach {age:.4g}" if age else "Share ended", tickformat=".1~%", rangemode="tozero"
    )
    return figure(traces, axis(duration_title(plain(unit)), (age, last)), ended, HEIGHT + 60)
