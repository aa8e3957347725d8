"""What the EM's start and stopping rule do to a likelihood ratio test."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mixtests.arrays import Floats
from mixtests.fitting.premise import settle
from mixtests.models.populations import HOMOGENEOUS, Mixture
from mixtests.procedures.climbing.em import EMRun
from mixtests.procedures.inputs.from_premise import batch_of
from mixtests.procedures.likelihood_ratio import LR, LR_MINMAX
from mixtests.procedures.procedure import Procedure
from mixtests.simulation.calibration import NullLaw, allowed_count
from mixtests.simulation.engine import Run, Stages
from mixtests.simulation.scenario import plain_scenario
from mixtests.studies.names import start_of
from mixtests.studies.power import PowerStudy, telling_ratio

LEVELS = (0.1, 0.05, 0.025, 0.01)
# Böhning et al. (1994), as quoted in Seidel et al. (2000b), Table 1.
BOEHNING = {100: (1.69, 3.26, 4.67, 6.33), 1_000: (1.49, 2.59, 3.76, 5.48), 10_000: (0.50, 1.86, 3.19, 4.94)}
BOEHNING_NAME = "Böhning et al. (1994)"
DISAGREEMENT = 0.1  # In 2·log LR.


def disagreeing_sample(n: int, number: int) -> tuple[int, Floats]:
    """The first seed from `number` on whose exponential sample min/max climbs clearly higher than 0.5x̄/1.5x̄."""
    while True:
        durations = HOMOGENEOUS.sample(n, number)
        batch = batch_of(settle(durations, resolution=0))
        if LR_MINMAX.measure(batch)[0] > LR.measure(batch)[0] + 3:
            return number, durations
        number += 1


def height_finding(runs: Mapping[str, EMRun]) -> str:
    """Whether runs of the EM on one sample, by the names of their starts, end at one height."""
    heights = {name: run.statistic for name, run in runs.items()}
    low, high = min(heights, key=heights.__getitem__), max(heights, key=lambda name: round(heights[name], 2))
    if heights[high] - heights[low] < DISAGREEMENT:
        return f"On this sample every start reaches the same height, 2·log LR = {heights[high]:z.2f}."
    return (
        f"Same data, same formula: from **{low}** the EM stops at 2·log LR = {heights[low]:z.2f}, and from "
        f"**{high}** at {heights[high]:z.2f}."
    )


@dataclass(frozen=True)
class StartStudy:
    """Every algorithm sees the same samples."""

    tests: tuple[Procedure, ...]
    n: int
    epsilon: float
    null_replications: int
    replications: int
    seed: int = 0

    @property
    def ratios(self) -> Floats:
        return np.round(np.geomspace(1.0, telling_ratio(self.n, self.epsilon), 7), 2)

    @cached_property
    def power(self) -> PowerStudy:
        scenarios = tuple(plain_scenario(self.n, Mixture.two(self.epsilon, v)) for v in self.ratios)
        return PowerStudy(self.tests, scenarios, self.replications, self.null_replications, self.seed)

    @property
    def null_stages(self) -> Stages:
        return [[self.power.null_request(self.power.scenarios[0])]]

    def null_results(self, run: Run) -> "NullComparison | None":
        laws = self.power.laws(run, self.power.scenarios[0])
        return NullComparison(self.n, laws) if allowed_count(min(LEVELS), laws[0].replications) else None


@dataclass(frozen=True)
class NullComparison:
    n: int
    laws: list[NullLaw]

    @cached_property
    def statistics(self) -> pd.DataFrame:
        """A row a sample and a column an algorithm."""
        return pd.DataFrame({law.test.key: law.scores(law.values) for law in self.laws})

    def quantiles(self) -> pd.DataFrame:
        found = {law.test.key: [law.critical_value(level) for level in LEVELS] for law in self.laws}
        if self.n in BOEHNING:
            found[BOEHNING_NAME] = list(BOEHNING[self.n])
        return pd.DataFrame(found, LEVELS).T

    def real_sizes(self, alpha: float) -> pd.DataFrame:
        """The size when the row's algorithm is used with the column's critical value."""
        critical = self.quantiles()[alpha]
        return pd.DataFrame({name: (self.statistics > value).mean() for name, value in critical.items()})

    def extremes(self, alpha: float) -> tuple[str, str]:
        """The weakest and the best maximiser."""
        ranked = self.quantiles()[alpha].drop(BOEHNING_NAME, errors="ignore").sort_values(kind="stable")
        return ranked.index[0], ranked.index[-1]

    def quantile_finding(self, alpha: float) -> str:
        low, high = self.extremes(alpha)
        critical = self.quantiles()[alpha]
        if critical[high] - critical[low] < DISAGREEMENT:
            return f"At α = {alpha:g} these algorithms have nearly the same critical value, {critical[low]:.2f}."
        return (
            f"At α = {alpha:g} the critical value is {critical[low]:.2f} for {start_of(low)} and "
            f"{critical[high]:.2f} for {start_of(high)}: "
            "one formula, but different tests."
        )

    def pair_finding(self, first: str, second: str) -> str:
        gap = self.statistics[second] - self.statistics[first]
        return (
            f"On the same exponential samples, {start_of(second)} ends clearly higher than {start_of(first)} in "
            f"{(gap > DISAGREEMENT).mean():.1%} and clearly lower in {(gap < -DISAGREEMENT).mean():.1%}."
        )

    def size_finding(self, alpha: float) -> str:
        sizes = self.real_sizes(alpha).stack()
        algorithm, borrowed = sizes.idxmax()
        if sizes.max() < 1.15 * alpha:
            return f"No borrowed critical value lifts the size much above {alpha:.1%} here."
        return (
            f"Run {start_of(algorithm)} with the critical value of {start_of(borrowed)}, and a test at {alpha:.1%} "
            f"rejects {sizes.max():.1%} of true single populations."
        )

    def power_finding(self, table: pd.DataFrame, ratios: Floats, alpha: float) -> str:
        low, high = self.extremes(alpha)
        powers, errors = (
            table.pivot(index="alternative", columns="test", values=name) for name in ("power", "standard_error")
        )
        gap = powers[low] - powers[high]
        at = gap.abs().idxmax()
        if abs(gap[at]) < 2 * np.hypot(errors[low][at], errors[high][at]):
            return f"{start_of(low)} and {start_of(high)} differ in power by no more than Monte Carlo error here."
        return (
            f"The better maximiser, {start_of(high)}, gives the {'weaker' if gap[at] > 0 else 'stronger'} test here: "
            f"at v = {ratios[at]:g} its power is {powers[high][at]:.0%}, against {powers[low][at]:.0%} for "
            f"{start_of(low)}."
        )
