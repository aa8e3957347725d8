"""Answers by cause: the share that each ends, the ends to come, and what removing one would buy."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from mixtests.arrays import Floats, Integers
from mixtests.data.labels import cause_in_words
from mixtests.display import Block, Displayed
from mixtests.errors import InputError, probability, switch
from mixtests.fitting.aalen_johansen import shares_by
from mixtests.fitting.answers import tables
from mixtests.fitting.answers.bounds import Curve, Quantity
from mixtests.fitting.answers.decisions import Decisions
from mixtests.fitting.answers.forecast import CHANCES, Forecast
from mixtests.fitting.answers.questions import At, Numbers, Question, for_each_profile, numbers
from mixtests.fitting.answers.stresses import stress_frame
from mixtests.fitting.estimate import Estimate
from mixtests.fitting.risks import Removed, as_risks, ends_between
from mixtests.words import listed

_TINY = 1e-15
_B_LIVES = (0.01, 0.1, 0.5)


class CauseAnswers(Decisions):
    @property
    def causes(self) -> pd.DataFrame | None:
        fit = self._described
        return fit.shared(tables.causes_frame, 0.95, True).copy() if fit.labelled else None

    def coefficient_table(self) -> pd.DataFrame:
        """A row a term: its log time ratio with standard error and 95% interval.

        For exponentials, and Weibulls of one shape, it also has the hazard ratio within each group.
        """
        if (covariates := self._described.premise.sample.covariates) is None:
            raise InputError("The sample has no covariates. Give them to `as_sample`.")
        return tables.coefficient_frame(self._described, covariates)

    def stress_table(self) -> pd.DataFrame:
        """A row for each `arrhenius` or `log` term: the activation energy or the exponent, with 95% bounds."""
        return stress_frame(self.coefficient_table())

    @property
    def cause_names(self) -> tuple[object, ...]:
        names = self._described.premise.sample.labels().names
        if not self._described.labelled:
            raise InputError("This fit does not use the causes. Fit `Causes` or `Groups` with a law for each cause.")
        return names

    @property
    def _removed(self) -> tuple[int, ...]:
        return ()

    def _with_causes(self, frame: pd.DataFrame) -> pd.DataFrame:
        codes = np.arange(len(frame)) % len(self.cause_names)
        frame.insert(0, "cause", [self.cause_names[code] for code in codes])
        return frame[~np.isin(codes, self._removed)]

    @for_each_profile
    def incidence(self, times: Numbers, age: float = 0, *, level: float = 0.95, covariates: At = None) -> pd.DataFrame:
        """A row a time and `cause`: the share that it ends within that time, of the units that have reached `age`.

        `aalen_johansen` is the sample's own estimate, where it has one.
        """
        further, causes, z = numbers("times", times), len(self.cause_names), self._profile(covariates)
        age = self._age(age, z)

        def question(curve: Curve) -> Quantity:
            profiles, weights = np.unique(curve.profiles if z is None else z, axis=0, return_counts=True)
            ends = (age + further)[:, None].repeat(len(profiles), axis=1)
            ending = ends_between(as_risks(curve), np.array(age), ends, profiles)

            def quantity(points: Floats, which: Integers) -> Floats:
                asked, place = which // causes, np.arange(which.size)
                if points.shape[1] == 1:  # One pass gives all the causes.
                    asked, place = np.unique(asked, return_inverse=True)
                logs = special.logsumexp(ending(points, asked), -2, weights[:, None] / weights.sum())
                logs = logs[:, place, which % causes]
                if age:
                    logs = logs - curve.log_survival(np.array(age), points, curve.profiles if z is None else z)
                return special.logit(np.clip(np.exp(logs), 1e-200, 1 - _TINY))

            return quantity

        found = special.expit(self._bounded(question, further.size * causes, probability("level", level)))
        asked = further.repeat(causes)
        frame = self._frame("time", asked, np.where(found < 1e-100, 0, found), age, age + asked)
        own = shares_by(self._described.premise.sample, age + further, age).ravel()
        frame.insert(3, "aalen_johansen", own if z is None and not self._removed else np.nan)
        return self._with_causes(frame)

    def ends_to_come(self, horizons: Numbers, *, level: float = 0.95, by_cause: bool = False) -> pd.DataFrame:
        """How many of the sample's running units will end within each horizon. The bounds are on the count itself.

        `by_cause` gives a row a horizon and `cause`. Ends of another kind, if the sample has any, go on taking units
        away, by a Weibull law fitted to them.
        """
        spans, level, fit = numbers("horizons", horizons), probability("level", level), self._described
        by_cause = switch("by_cause", by_cause)
        if not (units := fit.premise.sample.running):
            raise InputError("No unit is still running, so there are no ends to come.")
        forecast = Forecast(fit, spans, by_cause and bool(self.cause_names))
        found = forecast.counts(self._central, self._belief(forecast.question, forecast.count).at(CHANCES), level)
        frame = self._frame("horizon", spans.repeat(forecast.causes), found, np.inf, forecast.reach)
        frame = frame.assign(running=units)
        return self._with_causes(frame) if by_cause else frame

    def without(self, cause: object) -> "Without":
        """The same questions, had this cause been removed. The result's `assumption` says what that takes."""
        names, code = self.cause_names, self._described.premise.sample.labels().code_of(cause)
        if len({code, *self._removed}) == len(names):
            raise InputError(f"Without the cause {names[code]!r} no cause is left, so no unit would ever end.")
        return self.shared(Without, code)

    def _with_zeros(self, quantiles: pd.DataFrame) -> pd.DataFrame:
        """For a curve that drops at time 0, which a search in log time only comes near."""
        return quantiles


