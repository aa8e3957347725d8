"""`explain`, and the result that it returns."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, wraps
from itertools import pairwise
from typing import Any, cast

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from mixtests import dispatch
from mixtests.arrays import Column
from mixtests.conclusion.ends.no_failures import without_an_end
from mixtests.conclusion.evidence.adequacy import misfit_of
from mixtests.conclusion.evidence.candidates import Candidate, as_laws, by_bic
from mixtests.conclusion.evidence.changes import levels_of
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.evidence.parts import Tester
from mixtests.conclusion.rule import Case, Finding
from mixtests.conclusion.table import YES
from mixtests.conclusion.weighing import groups_of, weighed
from mixtests.conclusion.wording.notes import notes
from mixtests.conclusion.wording.phrases import Words
from mixtests.conclusion.wording.sentences import words_for
from mixtests.conclusion.wording.undecided import what_would_decide
from mixtests.data.files.reading import Reading
from mixtests.data.sample import Durations
from mixtests.diagnosis.result import Diagnosis, diagnose
from mixtests.diagnosis.verdict import VERDICT_TEST
from mixtests.display import Block, Displayed, plain_records, printable
from mixtests.errors import InputError, SeedLike, result_of
from mixtests.fitting.answers.bounds import Curve
from mixtests.fitting.answers.causes import CauseAnswers
from mixtests.fitting.answers.questions import OWN_CURVE
from mixtests.fitting.fit import Fit
from mixtests.fitting.premise import Arguments, honours_settings
from mixtests.memo import Memo
from mixtests.models.baselines import BaselineLike
from mixtests.models.families import Family
from mixtests.simulation.engine import current_engine
from mixtests.simulation.progress import ProgressLike

Laws = str | Family | Iterable[str | Family] | None
_MODELS_SHOWN = 6


def as_dates(dates: Any, size: int) -> pd.Series | None:
    if dates is None:
        return None
    try:
        given = pd.Series(dates).reset_index(drop=True)
        found = None if given.dtype.kind in "fiub" else pd.to_datetime(given, utc=True).dt.tz_localize(None)
    except (TypeError, ValueError):
        found = None
    if found is None or len(found) != size or found.isna().any():
        raise InputError(f"dates must hold one date for each of the {size:,} rows, with none missing.")
    return found if found.nunique() > 1 else None


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(CauseAnswers, Memo, Displayed):
    """What `explain` returns. As a string it is one paragraph.

    Its numbers, such as `quantile`, are those of `fit`. Their bounds also allow for the models that the sample cannot
    rule out. Where every model is off, numbers and bounds come from the sample's own curve.

    Attributes
    ----------
    conclusion, headline : str
        The label, and the answer in a few words.
    claims : dict
        "yes", "no" or "open" for each of "differs" (from one population of the baseline), "mixture" (it behaves as a
        mixture of the baseline) and "groups" (there are distinct groups).
    ratio_at_least : float
        A 95% lower bound on v, the slowest mean over the fastest. It is 1 unless the claim of a mixture is "yes".
    fit : Fit
        The model of the headline, in which components that share one mode are one group.
    groups : pandas.DataFrame
        Those of `fit`.
    levels : pandas.DataFrame or None
        If the fit changes along the rows, its mean or median in each part, with bounds. `groups` is then that of a
        unit midway between the parts.
    readings : dict
        If the sample cannot choose between two models, both fits by name. Otherwise `fit` alone.
    pattern : str or None
        Along the rows: "step", "steps", "trend" or "runs".
    limit : float or None
        The value at which ends pile up as at a time-out. `Sample.running_from` takes them as still running.
    """

    evidence: Evidence
    finding: Finding

    @classmethod
    def of(
        cls,
        diagnosis: Diagnosis,
        dates: Column | None = None,
        unit: str = "",
        progress: ProgressLike = None,
        *,
        reading: Reading | None = None,
        among: Laws = None,
    ) -> "Explanation":
        """For a diagnosis that is already at hand."""
        plan, size, laws = diagnosis.plan, diagnosis.premise.sample.low.size, as_laws(among)
        if reading is None:
            reading = diagnosis.reading or Reading(diagnosis.premise.sample, "")
        reading = result_of("reading", reading, Reading, "read_durations")
        if reading.sample.low.size != size:
            raise InputError(f"The reading has {reading.sample.low.size:,} rows, and the sample has {size:,}.")
        current_engine().finish([[plan.verdict_request]], progress)
        tester = Tester(diagnosis.alpha, plan.replications, plan.seed, progress)
        dated = as_dates(reading.dates if dates is None else dates, size)
        return dispatch.explanation(Evidence(diagnosis, dated, tester, unit or reading.unit, reading.labels, laws))

    @property
    def claims(self) -> dict[str, str]:
        return {"differs": self.finding.differs, "mixture": self.finding.mixture, "groups": self.finding.groups}

    @property
    def ratio_at_least(self) -> float:
        mixing = self.evidence.candidates.mixing if self.finding.mixture == YES else None
        return mixing.ratio_at_least if mixing else 1.0

    @property
    def among(self) -> tuple[str, ...]:
        """The laws that a group was said to follow. Empty if every law was tried."""
        return self.evidence.among

    @property
    def fit(self) -> Fit:
        return self.finding.model.described

    @cached_property
    def groups(self) -> pd.DataFrame:
        return groups_of(self)

    @property
    def levels(self) -> pd.DataFrame | None:
        order, model = self.evidence.order, self.finding.model
        if order is None or not model.change:
            return None
        pattern, rows = self.evidence.changes[0].pattern, self.evidence.premise.sample.rows[order.sequence]
        names = ["the first row", "the last row"]
        if pattern.cuts:
            names = [f"rows {rows[a]:,} to {rows[b - 1]:,}" for a, b in pairwise((0, *pattern.cuts, rows.size))]
        return levels_of(model.fit, pattern).set_axis(pd.Index(names, name="part"))

    @property
    def readings(self) -> dict[str, Fit]:
        both = [self.finding.model, self.finding.other if self.finding.case in (Case.MIXTURE, Case.TIE) else None]
        return {each.name: each.described for each in both if each}

    @property
    def pattern(self) -> str | None:
        return self.evidence.changes[0].pattern.name if self.evidence.changes else None

    @property
    def limit(self) -> float | None:
        return self.evidence.pile.value if self.evidence.pile else None

    @property
    def _described(self) -> Fit:
        return self.fit

    @cached_property
    def _weighing(self) -> tuple[Curve, list[tuple[float, Curve]]]:
        return weighed(self.evidence, self.finding)

    @property
    def _central(self) -> Curve:
        return self._weighing[0]

    @property
    def _weighed(self) -> list[tuple[float, Curve]]:
        return self._weighing[1]

    @property
    def _usual_note(self) -> str:
        return OWN_CURVE if self.from_own_curve else ""

    @property
    def from_own_curve(self) -> bool:
        """Whether every model is off, so that the numbers come from the sample's own curve."""
        return self._central is not self.fit

    @cached_property
    def _first_words(self) -> Words:
        """Without what would decide a tie, which takes a simulation that a headline does not need."""
        return words_for(self.evidence, self.finding)

    @cached_property
    def words(self) -> Words:
        first = self._first_words
        return first._replace(next_step=f"{first.next_step} {what_would_decide(self.evidence, self.finding)}".strip())

    @property
    def conclusion(self) -> str:
        """One of "homogeneous", "groups", "one-family", "order", "outlier", "covariates", "undecided", "none-fits"."""
        return self.finding.case.conclusion

    @property
    def diagnosis(self) -> Diagnosis:
        return self.evidence.diagnosis

    @property
    def verdict(self) -> str:
        """What the test found, as in `diagnose`."""
        return self.diagnosis.verdict

    @property
    def headline(self) -> str:
        return self._first_words.headline

    @property
    def sentences(self) -> tuple[str, ...]:
        """What was found and how sure it is, what else could be true, and what to do next."""
        return self.words[1:]

    @cached_property
    def notes(self) -> list[str]:
        """What was weighed besides, and did not decide."""
        return notes(self.evidence, self.finding)

    @property
    def rows(self) -> list[int]:
        """The rows on which the answer rests, numbered from 1 as in their source. Usually there are none."""
        outliers = self.finding.outliers
        return [] if outliers is None else self.diagnosis.premise.sample.rows[outliers.positions].tolist()

    @property
    def break_after(self) -> int | None:
        """If the conclusion is "order", the row after which a step fits best."""
        order = self.evidence.order
        if order is None or self.finding.case is not Case.ORDER:
            return None
        steps = (each.pattern for each in self.evidence.changes if len(each.pattern.cuts) == 1)
        cut = next(iter([*steps, *(each for each in order.patterns if len(each.cuts) == 1)])).cuts[0]
        return int(self.diagnosis.premise.sample.rows[order.sequence[cut - 1]])

    @cached_property
    def ranked(self) -> list[Candidate]:
        changes = (model for change in self.evidence.changes for model in change.models)
        found = {each.name: each for each in (self.finding.model, *self.evidence.candidates.models, *changes)}
        return sorted(found.values(), key=by_bic)

    @property
    def fits(self) -> dict[str, Fit]:
        """Every fitted model, by its name in `to_frame`."""
        return {each.name: each.fit for each in self.ranked}

    def to_frame(self) -> pd.DataFrame:
        """A row a model, the best by BIC first. `caution` says why one is no evidence of what its name says."""
        rows = [(e.fit.log_likelihood, e.parameters, e.aic, e.bic, e.kind, e.caution) for e in self.ranked]
        columns = ["log_likelihood", "parameters", "aic", "bic", "kind", "caution"]
        return pd.DataFrame(rows, pd.Index(list(self.fits), name="model"), columns)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that `json.dumps` turns into strict JSON."""
        model, order = self.finding.model, self.evidence.order
        return {
            "conclusion": self.conclusion,
            "headline": self.headline,
            "claims": self.claims,
            "ratio_at_least": self.ratio_at_least,
            "among": list(self.among),
            "sentences": list(self.sentences),
            "notes": self.notes,
            "model": model.name,
            "gap": misfit_of(model.fit).gap,
            "groups": plain_records(self.groups),
            "levels": None if self.levels is None else plain_records(self.levels),
            "pattern": self.pattern,
            "limit": self.limit,
            "rows": self.rows,
            "order_p_value": order and order.p_value,
            "break_after": self.break_after,
            "models": self.to_frame().to_dict("index"),
        }

    def __str__(self) -> str:
        return printable(" ".join([f"{self.headline}.", *self.sentences]))

    def _display(self) -> list[Block]:
        sound = [each.name for each in self.ranked if each is self.finding.model or not each.unsound]
        table = self.to_frame().loc[sound].head(_MODELS_SHOWN).drop(columns="kind").rename_axis(index=None)
        groups = [self.groups.filter(regex="^(share|median)")] * (self.fit.components > 1)
        return [self.headline, " ".join([*self.sentences, *self.notes]), *groups, table]

    def plot(self, unit: str = "") -> Figure:
        """The one picture that shows the conclusion."""
        return dispatch.figure(self, unit)


def _keeps_a_diagnosis(function: Callable[Arguments, Explanation]) -> Callable[Arguments, Explanation]:
    """Refuses a setting that contradicts a diagnosis. The function cannot tell a default from one that was named."""

    @wraps(function)
    def called(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Explanation:
        given = inspect.signature(function).bind(*arguments, **keywords).arguments
        if isinstance(held := given["durations"], Diagnosis):
            own = {"alpha": held.alpha, "replications": held.plan.replications, "seed": held.plan.seed}
            for name, value in own.items():
                if given.get(name) is not None and not np.array_equal(given[name], value):
                    raise InputError(
                        f"A diagnosis brings its own {name}, {value}. To change it, pass the durations instead."
                    )
        return function(*arguments, **keywords)

    return called


@_keeps_a_diagnosis
@honours_settings
def explain(
    durations: Durations | Diagnosis,
    alpha: float = 0.05,
    replications: int | None = None,
    seed: SeedLike = 0,
    baseline: BaselineLike = "exponential",
    events: Column | None = None,
    resolution: float | str = "auto",
    *,
    rounding: str = "auto",
    dates: Column | None = None,
    progress: ProgressLike = None,
    reading: Reading | None = None,
    among: Laws = None,
) -> Explanation:
    """Say what best explains a sample: one population, groups, one smooth law, the order, a few rows, or covariates.

    Parameters
    ----------
    durations : array_like, Sample, Reading or Diagnosis
        What was observed, with the rows in their recorded order. A diagnosis brings its own settings.
    alpha : float
        The level of the verdict's test. The order of the rows is tested at a tenth of it.
    replications : int, optional
        Of the verdict's test: 9,999 by default, and fewer for a large sample.
    seed : int or numpy.random.Generator
        Of every simulation and permutation.
    baseline, events, resolution, rounding
        As in `diagnose`.
    dates : array_like of dates, optional
        When each duration began, if the rows are not in that order. A reading's own dates are the default.
    progress : bool or callable, optional
        True draws a bar. A function is called with the work done and the work in all.
    reading : Reading, optional
        Where the sample came from, for its unit, dates and columns, if `durations` is not that reading itself.
    among : str or several, optional
        The law that each group is known to follow: "exponential", or keys of `FAMILIES`. No other is then tried, and
        every component is a group. Exponential states are counted by the sequential tests of `count_components`.

    Returns
    -------
    Explanation
        `claims` holds what all the standing explanations share, and `headline` and `sentences` say it in words.
        `conclusion` is one label, which is "undecided" if several stand. `to_frame()` ranks the models.
        Several causes add `labels_mark`, `causes` and `test_cause`. A sample without an end gives a `NoFailures`.

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model, §5.

    Examples
    --------
    >>> import mixtests
    >>> why = mixtests.explain(mixtests.load_example("coal"))
    >>> why.verdict, why.conclusion, why.headline
    ('mixture', 'order', 'The rate changed in 1890')
    """
    if not isinstance(durations, Diagnosis):
        if bounds := without_an_end(durations, events, baseline, getattr(reading or durations, "unit", "")):
            return cast(Explanation, bounds)  # It has the words and answers the questions, but holds no fit.
        durations = diagnose(
            durations, VERDICT_TEST, alpha, replications, seed, baseline, events, resolution,
            rounding=rounding, progress=progress,
        )  # fmt: skip
    return Explanation.of(durations, dates, "", progress, reading=reading, among=among)
