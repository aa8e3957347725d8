"""The pictures that explain a diagnosis, with their captions. The dashboard and the report show the same ones."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from mixtests import dispatch
from mixtests.arrays import Floats
from mixtests.conclusion.conditions import ConditionComparison
from mixtests.conclusion.heterogeneity import NONE, Heterogeneity
from mixtests.conclusion.result import Explanation
from mixtests.conclusion.rule import Case
from mixtests.conclusion.wording.along_the_rows import levels
from mixtests.diagnosis.curves import estimate, simultaneous_band
from mixtests.diagnosis.units import UnitComparison
from mixtests.errors import plain_text
from mixtests.figures import explanation, regression
from mixtests.figures import sample as draw
from mixtests.figures.probability import incidence_plot, small_plot
from mixtests.fitting.answers.causes import CauseAnswers
from mixtests.fitting.fit import Fit
from mixtests.fitting.premise import Premise

_MOSTLY_SEEN = 0.3  # With a larger share censored, a histogram would show too little of the law.


class Picture(NamedTuple):
    title: str
    caption: str
    figure: go.Figure


def fits_of(why: Explanation) -> dict[str, Fit]:
    """The conclusion's fit, last, and before it the second reading or the baseline that it beat."""
    (name, fit), *second = why.readings.items()
    baseline = why.evidence.candidates.baseline
    return dict(second or [(baseline.name, baseline.fit)]) | {name: fit}


def _log_time(fits: Mapping[str, Fit], unit: str, premise: Premise | None = None) -> Picture:
    fit = list(fits.values())[-1]
    caption = "Bars count the ends. On this scale each population is one hump."
    return Picture("Histogram of log time", caption, draw.log_time_histogram(premise or fit.premise, fits, unit, fit))


def answers_of(why: Explanation, fit: Fit) -> CauseAnswers:
    """Whose line and band a picture of this fit has: the conclusion's, if that has a law."""
    return why if fit is why.fit and not why.from_own_curve else fit


def _probability_plot(why: Explanation, fits: Mapping[str, Fit], unit: str) -> Picture:
    caption = "Dots are the ends, and the band is at 95%. Any one Weibull population is a straight line."
    return Picture(
        "Weibull probability plot", caption, small_plot(answers_of(why, list(fits.values())[-1]), fits, unit)
    )


def _survival(fits: Mapping[str, Fit], unit: str) -> Picture:
    caption = "Dots are the sample's own curve, with its 95% band. A model that fits stays near them."
    return Picture("Survival, on a log scale", caption, draw.log_survival(list(fits.values())[-1].premise, fits, unit))


def fit_pictures(fits: Mapping[str, Fit], unit: str) -> list[Picture]:
    """The last fit is the one in question."""
    premise = list(fits.values())[-1].premise
    level = "One exponential population has a level hazard. The band is a 95% interval."
    found = [_log_time(fits, unit), _survival(fits, unit), Picture("Hazard", level, draw.hazard(premise, fits, unit))]
    if not draw.is_wide(fits.values()):
        found.insert(
            0, Picture("Histogram", "The longest durations are left out.", draw.histogram(premise, fits, unit))
        )
    return found


def main_picture(why: Explanation, fits: Mapping[str, Fit], unit: str) -> Picture:
    """The one that shows most of these fits, given how much of the sample was seen to end."""
    if (fit := list(fits.values())[-1]).labelled and len(fit.cause_names) > 1:
        caption = "The share that each cause has ended: the fit with its 95% band, and the sample's own steps."
        return Picture("The causes", caption, incidence_plot(answers_of(why, fit), unit))
    heaped = why.evidence.heaps and why.limit is None  # Heaps are shown as they were recorded.
    premise = why.diagnosis.premise if heaped else fit.premise
    if premise.sample.censored <= _MOSTLY_SEEN * premise.sample.n and not estimate(premise).spans.overlap:
        return _log_time(fits, unit, premise)
    return _probability_plot(why, fits, unit) if draw.is_wide(fits.values()) else _survival(fits, unit)


def conditions_picture(found: ConditionComparison, unit: str) -> Picture:
    return Picture("The conditions", "Dots are each condition's own curve, and lines its fit.", found.plot(unit))


def _inside(alpha: float) -> str:
    return f"{100 * (1 - alpha):.4g}% of single populations stay wholly inside the band."


def time_on_test_picture(premise: Premise, simulated_gaps: Floats, alpha: float) -> Picture:
    limits = simultaneous_band(simulated_gaps, alpha) if len(simulated_gaps) > 1 else None
    reading = (
        "" if premise.baseline.estimates_shape else " Below it the hazard falls, as in a mixture; above it, it rises."
    )
    return Picture("Total time on test", _inside(alpha) + reading, draw.time_on_test(premise, limits))


def residual_picture(premise: Premise, simulated_gaps: Floats, alpha: float) -> Picture:
    limits = simultaneous_band(simulated_gaps, alpha) if len(simulated_gaps) > 1 else None
    caption = (
        f"Cox–Snell residuals, against what the regression expects. {_inside(alpha)} "
        "Heterogeneity that is left dips below it early and rises above it late."
    )
    return Picture("Residuals", caption, regression.residual_plot(premise, limits))


def forest_picture(fits: Mapping[str, Fit]) -> Picture:
    caption = "How many times as long a unit lasts, for the change shown, with a 95% interval."
    return Picture("Coefficients", caption, regression.forest(fits))


def fits_to_draw(fit: Fit, left: Heterogeneity | None) -> dict[str, Fit]:
    """The fit in question, and the plain regression too if hidden differences could have moved the coefficients."""
    plain = {} if left is None or left.best == NONE else {f"{NONE}, for comparison": left.fits[NONE]}
    same = any(
        each.model == fit.model or not each.coefficients.index.equals(fit.coefficients.index) for each in plain.values()
    )
    return {fit.name: fit} | ({} if same else plain)


def units_picture(units: UnitComparison) -> Picture:
    caption = "Each unit's rate, with a 95% interval that takes its durations to follow the baseline."
    return Picture("The units", caption, regression.unit_rates(units.table))


def order_picture(why: Explanation, unit: str) -> Picture | None:
    evidence, model = why.evidence, why.finding.model
    if evidence.order is None or not evidence.changes:
        return None
    pattern, level = evidence.changes[0].pattern, levels(evidence, model) if model.change else None
    figure = explanation.along_the_rows(evidence.premise.sample, evidence.order, pattern, level, unit)
    caption = "Each dot is a row, on a logarithmic scale." + " Dotted lines mark the steps." * bool(pattern.cuts)
    return Picture("Along the rows", caption, figure)


def conclusion_picture(why: Explanation, unit: str) -> Picture:
    """The one picture that shows the conclusion."""
    finding, sample = why.finding, why.diagnosis.premise.sample
    if finding.case is Case.ORDER and (picture := order_picture(why, unit)):
        return picture
    if finding.outliers or why.limit is not None:
        rows = finding.outliers.positions if finding.outliers else np.flatnonzero(sample.low >= (why.limit or 0))
        return Picture(
            "The rows", "Each dot is a row, on a logarithmic scale.", explanation.marked_rows(sample, rows, unit)
        )
    if finding.case is Case.COVARIATES:
        return forest_picture({finding.model.name: why.fit})
    return main_picture(why, fits_of(why), unit)


@dispatch.figure.register
def conclusion_figure(why: Explanation, unit: str) -> go.Figure:
    return conclusion_picture(why, plain_text("unit", unit) or why.evidence.unit).figure
