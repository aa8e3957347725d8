"""How a fit read its rounded values, and whether another reading of them would change it."""

from collections.abc import Callable

import numpy as np

from mixtests.errors import InputError
from mixtests.fitting.estimate import Estimate
from mixtests.fitting.fitted_rows import fits_intervals
from mixtests.fitting.premise import Premise, settle
from mixtests.words import format_number, listed

Refit = Callable[[Premise], Estimate]  # The same model, fitted to another reading of the sample.
_MATERIAL = 0.05  # A relative change in a group's median or shape.


def _change(fit: Estimate, other: Estimate) -> str:
    """Empty unless it is material."""
    if other.components != fit.components:
        return ""
    for name, new, old in (("median", other.medians, fit.medians), ("shape", other.shapes, fit.shapes)):
        if not np.allclose(new, old, _MATERIAL, 0):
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
    return list(filter(None, [how, other_reading(fit, refit)]))
