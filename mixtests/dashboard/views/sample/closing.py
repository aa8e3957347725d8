"""What was assumed, and what can be taken away."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from mixtests.dashboard.common import show
from mixtests.dashboard.inputs.subject import Subject
from mixtests.dashboard.views.sample.arrival import Fill, SoFar, once, verdict_is_final
from mixtests.diagnosis.result import Diagnosis
from mixtests.report import code
from mixtests.report.conditions import compared


def assumptions(subject: Subject) -> None:
    lines = "\n".join(f"- {show.plain(line)}" for line in subject.diagnosis.assumptions)
    show.on_request("What the tests assume").markdown(lines)


def downloads(subject: Subject) -> Fill:
    current, plan, alpha, groups, place = subject.current, subject.plan, subject.alpha, subject.groups, st.container()

    def draw(_: SoFar) -> None:
        why = subject.explanation()
        tables: dict[str, Callable[[], pd.DataFrame]] = {
            "Fit": (why.groups if why.levels is None else why.levels).copy,
            "Models": why.to_frame,
            "Tests": lambda: Diagnosis.of(plan, alpha).to_frame(),
        }
        if subject.premise.sample.covariates:
            tables["Coefficients"] = why.fit.coefficient_table
        if groups:
            tables["Groups"] = lambda: groups.finished_table(alpha)
        asked = [found.code] if (found := compared(why, current.reading)) else []
        python = code.diagnosis(current.loader, plan, alpha, current.reading, explained=True, asked=asked)
        with place:
            show.takeaway(tables, python, lambda: subject.report_button(why))

    return once(draw, verdict_is_final)
