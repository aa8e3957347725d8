"""A finding in plain words: what was found, how sure it is, what else could be true, and what to do next."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mixtests.conclusion.evidence import Evidence
from mixtests.conclusion.phrases import (
    allowing,
    break_in_words,
    called,
    groups_in_words,
    law_in_words,
    lead_in_words,
    misplaced,
    named,
    p_of,
    rejection,
    rows_in_words,
    sentence,
)
from mixtests.conclusion.rivals import Rival
from mixtests.conclusion.rule import GAP_THAT_MATTERS, Case, Finding, is_off
from mixtests.diagnosis.dead_time import dead_time
from mixtests.diagnosis.verdict import NO_EVIDENCE, OTHER_DEPARTURE
from mixtests.fitting.family_fit import FamilyFit
from mixtests.fitting.mixture_fit import fit_mixture
from mixtests.fitting.two_shapes import TwoShapeFit
from mixtests.models.families import WEIBULL
from mixtests.words import format_number, format_p, listed

_COUNTS = {2: "Two", 3: "Three"}
_FEW_ENDS = 50


class Words(NamedTuple):
    headline: str
    found: str  # With how sure it is.
    otherwise: str
    next_step: str


def _risk_falls(rival: Rival) -> bool:
    """For a unit with average covariates, from the very start."""
    times = rival.fit.premise.sample.middles
    at = np.geomspace(times[times > 0].min() / 100, times.max(), 20)
    hazards = rival.fit.cumulative_hazard(at, np.zeros((at.size, rival.fit.time_effects.size)))
    return bool((np.diff(np.diff(hazards) / np.diff(at)) < 0).all())


def _homogeneous(evidence: Evidence, _: Finding) -> Words:
    sample, name, own = evidence.premise.sample, evidence.premise.baseline.name, evidence.rivals.baseline
    ends, p_value = sample.n - sample.censored, p_of(evidence.diagnosis)
    reach = "even clear groups" if ends < _FEW_ENDS else "groups that differ only a little, or a very small group,"
    found, next_step = f"one {name} population fits these durations ({p_value}).", "Use the one-population fit, and"
    if is_off(own, GAP_THAT_MATTERS):
        found = f"the test does not reject one {name} population ({p_value}), though that fit is clearly not exact."
        next_step = "Look at where the fit leaves the data, and"
    return Words(
        "No sign of hidden groups",
        sentence(allowing(evidence), found),
        f"That is not proof: with {ends:,} observed ends, {reach} could go unseen.",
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


def _sides_in_words(evidence: Evidence, sides: tuple[str, str]) -> str:
    verdicts = [(name, each) for name, each in zip(sides, evidence.sides, strict=True) if each]
    if not verdicts:
        return "The parts are too short to test by themselves."
    failing = [name for name, each in verdicts if each.verdict != NO_EVIDENCE]
    values = listed([format_p(each.verdict_outcome.p_value) for _, each in verdicts])
    if not failing:
        subject = "Each part" if len(verdicts) == 2 else f"The part {verdicts[0][0]}"
        return f"{subject} by itself passes as one population (p = {values})."
    subject = "Neither part is" if len(failing) == 2 else f"The part {failing[0]} is not"
    return f"{subject} one {evidence.premise.baseline.name} population by itself, so more is going on."


def _order(evidence: Evidence, finding: Finding) -> Words:
    order, model = evidence.order, finding.model
    assert order is not None
    along = "over time" if order.dates is not None else "along the rows"
    chance = f"Shuffled rows seldom show so strong a pattern (p = {format_p(order.p_value)})."
    unless = "" if order.dates is not None else " If the rows are not in time order, look at what they are sorted by."
    if model is not None and not model.searched:
        factor = math.exp(model.fit.coefficients.iloc[-1])
        found = f"Durations grow steadily {'longer' if factor > 1 else 'shorter'}, by a factor of "
        found += f"{max(factor, 1 / factor):.2g} from first to last. {chance}"
        otherwise = f"A step {break_in_words(evidence, order)} fits less well."
        otherwise += " " + _sides_in_words(evidence, ("before it", "after it"))
        return Words(f"The rate drifts {along}", found, otherwise + unless, "Add time as a covariate, and test again.")
    if all(evidence.sides):
        before, after = (
            format_number(fit_mixture(each.premise, 1).typical_means[0]) for each in evidence.sides if each
        )
        change = f"The mean duration moves from {before} to {after} {evidence.unit}".rstrip()
    else:
        change = f"The rate is {order.ratio:.2g} times as high before as"
    rival = [each for each in evidence.changes if model and each is not model and each.bic - model.bic < 6]
    otherwise = _sides_in_words(evidence, ("before", "after")) + " A steady drift fits nearly as well." * bool(rival)
    return Words(
        f"The rate changed {break_in_words(evidence, order).split(', ')[0]}",
        f"{change} {break_in_words(evidence, order).split(', ')[-1]}. {chance}",
        otherwise + unless,
        "Find out what changed there, and analyse the two parts separately.",
    )


def _outlier(evidence: Evidence, finding: Finding) -> Words:
    assert finding.strays is not None and finding.others is not None
    others, several, name = finding.others, finding.strays.positions.size > 1, evidence.premise.baseline.name
    rows, them = rows_in_words(evidence, finding.strays), "them" if several else "it"
    if others.verdict == OTHER_DEPARTURE:
        rest = f"show no sign of a mixture ({p_of(others)}), though they are not one {name} population either"
    elif others.verdict == NO_EVIDENCE:
        rest = f"pass as one {name} population ({p_of(others)})"
    else:
        rest = f"give only weak evidence ({p_of(others)})"
    mean = format_number(fit_mixture(others.premise, 1).typical_means[0])
    return Words(
        f"The rejection rests on {f'{finding.strays.positions.size} rows' if several else 'one row'}",
        f"{rows[0].upper()}{rows[1:]} stand{'s' * (not several)} far from the others, whose mean is {mean}. "
        f"Without {them}, the rest {rest}.",
        f"{'They' if several else 'It'} could be mistyped, or real: a very small group or a long tail looks the same.",
        f"Check {them} against the source. If {'they are' if several else 'it is'} right, report both results.",
    )


def _groups(evidence: Evidence, finding: Finding) -> Words:
    groups, single = finding.model, evidence.rivals.single
    assert groups is not None
    means = groups.mixture.typical_means
    if groups.never_ends:
        headline = "A share of the units never ends" if means.size == 2 else "Distinct groups, one of which never ends"
        otherwise = "They may yet end, long after the follow-up: no sample can show what happens later."
    else:
        headline = f"{_COUNTS[means.size]} distinct groups"
        otherwise = (
            "Two causes that act on every unit, one early and one late, would look much the same."
            if isinstance(groups.fit, TwoShapeFit)
            else "Units that pass through stages, or a smooth law that was not tried, could look the same."
        )
    return Words(
        headline + " remain" * bool(evidence.premise.sample.covariates and not groups.never_ends),
        sentence(allowing(evidence), f"{groups_in_words(groups, evidence.unit)}. ")
        + f"That fits better than the best single law, {called(single)}: {lead_in_words(single.bic - groups.bic)}.",
        otherwise,
        "Look at who belongs where, and for a recorded difference that matches.",
    )


def _one_family(evidence: Evidence, finding: Finding) -> Words:
    single, rivals = evidence.rivals.single, evidence.rivals
    family = single.fit.family if isinstance(single.fit, FamilyFit) else WEIBULL
    alike = [each.name[4:] for each in rivals.singles[1:4] if each.bic - single.bic < 2]
    usual = isinstance(single.fit, FamilyFit) or single.fit.premise.baseline.estimates_shape
    otherwise = (
        "No sample can tell “everyone's risk falls” from “risks are constant, but spread smoothly”."
        if _risk_falls(single)
        else "Groups that overlap closely would look the same."
    )
    return Words(
        f"One smooth law, the {single.name[4:]}, fits best",
        sentence(allowing(evidence), f"{law_in_words(single)} fits better than any distinct groups: ")
        + f"{lead_in_words(rivals.mixtures[0].bic - single.bic)}."
        + f" In this law {family.about}." * usual,
        otherwise + (f" The {listed(alike)} fit{'s' * (len(alike) == 1)} about as well." if alike else ""),
        "Describe the data by this law, and do not report groups.",
    )


def _none_fits(evidence: Evidence, finding: Finding) -> Words:
    best = finding.model
    assert best is not None
    return Words(
        "None of the models fits",
        f"Even the best, {called(best)}, misplaces about {misplaced(best)} in 100 ends, far more than chance would.",
        "There may be more groups than were tried, a minimum or maximum duration, or values heaped by how they were "
        "recorded.",
        "Look at where the curves leave the data, and describe the sample by its own survival curve.",
    )


def _tie(evidence: Evidence, finding: Finding) -> Words:
    groups, single = finding.model, evidence.rivals.single
    assert groups is not None
    lead = single.bic - groups.bic
    return Words(
        "Undecided: groups, or one smooth law",
        f"{rejection(evidence)} But the sample cannot choose between {law_in_words(single)} and {called(groups)}: "
        f"BIC leans to the {'groups' if lead > 0 else 'single law'} by {abs(lead):.1f}, and a claim needs more.",
        f"If there are groups, {groups_in_words(groups, evidence.unit)}.",
        "Report both readings. More data, or a column that marks the groups, could settle it.",
    )


def _imitation(evidence: Evidence, finding: Finding) -> Words:
    groups, single = finding.model, evidence.rivals.single
    assert groups is not None
    return Words(
        "Undecided: groups fit best, but not well",
        f"{rejection(evidence)} {named(groups)} fit best, yet are off too, by about {misplaced(groups)} in 100 ends, "
        f"against {misplaced(single)} for {law_in_words(single)}.",
        "So the groups may only be imitating a smooth law that was not tried.",
        "Use either as a description, and do not report the groups as real.",
    )


def _merged(evidence: Evidence, finding: Finding) -> Words:
    groups, single = finding.model, evidence.rivals.single
    assert groups is not None
    return Words(
        "Undecided: groups fit best, but do not stand apart",
        f"{rejection(evidence)} {named(groups)} fit better than {law_in_words(single)}, but the data show no valley "
        "between the groups.",
        "They may only be imitating a smooth law that was not tried. "
        f"If they are real, {groups_in_words(groups, evidence.unit)}.",
        "Use the mixture as a description, and do not report the groups as real on this alone.",
    )


def _weak(evidence: Evidence, _: Finding) -> Words:
    name = evidence.premise.baseline.name
    how = f"The test rejects one {name} population ({p_of(evidence.diagnosis)})"
    if not evidence.diagnosis.verdict_outcome.reject:
        how = f"The risk seems to rise, which it does not in one {name} population"
    return Words(
        "Undecided: a weak sign, and nothing that explains it",
        sentence(allowing(evidence), f"{how[0].lower()}{how[1:]}, yet no other model fits enough better to pay for ")
        + "its further parameters.",
        f"It could be mild groups, or a false alarm, as in {100 * evidence.alpha:.2g} of 100 single populations.",
        "Do not report groups on this alone. More data could settle it.",
    )


def _doubtful(evidence: Evidence, finding: Finding) -> Words:
    best = finding.model
    assert best is not None
    return Words(
        "Undecided: the best mixture is not to be trusted",
        f"{rejection(evidence)} {named(best)} fit best, but {best.caution}.",
        f"That can be a few stray or heaped values. The best single law is {law_in_words(evidence.rivals.single)}.",
        "Look for mistyped or repeated values, and do not report groups on this alone.",
    )


def _swayed(evidence: Evidence, finding: Finding) -> Words:
    assert finding.strays and finding.without and finding.model and finding.without.model
    outcome = {Case.GROUPS: "distinct groups fit best", Case.ONE_FAMILY: "one smooth law fits best"}
    outcome |= {
        Case.NONE_FITS: "no model fits",
        Case.WEAK: f"one {evidence.premise.baseline.name} population fits best",
    }
    return Words(
        "Undecided: the answer turns on one row",
        f"{rejection(evidence)} But what explains it depends on {rows_in_words(evidence, finding.strays)}, which "
        f"dwarfs all the others. Without it, {outcome.get(finding.without.case, 'no model is a clear winner')}.",
        "It could be mistyped, or the far end of a long tail.",
        "Check it against the source. If it is wrong, correct it and test again.",
    )


def _dead_time(evidence: Evidence, _: Finding) -> Words:
    found, late = dead_time(evidence.premise), evidence.after_dead_time
    assert found is not None and late is not None
    fit = late.mixture
    model = "one exponential population" if fit.components == 1 else f"{_COUNTS[fit.components].lower()} exponentials"
    return Words(
        "Undecided: the shortest durations are missing",
        f"No duration ends before {found.shortest:.6g}. With a dead time of about {found.value:.12g}, {model} would "
        "fit better than any model does without one.",
        "It could also be a real minimum duration.",
        f"If shorter durations could not be recorded, give {found.value:.12g} as the entry and test again.",
    )


def _few_classes(evidence: Evidence, _: Finding) -> Words:
    found = "One population can match any table with so few classes, so nothing can be tested."
    if evidence.rejected:
        found = f"{rejection(evidence)} But the classes are too few to fit any groups."
    return Words(
        "Undecided: too few classes to tell",
        found,
        "Groups and smooth laws can give the very same counts.",
        "Record the durations more finely.",
    )


_WORDS: dict[Case, Callable[[Evidence, Finding], Words]] = {
    Case.HOMOGENEOUS: _homogeneous,
    Case.COVARIATES: _covariates,
    Case.ORDER: _order,
    Case.OUTLIER: _outlier,
    Case.GROUPS: _groups,
    Case.ONE_FAMILY: _one_family,
    Case.NONE_FITS: _none_fits,
    Case.TIE: _tie,
    Case.IMITATION: _imitation,
    Case.MERGED: _merged,
    Case.WEAK: _weak,
    Case.DOUBTFUL: _doubtful,
    Case.SWAYED: _swayed,
    Case.DEAD_TIME: _dead_time,
    Case.FEW_CLASSES: _few_classes,
}


def in_words(evidence: Evidence, finding: Finding) -> Words:
    return _WORDS[finding.case](evidence, finding)
