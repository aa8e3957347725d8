"""Every model that could describe a sample, fitted on the one likelihood."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import combinations

import numpy as np

from mixtests.conclusion.evidence.adequacy import GAP_THAT_MATTERS, is_off
from mixtests.conclusion.evidence.modes import groups_in, is_rigid
from mixtests.conclusion.table import Row
from mixtests.diagnosis.dead_time import FALSE_ALARMS, dead_time
from mixtests.errors import InputError
from mixtests.fitting import cautions
from mixtests.fitting.components import baseline_fit, mixture_model, mixture_of, most_components
from mixtests.fitting.fit import Fit, estimate_of
from mixtests.fitting.mixing import Mixing
from mixtests.fitting.premise import Premise
from mixtests.models.baselines import EXPONENTIAL, EstimatedWeibull
from mixtests.models.combinations import MOST_PARTS, NEVER, Causes, Delayed, Groups, Model, name_of
from mixtests.models.families import FAMILIES, Family, as_family
from mixtests.words import capitalised, in_words

SINGLE, GROUPS, CHANGE = "single law", "groups", "change along the rows"
SLIGHT, STRONG, DECISIVE = 2.0, 6.0, 10.0  # Leads in BIC, graded as by Kass & Raftery (1995).
FEWEST_UNITS = 5  # In a group.
CAUSES = Causes("weibull", "weibull")
_DELAYED = ("weibull", "lognormal", "lomax")
FEW_ENDS = 50
_APART = 7.0  # Exponentials whose means are nearer than this can pass for a smooth spread of rates.
# What a mixture that can imitate other laws adds to its freedom, for each parameter beyond two, and to its BIC.
_BENDING, _BENDING_COST = 1.5, 4.0
_ENDLESS = 3.0  # What a share that never ends adds to the freedom, as it can stand in for any long tail.
_PLAIN = ("exponential", "weibull", "lognormal")
_FRAILTIES = ("lomax", "burr", "loglogistic")  # Each is a Weibull with a gamma frailty.
_IN_GROUPS = ("weibull", "lognormal", "gamma", "loglogistic")
_STEEP_START = 1.5  # Past this the generalised gamma's −Q, or the Burr's log variance, only mimics a sudden start.


@dataclass(frozen=True, eq=False)
class Candidate:
    fit: Fit
    change: str = ""  # Completes "with …" for one population that changes along the rows.
    searched: int = 0  # Parameters that were chosen outside the fit, such as the place of a step.
    doubt: str = field(default="", kw_only=True)  # A caution that comes from other models.
    known: bool = field(default=False, kw_only=True)  # Whether its law is known to be that of each group.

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
            own = "of one shape" not in found and len(structure.leaves) > 1 and not self.rigid
            return found.replace(" of one shape", "") + ", a shape each" * own
        own = isinstance(model := self.fit.model, Groups) and len(set(model.laws)) == 1 and not self.rigid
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
        """Whether it is made of exponentials, none of which can bend to imitate another law."""
        return is_rigid(self.fit.structure)

    @property
    def mixes(self) -> bool:
        """Whether it is a mixture of the baseline: a finite one, or a law that a smooth spread of rates gives."""
        fit, baseline, members = self.fit, self.fit.premise.baseline, self.fit.structure.members
        if self.kind == GROUPS:
            finite = mixture_model(baseline, sum(map(bool, members)), not all(members))
            return (fit.model, fit.search.clock) == finite
        if baseline.estimates_shape:
            return fit.model in _FRAILTIES
        spreads = (*_FRAILTIES, "weibull", "gamma")
        return baseline == EXPONENTIAL and fit.model in spreads and fit.estimates.get("shape", 1) <= 1

    @cached_property
    def described(self) -> Fit:
        """The fit, with the components that share a mode as one group."""
        fit = self.fit
        if self.kind != GROUPS:
            return fit
        groups = groups_in(fit.structure, fit.from_zero(fit.point), need_valleys=not (self.rigid or self.known))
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
        if self.kind != GROUPS or self.doubt:
            return self.doubt
        if cautions.repeats(fit):
            return "one group repeats another"
        if self.rigid and not self.known and is_off(fit, GAP_THAT_MATTERS / 2):
            return "its exponentials only stand in for another shape"
        units, ends = self.described.members
        lasting = self.described.endless if ends.min() < FEWEST_UNITS / 2 else False
        few = (units < FEWEST_UNITS - 0.5) | ((ends < FEWEST_UNITS / 2) & np.logical_not(lasting))
        return "a group holds only a few rows" if few.any() else ""

    @property
    def caution(self) -> str:
        """Why it should not describe the sample as it stands, or "" if it may."""
        merged = self.kind == GROUPS and self.count == 1
        return self.unsound or ("its components share one mode" if merged else "")

    @cached_property
    def row(self) -> Row:
        """Under censoring the information is in the ends, so its BIC counts those (Volinsky & Raftery, 2000)."""
        fit, size, sample = self.fit, self.fit.structure.size, self.fit.premise.sample
        scales = np.log(fit.typical_scales)
        apart = self.rigid and np.diff(scales).min(initial=np.inf) > math.log(_APART)
        bends, parts = self.kind == GROUPS and not apart, fit.structure.components
        freedom = size + bends * _BENDING * max(size - 2, 0) + _ENDLESS * (not all(fit.structure.members))
        cost = math.log(max(sample.n - sample.censored, 3)) * size - 2 * fit.log_likelihood
        if len(fit.structure.leaves) > 1:  # Two causes, or two laws that bend, can follow any chance bump.
            cost += STRONG if fit.model == CAUSES else bends * _BENDING_COST
        return Row(self.name, fit.log_likelihood, freedom, cost, parts, self.count, not self.unsound, self.mixes)


def by_bic(candidate: Candidate) -> float:
    return candidate.bic


@dataclass(frozen=True, eq=False)
class Candidates:
    models: tuple[Candidate, ...]  # The first is one population of the baseline.
    not_fitted: int  # For too few classes.
    among: tuple[str, ...] = ()  # The laws that a group is known to follow, if any are.

    @property
    def baseline(self) -> Candidate:
        return self.models[0]

    @cached_property
    def ranked(self) -> list[Candidate]:
        return sorted(self.models, key=by_bic)

    def sound(self, kind: str = "") -> Iterator[Candidate]:
        """By ascending BIC. The baseline always counts, unless other laws are known to hold."""
        always = self.baseline if self.baseline.known or not self.among else None
        return (e for e in self.ranked if kind in ("", e.kind) and (e is always or not e.unsound))

    def table(self, with_baseline: bool = True) -> list[Row]:
        """A spike, or a threshold in doubt, gains so much by chance that it is no explanation at all."""
        sound = list(self.sound())
        if not with_baseline and len(list(self.sound(SINGLE))) > 1:
            sound.remove(self.baseline)
        others = (e for e in self.models[1:] if e not in sound and not isinstance(e.fit.model, Delayed))
        doubted = [each.row for each in others if not cautions.is_spike(each.fit) and not cautions.repeats(each.fit)]
        return [replace(each.row, sound=True) for each in sound] + doubted

    def named(self, row: Row) -> Candidate:
        return next(each for each in self.models if each.name == row.name)

    @cached_property
    def law(self) -> Candidate:
        """The single law to describe the sample by."""
        return min(self.sound(SINGLE), key=lambda each: each.row.cost)

    @cached_property
    def best(self) -> Candidate:
        return next(self.sound())

    @cached_property
    def plainest(self) -> Candidate:
        """All that a handful of ends can determine: their rate, and perhaps a share that never ends."""
        plain = (e for e in self.models if e.fit.model == Groups("exponential", NEVER))
        return min([self.baseline, *plain], key=lambda each: each.row.cost)

    @cached_property
    def wear_out(self) -> Candidate | None:
        """The Weibull, if its rising risk describes the sample better than the exponential's constant one."""
        own, weibull = self.baseline, next((e for e in self.sound(SINGLE) if e.fit.model == "weibull"), None)
        if weibull is None or own.fit.premise.baseline != EXPONENTIAL:
            return None
        return weibull if weibull.fit.shapes[0] > 1 and weibull.row.cost < own.row.cost else None

    @cached_property
    def mixing(self) -> Mixing | None:
        """The baseline's mixtures of any size. None if the data cannot determine even two components."""
        premise = self.baseline.fit.premise
        fits = [baseline_fit(premise, count) for count in range(2, min(most_components(premise), 3) + 1)]
        fits = [each for each in fits if not cautions.is_spike(each)]
        return Mixing(self.baseline.fit, min(fits, key=lambda each: each.bic)) if fits else None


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
        fitter.add(estimate_of, key)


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
    plain = (e for e in models if e.rigid and not isinstance(e.fit.model, Delayed))
    entered, reached = min(plain, key=by_bic).fit.log_sf([premise.sample.entry.min(), threshold])
    return bool(premise.sample.n * (entered - reached) > -math.log(FALSE_ALARMS))


