"""The verdict on a part of a sample, or on the sample without its covariates."""

import math
from dataclasses import dataclass, replace
from typing import Any

from mixtests.data.sample import Sample
from mixtests.diagnosis.outcome import Outcome
from mixtests.diagnosis.plan import Plan
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.verdict import VERDICT_TEST
from mixtests.errors import InputError
from mixtests.fitting.premise import Premise
from mixtests.simulation.engine import current_engine
from mixtests.simulation.progress import ProgressLike

_UNITS_TO_SIMULATE = 2_000_000


def with_sample(premise: Premise, sample: Sample) -> Premise:
    """A part inherits the rounding, which it might be too small to reveal."""
    return replace(premise, sample=sample, rule_inferred=False)


@dataclass(frozen=True, eq=False)
class Tester:
    """Runs the verdict's test with the settings of one diagnosis, and fewer replications."""

    alpha: float
    replications: int
    seed: int
    progress: ProgressLike = None

    def __call__(self, premise: Premise) -> Diagnosis:
        enough = max(math.ceil(10 / self.alpha) - 1, min(1_999, _UNITS_TO_SIMULATE // premise.sample.n))
        plan = Plan.of(premise, VERDICT_TEST, min(self.replications, enough), self.seed)
        current_engine().finish([[plan.verdict_request]], self.progress)
        return Diagnosis(plan, self.alpha, dict[str, Outcome]())

    def part(self, premise: Premise, which: Any) -> Diagnosis | None:
        """None if those rows are too few, or too alike, to test."""
        try:
            found = self(with_sample(premise, premise.sample.take(which)))
        except InputError:
            return None
        return None if found.verdict_outcome.note else found
