"""A control for each covariate of a question, in the file's own units. The link holds them as one setting."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from numbers import Real
from typing import Any

import streamlit as st

from mixtests.analysis.settings import Settings, covariates_as_text
from mixtests.conclusion.wording.covariates import TREND, step_of, value_in_words
from mixtests.dashboard.common import show
from mixtests.dashboard.inputs.choices import AT
from mixtests.data.covariates import Control, Covariates
from mixtests.errors import InputError


def _as_text(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _number(text: str) -> float | None:
    with suppress(ValueError):
        return float(text) if math.isfinite(float(text)) else None
    return None


def _widget(control: Control, text: str) -> tuple[Callable[..., Any], Any]:
    """With the value that it shows. That is None if a link gave one that it cannot, which the answer then names."""
    name = control.name
    label = show.plain(f"{name} ({control.unit})" if control.unit else name)
    if control.levels:
        levels, number = [str(level) for level in control.levels], _number(text)
        shown = text if text in levels or number is None else _as_text(number)
        words = partial(value_in_words, name) if step_of(name) else str
        menu = partial(st.selectbox, "Where" if step_of(name) else label, levels, None, words)
        return menu, shown if shown in levels else None
    if not isinstance(control.usual, Real):  # A date, or a time span.
        return partial(st.text_input, label, None, help=f"The sample has {control.low} to {control.high}."), text
    step = 10.0 ** math.floor(math.log10((control.high - control.low) / 4))
    about = f"The sample has {control.low:.6g} to {control.high:.6g}."
    label = "Place along the rows" if name == TREND else label
    return partial(st.number_input, label, value=None, step=step, format="%g", help=about), _number(text)


def controls(covariates: Covariates) -> None:
    """All are empty until one is set. The others then take their usual values, since a question needs them all."""
    given: dict[str, Any] = {}
    with suppress(InputError):  # The answer says what is wrong with them.
        given = dict(Settings.of(at=AT.value).at or {})
    values = {each.name: _as_text(given.get(each.name, each.usual)) for each in covariates.controls}

    def change(name: str) -> None:
        value = st.session_state[f"at:{name}"]
        AT.set("" if value in (None, "") else covariates_as_text(values | {name: _as_text(value)}))

    for control in covariates.controls:
        widget, shown = _widget(control, values[control.name])
        st.session_state[key := f"at:{control.name}"] = shown if control.name in given else None
        widget(key=key, placeholder="As in the sample", on_change=change, args=(control.name,))
    if AT.value:
        st.button("Average over the sample", type="tertiary", icon=":material/undo:", on_click=AT.set, args=("",))
