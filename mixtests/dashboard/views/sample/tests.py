"""The tests: the verdict with all p-values in one picture, their table, and one test in detail."""

import streamlit as st

from mixtests.analysis.analysis import Analysis
from mixtests.dashboard.common import controls, sections, show
from mixtests.dashboard.common.settings import Choice
from mixtests.dashboard.views.sample.arrival import Fill, SoFar
from mixtests.diagnosis.outcome import Outcome
from mixtests.diagnosis.plan import Plan
from mixtests.diagnosis.verdict import VERDICT_TEST
from mixtests.figures.sample import HEIGHT, null_distribution
from mixtests.figures.verdict import GLANCE_HEIGHT, tests_at_a_glance
from mixtests.procedures.procedure import SingleTest
from mixtests.report import reference
from mixtests.simulation.scenario import Scenario
from mixtests.words import format_p, format_statistic

DETAIL = Choice("test", "Test", VERDICT_TEST.key, controls.TEST_NAMES)


def verdict_and_p_values(analysis: Analysis) -> Fill:
    plan, alpha = analysis.plan, analysis.settings.alpha
    running = [test.key for test in plan.tests if not plan.left_out(test)]
    words = st.empty()
    slot = show.Slot(GLANCE_HEIGHT) if running else None

    def fill(so_far: SoFar) -> None:
        outcome, law = so_far.outcome, plan.premise.baseline.name
        if outcome.note:
            words.markdown(f"**No test can be run:** {outcome.note}.")
        else:
            # The test is one-sided, so its silence does not say that the baseline fits.
            decision = f"rejects one {law} population" if outcome.reject else f"finds no {law} mixture"
            ending = " so far." if not so_far.final else "." if outcome.reject else ". It looks for no other departure."
            words.markdown(
                f"**The test {show.plain(decision)}:**  \np\u00a0=\u00a0{format_p(outcome.p_value)}{ending}",
                help=f"The verdict rests on the {VERDICT_TEST.name} test alone, which is this project's own and was "
                "named in advance. AD-DS is the papers' recommendation.",
            )
        if slot:
            shown = {key: so_far.outcomes[key] for key in running}
            slot.draw([each.replications for each in shown.values()], lambda: tests_at_a_glance(shown, alpha))

    return fill


def table(analysis: Analysis) -> None:
    section = analysis.section("tests")
    assert section is not None
    sections.blocks(section.blocks)
    sections.downloads(analysis, section.downloads)


def _in_words(outcome: Outcome, plan: Plan) -> str:
    scenario, setting = plan.scenario, plan.setting
    reached = round(outcome.p_value * (outcome.replications + 1)) - 1
    text = (
        f"Of {outcome.replications:,} simulated single populations, {reached:,} gave a value at least as large as "
        f"your sample's {format_statistic(outcome.statistic)}. So p = {format_p(outcome.p_value)}."
    )
    test = outcome.test
    if isinstance(test, SingleTest) and test.limit_law and scenario == Scenario(scenario.n):
        name, p_value = test.limit_law
        text += f" For comparison, the large-sample law ({name}) gives {p_value(outcome.statistic):.2g}."
    names = {part.key: part.name for part, _ in test.parts(setting)} if outcome.parts else {}
    for part in outcome.parts:
        text += f"\n- {names[part.key]}: p = {format_p(part.p_value)}{', **fired**' if part.fired else ''}"
    return text


def one_test(analysis: Analysis) -> Fill | None:
    runnable = {test.key: test for test in analysis.plan.tests if not analysis.plan.left_out(test)}
    if not runnable:
        return None
    show.heading("One test in detail")
    words, picture = st.columns(2, gap="medium")
    with words:
        test = runnable[DETAIL.menu(list(runnable), label_visibility="collapsed")]
        st.markdown(f"**Good at:** {test.good_at}")
        result = st.empty()
        with st.expander("Formula"):
            st.markdown(reference.entry(test))
    with picture:
        slot = show.Slot(HEIGHT)

    def fill(so_far: SoFar) -> None:
        outcome = so_far.outcomes[test.key]
        if not outcome.note:
            slot.draw(outcome.replications, lambda: null_distribution(outcome, analysis.settings.alpha))
            result.markdown(_in_words(outcome, analysis.plan))

    return fill
