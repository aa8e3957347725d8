import streamlit as st

from mixtests.dashboard.common import shell
from mixtests.dashboard.views import lessons

with shell.page(
    "lessons",
    "Predict what will happen, move the control, and see. The address of any step is a link that you can share.",
    computes=False,
):
    with st.container(key="lessons"):
        chosen = lessons.CHOSEN.buttons(hide_label=True)
    lessons.LESSONS[chosen].teach(lessons.CHOSEN)
