"""The rule in words, for a paragraph on methods."""

from mixtests.conclusion.evidence.candidates import SINGLE
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.table import TO_CLAIM, TO_RULE_OUT
from mixtests.conclusion.wording.phrases import known_laws


def rule_in_words(evidence: Evidence) -> str:
    if evidence.counts_states:
        return (
            "Every group was taken to be exponential. They were counted by testing k against k + 1 components with "
            "the bootstrapped likelihood ratio, until a test did not reject."
        )
    models, alpha = evidence.candidates.models, evidence.alpha
    singles = sum(each.kind == SINGLE for each in models)
    distinct = "Components with fitted shapes count as groups only where a valley parts them."
    if evidence.among:
        distinct = f"Every group was taken to be {known_laws(evidence)}."
    return (
        f"We fitted {singles} models of one population and {len(models) - singles} finite mixtures by maximum "
        f"likelihood. A model was ruled out if another had a higher likelihood at level {TO_RULE_OUT * alpha:g}, by a "
        f"χ² bound on the likelihood ratio. Groups had to beat every single law at level {TO_CLAIM * alpha:g}, "
        f"and in BIC. {distinct} BIC chose which of the standing models describes the sample, and ruled none out."
    )
