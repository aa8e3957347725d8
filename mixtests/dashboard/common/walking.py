"""The likelihood surface whose start is a handle, for the surface page and the lessons."""

from collections.abc import Mapping
from dataclasses import replace

import streamlit as st

from mixtests.dashboard.common import dragging
from mixtests.dashboard.common.settings import Number, Setting, Switch
from mixtests.figures.live import surface as live
from mixtests.figures.surface import Path
from mixtests.fitting.premise import Premise
from mixtests.procedures.climbing.em import EMRun
from mixtests.procedures.climbing.starts import AroundMean
from mixtests.procedures.climbing.surface import Range


def surface(
    premise: Premise,
    view: tuple[Range, Range],
    log: bool,
    own: EMRun,
    others: Mapping[str, Path],
    critical: float,
    means: tuple[Number, Number],
    zoom: Setting | None = None,
    moved: Switch | None = None,
) -> None:
    """`means` hold the start. With `zoom`, a drag beside the handle sets it. `moved` is switched on by any move."""
    rule = replace(own.settings, start=AroundMean())
    identity = (premise.key, view, log, rule)
    if st.session_state.get("_landscape", (None,))[0] != identity:  # In the session, as it may be of a user's data.
        st.session_state["_landscape"] = (identity, live.landscape(premise, view, log, rule))
    data = st.session_state["_landscape"][1] | live.walks(own, others, critical)
    data |= {
        "settings": [setting.key for setting in means],
        "zoom": zoom and zoom.key,
        "also": {moved.key: moved.encode(True)} if moved else {},
    }
    dragging.picture("surface", data, [*means, *filter(None, (zoom, moved))])
