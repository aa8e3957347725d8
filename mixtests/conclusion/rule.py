"""From the evidence to one conclusion. `benchmarks/conclusions.py` measures how often it is right."""

import math
from dataclasses import dataclass
from enum import Enum
from functools import partial

import numpy as np

from mixtests.conclusion.evidence.adequacy import is_off
from mixtests.conclusion.evidence.candidates import (
    CAUSES,
    DECISIVE,
    GROUPS,
    SLIGHT,
    STRONG,
    Candidate,
    Candidates,
    by_bic,
    candidates_of,
    single_laws,
)
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.evidence.outliers import Outliers, lone_giant, suspects
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.verdict import NO_EVIDENCE
from mixtests.fitting.mixture_fit import fit_mixture
from mixtests.fitting.premise import Premise
from mixtests.fitting.search.maximum import has_own_spreads

LEAST_CHANGE = 1.5  # The ratio of the rates, for an order to be the conclusion when something else is off too.
CLOSE = 7.0  # Exponentials whose means are nearer than this often gain a slight lead over a smooth law.
SIDE_BY_SIDE = 0.05  # The share that a second group must have somewhere along the rows. Otherwise it is a step.
RARE, UNUSUAL = (
    0.001,
    0.03,
)  # Chances of an outlier: under the baseline, and under the laws that the others suggest.


class Case(Enum):
    """Several cases can share a conclusion, and differ in what is to be said."""

    HOMOGENEOUS = "homogeneous", ""
    COVARIATES = "covariates", ""
    ORDER = "order", ""
    OUTLIER = "outlier", ""
    GROUPS = "groups", ""
    ONE_FAMILY = "one-family", ""
    NONE_FITS = "none-fits", ""
    TIE = "undecided", "two readings fit alike"
    SWAYED = "undecided", "one row decides"
    PILE = "undecided", "a pile at the largest value"
    FEW_CLASSES = "undecided", "too few classes"

    @property
    def conclusion(self) -> str:
        return str(self.value[0])


@dataclass(frozen=True, eq=False)
class Finding:
    case: Case
    model: Candidate  # The one that describes the sample, or fails to.
    other: Candidate | None = None  # The nearest candidate of another kind. In a tie, the second reading.
    outliers: Outliers | None = None
    others: Diagnosis | None = None  # The verdict without the outliers.
    without: "Finding | None" = None  # The comparison of models without them.

    @property
    def strays(self) -> Outliers | None:
        return self.outliers


def needed_lead(groups: Candidate) -> float:
    """The more easily a mixture can imitate a smooth law, the further it must lead."""
    structure = groups.fit.structure
    if not all(structure.members) or has_own_spreads(structure):
        return STRONG
    apart = groups.rigid and np.diff(np.log(groups.fit.typical_scales)).min() > math.log(CLOSE)
    return 0.0 if apart and groups.fit.seen_weights.min() > SIDE_BY_SIDE else SLIGHT if apart else 2 * SLIGHT


def _claimed(candidates: Candidates) -> Candidate | None:
    """The most groups that lead every model with fewer. A mixture whose modes merge need only be beaten."""
    close = [each for each in candidates.sound() if each.bic < candidates.single.bic + DECISIVE]
    for groups in sorted((e for e in close if e.count > 1), key=lambda each: (-each.count, each.bic)):
        fewer = [each for each in close if each.count < groups.count]
        merged = -SLIGHT if groups.rigid else 0.0
        needed = needed_lead(groups)  # A further group must always be worth mentioning.
        leads = (merged if e.described.joined else needed if e.count == 1 else max(needed, SLIGHT) for e in fewer)
        if all(e.bic - groups.bic >= lead for e, lead in zip(fewer, leads, strict=True)):
            return groups
    return None


def compare(candidates: Candidates) -> Finding:
    """Groups against one population."""
    law, best, groups = candidates.law, candidates.best, candidates.groups
    if claimed := _claimed(candidates):
        off = is_off(claimed.fit)
        return Finding(Case.NONE_FITS if off else Case.GROUPS, claimed, candidates.single)
    if is_off(law.fit) and is_off(best.fit):
        return Finding(Case.NONE_FITS, best)
    if not any(each.kind == GROUPS for each in candidates.models):
        return Finding(Case.FEW_CLASSES, law)
    if groups and law.bic - groups.bic >= needed_lead(groups):  # So another model of one population held them back.
        nearest = next(each for each in candidates.sound() if each.count == 1)
        pair = (nearest, law) if nearest.kind == GROUPS else sorted([groups, nearest], key=by_bic)
        return Finding(Case.TIE, pair[0], pair[1])
    rigid = next((each for each in candidates.sound(GROUPS) if each.count > 1 and each.rigid), None)
    lead = STRONG if law.fit.model == CAUSES else SLIGHT
    other: Candidate | None
    if groups and groups.bic - law.bic < lead and best.bic > groups.bic - STRONG:
        other = groups
    elif best.bic < law.bic - STRONG or (rigid and rigid.aic - law.aic < SLIGHT):
        other = best if best.bic < law.bic - STRONG else rigid
    elif law is candidates.baseline:
        other = min(
            (each for each in candidates.sound() if each is not law and not each.caution),
            key=lambda e: e.aic,
            default=None,
        )
    else:
        return Finding(Case.ONE_FAMILY, law, groups)
    return Finding(Case.TIE, other, law) if other and other.bic < law.bic else Finding(Case.TIE, law, other)