def _doubt(law: Candidate, plain_bic: float, thresholds: list[Candidate]) -> str:
    """Some single laws gain by chance far more than their parameters allow. They count only with a decisive lead."""
    fit, sample = law.fit, law.fit.premise.sample
    if isinstance(fit.model, Delayed):
        return "" if law in thresholds else "the threshold adds little"
    last = fit.point[fit.structure.size - 1]
    steep = (fit.model == "generalised-gamma" and -last > _STEEP_START) or (fit.model == "burr" and last > _STEEP_START)
    if steep and any(each.bic < law.bic + DECISIVE for each in thresholds):
        return "it imitates a threshold"
    doubts = {
        "it lies on the edge of its range": fit.on_limit.any(),
        "too few ends for more than the plain laws": sample.n - sample.censored < FEW_ENDS,
    }
    held = [text for text, holds in doubts.items() if holds]
    return held[0] if held and law.bic > plain_bic - DECISIVE * len(held) else ""


def _with_doubts(models: list[Candidate]) -> list[Candidate]:
    bics: dict[Model, float] = {e.fit.model: e.bic for e in models if e.fit.search.clock == EXPONENTIAL}
    thresholds = [
        each
        for each in models
        if isinstance(delayed := each.fit.model, Delayed)
        and each.bic < bics.get(delayed.model, math.inf) - DECISIVE
        and _leaves_a_gap(each.fit, models)
    ]
    plain = [each for each in models if each.fit.model in _PLAIN]
    plain_bic = min(each.bic for each in plain if each is models[0] or not each.unsound)
    judged = [e for e in models if e not in plain and (e.kind == SINGLE or isinstance(e.fit.model, Delayed))]
    return [replace(each, doubt=_doubt(each, plain_bic, thresholds)) if each in judged else each for each in models]


