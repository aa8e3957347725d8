"""A finding in plain words: what was found, how sure it is, what else could be true, and what to do next."""

from collections.abc import Callable

import numpy as np

from mixtests.conclusion.evidence.adequacy import is_off
from mixtests.conclusion.evidence.candidates import CAUSES, FEW_ENDS, GROUPS, SINGLE, SLIGHT, Candidate
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.rule import Case, Finding
from mixtests.conclusion.table import NO, YES, beats
from mixtests.conclusion.wording import undecided
from mixtests.conclusion.wording.along_the_rows import groups_along_the_rows, order_in_words
from mixtests.conclusion.wording.phrases import (
    Words,
    allowing,
    groups_in_words,
    known_laws,
    law_in_words,
    lifetimes,
    misplaced,
    not_one,
    p_of,
    ratio_in_words,
    rows_in_words,
    same_as_a_mixture,
    sentence,
    share_in_words,
    threshold_of,
    time_in_words,
    what_the_test_found,
)
from mixtests.diagnosis.verdict import NO_EVIDENCE, OTHER_DEPARTURE
from mixtests.fitting.estimate import crossing
from mixtests.models.baselines import EXPONENTIAL
from mixtests.models.combinations import MOST_PARTS
from mixtests.words import capitalised, format_p, in_words, listed


def _homogeneous(evidence: Evidence, finding: Finding) -> Words:
    sample, name, model = evidence.premise.sample, evidence.premise.baseline.name, finding.model
    ends, headline = sample.n - sample.censored, "No sign of hidden groups"
    reach = "even clear groups" if ends < FEW_ENDS else "groups that differ only a little, or a very small group,"
    found = f"the test finds no more spread than one {name} population gives ({p_of(evidence.diagnosis)})."
    next_step = "Use the one-population fit, and"
    if model is not evidence.candidates.baseline:
        found += f" The numbers are those of {law_in_words(model, evidence.unit)}."
        next_step = "Use that law, and"
        if not evidence.among:
            headline += ", but the risk seems to rise with age"
            next_step = "Do not assume a constant risk. Use the Weibull, and"
    elif is_off(model.fit):
        found += " But that fit is clearly not exact."
        next_step = "Look at where the fit leaves the data, and"
    return Words(
        headline,
        sentence(allowing(evidence), found),
        f"That is not proof: with {ends:,} observed end{'s' if ends > 1 else ''}, {reach} could go unseen.",
        f"{next_step} check which mixtures a sample like this could have revealed.",
    )


def _covariates(evidence: Evidence, _: Finding) -> Words:
    name = evidence.premise.baseline.name
    return Words(
        "The recorded columns explain it",
        f"Taken alone, the durations look mixed ({p_of(evidence.unadjusted)}). "
        f"{allowing(evidence)}the test finds no more spread than one {name} population gives "
        f"({p_of(evidence.diagnosis)}).",
        "Mild hidden differences could remain, and the columns need not be the cause of the ones they account for.",
        "Report the regression, with its coefficients.",
    )


def _outlier(evidence: Evidence, finding: Finding) -> Words:
    assert finding.outliers is not None and finding.others is not None
    others, several, name = finding.others, finding.outliers.positions.size > 1, evidence.premise.baseline.name
    rows, them = rows_in_words(evidence, finding.outliers), "them" if several else "it"
    if others.verdict == OTHER_DEPARTURE:
        rest = f"show no sign of a mixture ({p_of(others)}), though they are not one {name} population either"
    elif others.verdict == NO_EVIDENCE:
        rest = f"pass as one {name} population ({p_of(others)})"
    else:
        rest = f"give only weak evidence ({p_of(others)})"
    return Words(
        f"The rejection rests on {f'{finding.outliers.positions.size} rows' if several else 'one row'}",
        f"{rows[0].upper()}{rows[1:]} stand{'s' * (not several)} far from the others, which "
        f"{lifetimes(finding.model.fit, evidence.unit)[0]}. Without {them}, the rest {rest}.",
        f"{'They' if several else 'It'} could be mistyped, or real: a very small group or a long tail looks the same.",
        f"Check {them} against the source. If {'they are' if several else 'it is'} right, report both results.",
    )


def _could_hide_more(evidence: Evidence, groups: Candidate) -> bool:
    more = (each for each in evidence.candidates.sound(GROUPS) if each.count > groups.count)
    return groups.count >= MOST_PARTS or any(each.bic < groups.bic + SLIGHT for each in more)


