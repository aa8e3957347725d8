"""One simulation feeds the whole page. A section lays out its place, and returns what fills it as results arrive."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from mixtests.dashboard.common.live import Status, follow
from mixtests.dashboard.inputs.subject import Subject
from mixtests.diagnosis.curves import band_request
from mixtests.diagnosis.outcome import Outcome
from mixtests.diagnosis.verdict import Verdict
from mixtests.procedures.procedure import Cost
from mixtests.simulation.engine import Run


@dataclass(frozen=True, eq=False)
class SoFar:
    subject: Subject
    run: Run
    verdict: Verdict
    final: bool  # Whether the verdict is.

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        return self.subject.plan.outcomes(self.run, self.subject.alpha)


Fill = Callable[[SoFar], object]


def once(draw: Fill, ready: Callable[[SoFar], bool] = lambda _: True) -> Fill:
    pending = [draw]
    return lambda so_far: pending.pop()(so_far) if pending and ready(so_far) else None


def verdict_is_final(so_far: SoFar) -> bool:
    return so_far.final


def band_is_final(so_far: SoFar) -> bool:
    request = band_request(so_far.subject.plan)
    return all(len(values) == request.replications for values in so_far.run.values(request).values())


def fill_as_results_arrive(subject: Subject, status: Status, fills: Iterable[Fill | None]) -> None:
    """The verdict first, then the pictures' bands, then the slower tests. `fills` are called in their order."""
    plan, sections = subject.plan, [fill for fill in fills if fill]
    first, *later = plan.stages(with_verdict=True)
    stages = [[*first, band_request(plan)], *later]
    if subject.groups:
        stages[-1:-1] = subject.groups.stages

    def draw(run: Run) -> bool:
        verdict, outcome = plan.verdict(run, subject.alpha)
        if verdict is None:
            return False
        so_far = SoFar(subject, run, verdict, plan.saturated or outcome.replications == plan.replications)
        unfinished = [each.test for each in so_far.outcomes.values() if each.replications < plan.replications]
        if all(plan.left_out(test) or test.cost(plan.setting) == Cost.MANY_FITS for test in unfinished):
            status.remark = "All but the slowest tests are final."
        for fill in sections:
            fill(so_far)
        return True

    follow(stages, status, draw, f"p-values come from {plan.effort}.")
