"""Models, rows and amounts of evidence, as parts of a sentence."""

import math

import numpy as np

from mixtests.conclusion.adequacy import misfit_of
from mixtests.conclusion.evidence import Evidence
from mixtests.conclusion.influence import Strays
from mixtests.conclusion.order import Order
from mixtests.conclusion.rivals import Rival
from mixtests.diagnosis.result import Diagnosis
from mixtests.fitting.family_fit import FamilyFit
from mixtests.fitting.mixture_fit import MixtureFit
from mixtests.fitting.two_shapes import TwoShapeFit
from mixtests.words import format_number, format_p, format_share, listed


def p_of(diagnosis: Diagnosis) -> str:
    return f"p = {format_p(diagnosis.verdict_outcome.p_value)}"


def lead_in_words(amount: float) -> str:
    """The grades are those of Kass & Raftery (1995)."""
    grade = "very strong" if amount > 10 else "strong" if amount > 6 else "moderate" if amount > 2 else "slight"
    return f"{grade} evidence, by {amount:,.{int(amount < 100)}f} in BIC"


def called(rival: Rival) -> str:
    return rival.name[0].lower() + rival.name[1:].replace(", one shape", " of one shape").replace(", two", " of two")


def allowing(evidence: Evidence) -> str:
    covariates = evidence.premise.sample.covariates
    names = list(covariates.frame) if covariates else []
    return "" if not names else f"Allowing for {listed(names) if len(names) < 4 else f'the {len(names)} covariates'}, "


def sentence(opening: str, text: str) -> str:
    return opening + text if opening else text[0].upper() + text[1:]


def named(rival: Rival) -> str:
    return sentence("", called(rival))


def groups_in_words(rival: Rival, unit: str) -> str:
    fit = rival.mixture
    shares = fit.members[0] / fit.members[0].sum()
    parts = [
        f"{format_share(share) if 0.01 < share < 0.99 else f'{100 * share:.4g}%'} "
        + (
            f"last {format_number(mean)}{unit and ' ' + unit} on average"
            if math.isfinite(mean)
            else "show no sign of ever ending"
        )
        for share, mean in zip(np.round(shares, 4), fit.typical_means, strict=True)
    ]
    text = "about " + listed(parts)
    if isinstance(fit, TwoShapeFit):
        text += f" (Weibull shapes {fit.shapes[0]:.2g} and {fit.shapes[1]:.2g})"
    elif rival.bends:
        text += f" (Weibull shape {fit.shape:.2g})"
    return "of the units seen, " * bool(fit.premise.sample.late) + text


def law_in_words(rival: Rival) -> str:
    fit, estimates = rival.fit, dict[str, float]()
    if isinstance(fit, FamilyFit):
        estimates = fit.estimates
    elif isinstance(fit, MixtureFit):
        shape = {"shape": fit.shape} if fit.premise.baseline.estimates_shape else {}
        estimates = shape | {"mean": float(fit.typical_means[0])}
    return f"{called(rival)} law ({', '.join(f'{name} {format_number(value)}' for name, value in estimates.items())})"


def break_in_words(evidence: Evidence, order: Order) -> str:
    row = f"row {evidence.premise.sample.rows[order.sequence[order.cut - 1]]:,}"
    if order.dates is None:
        return f"after {row}"
    date, years = order.dates.iloc[order.cut], (order.dates.iloc[-1] - order.dates.iloc[0]).days / 365
    return f"{f'in {date.year}' if years > 20 else f'around {date.day} {date:%B} {date.year}'}, after {row}"


def rows_in_words(evidence: Evidence, strays: Strays) -> str:
    sample = evidence.premise.sample
    named = [f"{sample.rows[at]:,} ({format_number(sample.middles[at])})" for at in strays.positions]
    return f"row{'s' * (len(named) > 1)} {listed(named)}"


def misplaced(rival: Rival) -> str:
    points = 100 * misfit_of(rival.fit).gap
    return f"{points:.0f}" if points >= 10 else f"{points:.2g}"


def rejection(evidence: Evidence) -> str:
    name, diagnosis = evidence.premise.baseline.name, evidence.diagnosis
    how = f" ({p_of(diagnosis)})" if diagnosis.verdict_outcome.reject else ""
    return sentence(allowing(evidence), f"this is not one {name} population{how}.")
