"""From the evidence to one conclusion. `benchmarks/conclusions.py` measures how often it is right."""

import math
from dataclasses import dataclass
from enum import Enum
from functools import partial

from mixtests.conclusion.adequacy import misfit_of
from mixtests.conclusion.evidence import Evidence
from mixtests.conclusion.influence import Strays, candidates, lone_giant
from mixtests.conclusion.rivals import Rival, Rivals, rivals_of
from mixtests.conclusion.valley import valley_gain
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.verdict import NO_EVIDENCE

# Chosen on the tuning truths of `benchmarks/truths.py`. Groups with a fitted shape imitate a smooth law more easily
# than groups of the baseline do, and a smooth law imitates them, so between those each side needs a larger lead.
DECISIVE = 10.0  # In BIC over the baseline, for a rival to count though the test did not reject.
FAINT_LEAD = 3.0  # In BIC, of groups of the baseline that are close or small. For others any lead will do.
CLOSE_MEANS, SMALL_SHARE = 7.5, 0.05
BENDING_LEAD = 2.0  # Of two groups with one fitted shape.
SUPPLE_LEAD = 10.0  # Of three such groups, or two with a shape each.
NEVER_ENDING_LEAD = 4.0  # Of a share that never ends, which a long tail imitates until follow-up stops.
FAMILY_LEAD = 2.5  # In AIC, of a single law over groups of the baseline.
FAMILY_LEAD_OVER_BENDING = 7.0  # In BIC.
# What the valley between groups with a fitted shape must gain: in log-likelihood, and as a part of their lead.
VALLEY, SUPPLE_VALLEY = (0.3, 0.02), (3.0, 0.05)

LEAST_CHANGE = 1.5  # The ratio of the rates, for an order to be the conclusion when something else is off too.
CLEARLY_OFF = 0.001  # The p-value of a misfit.
GAP_THAT_MATTERS = 0.05
MISFIT_LEFT = 0.25  # Groups must leave at most this part of the single law's misfit.
NEARLY_ALL = 0.9  # Of the best mixture's lead. A simpler one with this much is the description.
WIDE_LEAD = 0.01  # In log-likelihood for each end. With such a lead, a small misfit of the groups is no objection.
GROSS, RARE, UNUSUAL = 1e-6, 0.001, 0.01  # Chances of a stray row.


class Case(Enum):
    """Several cases can share a conclusion, and differ in what is to be said."""

    HOMOGENEOUS = "homogeneous", ""
    COVARIATES = "covariates", ""
    ORDER = "order", ""
    OUTLIER = "outlier", ""
    GROUPS = "groups", ""
    ONE_FAMILY = "one-family", ""
    NONE_FITS = "none-fits", ""
    TIE = "undecided", "groups and a single law fit alike"
    IMITATION = "undecided", "groups fit best, but are off too"
    MERGED = "undecided", "groups fit best, but merge into one hump"
    WEAK = "undecided", "no rival beats the baseline"
    DOUBTFUL = "undecided", "the best mixture is not to be trusted"
    SWAYED = "undecided", "one row decides"
    DEAD_TIME = "undecided", "the shortest durations are missing"
    FEW_CLASSES = "undecided", "too few classes"

    @property
    def conclusion(self) -> str:
        return str(self.value[0])


@dataclass(frozen=True, eq=False)
class Finding:
    case: Case
    model: Rival | None = None  # The one that describes the sample, or fails to.
    strays: Strays | None = None
    others: Diagnosis | None = None  # The verdict without the strays.
    without: "Finding | None" = None  # The comparison of models without them.


def is_off(rival: Rival, gap: float) -> bool:
    misfit = misfit_of(rival.fit)
    return misfit.p_value < CLEARLY_OFF and misfit.gap >= gap


def _groups_or_imitation(groups: Rival, single: Rival) -> Finding:
    """Given enough data, some mixture beats any law that is not exactly right. Real groups also remove its misfit."""
    left, before = misfit_of(groups.fit), misfit_of(single.fit)
    if groups.bends and not groups.never_ends and not is_off(groups, GAP_THAT_MATTERS):
        least, part = SUPPLE_VALLEY if groups.supple else VALLEY
        if valley_gain(groups.fit) < max(least, part * (single.bic - groups.bic)):
            return Finding(Case.MERGED, groups)
    sample = groups.fit.premise.sample
    wide_lead = groups.fit.log_likelihood - single.fit.log_likelihood > WIDE_LEAD * (sample.n - sample.censored)
    removes = left.p_value >= CLEARLY_OFF or left.excess <= MISFIT_LEFT * before.excess
    if removes or (wide_lead and not is_off(groups, GAP_THAT_MATTERS / 2)):
        return Finding(Case.NONE_FITS if is_off(groups, 2 * GAP_THAT_MATTERS) else Case.GROUPS, groups)
    if is_off(groups, GAP_THAT_MATTERS):
        return Finding(Case.NONE_FITS, groups)
    return Finding(Case.IMITATION, groups)


def _faint(groups: Rival) -> bool:
    """Whether they look like what a smooth law leaves: two close means, or a few units in a tail."""
    means, units = groups.mixture.typical_means, groups.mixture.members[0]
    return bool((means[1:] < CLOSE_MEANS * means[:-1]).any() or units.min() < SMALL_SHARE * units.sum())


