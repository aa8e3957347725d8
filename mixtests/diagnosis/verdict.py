"""The verdict: one test named in advance, and one check that a mixture could explain what it found."""

from dataclasses import dataclass

import numpy as np

from mixtests.diagnosis.outcome import Outcome
from mixtests.fitting.components import baseline_fit, most_components
from mixtests.fitting.fitted_rows import information
from mixtests.fitting.premise import Premise
from mixtests.models.censoring import kaplan_meier
from mixtests.procedures.combined import OMNIBUS
from mixtests.procedures.goodness_of_fit import RISING_HAZARD
from mixtests.procedures.inputs.from_premise import batch_of
from mixtests.procedures.procedure import Procedure, Setting
from mixtests.words import format_p, listed

MIXTURE, NO_EVIDENCE, OTHER_DEPARTURE = "mixture", "no-evidence", "other-departure"
HEADLINES = {
    MIXTURE: "Not one population of the baseline",
    NO_EVIDENCE: "No evidence of a mixture",
    OTHER_DEPARTURE: "A departure that no mixture of the baseline explains",
}
VERDICT_TEST = OMNIBUS
CHECK_SHARE = 0.2  # The rising-hazard check runs at this share of α, so it adds few false alarms.
LARGE_SAMPLE = 2_000
_LEAST_GAIN = 0.5  # In log-likelihood, for a Weibull mixture to count as explaining a rejection.


@dataclass(frozen=True)
class Verdict:
    """A diagnosis's verdict: its `label`, and the `headline` and `sentences` that it prints."""

    label: str
    sentences: tuple[str, ...]
    family: str = "exponential"

    @property
    def headline(self) -> str:
        return f"Not one {self.family} population" if self.label == MIXTURE else HEADLINES[self.label]

    def __str__(self) -> str:
        return " ".join([self.headline + ".", *self.sentences])


def verdict_tests(setting: Setting) -> tuple[Procedure, ...]:
    # After the Weibull transform a true mixture's hazard does rise at first, so the check does not apply.
    return (VERDICT_TEST,) if setting.estimated_shape else (VERDICT_TEST, RISING_HAZARD)


def largest_gap(premise: Premise) -> float:
    """The largest difference between the survival curve of the sample's residuals and that of one population."""
    batch = batch_of(premise)
    after = kaplan_meier(batch.x[0], batch.flags[0] == 1, batch.weights[0] if batch.weighted else None)
    fitted = np.exp(-batch.x[0])
    return float(np.maximum(np.abs(after - fitted), np.abs(np.append(1, after[:-1]) - fitted)).max())


def _what_fired(outcome: Outcome, setting: Setting) -> str:
    parts = {part.key: (part, weight) for part, weight in outcome.test.parts(setting)}
    ranked = sorted(outcome.parts, key=lambda part: part.p_value / parts[part.key][1])
    fired = [part for part in ranked if part.fired] or ranked[:1]
    names = listed([part.key for part in fired])
    if len(fired) == 1:
        return f"The part that fired is {names}, which suggests {parts[names][0].suggests}."
    if fired[0].p_value == fired[1].p_value:
        hints = list(dict.fromkeys(parts[part.key][0].suggests for part in fired if part.p_value == fired[0].p_value))
        suggestion = "groups that differ throughout the range" if len(hints) > 2 else " or ".join(hints)
        return f"The parts that fired are {names}, which suggests {suggestion}."
    return f"The parts that fired are {names}. The strongest suggests {parts[fired[0].key][0].suggests}."


def _two_groups_gain_little(premise: Premise) -> bool:
    return most_components(premise) > 1 and (
        baseline_fit(premise, 2).log_likelihood - baseline_fit(premise).log_likelihood < _LEAST_GAIN
    )


def untestable(premise: Premise) -> Verdict:
    reason = (
        f"The ends fall into only {information(premise) + 1:.0f} classes, and one {premise.baseline.name} population "
        "can match any such table exactly. So no test can be run."
    )
    return Verdict(NO_EVIDENCE, (reason, "These data can show neither a mixture nor its absence: record more classes."))


def reach_verdict(premise: Premise, setting: Setting, main: Outcome, check: Outcome | None, alpha: float) -> Verdict:
    family = premise.baseline.name
    result = f"(p = {format_p(main.p_value)} at α = {alpha:g})"
    found = f"The {main.test.key} test, named in advance, {'rejects' if main.reject else 'does not reject'}"
    found += f" one {family} population{', given the covariates' * bool(premise.sample.covariates)} {result}."
    if check is not None and check.p_value <= CHECK_SHARE * alpha:
        label = OTHER_DEPARTURE
        relative = "" if family == "exponential" else ", relative to the baseline,"
        sentences = [
            f"The hazard{relative} rises over part of the range (p = {format_p(check.p_value)}), and mixing can "
            f"only make it fall. So the durations are neither one {family} population nor a mix of such.",
            found,
            "So the baseline is wrong: try another, such as the Weibull.",
        ]
    elif main.reject and setting.estimated_shape and _two_groups_gain_little(premise):
        label = OTHER_DEPARTURE
        sentences = [found, "But two Weibull groups fit hardly better than one. Try another baseline."]
    elif main.reject:
        label = MIXTURE
        other = "one population of another shape" if setting.estimated_shape else "one population whose hazard falls"
        caution = f"A mixture would do that, but so would a wrong baseline: {other} can look the same."
        sentences = [found, _what_fired(main, setting), caution]
    else:
        label = NO_EVIDENCE
        sentences = [
            found,
            "That is not proof of homogeneity: a mild mixture or a small group could go unseen.",
            "Nor does it show that the baseline fits, as the test looks only for too much spread.",
        ]
    sentences.append(f"This verdict speaks of the {family} baseline alone, and not of groups of other shapes.")
    if main.p_low < alpha < main.p_high:
        sentences.append("The p-value is within Monte Carlo error of α, so more replications could change this.")
    if premise.sample.n >= LARGE_SAMPLE:
        sentences.append(
            f"With {premise.sample.n:,} durations even a slight departure shows, so mind its size: the share still "
            f"running differs from one population's by at most {100 * largest_gap(premise):.2g} percentage points."
        )
    return Verdict(label, tuple(sentences), family)
