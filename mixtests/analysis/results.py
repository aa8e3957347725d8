"""The results of an analysis. Each is computed on first use, and kept under all that it may rest on."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, Self, TypeVar, cast, overload

import numpy as np
import pandas as pd

from mixtests import waiting
from mixtests.analysis.answers import questions
from mixtests.analysis.conditions import Compared, compared
from mixtests.analysis.series import Concluded, Series, columns_of_series, conclude_each, labels_of, one_series
from mixtests.analysis.settings import Settings, Stage
from mixtests.analysis.sources import File, Frame, InMemory, Options, Source
from mixtests.conclusion.columns import rank_columns
from mixtests.conclusion.ends.no_failures import NoFailures, without_an_end
from mixtests.conclusion.heterogeneity import Heterogeneity, compare_heterogeneity, has_frailty
from mixtests.conclusion.result import Explanation, explain
from mixtests.data.files.reading import Reading
from mixtests.diagnosis.groups import GroupPlan
from mixtests.diagnosis.plan import Plan, default_replications
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.t_star import corrected_statistics
from mixtests.diagnosis.units import UnitComparison, compare_units, repeats
from mixtests.diagnosis.verdict import VERDICT_TEST
from mixtests.errors import InputError
from mixtests.fitting.components import mixture_of
from mixtests.fitting.fit import Fit, estimate_of
from mixtests.fitting.premise import Premise, settle
from mixtests.procedures.registry import TestLike
from mixtests.simulation.calibration import require_enough
from mixtests.simulation.progress import ProgressLike

T = TypeVar("T")
NAMED_TESTS = (VERDICT_TEST.key, "ad-ds")  # This project's own, and the papers' recommendation.


class _Result(Generic[T]):
    def __init__(self, stage: Stage, compute: Callable[[Any], T]) -> None:
        self._stage, self._compute, self.__doc__ = stage, compute, compute.__doc__

    @overload
    def __get__(self, results: None, owner: type) -> Self: ...
    @overload
    def __get__(self, results: "Results", owner: type) -> T: ...
    def __get__(self, results: "Results | None", owner: type) -> "T | Self":
        if results is None:
            return self
        return results.once(self._stage, self._compute.__name__, lambda: self._compute(results))


def result(stage: Stage) -> Callable[[Callable[[Any], T]], _Result[T]]:
    """Makes a method an attribute that is computed once."""
    return lambda compute: _Result(stage, compute)


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    source: Source
    options: Options = field(default_factory=dict)  # Only what the user chose. The reader infers the rest.
    settings: Settings = field(default_factory=Settings)
    progress: ProgressLike = None
    # A copy with other fields starts without these, so it can get them through `reusing` alone.
    _kept: dict[Stage, dict[Hashable, Any]] = field(default_factory=lambda: {each: {} for each in Stage}, init=False)

    def once(self, stage: Stage, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in (kept := self._kept[stage]):
            kept[key] = compute()
        return kept[key]

    def keep(self, stage: Stage, key: Hashable, value: object) -> None:
        self._kept[stage][key] = value

    def reusing(self, earlier: "Results | None") -> Self:
        """Itself, sharing the results of the stages in which an earlier analysis is the same."""
        if earlier and earlier.source.digest == self.source.digest and earlier.options == self.options:
            for stage in Stage:
                if earlier.settings.up_to(stage) == self.settings.up_to(stage):
                    self._kept[stage] = earlier._kept[stage]
        return self

    @result(Stage.READ)
    @waiting.doing("reading the data")
    def whole(self) -> Reading:
        """The reading of all series together."""
        each, limit = self.settings.each, self.settings.running_from
        marks = (
            {"group": each} if each and isinstance(self.source, File | Frame) and "group" not in self.options else {}
        )
        reading = self.source.read({**self.options, **marks})
        if limit is None:
            return reading
        sample = reading.sample.running_from(limit)
        stopped = sample.censored - reading.sample.censored
        note = f"{stopped:,} ends at or after {limit:g} are taken as still running there."
        return replace(reading, sample=sample, notes=(*reading.notes, note))

    @result(Stage.READ)
    def series_columns(self) -> list[str]:
        return columns_of_series(self.whole)

    @result(Stage.READ)
    def series_labels(self) -> pd.Series | None:
        return None if self.settings.each is None else labels_of(self.whole, self.settings.each)

    @property
    def is_many(self) -> bool:
        return self.settings.each is not None and self.settings.series is None

    @result(Stage.READ)
    def reading(self) -> Reading:
        if self.series_labels is None or self.settings.series is None:
            return self.whole
        return one_series(self.whole, self.series_labels, self.settings.series)

    @result(Stage.READ)
    def other_columns(self) -> pd.DataFrame:
        """Those that could be covariates."""
        if isinstance(self.source, InMemory) and self.source.columns is not None:
            return self.source.columns
        return self.reading.other_columns

    @result(Stage.TESTED)
    def no_failures(self) -> NoFailures | None:
        """The bounds, if no unit failed. They are part of the conclusion, so without that the sample is refused."""
        reading, settings = self.reading, self.settings
        return without_an_end(reading.sample, None, settings.baseline, reading.unit) if settings.explain else None

    @property
    def is_tested(self) -> bool:
        """Whether it is of one sample, with an end."""
        return not self.is_many and self.no_failures is None

    @result(Stage.ASSUMED)
    def premise(self) -> Premise:
        settings = self.settings
        return settle(self.reading.sample, None, settings.baseline, settings.resolution, settings.rounding)

    def _replications(self, n: int) -> int | None:
        """Among m series, a lone discovery needs a p-value of α/m."""
        if self.settings.replications or self.series_labels is None:
            return self.settings.replications
        needed = math.ceil(self.series_labels.nunique() / self.settings.alpha)
        return needed if needed > default_replications(n) else None

    def _plan(self, tests: tuple[TestLike, ...] | None) -> Plan:
        plan = Plan.of(self.premise, tests, self._replications(self.premise.sample.n), self.settings.seed)
        return plan.able_to_reject_at(require_enough(self.settings.alpha, plan.replications))

    def _diagnosed(self, plan: Plan) -> Diagnosis:
        return Diagnosis.of(plan, self.settings.alpha, self.progress, reading=self.reading)

    @result(Stage.TESTED)
    def plan(self) -> Plan:
        return self._plan(self.settings.tests)

    @result(Stage.TESTED)
    def diagnosis(self) -> Diagnosis:
        """Every test, or those of the settings."""
        return self._diagnosed(self.plan)

    @result(Stage.TESTED)
    def named_tests(self) -> Diagnosis:
        """Those of the settings, or else the two that a short account gives."""
        return self.diagnosis if self.settings.tests else self._diagnosed(self._plan(NAMED_TESTS))

    @result(Stage.TESTED)
    def verdict(self) -> Diagnosis:
        """With no test but the verdict's, which is simulated when it is first asked for."""
        return Diagnosis(self._plan((VERDICT_TEST,)), self.settings.alpha, {}, self.reading)

    @result(Stage.TESTED)
    @waiting.doing("weighing the explanations")
    def explanation(self) -> Explanation:
        if not self.settings.explain:
            raise InputError("This analysis was asked for no explanation. Leave out explain=False.")
        if self.no_failures:
            return cast(Explanation, self.no_failures)  # As `explain` gives it.
        return explain(self.verdict, progress=self.progress, among=self.settings.among)

    @result(Stage.FITTED)
    def fit(self) -> Fit:
        """The one fit of every table, picture and number: the user's choice, or else the conclusion's."""
        settings = self.settings
        if not settings.explain:
            return self.verdict.null_fit
        why = self.explanation
        premise = why.evidence.premise
        if settings.model is not None:
            return premise.shared(estimate_of, settings.model)
        if settings.components:
            return mixture_of(premise, premise.baseline, settings.components, settings.never_ends)
        return list(why.readings.values())[-1] if settings.second_reading else why.fit

    @property
    def is_chosen(self) -> bool:
        """Whether `fit` is not the conclusion's."""
        return self.settings.explain and self.fit is not self.explanation.fit

    @property
    def answering(self) -> Fit | Explanation:
        """What the questions are put to. A conclusion's bounds allow for the choice of model."""
        return self.fit if self.is_chosen or not self.settings.explain else self.explanation

    @result(Stage.ASKED)
    def answers(self) -> dict[str, pd.DataFrame]:
        """By title. A new question repeats none of the others."""
        found = {}
        for question in questions(self.settings, self.explanation, self.fit, self.reading):
            found[question.title] = self.once(Stage.FITTED, repr(question), partial(question.put_to, self.answering))
        return found

    @result(Stage.TESTED)
    def conditions(self) -> Compared | str | None:
        """The comparison, or why the column that was marked for it has none."""
        return compared(self.explanation, self.reading, self.progress)

    @result(Stage.TESTED)
    def group_plan(self) -> GroupPlan | None:
        return None if self.reading.groups is None else GroupPlan.of(self.plan, self.reading.groups)

    @result(Stage.TESTED)
    def within_groups(self) -> pd.DataFrame | None:
        return self.group_plan.finished_table(self.settings.alpha, self.progress) if self.group_plan else None

    @result(Stage.ASSUMED)
    def heterogeneity(self) -> Heterogeneity | None:
        applies = self.premise.sample.covariates and has_frailty(self.premise)
        return compare_heterogeneity(self.premise) if applies else None

    @result(Stage.TESTED)
    def ranked_columns(self) -> pd.DataFrame | None:
        if not (self.verdict.verdict_outcome.reject and self.other_columns.shape[1]):
            return None
        return self.once(Stage.ASSUMED, "ranking", lambda: rank_columns(self.premise, self.other_columns))

    @result(Stage.TESTED)
    def units(self) -> UnitComparison | None:
        if (ids := self.reading.ids) is None or not repeats(ids):
            return None
        return compare_units(self.premise, ids, self.settings.alpha, self.plan.replications, self.settings.seed)

    @result(Stage.TESTED)
    def t_star(self) -> pd.DataFrame | None:
        if not self.settings.t_star:
            return None
        alpha, seed = self.settings.alpha, self.settings.seed
        return corrected_statistics(self.reading.sample, alpha, seed=seed, progress=self.progress)

    @result(Stage.TESTED)
    def each(self) -> Series:
        """A conclusion for each series."""
        if self.series_labels is None:
            raise InputError("Give the column that names the series, as each=.")
        labels, settings = self.series_labels, self.settings
        sizes = pd.Series(self.whole.sample.counts).groupby(np.asarray(labels), sort=False).sum()
        own = {str(name): replace(settings, replications=self._replications(n)) for name, n in sizes.items()}
        finished = self.once(Stage.TESTED, "series so far", dict[str, Concluded])  # An interrupted run goes on there.
        return conclude_each(self.whole, labels, own, finished, self.progress)
