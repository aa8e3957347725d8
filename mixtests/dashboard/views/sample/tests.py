"""The tests: all p-values in one picture, their table, and one test in detail."""

import pandas as pd
import streamlit as st

from mixtests.dashboard.common import controls, show
from mixtests.dashboard.common.settings import Choice
from mixtests.dashboard.inputs.subject import Subject
from mixtests.dashboard.views.sample.arrival import Fill, SoFar
from mixtests.diagnosis.outcome import Outcome
from mixtests.diagnosis.plan import Plan
from mixtests.diagnosis.verdict import VERDICT_TEST
from mixtests.figures import explanation
from mixtests.figures.sample import HEIGHT, null_distribution
from mixtests.procedures.procedure import SingleTest
from mixtests.report import reference
from mixtests.report.tables import readable_outcomes
from mixtests.simulation.scenario import Scenario
from mixtests.words import format_p

DETAIL = Choice("test", "Test", VERDICT_TEST.key, controls.TEST_NAMES)


def _styled(outcomes: dict[str, Outcome]) -> pd.DataFrame:
    table = readable_outcomes(outcomes)
    table["Decision"] = table["Decision"].replace({"rejects": ":orange[**rejects**]"})
    for column in ("Statistic", "Critical value"):  # Two parts to a line.
        table[column] = table[column].str.replace(r"^([^,]+,[^,]+), ", "\\1,  \n", regex=True)
    return table.rename(index={VERDICT_TEST.key: f"**{VERDICT_TEST.key}**"})


def every_test(subject: Subject) -> Fill:
    plan, reasons = subject.plan, dict[str, list[str]]()
    for test in plan.tests:
        reasons.setdefault(plan.left_out(test) or "", []).append(test.name)
    running = [test.key for test in plan.tests if not plan.left_out(test)]
    picture, words = st.columns([1.4, 1], gap="medium")
    with picture:
        slot = show.Slot(explanation.p_values_height(len(running))) if running else None
    with words:
        st.markdown(
            f"These tests speak of the {subject.premise.baseline.name} baseline alone. They can show that this is not "
            "one such population, and cannot show why. The verdict rests on the "
            f"**{VERDICT_TEST.name}** test alone, this project's own, since the smallest of many p-values would "
            "overstate the evidence. AD-DS is the papers' recommendation."
        )
        verdict = st.empty()
        for reason, names in reasons.items():
            if reason:
                st.caption(f"Not run ({reason}): {'; '.join(names) if running else 'every test'}.")
    with st.expander("The tests as a table"):
        st.caption("A combined test rejects when any part exceeds its critical value.")
        table = st.container(key="tests").empty()

    def fill(so_far: SoFar) -> None:
        outcomes = so_far.outcomes
        if slot:
            shown = {key: outcomes[key] for key in running}
            slot.draw(
                [each.replications for each in shown.values()], lambda: explanation.p_values(shown, subject.alpha)
            )
        verdict.caption(f"The test's own verdict{' so far' * (not so_far.final)}: {show.plain(so_far.verdict)}")
        table.table(_styled(outcomes), border="horizontal")

    return fill


def _in_words(outcome: Outcome, plan: Plan) -> str:
    scenario, setting = plan.scenario, plan.setting
    reached = round(outcome.p_value * (outcome.replications + 1)) - 1
    text = (
        f"Of {outcome.replications:,} simulated single populations, {reached:,} gave a value at least as large as "
        f"your sample's {outcome.statistic:.4g}. So p = {format_p(outcome.p_value)}."
    )
    test = outcome.test
    if isinstance(test, SingleTest) and test.limit_law and scenario == Scenario(scenario.n):
        name, p_value = test.limit_law
        text += f" For comparison, the large-sample law ({name}) gives {p_value(outcome.statistic):.2g}."
    names = {part.key: part.name for part, _ in test.parts(setting)} if outcome.parts else {}
    parts = [
        f"\n- {names[part.key]}: p = {format_p(part.p_value)}" + ", **fired**" * part.fired for part in outcome.parts
    ]
    return text + "".join(parts)


def one_test(subject: Subject) -> Fill | None:
    runnable = {test.key: test for test in subject.plan.tests if not subject.plan.left_out(test)}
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
            slot.draw(outcome.replications, lambda: null_distribution(outcome, subject.alpha))
            result.markdown(_in_words(outcome, subject.plan))

    return fill
