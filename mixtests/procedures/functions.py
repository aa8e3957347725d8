"""A user's plain function of one sample, as a test."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixtests.arrays import Flags, Floats
from mixtests.errors import InputError
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.procedure import SingleTest

Statistic = Callable[..., Any]
_EVENT_NAMES = ("events", "event", "ended")
_CHECKED_ROWS = 3  # Of each batch.
_UNITS = (64.0, 1 / 64)  # Powers of two, by which a ratio does not change in any digit.


def name_of(function: Statistic) -> str:
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    return "function" if name == "<lambda>" else name


def _events_parameter(function: Statistic) -> inspect.Parameter | None:
    """A second argument with a default counts only by its name, as in NumPy and SciPy it is the axis."""
    try:
        others = list(inspect.signature(function).parameters.values())[1:]
    except (TypeError, ValueError):  # Some compiled functions have no signature.
        return None
    for position, each in enumerate(others):
        positional = each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)
        if each.name in _EVENT_NAMES or (position == 0 and positional and each.default is each.empty):
            return each
    return None


@dataclass(frozen=True, eq=False)
class RowByRow:
    """Equal only to itself, so that nothing is cached from one call to the next: a function may read a global."""

    function: Statistic
    key: str
    events: inspect.Parameter | None

    def _refuse(self, fault: str) -> InputError:
        return InputError(f"The test {self.key!r} {fault}")

    def _value(self, durations: Floats, ended: Flags) -> float:
        try:
            if self.events is None:
                result = self.function(durations.copy())
            elif self.events.kind is self.events.POSITIONAL_ONLY:
                result = self.function(durations.copy(), ended.copy())
            else:
                result = self.function(durations.copy(), **{self.events.name: ended.copy()})
        except Exception as error:
            raise self._refuse(
                f"failed on a sample of {durations.size:,} durations, with {type(error).__name__}: {error}"
            ) from error
        value = np.asarray(getattr(result, "statistic", result))  # SciPy's tests return more than their statistic.
        if value.size != 1 or value.dtype.kind not in "biuf":
            raise self._refuse(f"must return one number for a sample, not {result!r:.60}.")
        if math.isnan(number := float(value.item())):
            raise self._refuse(f"returned NaN for a sample of {durations.size:,} durations. It must return a number.")
        return number

    def _check(self, durations: Floats, ended: Flags, value: float, noise: float) -> None:
        """The function sees sorted samples of mean 1, which stand for the real ones only if that changes nothing."""

        def differs(other: float) -> bool:
            return not math.isclose(value, other, rel_tol=1e-6, abs_tol=noise)

        if differs(self._value(durations, ended)):
            raise self._refuse("gave two values for one sample. Fix the seed of any random numbers that it draws.")
        for unit in _UNITS:
            if differs(other := self._value(unit * durations, ended)):
                raise self._refuse(
                    f"depends on the scale: it went from {value:.4g} to {other:.4g} when the durations were multiplied "
                    f"by {unit:g}. The mean is unknown, so no critical value would hold. Divide by x.mean() first."
                )
        order = np.random.default_rng(0).permutation(durations.size)
        if differs(self._value(durations[order], ended[order])):
            raise self._refuse(
                "depends on the order of the durations, which simulated samples do not keep. If it expects them "
                "sorted, sort them first."
            )

    def __call__(self, batch: Batch) -> Floats:
        ended = batch.flags == 1
        values = np.array([self._value(*row) for row in zip(batch.x, ended, strict=True)])
        if (finite := values[np.isfinite(values)]).size:
            # An optimiser inside the function may stop a little elsewhere, which matters only beside the spread.
            middle = np.median(finite)
            spread = np.median(np.abs(finite - middle)) if finite.size > _CHECKED_ROWS else abs(middle)
            for row in range(min(batch.rows, _CHECKED_ROWS)):
                self._check(batch.x[row], ended[row], values[row], max(0.01 * float(spread), 1e-12))
        return values


def function_test(function: Statistic, key: str) -> SingleTest:
    events = _events_parameter(function)
    return SingleTest(
        key=key,
        name=key,
        citation="Your own function",
        good_at="",
        formula="",
        measure=RowByRow(function, key, events),
        censoring=events is not None,
    )
