"""The highest interior maximum of a model: many starts on a summary of the sample, and a polish on the whole."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mixtests.arrays import Floats
from mixtests.fitting.likelihood import Likelihood, thinned
from mixtests.fitting.search.newton import HIGHEST, LOWEST, SCALE, Maxima, is_compiled, maximise
from mixtests.fitting.search.starts import Part, Sketch, additions, by_label, moved, partitions, parts_of, point_of
from mixtests.fitting.terms import EXACT, LOG, WEIGHT
from mixtests.models.baselines import Baseline
from mixtests.models.combinations import NEVER, Causes, Delayed, Groups, Model
from mixtests.models.rows import Rows
from mixtests.models.structure import Structure, components_of, structure_of

_ROUGH_BINS, FINE_BINS, _ROUGH_ROWS = 14, 1_200, 1_200
_NARROWEST = 1e-3  # A spread, as a part of the sample's. A spike on one value would have an infinite likelihood.
_NEAREST = 1e-4  # Of a threshold to an end, as a part of the distance to the next. Its density may be infinite there.
_CONTENDERS = 3
_FEW_UNITS, _MORE_A_TERM = 5, 3  # Each covariate term can line up further units by chance.
_PILE = 25.0  # In log-likelihood. With no interior maximum, a spike that gains so much is shown, and flagged.


def _without(model: Model, component: int) -> Model:
    parts, common, delayed = components_of(model)
    rest = parts[:component] + parts[component + 1 :]
    smaller = Groups(*rest, shapes="common" if common else "own") if len(rest) > 1 else rest[0]
    return Delayed(smaller) if delayed else smaller


def has_own_spreads(structure: Structure) -> bool:
    """Whether one law could shrink to a spike while the others take care of the rest."""
    spreads = {leaf.own[1] if leaf.family.free_spread else None for leaf in structure.leaves}
    return len(spreads) > 1


@dataclass(frozen=True, eq=False)
class Search:
    """On one sample, whose time is the clock's cumulative hazard beyond `origin`. It keeps what it has found."""

    rows: Rows
    clock: Baseline
    origin: float = 0.0
    _found: dict[Model, Maxima] = field(default_factory=dict)
    hills: dict[Model, list[Maxima]] = field(default_factory=dict)  # The next highest interior maxima.
    walled: set[Model] = field(default_factory=set)  # Those whose threshold ran into an end within its limits.

    @cached_property
    def likelihood(self) -> Likelihood:
        """In a very large sample, ends that agree in nearly all their digits are merged."""
        return Likelihood.of([self.rows], self.clock, self.origin).condensed(FINE_BINS, intervals=False)

    @cached_property
    def rough(self) -> Likelihood:
        if self.rows.z.size and self.rows.low.size > 2 * _ROUGH_ROWS:
            return Likelihood.of([thinned(self.rows, _ROUGH_ROWS)], self.clock, self.origin)
        return self.likelihood.condensed(_ROUGH_BINS, intervals=True)

    @cached_property
    def _bare_sketch(self) -> Sketch:
        return Sketch.of(self.rough, np.zeros(self.rows.z.shape[1]))

    @cached_property
    def _effects(self) -> Floats:
        """Of the covariates under one Weibull, from which every search starts."""
        if not (size := self.rows.z.shape[1]):
            return np.empty(0)
        structure, sketch = structure_of("weibull"), self._bare_sketch
        start = np.append(point_of(structure, next(partitions(structure, sketch))), np.zeros(size))
        return maximise(self.rough, structure, start[None], self._limits(structure, sketch), damping=1).point[0, -size:]

    @cached_property
    def sketch(self) -> Sketch:
        return Sketch.of(self.rough, self._effects) if self._effects.size else self._bare_sketch

    def _limits(self, structure: Structure, sketch: Sketch) -> Floats:
        spread, covariates = sketch.spread, self.rows.z.shape[1]
        limits = np.array([(-40.0, 40.0, 1.0)] * structure.size + [(-200.0, 200.0, spread)] * covariates)
        # A threshold for all lies below the first end, and nearer to it than the second end is.
        spacing = sketch.logs[sketch.logs > sketch.first][:1] - sketch.first
        below_all = sketch.first - max(_NEAREST * float(spacing.min(initial=spread)), 1e-13 * (1 + abs(sketch.first)))
        if len(structure.leaves) == structure.components == 1:  # One law must also reach the units that ran on.
            breadth = max(spread, (sketch.last - sketch.logs[-1]) / 2)
        else:
            breadth = spread
        for leaf in structure.leaves:
            free, reach = leaf.family.free_spread, 25 + 20 * breadth
            scale = breadth if free and leaf.delay is None else 1.0
            limits[leaf.own[0]] = sketch.logs[0] - reach, sketch.last + reach, scale
            if free:
                limits[leaf.own[1], :2] = math.log(_NARROWEST * spread), 5 + math.log(max(spread, 1))
            for place, shape in zip(leaf.own[1 + free :], leaf.family.limits, strict=True):
                limits[place, :2] = shape
            if leaf.delay is not None:
                for_all = all(each.delay == leaf.delay for each in structure.leaves) and not covariates
                limits[leaf.delay] = sketch.first - 8, below_all if for_all else sketch.last, min(spread, 1)
        return np.ascontiguousarray(limits.T)

    def limits(self, structure: Structure) -> Floats:
        return self._limits(structure, self.sketch)

    def _grown(self, model: Model) -> Iterator[tuple[list[Part], bool]]:
        """From the maxima of the models that this one contains. True marks a start that only repeats one of those."""
        (laws, common, delayed), structure = components_of(model), structure_of(model)
        if isinstance(model, Causes) and len(model.laws) > 1:
            fewer = Causes(*model.laws[:-1]) if len(model.laws) > 2 else model.laws[0]
            ((_, found),) = parts_of(structure_of(fewer), self.maximum(fewer).point)
            dormant = self.sketch.matched(structure.leaves[-1], 0, 1, 1)
            dormant[0] += 25 + 20 * self.sketch.spread
            yield [(1.0, [*found, dormant])], True
        ending = [law for law in laws if law != NEVER]
        if not common and has_own_spreads(structure) and len(set(ending)) < len(ending):
            alike = Delayed(Groups(*laws, shapes="common")) if delayed else Groups(*laws, shapes="common")
            yield parts_of(structure_of(alike), self.maximum(alike).point), False
        for component in {law: j for j, law in enumerate(laws)}.values() if len(ending) > 1 else ():
            smaller, leaves = _without(model, component), structure.members[component]
            parts = parts_of(structure_of(smaller), self.maximum(smaller).point)
            twins = [j for j in range(len(parts)) if laws[j + (j >= component)] == laws[component]]

            def joined(new: Part, parts: list[Part] = parts, at: int = component) -> list[Part]:
                return [*parts[:at], new, *parts[at:]]

            for j in twins:
                changes = [(0.0, 0.0)] * (j == max(twins, key=lambda each: parts[each][0])) + [(0.7, 0.0)]
                for shift, widen in changes + [(0.0, 0.5)] * has_own_spreads(structure):
                    one, other = (moved(parts[j], leaves, 0.5, side * shift, side * widen) for side in (-1, 1))
                    yield joined(other, [*parts[:j], one, *parts[j + 1 :]]), shift == widen == 0
            for new in additions(leaves, self.sketch, not has_own_spreads(structure)):
                yield joined(new), False
            if not twins:
                yield joined((1e-12, new[1])), True

    def _touched(self, point: Floats, delay: int) -> tuple[int, float]:
        """How many exact ends a threshold touches, and how far it is from the next. A covariate can add one."""
        table, terms = self.likelihood.table, self._effects.size
        gaps = (table[LOG] - point[point.size - terms :] @ self.likelihood.z)[table[EXACT] > 0] - point[delay]
        gaps = np.unique(gaps[gaps > 0])[: terms + 2]
        return (int((gaps < 10 * _NEAREST * gaps[-1]).sum()), gaps[-1]) if gaps.size else (0, 0.0)

    def _off_the_wall(self, model: Model, top: Maxima, limits: Floats) -> Maxima:
        """Covariates, or other groups, let a threshold reach ends that no fixed limit keeps it from.

        It steps back until those ends together gain what a single one does on a limit.
        """
        structure, point, held = structure_of(model), top.point.copy(), limits.copy()
        for leaf in structure.leaves:
            if (at := leaf.delay) is not None and point[at] < limits[HIGHEST, at]:
                count, further = self._touched(top.point, at)
                self.walled.update([model] * bool(count))
                if count and leaf.family.free_spread:
                    point[at] = top.point[at] - further * _NEAREST ** (1 / count)
                    held[SCALE, [at, *range(structure.size, point.size)]] = 1e-30
        return top if (point == top.point).all() else maximise(self.likelihood, structure, point[None], held)[0]

    def is_degenerate(self, structure: Structure, point: Floats, limits: Floats) -> bool:
        """A spike on a few values, or a threshold on a limit: the likelihood has no interior top there."""
        own = has_own_spreads(structure) and bool(self.rough.table[EXACT].any())
        weights = np.exp(structure.log_weights(point)) if own else np.empty(0)
        for leaf in structure.leaves:
            at = leaf.delay
            if at is not None and (
                not limits[LOWEST, at] < point[at] < limits[HIGHEST, at] or self._touched(point, at)[0]
            ):
                return True
            if own and leaf.family.free_spread:
                narrowness = point[leaf.own[1]] - limits[LOWEST, leaf.own[1]]
                few = weights[leaf.component] * self.sketch.units < _FEW_UNITS + _MORE_A_TERM * self._effects.size
                if narrowness <= (math.log(0.1 / _NARROWEST) if few else 0):
                    return True
        return False

    def _starts(self, model: Model) -> tuple[Floats, Floats]:
        structure = structure_of(model)
        if self.rows.labelled and len(structure.leaves) > 1:
            found = [(parts, False) for parts in by_label(structure, self.likelihood, self._effects)]
        else:
            found = [*((parts, False) for parts in partitions(structure, self.sketch)), *self._grown(model)]
        if len(structure.leaves) == 1 and (self.rough.table[WEIGHT] < 0).any():  # Truncation can hide most of a law.
            parts, members = found[0][0], structure.members
            for shift in (-4, 3):
                hidden = [moved(part, leaves, 1, shift, 0.7) for part, leaves in zip(parts, members, strict=True)]
                found.append((hidden, False))
        points = np.array([np.append(point_of(structure, parts), self._effects) for parts, _ in found])
        repeats = np.array([repeat for _, repeat in found])
        return points[~repeats], points[repeats]

    def _search(self, model: Model) -> Maxima:
        structure = structure_of(model)
        limits, (starts, repeats) = self.limits(structure), self._starts(model)
        damping, noise = 3 + 0.003 * self.sketch.units, 1e-3 + 1e-7 * self.sketch.units
        if not is_compiled(structure) and len(starts) > 2 * _CONTENDERS:  # Each step is dear, so few go all the way.
            early = maximise(self.rough, structure, starts, limits, 7, noise, damping)
            starts = early.point[np.argsort(-early.value)[: 2 * _CONTENDERS]]
        rough = maximise(self.rough, structure, starts, limits, 80, noise / 30, damping)
        rough = rough[np.argsort(-rough.value)]
        rough = rough[np.append(True, -np.diff(rough.value) > noise)]
        sound = np.array([not self.is_degenerate(structure, point, limits) for point in rough.point])
        ranked: list[tuple[bool, float, Maxima]] = []

        def polish(points: Floats, preference: float) -> None:
            tops = maximise(self.likelihood, structure, points, limits)
            for top in (tops[number] for number in range(len(points))):
                ranked.append(
                    (not self.is_degenerate(structure, top.point, limits), float(top.value) + preference, top)
                )

        for waiting in (rough[sound], rough[~sound]):
            if waiting.value.size and not any(each[0] for each in ranked):
                close = waiting.value >= waiting.value[0] - 2 - 1e-3 * self.sketch.units
                polish(waiting.point[close][:_CONTENDERS], 0.0)
        interior = [top for inside, _, top in ranked if inside]
        if repeats.size:  # Where a further component gains nothing, its parameters would be arbitrary.
            polish(repeats, 1e-6)
        best = max(ranked, key=lambda each: each[:2])[2]
        self.hills[model] = [top for top in interior if top is not best]
        if repeats.size and best.value <= ranked[-1][1] and rough.value[0] > best.value + _PILE:
            return self.from_point(model, rough.point[0])
        return self._off_the_wall(model, best, limits)

    def maximum(self, model: Model) -> Maxima:
        if model not in self._found:
            self._found[model] = self._search(model)
        return self._found[model]

    def from_point(
        self, model: Model, point: Floats, steps: int = 200, rough: bool = False, limits: Floats | None = None
    ) -> Maxima:
        """The top of the hill that the point is on. The `limits` of a like sample save most of the time."""
        structure = structure_of(model)
        if limits is None or any(leaf.delay is not None for leaf in structure.leaves):  # Its limit is the first end.
            limits = self.limits(structure)
        likelihood = self.likelihood.condensed(5 * _ROUGH_BINS, True) if rough else self.likelihood
        return maximise(likelihood, structure, point[None], limits, steps, 1e-3 if rough else 1e-9, 1.0)[0]
