"""What chance looks like."""

import secrets
from functools import partial
from typing import Any

import streamlit as st

from mixtests.dashboard.common import controls, lineup, shell, warmup
from mixtests.dashboard.common.settings import Number
from mixtests.dashboard.views.lessons.lesson import Lesson, Step
from mixtests.fitting.premise import settle
from mixtests.models.populations import HOMOGENEOUS, Mixture
from mixtests.teaching.steps import Words

SIZE = Number("lineup_n", controls.SIZE_TITLE, 30, 10, 1_000)


def _hidden(population: Mixture, control: Any, picture: Any) -> None:
    with control:
        n = SIZE.ladder([10, 30, 100, 300, 1_000])
    with picture:
        warmup.wait()
        # Each visitor has samples of their own, or the share of a class that finds the mixture would be no power.
        visitor = st.session_state.setdefault("_visitor", secrets.randbits(32))
        # A new sample for each plot too, since the last one is known once a panel is picked.
        seed = [visitor, lineup.DRAW.value, list(lineup.PLOT.options).index(lineup.PLOT.value), n]
        shell.about(f"a lineup of samples, n = {n:,}")
        lineup.play(settle(population.sample(n, seed), resolution=0))


LESSON = Lesson(
    "chance",
    "What chance looks like",
    "practice",
    (
        Step(
            Words(
                "All twenty samples come from one exponential population, whose log survival is a straight line. How "
                "many will look straight to the end?",
                "Few of them",
                ("All of them", "All but one"),
                "Pick the oddest. Then raise n, and watch the tails.",
                "The end of each curve rests on a few durations, however large n is. One panel is called the real one, "
                "and one person in twenty picks it: that is a false alarm.",
            ),
            partial(_hidden, HOMOGENEOUS),
            tells=True,
        ),
        Step(
            Words(
                "Now one panel holds two equal groups, one lasting four times as long. Will a class find it at n = 30?",
                "Sometimes",
                ("Nearly always", "One time in twenty"),
                "Pick one, and play a few lineups. Then raise n to 300.",
                "Your eye is a test. Everyone has other samples, so the share of the class that finds the mixture is "
                "its power. Like any test, it needs enough data to see past chance.",
            ),
            partial(_hidden, Mixture.two(0.5, 4)),
        ),
    ),
)