def _why_groups(evidence: Evidence, groups: Candidate) -> tuple[str, bool]:
    """The reason, and whether it is only just enough."""
    if evidence.counts_states and evidence.states(groups):
        steps = [f"{in_words(k)} (p = {format_p(p)})" for k, p in evidence.sequential.steps["p_value"].items()]
        last = f", but not {steps[-1]}" if len(steps) == groups.count else ""
        return f"Sequential tests reject {listed(steps[: groups.count - 1])}{last}.", False
    laws = [row for row in evidence.candidates.table() if row.components == 1]
    best = max(laws, key=lambda row: row.log_likelihood)
    gain, nearest = groups.row.log_likelihood - best.log_likelihood, evidence.candidates.named(best).called
    reason = f"That is the fit of {groups.called}. Every single law fits worse: the nearest, {nearest}, "
    narrow = not all(beats(groups.row, row, evidence.alpha / 2) for row in laws)
    return f"{reason}by {gain:,.1f} in log-likelihood.", narrow


def _groups(evidence: Evidence, finding: Finding) -> Words:
    groups, unit, count = finding.model, evidence.unit, in_words(finding.model.count)
    fit, (changing, change) = groups.described, groups_along_the_rows(evidence, groups)
    reason, narrow = _why_groups(evidence, groups)
    more = _could_hide_more(evidence, groups) and not evidence.counts_states
    headline = capitalised(f"{'at least ' if more else ''}{count} distinct groups")
    otherwise = "Units that pass through stages, or a smooth law that was not tried, could look the same."
    if evidence.among:
        otherwise = f"The count holds only if every group is {known_laws(evidence)}. A small one could go unseen."
    if narrow:
        headline, otherwise = f"Probably {count} groups", "The margin is narrow. More units would make it sure."
    if "no sign" in lifetimes(fit, unit)[-1]:
        share = "probably, a share" if narrow else "a share"
        alone = capitalised(f"{share} of the units shows no sign of ending")
        headline = alone if groups.count == 2 else f"{headline}, one with no sign of ending"
        otherwise = "They may yet end, long after the follow-up: no sample can show what happens later."
    elif fit.premise.sample.covariates:
        headline += " remain"
    if (threshold := threshold_of(fit)) is not None:
        otherwise = f"Nothing ends before about {time_in_words(threshold, unit)}: a dead time, or a real minimum."
    next_step = "Look at who belongs where, and for a recorded difference that matches."
    if changing and (column := evidence.changes[0].pattern.column):
        next_step = f"Compare the values of {column}."
    found = sentence(allowing(evidence), f"{groups_in_words(groups, unit)}.{change} {reason}")
    return Words(headline + changing, found, otherwise, next_step)


def _takes_over(causes: Candidate) -> float:
    """The time from which the steeper cause is the greater risk."""
    fit = causes.fit
    early, late = sorted(fit.structure.leaves, key=lambda leaf: -fit.point[leaf.own[1]])

    def ratio(x: np.ndarray) -> np.ndarray:
        first, second = (
            (x - fit.point[e.own[0]]) / np.exp(fit.point[e.own[1]]) - fit.point[e.own[1]] for e in (early, late)
        )
        return np.asarray(second - first)

    return float(np.exp(crossing(ratio, *map(np.array, fit.span))))


def _one_family(evidence: Evidence, finding: Finding) -> Words:
    law, unit, name = finding.model, evidence.unit, finding.model.called.removeprefix("one ")
    fits = "fit" if law.fit.model == CAUSES else "fits"
    groups = "distinct groups fit worse, or merge into one" if finding.groups == NO else "no groups are needed"
    found = f"{what_the_test_found(evidence)} {capitalised(law_in_words(law, unit))} {fits}, and {groups}."
    if law.fit.model == CAUSES:
        takes_over = time_in_words(_takes_over(law), unit)
        return Words(
            "One population with two ways to end",
            f"{found} Every unit faces both. The second is the greater risk from about {takes_over} on.",
            "A smooth law whose risk bends in that way would look the same. Only records of the ends name causes.",
            "Look for two kinds of failure, and not for two kinds of unit.",
        )
    headline, otherwise = f"One smooth law, the {name}, fits best", "Groups that overlap closely would look the same."
    if (threshold := threshold_of(law.fit)) is not None:
        headline = f"One population, with a threshold at about {time_in_words(threshold, unit)}"
        otherwise = "That is a real minimum, or a dead time. If nothing shorter was recorded, give it as the entry."
    elif evidence.among:
        headline = f"No sign of more than one {name} group"
    elif finding.mixture == YES and law.mixes:
        headline = f"{not_one(evidence)}: these behave as a smooth mixture, the {name}"
        found, otherwise = f"{found} {ratio_in_words(evidence)}".strip(), same_as_a_mixture(evidence)
    elif law.fit.search.clock == EXPONENTIAL:
        found += f" In this law {law.fit.structure.leaves[0].family.about}."
    near = (e for e in evidence.candidates.sound(SINGLE) if e is not law and abs(e.bic - law.bic) < SLIGHT)
    if alike := [each.called.removeprefix("one ") for each in near][:3]:
        otherwise += f" The {listed(alike)} {'fits' if len(alike) == 1 else 'fit'} about as well."
    return Words(headline, found, otherwise, "Describe the data by this law.")


