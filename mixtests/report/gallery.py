"""Which pictures go with each section of an analysis. The pages and the report show the same ones."""

from collections.abc import Callable

import numpy as np

from mixtests.analysis.analysis import Analysis
from mixtests.analysis.conditions import Compared
from mixtests.analysis.sources import InMemory, Known
from mixtests.arrays import Floats
from mixtests.conclusion.wording.phrases import follow_up
from mixtests.diagnosis.curves import band_request, residual_gap, time_on_test_gap
from mixtests.diagnosis.region import Region, region_of
from mixtests.figures import series, verdict
from mixtests.figures.probability import conditions_plot, probability_plot
from mixtests.figures.sample import is_wide, null_distribution
from mixtests.fitting.components import baseline_fit
from mixtests.fitting.fit import Fit
from mixtests.models.baselines import EXPONENTIAL
from mixtests.report import pictures as draw
from mixtests.report.pictures import Picture
from mixtests.simulation.engine import simulate

SERIES_DRAWN = 24
_REGION_DEPTH = 3.0  # Of the 95% region below its peak, in log-likelihood.


def times_to_draw(fit: Fit, *marks: float) -> Floats:
    """From the first ends to a little past the follow-up, and to any mark that is not absurdly far out."""
    times, last = fit.premise.sample.middles, follow_up(fit)
    first, near = float(np.quantile(times[times > 0], 0.002)), [each for each in marks if 0 < each < 1e3 * last]
    first, last = min([first, *near]), 1.15 * max([last, *near])
    return np.geomspace(first, last, 80) if is_wide([fit]) else np.linspace(0, last, 81)


def fits_shown(analysis: Analysis) -> dict[str, Fit]:
    """The analysis's fit comes last."""
    fit = analysis.fit
    if not analysis.settings.explain:
        return {fit.name: fit}
    why = analysis.explanation
    return (
        {why.finding.model.name: why.fit, f"Your choice: {fit.name}": fit} if analysis.is_chosen else draw.fits_of(why)
    )


def _truth(analysis: Analysis) -> Known | None:
    return analysis.source.truth if isinstance(analysis.source, InMemory) else None


def _fit(analysis: Analysis) -> list[Picture]:
    if not analysis.settings.explain:
        return []
    why, unit, truth = analysis.explanation, analysis.reading.unit, _truth(analysis)
    found = (
        draw.main_picture(why, fits_shown(analysis), unit) if analysis.is_chosen else draw.conclusion_picture(why, unit)
    )
    if truth and not analysis.premise.sample.covariates:
        found = found._replace(figure=verdict.with_truth(found.figure, analysis.fit.premise, truth.survival))
    return [found]


def open_region(analysis: Analysis) -> Region | None:
    """Unless the conclusion is something that two groups of the baseline cannot describe."""
    if not analysis.is_tested or (why := analysis.explanation).fit.labelled:
        return None
    is_about_them = why.conclusion == "homogeneous" or why.claims["mixture"] == "yes"
    premise, mixing = why.evidence.premise, why.evidence.candidates.mixing
    if not is_about_them or why.conclusion in ("order", "outlier") or (region := region_of(premise)) is None:
        return None
    needs_more = mixing and mixing.log_likelihood - baseline_fit(premise, 2).log_likelihood > _REGION_DEPTH
    return None if needs_more else region


def _region(analysis: Analysis) -> list[Picture]:
    if (region := open_region(analysis)) is None:
        return []
    truth = _truth(analysis)
    figure = verdict.confidence_region(
        region, truth.plane if truth and analysis.premise.baseline == EXPONENTIAL else None
    )
    return [Picture("What the sample leaves open", "If there are two groups, these shares and ratios fit.", figure)]


def _gaps(analysis: Analysis) -> dict[Callable[..., Floats], Floats]:
    return dict(simulate(band_request(analysis.plan), analysis.progress))


def _further(analysis: Analysis) -> list[Picture]:
    unit, shown = analysis.reading.unit, [each.title for each in _fit(analysis)]
    order = draw.order_picture(analysis.explanation, unit) if analysis.settings.explain else None
    on_test = draw.time_on_test_picture(analysis.premise, _gaps(analysis)[time_on_test_gap], analysis.settings.alpha)
    found = [order, *draw.fit_pictures(fits_shown(analysis), unit), on_test]
    return [each for each in found if each and each.title not in shown]


def _conditions(analysis: Analysis) -> list[Picture]:
    compared = analysis.conditions
    return [draw.conditions_picture(compared.found, analysis.reading.unit)] if isinstance(compared, Compared) else []


def _on_paper(analysis: Analysis) -> list[Picture]:
    settings, fit = analysis.settings, analysis.fit
    drawn = settings.paper, analysis.reading.unit, analysis.title
    answers = draw.answers_of(analysis.explanation, fit) if settings.explain else fit
    caption = "Dots are the ends at their median ranks, adjusted for suspensions."
    if answers is not fit and answers._central is fit:  # An average over models has kinks, which are not for print.
        answers = fit
        caption += " Bands and bounds take this model as right, where the tables of lifetimes allow for others too."
    found = [Picture("The fit", caption, probability_plot(answers, *drawn, settings.at))]
    if settings.explain and isinstance(compared := analysis.conditions, Compared):
        caption = "The conditions are fitted together, and their bounds are in their table."
        found.append(Picture("Each condition", caption, conditions_plot(compared.found.fits, *drawn)))
    return found


def _covariates(analysis: Analysis) -> list[Picture]:
    return [
        draw.forest_picture(draw.fits_to_draw(analysis.fit, analysis.heterogeneity)),
        draw.residual_picture(analysis.premise, _gaps(analysis)[residual_gap], analysis.settings.alpha),
    ]


def _tests(analysis: Analysis) -> list[Picture]:
    if (outcome := analysis.verdict.verdict_outcome).note:
        return []
    alpha = analysis.settings.alpha
    return [
        Picture(
            "Every p-value", "The verdict's is first.", verdict.tests_at_a_glance(analysis.diagnosis.outcomes, alpha)
        ),
        Picture("The verdict's test", "Its values on simulated single populations.", null_distribution(outcome, alpha)),
    ]


def series_drawn(analysis: Analysis, first: int) -> list[str]:
    found = analysis.each
    return [label for label in found.table.index if label in found.sketches][first : first + SERIES_DRAWN]


def series_picture(analysis: Analysis, first: int = 0) -> Picture:
    found, labels = analysis.each, series_drawn(analysis, first)
    caption = (
        "The share still running, against time on a log scale. Dots are the series, the grey line is one population of "
        "the baseline, and the coloured line is the conclusion's fit, in orange where the series is a discovery."
    )
    figure = series.side_by_side({label: found.sketches[label] for label in labels}, found.discoveries.index)
    return Picture("The series, by their evidence", caption, figure)


_BY_SECTION: dict[str, Callable[[Analysis], list[Picture]]] = {
    "series": lambda analysis: [series_picture(analysis)],
    "conclusion": _region,
    "fit": _fit,
    "conditions": _conditions,
    "covariates": _covariates,
    "probability": _on_paper,
    "units": lambda analysis: [draw.units_picture(analysis.units)] if analysis.units else [],
    "pictures": _further,
    "tests": _tests,
}


def pictures_of(analysis: Analysis, section: str) -> list[Picture]:
    return _BY_SECTION[section](analysis) if section in _BY_SECTION else []
