"""Which curves the conclusion's bounds average over, and with what weights."""

import math

from mixtests.conclusion.evidence.adequacy import CLEARLY_OFF, misfit_of
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.evidence.rivals import Rival, rivals_of
from mixtests.conclusion.own_curve import OwnCurve
from mixtests.conclusion.rule import Finding
from mixtests.fitting.answers.bounds import Curve

_MOST_MODELS, _LEAST_WEIGHT = 10, 0.01
_HEADLINE = 0.2  # The least weight of the model that gives the estimates, against all the others.
_NOT_LISTED = 0.3  # The weight of the sample's own curve, which stands for the laws that were not tried.
_UNKNOWN_HAZARD = 0.25  # The variance of its logarithm beyond the data, when every model is off.


def _contenders(evidence: Evidence, model: Rival) -> list[Rival]:
    """Those that were fitted to the same rows, with the same covariates."""
    if model.change:
        return [each for each in evidence.changes[0].models if not each.unsound]
    return list(rivals_of(model.fit.premise).sound())


def weighed(evidence: Evidence, finding: Finding) -> tuple[Curve, list[tuple[float, Curve]]]:
    """The curve that gives the estimates, then each curve with its AIC weight."""
    fit = finding.model.described
    ranked = sorted(dict.fromkeys([finding.model, *_contenders(evidence, finding.model)]), key=lambda each: each.aic)
    weights = {each: math.exp((ranked[0].aic - each.aic) / 2) for each in ranked[:_MOST_MODELS]}
    weights[finding.model] = max(weights.get(finding.model, 0), _HEADLINE * sum(weights.values()))
    found: list[tuple[float, Curve]] = [(w, each.described) for each, w in weights.items() if w >= _LEAST_WEIGHT]
    sample = fit.premise.sample
    if sample.covariates or sample.truncated:  # The sample's own curve cannot say what these ask.
        return fit, found
    if misfit_of(ranked[0].fit).p_value < CLEARLY_OFF:
        return (own := OwnCurve.of(fit, _UNKNOWN_HAZARD)), [(1.0, own)]
    if sample.intervals:  # Between inspections it would be a guess.
        return fit, found
    total = sum(weight for weight, _ in found)
    return fit, [*found, (total * _NOT_LISTED / (1 - _NOT_LISTED), OwnCurve.of(fit, 0.0))]
