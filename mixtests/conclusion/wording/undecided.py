"""Where several explanations stand: what they share, where they part, and what would decide."""

import math

import numpy as np
from scipy import special

from mixtests.conclusion.evidence.candidates import CAUSES, GROUPS, Candidate
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.rule import Case, Finding
from mixtests.conclusion.sample_size import LONGER, MOST_UNITS, units_to_show
from mixtests.conclusion.table import NO, YES
from mixtests.conclusion.wording import phrases
from mixtests.conclusion.wording.phrases import Words, about, law_in_words, not_one, share_in_words, time_in_words
from mixtests.words import capitalised, in_words


def _readings(finding: Finding) -> tuple[Candidate | None, Candidate | None]:
    """The single law and the mixture."""
    return (finding.other, finding.model) if finding.model.kind == GROUPS else (finding.model, finding.other)


def _as_groups(groups: Candidate, unit: str) -> str:
    return f"As {in_words(groups.count)} groups, {phrases.groups_in_words(groups, unit)}"


def _agreement(one: Candidate, other: Candidate) -> str:
    sample = one.fit.premise.sample
    start = max(sample.entry.min(), sample.middles[sample.middles > 0].min() / 2)
    times = np.geomspace(start, max(phrases.follow_up(one.fit), start), 200)
    first, second = (np.exp(each.fit.log_sf(times) - each.fit.log_sf(sample.entry.min())) for each in (one, other))
    gap = math.ceil(1_000 * np.abs(first - second).max()) / 10
    return f"Within the data, their curves differ by at most {gap:g} percentage points."


def mixture(evidence: Evidence, finding: Finding) -> Words:
    (law, groups), unit, outcome = _readings(finding), evidence.unit, evidence.diagnosis.verdict_outcome
    sure = f" ({phrases.p_of(evidence.diagnosis)})" if outcome.reject else ""
    otherwise, next_step = phrases.same_as_a_mixture(evidence), "Report a mixture, and leave the number of groups open."
    if evidence.among:
        found, otherwise = f"But sequential tests find only one state, {law_in_words(finding.model, unit)}.", ""
    elif law and groups and groups.count > 1:
        smooth = "a smooth spread of rates" if law.mixes else f"{law.called} law"
        found = f"{_as_groups(groups, unit)}; {smooth} fits as well."
        if law is finding.model:
            found += f" The numbers are those of {'such a spread, ' * law.mixes}{law.called} law."
    else:
        found = f"The sample cannot show its parts, and is described by {law_in_words(finding.model, unit)}."
    if evidence.among or (outcome.reject and outcome.p_value > evidence.alpha / 5):
        otherwise += f" It could be a false alarm, as in {100 * evidence.alpha:.2g} of 100 single populations."
    found = f"{phrases.ratio_in_words(evidence)} {found}".strip()
    return Words(f"{not_one(evidence)}: these behave as a mixture{sure}", found, otherwise.strip(), next_step)


def tie(evidence: Evidence, finding: Finding) -> Words:
    (law, groups), unit, found = _readings(finding), evidence.unit, phrases.what_the_test_found(evidence)
    assert law is not None and groups is not None
    if groups.count == 1:
        return Words(
            f"{not_one(evidence)}, but no distinct groups show",
            f"{found} A fit of {groups.called} describes it better than {law_in_words(law, unit)}, "
            "but its components make one mode, or one lies inside another.",
            "Ends that cluster at set times, such as visits, would do that. So would a smooth law that was not tried.",
            "Report numbers, and no groups. If ends are only noticed at visits, give them as intervals.",
        )
    headline = f"{not_one(evidence)}{', nor a mixture of them' if finding.mixture == NO else ''}"
    headline += ": groups, or one smooth law"
    otherwise = _agreement(law, groups)
    if law.fit.model == CAUSES:
        headline = "Two kinds of ending: two groups, or two causes"
        otherwise += " If there are causes, every unit faces both an early risk and a late one."
    found += f" {_as_groups(groups, unit)}. {capitalised(law_in_words(law, unit))} cannot be ruled out."
    return Words(headline, found, otherwise, "Report both readings.")


def what_would_decide(evidence: Evidence, finding: Finding) -> str:
    groups, n = _readings(finding)[1], evidence.premise.sample.n
    if finding.case not in (Case.MIXTURE, Case.TIE) or groups is None or groups.count == 1:
        return ""
    usual, longer = units_to_show(groups, evidence.candidates, evidence.alpha, evidence.tester.seed)
    if math.isnan(usual):
        return ""
    found = f"over {MOST_UNITS:,} units" if math.isinf(usual) else f"about {about(max(usual - n, 0.3 * n))} more units"
    if longer < usual / 2:
        found += f" (or {f'{about(longer - n)} more with ' if longer > n else ''}{LONGER} times the follow-up)"
    return f"If the groups are real, it would take {found} to show them."


def few_classes(evidence: Evidence, finding: Finding) -> Words:
    headline = "Undecided: too few classes to tell"
    found = "One population can match any table with so few classes, so nothing can be tested."
    if finding.differs == YES:
        headline = f"{not_one(evidence)}, but the classes are too few to say why"
        found = f"{phrases.what_the_test_found(evidence)} No groups can be fitted to so few classes."
    return Words(
        headline, found, "Groups and smooth laws can give the same counts.", "Record the durations more finely."
    )


def few_ends(evidence: Evidence, _: Finding) -> Words:
    sample, unit = evidence.premise.sample, evidence.unit
    ends, ended = sample.n - sample.censored, sample.events & (sample.counts > 0)
    last, watched = float(sample.high[ended].max()), float(sample.low[~sample.events].min(initial=np.inf))
    headline = f"{not_one(evidence)}, but with {in_words(ends)} end{'s' if ends > 1 else ''} no more can be said"
    found = f"{ends} of the {sample.n:,} units ended, by {time_in_words(last, unit)}."
    if last < watched < np.inf and not (sample.late or sample.truncated):
        low, high = special.betaincinv([ends, ends + 1], [sample.censored + 1, sample.censored], [0.025, 0.975])
        headline = capitalised(f"{in_words(ends)} early end{'s' if ends > 1 else ''}, and then none")
        found += (
            f" The others all lasted to {time_in_words(watched, unit)}. So between {share_in_words(low)} and "
            f"{share_in_words(high)} of such units end by then (Clopper and Pearson's 95% bounds)."
        )
    return Words(
        headline,
        f"{found} {phrases.what_the_test_found(evidence)}",
        "So few ends cannot tell a weak group from a changing risk, and say nothing beyond the follow-up.",
        "Look at the units that ended, and report their share.",
    )
