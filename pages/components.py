import streamlit as st

from mixtests.dashboard.common import shell
from mixtests.dashboard.inputs import source
from mixtests.dashboard.inputs.subject import Subject
from mixtests.dashboard.views.components import answer, closing, criteria
from mixtests.diagnosis.components import compare_fits

with shell.page(
    "components", "After a rejection: how many groups, how large, and how sure? Try one component more than the best."
):
    subject = Subject.of(source.current_with_link())
    why = answer.one_answer(subject)
    with st.spinner("Fitting one to five components"):
        comparison = compare_fits(subject.premise)
    fit = answer.chosen_fit(subject, why, comparison)
    shares = answer.Shares(fit)
    answer.pictures(subject, fit)

    st.header("Other ways to count", anchor=False)
    differences = st.container()
    left, right = st.columns(2, gap="medium")
    with left:
        criteria.comparison(comparison)
    with right:
        steps = criteria.Steps()
    best = criteria.nonparametric(subject)

    table, count = shares.with_intervals(subject), steps.run(subject)
    with differences:
        criteria.why_they_differ(why, comparison, count, best)
    closing.takeaway(subject, why, fit, table, comparison, count)
