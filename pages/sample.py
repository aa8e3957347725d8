import streamlit as st

from mixtests.dashboard.common import ends, sections, shell, show
from mixtests.dashboard.common.live import Status
from mixtests.dashboard.inputs import choices, source
from mixtests.dashboard.views.sample import answer, arrival, columns, controls, lineup, series, tests, weibull
from mixtests.dashboard.views.sample.arrival import Fill, later, section

with shell.page("sample", "Choose a file of your own, or try the examples."):
    with controls.beside_the_answer(), sections.results("answer"):
        analysis = source.analysis()
        if analysis.is_many:
            answer.warnings(analysis)
            series.overview(analysis)
            answer.what_was_read(analysis)
            st.stop()
        if analysis.no_failures:
            ends.without_failures(analysis)
            answer.what_was_read(analysis)
            st.stop()
        headline = answer.headline(analysis)
        answer.warnings(analysis)
        fitted, tested = st.columns(2, gap="medium")
        with tested:
            fills: list[Fill | None] = [tests.verdict_and_p_values(analysis), headline]
        fills += [later(lambda: answer.picture(analysis), fitted), later(lambda: answer.numbers(analysis))]
        status = Status()
        answer.what_was_read(analysis)
        which_column = later(lambda: columns.which_column(analysis))
    with sections.results("details"):
        fills += [section(analysis, "conditions"), which_column, section(analysis, "covariates")]
        fills += [section(analysis, "causes"), later(lambda: ends.probability_plot(analysis))]
        fills += [section(analysis, "heterogeneity"), section(analysis, "units")]
        fills.append(section(analysis, "models", "The models that were weighed"))
        fills.append(section(analysis, "pictures", "More pictures"))
        linked = any(each.value != each.default for each in (tests.DETAIL, weibull.WEIBULL_CHECK, choices.T_STAR))
        with show.on_request("Every test", linked):
            fills.append(later(lambda: tests.table(analysis), st.container(key="tests"), last=True))
            fills += [tests.one_test(analysis), weibull.weibull_question(analysis)]
        if analysis.group_plan:
            fills.append(section(analysis, "groups", "The test within each group", last=True))
        fills.append(section(analysis, "assumptions", "What the tests assume"))
        lineup.offer(analysis)
        fills.append(later(lambda: answer.takeaway(analysis)))
        arrival.fill_as_results_arrive(analysis, status, fills)
