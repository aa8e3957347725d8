"""Where a search begins. Each law is given a stretch of the sample's own curve, and matched to two of its quantiles."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, pairwise, permutations, product

import numpy as np

from mixtests.arrays import Floats
from mixtests.fitting.likelihood import Likelihood
from mixtests.fitting.terms import EXACT, GAP, LOG, WEIGHT
from mixtests.models.censoring import kaplan_meier
from mixtests.models.families import Family
from mixtests.models.structure import Leaf, Structure

Part = tuple[float, list[Floats]]  # A component: its weight, and the values at the places of each of its laws.
_CUTS = {1: (), 2: (0.03, 0.12, 0.3, 0.5, 0.7, 0.88, 0.97), 3: (0.08, 0.3, 0.5, 0.7, 0.92)}
_MANY_CUTS = (0.05, 0.2, 0.4, 0.6, 0.8, 0.95)
_DELAYS = (0.9, 0.3)  # As parts of the shortest duration.


@cache
def _standard_curve(family: Family, shapes: tuple[float, ...]) -> tuple[Floats, Floats]:
    """Shares ended, and the w at which they are, at a middling spread."""
    w, spread = np.sinh(np.linspace(-3.5, 3.5, 200)), 0.5 if family.free_spread else 1.0
    with np.errstate(all="ignore"):
        return -np.expm1(family.log_sf(w, np.array(spread), *map(np.array, shapes))), w


@dataclass(frozen=True, eq=False)
class Sketch:
    """A crude survival curve, on the clock of a unit with average covariates. It takes no notice of truncation."""

    logs: Floats  # Of the ends, ascending.
    shares: Floats  # Ended by each, halfway up its step.
    ended: float  # By the last.
    first: float  # The log time by which an end is first known to have come.
    last: float
    spread: float
    units: float

    @classmethod
    def of(cls, likelihood: Likelihood, effects: Floats, label: int | None = None, alone: bool = False) -> "Sketch":
        """With a `label`, the other ends count as censored. `alone` leaves out all but its own ends."""
        own = np.ones(likelihood.columns, bool) if label is None else likelihood.labels == label
        seen = (likelihood.table[WEIGHT] > 0) & (own | (not alone))
        table = likelihood.table[:, seen]
        tops, ends = table[LOG] - effects @ likelihood.z[:, seen], (table[EXACT] + table[GAP] > 0) & own[seen]
        logs = tops - np.minimum(table[GAP], 1.4) / 2
        order = np.lexsort([~ends, logs])
        logs, weights, first, ends = logs[order], table[WEIGHT, order], tops[ends].min(), ends[order]
        gone = 1 - kaplan_meier(logs, ends, weights)[ends]
        spreads = [
            math.sqrt(mass @ (logs - mass @ logs) ** 2)
            for mass in (weights * ends / (weights @ ends), weights / weights.sum())
        ]
        spread = spreads[0] if spreads[0] > 1e-3 * spreads[1] + 1e-9 else spreads[1] if spreads[1] > 1e-9 else 1.0
        return cls(logs[ends], gone - np.diff(gone, prepend=0) / 2, gone[-1], first, logs[-1], spread, weights.sum())

    @cached_property
    def _grid(self) -> Floats:
        return np.interp(self.ended * np.linspace(0.005, 0.995, 100), self.shares, self.logs)

    def clusters(self, count: int) -> Iterator[tuple[float, ...]]:
        """Cuts at even steps in log time, and where Lloyd's algorithm takes those."""
        grid = self._grid
        borders = np.linspace(grid[0], grid[-1], count + 1)[1:-1]
        sums = np.append(0, grid.cumsum())
        for step in range(6):
            cuts = np.searchsorted(grid, borders)
            edges = np.concatenate([[0], cuts, [grid.size]])
            if not (sizes := np.diff(edges)).all():
                return
            if step in (0, 5):
                yield tuple(cuts / grid.size)
            centres = np.diff(sums[edges]) / sizes
            borders = (centres[1:] + centres[:-1]) / 2

    def matched(self, leaf: Leaf, low: float, high: float, whole: float, option: int = 0) -> Floats:
        """A law for the shares from `low` to `high`, of a component that holds those up to `whole`."""
        family, reach = leaf.family, min(high, self.ended) - low
        shapes = family.starts[option % len(family.starts)]
        shares = low + np.array([0.2, 0.8]) * (reach if reach > 0 else whole - low)
        logs = np.interp(shares, self.shares, self.logs) if reach > 0 else self.last + self.spread * np.array([0.5, 2])
        delay = []
        if leaf.delay is not None:
            delay = [min(self.first, logs[0]) + math.log(_DELAYS[option % len(_DELAYS)])]
            logs = np.log(-np.expm1(delay[0] - logs)) + logs
        curve = _standard_curve(family, shapes)
        w = np.interp((shares - low) / (whole - low), *curve)
        spread = 1.0
        if family.free_spread:
            spread = (logs[1] - logs[0]) / (w[1] - w[0]) if logs[1] > logs[0] else 0.3 * self.spread
            spread = max(spread, 0.03 * self.spread)
            if reach > 0 and high > self.ended:  # However close its ends, it must leave room for the units that ran on.
                spread = max(spread, (self.last - logs[1]) / (np.interp(0.999, *curve) - w[1]))
        location = (logs[0] + logs[1] - spread * (w[0] + w[1])) / 2
        return np.array([location, *[math.log(spread)] * family.free_spread, *shapes, *delay])


