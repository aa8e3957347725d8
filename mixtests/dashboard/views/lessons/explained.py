"""A lesson's sample, with the test's verdict beside the conclusion."""

from typing import Any

import numpy as np
import streamlit as st

from mixtests.conclusion.result import explain
from mixtests.dashboard.common import conclusion, show, warmup
from mixtests.dashboard.common.settings import Number
from mixtests.report.pictures import conclusion_picture
from mixtests.words import format_p

DRAW = Number("draw", "Draw", 1, 0, 999_999)
_REPLICATIONS = 1_999


def random_numbers() -> np.random.Generator:
    return np.random.default_rng(DRAW.value)


def explained(durations: Any, control: Any, picture: Any) -> None:
    control.button("Draw again", icon=":material/casino:", on_click=lambda: DRAW.set((DRAW.value + 1) % 1_000_000))
    warmup.wait()
    why = explain(durations, replications=_REPLICATIONS, resolution=0, progress=conclusion.interruptible)
    outcome = why.diagnosis.verdict_outcome
    with picture:
        result = (
            f"{'rejects' if outcome.reject else 'does not reject'} one exponential (p = {format_p(outcome.p_value)})"
        )
        st.markdown(f"The test for a mixture {result}.  \nThe conclusion: **{show.plain(why.headline)}**.")
        st.caption(show.plain(why.sentences[1]))
    conclusion.picture(conclusion_picture(why, ""), picture)
