"""Why a fit, or one of its groups, should not be taken at its word."""

from itertools import combinations

import numpy as np

from mixtests.fitting.estimate import Estimate
from mixtests.fitting.search.newton import LOWEST, SCALE
from mixtests.models.families import GOMPERTZ
from mixtests.models.structure import Leaf
from mixtests.words import format_number

_RARELY_SEEN = 0.2  # A group's chance of being seen, relative to the best seen one's.
_UNDETERMINED = 100.0  # A standard error, in the parameter's own scale.


def is_spike(fit: Estimate) -> bool:
    """Whether some law has shrunk as far as the search lets it."""
    spreads = [leaf.own[1] for leaf in fit.structure.leaves if leaf.family.free_spread]
    return bool((fit.point <= fit.limits[LOWEST])[spreads].any())


def _twins(fit: Estimate) -> set[int]:
    """The components that have the same law and numbers as another, and no label to tell them apart."""
    if fit.search.rows.labelled:
        return set()
    laws = [
        ([e.family for e in leaves], fit.point[[at for e in leaves for at in e.places]])
        for leaves in fit.structure.members
    ]
    pairs = combinations(enumerate(laws), 2)
    return {
        j
        for (a, one), (b, other) in pairs
        if one[0] == other[0] and np.allclose(one[1], other[1], 0, 1e-3)
        for j in (a, b)
    }


def repeats(fit: Estimate) -> bool:
    return bool(_twins(fit))


def of_groups(fit: Estimate) -> list[str]:
    """One entry a group, which is empty where nothing is amiss."""
    (units, ends), twins = fit.members, _twins(fit)
    seen = np.log(fit.seen_weights + 1e-300) - fit.log_shares(fit.point)
    side = "mostly ends before the entry" if fit.premise.sample.late else "mostly ends after the limit"
    found = []
    for j, group in enumerate(fit.partition):
        causes = {
            "repeats another component": not twins.isdisjoint(group),
            "has no finite mean": np.isinf(fit.typical_means[j]) and all(fit.structure.members[each] for each in group),
            "rests on one or two observations": units[j] < 2.5,
            "rests on one or two observed ends": ends[j] < 2.5 <= units[j] and not fit.endless[j],
            f"{side}, so its share of the population is poorly determined": seen[j] < seen.max() + np.log(_RARELY_SEEN),
        }
        found.append("; ".join(cause for cause, holds in causes.items() if holds))
    return found


def _on_a_limit(fit: Estimate, leaf: Leaf, place: int) -> str:
    lowest, name = fit.point[place] <= fit.limits[LOWEST, place], leaf.family.name
    if place == leaf.delay:
        if lowest:
            return "The best threshold is zero: the data show no delay."
        return (
            f"The threshold sits on the shortest duration, {format_number(np.exp(fit.point[place]))}, where the "
            "likelihood has no interior maximum. The true one is at most that."
        )
    if leaf.family.free_spread and place == leaf.own[1] and lowest:
        return (
            f"The {name} has no finite maximum here: the likelihood keeps growing as the law shrinks to a spike on one "
            "value. Its numbers are only where the search stopped. It takes more ends that differ, or a known shape."
        )
    if place in leaf.own[1 + leaf.family.free_spread :]:
        parameter = list(leaf.described(fit.point))[-1 if leaf.family is not GOMPERTZ else -2]
        return (
            f"The {name}'s likelihood is highest at the edge of the range of its {parameter}. A fit on the edge is no "
            "evidence for its law, and its bounds can miss: prefer a plainer one."
        )
    return f"The {name} has no finite maximum here: its parameters run off to a limit."


def of_maximum(fit: Estimate) -> list[str]:
    """Empty if the search ended at an interior maximum that determines every parameter."""
    found = [_on_a_limit(fit, leaf, at) for leaf in fit.structure.leaves for at in leaf.places if fit.on_limit[at]]
    if fit.model in fit.search.walled:
        found.append(
            "The threshold sits on observed ends, where the likelihood has no interior maximum. The bounds on it, and "
            "on any coefficients, are too narrow."
        )
    if not found and (np.sqrt(np.diag(fit.covariance)) > _UNDETERMINED * fit.limits[SCALE]).any() | fit.on_limit.any():
        found.append(
            "The likelihood has no interior maximum: it is flat or still rising in some direction, so the data do not "
            "determine every parameter. A simpler model fits as well."
        )
    if not found and not fit.top.arrived:
        found.append("The search stopped while the likelihood was still rising along a ridge.")
    return list(dict.fromkeys(found))


def of_fit(fit: Estimate) -> list[str]:
    found, sample = of_maximum(fit), fit.premise.sample
    for number, caution in enumerate(of_groups(fit), 1):
        found += [f"{f'Group {number}' if fit.components > 1 else 'The fit'} {caution}."] * bool(caution)
    if sample.truncated == sample.n:
        found.append(
            f"Nothing that ends after {format_number(sample.seen_by.max())} could be seen, so the data do not "
            "determine the share that does. What the fit says of it follows from the law alone."
        )
    return found