def _none_fits(evidence: Evidence, finding: Finding) -> Words:
    if evidence.among:
        found = f"Even the best, {finding.model.called}, misplaces about {misplaced(finding.model)} in 100 ends."
        return Words(
            f"No mixture of {known_laws(evidence)} groups fits",
            f"{what_the_test_found(evidence)} {found}",
            "Short durations may have been missed, or the groups may follow another law.",
            "Give any dead time as the entry, or let every law be tried.",
        )
    return Words(
        "None of the models fits",
        f"Even the best, {finding.model.called}, misplaces about {misplaced(finding.model)} in 100 ends, "
        "far more than chance would.",
        "There may be more groups than were tried, or ends that gather at set times.",
        "Look at where the curve leaves the data, and describe the sample by its own survival curve.",
    )


def _outcome(finding: Finding, unit: str) -> str:
    if finding.case is Case.GROUPS:
        return f"there are {in_words(finding.model.count)} groups: {groups_in_words(finding.model, unit)}"
    return "no model fits" if finding.case is Case.NONE_FITS else f"the best fit is {law_in_words(finding.model, unit)}"


def _swayed(evidence: Evidence, finding: Finding) -> Words:
    assert finding.outliers and finding.without
    return Words(
        f"{not_one(evidence)}, but the reason turns on one row",
        f"{what_the_test_found(evidence)} But what explains it depends on {rows_in_words(evidence, finding.outliers)}, "
        f"which dwarfs all the others. Without it, {_outcome(finding.without, evidence.unit)}.",
        "It could be mistyped, or the far end of a long tail.",
        "Check it against the source. If it is wrong, correct it and test again.",
    )


def _pile(evidence: Evidence, finding: Finding) -> Words:
    pile, unit = evidence.pile, evidence.unit
    assert pile is not None and finding.without is not None
    limit = f"{pile.value:,.12g} {unit}".rstrip()
    return Words(
        f"A pile at {limit} looks like a time-out or a limit",
        f"{pile.units:,} durations, or {share_in_words(pile.units / pile.premise.sample.n)}, stop at the largest "
        "value. "
        f"If they were cut off there, {_outcome(finding.without, unit)}. The fits take them so.",
        "They could also be real ends, at a deadline. The tests take them as ends, and so say nothing here.",
        f"If they had not ended, treat them as still running from {limit} (--running-from {pile.value:.12g}).",
    )


def _with_heaps(evidence: Evidence, finding: Finding, words: Words) -> Words:
    explains = finding.model is evidence.candidates.baseline
    heaps, sample = evidence.heaps if explains else evidence.coarse_heaps, evidence.diagnosis.premise.sample
    if heaps is None or finding.case not in (Case.GROUPS, Case.ONE_FAMILY, Case.MIXTURE, Case.TIE, Case.NONE_FITS):
        return words
    step, share = f"{heaps.value:,.12g}", share_in_words(heaps.units / (sample.n - sample.censored))
    found = f"About {share} of the ends were rounded to a multiple of {step}, which by itself can make tests reject."
    if finding.case in (Case.GROUPS, Case.MIXTURE):
        return words._replace(otherwise=f"{words.otherwise} {found} The fits read those as intervals.")
    return Words(
        f"Values are heaped on multiples of {step}",
        f"{found} With those read as intervals, {_outcome(finding, evidence.unit)}.",
        "The heaps could also be real, as when terms run for whole months.",
        f"Get the exact values if you can, or test again with a rounding step of {step}, to the nearest.",
    )


_WORDS: dict[Case, Callable[[Evidence, Finding], tuple[str, str, str, str]]] = {
    Case.HOMOGENEOUS: _homogeneous,
    Case.COVARIATES: _covariates,
    Case.ORDER: lambda evidence, finding: order_in_words(evidence, finding.model),
    Case.OUTLIER: _outlier,
    Case.GROUPS: _groups,
    Case.ONE_FAMILY: _one_family,
    Case.NONE_FITS: _none_fits,
    Case.MIXTURE: undecided.mixture,
    Case.TIE: undecided.tie,
    Case.SWAYED: _swayed,
    Case.PILE: _pile,
    Case.FEW_CLASSES: undecided.few_classes,
    Case.FEW_ENDS: undecided.few_ends,
}


def words_for(evidence: Evidence, finding: Finding) -> Words:
    return _with_heaps(evidence, finding, Words(*_WORDS[finding.case](evidence, finding)))
