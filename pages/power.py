import streamlit as st

from mixtests.dashboard.common import shell, show
from mixtests.dashboard.views.power import controls as power_controls
from mixtests.dashboard.views.power import simulated, stored

LEAD = "How often does each test detect a mixture? Drag **ε** from end to end, and watch the winner change."

with shell.page("power", LEAD, computes=False):
    controls, results = show.split(results_first=True)
    with results, st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        view = power_controls.VIEW.buttons(hide_label=True)
        beside_view = st.container(horizontal=True, width="content", vertical_alignment="center")
    with controls:
        power_controls.sliders(view)
    with beside_view:
        axis = power_controls.axis_buttons() if view == "curves" else ""
        from_atlas = stored.can_serve() and not power_controls.SIMULATE.toggle()
    views = stored if from_atlas else simulated
    with results, show.problems_here():
        if view == "curves":
            views.curves(axis)
        elif view == "map":
            views.power_map(*power_controls.map_buttons())
        else:
            simulated.plane()
