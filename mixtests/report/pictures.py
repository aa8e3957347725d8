"""The pictures that explain a diagnosis, with their captions. The dashboard and the report show the same ones."""

from collections.abc import Mapping
from typing import NamedTuple

import plotly.graph_objects as go

from mixtests import door
from mixtests.arrays import Floats
from mixtests.conclusion.heterogeneity import NONE, Heterogeneity
from mixtests.conclusion.result import Explanation
from mixtests.conclusion.rivals import GROUPS
from mixtests.conclusion.rule import Case
from mixtests.diagnosis.curves import estimate, simultaneous_band
from mixtests.diagnosis.units import UnitComparison
from mixtests.errors import plain_text
from mixtests.figures import explanation, regression
from mixtests.figures import sample as draw
from mixtests.fitting.fit import Fit
from mixtests.fitting.mixture_fit import fit_mixture, most_components
from mixtests.fitting.premise import Premise
from mixtests.models.baselines import EXPONENTIAL

LOG_TIME = "On these scales each exponential population is one bump of the same form, with its top at its mean."
_MOSTLY_SEEN = 0.3  # With a larger share censored, a histogram would show too little of the law.


class Picture(NamedTuple):
    title: str
    caption: str
    figure: go.Figure


def fit_pictures(premise: Premise, unit: str) -> list[Picture]:
    names = ["One population", "Two groups"][: most_components(premise)]
    fits = {name: fit_mixture(premise, k) for k, name in enumerate(names, 1)}
    plain = premise.baseline == EXPONENTIAL
    straight = (
        "One exponential population is a straight line. A mixture bends upwards."
        if plain
        else "The tail shows best on this scale."
    )
    level = (
        "One exponential population has a level hazard. A mixture's falls."
        if plain
        else "Mixing pulls the hazard down late on."
    )
    return [
        Picture(
            "Histogram",
            "A mixture has more very short and more very long durations.",
            draw.histogram(premise, fits, unit),
        ),
        Picture(
            "Histogram of log time",
            LOG_TIME,
            draw.log_time_histogram(premise, fits, unit, fits.get("Two groups")),
        ),
        Picture("Survival, on a log scale", straight, draw.log_survival(premise, fits, unit)),
        Picture("Hazard", f"{level} The band is a 95% interval.", draw.hazard(premise, fits, unit)),
        Picture(
            "Weibull probability plot",
            "Any one Weibull population is a straight line, whose slope is its shape.",
            draw.weibull_plot(premise, fits, unit),
        ),
    ]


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


def fits_to_draw(premise: Premise, left: Heterogeneity | None) -> dict[str, Fit]:
    """The regression, and beside it the models of what is left if one of them fits better."""
    if left is None or left.best == NONE:
        return {NONE: fit_mixture(premise, 1)}
    return left.drawn


def units_picture(units: UnitComparison) -> Picture:
    caption = "Each unit's rate, with a 95% interval that takes its durations to follow the baseline."
    return Picture("The units", caption, regression.unit_rates(units.table))


def conclusion_picture(why: Explanation, unit: str) -> Picture:
    """The one picture that shows the conclusion."""
    evidence, finding, premise = why.evidence, why.finding, why.diagnosis.premise
    sample, rivals = premise.sample, evidence.rivals
    if finding.case is Case.ORDER and evidence.order:
        step = finding.model is None or bool(finding.model.searched)
        caption = "The slope is the rate. With one rate throughout, the sample would follow the dashed line."
        return Picture("The count so far", caption, explanation.cumulative_count(sample, evidence.order, unit, step))
    if finding.strays:
        caption = "Each dot is a row, on a logarithmic scale."
        return Picture("The rows", caption, explanation.marked_rows(sample, finding.strays.positions, unit))
    if finding.case is Case.COVARIATES:
        return forest_picture({rivals.baseline.name: rivals.baseline.fit})
    groups = finding.model if finding.model and finding.model.kind == GROUPS else rivals.groups
    shown = [rivals.baseline] if finding.case is Case.HOMOGENEOUS else [rivals.baseline, groups, rivals.single]
    fits = {each.name: each.fit for each in shown if each}
    if sample.censored > _MOSTLY_SEEN * sample.n or estimate(premise).spans.overlap:
        caption = "Dots are the sample's own curve, with its 95% band. A model that fits stays near them."
        return Picture("The rival models over the data", caption, draw.log_survival(premise, fits, unit))
    parts = groups.mixture if groups and finding.case is Case.GROUPS else None
    figure = draw.log_time_histogram(premise, fits, unit, parts)
    return Picture("The rival models over the data" if len(fits) > 1 else "The fit over the data", LOG_TIME, figure)


@door.figure.register
def conclusion_figure(why: Explanation, unit: str) -> go.Figure:
    return conclusion_picture(why, plain_text("unit", unit) or why.evidence.unit).figure
