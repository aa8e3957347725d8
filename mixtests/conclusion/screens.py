"""What can pass for a mixture, and is looked for before models are compared: a change along the rows, and outliers."""

import math
from typing import NamedTuple

import numpy as np

from mixtests.conclusion.evidence.candidates import DECISIVE, SLIGHT, Candidate, candidates_of, single_laws
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.evidence.outliers import Outliers, suspects
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.verdict import NO_EVIDENCE
from mixtests.fitting.components import baseline_fit
from mixtests.fitting.premise import Premise

LEAST_CHANGE = 1.5  # The ratio of the rates, for an order to be the conclusion when something else is off too.
SIDE_BY_SIDE = 0.05  # The share that a second group must have somewhere along the rows. Otherwise it is a step.
RARE, UNUSUAL = 0.001, 0.03  # Chances of an outlier: under the baseline, and under the laws that the others suggest.


def changing_model(evidence: Evidence, static: Candidate, groups: bool) -> Candidate | None:
    """The model, if the order explains the sample: no groups live side by side along it, and it explains enough."""
    if not evidence.changes:
        return None
    change = evidence.changes[0]
    model = change.models[0] if change.models else static
    if groups:
        if not change.models:
            return None
        joint = evidence.along_the_rows(static)
        paid = joint.bic + math.log(joint.units) * model.searched
        if paid < model.bic - SLIGHT and np.sort(joint.shares)[:, -2].max() > SIDE_BY_SIDE:
            return None
    if model.bic > static.bic + DECISIVE:
        return None
    # A slight change still explains the sample if the baseline with it does better than all else.
    enough = min(evidence.candidates.best.bic - DECISIVE, model.bic + SLIGHT)
    explains = bool(change.models) and change.models[-1].bic < enough
    return model if change.pattern.ratio >= LEAST_CHANGE or explains else None


def chance_under_laws(outliers: Outliers, premise: Premise) -> float:
    laws = single_laws(premise)
    aics = np.array([each.aic for each in laws])
    weights = np.exp((aics.min() - aics) / 2)
    chances = [outliers.chance_under(e.fit) if weight > 0.01 else 0 for e, weight in zip(laws, weights, strict=True)]
    return float(np.average(chances, weights=weights))


def _end_of_a_long_tail(outliers: Outliers) -> bool:
    """Whether these rows are nothing unusual under the smooth laws that the others suggest.

    Taking several away cuts a tail short, so unless they are wild they are also judged by the laws of all the rows.
    """
    chance = chance_under_laws(outliers, outliers.others)
    if outliers.positions.size > 1 and RARE**2 < chance <= UNUSUAL:
        chance = chance_under_laws(outliers, outliers.premise)
    return chance > UNUSUAL


class SetAside(NamedTuple):
    outliers: Outliers
    others: Diagnosis  # The verdict without them.
    model: Candidate  # Of the others.


def outliers_behind(evidence: Evidence) -> SetAside | None:
    """The fewest rows on which the rejection rests. If one is very rare, the others need only come near to passing."""
    alpha = evidence.alpha
    for outliers in suspects(evidence.premise):  # Each holds a copy of the sample, so only one is kept at a time.
        alone = outliers.positions.size == 1
        if outliers.chance > (alpha if alone else RARE) or _end_of_a_long_tail(outliers):
            continue
        others = evidence.tester(outliers.others)
        outcome = others.verdict_outcome
        nearly = alone and outcome.reject and outcome.p_value > alpha / 5 and outliers.chance < RARE
        if others.verdict == NO_EVIDENCE or nearly:
            return SetAside(outliers, others, Candidate(baseline_fit(outliers.others)))
        # The others may have a rising hazard. The sign of a mixture then still rests on these rows.
        if evidence.diagnosis.verdict_outcome.reject and not outcome.reject and outliers.chance < RARE**2:
            return SetAside(outliers, others, candidates_of(outliers.others, evidence.among).law)
    return None
