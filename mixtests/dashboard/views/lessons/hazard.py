"""Why a mixture's hazard falls."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from plotly.graph_objects import Figure

from mixtests.dashboard.common import controls, shell, show
from mixtests.dashboard.views.lessons.lesson import Lesson, Step
from mixtests.figures import populations
from mixtests.figures.style import HEIGHT
from mixtests.models.populations import Mixture
from mixtests.teaching.steps import Words

RATIO, SHARE = controls.ratio("v", 1), controls.share("epsilon", 0.5)


def _show(mixture: Mixture, picture: Any, *figures: Callable[[Mixture, int], Figure]) -> None:
    with picture:
        shell.about(f"ε = {mixture.weights[-1]:g}, v = {mixture.means[-1]:g}")
        for column, draw in zip(st.columns(len(figures)), figures, strict=True):
            show.chart(draw(mixture, HEIGHT), column)


def _hazard(control: Any, picture: Any) -> None:
    with control:
        mixture = Mixture.two(0.5, RATIO.ladder(controls.RATIOS[:16]))
    _show(mixture, picture, populations.hazard)


def _survivors(control: Any, picture: Any) -> None:
    with control:
        mixture = Mixture.two(SHARE.slider(), 4)
    _show(mixture, picture, populations.survivors, populations.hazard)


def _bend(control: Any, picture: Any) -> None:
    with control:
        mixture = Mixture.two(0.3, RATIO.ladder(controls.RATIOS[:16]))
    _show(mixture, picture, populations.survival)


LESSON = Lesson(
    "hazard",
    "Why a mixture's hazard falls",
    "sample",
    (
        Step(
            Words(
                "Half the units fail fast and half slowly, each at a constant rate. What does the hazard of the whole "
                "do?",
                "It falls",
                ("It stays level", "It rises"),
                "Pull the two means apart.",
                "It starts at the average of the two rates and sinks to the slow group's, though no unit's own "
                "risk ever changes.",
            ),
            _hazard,
        ),
        Step(
            Words(
                "Only one unit in twenty is slow. Who is left after a long time?",
                "Mostly slow units",
                ("Mostly fast units", "Still one slow in twenty"),
                "Lower the slow group's share to 0.05.",
                "The fast units leave first, so the survivors are ever more of the slow kind. That sorting is "
                "the falling hazard.",
            ),
            _survivors,
            tells=True,
        ),
        Step(
            Words(
                "On a log scale, one exponential's survival is a straight line. And a mixture's?",
                "It bends upwards",
                ("It bends downwards", "It is straight, but steeper"),
                "Pull the two means apart.",
                "Its slope is minus the hazard, so it flattens. There are too many very short durations, and too "
                "many very long ones.",
            ),
            _bend,
        ),
    ),
)
