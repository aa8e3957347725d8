"""Every model that could describe a sample, fitted on the one likelihood."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mixtests.arrays import Flags
from mixtests.errors import InputError
from mixtests.fitting.family_fit import fit_family
from mixtests.fitting.fit import Fit
from mixtests.fitting.mixture_fit import MixtureFit, fit_mixture
from mixtests.fitting.premise import Premise
from mixtests.fitting.two_shapes import TwoShapeFit, fit_two_shapes
from mixtests.models.baselines import EXPONENTIAL, Baseline, EstimatedWeibull
from mixtests.models.families import FAMILIES, WEIBULL

SINGLE, GROUPS, CHANGE = "single law", "groups", "change along the rows"
_FEWEST_UNITS, _FEWEST_ENDS = 4.5, 2.5  # In a component that counts as a group.
_NUMBERS = {1: "One", 2: "Two", 3: "Three"}


@dataclass(frozen=True, eq=False)
class Rival:
    name: str
    kind: str
    fit: Fit
    searched: int = 0  # Parameters that were chosen outside the fit, such as the place of a step.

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
    def mixture(self) -> MixtureFit | TwoShapeFit:
        assert isinstance(self.fit, MixtureFit | TwoShapeFit)
        return self.fit

    @property
    def bends(self) -> bool:
        """Whether the groups' shape is fitted too, which lets them imitate almost any smooth law."""
        return self.kind == GROUPS and self.fit.premise.baseline.estimates_shape

    @property
    def supple(self) -> bool:
        """Whether it bends even more than two groups with one fitted shape do."""
        return self.bends and self.parameters - self.fit.time_effects.size > 4

    @property
    def never_ends(self) -> bool:
        return bool(np.isinf(self.mixture.typical_means[-1]))

    @cached_property
    def substantial(self) -> Flags:
        """For each component, whether it holds enough units to be called a group."""
        units, ends = self.mixture.members
        return (units >= _FEWEST_UNITS) & ((ends >= _FEWEST_ENDS) | np.isinf(self.mixture.typical_means))

    @property
    def caution(self) -> str:
        """Why this fit is no evidence of groups, if it is not."""
        if self.kind != GROUPS:
            return ""
        if isinstance(self.fit, MixtureFit) and any("repeats" in flag for flag in self.fit.flags):
            return "one group repeats another"
        if not self.substantial.all():
            return "a group holds only a few rows"
        return "the shapes are at their limit" if isinstance(self.fit, TwoShapeFit) and self.fit.on_bound else ""


def _under(premise: Premise, baseline: Baseline) -> Premise:
    return replace(premise, baseline=baseline)


def under(premise: Premise, baseline: Baseline) -> Premise:
    """The same rows with the same rounding, so that likelihoods compare."""
    return premise if baseline == premise.baseline else premise.shared(_under, baseline)


def _candidates(premise: Premise) -> Iterator[tuple[str, str, Callable[[], Fit]]]:
    weibull = under(premise, EstimatedWeibull())
    for baseline in dict.fromkeys([premise.baseline, EXPONENTIAL, weibull.baseline]):
        own, usual = under(premise, baseline), baseline in (EXPONENTIAL, weibull.baseline)

        def mixture(k: int, never_ends: bool = False, own: Premise = own) -> Callable[[], Fit]:
            return lambda: fit_mixture(own, k, never_ends=never_ends)

        yield f"One {baseline.name}", SINGLE, mixture(1)
        for k in (2, 3):
            groups = f"{baseline.name}s" if usual else f"groups of the {baseline.name}"
            yield f"{_NUMBERS[k]} {groups}{', one shape' * baseline.estimates_shape}", GROUPS, mixture(k)
        for k in (1, 2) if premise.sample.censored and usual else ():
            yield f"{_NUMBERS[k]} {baseline.name}{'s' * (k > 1)} and a share that never ends", GROUPS, mixture(k, True)
    yield "Two Weibulls, two shapes", GROUPS, lambda: fit_two_shapes(weibull, fit_mixture(weibull, 2))
    for family in FAMILIES.values():
        if family is not WEIBULL:
            yield f"One {family.name}", SINGLE, lambda family=family: fit_family(weibull, family)  # type: ignore[misc]


@dataclass(frozen=True, eq=False)
class Rivals:
    models: tuple[Rival, ...]  # The first is one population of the baseline.
    not_fitted: dict[str, str]  # Each with the reason.

    @property
    def baseline(self) -> Rival:
        return self.models[0]

    @cached_property
    def singles(self) -> list[Rival]:
        """By ascending BIC."""
        return sorted((each for each in self.models if each.kind == SINGLE), key=lambda each: each.bic)

    @cached_property
    def mixtures(self) -> list[Rival]:
        """By ascending BIC, doubtful ones included."""
        return sorted((each for each in self.models if each.kind == GROUPS), key=lambda each: each.bic)

    @property
    def single(self) -> Rival:
        return self.singles[0]

    @cached_property
    def groups(self) -> Rival | None:
        """The best mixture in which every component is a group."""
        return next((each for each in self.mixtures if not each.caution), None)

    @property
    def best(self) -> Rival:
        return min([self.single, *self.mixtures[:1]], key=lambda each: each.bic)


def _rivals(premise: Premise) -> Rivals:
    models, not_fitted = [], {}
    for name, kind, fit in _candidates(premise):
        try:
            models.append(Rival(name, kind, fit()))
        except InputError as problem:
            if not models:
                raise
            not_fitted[name] = str(problem)
    return Rivals(tuple(models), not_fitted)


def rivals_of(premise: Premise) -> Rivals:
    return premise.shared(_rivals)
