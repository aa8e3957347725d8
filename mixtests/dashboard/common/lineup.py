"""Picking a sample out of a lineup, on the sample page and in a lesson."""

import streamlit as st

from mixtests.dashboard.common import conclusion, show
from mixtests.dashboard.common.settings import Choice, Number
from mixtests.figures.lineup import panels
from mixtests.fitting.premise import Premise
from mixtests.teaching.lineup import PANELS, PLOTS, lineup

PLOT = Choice("lineup_plot", "Plot", "survival", {key: plot.title for key, plot in PLOTS.items()})
DRAW = Number("lineup_draw", "Lineup", 1, 0, 999_999)
_FOUND = (
    "**You found it: number {real}.** If it came from one population like the others, your chance was 1 in 20. "
    "So this is a rejection at the 5% level. It does not say why the sample differs."
)
_MISSED = "**It was number {real}.** Number {picked} came from one population, so all that you saw in it was chance."


def play(premise: Premise) -> None:
    """The first pick stands: a second try would not be a test at 5%."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        plot = PLOT.menu(width=260)
        st.button("New lineup", icon=":material/casino:", on_click=lambda: DRAW.set((DRAW.value + 1) % 1_000_000))
    identity, picks = (premise.key, plot, DRAW.value), st.session_state.setdefault("_lineup_picks", {})
    if st.session_state.get("_lineup", (None,))[0] != identity:  # In the session, as it may be of a user's data.
        st.session_state["_lineup"] = identity, lineup(premise, plot, DRAW.value, conclusion.interruptible)
    found, picked = st.session_state["_lineup"][1], picks.get(identity)
    show.chart(panels(found, picked))
    if picked is None:
        key = f"pick-{hash(identity)}"
        st.pills(
            "Which one differs from the rest?",
            range(1, PANELS + 1),
            key=key,
            wrap=True,
            on_change=lambda: picks.setdefault(identity, st.session_state[key]),
        )
    elif picked == found.real:
        st.success(_FOUND.format(real=found.real))
    else:
        st.info(_MISSED.format(real=found.real, picked=picked))
