"""Models, rows and amounts of evidence, as parts of a sentence."""

import math

import numpy as np

from mixtests.conclusion.evidence.adequacy import misfit_of
from mixtests.conclusion.evidence.candidates import CAUSES, DECISIVE, GROUPS, SLIGHT, STRONG, Candidate
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.evidence.order import Order, Pattern
from mixtests.conclusion.evidence.outliers import Outliers
from mixtests.diagnosis.result import Diagnosis
from mixtests.fitting.fit import Fit
from mixtests.words import capitalised, format_number, format_p, listed

_HARDLY_ANY = 0.1  # Of a group, that have ended when the follow-up does.
_MANY = 0.3  # From this share ended on, a group's median is little extrapolation.
_READABLE = 1e3  # A parameter this many times any duration, or a shape this large, describes nothing.


def p_of(diagnosis: Diagnosis) -> str:
    return f"p = {format_p(diagnosis.verdict_outcome.p_value)}"


def lead_in_words(amount: float) -> str:
    grade = "very strong" if amount >= DECISIVE else "strong" if amount >= STRONG else "moderate"
    grade = "only slight" if amount < SLIGHT else grade
    return f"{grade} evidence, by {amount:,.{int(amount < 100)}f} in BIC"


def allowing(evidence: Evidence) -> str:
    covariates = evidence.premise.sample.covariates
    names = list(covariates.frame) if covariates else []
    return "" if not names else f"Allowing for {listed(names) if len(names) < 4 else f'the {len(names)} covariates'}, "


def sentence(opening: str, text: str) -> str:
    return opening + text if opening else capitalised(text)


def time_in_words(time: float, unit: str) -> str:
    return f"{format_number(time)} {unit}".rstrip()


def share_in_words(share: float) -> str:
    return f"{share:.0%}" if 0.01 < share < 0.99 else f"{100 * round(share, 4):.4g}%"


def follow_up(fit: Fit) -> float:
    sample = fit.premise.sample
    return float(np.where(sample.events, sample.high, sample.low).max())


def by_means(fit: Fit) -> bool:
    """Exponentials are known by their means, and other groups by their medians."""
    return all(leaf.family.parameters == 1 for leaf in fit.structure.leaves)


def lifetimes(fit: Fit, unit: str) -> list[str]:
    """For each group, what completes "they …". No time is given that lies far beyond the follow-up."""
    last, found = follow_up(fit), []
    lasting = np.exp(
        fit.group_curves(np.array(last), fit.point, np.zeros((1, fit.time_effects.size)), False)
        - fit.log_shares(fit.point)
    )
    for left, median, mean in zip(lasting, fit.medians, fit.typical_means, strict=True):
        if left > 1 - _HARDLY_ANY:
            found.append("show no sign of ending")
        elif left > 1 - _MANY or median > 1.5 * last:
            found.append(f"mostly outlast the follow-up of {time_in_words(last, unit)}")
        elif median > last:
            found.append(f"last a median of about {time_in_words(median, unit)}, just past the follow-up")
        elif by_means(fit) and math.isfinite(mean):
            found.append(f"last {time_in_words(mean, unit)} on average")
        else:
            found.append(f"last a median of {time_in_words(median, unit)}")
    return found


def groups_in_words(candidate: Candidate, unit: str) -> str:
    fit = candidate.described if candidate.count > 1 else candidate.fit
    parts = [f"{share_in_words(e)} {life}" for e, life in zip(fit.seen_weights, lifetimes(fit, unit), strict=True)]
    return "of the units seen, " * fit.selected + "about " + listed(parts)


def threshold_of(fit: Fit) -> float | None:
    place = fit.structure.leaves[0].delay
    return None if place is None else math.exp(fit.point[place])


def law_in_words(candidate: Candidate, unit: str) -> str:
    """With its own parameters where they say something, and otherwise with what it says of the sample."""
    fit, last = candidate.described, follow_up(candidate.fit)
    if candidate.kind == GROUPS:
        return candidate.called
    name = candidate.called + " law" * (fit.model != CAUSES)
    estimates = {key: value for key, value in fit.estimates.items() if key != "rate"}
    times = [key for key in estimates if key in ("scale", "median", "mean", "centre", "width", "characteristic life")]
    plain = len(estimates) <= 2 and fit.converged and fit.search.clock.name == "exponential"
    if (
        plain
        and max(estimates.get(key, 0) for key in ("shape", "σ")) < _READABLE
        and all(estimates[key] < 3 * last for key in times)
    ):
        return f"{name} ({', '.join(f'{key} {format_number(value)}' for key, value in estimates.items())})"
    if fit.medians[0] <= last:
        return f"{name} (median {time_in_words(fit.medians[0], unit)})"
    return f"{name} ({share_in_words(1 - float(fit.sf(last)))} end by {time_in_words(last, unit)})"


def rows_at(evidence: Evidence, order: Order, cuts: tuple[int, ...]) -> str:
    rows = [f"{evidence.premise.sample.rows[order.sequence[cut - 1]]:,}" for cut in cuts]
    return f"after row{'s' * (len(rows) > 1)} {listed(rows)}"


def when(evidence: Evidence, order: Order, pattern: Pattern) -> str:
    if pattern.column:
        return f"just where {pattern.column} changes"
    if order.dates is None:
        return rows_at(evidence, order, pattern.cuts)
    dates, years = order.dates.iloc[list(pattern.cuts)], (order.dates.iloc[-1] - order.dates.iloc[0]).days / 365
    if years > 20:
        return f"in {listed([str(date.year) for date in dates])}"
    return f"around {listed([f'{date.day} {date:%B} {date.year}' for date in dates])}"


def rows_in_words(evidence: Evidence, outliers: Outliers) -> str:
    sample = evidence.premise.sample
    named = [f"{sample.rows[at]:,} ({format_number(sample.middles[at])})" for at in outliers.positions]
    return f"row{'s' * (len(named) > 1)} {listed(named)}"


def misplaced(candidate: Candidate) -> str:
    points = 100 * misfit_of(candidate.fit).gap
    return f"{points:.0f}" if points >= 10 else f"{points:.2g}"


def what_the_test_found(evidence: Evidence) -> str:
    name, diagnosis = evidence.premise.baseline.name, evidence.diagnosis
    if diagnosis.verdict_outcome.reject:
        found = f"the test rejects one {name} population ({p_of(diagnosis)})."
    elif evidence.rejected:
        found = f"the risk seems to rise with age, more than it can in one {name} population."
    else:
        found = f"the test for a mixture finds nothing ({p_of(diagnosis)}), "
        found += f"but other models fit far better than one {name}."
    return sentence(allowing(evidence), found)


def about(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"
