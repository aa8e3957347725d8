"""A conclusion and its pictures look the same on every page."""

from typing import Any

import streamlit as st

from mixtests.conclusion.result import Explanation
from mixtests.dashboard.common import show
from mixtests.data.files.reading import Reading
from mixtests.report.conditions import compared
from mixtests.report.pictures import Picture, conditions_picture
from mixtests.report.tables import readable_answer, readable_conditions, readable_readings

_LOOKS = {
    "homogeneous": (st.success, "horizontal_rule"),
    "covariates": (st.success, "table_chart"),
    "groups": (st.warning, "call_split"),
    "one-family": (st.info, "show_chart"),
    "order": (st.info, "timeline"),
    "outlier": (st.info, "my_location"),
    "undecided": (st.info, "help"),
    "none-fits": (st.warning, "shuffle"),
}


def box(conclusion: str, headline: str, text: str) -> None:
    draw, icon = _LOOKS[conclusion]
    draw(
        f"### {show.plain(headline)}\n" + show.plain(text).replace("p = ", "p\u00a0=\u00a0"), icon=f":material/{icon}:"
    )


def numbers(why: Explanation) -> None:
    """Those of the headline. If there are two readings, they stand side by side."""
    if len(why.readings) > 1:
        show.table(readable_readings(why))
    else:
        show.table(table := readable_answer(why, brief=True), index=len(table) > 1)


def conditions(why: Explanation, reading: Reading) -> None:
    with st.spinner("Comparing the conditions"):
        found = compared(why, reading, interruptible)
    if found is None:
        return
    unit = reading.unit
    st.header(f"What differs with {show.plain(found.column)}?", anchor=False)
    if found.warning:
        st.warning(show.plain(found.warning), icon=":material/warning:")
    words, figure = st.columns([1.2, 1], gap="medium")
    with words:
        st.markdown(f"**{found.found.headline}.** {show.plain(' '.join(found.found.sentences(unit)))}")
        show.table(readable_conditions(found.found))
        show.download("Conditions (CSV)", "conditions", found.found.groups.reset_index)
    picture(conditions_picture(found.found, unit), figure, titled=False)


def picture(shown: Picture, where: Any, titled: bool = True) -> None:
    with where:
        if titled:
            show.heading(shown.title)
        show.chart(shown.figure)
        st.caption(shown.caption if titled else f"**{shown.title}.** {shown.caption}")


def interruptible(done: int, total: int) -> None:
    """A progress callback that shows nothing. Reading the state lets Streamlit stop a stale script."""
    st.session_state.get("_page")
