"""The sample among 19 that are simulated from one population."""

import streamlit as st

from mixtests.analysis.analysis import Analysis
from mixtests.dashboard.common import lineup
from mixtests.dashboard.common.settings import Switch

WANTED = Switch("lineup", "Could you pick this sample out of a lineup?", False)


def offer(analysis: Analysis) -> None:
    if WANTED.toggle():
        st.caption(
            f"One panel is this sample. The other 19 are simulated from one {analysis.premise.baseline.name} "
            "population, and censored and rounded as it was. Each is drawn on the scale of its own one-population fit. "
            "It is a fair test only for someone who has not seen the sample's pictures, so ask a colleague."
        )
        lineup.play(analysis.premise)
