"""How hard a reproduction works, and the simulations that tables and claims are built from."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from mixtests.errors import positive_number, whole_number
from mixtests.models.populations import Population
from mixtests.procedures.registry import TestLike, as_test, as_tests
from mixtests.simulation.calibration import NullLaw
from mixtests.simulation.chunks import Request
from mixtests.simulation.engine import Progress, simulate
from mixtests.simulation.scenario import plain_scenario
from mixtests.studies.power import PowerStudy

_FEWEST = 200


@dataclass(frozen=True)
class Budget:
    """`effort` scales every count of replications."""

    effort: float = 1.0
    seed: int = 0
    progress: Progress | None = None

    def __post_init__(self) -> None:
        positive_number("effort", self.effort)
        whole_number("seed", self.seed, 0)

    def of(self, replications: int) -> int:
        return max(_FEWEST, round(replications * self.effort))

    def null_law(self, test: TestLike, n: int, replications: int, **baseline: Any) -> NullLaw:
        chosen, scenario = as_test(test), plain_scenario(n, **baseline)
        request = Request(scenario, chosen.measures(scenario.setting), self.of(replications), self.seed)
        return NullLaw(chosen, scenario.setting, simulate(request, self.progress))

    def powers(
        self,
        tests: Iterable[TestLike],
        populations: Iterable[Population],
        n: int,
        alpha: float,
        replications: int = 10_000,
        null_replications: int = 50_000,
        **baseline: Any,
    ) -> pd.DataFrame:
        scenarios = tuple(plain_scenario(n, each, **baseline) for each in populations)
        study = PowerStudy(as_tests(tests), scenarios, self.of(replications), self.of(null_replications), self.seed)
        return study.compute([alpha], self.progress)[0]
