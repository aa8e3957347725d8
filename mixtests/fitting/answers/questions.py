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
from mixtests.fitting.answers.band import Band, in_order, knots
from mixtests.fitting.answers.bounds import Belief, Curve, Quantity, fallback_of, open_ended
from mixtests.fitting.answers.ranges import with_range_note
from mixtests.fitting.estimate import Estimate, log_hazard_sum, time_of
from mixtests.memo import Memo
from mixtests.models.quadrature import nodes_between, panels_for

Question = Callable[[Curve], Quantity]
Numbers: TypeAlias = float | Iterable[float]
At: TypeAlias = Mapping[str, object] | pd.Series | pd.DataFrame | None
Method = TypeVar("Method", bound=Callable[..., pd.DataFrame])
BEYOND, BEFORE = "extrapolated beyond the follow-up", "extrapolated before the earliest entry"
NEVER_REACHED, MAYBE_NEVER = "never reached", "may never be reached"
OWN_CURVE = "from the sample's own curve, as every model is off"
_FURTHEST = 10_000  # Times the follow-up. A conclusion gives no time beyond, as its choice of law would decide it.
TOO_FAR = f"not reached within {_FURTHEST:,} times the follow-up"
_MOST_VALUES = 1_000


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

    def for_one(self: "Answers", *arguments: Any, **settings: Any) -> pd.DataFrame:
        known = self._described.premise.sample.covariates
        return with_range_note(method(self, *arguments, **settings), known, settings.get("covariates"))

    @wraps(method)
    def answer(*arguments: Any, **settings: Any) -> pd.DataFrame:
        if not isinstance(frame := settings.get("covariates"), pd.DataFrame):
            return for_one(*arguments, **settings)
        if frame.empty:
            return method(*arguments, **settings)
        found = [for_one(*arguments, **settings | {"covariates": row}) for row in frame.to_dict("records")]
        return found[0] if len(found) == 1 else pd.concat(found, keys=frame.index, names=[frame.index.name or "unit"])

    return cast(Method, answer)


def joined(*notes: str) -> str:
    return "; ".join(filter(None, notes))


def survival_from(hazards: Floats) -> Floats:
    """From the estimates and bounds of log(−log S)."""
    return np.exp(-np.exp(np.minimum(hazards, 10)))[[0, 2, 1]]


def lasting(curve: Curve, z: Floats | None, age: Floats | float, further: Floats, points: Floats) -> Floats:
    """The log of the share that lasts so much further, of those that reach the age."""
    z = curve.profiles if z is None else z
    found = curve.log_survival(age + further, points, z)
    return found - curve.log_survival(np.asarray(age, float), points, z) if np.any(age) else found


def _hazard_within(further: Floats, age: float, z: Floats | None) -> Question:
    return lambda curve: lambda points, which: log_hazard_sum(lasting(curve, z, age, further[which], points))


def _time_until(ended: Floats, age: float, z: Floats | None, span: tuple[float, float]) -> Question:
    def question(curve: Curve) -> Quantity:
        def quantity(points: Floats, which: Integers) -> Floats:
            wanted = np.broadcast_to(ended[which], (len(points), which.size))
            return time_of(lambda x: lasting(curve, z, age, np.exp(x), points), wanted, span)

        return quantity

    return question


def _band_of(answers: "Answers", age: float, at: tuple[tuple[float, ...], ...] | None, level: float) -> Band:
    sample, curve, z = answers._described.premise.sample, answers._central, None if at is None else np.array(at)
    last = answers._follow_up(z)
    first = min(sample.middles[sample.middles > 0].min(), last / 2)
    x = knots(lambda x: log_hazard_sum(lasting(curve, z, age, np.exp(x), curve.point)), np.log(first), np.log(last))
    bounds = answers._bounded(_hazard_within(np.exp(x), age, z), x.size, level)[1:]
    band = Band.through(x, bounds, answers._widens)
    if answers._profiled:
        return band
    # That a risk dies away for good is a law's word alone, so no bound of a conclusion may count on it.
    return band.going_on(last - age, -float(lasting(curve, z, 0.0, np.array(last), curve.point)) / last)


