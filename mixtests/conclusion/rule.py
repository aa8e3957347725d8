"""From the evidence to the claims and one conclusion. `benchmarks/conclusions.py` measures how often they are right.

One population of the baseline is given up with a chance of at most 1.4 α: α for the verdict's test, α/5 for its check
of a rising hazard, α/10 for the order of the rows, and α/10 for all the other models together.
"""

from dataclasses import dataclass, replace
from enum import Enum

from mixtests.conclusion import screens
from mixtests.conclusion.evidence.adequacy import is_off
from mixtests.conclusion.evidence.candidates import FEWEST_UNITS, GROUPS, Candidate, Candidates, candidates_of
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.evidence.outliers import Outliers, lone_giant
from mixtests.conclusion.table import NO, OPEN, TO_CLAIM, YES, beats, judge, mixture_claim, stands
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.verdict import OTHER_DEPARTURE

MODELS_SHARE = 0.1


class Case(Enum):
    """Several cases can share a conclusion, and differ in what is to be said."""

    HOMOGENEOUS = "homogeneous", ""
    COVARIATES = "covariates", ""
    ORDER = "order", ""
    OUTLIER = "outlier", ""
    GROUPS = "groups", ""
    ONE_FAMILY = "one-family", ""
    NONE_FITS = "none-fits", ""
    MIXTURE = "undecided", "a mixture, of groups or of a smooth spread"
    TIE = "undecided", "two readings fit alike"
    SWAYED = "undecided", "one row decides"
    PILE = "undecided", "a pile at the largest value"
    FEW_CLASSES = "undecided", "too few classes"
    FEW_ENDS = "undecided", "too few ends"

    @property
    def conclusion(self) -> str:
        return str(self.value[0])


@dataclass(frozen=True, eq=False)
class Finding:
    case: Case
    model: Candidate  # The one that describes the sample, or fails to.
    other: Candidate | None = None  # The best of the other explanation. In a tie, the second reading.
    differs: str = YES
    mixture: str = OPEN
    groups: str = OPEN
    outliers: Outliers | None = None
    others: Diagnosis | None = None  # The verdict without the outliers.
    without: "Finding | None" = None  # The comparison of models without them.


def compare(candidates: Candidates, alpha: float = 0.05, rejected: bool = False, unmixed: bool = False) -> Finding:
    """What the table says, given whether a test has `rejected` the baseline, or shown it to be `unmixed`."""
    table, mixing = candidates.table(with_baseline=not rejected), candidates.mixing
    mixture = NO if unmixed else mixture_claim(table, mixing.log_likelihood, alpha) if mixing else OPEN
    found = judge(table, alpha, mixture)
    lead, other = candidates.named(found.lead), candidates.named(found.other) if found.other else None
    # A sample that one model describes beyond doubt can still hold a part that none does.
    if is_off(lead.fit) and (found.groups == YES or is_off(candidates.best.fit)):
        return Finding(Case.NONE_FITS, lead, mixture=NO if mixture == NO else OPEN)
    if not any(each.kind == GROUPS for each in candidates.models):
        return Finding(Case.FEW_CLASSES, lead, mixture=mixture)
    if found.groups == YES:
        case = Case.GROUPS
    elif mixture == YES and found.groups == OPEN and not candidates.among:
        case = Case.MIXTURE
    elif lead.kind == GROUPS or (found.other and beats(found.other, found.lead, TO_CLAIM * alpha)):
        case = Case.TIE
    else:
        case = Case.TIE if other and mixture == OPEN and not candidates.among else Case.ONE_FAMILY
    return Finding(case, lead, other, mixture=mixture, groups=found.groups)


def _states(evidence: Evidence, found: Finding) -> Finding:
    """Where every group is known to be exponential, sequential tests count them."""
    if found.mixture == NO:
        return replace(found, case=Case.NONE_FITS, groups=OPEN)
    if found.case is Case.NONE_FITS or not (states := evidence.states(found.model)):
        return found
    if states.count == 1:
        return replace(found, case=Case.MIXTURE, model=states, other=None, groups=OPEN)
    return replace(found, case=Case.GROUPS, model=states, other=evidence.candidates.baseline, mixture=YES, groups=YES)


def _one_population(evidence: Evidence) -> Finding:
    """The test is one-sided, so its silence does not show that a constant risk describes the sample."""
    candidates = evidence.candidates
    explained = (
        evidence.premise.sample.covariates
        and evidence.unadjusted.verdict_outcome.reject
        and evidence.covariates_p_value <= evidence.alpha
    )
    model = candidates.law if candidates.among else candidates.wear_out or candidates.baseline
    return Finding(Case.COVARIATES if explained else Case.HOMOGENEOUS, model, differs=OPEN)


def _with_outliers(evidence: Evidence, found: Finding) -> Finding:
    if evidence.rejected and (aside := screens.outliers_behind(evidence)):
        return Finding(Case.OUTLIER, aside.model, outliers=aside.outliers, others=aside.others)
    if giant := lone_giant(evidence.premise):
        without = compare(candidates_of(giant.others, evidence.among), evidence.alpha)
        decides = found.case is not without.case and {found.case, without.case} & {Case.GROUPS, Case.NONE_FITS}
        chance = max(screens.chance_under_laws(giant, giant.others), giant.chance_under(without.model.fit))
        if chance < screens.RARE or (decides and without.case is not Case.MIXTURE):
            return Finding(Case.SWAYED, found.model, outliers=giant, without=without)
        if decides and found.case is Case.GROUPS:  # With the row or without, it behaves as a mixture.
            return replace(found, case=Case.MIXTURE if found.mixture == YES else Case.TIE, groups=OPEN)
    return found


def decide(evidence: Evidence) -> Finding:
    candidates, alpha, sample = evidence.candidates, evidence.alpha, evidence.premise.sample
    if evidence.diagnosis.plan.saturated:
        return Finding(Case.FEW_CLASSES, candidates.baseline, differs=OPEN)
    trusted = not (evidence.pile or evidence.heaps)  # Either can make the tests reject by itself.
    rejected = trusted and evidence.rejected and not candidates.among
    found = compare(candidates, alpha, rejected, trusted and evidence.diagnosis.verdict == OTHER_DEPARTURE)
    if evidence.pile:
        return Finding(Case.PILE, found.model, differs=OPEN, without=found)
    if changing := screens.changing_model(evidence, found.model, found.case is Case.GROUPS):
        return Finding(Case.ORDER, changing)
    table = candidates.table()
    if not evidence.rejected and stands(candidates.baseline.row, table, MODELS_SHARE * alpha / len(table)):
        return _one_population(evidence)
    if sample.n - sample.censored < FEWEST_UNITS:
        return Finding(Case.FEW_ENDS, candidates.plainest)
    if evidence.heaps and found.model is candidates.baseline:
        return Finding(Case.ONE_FAMILY, found.model, differs=OPEN)
    if evidence.counts_states:
        found = _states(evidence, found)
    return found if evidence.coarse_heaps else _with_outliers(evidence, found)
