"""Do the labels on the ends mark different units, or risks that every unit runs?

Both readings are fitted, with a Weibull or a lognormal for each cause. One is ruled out only if it fits worse by a
margin. With laws of any form the two could not be told apart (Tsiatis, 1975), so the answer rests on these laws.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from mixtests.conclusion.evidence.adequacy import is_off
from mixtests.conclusion.table import margin
from mixtests.data.sample import Sample
from mixtests.errors import InputError
from mixtests.fitting import cautions
from mixtests.fitting.answers.bounds import Curve
from mixtests.fitting.fit import Fit, estimate_of
from mixtests.fitting.labelled import ends_by_cause
from mixtests.fitting.premise import Premise
from mixtests.fitting.risks import Independent, OneRisk
from mixtests.models.combinations import NEVER, Causes, Groups, Model

GROUPS, CAUSES, OPEN = "groups", "causes", "open"
LAWS = ("weibull", "lognormal")  # The usual one first.
_LEAST_WEIGHT, _LEAD_WEIGHT = 0.02, 0.25  # Of any fit against the heaviest, and of the lead against all.
_SECOND_LAW_PRIOR = 0.5  # For each cause without the usual law, or many small changes would outweigh the usual model.


@dataclass(frozen=True, eq=False)
class Reading:
    """The fits of one way to read the labels."""

    lead: Fit  # The plainest that no other beats by the margin.
    fits: tuple[Fit, ...]

    @property
    def best(self) -> float:
        """A share that never ends counts only where it leads, since both readings would otherwise gain from it."""
        return max(fit.log_likelihood for fit in self.fits if fit.parameters <= self.lead.parameters)


def _reading(
    premise: Premise, build: Callable[[Sequence[str], bool], Model], laws: Sequence[str], alpha: float
) -> Reading:
    count, needed, fits = len(premise.sample.labels().names), margin(1, alpha), dict[Model, Fit]()

    def fitted(changed: dict[int, str], never: bool) -> Fit:
        fit = estimate_of(premise, build([changed.get(k, laws[0]) for k in range(count)], never), by_cause=True)
        return fits.setdefault(fit.model, fit)

    def led(never: bool) -> Fit:
        """Each cause tries the other laws in turn."""
        tried = np.array([[fitted({k: law}, never).log_likelihood for law in laws] for k in range(count)])
        gains, best = tried.max(axis=1) - tried[:, 0], [laws[each] for each in tried.argmax(axis=1)]
        fitted(dict(enumerate(best)), never)
        return fitted({k: law for k, law in enumerate(best) if gains[k] > needed}, never)

    lead = led(False)
    try:
        if premise.sample.censored and fitted({}, True).log_likelihood > lead.log_likelihood + needed:
            best = max(fit.log_likelihood for fit in fits.values() if fit.parameters == lead.parameters)
            lead = endless if (endless := led(True)).log_likelihood > best + needed else lead
    except InputError:  # Too few classes for one more parameter.
        pass
    return Reading(lead, tuple(fit for fit in fits.values() if fit is lead or fit.converged))


def _as_causes(laws: Sequence[str], never: bool) -> Model:
    return Groups(Causes(*laws), NEVER) if never else Causes(*laws)


def _as_groups(laws: Sequence[str], never: bool) -> Model:
    return Groups(*laws, NEVER) if never else Groups(*laws)


def _effects_differ(fits: Sequence[Fit]) -> float:
    """The p-value of Wald's test that independent fits have the same coefficients."""
    terms = fits[0].time_effects.size
    effects = np.array([fit.time_effects for fit in fits])
    precisions = np.array([np.linalg.pinv(fit.covariance[-terms:, -terms:]) for fit in fits])
    common = np.linalg.pinv(precisions.sum(axis=0)) @ np.einsum("kab,kb->a", precisions, effects)
    statistic = np.einsum("ka,kab,kb->", effects - common, precisions, effects - common)
    return float(special.chdtrc((len(fits) - 1) * terms, statistic))


