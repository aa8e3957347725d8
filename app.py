"""The home page, and the script that `streamlit run` is given."""

import streamlit as st

from mixtests.dashboard.common import shell, show
from mixtests.figures.populations import survival
from mixtests.models.populations import Mixture

LEAD = (
    "Lifetimes, spells and waiting times often come from groups that nobody recorded. `mixtests` tells you "
    "whether yours do."
)
WAYS_IN = [
    (
        "I have data",
        "Upload a file and read a conclusion that you can defend, and the numbers to decide with.",
        "sample",
    ),
    ("I teach", "Move a slider and let the class watch the power of each test change.", "power"),
    ("I am sceptical", "Can a starting value really change a test? See it happen, on your own data too.", "surface"),
]

with shell.page("home", LEAD, title="One population, or a hidden mix?", computes=False):
    words, picture = st.columns([1, 1.5], gap="large", vertical_alignment="center")
    words.markdown(
        "When everyone has the same constant risk, the share still running falls in a **straight line** "
        "on a log scale.\n\n"
        "Hide two groups in the sample and the line **bends**: the fast ones leave first, and the slow ones remain.\n\n"
        "Chance bends it too. The tests here, from five papers, tell the two apart, for exponential and Weibull "
        "durations as people really record them."
    )
    shell.about("ε = 0.2, v = 6")
    show.chart(survival(Mixture.two(0.2, 6), 340), picture)

    for column, (who, what, page) in zip(st.columns(3, border=True), WAYS_IN, strict=True):
        with column:
            show.heading(who)
            st.markdown(what)
            shell.link(page)
    shell.link(
        "sample", "Hide two groups in a simulated sample, and watch every test look for them.", source="simulate"
    )
    shell.link("lessons", "New to mixtures? Take a short lesson.")