def point_of(structure: Structure, parts: Sequence[Part]) -> Floats:
    """A parameter that several laws share gets their weighted mean."""
    totals, masses = [0.0] * structure.size, [0.0] * structure.size
    for (weight, found), leaves in zip(parts, structure.members, strict=True):
        for leaf, values in zip(leaves, found, strict=True):
            for place, value in zip(leaf.places, values.tolist(), strict=True):
                totals[place] += weight * value
                masses[place] += weight
    for place, (weight, _) in zip(structure.odds, parts[1:], strict=True):
        totals[place], masses[place] = math.log(weight / parts[0][0]), 1.0
    return np.divide(totals, masses)


def parts_of(structure: Structure, point: Floats) -> list[Part]:
    return [
        (max(math.exp(weight), 1e-100), [point[list(leaf.places)] for leaf in leaves])
        for weight, leaves in zip(structure.log_weights(point), structure.members, strict=True)
    ]


def _orders(structure: Structure) -> list[tuple[Leaf, ...]]:
    """The ways to line the laws up in time. Like laws are lined up one way only."""
    found: dict[object, tuple[Leaf, ...]] = {}
    for components in permutations([leaves for leaves in structure.members if leaves]):
        for direction in (1, -1):
            order = tuple(leaf for leaves in components for leaf in leaves[::direction])
            key = [(e.family.key, e.delay is None, len(structure.members[e.component])) for e in order]
            found.setdefault(tuple(key), order)
    return list(found.values())[:: 1 + len(found) // 13]


def partitions(structure: Structure, sketch: Sketch) -> Iterator[list[Part]]:
    """The laws side by side, cut at many places."""
    count, ended, never = len(structure.leaves), sketch.ended, not all(structure.members)
    inner = [*combinations(_CUTS.get(count, _MANY_CUTS), count - 1), *(sketch.clusters(count) if count > 1 else ())]
    if count > 1 and ended < 0.98 and not never:  # The last law may begin where the ends stop.
        inner.append((*(np.arange(1, count - 1) / (count - 1)), 1.0))
    options = max(max(len(e.family.starts), len(_DELAYS) * (e.delay is not None)) for e in structure.leaves)
    left = max(1 - ended, 1e-3)
    for whole in [1 - 0.97 * left, 1 - 0.3 * left][: 1 + (count == 1)] if never else [1.0]:
        for order in _orders(structure):
            for cuts in dict.fromkeys(inner):
                edges = [0.0, *(min(ended, whole) * cut for cut in cuts), whole]
                stretches = dict(zip(order, pairwise(edges), strict=True))
                for option in range(options):
                    yield [_part(leaves, stretches, sketch, option, 1 - whole) for leaves in structure.members]


def _part(
    leaves: list[Leaf], stretches: dict[Leaf, tuple[float, float]], sketch: Sketch, option: int, left: float
) -> Part:
    if not leaves:
        return left, []
    low, high = min(stretches[leaf][0] for leaf in leaves), max(stretches[leaf][1] for leaf in leaves)
    return high - low, [sketch.matched(leaf, *stretches[leaf], high, option) for leaf in leaves]


def by_label(structure: Structure, likelihood: Likelihood, effects: Floats) -> Iterator[list[Part]]:
    """Each law on its own ends. What labels leave open is the group of the running units, so each takes them once."""
    table, labels, leaves = likelihood.table, likelihood.labels, structure.leaves
    running = table[WEIGHT, (table[WEIGHT] > 0) & (table[EXACT] + table[GAP] == 0)].sum()
    ends = np.bincount([e.component for e in leaves], [table[WEIGHT, labels == k].sum() for k in range(len(leaves))])
    ends = np.pad(ends, (0, structure.components - ends.size))

    @cache
    def sketch(leaf: Leaf, alone: bool) -> Sketch:
        return Sketch.of(likelihood, effects, leaves.index(leaf), alone)

    takers: list[Sequence[int]] = [range(structure.components)]
    if structure.components > 1 and (running or (table[WEIGHT] < 0).any()):
        takers += [[component] for component in range(structure.components)]
    options = max(max(len(e.family.starts), len(_DELAYS) * (e.delay is not None)) for e in leaves)
    for taking, option in product(takers, range(options)):
        parts = []
        for component, members in enumerate(structure.members):
            takes = component in taking
            alone = len(members) == 1 and not (takes and len(takers) > 1)
            weight = ends[component] + 0.5 + (running / len(taking) if takes else 0)
            parts.append((weight, [sketch(leaf, alone).matched(leaf, 0, 1, 1, option) for leaf in members]))
        yield parts


def moved(part: Part, leaves: list[Leaf], weight: float, shift: float, widen: float) -> Part:
    """`shift` is in spreads, and `widen` on their log scale."""
    found = []
    for leaf, values in zip(leaves, part[1], strict=True):
        values, free = values.copy(), leaf.family.free_spread
        values[0] += shift * (math.exp(values[1]) if free else 1)
        values[1 : 1 + free] += widen
        found.append(values)
    return weight * part[0], found


def additions(leaves: list[Leaf], sketch: Sketch, spikes: bool) -> Iterator[Part]:
    """One more component, here and there. Where the likelihood is bounded, its top may be a spike at either end."""
    ended, least = sketch.ended, max(1 / sketch.units, 1e-7)
    if not leaves:
        yield from ((share * max(1 - ended, 1e-3), []) for share in (0.9, 0.2))
        return
    stretches = [(a * ended, b * ended) for a, b in pairwise((0, 0.05, 0.35, 0.65, 0.93, 1))]
    if spikes:
        stretches += [(0, share) for share in least * 2.5 ** np.arange(12) if share < 0.05 * ended or share == least]
        stretches.append((max(ended - least, 0), ended))
    for low, high in stretches + [(ended, 1.0)] * bool(ended < 0.999):
        yield 0.5 * (high - low), [sketch.matched(leaf, low, high, high) for leaf in leaves]