def _wins(groups: Rival, single: Rival) -> bool:
    needed = SUPPLE_LEAD if groups.supple else BENDING_LEAD if groups.bends else FAINT_LEAD * _faint(groups)
    return single.bic - groups.bic > max(needed, NEVER_ENDING_LEAD * groups.never_ends)


def _comes_close(groups: Rival, single: Rival) -> bool:
    if groups.bends:
        return not groups.caution and groups.bic - single.bic < FAMILY_LEAD_OVER_BENDING
    return groups.aic - single.aic < FAMILY_LEAD


def compare(rivals: Rivals) -> Finding:
    """Groups against one smooth law."""
    single, best = rivals.single, rivals.best
    if winners := [each for each in rivals.mixtures if not each.caution and _wins(each, single)]:
        nearly_best = [each for each in winners if single.bic - each.bic >= NEARLY_ALL * (single.bic - winners[0].bic)]
        return _groups_or_imitation(min(nearly_best, key=lambda each: (each.parameters, each.bic)), single)
    if is_off(single, GAP_THAT_MATTERS) and is_off(best, GAP_THAT_MATTERS):
        return Finding(Case.NONE_FITS, best)
    if best.caution and _wins(best, single):
        return Finding(Case.DOUBTFUL, best)
    if single is rivals.baseline:
        return Finding(Case.WEAK, single)
    if not rivals.mixtures:
        return Finding(Case.FEW_CLASSES, single)
    close = [each for each in rivals.mixtures if _comes_close(each, single)]
    return Finding(Case.TIE, close[0]) if close else Finding(Case.ONE_FAMILY, single)


def _end_of_a_long_tail(strays: Strays) -> bool:
    """Whether these rows are nothing unusual under a smooth law that the others prefer, or that several make."""
    if strays.positions.size > 1 and strays.chance_under(rivals_of(strays.premise).single.fit) > UNUSUAL:
        return True
    rivals = rivals_of(strays.others)
    return rivals.single is not rivals.baseline and strays.chance_under(rivals.single.fit) > UNUSUAL


def _as_outlier(evidence: Evidence, strays: Strays) -> Finding | None:
    """One row may be merely rare. If it is more than that, the others need only come near to passing."""
    alpha, alone = evidence.alpha, strays.positions.size == 1
    if strays.chance > (alpha if alone else RARE):
        return None
    others = evidence.tester(strays.others)
    outcome = others.verdict_outcome
    nearly = alone and outcome.reject and outcome.p_value > alpha / 5 and strays.chance < RARE
    # The others may have a rising hazard. The sign of a mixture then still rests on these rows.
    unmixed = evidence.diagnosis.verdict_outcome.reject and not outcome.reject and strays.chance < GROSS
    if (others.verdict == NO_EVIDENCE or nearly or unmixed) and not _end_of_a_long_tail(strays):
        return Finding(Case.OUTLIER, strays=strays, others=others)
    return None


def _outlier(evidence: Evidence) -> Finding | None:
    """Each candidate holds a copy of the sample, so only one is kept at a time."""
    return next(filter(None, map(partial(_as_outlier, evidence), candidates(evidence.premise))), None)


def _not_rejected(evidence: Evidence) -> Finding:
    explained = (
        evidence.premise.sample.covariates
        and evidence.unadjusted.verdict_outcome.reject
        and evidence.covariates_p_value <= evidence.alpha
    )
    return Finding(Case.COVARIATES if explained else Case.HOMOGENEOUS, evidence.rivals.baseline)


def _order_explains(evidence: Evidence) -> bool:
    if not (evidence.order and evidence.order_shows):
        return False
    if abs(math.log(evidence.order.ratio)) >= math.log(LEAST_CHANGE):
        return True
    # A slight change still explains the sample if nothing else does better.
    return bool(evidence.changes) and evidence.changes[0].bic < evidence.rivals.best.bic - DECISIVE


def decide(evidence: Evidence) -> Finding:
    rivals = evidence.rivals
    if evidence.diagnosis.plan.saturated:
        return Finding(Case.FEW_CLASSES, rivals.baseline)
    if _order_explains(evidence):
        return Finding(Case.ORDER, evidence.changes[0] if evidence.changes else None)
    sound = min(rivals.single.bic, rivals.groups.bic if rivals.groups else math.inf)
    if not evidence.rejected and rivals.baseline.bic - sound < DECISIVE:
        return _not_rejected(evidence)
    if evidence.rejected and (found := _outlier(evidence)):
        return found
    late = evidence.after_dead_time
    if late is not None and late.bic < sound and not is_off(late, GAP_THAT_MATTERS):
        return Finding(Case.DEAD_TIME)
    found = compare(rivals)
    if giant := lone_giant(evidence.premise):
        without = compare(rivals_of(giant.others))
        claims = {each.case for each in (found, without)}
        if len(claims) > 1 and claims & {Case.GROUPS, Case.NONE_FITS, Case.DOUBTFUL}:
            return Finding(Case.SWAYED, found.model, giant, without=without)
    return found
