"""What rounding does to a test that ignores it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mixtests.arrays import Floats
from mixtests.fitting.batch import COMPLETE, Batch, fit_exact
from mixtests.models.rounding import Rounding
from mixtests.procedures.procedure import Measure, Procedure, Setting, measures_of
from mixtests.simulation.calibration import NullLaw, allowed_count
from mixtests.simulation.chunks import ALTERNATIVE_STREAM, Request
from mixtests.simulation.engine import Run, Stages
from mixtests.simulation.scenario import Scenario
from mixtests.studies.power import COLUMNS, estimate_power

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


@dataclass(frozen=True)
class RoundingStudy:
    """False alarms on exponential samples rounded up to each of `STEPS`."""

    tests: tuple[Procedure, ...]
    n: int
    allow_for_rounding: bool
    replications: int = 2_000
    seed: int = 0

    def _requests(self, step: float) -> tuple[Request, Request]:
        measures = seen = measures_of(self.tests, Setting())
        scenario = Scenario(self.n, rounding=Rounding(step, "up") if self.allow_for_rounding else None)
        if not self.allow_for_rounding:
            seen = tuple(IgnoringRounding(measure, step) for measure in measures)
        null = Request(scenario, measures, 2 * self.replications, self.seed)
        return null, Request(scenario, seen, self.replications, self.seed, ALTERNATIVE_STREAM)

    @property
    def stages(self) -> Stages:
        return [[request for step in STEPS for request in self._requests(step)]]

    def table(self, run: Run, alpha: float) -> pd.DataFrame:
        """As `PowerStudy.table`, with a position in `STEPS` for the alternative."""
        rows = []
        for position, step in enumerate(STEPS):
            null, rounded = self._requests(step)
            values = dict(zip(null.measures, run.values(rounded).values(), strict=True))
            for law in (NullLaw(test, Setting(), run.values(null)) for test in self.tests):
                if (samples := len(values[null.measures[0]])) and allowed_count(alpha, law.replications):
                    estimate = estimate_power(law.exceedances(values), alpha, law.replications)
                    rows.append((law.test.key, position, *estimate, self.n, samples))
        return pd.DataFrame(rows, columns=COLUMNS)
