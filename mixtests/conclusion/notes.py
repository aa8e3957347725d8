"""What was weighed besides the conclusion, and did not decide."""

from mixtests.conclusion.adequacy import misfit_of
from mixtests.conclusion.evidence import Evidence
from mixtests.conclusion.order import why_no_order
from mixtests.conclusion.phrases import break_in_words, misplaced, named, p_of
from mixtests.conclusion.rivals import GROUPS
from mixtests.conclusion.rule import CLEARLY_OFF, DECISIVE, Case, Finding
from mixtests.fitting.mixture_fit import MixtureFit
from mixtests.words import format_p, format_share, listed


def notes(evidence: Evidence, finding: Finding) -> list[str]:
    found, order, model = [], evidence.order, finding.model
    if order is None:
        found.append(
            f"The order was not tested, as {why_no_order(evidence.premise.sample, evidence.dates is not None)}."
        )
    elif not evidence.order_shows:
        found.append(f"The order of the {'rows' if order.dates is None else 'dates'} shows no change of rate.")
    elif finding.case is not Case.ORDER:
        found.append(
            f"The rate also changes {break_in_words(evidence, order)}, by a factor of only "
            f"{max(order.ratio, 1 / order.ratio):.2g} (p = {format_p(order.p_value)}): too little to explain this."
        )
    described = finding.case in (Case.GROUPS, Case.ONE_FAMILY, Case.TIE, Case.HOMOGENEOUS, Case.COVARIATES)
    if described and model is not None and misfit_of(model.fit).p_value < CLEARLY_OFF:
        found.append(f"The fit is not exact: it misplaces about {misplaced(model)} in 100 ends.")
    best = evidence.rivals.groups
    if finding.case is Case.GROUPS and model and best and model.bic - best.bic > DECISIVE:
        found.append(f"{named(best)} fit better still, but add little to what the simpler groups describe.")
    if not evidence.rejected and finding.case in (Case.GROUPS, Case.ONE_FAMILY, Case.TIE, Case.NONE_FITS):
        found.append(
            f"The test for a mixture did not reject ({p_of(evidence.diagnosis)}), but another model fits far better."
        )
    if (
        model is not None
        and model.kind == GROUPS
        and isinstance(model.fit, MixtureFit)
        and model.fit.premise.sample.late
    ):
        weights = listed([format_share(weight) for weight in model.fit.weights])
        doubt = " The fastest group mostly ends unseen, so these are rough." * any(
            "entry" in f for f in model.fit.flags
        )
        found.append(f"Counting those that ended before their entry, the shares are {weights}.{doubt}")
    if left_out := len(evidence.rivals.not_fitted):
        found.append(f"Left out, with more parameters than the classes can determine: {left_out} of the models.")
    return found
