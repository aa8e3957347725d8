"""The current sample with the settings of its test, and its conclusion, which several pages show."""

from dataclasses import dataclass
from functools import cached_property

import streamlit as st

from mixtests.conclusion.result import Explanation
from mixtests.dashboard.common import controls
from mixtests.dashboard.inputs.source import Current
from mixtests.diagnosis.plan import Plan
from mixtests.diagnosis.result import Diagnosis
from mixtests.fitting.premise import Premise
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
        dates = self.current.reading.dates
        key = (self.premise, self.alpha, self.plan.replications, self.plan.seed, id(dates))
        if st.session_state.get("_explanation", (None,))[0] != key:
            st.session_state["_explanation"] = key, Explanation.of(self.diagnosis, dates, self.unit, progress)
        found: Explanation = st.session_state["_explanation"][1]
        return found