def _chance_under_laws(outliers: Outliers, premise: Premise) -> float:
    laws = single_laws(premise)
    aics = np.array([each.aic for each in laws])
    weights = np.exp((aics.min() - aics) / 2)
    chances = [outliers.chance_under(e.fit) if weight > 0.01 else 0 for e, weight in zip(laws, weights, strict=True)]
    return float(np.average(chances, weights=weights))


def _end_of_a_long_tail(outliers: Outliers) -> bool:
    """Whether these rows are nothing unusual under the smooth laws that the others suggest.

    Taking several away cuts a tail short, so unless they are wild they are also judged by the laws of all the rows.
    """
    chance = _chance_under_laws(outliers, outliers.others)
    if outliers.positions.size > 1 and RARE**2 < chance <= UNUSUAL:
        chance = _chance_under_laws(outliers, outliers.premise)
    return chance > UNUSUAL


def _as_outlier(evidence: Evidence, outliers: Outliers) -> Finding | None:
    """One row may be merely rare. If it is more than that, the others need only come near to passing."""
    alpha, alone = evidence.alpha, outliers.positions.size == 1
    if outliers.chance > (alpha if alone else RARE) or _end_of_a_long_tail(outliers):
        return None
    others = evidence.tester(outliers.others)
    outcome = others.verdict_outcome
    nearly = alone and outcome.reject and outcome.p_value > alpha / 5 and outliers.chance < RARE
    # The others may have a rising hazard. The sign of a mixture then still rests on these rows.
    unmixed = evidence.diagnosis.verdict_outcome.reject and not outcome.reject and outliers.chance < RARE**2
    if others.verdict == NO_EVIDENCE or nearly or unmixed:
        model = (
            candidates_of(outliers.others).law
            if unmixed and others.verdict != NO_EVIDENCE
            else Candidate(fit_mixture(outliers.others, 1))
        )
        return Finding(Case.OUTLIER, model, outliers=outliers, others=others)
    return None


def _not_rejected(evidence: Evidence) -> Finding:
    explained = (
        evidence.premise.sample.covariates
        and evidence.unadjusted.verdict_outcome.reject
        and evidence.covariates_p_value <= evidence.alpha
    )
    return Finding(Case.COVARIATES if explained else Case.HOMOGENEOUS, evidence.candidates.baseline)


def _order(evidence: Evidence, static: Finding) -> Finding | None:
    """The order is the conclusion unless groups live side by side along it, or it explains too little."""
    change, candidates = evidence.changes[0], evidence.candidates
    model = change.models[0] if change.models else static.model
    if static.case is Case.GROUPS:
        if not change.models:
            return None
        joint = evidence.along_the_rows(static.model)
        paid = joint.bic + math.log(joint.units) * model.searched
        if paid < model.bic - SLIGHT and np.sort(joint.shares)[:, -2].max() > SIDE_BY_SIDE:
            return None
    if model.bic > static.model.bic + DECISIVE:
        return None
    # A slight change still explains the sample if the baseline with it does better than all else.
    explains = bool(change.models) and change.models[-1].bic < min(candidates.best.bic - DECISIVE, model.bic + SLIGHT)
    return Finding(Case.ORDER, model) if change.pattern.ratio >= LEAST_CHANGE or explains else None


def decide(evidence: Evidence) -> Finding:
    candidates = evidence.candidates
    if evidence.diagnosis.plan.saturated:
        return Finding(Case.FEW_CLASSES, candidates.baseline)
    found = compare(candidates)
    if evidence.pile:
        return Finding(Case.PILE, found.model, without=found)
    if evidence.changes and (order := _order(evidence, found)):
        return order
    if not evidence.rejected and candidates.baseline.bic - candidates.best.bic < DECISIVE:
        return _not_rejected(evidence)
    if evidence.heaps and found.model is candidates.baseline:
        return Finding(Case.ONE_FAMILY, found.model)
    if evidence.coarse_heaps:
        return found
    # Each candidate holds a copy of the sample, so only one is kept at a time.
    named = map(partial(_as_outlier, evidence), suspects(evidence.premise) if evidence.rejected else ())
    if outlier := next(filter(None, named), None):
        return outlier
    if giant := lone_giant(evidence.premise):
        without = compare(candidates_of(giant.others))
        decides = found.case is not without.case and {found.case, without.case} & {Case.GROUPS, Case.NONE_FITS}
        if decides or max(_chance_under_laws(giant, giant.others), giant.chance_under(without.model.fit)) < RARE:
            return Finding(Case.SWAYED, found.model, outliers=giant, without=without)
    return found
