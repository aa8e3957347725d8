"""One self-contained HTML file for a diagnosis."""

from collections.abc import Mapping
from dataclasses import replace
from importlib.resources import files

import jinja2
import pandas as pd
from plotly.io import templates
from plotly.offline import get_plotlyjs

from mixtests.conclusion.heterogeneity import Heterogeneity, compare_heterogeneity, has_frailty
from mixtests.conclusion.result import Explanation
from mixtests.data.files.reading import Reading
from mixtests.diagnosis.curves import band_request, residual_gap, time_on_test_gap
from mixtests.diagnosis.groups import summarise_groups
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.units import compare_units, repeats
from mixtests.errors import InputError, plain_text, result_of, switch
from mixtests.figures import live
from mixtests.figures.sample import null_distribution
from mixtests.report import code, numbers
from mixtests.report.conditions import compared
from mixtests.report.methods import methods_paragraph, references_of
from mixtests.report.pictures import (
    Picture,
    conclusion_picture,
    conditions_picture,
    fit_pictures,
    fits_to_draw,
    forest_picture,
    further_pictures,
    residual_picture,
    time_on_test_picture,
    units_picture,
)
from mixtests.report.tables import (
    readable_answer,
    readable_coefficients,
    readable_conditions,
    readable_fit,
    readable_groups,
    readable_heterogeneity,
    readable_models,
    readable_outcomes,
    readable_readings,
)
from mixtests.simulation.engine import simulate
from mixtests.version import __version__


def _answers(why: Explanation | None, given: Mapping[str, pd.DataFrame] | None) -> Mapping[str, pd.DataFrame]:
    if given is None:
        return numbers.Asked().answers(why) if why else {}
    if not isinstance(given, Mapping) or not all(
        isinstance(e, pd.DataFrame) and "extrapolated" in e for e in given.values()
    ):
        raise InputError("answers must map titles to the tables of `quantile`, `survival` and the like.")
    return given


def html_report(
    diagnosis: Diagnosis,
    reading: Reading | None = None,
    *,
    title: str = "Durations",
    loader: str = "sample = ...  # Your durations; pass events= as well if some are censored.",
    groups: pd.DataFrame | None = None,
    explain: Explanation | bool = True,
    heterogeneity: Heterogeneity | None = None,
    answers: Mapping[str, pd.DataFrame] | None = None,
) -> str:
    """One self-contained HTML page with the conclusion, every test, the figures and the code.

    Parameters
    ----------
    diagnosis : Diagnosis
        From `diagnose`.
    reading : Reading, optional
        Where the sample came from, for its unit, notes and warnings.
    title : str
        The page's heading.
    loader : str
        The Python that sets `sample` in the report's code.
    groups : pandas.DataFrame, optional
        From `GroupDiagnosis.to_frame`.
    explain : Explanation or bool
        The conclusion if you have it already, or False to report the verdict alone.
    heterogeneity : Heterogeneity, optional
        From `compare_heterogeneity`, for a sample with covariates. By default it is called on the diagnosis's premise.
    answers : dict, optional
        Tables from the conclusion's `quantile`, `survival` and so on, by title. By default, those that suit the sample.

    Returns
    -------
    str
        Save it as UTF-8.

    Examples
    --------
    >>> import mixtests
    >>> result = mixtests.diagnose(mixtests.load_example("aircondit"), "ad-ds", replications=999)
    >>> "Boeing 720" in mixtests.html_report(result, title="Boeing 720")
    True
    """
    premise, alpha = result_of("diagnosis", diagnosis, Diagnosis, "diagnose").premise, diagnosis.alpha
    reading = Reading(premise.sample, "durations") if reading is None else reading
    result_of("reading", reading, Reading, "read_durations")
    title, loader = plain_text("title", title), plain_text("loader", loader)
    if groups is not None and not (isinstance(groups, pd.DataFrame) and "p_holm" in groups):
        raise InputError("groups must be the table from diagnose_groups(...).to_frame().")
    if heterogeneity is not None:
        result_of("heterogeneity", heterogeneity, Heterogeneity, "compare_heterogeneity")
    explain = explain if isinstance(explain, Explanation) else switch("explain", explain)
    why = Explanation.of(diagnosis, reading=reading) if explain is True else explain or None
    gaps, covariates = simulate(band_request(diagnosis.plan)), premise.sample.covariates
    lead = [conclusion_picture(why, reading.unit)] if why else []
    fit = why.fit if why else diagnosis.null_fit
    pictures = further_pictures(why, reading.unit) if why else fit_pictures({fit.name: fit}, reading.unit)
    pictures.append(time_on_test_picture(premise, gaps[time_on_test_gap], alpha))
    answers, conditions = _answers(why, answers), compared(why, reading) if why else None
    apart = [conditions_picture(conditions.found, reading.unit)] if conditions else []
    if not (outcome := diagnosis.verdict_outcome).note:
        caption = "Its values on simulated single populations."
        pictures.append(Picture("The verdict's test", caption, null_distribution(outcome, alpha)))
    regression, left = [], None
    if covariates:
        left = heterogeneity or (compare_heterogeneity(premise) if has_frailty(premise) else None)
        regression = [forest_picture(fits_to_draw(fit, left)), residual_picture(premise, gaps[residual_gap], alpha)]
    units = None
    if reading.ids is not None and repeats(reading.ids):
        units = compare_units(premise, reading.ids, alpha, diagnosis.plan.replications, diagnosis.plan.seed)
    rates = [units_picture(units)] if units else []
    for picture in (*lead, *pictures, *regression, *rates, *apart):
        picture.figure.layout.template = templates["plotly_white"]
    methods = methods_paragraph(diagnosis, why)
    template = (files("mixtests.report") / "report.html.jinja").read_text(encoding="utf-8")
    return (
        jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
        .from_string(template)
        .render(
            title=title,
            diagnosis=diagnosis,
            reading=reading,
            warnings=[*reading.warnings, *diagnosis.warnings, *filter(None, [conditions and conditions.warning])],
            tests=readable_outcomes(diagnosis.outcomes).reset_index(),
            fit=fit,
            fit_table=(readable_answer(why) if why else readable_fit(fit.groups, fit)).reset_index(),
            readings=readable_readings(why).reset_index() if why and len(why.readings) > 1 else None,
            answers={
                title: " ".join(numbers.in_sentences(table, reading.unit)) or numbers.readable(table).reset_index()
                for title, table in answers.items()
            },
            conditions=conditions,
            conditions_table=conditions and readable_conditions(conditions.found).reset_index(),
            groups=None if groups is None else readable_groups(groups).reset_index(),
            group_summary=None if groups is None else summarise_groups(groups, diagnosis.verdict, alpha),
            why=why,
            models=readable_models(why).reset_index() if why else None,
            coefficients=readable_coefficients(fit).reset_index() if covariates else None,
            left=left,
            left_table=readable_heterogeneity(left).reset_index() if left else None,
            units=units,
            methods=methods,
            references=references_of(methods),
            pictures={"lead": lead, "regression": regression, "units": rates, "conditions": apart, "more": pictures},
            plotly=get_plotlyjs(),
            saving=live.script("saving"),
            code=code.diagnosis(
                loader,
                diagnosis.plan,
                alpha,
                reading if groups is not None else replace(reading, groups=None),
                why is not None,
                left.premise if left else None,
                [e.attrs["code"] for e in answers.values() if "code" in e.attrs]
                + ([conditions.code] if conditions else []),
            ),
            version=__version__,
        )
    )
