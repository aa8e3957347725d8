"""Four single populations that a test takes for a mixture, and a real case of one."""

from typing import Any

import numpy as np
import streamlit as st

from mixtests.dashboard.common import shell, show
from mixtests.dashboard.common.settings import Number, Switch
from mixtests.dashboard.views.lessons.explained import analysed, conclude, explained, random_numbers, verdict
from mixtests.dashboard.views.lessons.lesson import Lesson, Step
from mixtests.data.examples import load_example
from mixtests.figures.sample import log_survival
from mixtests.fitting.components import baseline_fit
from mixtests.fitting.fit import fit_model
from mixtests.models.combinations import Groups
from mixtests.teaching.steps import Words

N = 300
SIGMA = Number("sigma", "Spread of the logarithm (σ)", 1.5, 0.5, 2.5, 0.1)
CHANGE = Number("change", "Factor by which the mean changes", 3.0, 1.0, 8.0, 0.5)
TYPED = Number("typed", "One value is typed this many times too large", 100, 1, 1_000)
SHAPE = Number("falling", "Weibull shape (γ)", 0.6, 0.4, 1.0, 0.05)
IN_ORDER = Switch("in_order", "Show them in their order", False)


def _lognormal(control: Any, picture: Any) -> None:
    with control:
        durations = random_numbers().lognormal(0, SIGMA.slider(format="%.1f"), N)
    explained(durations, f"one lognormal, σ = {SIGMA.value:g}", control, picture)


def _change(control: Any, picture: Any) -> None:
    with control:
        durations = random_numbers().exponential(np.where(np.arange(N) < N // 2, 1, CHANGE.slider(format="%.1f")))
    explained(durations, f"a mean that changes by a factor {CHANGE.value:g}", control, picture)


def _mistyped(control: Any, picture: Any) -> None:
    durations = random_numbers().exponential(size=N)
    with control:
        durations[np.argsort(durations)[N // 2]] *= TYPED.ladder([1, 2, 5, 10, 20, 50, 100, 1_000])
        st.caption("It is the median that is mistyped.")
    explained(durations, f"one value {TYPED.value} times too large", control, picture)


def _falling(control: Any, picture: Any) -> None:
    with control:
        durations = random_numbers().weibull(SHAPE.slider(), N)
    explained(durations, f"one Weibull, γ = {SHAPE.value:g}", control, picture)


def _coal(control: Any, picture: Any) -> None:
    with control:
        in_order = IN_ORDER.toggle()
    why = analysed(reading := load_example("coal"))
    with picture:
        shell.about(f"days between coal-mine disasters, n = {reading.sample.n}")
    if in_order:
        conclude(why, picture, reading.unit)
        return
    premise = why.diagnosis.premise
    fits = {"One exponential": baseline_fit(premise), "Two groups": fit_model(premise, Groups(*["exponential"] * 2))}
    picture.markdown(verdict(why))
    show.chart(log_survival(premise, fits, reading.unit), picture)


LESSON = Lesson(
    "lookalikes",
    "Four things that look like a mixture",
    "sample",
    (
        Step(
            Words(
                "All 300 durations come from one lognormal population. What does the test for a mixture say?",
                "It rejects",
                ("It does not reject", "It rejects one time in twenty"),
                "Widen the lognormal, and compare the verdict with the conclusion.",
                "The test asks whether this is one exponential, and it is not. The conclusion says that it behaves as "
                "a mixture, but claims no groups, since one smooth law fits as well. The law that it draws is the "
                "log-logistic, which 300 durations cannot tell from the true lognormal.",
            ),
            _lognormal,
            tells=True,
        ),
        Step(
            Words(
                "Halfway through the record, the mean triples for everyone. Can the histogram tell that from two "
                "groups?",
                "No, only the order can",
                ("Yes, by its tail", "Yes, by its peak"),
                "Move the factor from 1 upwards.",
                "Shuffled, these rows are exactly a mixture. In their order, the level jumps at one row, which "
                "hidden groups would not make it do.",
            ),
            _change,
            tells=True,
        ),
        Step(
            Words(
                "One value in 300 is typed 100 times too large. Is that enough for a rejection?",
                "Yes, by itself",
                ("No, it is one in 300", "Only in a small sample"),
                "Find the smallest slip that the test notices.",
                "The tests are built to find a small slow group, and one row is the smallest there is. So ask whether "
                "the rejection survives without it.",
            ),
            _mistyped,
            tells=True,
        ),
        Step(
            Words(
                "Each unit's own risk falls with time. Could a sample tell that from constant risks that vary "
                "smoothly?",
                "Never",
                ("Yes, from about n = 1,000", "Yes, at once"),
                "Read the conclusion. Then move the shape to 1.",
                "A Weibull with a shape below 1 is itself a smooth mixture of exponentials. So the conclusion says "
                "that these behave as a mixture, and that a falling risk would look the same. At shape 1 it finds no "
                "sign of one.",
            ),
            _falling,
            tells=True,
        ),
        Step(
            Words(
                "A real case: the days between 191 disasters in British coal mines. The test rejects, and two groups "
                "fit well. Which of the four things would you check before you report groups?",
                "A change over time",
                ("A long tail", "A typing slip", "None: these are groups"),
                "Show the gaps in their order.",
                "The gaps became about three times as long in 1890. So the two groups are two periods, which a picture "
                "of the sorted durations cannot show.",
            ),
            _coal,
        ),
    ),
)