def _among(premise: Premise, laws: tuple[str, ...]) -> Candidates:
    (fitter := _Fitter(premise)).add(mixture_of, premise.baseline, 1)
    for law in laws:
        for shapes in ("own",) if law == "exponential" else ("common", "own"):
            fitter.grow(partial(_groups_of, law=law, shapes=shapes), 1, 3)
        for count in (1, 2) if premise.sample.censored else ():
            fitter.add(estimate_of, Groups(*[law] * count, NEVER))
    for pair in combinations(laws, 2):
        fitter.add(estimate_of, Groups(*pair))
    if "exponential" in laws and dead_time(premise):
        fitter.grow(partial(_groups_of, law="exponential", delayed=True), 1)
    own, *others = (replace(each, known=True) for each in fitter.found.values() if math.isfinite(each.bic))
    named = own.fit.model in laws and own.fit.search.clock == EXPONENTIAL
    if not named and any(each.kind == SINGLE and not each.unsound for each in others):
        own = Candidate(own.fit, doubt="it is not among the laws that were named")
    return Candidates((own, *others), fitter.left_out, laws)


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


def as_laws(among: str | Family | Iterable[str | Family] | None) -> tuple[str, ...]:
    if among is None:
        return ()
    named = list(among) if isinstance(among, Iterable) and not isinstance(among, str) else [among]
    if not named:
        raise InputError("among names no law. Give at least one, or leave it out.")
    return tuple(dict.fromkeys(as_family(each, "law in among:").key for each in named))


def candidates_of(premise: Premise, among: tuple[str, ...] = ()) -> Candidates:
    return premise.shared(_among, among) if among else premise.shared(_candidates)
