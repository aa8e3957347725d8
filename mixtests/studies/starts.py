"""What the EM's start and stopping rule do to a likelihood ratio test."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np
import pandas as pd

from mixtests.arrays import Floats
from mixtests.fitting.premise import settle
from mixtests.models.populations import HOMOGENEOUS, Mixture
from mixtests.procedures.climbing.em import EMRun, EMSettings
from mixtests.procedures.climbing.starts import AroundMean, OrderStatistics
from mixtests.procedures.inputs.from_premise import batch_of
from mixtests.procedures.likelihood_ratio import LR, LR_MINMAX
from mixtests.procedures.procedure import Procedure
from mixtests.simulation.calibration import NullLaw, allowed_count
from mixtests.simulation.engine import Run, Stages
from mixtests.simulation.scenario import plain_scenario
from mixtests.studies.names import start_of
from mixtests.studies.power import PowerStudy, telling_ratio
from mixtests.studies.walks import critical_value

LEVELS = (0.1, 0.05, 0.025, 0.01)
# Böhning et al. (1994), as quoted in Seidel et al. (2000b), Table 1.
BOEHNING = {100: (1.69, 3.26, 4.67, 6.33), 1_000: (1.49, 2.59, 3.76, 5.48), 10_000: (0.50, 1.86, 3.19, 4.94)}
BOEHNING_NAME = "Böhning et al. (1994)"
DISAGREEMENT, FAR_BELOW, _MARGIN = 0.1, 1.0, 0.3  # In 2·log LR.
# One of the few samples whose ridge is long, and leads to a much higher top.
RIDGE, RIDGE_SIZE, RIDGE_SEED = Mixture.two(0.5, 2.2), 200, 252


def _samples_with_a_spike(n: int, number: int) -> Iterator[tuple[int, Floats, float, float]]:
    """Exponential samples on which min/max climbs clearly higher than 0.5x̄/1.5x̄, with their seeds and both heights."""
    for seed in count(number):
        durations = HOMOGENEOUS.sample(n, seed)
        batch = batch_of(settle(durations, resolution=0))
        usual, extreme = LR.measure(batch)[0], LR_MINMAX.measure(batch)[0]
        if extreme > usual + 3:
            yield seed, durations, usual, extreme


def disagreeing_sample(n: int, number: int) -> tuple[int, Floats]:
    """The first such sample from seed `number` on. Exercises deal these, so the choice must not change."""
    return next(_samples_with_a_spike(n, number))[:2]


def deciding_sample(n: int, number: int, alpha: float = 0.05) -> tuple[int, Floats]:
    """The first such sample that min/max rejects and 0.5x̄/1.5x̄ does not, whichever's critical value is used."""
    premise = settle(HOMOGENEOUS.sample(n, 0), resolution=0)
    low, high = sorted(critical_value(premise, EMSettings(start), alpha) for start in (AroundMean(), OrderStatistics()))
    return next(
        (seed, durations)
        for seed, durations, usual, extreme in _samples_with_a_spike(n, number)
        if usual < low - _MARGIN and extreme > high + _MARGIN
    )


class Weakness(NamedTuple):
    """The two ways in which one algorithm can be a weaker test than another, measured on the same mixtures."""

    power: float
    lent: float  # Its power with the other's critical value. What that adds was lost to its own.
    other: float  # The other's power. What is still missing was lost by ending lower.
    lower: float  # The share of the samples on which it ends far below the other.

    @classmethod
    def of(cls, heights: Floats, critical: float, other_heights: Floats, other_critical: float) -> "Weakness":
        return cls(
            float((heights > critical).mean()),
            float((heights > other_critical).mean()),
            float((other_heights > other_critical).mean()),
            float((heights < other_heights - FAR_BELOW).mean()),
        )

    @property
    def cause(self) -> str:
        if self.other - self.lent > self.lent - self.power:
            return "it misses the mixture's own peak"
        return "its critical value is higher"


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

    def heights(self, run: Run, position: int) -> pd.DataFrame:
        """As `NullComparison.statistics`, on the samples from one of the mixtures."""
        scenario = self.power.scenarios[position]
        values = run.values(self.power.request(scenario))
        return pd.DataFrame({test.key: values[test.measures(scenario.setting)[0]] for test in self.tests})

    def power_finding(self, run: Run, found: "NullComparison", alpha: float) -> str:
        """Where two of the algorithms differ most in power, and why."""
        table = self.power.table(run, alpha)
        rows = max((each for _, each in table.groupby("alternative")), key=lambda each: np.ptp(each["power"]))
        weak, strong = (rows.loc[position] for position in (rows["power"].idxmin(), rows["power"].idxmax()))
        if strong["power"] - weak["power"] <= 2 * np.hypot(weak["standard_error"], strong["standard_error"]):
            return "These algorithms differ in power by no more than Monte Carlo error here."
        heights, critical = self.heights(run, weak["alternative"]), found.quantiles()[alpha]
        own, other = weak["test"], strong["test"]
        gap = Weakness.of(heights[own].to_numpy(), critical[own], heights[other].to_numpy(), critical[other])
        return (
            f"At v = {self.ratios[weak['alternative']]:g}, {start_of(own)} has a power of {gap.power:.0%} and "
            f"{start_of(other)} {gap.other:.0%}. With the other's critical value it would have {gap.lent:.0%}, and it "
            f"ends more than {FAR_BELOW:g} lower on {gap.lower:.0%} of these mixtures. So it is weaker mainly because "
            f"{gap.cause}."
        )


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
        """The algorithms with the lowest and the highest critical value."""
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
