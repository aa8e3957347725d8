"""A sample together with what is assumed about it: the baseline and the rounding."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from mixtests import door
from mixtests.arrays import Column
from mixtests.data.columns import refuse_rows
from mixtests.data.grid import find_grid, find_two_grids
from mixtests.data.sample import MAX_DURATIONS, Durations, Sample, as_sample
from mixtests.errors import InputError, one_of, positive_number
from mixtests.fitting.rounding_rule import likeliest_rule
from mixtests.memo import Memo
from mixtests.models.baselines import Baseline, BaselineLike, as_baseline
from mixtests.models.rounding import RULES, Rounding, TwoSteps


@dataclass(frozen=True, eq=False)
class Premise(Memo):
    """It only states. Fits read its rows, tests read its batch, and `diagnosis.remarks` puts it in words."""

    sample: Sample
    baseline: Baseline
    rounding: Rounding | None
    rule_inferred: bool = False
    step_detected: bool = False

    @property
    def key(self) -> tuple[Any, ...]:
        """Everything that a result depends on."""
        return self.sample.digest, self.baseline, self.rounding, self.rule_inferred, self.step_detected

    def assumptions(self) -> list[str]:
        """What is assumed, in sentences."""
        return door.assumptions(self)

    def warnings(self) -> list[str]:
        """What a reader of any result on this sample should know."""
        return door.warnings(self)


def _detected(sample: Sample) -> Rounding | None:
    """The grid of the ends that are given as one number, with a rule that is yet to be inferred."""
    repeats = sample.counts if sample.n <= MAX_DURATIONS else np.minimum(sample.counts, 1_000)
    exact = sample.low == sample.high
    values = np.repeat(sample.low[exact], repeats[exact])
    if np.unique(values).size < 3:
        if sample.intervals:
            return None
        values = np.repeat(sample.low, repeats)
    if two := find_two_grids(values):
        return TwoSteps(two[0], "up", *two[1:])
    grid = find_grid(values)
    if grid is None or (grid.step < 0.005 * values.min() and np.unique(values).size > 0.9 * values.size):
        return None  # Too fine to matter.
    return Rounding(grid.step, "middle" if grid.midpoints else "up")


def _given(sample: Sample, resolution: float | str) -> Rounding | None:
    if isinstance(resolution, str) or not isinstance(resolution, Real):
        raise InputError(f'resolution must be "auto", 0 or a step such as 0.1, not {resolution!r}.')
    step = positive_number("resolution", resolution) if resolution != 0 else 0.0
    if step > sample.low.max():
        raise InputError(f"The rounding step {step:g} exceeds the longest duration. Check its unit.")
    too_fine = step < 1e-12 * sample.low.max()  # Below what a double can tell apart.
    return None if too_fine or not (sample.low == sample.high).any() else Rounding(step, "up")


def _check_support(sample: Sample, baseline: Baseline) -> None:
    hazards = baseline.cumulative_hazard(sample.middles)
    outside = ~(hazards < 1e300) | ((hazards < 1e-300) & (sample.low > 0) & (sample.low == sample.high))
    cause = f"outside the range of the {baseline.name} baseline"
    refuse_rows(outside, sample.rows, sample.low, cause, "Check the baseline's parameters and the unit.")


def settle(
    durations: Durations,
    events: Column | None = None,
    baseline: BaselineLike = "exponential",
    resolution: float | str = "auto",
    rule: str = "auto",
) -> Premise:
    """Validate a sample, and settle its baseline and rounding."""
    if isinstance(durations, Premise):
        return durations
    sample, baseline = as_sample(durations, events), as_baseline(baseline)
    _check_support(sample, baseline)
    detect = isinstance(resolution, str) and resolution == "auto"
    grid = _detected(sample) if detect else _given(sample, resolution)
    one_of("rounding rule", rule, ["auto", *RULES])
    if grid is None:
        return Premise(sample, baseline, None)
    if rule == "up":
        at_entry = (sample.low < sample.entry + 1e-9 * grid.step) & (sample.low == sample.high)
        cause = f"{'at its entry' if sample.late else 'zero'}, which rounding up cannot give"
        refuse_rows(at_entry, sample.rows, sample.low, cause, "Choose the rule nearest or down.")
    inferred = rule == "auto"
    if inferred:
        rule = "middle" if grid.rule == "middle" else likeliest_rule(sample, baseline, grid)
    return Premise(sample, baseline, grid.with_rule(rule), inferred, detect)
