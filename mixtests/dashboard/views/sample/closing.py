"""What was assumed, and what can be taken away."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from mixtests.conclusion.result import Explanation
from mixtests.dashboard.common import show
from mixtests.dashboard.inputs.subject import Subject
from mixtests.diagnosis.groups import GroupPlan
from mixtests.diagnosis.result import Diagnosis
from mixtests.report import code
from mixtests.report.html import html_report


def assumptions(subject: Subject) -> None:
    st.header("Assumptions", anchor=False)
    st.markdown("\n".join(f"- {show.plain(line)}" for line in subject.diagnosis.assumptions))


def downloads(subject: Subject, groups: GroupPlan | None) -> None:
    """A download waits for the simulations that it needs, so it can be offered before they end."""
    current, plan, alpha, reading = subject.current, subject.plan, subject.alpha, subject.current.reading

    def report() -> str:
        table = groups.finished_table(alpha) if groups else None
        return html_report(Diagnosis.of(plan, alpha), reading, title=current.title, loader=current.loader, groups=table)

    def report_button() -> None:
        options = {"on_click": "ignore", "type": "primary", "icon": ":material/description:"}
        st.download_button("Report (HTML)", report, "report.html", "text/html", **options)  # type: ignore[arg-type]

    tables: dict[str, Callable[[], pd.DataFrame]] = {
        "Models": lambda: Explanation.of(subject.diagnosis, reading.dates).to_frame(),
        "Tests": lambda: Diagnosis.of(plan, alpha).to_frame(),
    }
    if subject.premise.sample.covariates:
        tables["Coefficients"] = subject.diagnosis.null_fit.coefficient_table
    if groups:
        tables["Groups"] = lambda: groups.finished_table(alpha)
    show.takeaway(tables, code.diagnosis(current.loader, plan, alpha, reading, explained=True), report_button)