class Answers(Memo):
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

    @property
    def _profiled(self) -> bool:
        """Whether the bounds are one fit's own, which go by each quantity and not by a band."""
        return self is self._described

    @property
    def _wants_profile(self) -> bool:
        return self._profiled and getattr(self._described, "intervals", "") == "profile"

    @property
    def _usual_note(self) -> str:
        return "" if self._central is self._described else OWN_CURVE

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
        fallback = fallback_of(self._described) if self._wants_profile else ""
        notes = np.select([beyond, before], [BEYOND, BEFORE], self._usual_note)
        return frame.assign(extrapolated=beyond | before, note=[joined(note, fallback) for note in notes])

    def _age(self, age: float, z: Floats | None) -> float:
        fit, age = self._described, one_number("age", age)
        if lasting(fit, z, 0.0, np.array(age), fit.point) < min(-300, float(fit.log_sf(fit.premise.sample.low.max()))):
            raise InputError(f"Under this fit no unit reaches the age {age:g}. Give a lower one.")
        return age

    @property
    def _widens(self) -> bool:
        return self._wants_profile and not fallback_of(self._described)

    def _in_order(self, asked: Floats, found: Floats) -> Floats:
        """Of a quantity that rises with what is asked: its estimates, with bounds that rise too and hold them."""
        low, high = in_order(asked, found[1:], self._widens)
        return np.array([found[0], np.minimum(low, found[0]), np.maximum(high, found[0])])

    def _follow_up(self, z: Floats | None) -> float:
        """The longest time that was watched, as a unit with these covariates would have felt it."""
        fit = self._described
        shifts = (fit.profiles if z is None else z) @ fit.time_effects
        stretch = np.clip(shifts.max() - (fit.profiles @ fit.time_effects).min(), 0, 100)
        return float(fit.premise.sample.middles.max() * np.exp(stretch))

    def _band(self, age: float, z: Floats | None, level: float) -> Band:
        return self.shared(_band_of, age, None if z is None else tuple(map(tuple, z)), level)

    def _hazards(self, further: Floats, age: float, z: Floats | None, level: float) -> Floats:
        """log(−log S) with its bounds."""
        question = _hazard_within(further, age, z)
        if self._profiled:
            return self._in_order(further, self._bounded(question, further.size, level))
        bounds = self._band(age, z, level).at(further)
        return self._in_order(further, np.vstack([self._estimates(question, further.size), bounds]))

    @for_each_profile
    def survival(self, times: Numbers, age: float = 0, *, level: float = 0.95, covariates: At = None) -> pd.DataFrame:
        """The share that lasts so much longer, of the units that have reached `age`."""
        further, z = numbers("times", times), self._profile(covariates)
        age = self._age(age, z)
        found = survival_from(self._hazards(further, age, z, probability("level", level)))
        return self._frame("time", further, found, age, age + further)

    @for_each_profile
    def quantile(self, shares: Numbers, age: float = 0, *, level: float = 0.95, covariates: At = None) -> pd.DataFrame:
        """The time by which these shares have ended: 0.1 gives B10. With an `age`, the remaining life."""
        ended, z, fit = numbers("shares", shares, shares=True), self._profile(covariates), self._described
        age, level = self._age(age, z), probability("level", level)
        logs = np.tile(self._estimates(_time_until(ended, age, z, fit.span), ended.size), (3, 1))
        reached = logs[0] < fit.span[1]
        # Survival, unlike a quantile, is smooth across a gap and where a share is only just reached.
        if (direct := reached & self._profiled).any():
            own = self._bounded(_time_until(ended[direct], age, z, fit.span), int(direct.sum()), level)
            logs[:, direct] = open_ended(own, *fit.observed_span)
        if not direct.all():
            logs[1:, ~direct] = self._band(age, z, level).passing(ended[~direct])
        found = fit.in_time(self._in_order(ended, logs))
        if not self._profiled:
            furthest = _FURTHEST * self._follow_up(z)
            found = np.where(found > furthest, np.array([[np.inf], [furthest], [np.inf]]), found)
        frame = self._frame("share", ended, found, age, age + found[0])
        never = NEVER_REACHED if self._profiled else f"{NEVER_REACHED}, unless the risk rises"
        unreached = np.select([~reached, *np.isinf(found[::2])], [never, TOO_FAR, MAYBE_NEVER], "")
        notes = [note.removeprefix(BEYOND).lstrip("; ") for note in frame["note"]]
        return frame.assign(note=list(map(joined, unreached, np.where(np.isinf(found[0]), notes, frame["note"]))))

    @for_each_profile
    def restricted_mean(
        self, horizons: Numbers, age: float = 0, *, level: float = 0.95, covariates: At = None
    ) -> pd.DataFrame:
        """The mean time lasted within each horizon, by the units that have reached `age`."""
        spans, z = numbers("horizons", horizons), self._profile(covariates)
        age, central = self._age(age, z), self._central
        shortest = spans.min(initial=self._follow_up(z), where=spans > 0)
        edges = panels_for(lambda t: np.exp(lasting(central, z, age, t, central.point)), shortest, spans.max())
        nodes, weights = (each.reshape(spans.size, -1) for each in nodes_between(np.minimum(edges, spans[:, None])))
        weights = weights / np.maximum(spans, 1e-300)[:, None]

        def question(curve: Curve) -> Quantity:
            def quantity(points: Floats, which: Integers) -> Floats:
                logs = lasting(curve, z, age, nodes[which], points[..., None, :])
                lasted, lost = ((each * weights[which]).sum(axis=-1) for each in (np.exp(logs), -np.expm1(logs)))
                return np.log(lasted + 1e-300) - np.log(np.maximum(lost, 1e-30))

            return quantity

        found = spans * special.expit(self._bounded(question, spans.size, probability("level", level)))
        order = np.argsort(spans)  # Once every unit has ended, the quadrature's error is all that still changes.
        found[0, order] = np.maximum.accumulate(found[0, order])
        return self._frame("horizon", spans, self._in_order(spans, found), age, age + spans)
