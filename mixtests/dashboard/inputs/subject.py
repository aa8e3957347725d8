"""The current sample with the settings of its test, and its conclusion, which several pages show."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import streamlit as st

from mixtests.conclusion.result import Explanation
from mixtests.dashboard.common import controls, warmup
from mixtests.dashboard.inputs.source import Current
from mixtests.diagnosis.groups import GroupPlan
from mixtests.diagnosis.plan import Plan
from mixtests.diagnosis.result import Diagnosis
from mixtests.fitting.premise import Premise
from mixtests.report import code
from mixtests.report.html import html_report
from mixtests.simulation.calibration import require_enough
from mixtests.simulation.engine import Progress

REPLICATIONS = controls.replications(0, 0, 999, 1_999, 9_999, 49_999)


@dataclass(frozen=True, eq=False)
class Subject:
    current: Current
    plan: Plan
    alpha: float

    @classmethod
    def of(cls, current: Current) -> "Subject":
        plan = Plan.of(current.premise, None, REPLICATIONS.value or None, controls.SEED.value)
        alpha = require_enough(controls.ALPHA.value, plan.replications)
        return cls(current, plan.able_to_reject_at(alpha), alpha)

    @property
    def premise(self) -> Premise:
        return self.current.premise

    @property
    def unit(self) -> str:
        return self.current.reading.unit

    @cached_property
    def diagnosis(self) -> Diagnosis:
        """Without the tests' outcomes, which a page follows as they arrive."""
        return Diagnosis(self.plan, self.alpha, {})

    def explanation(self, progress: Progress | None = None) -> Explanation:
        reading = self.current.reading
        key = (self.premise, self.alpha, self.plan.replications, self.plan.seed, self.current.loader, id(reading.dates))
        if st.session_state.get("_explanation", (None,))[0] != key:
            warmup.begin().models.wait()
            st.session_state["_explanation"] = key, Explanation.of(self.diagnosis, progress=progress, reading=reading)
        found: Explanation = st.session_state["_explanation"][1]
        return found

    @cached_property
    def groups(self) -> GroupPlan | None:
        labels = self.current.reading.groups
        return None if labels is None else GroupPlan.of(self.plan, labels)

    def python(self, *lines: str) -> str:
        """Sets `why`, and goes on with `lines`."""
        return code.conclusion(self.current.loader, self.plan, self.alpha, *lines)

    def report_button(self, why: Explanation, answers: Mapping[str, pd.DataFrame] | None = None) -> None:
        """The download waits for the simulations that it needs, so it can be offered before they end."""
        current, groups = self.current, self.groups

        def report() -> str:
            return html_report(
                Diagnosis.of(self.plan, self.alpha),
                current.reading,
                title=current.title,
                loader=current.loader,
                groups=groups.finished_table(self.alpha) if groups else None,
                explain=why,
                answers=answers,
            )

        icon = ":material/description:"
        st.download_button(
            "Report (HTML)", report, "report.html", "text/html", on_click="ignore", type="primary", icon=icon
        )
