"""Two readings that the sample cannot choose between: where they agree, and what would settle it."""

import math

import numpy as np

from mixtests.conclusion.evidence.candidates import CAUSES, GROUPS, SLIGHT, STRONG, Candidate
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.rule import Finding, needed_lead
from mixtests.conclusion.sample_size import LONGER, MOST_UNITS, units_to_decide
from mixtests.conclusion.wording.phrases import about, follow_up, groups_in_words, law_in_words, what_the_test_found


def _agreement(one: Candidate, other: Candidate) -> str:
    sample = one.fit.premise.sample
    start = max(sample.entry.min(), sample.middles[sample.middles > 0].min() / 2)
    times = np.geomspace(start, max(follow_up(one.fit), start), 200)
    first, second = (np.exp(each.fit.log_sf(times) - each.fit.log_sf(sample.entry.min())) for each in (one, other))
    gap = math.ceil(1_000 * np.abs(first - second).max()) / 10
    return f"Within the data, the two differ by at most {gap:g} points in the share that has ended by any time."


def _needs(evidence: Evidence, truth: Candidate, other: Candidate) -> str:
    (usual, longer), n = (
        units_to_decide(truth, other, evidence.candidates, evidence.tester.seed),
        evidence.premise.sample.n,
    )
    if math.isnan(usual):
        return "more data"
    found = (
        f"more than {MOST_UNITS:,} units" if math.isinf(usual) else f"about {about(max(usual - n, 0.3 * n))} more units"
    )
    if longer < usual / 2:
        found += f" (or {f'{about(longer - n)} more with ' * (longer > n)}{LONGER} times the follow-up)"
    return found


def _to_decide(evidence: Evidence, groups: Candidate, law: Candidate) -> str:
    if groups.kind == GROUPS and groups.count == 1:
        return "Report numbers, and no groups. More data would not part them, but a column that marks them could."
    names = ("the groups", "the causes" if law.fit.model == CAUSES else "the single law")
    if groups.kind != GROUPS:
        return f"Do not report a departure on this alone. If it is real, {_needs(evidence, groups, law)} would show it."
    needs = _needs(evidence, groups, law), _needs(evidence, law, groups)
    if needs[0] == needs[1]:
        return f"Report both readings. To settle it would take {needs[0]}."
    return f"Report both readings. To settle it would take {needs[0]} if the truth is {names[0]}, " + (
        f"and {needs[1]} if it is {names[1]}."
    )


def tie_in_words(evidence: Evidence, finding: Finding) -> tuple[str, str, str, str]:
    model, other, unit, found = finding.model, finding.other, evidence.unit, what_the_test_found(evidence)
    false_alarm = f"It could be a false alarm, as in {100 * evidence.alpha:.2g} of 100 single populations."
    weak = "Undecided: a weak sign, and nothing that explains it"
    if other is None:
        return weak, f"{found} But there are too few ends to fit anything else.", false_alarm, "Collect more data."
    law, groups = (other, model) if model.kind == GROUPS or other is evidence.candidates.baseline else (model, other)
    lead, first, second = law.bic - groups.bic, law_in_words(law, unit), law_in_words(groups, unit)
    leaning = (
        "BIC hardly separates them"
        if abs(lead) < SLIGHT
        else f"BIC leans to the {'second' if lead > 0 else 'first'} by {abs(lead):.1f}"
    )
    choice = f"{found} But the sample cannot choose between {first} and {second}: {leaning}"
    needed = f", and a claim needs {needed_lead(groups) if lead > 0 and groups.kind == GROUPS else STRONG:g}."
    needed = needed if lead > 0 or law.fit.model == CAUSES else ", but AIC does not rule out the second."
    choice += "." if abs(lead) < SLIGHT else needed if groups.kind == GROUPS else "."
    headline, otherwise = "Undecided: groups, or one smooth law", ""
    if groups.kind == GROUPS:
        otherwise = f"If there are groups, {groups_in_words(groups, unit)}."
    if law is evidence.candidates.baseline:
        headline, otherwise = weak, f"{false_alarm} {otherwise}".rstrip()
    elif groups.kind == GROUPS and groups.count == 1:
        headline, otherwise = (
            "Undecided: one mode, which no single law fits best",
            "They may only imitate a smooth law that was not tried.",
        )
        choice = f"{found} A fit of {groups.called} is ahead of {first} by {lead:.1f} in BIC. "
        choice += "But its components overlap too much to be groups."
    elif law.fit.model == CAUSES:
        headline = "Two kinds of ending: two groups, or two causes"
        otherwise += " If there are causes, every unit faces both an early risk and a late one."
    return headline, choice, f"{otherwise} {_agreement(law, groups)}".strip(), _to_decide(evidence, groups, law)
