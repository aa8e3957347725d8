"""A sample together with what is assumed about it: the baseline and the rounding."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, ParamSpec, TypeVar

import numpy as np

from mixtests import dispatch
from mixtests.arrays import Column, Floats
from mixtests.data.columns import refuse_rows
from mixtests.data.grid import find_grid, find_two_grids
from mixtests.data.sample import MAX_DURATIONS, Durations, Sample, as_sample
from mixtests.errors import InputError, one_of, positive_number
from mixtests.fitting.rounding_rule import likeliest_rule
from mixtests.memo import Memo
from mixtests.models.baselines import Baseline, BaselineLike, as_baseline
from mixtests.models.rounding import RULES, Rounding, TwoSteps
from mixtests.words import listed

SETTINGS = ("events", "baseline", "resolution", "rounding")
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Premise(Memo):
    """A sample with what is assumed about it, as `Diagnosis.premise` holds it. Pass it wherever durations go.

    Its baseline and rounding then take the place of the function's defaults. A setting that you name overrides them.

    Attributes
    ----------
    sample : Sample
        What was observed.
    baseline : Baseline
        The law of one population.
    rounding : Rounding or None
        How the durations were recorded. None takes them as exact.
    rule_inferred, step_detected : bool
        Which parts of the rounding come from the data.
    """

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
        return dispatch.assumptions(self)

    def warnings(self) -> list[str]:
        """What a reader of any result on this sample should know."""
        return dispatch.warnings(self)


def _grid_of_few(ends: Floats, times: Floats) -> Rounding | None:
    """One or two values show no grid, so the censoring times help. However many those are, it must hold the ends."""
    grid = find_grid(np.append(np.setdiff1d(times, ends), ends)) if ends.size else None
    if grid is None:
        return None
    found = Rounding(grid.step, "middle" if grid.midpoints else "up")
    return found if np.allclose(found.snap(ends), ends, 0, 0.05 * grid.step) else None


def _detected(sample: Sample) -> Rounding | None:
    """The grid of the ends that are given as one number, with a rule that is yet to be inferred."""
    repeats = sample.counts if sample.n <= MAX_DURATIONS else np.minimum(sample.counts, 1_000)
    exact = sample.low == sample.high
    values = np.repeat(sample.low[exact], repeats[exact])
    if np.unique(values).size < 3:
        if sample.intervals:
            return None
        return _grid_of_few(values, np.unique(sample.low[sample.counts > 0]))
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
    """Validate a sample, and settle its baseline and rounding. A premise is settled: see `honours_settings`."""
    if isinstance(durations, Premise):
        return durations
    sample, baseline = as_sample(durations, events).with_ends(), as_baseline(baseline)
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


def amended(premise: Premise, **given: Any) -> Premise:
    """With some of `SETTINGS` changed. What was detected or inferred, and is not given now, is so again."""
    rounding = premise.rounding
    own: dict[str, Any] = {
        "events": None,
        "baseline": premise.baseline,
        "resolution": 0 if rounding is None else "auto" if premise.step_detected else rounding.step,
        "rounding": "auto" if rounding is None or premise.rule_inferred else rounding.rule,
    }
    found = settle(premise.sample, *(own | given).values())
    return premise if found.key == premise.key else found


def honours_settings(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a public function whose first argument may be a premise: a setting that the caller names overrides it.

    The function itself cannot tell a default from the same value given on purpose. A diagnosis has been simulated
    under its premise, so there a setting that differs is refused.
    """
    signature = inspect.signature(function)
    first = next(iter(signature.parameters))

    @functools.wraps(function)
    def called(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        held = arguments[0] if arguments else keywords.get(first)
        if not isinstance(premise := getattr(held, "premise", held), Premise):
            return function(*arguments, **keywords)
        call = signature.bind(*arguments, **keywords)
        given = {name: call.arguments[name] for name in SETTINGS if name in call.arguments}
        if given and (changed := amended(premise, **given)) is not premise:
            if held is not premise:
                raise InputError(f"A diagnosis brings its own {listed(list(given))}. Pass its `premise` instead.")
            call.arguments[first] = changed
        return function(*call.args, **call.kwargs)

    return called
