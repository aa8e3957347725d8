"""Pictures that several lessons share."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from mixtests.dashboard.common import dragging
from mixtests.dashboard.common.live import live_figure
from mixtests.dashboard.common.settings import Number
from mixtests.figures import power
from mixtests.figures.live import power as live
from mixtests.figures.style import HEIGHT
from mixtests.studies.names import name_of
from mixtests.studies.power import PowerStudy

ALPHA = 0.05


def live_curves(study: PowerStudy, at: Any, title: str, measure: str = "Power") -> None:
    """How often each test rejects, against `at`, which has a value for each of the study's scenarios."""
    live_figure(
        study.stages,
        partial(study.whole_table, alpha=ALPHA),
        lambda table: power.curves(table, at, title, ALPHA, True, measure=measure),
        HEIGHT,
        f"{study.replications:,} simulated samples a point. Bands are 95% Monte Carlo intervals.",
    )


def power_curves(
    keys: Sequence[str],
    epsilon: Number | float,
    n: Number | int,
    largest: float,
    picture: Any,
    named: Callable[[str], str] = name_of,
) -> None:
    """Power against v, up to `largest`, from the atlas. It follows the sliders of `epsilon` and `n`."""
    with picture:
        dragging.power_picture(live.curves(keys, "v", largest, False, named), n=n, alpha=ALPHA, epsilon=epsilon, v=1)
        st.caption(live.ORIGIN)
