import streamlit as st

from mixtests.dashboard.common import shell, show
from mixtests.dashboard.common.live import Status
from mixtests.dashboard.views import starts as starts_sections

LEAD = (
    "Each way of running the EM is a test of its own. Add a start or a stopping rule, or raise n to 1,000, and "
    "see the gaps grow."
)

with shell.page("starts", LEAD):
    controls, results = show.split(results_first=True)
    with controls:
        tests = starts_sections.settings()
    with results:
        page = starts_sections.StartsPage.of(tests)
        for row in ((page.null_distributions, page.real_sizes), (page.paired_scatter, page.power)):
            # The names of many algorithms need the whole width.
            places = st.columns(2) if len(tests) <= 3 else (st.container(), st.container())
            for place, section in zip(places, row, strict=True):
                with place:
                    section()
        page.quantiles()
        shell.define("EM", "2·log LR", "0.5x̄/1.5x̄", "Min/max", "Critical value", "Power")
        with controls:
            status = Status()
        with show.problems_here():
            page.simulate(status)
