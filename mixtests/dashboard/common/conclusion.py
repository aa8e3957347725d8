"""A conclusion and its pictures look the same on every page."""

from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from mixtests.analysis.tables import readable_answer, readable_readings
from mixtests.conclusion.result import Explanation
from mixtests.dashboard.common import show
from mixtests.report.pictures import Picture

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


def box(why: Explanation) -> None:
    is_mixture = why.conclusion == "undecided" and why.claims["mixture"] == "yes"
    draw, icon = _LOOKS["groups" if is_mixture else why.conclusion]
    text = show.plain(why.words.found).replace("p = ", "p\u00a0=\u00a0")
    draw(f"### {show.plain(why.headline)}\n{text}", icon=f":material/{icon}:")


def numbers(why: Explanation) -> None:
    """Those of the headline. If there are two readings, they stand side by side."""
    if len(why.readings) > 1:
        show.table(readable_readings(why))
    else:
        show.table(table := readable_answer(why, brief=True), index=len(table) > 1)


def picture(shown: Picture, where: Any, titled: bool = True) -> None:
    with where:
        if titled:
            show.heading(shown.title)
        show.chart(shown.figure)
        st.caption(shown.caption if titled else f"**{shown.title}.** {shown.caption}")


def interruptible(done: int, total: int) -> None:
    """A progress callback that shows nothing. Reading the state lets Streamlit stop a stale script."""
    if get_script_run_ctx(suppress_warning=True):  # A download is made outside the script.
        st.session_state.get("_page")
