"""One answer to how many groups there are, and a fit with its bounds: the conclusion's, or the user's own choice."""

import pandas as pd
import streamlit as st

from mixtests.analysis.analysis import Analysis
from mixtests.dashboard.common import conclusion, sections, show
from mixtests.dashboard.inputs import choices
from mixtests.dashboard.inputs.choices import COMPONENTS, LAW, OF_THE_BASELINE, READING
from mixtests.figures import sample as figures
from mixtests.fitting.components import most_components
from mixtests.report.gallery import pictures_of


def one_answer(analysis: Analysis) -> None:
    place = st.empty()
    with st.spinner("Weighing groups against the other explanations"):
        why = sections.concluded(analysis)
    with place:
        conclusion.box(why)


def model_controls(analysis: Analysis) -> None:
    why = analysis.explanation
    laws = {leaf.family.key for leaf in why.fit.structure.leaves}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        count = COMPONENTS.buttons(range(most_components(why.evidence.premise) + 1))
        # A user who leaves "Best" for a number keeps the conclusion's law.
        was_best, st.session_state["_count"] = st.session_state.get("_count") == 0, count
        if count and was_best and len(laws) == 1 and laws != {"exponential"}:
            LAW.set(laws.pop())
            st.rerun()
        if not count:
            if len(names := list(why.readings)) > 1:
                READING.buttons(format_func=names.__getitem__)
            return
        law = LAW.menu(width=210)
        if choices.has_kinds():
            choices.KIND.menu(width=210)
        if analysis.reading.sample.censored:
            choices.NEVER_ENDS.toggle()
        if law != OF_THE_BASELINE:
            choices.THRESHOLD.toggle()


def described(analysis: Analysis) -> None:
    section, fit = analysis.section("fit"), analysis.fit
    assert section is not None
    table, about, *readings = section.blocks
    assert isinstance(table, pd.DataFrame)
    numbers, place = st.columns([1, 1.15], gap="medium")
    with numbers:
        sections.warnings(section.warnings)
        show.table(table.T.rename(columns="Group {}".format) if table.index.name == "Group" else table.T)
        st.caption(show.plain(about))
        sections.power_link(analysis)
    for picture in pictures_of(analysis, "fit"):
        conclusion.picture(picture, place, titled=False)
    if readings:
        show.heading("The two readings", show.plain(analysis.explanation.words.otherwise))
        sections.blocks(readings)
    if fit.components > 1:
        show.heading("Who belongs where")
        show.chart(figures.membership(fit, analysis.reading.unit))
    sections.takeaway(analysis, section.downloads)
