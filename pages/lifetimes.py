import streamlit as st

from mixtests.dashboard.common import ends, sections, shell, show
from mixtests.dashboard.inputs import source
from mixtests.dashboard.views import lifetimes

with (
    shell.page("lifetimes", "Drag a share or a time. The bounds allow for not knowing the model."),
    sections.results("lifetimes"),
):
    analysis = source.one_sample()
    if analysis.no_failures:
        ends.without_failures(analysis)
        st.stop()
    with st.spinner("Weighing the models"):
        sections.concluded(analysis)
    controls, results = show.split(results_first=True)
    with controls:
        lifetimes.controls(analysis)
    with results, show.problems_here():
        analysis = lifetimes.asked(analysis)
        lifetimes.curve(analysis)
        lifetimes.decisions(analysis)
    sections.draw(analysis, "causes")
    sections.draw(analysis, "conditions")
    if ends.plot_is_wanted(analysis):
        ends.probability_plot(analysis)
    lifetimes.takeaway(analysis)
