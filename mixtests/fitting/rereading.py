"""How a fit read its rounded values, and whether another reading of them would change it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mixtests.errors import InputError
from mixtests.fitting.estimate import Estimate
from mixtests.fitting.fitted_rows import fits_intervals
from mixtests.fitting.premise import Premise, settle
from mixtests.fitting.rounding_rule import INFERRED_RULES, as_if_rounded
from mixtests.words import format_number, listed

Refit = Callable[[Premise], Estimate]  # The same model, fitted to another reading of the sample.
_MATERIAL = 0.05  # A relative change in a group's median or shape.
_RULED_OUT = 3.0  # In log-likelihood, behind the best rule: odds of twenty to one.
_OUTSIDE_THE_BOUNDS = 1.92


def _change(fit: Estimate, other: Estimate, least: float = _MATERIAL) -> str:
    """Empty unless it is material."""
    if other.components != fit.components:
        return ""
    for name, new, old in (("median", other.medians, fit.medians), ("shape", other.shapes, fit.shapes)):
        if not np.allclose(new, old, least, 0):
            after, before = (listed(list(map(format_number, each))) for each in (new, old))
            return f"the {name if new.size == 1 else name + 's'} would be {after}, not {before}"
    return ""


def _opposite(premise: Premise) -> Premise | None:
    """Exact values in place of intervals, or the reverse. None if the sample has only one reading."""
    if fits_intervals(premise):
        return Premise(premise.sample, premise.baseline, None)
    rounded = premise if premise.rounding else settle(premise.sample, baseline=premise.baseline)
    return rounded if fits_intervals(rounded) else None


def other_reading(fit: Estimate, refit: Refit) -> str:
    """What the opposite reading would change, if that is material."""
    other = _opposite(fit.premise)
    try:
        change = other and _change(fit, refit(other))
    except InputError:
        return ""
    if not other or not change:
        return ""
    way = f'as {other.rounding} (resolution="auto")' if other.rounding else "as recorded (resolution=0)"
    return f"That matters: read {way}, {change}."


def other_rules(fit: Estimate, refit: Refit) -> list[Estimate]:
    """The fit under each rounding rule that was not inferred, and that the data do not rule out either."""
    premise, rounding, found = fit.premise, fit.premise.rounding, {}
    if not (rounding and premise.rule_inferred and rounding.rule in INFERRED_RULES and fits_intervals(premise)):
        return []
    for rule in INFERRED_RULES.tolist():
        if rule == rounding.rule and not premise.sample.censored:
            found[rule] = fit
        elif sample := as_if_rounded(premise.sample, other := rounding.with_rule(rule)):
            with suppress(InputError):
                found[rule] = refit(replace(premise, sample=sample, rounding=other, step_detected=False))
    floor = max((each.log_likelihood for each in found.values()), default=0) - _RULED_OUT
    return [each for rule, each in found.items() if rule != rounding.rule and each.log_likelihood > floor]


def rule_in_doubt(fit: Estimate, refit: Refit) -> str:
    """A request for the rounding rule, where the data leave it open and another moves the fit out of its bounds."""
    for other in fit.shared(other_rules, refit):
        if other.model != fit.model:
            continue
        drop = other.log_likelihood - other.search.from_point(other.model, fit.point, steps=1).value
        if drop > _OUTSIDE_THE_BOUNDS and (change := _change(fit, other, _MATERIAL / 5)):
            return (
                f"The data do not show how they were rounded, and it matters: {other.premise.rounding}, {change}. "
                'Say whether it was up, nearest or down (rounding="nearest", or --rounding nearest).'
            )
    return ""


def notes(fit: Estimate, refit: Refit) -> list[str]:
    premise, sample = fit.premise, fit.premise.sample
    if fits_intervals(premise):
        how = f"Values are read as intervals, {premise.rounding}."
    elif premise.rounding:
        return ["Values are taken as recorded, as their rounding is too fine to matter."]
    elif (sample.low == sample.high).any():
        how = "Values are taken as recorded."
    else:
        return []
    return list(filter(None, [how, rule_in_doubt(fit, refit) or other_reading(fit, refit)]))
