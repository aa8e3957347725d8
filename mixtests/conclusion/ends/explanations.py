"""The explanations of samples whose ends say more than when they came."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mixtests import dispatch
from mixtests.arrays import Floats
from mixtests.conclusion.ends import labelled, wording
from mixtests.conclusion.ends.dead_on_arrival import DeadOnArrival, dead_on_arrival
from mixtests.conclusion.ends.labelled import LabelledEnds
from mixtests.conclusion.evidence.candidates import FEW_ENDS, Candidate, by_bic
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.evidence.parts import with_sample
from mixtests.conclusion.result import Explanation
from mixtests.conclusion.rule import Case, Finding, decide
from mixtests.conclusion.table import NO, OPEN, YES
from mixtests.conclusion.wording.phrases import Words
from mixtests.diagnosis.result import Diagnosis
from mixtests.display import Block, plain_records
from mixtests.errors import InputError
from mixtests.fitting import labelled as labels
from mixtests.fitting.answers.bounds import Curve, bounded
from mixtests.fitting.answers.questions import At, Numbers, Question
from mixtests.fitting.fit import Fit
from mixtests.fitting.risks import Independent, OneRisk, as_risks
from mixtests.models.baselines import as_baseline
from mixtests.models.combinations import name_of
from mixtests.words import format_percent

# What the labels mark: the case, and the claim of groups.
_FINDINGS = {
    labelled.GROUPS: (Case.GROUPS, YES),
    labelled.CAUSES: (Case.ONE_FAMILY, NO),
    labelled.OPEN: (Case.TIE, OPEN),
}


class _ByCause(Candidate):
    """Its labels part its laws, so it needs no valley between them and no least size."""

    unsound = ""

    @property
    def kind(self) -> str:
        return labelled.CAUSES if self.fit.structure.competing else labelled.GROUPS

    @property
    def name(self) -> str:
        return wording.model_name(self.fit)

    @property
    def called(self) -> str:
        return "a law for each cause" if self.fit.structure.competing else f"{name_of(self.fit.model)}, one a cause"

    @property
    def described(self) -> Fit:
        return self.fit


@dataclass(frozen=True, eq=False, repr=False)
class LabelledExplanation(Explanation):
    """What `explain` returns for a sample with several causes.

    Attributes
    ----------
    labels_mark : str
        "groups" if the causes end different units, "causes" if they are risks that every unit runs, or else "open".
        `conclusion` is then "groups", "one-family" or "undecided"; or "none-fits".
    causes : pandas.DataFrame
        A row a cause: its `ends`, its `law`, and that law's parameters with bounds.
    plain : Explanation
        With the labels left aside. The claim of a mixture is its claim.
    """

    plain: Explanation
    ends: LabelledEnds

    @classmethod
    def beside(cls, plain: Explanation) -> "LabelledExplanation":
        ends = LabelledEnds(plain.diagnosis.premise, plain.diagnosis.alpha, plain.among or labelled.LAWS)
        (case, groups), own = _FINDINGS[ends.kind], plain.finding
        model, *other = map(_ByCause, ends.readings)
        differs = YES if groups == YES else own.differs
        found = Finding(
            Case.NONE_FITS if ends.is_off else case, model, next(iter(other), None), differs, own.mixture, groups
        )
        return cls(plain.evidence, found, plain, ends)

    @property
    def labels_mark(self) -> str:
        return self.ends.kind

    @cached_property
    def words(self) -> Words:
        return Words(wording.headline(self.ends), *wording.sentences(self.ends, f" {self.evidence.unit}".rstrip()))

    @property
    def headline(self) -> str:
        return self.words.headline

    @cached_property
    def notes(self) -> list[str]:
        return [*labels.notes(self.ends.sample, self.fit.model, labelled=True), *self.ends.flags, self.aside]

    @property
    def aside(self) -> str:
        return f"With the labels left aside: {_lowered(self.plain.headline)}."

    @property
    def plain_matters(self) -> bool:
        """Whether it found what no law for each cause allows for: a change along the rows, a stray row, a time-out."""
        return self.plain.conclusion in ("order", "outlier") or self.plain.limit is not None

    @property
    def causes(self) -> pd.DataFrame:
        return self.ends.causes.copy()

    def coefficient_table(self) -> pd.DataFrame:
        return self.ends.coefficient_table()

    @cached_property
    def ranked(self) -> list[Candidate]:
        return sorted(map(_ByCause, self.ends.fits), key=by_bic)

    @cached_property
    def _weighing(self) -> tuple[Curve, list[tuple[float, Curve]]]:
        return self.ends.weighing

    @property
    def from_own_curve(self) -> bool:
        return False

    def _bounded(self, question: Question, count: int, level: float) -> Floats:
        """For a cause with few ends Wald's bounds are far off. They are stretched as the lead's profile shows."""
        if self.ends.own_effects or labels.ends_by_cause(self.ends.sample).min() >= FEW_ENDS:
            return super()._bounded(question, count, level)
        profiled, wald = (bounded(self.fit, question(self.fit), count, level, way) for way in (True, False))
        with np.errstate(all="ignore"):
            below, above = np.nan_to_num((profiled[1:] - profiled[0]) / (wald[1:] - wald[0]), nan=1).clip(0.1, 10)
        found, belief = self._estimates(question, count), self._belief(question, count)
        low = replace(belief, errors=belief.errors * below).bounds(level)[0]
        high = replace(belief, errors=belief.errors * above).bounds(level)[1]
        return np.array([found, np.minimum(low, found), np.maximum(high, found)])

    def test_cause(self, cause: object) -> Diagnosis:
        """The verdict on one cause alone: is it one Weibull population, or a hidden mixture?"""
        tester = self.evidence.tester
        found = tester(replace(self.ends.one_cause(cause, tester.seed), baseline=as_baseline("weibull")))
        if note := found.verdict_outcome.note:
            raise InputError(f"The cause {cause!r} cannot be tested alone: {note}")
        return found

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"labels_mark": self.labels_mark, "causes": plain_records(self.causes)}

    def _display(self) -> list[Block]:
        return [self.headline, " ".join([*self.sentences, *self.notes]), self.causes]


@dataclass(frozen=True, eq=False, repr=False)
class DeadOnArrivalExplanation(Explanation):
    """What `explain` returns where a share of the units never ran. Its answers include that share.

    Attributes
    ----------
    dead : DeadOnArrival
        Its `count`, `share` and `bounds`.
    plain : Explanation
        Of the other units. `fit` and `diagnosis` are theirs.
    """

    plain: Explanation
    dead: DeadOnArrival

    @classmethod
    def of_the_others(cls, evidence: Evidence, dead: DeadOnArrival) -> "DeadOnArrivalExplanation":
        whole, kept = evidence.diagnosis.premise, ~dead.zeros
        dates, columns = (
            e if e is None else e[kept].reset_index(drop=True) for e in (evidence.dates, evidence.columns)
        )
        diagnosis = evidence.tester(with_sample(whole, whole.sample.take(kept)))
        others = explained(replace(evidence, diagnosis=diagnosis, dates=dates, columns=columns))
        return cls(others.evidence, others.finding, others, dead)

    @property
    def conclusion(self) -> str:
        return "groups"

    @property
    def claims(self) -> dict[str, str]:
        return self.plain.claims | {"differs": YES, "groups": YES}

    @cached_property
    def words(self) -> Words:
        share, low, high = map(format_percent, (self.dead.share, *self.dead.bounds))
        headline, found, *rest = self.plain.words
        first = (
            f"{self.dead.count:,} of {self.dead.units:,} durations are exactly zero, far more than rounding can "
            f"explain. They are a share of their own, {share} ({low} to {high}), which the lifetimes and survival "
            "allow for. If a zero marks a missing value, remove those rows. The rest is about the other units."
        )
        return Words(f"{share} are dead on arrival. Of the others: {_lowered(headline)}", f"{first} {found}", *rest)

    @property
    def headline(self) -> str:
        return self.words.headline

    @cached_property
    def notes(self) -> list[str]:
        return self.plain.notes

    @cached_property
    def groups(self) -> pd.DataFrame:
        """The share at zero is group 0, and has no median. The bounds on the other shares take it as known."""
        frame, (low, high) = self.plain.groups.copy(), self.dead.bounds
        frame[list(frame.filter(regex="^share"))] *= 1 - self.dead.share
        if len(frame) == 1:
            frame[["share_low", "share_high"]] = 1 - high, 1 - low
        first = {"share": self.dead.share, "share_low": low, "share_high": high, "law": "dead on arrival", "flag": ""}
        return pd.concat([pd.DataFrame([first], pd.Index([0], name="group")), frame])[list(frame)]

    @property
    def causes(self) -> pd.DataFrame | None:
        return self.plain.causes

    @cached_property
    def ranked(self) -> list[Candidate]:
        return self.plain.ranked

    @property
    def from_own_curve(self) -> bool:
        return self.plain.from_own_curve

    @cached_property
    def _weighing(self) -> tuple[Curve, list[tuple[float, Curve]]]:
        def with_share(curve: Curve) -> Curve:
            return Independent((as_risks(curve), OneRisk(self.dead)))

        return with_share(self.plain._central), [(weight, with_share(curve)) for weight, curve in self.plain._weighed]

    def quantile(self, shares: Numbers, age: float = 0, *, level: float = 0.95, covariates: At = None) -> pd.DataFrame:
        return self._with_zeros(super().quantile(shares, age, level=level, covariates=covariates))

    def _with_zeros(self, quantiles: pd.DataFrame) -> pd.DataFrame:
        frame, times = quantiles.copy(), ["estimate", "low", "high"]
        frame[times] = frame[times].mask(frame[times] < 1e-12 * np.exp(self.fit.search.sketch.first), 0.0)
        frame.loc[frame["estimate"] == 0, "note"] = "so many are dead on arrival"
        return frame

    def incidence(self, times: Numbers, age: float = 0, *, level: float = 0.95, covariates: At = None) -> pd.DataFrame:
        frame = super().incidence(times, age, level=level, covariates=covariates)
        return frame.assign(aalen_johansen=frame["aalen_johansen"] * (1 if age else 1 - self.dead.share))

    def to_dict(self) -> dict[str, Any]:
        share = dict(zip(["share", "low", "high"], (self.dead.share, *self.dead.bounds), strict=True))
        return super().to_dict() | {"dead_on_arrival": {"count": self.dead.count} | share}

    def _display(self) -> list[Block]:
        return [
            self.headline,
            " ".join([*self.sentences, *self.notes]),
            self.groups.filter(regex="^(share|median|law)"),
        ]


def labelled_in(why: Explanation) -> LabelledExplanation | None:
    found = why.plain if isinstance(why, DeadOnArrivalExplanation) else why
    return found if isinstance(found, LabelledExplanation) else None


def _lowered(headline: str) -> str:
    """Inside a sentence. A name, which a second capital or a digit betrays, keeps its capital."""
    first = headline.split()[0]
    return first.lower() + headline[len(first) :] if first[1:].islower() or first == "A" else headline


@dispatch.explanation.register
def explained(evidence: Evidence) -> Explanation:
    premise = evidence.diagnosis.premise
    if dead := dead_on_arrival(premise):
        return DeadOnArrivalExplanation.of_the_others(evidence, dead)
    why, causes = Explanation(evidence, decide(evidence)), premise.sample.causes
    return LabelledExplanation.beside(why) if causes and len(causes.names) > 1 else why