@dataclass(frozen=True, eq=False, repr=False)
class Without(CauseAnswers, Displayed):
    """What `without` returns. It answers as a fit does, with `survival`, `quantile`, `incidence` and the rest.

    Attributes
    ----------
    assumption : str
        What must hold for its numbers to be right.
    """

    source: CauseAnswers
    code: int

    def _less(self, curve: Curve) -> Curve:
        return Removed(as_risks(curve), self.code)

    @property
    def _removed(self) -> tuple[int, ...]:
        return (*self.source._removed, self.code)

    @property
    def _described(self) -> Estimate:
        return self.source._described

    @cached_property
    def _central(self) -> Curve:
        return self._less(self.source._central)

    @property
    def _weighed(self) -> Sequence[tuple[float, Curve]]:
        return [(weight, self._less(curve)) for weight, curve in self.source._weighed]

    @property
    def _profiled(self) -> bool:
        return self.source._profiled

    @property
    def _usual_note(self) -> str:
        return "if the causes act independently" if self._competed else "if such units are replaced by the others"

    @property
    def _competed(self) -> bool:
        return (self.code,) not in as_risks(self.source._central).members

    def _bounded(self, question: Question, count: int, level: float) -> Floats:
        return self.source._bounded(lambda curve: question(self._less(curve)), count, level)

    def _with_zeros(self, quantiles: pd.DataFrame) -> pd.DataFrame:
        return self.source._with_zeros(quantiles)

    def quantile(self, shares: Numbers, age: float = 0, *, level: float = 0.95, covariates: At = None) -> pd.DataFrame:
        """The time by which these shares would have ended: 0.1 gives B10. With an `age`, the remaining life."""
        return self._with_zeros(super().quantile(shares, age, level=level, covariates=covariates))

    def cutoffs(self, *, level: float = 0.95, covariates: At = None) -> pd.DataFrame:
        raise InputError("Cut-offs sort the units that were seen, with all their causes. Ask the fit itself.")

    @property
    def assumption(self) -> str:
        name = cause_in_words(self.cause_names[self.code])
        if self._competed:
            return (
                f"This assumes that the causes act independently: removing {name} leaves the others as they are. "
                "No such data can check that."
            )
        return (
            f"This assumes that the units which would end of {name} are screened out, or become like the others, and "
            "that the others stay as they are."
        )

    def _display(self) -> list[Block]:
        removed = listed([str(self.cause_names[code]) for code in self._removed])
        return [f"Without {removed}. {self.assumption}", self.quantile(_B_LIVES).drop(columns="extrapolated")]
