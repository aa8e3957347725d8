"""What rounding does to a test that ignores it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mixtests.arrays import Floats
from mixtests.fitting.grouped import COMPLETE
from mixtests.models.rounding import Rounding
from mixtests.procedures.inputs.batch import Batch, fit_exact
from mixtests.procedures.procedure import Measure, Procedure
from mixtests.simulation.chunks import Request
from mixtests.simulation.engine import Run, Stages
from mixtests.simulation.scenario import Scenario
from mixtests.studies.power import PowerStudy

STEPS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.15, 0.25)  # Of the mean.


def _rounded_up(batch: Batch, step: float) -> Batch:
    return fit_exact(np.ceil(batch.x * batch.scale[:, None] / step), COMPLETE, False)


@dataclass(frozen=True)
class IgnoringRounding:
    """The measure on values that were rounded up and then taken as exact."""

    measure: Measure
    step: float

    def __call__(self, batch: Batch) -> Floats:
        return self.measure(batch.shared(_rounded_up, self.step))


class _TakenAsExact(PowerStudy):
    """The alternatives are rounded up, and the null samples are not."""

    def null_request(self, scenario: Scenario) -> Request:
        return super().null_request(Scenario(scenario.n))

    def request(self, scenario: Scenario) -> Request:
        assert scenario.rounding is not None
        exact, step = super().request(Scenario(scenario.n)), scenario.rounding.step
        return replace(exact, measures=tuple(IgnoringRounding(measure, step) for measure in exact.measures))


@dataclass(frozen=True)
class RoundingStudy:
    """False alarms on exponential samples rounded up to each of `STEPS`, which stand in for the alternatives."""

    tests: tuple[Procedure, ...]
    n: int
    allow_for_rounding: bool
    replications: int = 2_000
    seed: int = 0

    @cached_property
    def power(self) -> PowerStudy:
        scenarios = tuple(Scenario(self.n, rounding=Rounding(step, "up")) for step in STEPS)
        study = PowerStudy if self.allow_for_rounding else _TakenAsExact
        return study(self.tests, scenarios, self.replications, 2 * self.replications, self.seed)

    @property
    def stages(self) -> Stages:
        return self.power.stages

    def table(self, run: Run, alpha: float) -> pd.DataFrame:
        return self.power.table(run, alpha)
