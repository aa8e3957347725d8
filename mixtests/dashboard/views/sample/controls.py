"""The settings beside the answer."""

from typing import Any

import streamlit as st

from mixtests.dashboard.common import controls
from mixtests.dashboard.inputs import choices, data, source

# On a phone the way to a file comes first, then the answer, and then the other settings.
_LAYOUT = """<style>
@media (min-width: 641px) {
  .st-key-three-parts { display: grid; grid-template: auto 1fr / minmax(0, 1fr) minmax(0, 2.9fr); gap: 0.5rem 2rem; }
  .st-key-three-parts > :nth-child(2) { grid-area: 1 / 2 / 3 / 3; } }
@media (max-width: 640px) {
  .st-key-three-parts [data-testid="stFileUploaderDropzoneInstructions"] { display: none; }
  .st-key-three-parts [data-testid="stFileUploaderDropzone"] { padding: 0; height: auto; background: none; } }
</style>"""


def beside_the_answer() -> Any:
    """Draws the settings, and returns the place of the answer."""
    st.html(_LAYOUT)
    parts = st.container(key="three-parts")
    first, answer = parts.container(gap="xsmall"), parts.container()
    source.open_what_waits()
    with first:
        data.picker()
    data.drop_settings_of_other_data()
    with parts.container(), st.container(border=True, gap="xsmall"):
        top = st.container()
        data.details()
        with top if data.SOURCE.value == "simulate" else st.container():  # Its sliders would push α off the screen.
            controls.alpha_slider()
        for setting in choices.PARAMETERS.get(choices.BASELINE.menu(), ()):
            setting.box()
        choices.AMONG.menu(placeholder="Any law")
        with st.container():
            source.series_menu()
        with st.expander("Cut-off, rounding and precision"):
            choices.RUNNING_FROM.box()
            if data.own() is None:  # A table has its own cut-off.
                choices.CUTOFF.box()
            if (recorded := choices.RECORDED.buttons()) == "step":
                choices.STEP.box()
            if recorded != "exact":
                choices.RULE.menu()
            choices.REPLICATIONS.menu()
            controls.SEED.box()
    return answer
