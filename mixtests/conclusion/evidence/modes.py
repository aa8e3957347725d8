"""Which components of a mixture count as one group.

In log time most single laws are one mode, and a few components with fitted shapes can imitate any of them. So those
are distinct groups only where a valley parts them. Exponentials have no shape to bend, and need no valley.
"""

from itertools import pairwise, permutations

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.fitting.estimate import Group
from mixtests.models.structure import Structure, log_sum

VALLEY = 0.95  # The density between two modes, as a part of the lower one's.
_TAIL = 0.1  # Of a mode, on each side of its bulk.
_NARROW = 0.25  # A cluster's interquartile range, as a part of that of the mode in which it stands.
_AROUND = np.sinh(np.linspace(-3, 3, 121))


def _valleys(density: Floats) -> list[int]:
    """The shallowest is filled in first, until all that are left are deep."""
    padded = np.concatenate([[0], density, [0]])
    peaks = np.flatnonzero(
        (density > padded[:-2]) & (density >= padded[2:]) & (density > 1e-9 * density.max())
    ).tolist()
    while True:
        valleys = [a + int(density[a:b].argmin()) for a, b in pairwise(peaks)]
        depths = [density[v] / min(density[a], density[b]) for v, (a, b) in zip(valleys, pairwise(peaks), strict=True)]
        if max(depths, default=0) <= VALLEY:
            return valleys
        at = int(np.argmax(depths))
        del peaks[at + (density[peaks[at + 1]] < density[peaks[at]])]


def _one_inside_another(modes: Integers, masses: Floats, x: Floats) -> tuple[int, int] | None:
    """Ends that gather at a set time, such as a visit, make a mode. It is no group if it stands inside a wider one.

    That takes a tenth of the wider mode on each side of it, or for a narrow cluster a tenth of its own size.
    """
    ended = {mode: masses[modes == mode].sum(axis=0).cumsum() for mode in np.unique(modes).tolist()}
    quartiles = {mode: np.searchsorted(own, own[-1] * np.array([0.25, 0.5, 0.75])) for mode, own in ended.items()}
    for inner, outer in permutations(ended, 2):
        size, before = ended[outer][-1], ended[outer][quartiles[inner][1]]
        narrow = np.ptp(x[quartiles[inner]]) < _NARROW * np.ptp(x[quartiles[outer]])
        if min(before, size - before) > _TAIL * (min(size, ended[inner][-1]) if narrow else size):
            return inner, outer
    return None


def is_rigid(structure: Structure) -> bool:
    return not any(leaf.family.parameters > 1 for leaf in structure.leaves)


def groups_in(structure: Structure, point: Floats, need_valleys: bool) -> tuple[Group, ...]:
    if not need_valleys:
        return tuple((j,) for j in range(structure.components))
    ending = [j for j, leaves in enumerate(structure.members) if leaves]
    never = tuple((j,) for j in range(structure.components) if j not in ending)
    firsts = [structure.members[j][0] for j in ending]
    centres = np.array([point[leaf.own[0]] for leaf in firsts])
    spreads = np.exp([point[leaf.own[1]] if leaf.family.free_spread else 0 for leaf in firsts])
    x = np.unique(centres[:, None] + spreads[:, None] * _AROUND)
    x = np.unique(np.append(x, np.linspace(centres.min(), centres.max(), 100)))
    undelayed = point.copy()
    undelayed[[leaf.delay for leaf in structure.leaves if leaf.delay is not None]] = -1e3
    parts = structure.weighted(x, undelayed, density=True)
    modes = np.searchsorted(_valleys(np.exp(log_sum(parts))), [parts[j].argmax() for j in ending])
    masses = np.exp([parts[j] for j in ending]) * np.gradient(x)
    while inside := _one_inside_another(modes, masses, x):
        modes[modes == inside[0]] = inside[1]
    found = [tuple(j for j, own in zip(ending, modes, strict=True) if own == mode) for mode in np.unique(modes)]
    return (*found, *never)
