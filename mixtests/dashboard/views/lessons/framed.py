"""The steps whose pictures are drawn beforehand, and the two lessons that are made of them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from mixtests.dashboard.common import dragging, warmup
from mixtests.dashboard.common.settings import Choice
from mixtests.dashboard.views.lessons.lesson import Lesson, Step
from mixtests.report.lessons import em, limits
from mixtests.report.lessons.framed import Framed


def _settings(step: Framed) -> list[Choice]:
    return [Choice(each.key, each.label, each.default, each.options) for each in step.controls]


def _as_left(step: Framed) -> dict[str, Any]:
    return {"values": {each.key: each.value for each in _settings(step)}}


def _scene(step: Framed, control: Any, picture: Any) -> None:
    settings = _settings(step)
    with control:
        dragging.picture("sliders", step.sliders, settings)
    with picture:
        warmup.wait()
        with st.spinner("Working out every position of the controls"):
            drawn = step.picture()
        dragging.picture("frames", drawn | {"settings": step.settings}, settings)


def steps(framed: Sequence[Framed]) -> tuple[Step, ...]:
    return tuple(Step(each.words, partial(_scene, each), offline=partial(_as_left, each)) for each in framed)


EM = Lesson("em", em.TITLE, "surface", steps(em.STEPS))
LIMITS = Lesson("limits", limits.TITLE, "starts", steps(limits.STEPS))
