"""The page that turns the analysis into numbers: lifetimes, ends to come, burn-in and cut-offs."""

import numpy as np
import pandas as pd
import streamlit as st

from mixtests.analysis import answers
from mixtests.analysis.analysis import Analysis
from mixtests.analysis.settings import Settings
from mixtests.dashboard.common import sections, shell, show
from mixtests.dashboard.inputs import choices, covariates
from mixtests.dashboard.inputs.choices import AGE, HORIZON, MISSION, SHARE, TIME
from mixtests.figures import answers as draw
from mixtests.figures import sample as figures
from mixtests.report.gallery import times_to_draw

_PERCENTS = (0.1, 0.5, 1.0, 2.0, *map(float, range(5, 100, 5)), 98.0, 99.0, 99.5, 99.9)
_USUAL_PERCENT = 50.0


def controls(analysis: Analysis) -> None:
    fit = analysis.fit
    sample, usual = fit.premise.sample, answers.typical_time(fit)
    stops = [float(f"{time:.2g}") for time in times_to_draw(fit)]
    percent = _USUAL_PERCENT if SHARE.value is None else SHARE.value
    with show.dock():
        SHARE.ladder(percent, _PERCENTS)
        TIME.ladder(usual if TIME.value is None else TIME.value, stops)
    with st.popover("Type them instead", type="tertiary", icon=":material/keyboard:"):
        SHARE.box(_USUAL_PERCENT)
        TIME.box(usual)
    AGE.box(0.0)
    if sample.covariates:
        covariates.controls(sample.covariates)
    if sample.running:
        HORIZON.box(answers.usual_horizon(fit))
    if (mission := answers.usual_mission(fit, analysis.reading)) or MISSION.value is not None:
        MISSION.box(mission or usual)


def asked(analysis: Analysis) -> Analysis:
    """With the share and the time that the sliders start from."""
    Settings.of(**choices.questions())  # Says what is wrong with them.
    settings, median = analysis.settings, _USUAL_PERCENT / 100
    shares = settings.quantiles or list(dict.fromkeys([median, *answers.USUAL_SHARES]))
    return analysis.changed(quantiles=shares, survival_at=settings.survival_at or answers.typical_time(analysis.fit))


def _by_method(analysis: Analysis) -> dict[str, tuple[str, pd.DataFrame]]:
    return {table.attrs["method"]: (title, table) for title, table in analysis.answers.items()}


def curve(analysis: Analysis) -> None:
    found, settings, unit = _by_method(analysis), analysis.settings, analysis.reading.unit
    (title, quantiles), survivals, age = found["quantile"], found["survival"][1], settings.age
    (share, quantile), (time, survival) = next(quantiles.iterrows()), next(survivals.iterrows())
    whose = answers.whose({"covariates": settings.at or {}}).replace(", at", "At", 1)
    lasting = answers.survival_in_words(time, survival, age, unit).removesuffix(answers.rests_on(quantile))  # Once.
    st.info(
        (f"{show.plain(whose)}:\n\n" if whose else "")
        + f"**{show.plain(answers.quantile_in_words(share, quantile, age, unit))}**\n\n"
        f"**{show.plain(lasting)}** " + show.plain(answers.mean_in_words(found["restricted_mean"][1], unit))
    )
    marks = {"The share asked": (quantile["estimate"], 1 - share), "The time asked": (time, survival["estimate"])}
    times = times_to_draw(analysis.fit, time, quantile["estimate"])
    band = analysis.answering.survival(times, age, covariates=settings.at)
    show.chart(draw.survival_with_band(analysis.fit, band, marks, age, unit, own=not settings.at))
    st.caption(show.plain(answers.basis_in_words(analysis.explanation, analysis.fit)))
    if analysis.is_chosen:
        shell.link("components", "Change the model")
    show.heading(show.plain(title))
    table = answers.readable(quantiles.sort_index())
    show.table(table.rename_axis("Share ended").rename(columns={"Estimate": f"By ({unit})" if unit else "By"}))


def decisions(analysis: Analysis) -> None:
    unit = analysis.reading.unit
    for method, (title, table) in _by_method(analysis).items():
        if not (sentences := answers.in_sentences(table, unit)):
            continue
        show.heading(show.plain(title))
        sections.blocks([" ".join(sentences)])
        if method == "burn_in" and table["best"].idxmax():
            show.chart(draw.burn_in_curve(table, unit))
        if method == "cutoffs" and np.isfinite(table["estimate"]).any():
            show.chart(figures.membership(analysis.fit, unit))


def takeaway(analysis: Analysis) -> None:
    section = analysis.section("numbers")
    sections.takeaway(analysis, section.downloads if section else {})
