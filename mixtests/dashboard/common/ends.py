"""What the sample's pages show of a life test: its probability plot, its causes, or its bounds if nothing failed."""

import streamlit as st

from mixtests.analysis.analysis import Analysis
from mixtests.analysis.no_failures import usual_time
from mixtests.analysis.settings import Settings
from mixtests.conclusion.ends.explanations import labelled_in
from mixtests.dashboard.common import conclusion, sections, show
from mixtests.dashboard.common.settings import Switch
from mixtests.dashboard.inputs import choices
from mixtests.data.stress import stress_of
from mixtests.report.gallery import pictures_of

EACH_CAUSE = Switch("each_cause", "Is one cause itself a mixture?", False)


def plot_is_wanted(analysis: Analysis) -> bool:
    sample = analysis.reading.sample
    stressed = sample.covariates and any(map(stress_of, sample.covariates.terms))
    return bool(analysis.settings.paper or sample.causes or stressed)


def probability_plot(analysis: Analysis) -> None:
    with show.on_request("Probability plot", plot_is_wanted(analysis)):
        choices.PAPER.buttons()
        for picture in pictures_of(analysis, "probability"):
            conclusion.picture(picture, st.container(width=820), titled=False)


def each_cause_tested(analysis: Analysis) -> None:
    """On request, as each cause takes a simulation of its own."""
    if labelled_in(analysis.explanation) and EACH_CAUSE.toggle():
        with st.spinner("Testing each cause"):
            sections.draw(analysis, "cause_tests", titled=False)


def without_failures(analysis: Analysis) -> None:
    """The whole answer."""
    bounds, data = analysis.no_failures, analysis.section("data")
    assert bounds is not None and data is not None
    st.info(f"### {show.plain(bounds.headline)}\n{show.plain(' '.join(bounds.sentences))}", icon=":material/help:")
    sections.warnings(data.warnings)
    st.caption("To state a shape, choose “Weibull, shape known” as the one population, on Test a sample.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choices.SHARE.box(10.0)
        choices.TIME.box(usual_time(bounds))
        choices.AGE.box(0.0)
        choices.HORIZON.box(usual_time(bounds))
    with show.problems_here():
        Settings.of(**choices.questions())  # Says what is wrong with them.
        if analysis.settings.horizon is None:
            analysis = analysis.changed(horizon=usual_time(bounds))
        sections.draw(analysis, "numbers")
        sections.takeaway(analysis, {})
