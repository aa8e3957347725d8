"""Which curves the conclusion's bounds average over, and with what weights."""

import math

import numpy as np
import pandas as pd

from mixtests.conclusion.evidence.adequacy import CLEARLY_OFF, misfit_of
from mixtests.conclusion.evidence.gathered import Evidence
from mixtests.conclusion.own_curve import OwnCurve
from mixtests.conclusion.rule import Finding
from mixtests.fitting.answers.bounds import Curve
from mixtests.fitting.answers.questions import Answers
from mixtests.fitting.fit import Fit
from mixtests.fitting.rereading import other_rules, rule_in_doubt

_MOST_MODELS, _LEAST_WEIGHT = 10, 0.01
_HEADLINE = 0.2  # The least weight of the model that gives the estimates, against all the others.
_NOT_LISTED = 0.3  # The weight of the sample's own curve, which stands for the laws that were not tried.
_UNKNOWN_HAZARD = 0.25  # The variance of its logarithm beyond the data, when every model is off.


def weighed(evidence: Evidence, finding: Finding) -> tuple[Curve, list[tuple[float, Curve]]]:
    """The curve that gives the estimates, then each curve with its weight. Rounding rules that stand count alike."""
    central, found = _by_aic(evidence, finding)
    fit, total = finding.model.fit, sum(weight for weight, _ in found)
    return central, [*found, *((total, each) for each in fit.shared(other_rules, fit.refitted))]


def _by_aic(evidence: Evidence, finding: Finding) -> tuple[Curve, list[tuple[float, Curve]]]:
    fit = finding.model.described
    ranked = sorted(dict.fromkeys([finding.model, *evidence.contenders(finding.model)]), key=lambda each: each.aic)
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


def groups_of(why: Answers) -> pd.DataFrame:
    """The fit's groups, with bounds that allow for a rounding rule that is in doubt.

    The median of a single group is the population's, and so has the conclusion's bounds.
    """
    fit = why._described
    assert isinstance(fit, Fit)
    groups = fit.groups
    for other in fit.shared(other_rules, fit.refitted) if rule_in_doubt(fit, fit.refitted) else ():
        if isinstance(other, Fit) and other.groups.shape == groups.shape:
            for side, wider in (("_low$", np.fmin), ("_high$", np.fmax)):
                groups.update(wider(groups.filter(regex=side), other.groups.filter(regex=side)))
    if fit.components == 1 and not fit.premise.sample.covariates:
        groups[["median", "median_low", "median_high"]] = why.quantile(0.5)[["estimate", "low", "high"]].to_numpy()
        if np.isinf(groups["median"].item()):  # The mean lies as far beyond the data.
            groups[["mean", "mean_low", "mean_high"]] = np.inf, groups["median_low"].item() / 2, np.inf
    return groups
