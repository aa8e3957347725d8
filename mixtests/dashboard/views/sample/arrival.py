"""One simulation feeds the whole page. A part lays out its place, and returns what fills it as results arrive."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import streamlit as st

from mixtests.analysis.analysis import Analysis
from mixtests.dashboard.common import sections, show
from mixtests.dashboard.common.live import Status, follow
from mixtests.diagnosis.curves import band_request
from mixtests.diagnosis.outcome import Outcome
from mixtests.diagnosis.verdict import Verdict
from mixtests.errors import InputError
from mixtests.procedures.procedure import Cost
from mixtests.simulation.engine import Run


@dataclass(frozen=True, eq=False)
class SoFar:
    analysis: Analysis
    run: Run
    verdict: Verdict
    outcome: Outcome  # On which the verdict rests.
    final: bool  # Whether the verdict is.

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        return self.analysis.plan.outcomes(self.run, self.analysis.settings.alpha)


Fill = Callable[[SoFar], object]


def later(draw: Callable[[], object], place: Any = None, last: bool = False) -> Fill:
    """Draws once, when the verdict is final, or with `last` when every test is. Bad input spoils only this place."""
    pending = [place or st.container()]

    def fill(so_far: SoFar) -> None:
        if pending and (so_far.run.done if last else so_far.final):
            with pending.pop():
                try:
                    draw()
                except InputError as error:
                    show.problem(error)

    return fill


def section(analysis: Analysis, key: str, folded_as: str = "", last: bool = False) -> Fill:
    place = show.on_request(folded_as).container(key=key) if folded_as else None
    return later(lambda: sections.draw(analysis, key, titled=not folded_as), place, last)


def fill_as_results_arrive(analysis: Analysis, status: Status, fills: Iterable[Fill | None]) -> None:
    """The verdict first, then the pictures' bands, then the slower tests. `fills` are called in their order."""
    plan, parts = analysis.plan, [fill for fill in fills if fill]
    first, *rest = plan.stages(with_verdict=True)
    stages = [[*first, band_request(plan)], *rest]
    if analysis.group_plan:
        stages[-1:-1] = analysis.group_plan.stages

    def draw(run: Run) -> bool:
        verdict, outcome = plan.verdict(run, analysis.settings.alpha)
        if verdict is None:
            return False
        so_far = SoFar(analysis, run, verdict, outcome, plan.saturated or outcome.replications == plan.replications)
        unfinished = [each.test for each in so_far.outcomes.values() if each.replications < plan.replications]
        if all(plan.left_out(test) or test.cost(plan.setting) == Cost.MANY_FITS for test in unfinished):
            status.remark = "All but the slowest tests are final."
        for fill in parts:
            fill(so_far)
        return True

    follow(stages, status, draw, f"p-values come from {plan.effort}.")
