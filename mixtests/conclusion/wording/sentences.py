"""A finding in plain words: what was found, how sure it is, what else could be true, and what to do next."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mixtests.conclusion.evidence.adequacy import is_off
from mixtests.conclusion.evidence.candidates import CAUSES, GROUPS, SINGLE, SLIGHT, Candidate
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.rule import Case, Finding
from mixtests.conclusion.wording.along_the_rows import groups_along_the_rows, order_in_words
from mixtests.conclusion.wording.phrases import (
    allowing,
    groups_in_words,
    law_in_words,
    lead_in_words,
    lifetimes,
    misplaced,
    p_of,
    rows_in_words,
    sentence,
    share_in_words,
    threshold_of,
    time_in_words,
    what_the_test_found,
)
from mixtests.conclusion.wording.undecided import tie_in_words
from mixtests.diagnosis.verdict import NO_EVIDENCE, OTHER_DEPARTURE
from mixtests.fitting.estimate import crossing
from mixtests.models.combinations import MOST_PARTS
from mixtests.words import capitalised, in_words, listed

_FEW_ENDS = 50


class Words(NamedTuple):
    headline: str
    found: str  # With how sure it is.
    otherwise: str
    next_step: str


def _risk_falls(candidate: Candidate) -> bool:
    """For a unit with average covariates, from the very start."""
    times = candidate.fit.premise.sample.middles
    at = np.geomspace(times[times > 0].min() / 100, times.max(), 20)
    hazards = candidate.fit.cumulative_hazard(at, np.zeros((at.size, candidate.fit.time_effects.size)))
    return bool((np.diff(np.diff(hazards) / np.diff(at)) < 0).all())


def _homogeneous(evidence: Evidence, _: Finding) -> Words:
    sample, name, own = evidence.premise.sample, evidence.premise.baseline.name, evidence.candidates.baseline
    ends, p_value = sample.n - sample.censored, p_of(evidence.diagnosis)
    reach = "even clear groups" if ends < _FEW_ENDS else "groups that differ only a little, or a very small group,"
    found, next_step = f"one {name} population fits these durations ({p_value}).", "Use the one-population fit, and"
    if is_off(own.fit):
        found = f"the test does not reject one {name} population ({p_value}), though that fit is clearly not exact."
        next_step = "Look at where the fit leaves the data, and"
    return Words(
        "No sign of hidden groups",
        sentence(allowing(evidence), found),
        f"That is not proof: with {ends:,} observed end{'s' * (ends > 1)}, {reach} could go unseen.",
        f"{next_step} check which mixtures a sample like this could have revealed.",
    )


def _covariates(evidence: Evidence, _: Finding) -> Words:
    name = evidence.premise.baseline.name
    return Words(
        "The recorded columns explain it",
        f"Taken alone, the durations look mixed ({p_of(evidence.unadjusted)}). "
        f"{allowing(evidence)}one {name} population fits ({p_of(evidence.diagnosis)}).",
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


def _groups(evidence: Evidence, finding: Finding) -> Words:
    groups, single, unit = finding.model, evidence.candidates.single, evidence.unit
    fit, (changing, change) = groups.described, groups_along_the_rows(evidence, groups)
    headline = capitalised(
        f"{'at least ' * _could_hide_more(evidence, groups)}{in_words(groups.count)} distinct groups"
    )
    otherwise = "Units that pass through stages, or a smooth law that was not tried, could look the same."
    if single.bic - groups.bic < SLIGHT:
        headline = f"Probably {in_words(groups.count)} groups"
        otherwise = f"The lead is too small to rule out {single.called}. More units would tell."
    if "no sign" in lifetimes(fit, unit)[-1]:
        headline = (
            "A share of the units shows no sign of ending"
            if groups.count == 2
            else f"{headline}, one with no sign of ending"
        )
        otherwise = "They may yet end, long after the follow-up: no sample can show what happens later."
    elif fit.premise.sample.covariates:
        headline += " remain"
    column = changing and evidence.changes[0].pattern.column
    if (threshold := threshold_of(fit)) is not None:
        otherwise = f"Nothing ends before about {time_in_words(threshold, unit)}: a dead time, or a real minimum."
    return Words(
        headline + changing,
        sentence(allowing(evidence), f"{groups_in_words(groups, unit)}.{change} ")
        + f"That is the fit of {groups.called}, which beats any one population (at best {single.called}): "
        + f"{lead_in_words(single.bic - groups.bic)}.",
        otherwise,
        f"Compare the values of {column}."
        if column
        else "Look at who belongs where, and for a recorded difference that matches.",
    )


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
    law, groups, unit = finding.model, finding.other, evidence.unit
    alike = [
        e.called.removeprefix("one ")
        for e in evidence.candidates.sound(SINGLE)
        if abs(e.bic - law.bic) < SLIGHT and e is not law and not e.caution
    ][:3]
    also = f" The {listed(alike)} fit{'s' * (len(alike) == 1)} about as well." if alike else ""
    found = sentence(allowing(evidence), f"{law_in_words(law, unit)} fit{'s' * (law.fit.model != CAUSES)} ")
    found += (
        f"better than any distinct groups: {lead_in_words(groups.bic - law.bic)}."
        if groups and groups.bic - law.bic >= SLIGHT
        else "well, and no mixture shows distinct groups."
    )
    next_step = "Describe the data by this law, and do not report groups."
    if law.fit.model == CAUSES:
        takes_over = time_in_words(_takes_over(law), unit)
        found += f" Every unit faces both. The second is the greater risk from about {takes_over} on."
        otherwise = (
            "A smooth law whose risk bends in that way would look the same. Only the failures' own records name causes."
        )
        return Words(
            "One population with two ways to end",
            found,
            otherwise,
            "Look for two kinds of failure, and not for two kinds of unit.",
        )
    if (threshold := threshold_of(law.fit)) is not None:
        otherwise = "That is a real minimum, or a dead time. If nothing shorter was recorded, give it as the entry."
        return Words(
            f"One population, with a threshold at about {time_in_words(threshold, unit)}",
            found,
            otherwise + also,
            next_step,
        )
    otherwise = "Groups that overlap closely would look the same."
    if _risk_falls(law):
        otherwise = "No sample can tell “everyone's risk falls” from “risks are constant, but spread smoothly”."
    about = f" In this law {law.fit.structure.leaves[0].family.about}." * (law.fit.search.clock.name == "exponential")
    return Words(
        f"One smooth law, the {law.called.removeprefix('one ')}, fits best", found + about, otherwise + also, next_step
    )


def _none_fits(evidence: Evidence, finding: Finding) -> Words:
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
        "Undecided: the answer turns on one row",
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
    if heaps is None or finding.case not in (Case.GROUPS, Case.ONE_FAMILY, Case.TIE, Case.NONE_FITS):
        return words
    step, share = f"{heaps.value:,.12g}", share_in_words(heaps.units / (sample.n - sample.censored))
    found = f"About {share} of the ends were rounded to a multiple of {step}, which by itself can make tests reject."
    if finding.case is Case.GROUPS:
        return words._replace(otherwise=f"{found} The fits read those as intervals.")
    return Words(
        f"Values are heaped on multiples of {step}",
        f"{found} With those read as intervals, {_outcome(finding, evidence.unit)}.",
        "The heaps could also be real, as when terms run for whole months.",
        f"Get the exact values if you can, or test again with a rounding step of {step}, to the nearest.",
    )


def _few_classes(evidence: Evidence, _: Finding) -> Words:
    found = "One population can match any table with so few classes, so nothing can be tested."
    if not evidence.diagnosis.plan.saturated:
        found = f"{what_the_test_found(evidence)} But the classes are too few to fit any groups."
    return Words(
        "Undecided: too few classes to tell",
        found,
        "Groups and smooth laws can give the very same counts.",
        "Record the durations more finely.",
    )


_WORDS: dict[Case, Callable[[Evidence, Finding], tuple[str, str, str, str]]] = {
    Case.HOMOGENEOUS: _homogeneous,
    Case.COVARIATES: _covariates,
    Case.ORDER: lambda evidence, finding: order_in_words(evidence, finding.model),
    Case.OUTLIER: _outlier,
    Case.GROUPS: _groups,
    Case.ONE_FAMILY: _one_family,
    Case.NONE_FITS: _none_fits,
    Case.TIE: tie_in_words,
    Case.SWAYED: _swayed,
    Case.PILE: _pile,
    Case.FEW_CLASSES: _few_classes,
}


def words_for(evidence: Evidence, finding: Finding) -> Words:
    return _with_heaps(evidence, finding, Words(*_WORDS[finding.case](evidence, finding)))