@dataclass(frozen=True, eq=False)
class LabelledEnds:
    premise: Premise
    alpha: float
    laws: Sequence[str] = LAWS

    @property
    def sample(self) -> Sample:
        return self.premise.sample

    @property
    def names(self) -> list[str]:
        return [str(name) for name in self.sample.labels().names]

    @cached_property
    def as_causes(self) -> Reading:
        return _reading(self.premise, _as_causes, self.laws, self.alpha)

    @cached_property
    def as_groups(self) -> Reading | None:
        """None where the data fall into too few classes for its shares."""
        try:
            return _reading(self.premise, _as_groups, self.laws, self.alpha)
        except InputError:
            return None

    @property
    def lead_of_groups(self) -> float:
        """In log-likelihood. It is negative where shared risks fit better."""
        return self.as_groups.best - self.as_causes.best if self.as_groups else 0.0

    @cached_property
    def separate(self) -> list[Fit]:
        """Each cause on its own, with its own coefficients. Empty where that cannot be done, or is no different."""
        lead = self.as_causes.lead
        if not self.sample.covariates:
            return []
        try:
            parts = [replace(self.premise, sample=self.sample.of_cause(name)) for name in self.names]
            return [estimate_of(part, leaf.family.key) for part, leaf in zip(parts, lead.structure.leaves, strict=True)]
        except InputError:
            return []

    @cached_property
    def effects_p_value(self) -> float | None:
        """Of the test that the covariates act alike on every cause."""
        return _effects_differ(self.separate) if self.separate else None

    @cached_property
    def _by_likelihood(self) -> str:
        if self.lead_of_groups > margin(len(self.names) - 1, self.alpha):
            return GROUPS
        return CAUSES if -self.lead_of_groups > margin(0, self.alpha) else OPEN

    @property
    def effects_differ(self) -> bool:
        """Groups make one cause's own fit wrong, and so that test. They stand only if they fit better than it does."""
        if self.effects_p_value is None or self.effects_p_value > self.alpha:
            return False
        if self._by_likelihood != GROUPS or self.as_groups is None or not self._factorises:
            return self._by_likelihood != GROUPS
        return self.as_groups.best < sum(fit.log_likelihood for fit in self.separate)

    @property
    def _factorises(self) -> bool:
        """Whether the fits of each cause alone are, together, a fit of shared risks."""
        rows = self.as_causes.lead.search.rows
        return ends_by_cause(self.sample).sum() == self.sample.ends and not rows.bracketed.any()

    @property
    def own_effects(self) -> bool:
        """Whether the numbers give each cause its own coefficients. Ends of unknown cause would be lost to them."""
        whole = ends_by_cause(self.sample).sum() == self.sample.ends
        return bool(self.effects_differ and whole and self.as_causes.lead.structure.components == 1)

    @cached_property
    def is_off(self) -> bool:
        """Whether the lead model misses the sample's own curve."""
        return not self.own_effects and is_off(self.fit)

    @cached_property
    def kind(self) -> str:
        """One of "groups", "causes" and "open"."""
        return OPEN if self.effects_differ or self.is_off else self._by_likelihood

    @property
    def fit(self) -> Fit:
        grouped = self._by_likelihood == GROUPS and not self.effects_differ
        return self.as_groups.lead if grouped and self.as_groups else self.as_causes.lead

    @property
    def readings(self) -> list[Fit]:
        """The lead of each reading that stands."""
        standing = self.kind == OPEN and not self.effects_differ and self.as_groups
        return list(dict.fromkeys([self.fit, self.as_groups.lead] if standing and self.as_groups else [self.fit]))

    @property
    def fits(self) -> list[Fit]:
        return [*self.as_causes.fits, *(self.as_groups.fits if self.as_groups else ())]

    @property
    def flags(self) -> list[str]:
        """Of the fits that give the numbers."""
        fits = self.separate if self.own_effects else [self.fit]
        return [flag for fit in fits for flag in cautions.of_maximum(fit)]

    @cached_property
    def causes(self) -> pd.DataFrame:
        """A row a cause: its ends, its law, and that law's parameters with bounds."""
        if not self.own_effects:
            assert self.fit.causes is not None
            return self.fit.causes
        rows = []
        for fit in self.separate:
            row = {"ends": fit.premise.sample.ends, "law": fit.structure.leaves[0].family.name}
            for name, values in fit.summary().iloc[: len(fit.estimates)].iterrows():
                row |= dict(zip([str(name), f"{name}_low", f"{name}_high"], values, strict=True))
            rows.append(row)
        return pd.DataFrame(rows, pd.Index(self.sample.labels().names, name="cause"))

    def coefficient_table(self) -> pd.DataFrame:
        """That of `fit`. Where each cause has its own coefficients, a row a cause and term."""
        if not self.own_effects:
            return self.fit.coefficient_table()
        tables = [
            fit.coefficient_table().assign(cause=name) for name, fit in zip(self.names, self.separate, strict=True)
        ]
        frame = pd.concat(tables)
        return frame[["cause", *frame.columns.drop("cause")]]

    def one_cause(self, cause: object, seed: int) -> Premise:
        """What the sample shows of one cause alone. Among groups, a running unit is drawn into one by its chances."""
        sample, fit = self.sample.of_cause(cause), self.fit
        if fit.components > 1:
            component = fit.structure.leaves[self.sample.labels().code_of(cause)].component
            chances = fit.membership()[:, fit.partition.index((component,))]
            counts = np.random.default_rng(seed).binomial(sample.counts, chances.clip(0, 1))
            sample = replace(sample, counts=counts).take(counts > 0)
        return replace(self.premise, sample=sample, rule_inferred=False)

    @cached_property
    def weighing(self) -> tuple[Curve, list[tuple[float, Curve]]]:
        """The curve of the estimates, then those that the bounds allow for: both readings and each law, by AIC."""
        if self.own_effects:
            return (own := Independent(tuple(map(OneRisk, self.separate)))), [(1.0, own)]
        least, weights = min(fit.aic for fit in self.fits), {}
        for fit in self.fits:
            unusual = sum(leaf.family.key != self.laws[0] for leaf in fit.structure.leaves)
            weights[fit] = math.exp((least - fit.aic) / 2) * _SECOND_LAW_PRIOR**unusual
        weights[self.fit] = max(weights[self.fit], _LEAD_WEIGHT * sum(weights.values()))
        return self.fit, [(w, fit) for fit, w in weights.items() if w > _LEAST_WEIGHT * max(weights.values())]
