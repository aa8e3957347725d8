"""What was weighed besides the conclusion, and did not decide."""

import math

from mixtests.conclusion.evidence.adequacy import CLEARLY_OFF, misfit_of
from mixtests.conclusion.evidence.candidates import DECISIVE
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.evidence.order import RUNS, why_no_order
from mixtests.conclusion.rule import Case, Finding
from mixtests.conclusion.wording.phrases import misplaced, p_of, share_in_words
from mixtests.fitting import cautions
from mixtests.words import capitalised, listed


def _on_order(evidence: Evidence, finding: Finding) -> list[str]:
    order, sample = evidence.order, evidence.premise.sample
    if order is None:
        return [f"The order was not tested, as {why_no_order(sample, evidence.dates is not None)}."]
    if order.neighbours < -math.sqrt(2 * DECISIVE / sample.low.size):
        return [f"Long and short durations tend to alternate: neighbours correlate at {order.neighbours:.2f}."]
    if not evidence.changes:
        return [f"The order of the {'rows' if order.dates is None else 'dates'} shows no change of rate."]
    pattern = evidence.changes[0].pattern
    kind = "in runs" if pattern.name == RUNS else "along the rows"
    slight = f"The rate also changes {kind}, by a factor of about {pattern.ratio:.2g}: too little to explain this."
    return [slight] * (finding.case not in (Case.ORDER, Case.GROUPS, Case.PILE))


def notes(evidence: Evidence, finding: Finding) -> list[str]:
    found, model, fit = _on_order(evidence, finding), finding.model, finding.model.described
    if finding.case is not Case.NONE_FITS and misfit_of(model.fit).p_value < CLEARLY_OFF:
        found.append(f"The fit is not exact: it misplaces about {misplaced(model)} in 100 ends.")
    if fit.joined and finding.case is Case.GROUPS:
        found.append(f"{capitalised(model.called)} make {fit.components} modes, and each mode counts as one group.")
    if not evidence.rejected and finding.case in (Case.GROUPS, Case.NONE_FITS):
        found.append(
            f"The test for a mixture did not reject ({p_of(evidence.diagnosis)}), but another model fits far better."
        )
    if fit.components > 1 and fit.selected:
        doubt = " A group that is seldom seen makes these rough." * any("poorly" in each for each in fit.flags)
        unseen = "ended before their entry" if fit.premise.sample.late else "ended after their limit"
        found.append(
            f"Counting those that {unseen}, the shares are {listed(list(map(share_in_words, fit.weights)))}.{doubt}"
        )
    aside = finding.case in (Case.HOMOGENEOUS, Case.COVARIATES, Case.ORDER, Case.PILE)
    if evidence.heaps and (aside or not evidence.coarse_heaps):
        found.append(
            f"Values are heaped on multiples of {evidence.heaps.value:,.12g}. The fits read those as intervals."
        )
    weibull = next((each.fit for each in evidence.candidates.models if each.fit.model == "weibull"), None)
    if weibull and cautions.is_spike(weibull):
        found += cautions.of_maximum(weibull)
    if left_out := evidence.candidates.not_fitted:
        found.append(f"Left out, with more parameters than the classes can determine: {left_out} of the models.")
    return found
