"""The power page's views from the atlas, which follow a slider while it is held."""

from collections.abc import Sequence

import streamlit as st

from mixtests.dashboard.common import controls, dragging, show
from mixtests.dashboard.views.power import controls as chosen
from mixtests.dashboard.views.power import offline
from mixtests.figures.live import power as live
from mixtests.figures.power import MAP_SHARES
from mixtests.report import code
from mixtests.studies.atlas.lookup import atlas_power, atlas_power_of_three
from mixtests.studies.names import ENVELOPE


def can_serve() -> bool:
    """A link that names a seed or a number of samples asks for that simulation."""
    usual = all(each.value == each.default for each in (controls.SEED, chosen.REPLICATIONS))
    return usual and not offline.left_behind()


def _show(data: live.Data, keys: Sequence[str], remark: str, **varied: Sequence[float]) -> None:
    read = atlas_power if chosen.shown_kind() == "two" else atlas_power_of_three
    settings = {each.key: each for each in (*chosen.shares(), chosen.RATIO, chosen.SIZE, controls.ALPHA)}
    dragging.power_picture(data, **settings)
    st.caption(f"{live.ORIGIN} {remark}")
    point = {name: setting.value for name, setting in settings.items()} | {k: list(v) for k, v in varied.items()}
    line = code.call(f"mixtests.{read.__name__}", list(keys), **point)
    show.takeaway(
        {"Power": lambda: read(keys, **point)}, code.script(f"table = {line}", "print(table)"), offline.button
    )


def curves(axis: str) -> None:
    here, keys = chosen.current_point(), chosen.with_envelope()
    largest = chosen.stored_largest_ratio(here)
    at = [getattr(point, axis) for point in chosen.along(here, axis, largest)]
    _show(live.curves(keys, axis, largest), keys, chosen.ENVELOPE_REMARK * (ENVELOPE in keys), **{axis: at})


def power_map(mode: str, compared: Sequence[str]) -> None:
    ratios = chosen.stored_map_ratios()
    remark = "Click a cell to move there." + " Blank: no test has power, or several have all." * (mode == "winner")
    data = live.power_map(mode, compared, chosen.with_envelope(), ratios)
    _show(data, list(dict.fromkeys([*chosen.with_envelope(), *compared])), remark, epsilon=MAP_SHARES, v=ratios)
