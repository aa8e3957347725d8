"""Every model that could describe a sample, fitted on the one likelihood."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from mixtests.conclusion.evidence.adequacy import GAP_THAT_MATTERS, is_off
from mixtests.conclusion.evidence.modes import groups_in, is_rigid
from mixtests.diagnosis.dead_time import FALSE_ALARMS, dead_time
from mixtests.errors import InputError
from mixtests.fitting import cautions
from mixtests.fitting.fit import Fit, estimate_of
from mixtests.fitting.mixture_fit import FamilyFit, mixture_of
from mixtests.fitting.premise import Premise
from mixtests.models.baselines import EXPONENTIAL, EstimatedWeibull
from mixtests.models.combinations import MOST_PARTS, NEVER, Causes, Delayed, Groups, Model, name_of
from mixtests.models.families import FAMILIES
from mixtests.words import capitalised, in_words

SINGLE, GROUPS, CHANGE = "single law", "groups", "change along the rows"
SLIGHT, STRONG, DECISIVE = 2.0, 6.0, 10.0  # Leads in BIC, graded as by Kass & Raftery (1995).
FEWEST_UNITS = 5  # In a group.
CAUSES = Causes("weibull", "weibull")
_DELAYED = ("weibull", "lognormal", "lomax")
_IN_GROUPS = ("weibull", "lognormal", "gamma", "loglogistic")
_STEEP_START = 1.5  # Past this the generalised gamma's −Q, or the Burr's log variance, only mimics a sudden start.


@dataclass(frozen=True, eq=False)
class Candidate:
    fit: Fit
    change: str = ""  # Completes "with …" for one population that changes along the rows.
    searched: int = 0  # Parameters that were chosen outside the fit, such as the place of a step.
    doubt: str = field(default="", kw_only=True)  # A caution that comes from other models.

    @property
    def kind(self) -> str:
        return CHANGE if self.change else GROUPS if self.fit.structure.components > 1 else SINGLE

    @property
    def called(self) -> str:
        """As it stands inside a sentence."""
        clock, count = self.fit.search.clock, self.fit.structure.components
        found = name_of(self.fit.model)
        if clock != EXPONENTIAL:
            found = f"{in_words(count)} {'groups of the ' * (count > 1)}{clock.name}"
        return found + f" with {self.change}" * bool(self.change)

    @property
    def name(self) -> str:
        structure, found = self.fit.structure, capitalised(self.called)
        if not all(structure.members):
            own = "of one shape" not in found and len(structure.leaves) > 1 and not is_rigid(structure)
            return found.replace(" of one shape", "") + ", a shape each" * own
        own = isinstance(model := self.fit.model, Groups) and len(set(model.laws)) == 1 and not is_rigid(structure)
        shapes = f", {in_words(structure.components)} shapes" * own
        return found.replace(" of one shape", ", one shape") if " of one shape" in found else found + shapes

    @property
    def parameters(self) -> int:
        return self.fit.parameters + self.searched

    @property
    def aic(self) -> float:
        return self.fit.aic + 2 * self.searched

    @property
    def bic(self) -> float:
        return self.fit.bic + math.log(self.fit.premise.sample.n) * self.searched

    @property
    def rigid(self) -> bool:
        """Whether it is made of exponentials that fit, none of which can bend to imitate another law."""
        return is_rigid(self.fit.structure) and not is_off(self.fit, GAP_THAT_MATTERS / 2)

    @cached_property
    def described(self) -> Fit:
        """The fit, with the components that share a mode as one group."""
        fit = self.fit
        if self.kind != GROUPS:
            return fit
        groups = groups_in(fit.structure, fit.from_zero(fit.point), need_valleys=not self.rigid)
        return (
            fit if len(groups) == fit.structure.components else Fit(fit.premise, fit.model, fit.search, fit.top, groups)
        )

    @property
    def count(self) -> int:
        return len(self.described.joined) or self.fit.structure.components

    @cached_property
    def unsound(self) -> str:
        """Why its likelihood is no evidence at all, if it is not."""
        fit, sample = self.fit, self.fit.premise.sample
        if cautions.is_spike(fit):
            return "it shrinks to a spike on one value"
        if sample.n - sample.censored < 3 * (fit.structure.size - 1):
            return "too few ends for its parameters"
        if self.kind != GROUPS:
            return self.doubt if isinstance(fit.model, Delayed) else ""
        if cautions.repeats(fit):
            return "one group repeats another"
        units, ends = self.described.members
        lasting = self.described.endless if ends.min() < FEWEST_UNITS / 2 else False
        few = (units < FEWEST_UNITS - 0.5) | ((ends < FEWEST_UNITS / 2) & np.logical_not(lasting))
        return "a group holds only a few rows" * bool(few.any())

    @property
    def caution(self) -> str:
        """Why it should not describe the sample as it stands, or "" if it may."""
        return self.unsound or self.doubt or "its components share one mode" * (self.kind == GROUPS and self.count == 1)


def by_bic(candidate: Candidate) -> float:
    return candidate.bic


@dataclass(frozen=True, eq=False)
class Candidates:
    models: tuple[Candidate, ...]  # The first is one population of the baseline.
    not_fitted: int  # For too few classes.

    @property
    def baseline(self) -> Candidate:
        return self.models[0]

    @cached_property
    def ranked(self) -> list[Candidate]:
        return sorted(self.models, key=by_bic)

    def sound(self, kind: str = "") -> Iterator[Candidate]:
        """By ascending BIC. The baseline always counts."""
        return (e for e in self.ranked if kind in ("", e.kind) and (e is self.baseline or not e.unsound))

    @cached_property
    def single(self) -> Candidate:
        """The best single law, whether or not it is fit to describe the sample."""
        return next(self.sound(SINGLE))

    @cached_property
    def law(self) -> Candidate:
        """The single law to describe the sample by. Two causes are a claim of their own, and need a lead."""
        laws = [each for each in self.sound(SINGLE) if not each.doubt]
        return min(laws, key=lambda each: each.bic + STRONG * (each.fit.model == CAUSES))

    @cached_property
    def groups(self) -> Candidate | None:
        """The best mixture with distinct groups."""
        return next((each for each in self.sound(GROUPS) if each.count > 1), None)

    @cached_property
    def best(self) -> Candidate:
        return next(self.sound())


def _law(premise: Premise, key: str) -> Fit:
    fit = estimate_of(premise, key)
    return FamilyFit(premise, key, fit.search, fit.top)


class _Fitter:
    def __init__(self, premise: Premise) -> None:
        self.premise, self.found, self.left_out = premise, dict[object, Candidate](), 0

    def add(self, fit: Callable[..., Fit], *arguments: object) -> float:
        """Returns the BIC."""
        try:
            found = fit(self.premise, *arguments)
        except InputError:
            if not self.found:
                raise
            self.left_out += 1
            return math.inf
        return self.found.setdefault((found.model, found.search.clock), Candidate(found)).bic

    def grow(self, fit: Callable[[Premise, int], Fit], first: int, always: int = 0) -> None:
        """More and more components, while the last has paid its way and the series is not far behind."""
        before = math.inf
        for count in range(first, MOST_PARTS + 1):
            bic = self.add(fit, count)
            if count >= always and not bic < before:
                return
            before = bic


def _singles(fitter: _Fitter) -> None:
    premise = fitter.premise
    for baseline in dict.fromkeys([premise.baseline, EXPONENTIAL, EstimatedWeibull()]):
        fitter.add(mixture_of, baseline, 1)
    for key in FAMILIES:
        fitter.add(_law, key)


def single_laws(premise: Premise) -> list[Candidate]:
    """Without thresholds or causes."""
    _singles(fitter := _Fitter(premise))
    return [each for number, each in enumerate(fitter.found.values()) if not number or not each.unsound]


def _groups_of(premise: Premise, count: int, law: str, shapes: str = "own", delayed: bool = False) -> Fit:
    model = Groups(*[law] * count, shapes=shapes) if count > 1 else law
    return estimate_of(premise, Delayed(model) if delayed else model)


def _leaves_a_gap(delayed: Fit, models: list[Candidate]) -> bool:
    """A law that starts steeply gains by a threshold on the shortest value, even where no end is missing before it."""
    premise, threshold = delayed.premise, math.exp(delayed.point[delayed.structure.leaves[0].delay])
    if premise.rounding and premise.sample.high.min() < 1.5 * premise.rounding.step:  # Ends in the very first step.
        return False
    plain = (e for e in models if is_rigid(e.fit.structure) and not isinstance(e.fit.model, Delayed))
    entered, reached = min(plain, key=by_bic).fit.log_sf([premise.sample.entry.min(), threshold])
    return bool(premise.sample.n * (entered - reached) > -math.log(FALSE_ALARMS))


def _with_doubts(models: list[Candidate]) -> Iterator[Candidate]:
    """A threshold must beat its own law without one. Where it does, laws that only mimic it step back."""
    bics: dict[Model, float] = {e.fit.model: e.bic for e in models if e.fit.search.clock == EXPONENTIAL}
    gaining = [m for m in bics if isinstance(m, Delayed) and bics[m] < bics.get(m.model, math.inf) - DECISIVE]
    real = [e.fit.model for e in models if e.fit.model in gaining and _leaves_a_gap(e.fit, models)]
    for each in models:
        model, last = each.fit.model, each.fit.point[each.fit.structure.size - 1]
        steep = (model == "generalised-gamma" and -last > _STEEP_START) or (model == "burr" and last > _STEEP_START)
        if isinstance(model, Delayed) and model not in real:
            yield Candidate(each.fit, doubt="the threshold adds little")
        else:
            mimics = steep and any(bics[other] < each.bic + DECISIVE for other in real)
            yield Candidate(each.fit, doubt="it imitates a threshold") if mimics else each


def _candidates(premise: Premise) -> Candidates:
    _singles(fitter := _Fitter(premise))
    for model in (*map(Delayed, _DELAYED), CAUSES, Groups("weibull", "lognormal")):
        fitter.add(estimate_of, model)
    for baseline in dict.fromkeys([premise.baseline, EXPONENTIAL, EstimatedWeibull()]):
        fitter.grow(lambda own, count, baseline=baseline: mixture_of(own, baseline, count), 2, 3)  # type: ignore[misc]
        for count in (1, 2) if premise.sample.censored and baseline in (EXPONENTIAL, EstimatedWeibull()) else ():
            fitter.add(mixture_of, baseline, count, True)
    for law in _IN_GROUPS:
        for shapes in ("common", "own"):
            series = partial(_groups_of, law=law, shapes=shapes)
            # Further components are dear, and are tried only for laws that two of them make a contender.
            lead = min(e.bic for e in fitter.found.values() if e.kind == SINGLE) - fitter.add(series, 2)
            if lead > -STRONG and law != "gamma":
                fitter.grow(series, 2)
        if premise.sample.censored:
            fitter.add(estimate_of, Groups(law, NEVER))
    mixtures = (e.fit.model for e in sorted(fitter.found.values(), key=by_bic) if e.fit.search.clock == EXPONENTIAL)
    for best in [e for e in mixtures if isinstance(e, Groups)][: 3 * bool(premise.sample.censored)]:
        if NEVER not in best.laws:  # Its longest group may be one that never ends.
            fitter.add(estimate_of, Groups(*best.laws[:-1], NEVER, shapes=best.shapes if best.laws[2:] else "own"))
    if dead_time(premise):
        fitter.grow(partial(_groups_of, law="exponential", delayed=True), 1)
    models = [e for e in _with_doubts(list(fitter.found.values())) if math.isfinite(e.bic)]
    return Candidates(tuple(models), fitter.left_out)


def candidates_of(premise: Premise) -> Candidates:
    return premise.shared(_candidates)
