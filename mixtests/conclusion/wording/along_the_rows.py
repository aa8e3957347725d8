"""A pattern along the rows in words, as the conclusion or beside groups."""

import numpy as np

from mixtests.conclusion.evidence.candidates import STRONG, Candidate
from mixtests.conclusion.evidence.changes import levels_of
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.evidence.order import RUNS, STEP, TREND
from mixtests.conclusion.wording.phrases import follow_up, rows_at, share_in_words, when
from mixtests.diagnosis.verdict import NO_EVIDENCE
from mixtests.fitting.fit import part_of
from mixtests.fitting.search.strata import BOTH, SHARES, TIMES
from mixtests.words import format_number, format_p, in_words, listed

_MOST_LISTED = 5


def _along(evidence: Evidence) -> str:
    return "along the rows" if evidence.dates is None else "over time"


def _sides(evidence: Evidence) -> str:
    verdicts = [each for each in evidence.sides if each]
    if not verdicts:
        return "The parts are too short to test by themselves."
    # Of several parts, one would fail by chance.
    level = evidence.alpha / max(len(verdicts) - 1, 1)
    failing = sum(
        e.verdict != NO_EVIDENCE and not level < e.verdict_outcome.p_value <= evidence.alpha for e in verdicts
    )
    name = evidence.premise.baseline.name
    if failing:
        parts = f"{in_words(failing)} of the {in_words(len(verdicts))} parts {'is' if failing == 1 else 'are'}"
        return f"By itself, {parts} not one {name} population."
    values = listed([format_p(each.verdict_outcome.p_value) for each in verdicts[:_MOST_LISTED]])
    subject = "Each part" if len(verdicts) == len(evidence.sides) else "Each part that is long enough"
    return f"{subject} by itself passes as one population" + f" (p = {values})" * (len(verdicts) <= _MOST_LISTED) + "."


def levels(evidence: Evidence, model: Candidate) -> tuple[str, np.ndarray]:
    """ "mean" or "median", and that between the steps, or at the two ends of a trend."""
    table = levels_of(model.fit, evidence.changes[0].pattern)
    return str(table.columns[0]), table.iloc[:, 0].to_numpy()


def _moves(evidence: Evidence, model: Candidate) -> str:
    if not model.change:
        return f"The rate differs by a factor of about {evidence.changes[0].pattern.ratio:.2g}"
    name, found = levels(evidence, model)
    if found.max() > 3 * follow_up(model.fit) or len(found) > _MOST_LISTED:
        return f"The {name} duration varies by a factor of {found.max() / found.min():.2g}"
    first, *later = map(format_number, found)
    return f"The {name} duration moves from {first} to {' to '.join(later)} {evidence.unit}".rstrip()


def order_in_words(evidence: Evidence, model: Candidate) -> tuple[str, str, str, str]:
    order, (change, *others), along = evidence.order, evidence.changes, _along(evidence)
    assert order is not None
    pattern, chance = change.pattern, f"Shuffled rows seldom show so strong a pattern (p = {format_p(order.p_value)})."
    if order.p_value > 0.1 * evidence.alpha or pattern.name == RUNS:
        chance = "Shuffled rows hardly ever show so strong a pattern."
    unless = " If the rows are not in time order, look at what they are sorted by." * (
        order.dates is None and not pattern.column
    )
    if pattern.name == RUNS:
        found = (
            f"Long durations follow long ones, and short ones short: neighbours correlate at {order.neighbours:.2f}."
        )
        otherwise = "So the durations are not independent, and the tests' p-values and all bounds are too confident."
        return (
            "Short and long durations come in runs",
            f"{found} {chance}",
            otherwise + unless,
            "Look for a state that persists.",
        )
    candidates = [e for e in others if e.models and change.models and e.models[0].bic - change.models[0].bic < STRONG]
    alike = "".join(f" {e.models[0].change.capitalize()} would fit nearly as well." for e in candidates[:1])
    if pattern.name == TREND:
        found = f"{_moves(evidence, model)}, steadily from the first row to the last. {chance}"
        otherwise = alike.strip() or "Sudden steps fit less well."
        return f"The rate drifts {along}", found, otherwise + unless, "Add time as a covariate, and test again."
    headline = f"The rate changed {when(evidence, order, pattern)}"
    if pattern.name != STEP and not pattern.column:
        headline = f"The rate changed in {in_words(len(pattern.cuts))} steps {along}"
    found = f"{_moves(evidence, model)} {rows_at(evidence, order, pattern.cuts)}. {chance}"
    next_step = (
        f"Compare the values of {pattern.column}."
        if pattern.column
        else "Find out what changed there, and analyse the parts separately."
    )
    return headline, found, _sides(evidence) + alike + unless, next_step


def groups_along_the_rows(evidence: Evidence, groups: Candidate) -> tuple[str, str]:
    """An end for the headline, and a sentence. Both are empty if the groups are the same throughout."""
    order = evidence.order
    if order is None or not evidence.changes:
        return "", ""
    pattern = evidence.changes[0].pattern
    if pattern.name == RUNS:
        return (
            ", which come in runs",
            " Neighbouring rows tend to be from the same group, so the bounds are too narrow.",
        )
    joint = evidence.along_the_rows(groups)
    what = {SHARES: "shares", TIMES: "times", BOTH: "shares and times"}.get(joint.differs)
    if what is None:
        return "", ""
    where = "steadily from the first row to the last" if pattern.name == TREND else when(evidence, order, pattern)
    found = f" The {what} change {where}"
    if joint.differs == SHARES and len(pattern.cuts) < _MOST_LISTED and not groups.described.joined:
        parts = (part_of(joint, number, groups.fit.premise, groups.fit.search) for number in range(len(joint.maps)))
        longest = np.array([part.seen_weights[-1] for part in parts])
        longest = longest[[0, -1]] if pattern.name == TREND else longest
        steps = list(map(share_in_words, longest))
        found += f": the longest group's goes from {steps[0]} to {' to '.join(steps[1:])}"
    return f", whose {what} change {f'with {pattern.column}' if pattern.column else _along(evidence)}", found + "."
