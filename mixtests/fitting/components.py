"""Fits of so many components of a baseline: the models that the tests are about."""

import math

import numpy as np

from mixtests.arrays import Floats
from mixtests.fitting.fit import Fit, estimate_of, search_for
from mixtests.fitting.fitted_rows import information
from mixtests.fitting.premise import Premise
from mixtests.fitting.search.starts import point_of
from mixtests.models.baselines import EXPONENTIAL, Baseline
from mixtests.models.combinations import MOST_PARTS, NEVER, Groups, Model
from mixtests.models.structure import structure_of

MAX_COMPONENTS = MOST_PARTS


def mixture_model(baseline: Baseline, components: int, never_ends: bool = False) -> tuple[Model, Baseline]:
    """So many components of the baseline, and the clock on which they are that model."""
    law, clock = ("weibull", EXPONENTIAL) if baseline.estimates_shape else ("exponential", baseline)
    shapes = "common" if baseline.estimates_shape and components > 1 else "own"
    laws = [law] * components + [NEVER] * never_ends
    return Groups(*laws, shapes=shapes) if len(laws) > 1 else law, clock


def mixture_of(premise: Premise, baseline: Baseline, components: int, never_ends: bool = False) -> Fit:
    """Of any baseline, with the premise's rounding, so that likelihoods compare."""
    return premise.shared(estimate_of, *mixture_model(baseline, components, never_ends))


def baseline_fit(premise: Premise, components: int = 1) -> Fit:
    """So many components of the premise's own baseline."""
    return mixture_of(premise, premise.baseline, components)


class _AnyNumber(Groups):
    """Components of one shape, which may be more than a search could tell apart."""

    def __init__(self, *laws: Model) -> None:
        self.__dict__.update(laws=laws, shapes="common")


def mixture_at(premise: Premise, log_scales: Floats, log_weights: Floats, shape: float, effects: Floats) -> Fit:
    """The baseline's components with these numbers. `effects` are log hazard ratios."""
    (law, clock), free_shape = mixture_model(premise.baseline, 1), premise.baseline.estimates_shape
    model = _AnyNumber(*[law] * log_scales.size)
    laws = [[np.array([log_scale, -math.log(shape)][: 1 + free_shape])] for log_scale in log_scales]
    point = point_of(structure_of(model), list(zip(np.exp(np.maximum(log_weights, -600)), laws, strict=True)))
    search = search_for(premise, model, clock)
    return Fit(premise, model, search, search.from_point(model, np.append(point, -effects / shape), steps=1))


def most_components(premise: Premise) -> int:
    """How many components the data can determine, up to `MAX_COMPONENTS`."""
    return int(np.clip((information(premise) + 1 - premise.baseline.estimates_shape) / 2, 1, MAX_COMPONENTS))
