import streamlit as st

from mixtests.dashboard.common import ends, sections, shell
from mixtests.dashboard.inputs import source
from mixtests.dashboard.views.components import answer, criteria

LEAD = (
    "How many groups, how large, and how sure? Choose a number to try a model of your own, which every page then uses."
)

with shell.page("components", LEAD), sections.results("components"):
    analysis = source.one_sample()
    if analysis.no_failures:
        ends.without_failures(analysis)
        st.stop()
    answer.one_answer(analysis)
    answer.model_controls(analysis)
    answer.described(analysis)
    ends.each_cause_tested(analysis)
    criteria.other_counts(analysis)
