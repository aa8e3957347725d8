"""The answer: one headline, its table, and the picture that shows it."""

import streamlit as st

from mixtests.analysis.analysis import Analysis
from mixtests.analysis.sections import next_step
from mixtests.dashboard.common import conclusion, sections, shell, show
from mixtests.dashboard.inputs import choices, data
from mixtests.dashboard.views.sample.arrival import Fill, SoFar
from mixtests.diagnosis.verdict import NO_EVIDENCE
from mixtests.report.gallery import pictures_of


def headline(analysis: Analysis) -> Fill:
    """What the test found comes at once. It claims no cause, and the conclusion replaces it."""
    place, concluded = st.empty(), list[bool]()

    def fill(so_far: SoFar) -> None:
        if concluded:
            return
        one = f"one {analysis.premise.baseline.name} population"
        title = f"So far, no sign against {one}" if so_far.verdict.label == NO_EVIDENCE else f"Not {one}"
        waiting = "Weighing the explanations…" if so_far.final else "This is provisional."
        place.info(f"### {show.plain(title)}\n{waiting}", icon=":material/hourglass_top:")
        if so_far.final:
            why = sections.concluded(analysis)
            with place:
                conclusion.box(why)
            concluded.append(True)

    return fill


def warnings(analysis: Analysis) -> None:
    section = analysis.section("data")
    assert section is not None
    sections.warnings(section.warnings)
    held = data.own()
    if analysis.is_tested and (dead_time := analysis.verdict.dead_time) is not None and (not held or held.panel):
        st.button(f"Use {dead_time:.12g} as the entry", on_click=data.use_entry, args=(dead_time,))
    if analysis.reading.notes:
        st.caption(show.plain(" ".join(analysis.reading.notes)))


def picture(analysis: Analysis) -> None:
    for shown in pictures_of(analysis, "fit"):
        conclusion.picture(shown, st.container(), titled=False)


def numbers(analysis: Analysis) -> None:
    """Beside them, if it applies, the picture of the mixtures that stay open."""
    fit, regions = analysis.section("fit"), pictures_of(analysis, "conclusion")
    assert fit is not None and fit.brief is not None
    words, *places = st.columns(1 + len(regions), gap="medium")
    with words:
        if choices.COMPONENTS.value or analysis.is_chosen:
            st.button("Back to the conclusion's fit", on_click=choices.reset, args=choices.OF_THE_MODEL)
        sections.warnings(fit.warnings)
        sections.blocks(fit.brief if analysis.is_chosen else fit.brief[-1:])
        _caveat_and_next_step(analysis)
    for region, place in zip(regions, places, strict=True):
        conclusion.picture(region, place, titled=False)
    _ways_on(analysis)


def _caveat_and_next_step(analysis: Analysis) -> None:
    st.markdown(f"{show.plain(analysis.explanation.words.otherwise)} **Next:** {show.plain(next_step(analysis))}")


def _ways_on(analysis: Analysis) -> None:
    why = analysis.explanation
    label = why.conclusion
    with st.container(horizontal=True, vertical_alignment="center"):
        if (limit := why.limit) is not None:
            st.button(f"Treat {limit:,.12g} as still running", on_click=choices.RUNNING_FROM.set, args=(limit,))
        shell.link("lifetimes")
        counts = [fit.components for fit in why.readings.values()]
        if max(counts) > 1:
            question = "Who belongs where?" if label == "groups" else "What would the groups be?"
            shell.link("components", question, **({"reading": "1"} if counts[0] == 1 else {}))
        sections.power_link(analysis)
        if label in ("homogeneous", "covariates"):
            shell.link("planning", "Which mixtures could this sample have revealed?", question="reach")
        if label in ("order", "outlier", "one-family"):
            shell.link("lessons", "Four things that look like a mixture", lesson="lookalikes")


def what_was_read(analysis: Analysis) -> None:
    left_out = analysis.reading.left_out
    if analysis.is_tested and analysis.plan.was_cut:
        st.button("Use 9,999 replications", on_click=choices.REPLICATIONS.set, args=(9_999,))
    if len(left_out):
        with st.expander(f"Rows left out ({len(left_out):,})"):
            st.dataframe(left_out.head(5_000), hide_index=True)
            sections.downloads(analysis, {"Rows left out": lambda: left_out})
    if credit := data.chosen().credit:
        st.caption(credit)


def takeaway(analysis: Analysis) -> None:
    fit = analysis.section("fit")
    sections.takeaway(analysis, fit.downloads if fit else {})
