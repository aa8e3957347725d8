"""Covariates and repeated durations: coefficients, residuals, and the units' rates."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mixtests.arrays import Floats
from mixtests.diagnosis import curves
from mixtests.figures.intervals import category_axis, intervals
from mixtests.figures.sample import HEIGHT
from mixtests.figures.style import BLUE, GREEN, ORANGE, axis, band, figure, line, rule
from mixtests.fitting.fit import Fit
from mixtests.fitting.premise import Premise
from mixtests.procedures.inputs.from_premise import batch_of

_LOOKS = ((BLUE, "circle"), (ORANGE, "diamond"), (GREEN, "square"))
_MOST_UNITS = 40


def forest(fits: Mapping[str, Fit]) -> go.Figure:
    """Time ratios with 95% intervals. A measured column counts by one standard deviation, so that all share an axis."""
    covariates = next(iter(fits.values())).covariates()
    ranges, spreads = np.ptp(covariates.matrix, axis=0), covariates.matrix.std(axis=0)
    two_valued = np.array([np.unique(column).size == 2 for column in covariates.matrix.T])
    steps = np.where(two_valued, ranges, [float(f"{spread:.2g}") for spread in spreads])
    names = [
        f"{term} (against {covariates.references[source]})" if source in covariates.references else f"{term} +{step:g}"
        for term, source, step in zip(covariates.terms, covariates.sources, steps, strict=True)
    ]
    traces, reach = [], 0.5
    for place, ((name, fit), look) in enumerate(zip(fits.items(), _LOOKS, strict=False)):
        logs = np.clip(fit.coefficient_table()[["coefficient", "low", "high"]].to_numpy().T * steps, -7, 7)
        rows, reach = np.arange(steps.size) + 0.24 * (place - (len(fits) - 1) / 2), max(reach, np.abs(logs).max())
        traces.append(intervals(np.exp(logs), rows, name, *look))
    ratios = axis("Time ratio: ← shorter, longer →", (np.exp(-1.1 * reach), np.exp(1.1 * reach)), log=True)
    height = max(HEIGHT, 100 + steps.size * (16 + 10 * len(fits)))
    return figure(traces, ratios, category_axis(names), height, shapes=[rule("x", 1)], showlegend=len(fits) > 1)


def residual_plot(premise: Premise, limits: tuple[Floats, Floats] | None) -> go.Figure:
    batch = batch_of(premise)
    known = slice(int(np.searchsorted(curves.SHARES, -np.expm1(-batch.x[0, -1]))) + 1)
    shares, traces = curves.SHARES[known], []
    if limits:
        traces.append(band(shares, limits[0][known], limits[1][known], BLUE, name="One population", showlegend=True))
    traces.append(line(shares, curves.residual_gap(batch)[0, known], "Sample", ORANGE))
    expected = axis("Share that the regression expects to have ended", tickformat=".0%")
    return figure(traces, expected, axis("Excess still running", tickformat="+.0%"), HEIGHT, shapes=[rule("y", 0)])


def unit_rates(table: pd.DataFrame) -> go.Figure:
    """Of very many units, evenly spaced ones from the slowest to the fastest."""
    table = table.iloc[np.unique(np.linspace(0, len(table) - 1, _MOST_UNITS).round().astype(int))]
    floor = min(table["low"][table["low"] > 0].min(), table["high"].min()) / 1.5
    found = table[["relative_rate", "low", "high"]].clip(lower=floor).to_numpy().T
    rates = axis("Rate, relative to the average", (floor, 1.3 * found.max()), log=True)
    traces = [intervals(found, np.arange(len(table)), "Unit", BLUE)]
    height = max(HEIGHT, 90 + 20 * len(table))
    return figure(traces, rates, category_axis(list(table.index)), height, shapes=[rule("x", 1)], showlegend=False)
