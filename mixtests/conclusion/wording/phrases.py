"""Models, rows and amounts of evidence, as parts of a sentence."""

import math
from typing import NamedTuple

import numpy as np

from mixtests.arrays import Floats
from mixtests.conclusion.evidence.adequacy import misfit_of
from mixtests.conclusion.evidence.candidates import CAUSES, GROUPS, Candidate
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.evidence.order import Order, Pattern
from mixtests.conclusion.evidence.outliers import Outliers
from mixtests.diagnosis.dead_time import dead_time
from mixtests.diagnosis.result import Diagnosis
from mixtests.fitting.estimate import crossing
from mixtests.fitting.fit import Fit
from mixtests.models.baselines import EXPONENTIAL
from mixtests.models.families import LAWS
from mixtests.words import capitalised, format_number, format_p, listed

_HARDLY_ANY = 0.1  # Of a group, that have ended when the follow-up does.
_WINDOWS = 50  # Of entries and limits, that stand for all.
_MANY = 0.3  # From this share ended on, a group's median is little extrapolation.
_READABLE = 1e3  # A parameter this many times any duration, or a shape this large, describes nothing.


class Words(NamedTuple):
    headline: str
    found: str  # With how sure it is.
    otherwise: str
    next_step: str


def p_of(diagnosis: Diagnosis) -> str:
    return f"p = {format_p(diagnosis.verdict_outcome.p_value)}"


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


def seen_medians(fit: Fit) -> Floats:
    """Of each group's units that could be seen: those that pass their entry, and end by their limit."""
    rows, average = fit.search.rows, np.zeros((1, fit.time_effects.size))
    some = np.searchsorted(rows.counts.cumsum(), (np.arange(_WINDOWS) + 0.5) / _WINDOWS * rows.units)
    entry, limit = rows.entry[some], np.minimum(rows.seen_by[some], math.exp(fit.span[1]))

    def lasting(times: Floats) -> Floats:
        at_entry = np.logaddexp.reduce(fit.group_curves(entry, fit.point, average, False), axis=-1)
        return np.exp(fit.group_curves(times, fit.point, average, False) - at_entry[:, None])

    entered, unseen = lasting(entry), lasting(limit) * np.isfinite(rows.seen_by[some])[:, None]
    weights = 1 / np.maximum((entered - unseen).sum(axis=-1), 1e-300)

    def past_half(log_times: Floats) -> Floats:
        ended = weights @ (entered - lasting(np.clip(np.exp(log_times)[..., None], entry, limit)))
        return np.diagonal(ended, axis1=-2, axis2=-1) - weights @ (entered - unseen) / 2

    return fit.in_time(crossing(past_half, *(np.full(fit.components, end) for end in fit.span)))


def lifetimes(fit: Fit, unit: str) -> list[str]:
    """For each group's units that were seen, what completes "they …". No time lies far beyond the follow-up."""
    last, found, sample = follow_up(fit), [], fit.premise.sample
    forgetful = fit.search.clock == EXPONENTIAL and threshold_of(fit) is None and not sample.truncated
    means = by_means(fit) and (forgetful or not fit.selected)
    medians = seen_medians(fit) if fit.selected else fit.medians
    lasting = np.exp(
        fit.group_curves(np.array(last), fit.point, np.zeros((1, fit.time_effects.size)), False)
        - fit.log_shares(fit.point)
    )
    for left, median, mean in zip(lasting, medians, fit.typical_means, strict=True):
        if left > 1 - _HARDLY_ANY:
            found.append("show no sign of ending")
        elif left > 1 - _MANY or median > 1.5 * last:
            found.append(f"mostly outlast the follow-up of {time_in_words(last, unit)}")
        elif median > last:
            found.append(f"last a median of about {time_in_words(median, unit)}, just past the follow-up")
        elif means and math.isfinite(mean):
            found.append(f"last {time_in_words(mean, unit)} {'beyond their entry ' if sample.late else ''}on average")
        else:
            found.append(f"last a median of {time_in_words(median, unit)}")
    return found


def groups_in_words(candidate: Candidate, unit: str) -> str:
    fit = candidate.described if candidate.count > 1 else candidate.fit
    parts = [f"{share_in_words(e)} {life}" for e, life in zip(fit.seen_weights, lifetimes(fit, unit), strict=True)]
    return f"{'of the units seen, ' if fit.selected else ''}about {listed(parts)}"


def threshold_of(fit: Fit) -> float | None:
    """Where a warning advises a dead time, that one value stands for the fitted threshold."""
    if (place := fit.structure.leaves[0].delay) is None:
        return None
    advised = dead_time(fit.premise)
    return advised.value if advised else math.exp(fit.point[place])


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


def not_one(evidence: Evidence) -> str:
    """All that a rejection shows by itself."""
    given = ", given the covariates" if evidence.premise.sample.covariates else ""
    return f"Not one {evidence.premise.baseline.name} population{given}"


def known_laws(evidence: Evidence) -> str:
    return " or ".join(LAWS[key].name for key in evidence.among)


def ratio_in_words(evidence: Evidence) -> str:
    """Rounded down, as it is a lower bound. Empty where it says next to nothing."""
    ratio = evidence.candidates.mixing.ratio_at_least if evidence.candidates.mixing else 1.0
    ratio = min(ratio, _READABLE)  # Beyond that it rests on the law's shape far past the follow-up.
    digit = 10.0 ** (math.floor(math.log10(ratio)) - 1)
    shown = f"{math.floor(ratio / digit + 1e-9) * digit:,.10g}"
    return f"The slowest units last at least {shown} times as long as the fastest." if ratio >= 1.2 else ""


def same_as_a_mixture(evidence: Evidence) -> str:
    other = "whose risk falls with age" if evidence.premise.baseline == EXPONENTIAL else "of another shape"
    return f"One population {other} would look the same."


def what_the_test_found(evidence: Evidence) -> str:
    name, diagnosis = evidence.premise.baseline.name, evidence.diagnosis
    if diagnosis.verdict_outcome.reject:
        found = f"the test rejects one {name} population ({p_of(diagnosis)})."
    elif evidence.rejected:
        found = f"the risk rises with age, more than it can in one {name} population or any mixture of them."
    else:
        found = f"the test for a mixture finds nothing ({p_of(diagnosis)}), but one {name} fits far worse than others."
    return sentence(allowing(evidence), found)


def about(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"
