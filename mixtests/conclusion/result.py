"""`explain`, and the result that it returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from plotly.graph_objects import Figure

from mixtests import door
from mixtests.arrays import Column
from mixtests.conclusion import wording
from mixtests.conclusion.adequacy import misfit_of
from mixtests.conclusion.evidence import Evidence
from mixtests.conclusion.notes import notes
from mixtests.conclusion.parts import Tester
from mixtests.conclusion.rivals import Rival
from mixtests.conclusion.rule import Case, Finding, decide
from mixtests.data.files.reading import Reading
from mixtests.data.sample import Durations
from mixtests.diagnosis.plan import Plan
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.verdict import VERDICT_TEST
from mixtests.display import Block, Displayed, printable
from mixtests.errors import InputError, SeedLike
from mixtests.fitting.fit import Fit
from mixtests.fitting.premise import honours_settings, settle
from mixtests.models.baselines import BaselineLike
from mixtests.simulation.engine import current_engine
from mixtests.simulation.progress import ProgressLike

_MODELS_SHOWN = 6


def _as_dates(dates: Any, size: int) -> pd.Series | None:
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
class Explanation(Displayed):
    """What `explain` returns. As a string it is one paragraph."""

    evidence: Evidence
    finding: Finding
    words: wording.Words

    @classmethod
    def of(
        cls, diagnosis: Diagnosis, dates: Column | None = None, unit: str = "", progress: ProgressLike = None
    ) -> "Explanation":
        """For a diagnosis that is already at hand."""
        plan = diagnosis.plan
        current_engine().finish([[plan.verdict_request]], progress)
        tester = Tester(diagnosis.alpha, plan.replications, plan.seed, progress)
        evidence = Evidence(diagnosis, _as_dates(dates, plan.premise.sample.low.size), tester, unit)
        finding = decide(evidence)
        return cls(evidence, finding, wording.in_words(evidence, finding))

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
        return self.words.headline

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
        strays = self.finding.strays
        return [] if strays is None else self.diagnosis.premise.sample.rows[strays.positions].tolist()

    @property
    def break_after(self) -> int | None:
        """If the conclusion is "order", the row after which a step fits best."""
        order = self.evidence.order
        if order is None or self.finding.case is not Case.ORDER:
            return None
        return int(self.diagnosis.premise.sample.rows[order.sequence[order.cut - 1]])

    @cached_property
    def ranked(self) -> list[Rival]:
        return sorted([*self.evidence.rivals.models, *self.evidence.changes], key=lambda each: each.bic)

    @property
    def fits(self) -> dict[str, Fit]:
        """Every fitted model, by its name in `to_frame`."""
        return {each.name: each.fit for each in self.ranked}

    def to_frame(self) -> pd.DataFrame:
        """A row a model, the best by BIC first. `caution` says why a mixture is no evidence of groups."""
        rows = [(e.fit.log_likelihood, e.parameters, e.aic, e.bic, e.kind, e.caution) for e in self.ranked]
        columns = ["log_likelihood", "parameters", "aic", "bic", "kind", "caution"]
        return pd.DataFrame(rows, pd.Index(list(self.fits), name="model"), columns)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that `json.dumps` turns into strict JSON."""
        model, order = self.finding.model, self.evidence.order
        return {
            "conclusion": self.conclusion,
            "headline": self.headline,
            "sentences": list(self.sentences),
            "notes": self.notes,
            "model": model and model.name,
            "gap": model and misfit_of(model.fit).gap,
            "rows": self.rows,
            "order_p_value": order and order.p_value,
            "break_after": self.break_after,
            "models": self.to_frame().to_dict("index"),
        }

    def __str__(self) -> str:
        return printable(" ".join([f"{self.headline}.", *self.sentences]))

    def _display(self) -> list[Block]:
        table = self.to_frame().head(_MODELS_SHOWN).drop(columns="kind").rename_axis(index=None)
        return [self.headline, " ".join([*self.sentences, *self.notes]), table]

    def plot(self, unit: str = "") -> Figure:
        """The one picture that shows the conclusion."""
        return door.figure(self, unit)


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
) -> Explanation:
    """Say what best explains a sample: one population, groups, one smooth law, the order, a few rows, or covariates.

    Parameters
    ----------
    durations : array_like, Sample, Reading or Diagnosis
        What was observed, with the rows in their recorded order. A diagnosis brings its own settings.
    alpha : float
        The level of the verdict's test. The order of the rows is tested at a tenth of it.
    replications : int, optional
        Of the verdict's test: 9,999 by default, and fewer above n = 5,000.
    seed : int or numpy.random.Generator
        Of every simulation and permutation.
    baseline, events, resolution, rounding
        As in `diagnose`.
    dates : array_like of dates, optional
        When each duration began, if the rows are not in that order. A reading's own dates are the default.
    progress : bool or callable, optional
        True draws a bar. A function is called with the work done and the work in all.

    Returns
    -------
    Explanation
        `conclusion` is one label, `headline` and `sentences` say it in words, and `to_frame()` ranks the models.
        The conclusion is "undecided" when the sample cannot tell.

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
    if isinstance(durations, Diagnosis):
        settings = (alpha, replications, seed, baseline, events is None, resolution, rounding)
        if settings != (0.05, None, 0, "exponential", True, "auto", "auto"):
            raise InputError(
                "A diagnosis brings its own alpha, replications, seed, baseline, events, resolution and rounding. "
                "To change one, pass the durations instead."
            )
        return Explanation.of(durations, dates, progress=progress)
    unit = ""
    if isinstance(durations, Reading):
        dates, unit = durations.dates if dates is None else dates, durations.unit
    plan = Plan.of(settle(durations, events, baseline, resolution, rounding), VERDICT_TEST, replications, seed)
    return Explanation.of(Diagnosis.of(plan, alpha, progress), dates, unit, progress)
