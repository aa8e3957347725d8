"""A difference that was recorded and left out looks like a hidden one."""

from typing import Any

import streamlit as st

from mixtests.dashboard.common import shell, show
from mixtests.dashboard.common.settings import Number, Switch
from mixtests.dashboard.views.lessons.explained import DRAW, explained
from mixtests.dashboard.views.lessons.lesson import Lesson, Step
from mixtests.data.sample import Sample
from mixtests.data.simulated import simulate_sample
from mixtests.figures.sample import hazard
from mixtests.fitting.components import baseline_fit
from mixtests.fitting.premise import settle
from mixtests.models.populations import HOMOGENEOUS
from mixtests.released.fits import fit_mixture
from mixtests.teaching.steps import Words

N = 400
RATIO = Number("batches", "Batch B lasts this many times as long", 8.0, 1.5, 20.0, 0.5)
ALLOWED = Switch("allow", "Allow for the batch", False)


def _two_batches(shape: float = 1.0) -> Sample:
    return simulate_sample(HOMOGENEOUS, N, DRAW.value, shape=shape, time_ratio=RATIO.slider(format="%.1f"))


def _mixture_or_not(control: Any, picture: Any) -> None:
    with control:
        sample = _two_batches()
        sample = sample if ALLOWED.toggle() else sample.without_covariates()
    use = "allowed for" if ALLOWED.value else "left out"
    explained(sample, f"two batches {RATIO.value:g} times apart, batch {use}", control, picture)


def _shape(control: Any, picture: Any) -> None:
    with control:
        sample = _two_batches(1.5)
    premise = settle(sample.without_covariates(), baseline="weibull", resolution=0)
    pooled, allowed = baseline_fit(premise), fit_mixture(sample, 1, baseline="weibull")
    with picture:
        shell.about(f"two batches {RATIO.value:g} times apart, Weibull shape 1.5, n = {N}, draw {DRAW.value}")
        for column, name, shape in zip(
            st.columns(3),
            ("True shape", "Batch left out", "Batch allowed for"),
            (1.5, pooled.shape, allowed.shape),
            strict=True,
        ):
            column.metric(name, f"{shape:.2f}")
        show.chart(hazard(premise, {"Batch left out": pooled, "Both batches, pooled": allowed}, ""))


LESSON = Lesson(
    "omitted",
    "The column that was left out",
    "sample",
    (
        Step(
            Words(
                "Two batches differ, and the batch of each unit is on record. What is left of the mixture once it is "
                "used?",
                "Nothing",
                ("About half of it", "All of it"),
                "Switch on the batch.",
                "Hidden means no more than not in the model. With the batch as a covariate, the test reads what is "
                "left of each duration, and that is one population.",
            ),
            _mixture_or_not,
        ),
        Step(
            Words(
                "Every unit wears out: its risk rises, with Weibull shape 1.5. Leave the batch out. What shape is "
                "fitted?",
                "A lower one, even below 1",
                ("A higher one", "Still about 1.5"),
                "Pull the batches apart.",
                "The short-lived batch leaves first, so the risk among those left falls, though each one's own rises. "
                "An omitted difference always pulls the shape down.",
            ),
            _shape,
            tells=True,
        ),
    ),
)
