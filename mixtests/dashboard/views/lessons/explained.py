"""A lesson's sample, with the test's verdict beside the conclusion."""

from typing import Any

import numpy as np

from mixtests.conclusion.result import Explanation, explain
from mixtests.dashboard.common import conclusion, shell, show, warmup
from mixtests.dashboard.common.settings import Number
from mixtests.report.pictures import conclusion_picture
from mixtests.words import format_p

DRAW = Number("draw", "Draw", 1, 0, 999_999)
_REPLICATIONS = 1_999


def random_numbers() -> np.random.Generator:
    return np.random.default_rng(DRAW.value)


def analysed(durations: Any, **options: Any) -> Explanation:
    warmup.wait()
    return explain(durations, replications=_REPLICATIONS, progress=conclusion.interruptible, **options)


def verdict(why: Explanation) -> str:
    outcome = why.diagnosis.verdict_outcome
    decision = "rejects" if outcome.reject else "does not reject"
    return f"The test for a mixture {decision} one exponential (p = {format_p(outcome.p_value)})."


def conclude(why: Explanation, picture: Any, unit: str = "") -> None:
    picture.markdown(f"{verdict(why)}  \nThe conclusion: **{show.plain(why.headline)}**.")
    picture.caption(show.plain(why.sentences[1]))
    conclusion.picture(conclusion_picture(why, unit), picture)


def explained(durations: Any, truth: str, control: Any, picture: Any) -> None:
    """For simulated durations. `truth` says how they were made."""
    control.button("Draw again", icon=":material/casino:", on_click=lambda: DRAW.set((DRAW.value + 1) % 1_000_000))
    why = analysed(durations, resolution=0)
    with picture:
        shell.about(f"{truth}, n = {why.diagnosis.premise.sample.n}, draw {DRAW.value}")
    conclude(why, picture)
