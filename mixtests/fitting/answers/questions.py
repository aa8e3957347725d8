"""How long units last: survival, quantiles and the restricted mean, of a fit or of a conclusion."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from numbers import Real
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
import pandas as pd
from scipy import special

from mixtests.arrays import Flags, Floats, Integers
from mixtests.errors import InputError, probability
from mixtests.fitting.answers.bounds import Belief, Curve, Quantity
from mixtests.fitting.estimate import Estimate, crossing, log_hazard_sum, time_of

Question = Callable[[Curve], Quantity]
Numbers: TypeAlias = float | Iterable[float]
At: TypeAlias = Mapping[str, object] | pd.Series | pd.DataFrame | None
Method = TypeVar("Method", bound=Callable[..., pd.DataFrame])
BEYOND, BEFORE = "extrapolated beyond the follow-up", "extrapolated before the earliest entry"
NEVER_REACHED, MAYBE_NEVER = "never reached", "may never be reached"
OWN_CURVE = "from the sample's own curve, as every model is off"
_MOST_VALUES = 1_000
_EDGES = np.unique(np.concatenate([[0], np.geomspace(1e-9, 1, 30), np.linspace(0, 1, 25)]))  # Of a mean's panels.
_NODES, _WEIGHTS = (
    (np.diff(_EDGES)[:, None] / 2 * each + shift).ravel()
    for each, shift in zip(special.roots_legendre(4), [(_EDGES[1:, None] + _EDGES[:-1, None]) / 2, 0], strict=True)
)


def numbers(name: str, values: object, shares: bool = False) -> Floats:
    listed = list(values) if isinstance(values, Iterable) and np.ndim(values := np.array(values, object)) else [values]
    listed = [each.item() if isinstance(each, np.ndarray) and not each.ndim else each for each in listed]
    if not 0 < len(listed) <= _MOST_VALUES:
        raise InputError(f"Give 1 to {_MOST_VALUES:,} numbers as {name}, not {len(listed):,}.")
    for value in listed:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{name} must be given in numbers, not as {value!r:.60}.")
        if shares and not 0 < float(value) < 1:
            raise InputError(f"{name} must lie strictly between 0 and 1, such as 0.1 for 10%, not {float(value):g}.")
        if not 0 <= float(value) < 1e150:
            raise InputError(f"{name} must be a finite time of zero or more, not {float(value):g}.")
    return np.array(listed, float)


def one_number(name: str, value: object) -> float:
    if not isinstance(value, Real):
        raise InputError(f"{name} must be one number, not {value!r:.60}.")
    return float(numbers(name, value)[0])


def for_each_profile(method: Method) -> Method:
    """A data frame of covariates gets an answer for each of its rows."""

    @wraps(method)
    def answer(*arguments: Any, **settings: Any) -> pd.DataFrame:
        if not isinstance(frame := settings.get("covariates"), pd.DataFrame) or frame.empty:
            return method(*arguments, **settings)
        found = [method(*arguments, **settings | {"covariates": row}) for row in frame.to_dict("records")]
        return found[0] if len(found) == 1 else pd.concat(found, keys=frame.index, names=[frame.index.name or "unit"])

    return cast(Method, answer)


def survival_from(hazards: Floats) -> Floats:
    """From the estimates and bounds of log(−log S)."""
    return np.exp(-np.exp(np.minimum(hazards, 10)))[[0, 2, 1]]


def lasting(curve: Curve, z: Floats | None, age: Floats | float, further: Floats, points: Floats) -> Floats:
    """The log of the share that lasts so much further, of those that reach the age."""
    z = curve.profiles if z is None else z
    found = curve.log_survival(age + further, points, z)
    return found - curve.log_survival(np.asarray(age, float), points, z) if np.any(age) else found


class Answers:
    """Estimates come from one fit. Bounds allow for all the models that are weighed."""

    @property
    def _described(self) -> Estimate:
        raise NotImplementedError

    @property
    def _weighed(self) -> Sequence[tuple[float, Curve]]:
        raise NotImplementedError

    @property
    def _central(self) -> Curve:
        """The curve from which the estimates come."""
        return self._described

    def _belief(self, question: Question, count: int) -> Belief:
        return Belief.of([(weight, curve, question(curve)) for weight, curve in self._weighed], count)

    def _estimates(self, question: Question, count: int) -> Floats:
        with np.errstate(all="ignore"):
            return question(self._central)(self._central.point[None, None], np.arange(count))[0]

    def _bounded(self, question: Question, count: int, level: float) -> Floats:
        """The estimates, the lower bounds and the upper bounds."""
        found, (low, high) = self._estimates(question, count), self._belief(question, count).bounds(level)
        return np.array([found, np.minimum(low, found), np.maximum(high, found)])

    def _profile(self, covariates: At) -> Floats | None:
        known = self._described.premise.sample.covariates
        if covariates is not None and known is None:
            raise InputError("The sample has no covariates, so none can be given here. Give them to `as_sample`.")
        return None if covariates is None or known is None else known.whitened_at(covariates)

    def _frame(self, name: str, asked: Floats, values: Floats, start: Floats | float, end: Floats) -> pd.DataFrame:
        """An answer rests on the curve from `start` to `end`."""
        sample = self._described.premise.sample
        beyond: Flags = (end > np.where(sample.events, sample.high, sample.low).max()) | (sample.truncated == sample.n)
        before = np.broadcast_to(start < sample.entry.min(), beyond.shape)
        frame = pd.DataFrame(values.T, pd.Index(asked, name=name), ["estimate", "low", "high"])
        usual = "" if self._central is self._described else OWN_CURVE
        return frame.assign(extrapolated=beyond | before, note=np.select([beyond, before], [BEYOND, BEFORE], usual))

    def _age(self, age: float, z: Floats | None) -> float:
        fit, age = self._described, one_number("age", age)
        if lasting(fit, z, 0.0, np.array(age), fit.point) < min(-300, float(fit.log_sf(fit.premise.sample.low.max()))):
            raise InputError(f"Under this fit no unit reaches the age {age:g}. Give a lower one.")
        return age

    @for_each_profile
    def survival(self, times: Numbers, age: float = 0, *, level: float = 0.95, covariates: At = None) -> pd.DataFrame:
        """The share that lasts so much longer, of the units that have reached `age`."""
        further, z = numbers("times", times), self._profile(covariates)
        age = self._age(age, z)
        last = float(self._described.premise.sample.low.max()) - age
        last = last if 0 < last < further.max() else np.inf
        asked = further if last == np.inf else np.append(further, last)

        def question(curve: Curve) -> Quantity:
            return lambda points, which: log_hazard_sum(lasting(curve, z, age, asked[which], points))

        found = survival_from(self._bounded(question, asked.size, probability("level", level)))
        # Past the data Wald's band can bend back up, though no more can be running than at their end.
        found[2] = np.where(asked > last, np.minimum(found[2], found[2, -1]), found[2])
        return self._frame("time", further, found[:, : further.size], age, age + further)

    def _quantile_bounds(self, shares: Floats, age: float, z: Floats | None, level: float, logs: Floats) -> Floats:
        """Where the band of `survival` passes each share. Unlike a quantile, survival is smooth across a gap."""
        target, tails = np.log(-np.log1p(-shares)), np.array([[1 + level], [1 - level]]) / 2
        low, high = self._described.span

        def rising(x: Floats) -> Floats:
            def question(curve: Curve) -> Quantity:
                return lambda points, _: log_hazard_sum(lasting(curve, z, age, np.exp(x).ravel(), points))

            reached = 1 - self._belief(question, x.size).below(np.broadcast_to(target, x.shape).ravel())
            return reached.reshape(x.shape) - (1 - tails)

        # Outwards from the estimate, since far from it a band can bend back.
        centre, sides = np.minimum(logs, high), np.array([[-1.0], [1.0]])
        grid = np.clip(centre + sides * np.append(0, np.geomspace(2e-3, high - low, 15))[:, None, None], low, high)
        if (logs >= high).any():
            grid[:, 0, logs >= high] = np.append(high, np.linspace(high - 42, low + 42, 15))[:, None]
        passed = sides * rising(grid) > 0
        after = passed.argmax(axis=0)[None]
        ends = np.sort([np.take_along_axis(grid, np.maximum(after - back, 0), 0)[0] for back in (0, 1)], axis=0)
        return np.where(passed.any(axis=0), crossing(rising, *ends, narrowing=200), sides * np.inf)

    @for_each_profile
    def quantile(self, shares: Numbers, age: float = 0, *, level: float = 0.95, covariates: At = None) -> pd.DataFrame:
        """The time by which these shares have ended: 0.1 gives B10. With an `age`, the remaining life."""
        ended, z, fit = numbers("shares", shares, shares=True), self._profile(covariates), self._described
        age, level = self._age(age, z), probability("level", level)

        def question(curve: Curve) -> Quantity:
            def quantity(points: Floats, which: Integers) -> Floats:
                wanted = np.broadcast_to(ended[which], (len(points), which.size))
                return time_of(lambda x: lasting(curve, z, age, np.exp(x), points), wanted, fit.span)

            return quantity

        logs = self._estimates(question, ended.size)
        if self is fit and (logs < fit.span[1]).all():
            found = fit.in_time(self._bounded(question, ended.size, level))
        else:
            found = fit.in_time(np.array([logs, *self._quantile_bounds(ended, age, z, level, logs)]))
        frame = self._frame("share", ended, found, age, age + found[0])
        unreached = np.select(list(np.isinf(found[::2])), [NEVER_REACHED, MAYBE_NEVER], "")
        notes = zip(unreached, frame["note"].where(np.isfinite(found[0]), ""), strict=True)
        return frame.assign(note=["; ".join(filter(None, each)) for each in notes])

    @for_each_profile
    def restricted_mean(
        self, horizons: Numbers, age: float = 0, *, level: float = 0.95, covariates: At = None
    ) -> pd.DataFrame:
        """The mean time lasted within each horizon, by the units that have reached `age`."""
        spans, z = numbers("horizons", horizons), self._profile(covariates)
        age = self._age(age, z)

        def question(curve: Curve) -> Quantity:
            def quantity(points: Floats, which: Integers) -> Floats:
                logs = lasting(curve, z, age, spans[which, None] * _NODES, points[..., None, :])
                return np.log(np.exp(logs) @ _WEIGHTS + 1e-300) - np.log(np.maximum(-np.expm1(logs) @ _WEIGHTS, 1e-30))

            return quantity

        found = spans * special.expit(self._bounded(question, spans.size, probability("level", level)))
        return self._frame("horizon", spans, found, age, age + spans)
