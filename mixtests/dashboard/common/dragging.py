"""Sliders and pictures that the browser redraws while they are held. Python hears of a move when it ends."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import streamlit as st

from mixtests.dashboard.common.settings import Number, Setting
from mixtests.figures import live
from mixtests.figures.live import power
from mixtests.figures.live.power import Data

Stops = Mapping[Number, Sequence[float]]


@cache
def _component() -> Any:
    return st.components.v2.component("mixtests_live", css=live.stylesheet(), js=live.script("mount"))


def _take(key: str) -> None:
    """A message repeats every move that is not yet acknowledged, so an older one can be dropped."""
    message = st.session_state[key].get("moved")
    if not message or message["serial"] <= st.session_state.get("_acknowledged", 0):
        return
    st.session_state["_acknowledged"] = message["serial"]
    for name, value in message["values"].items():
        if setting := st.session_state["_movable"].get(name):
            with suppress(ValueError):
                setting.set(setting.parse(str(value)))


def picture(key: str, data: Data, settings: Iterable[Setting] = ()) -> None:
    """Draw one of the views of `figures.live`. `settings` are those that it reads or moves."""
    movable = {setting.key: setting for setting in settings}
    st.session_state.setdefault("_movable", {}).update(movable)
    if movable:
        values = {name: setting.value for name, setting in movable.items()}
        data = data | {"values": values, "acknowledged": st.session_state.get("_acknowledged", 0)}
    name = f"live-{key}"
    _component()(key=name, data=data, on_moved_change=lambda: _take(name))


def sliders(stops: Stops) -> None:
    described = [power.slider(each.key, each.label, each.within(offered), each.help) for each, offered in stops.items()]
    picture("sliders", {"view": "sliders", "sliders": described}, stops)


def power_picture(data: Data, **point: Number | float) -> None:
    """Curves or a map from the atlas. Each of n, alpha, v and the shares is a setting, or is fixed."""
    settings = {name: each for name, each in point.items() if isinstance(each, Number)}
    fixed = {name: each for name, each in point.items() if name not in settings}
    keys = {name: setting.key for name, setting in settings.items()}
    picture("power", data | {"settings": keys, "fixed": fixed}, settings.values())
    # Apart from the picture, as the tables stay the same from move to move, and so are sent only once.
    tests = {test["key"] for test in (*data["tests"], *data["ranked"])}
    picture("atlas", power.tables(dict.fromkeys((2,) if "epsilon" in point else (2, 3), tests)))
