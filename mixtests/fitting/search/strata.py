"""One model on several parts of a sample at once, whose shares or times may differ between the parts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.fitting.estimate import covariance_at
from mixtests.fitting.likelihood import Likelihood
from mixtests.fitting.search.maximum import FINE_BINS, Search
from mixtests.fitting.search.newton import Maxima, maximise
from mixtests.models.combinations import Model
from mixtests.models.rows import Rows
from mixtests.models.structure import Structure, structure_of

NOTHING, SHARES, TIMES, BOTH = WAYS = ("nothing", "shares", "times", "both")
_SEARCHED_ALONE = 3  # The largest parts, whose own maxima are starts.


@dataclass(frozen=True, eq=False)
class JointFit:
    model: Model
    differs: str
    top: Maxima
    maps: Integers  # Where each part's own point stands in the joint one, the coefficients included.
    limits: Floats
    units: int

    @property
    def point(self) -> Floats:
        return self.top.point

    @property
    def log_likelihood(self) -> float:
        return float(self.top.value)

    @property
    def bic(self) -> float:
        return math.log(self.units) * self.point.size - 2 * self.log_likelihood

    @cached_property
    def covariance(self) -> Floats:
        return covariance_at(self.top, self.limits)

    @property
    def shares(self) -> Floats:
        """(part, component)"""
        return np.exp(structure_of(self.model).log_weights(self.point[self.maps])).T


def _maps(structure: Structure, differs: str, parts: int, covariates: int) -> Integers:
    odds = np.arange(structure.size) >= structure.odds.start
    free = np.flatnonzero((odds & (differs in (SHARES, BOTH))) | (~odds & (differs in (TIMES, BOTH))))
    maps = np.tile(np.arange(structure.size + covariates), (parts, 1))
    maps[1:, free] = structure.size + np.arange((parts - 1) * free.size).reshape(parts - 1, free.size)
    maps[:, structure.size :] += (parts - 1) * free.size
    return maps


@dataclass(frozen=True, eq=False)
class Strata:
    pooled: Search
    parts: Sequence[Rows]

    @cached_property
    def _merged(self) -> list[Rows]:
        """Rounded durations repeat, and only here are equal intervals brought together."""
        return [rows.merged() if rows.bracketed.any() else rows for rows in self.parts]

    @cached_property
    def likelihood(self) -> Likelihood:
        return Likelihood.of(self._merged, self.pooled.clock, self.pooled.origin).condensed(FINE_BINS, intervals=False)

    @cached_property
    def searches(self) -> list[Search]:
        return [Search(rows, self.pooled.clock, self.pooled.origin) for rows in self._merged]

    def maximised(self, model: Model, differs: str, starts: Sequence[Floats]) -> JointFit:
        """Each start has a point for each part. What the parts share starts at their mean."""
        structure, limits = structure_of(model), self.pooled.limits(structure_of(model))
        maps = _maps(structure, differs, len(self.parts), self.pooled.rows.z.shape[1])
        places, joint = maps.ravel(), np.empty((3, maps.max() + 1))
        joint[:, maps] = limits[:, None]
        points = np.array([np.bincount(places, np.broadcast_to(e, maps.shape).ravel()) for e in starts])
        tops = maximise(self.likelihood, structure, points / np.bincount(places), joint, 100, 1e-7, 3.0, maps)
        sound = [not any(self.pooled.is_degenerate(structure, e, limits) for e in point[maps]) for point in tops.point]
        best = max(range(len(points)), key=lambda number: (sound[number], tops.value[number]))
        return JointFit(model, differs, tops[best], maps, joint, self.pooled.rows.units)

    def _borrowed(self, model: Model) -> list[Floats]:
        """Parts whose times differ blur the pooled groups. So each large part's own groups are moved to the others."""
        structure, found = structure_of(model), []
        ending = [rows.counts[rows.ended].sum() for rows in self.parts]
        sketches = [e.sketch if ends else self.pooled.sketch for e, ends in zip(self.searches, ending, strict=True)]
        middles = np.array([np.interp(each.ended / 2, each.shares, each.logs) for each in sketches])
        for part in np.argsort(ending)[::-1][:_SEARCHED_ALONE]:
            if ending[part] > 3 * structure.size:
                found.append(own := np.tile(self.searches[part].maximum(model).point, (len(self.parts), 1)))
                found.append(moved := own.copy())
                moved[:, [leaf.own[0] for leaf in structure.leaves]] += (middles - middles[part])[:, None]
        return found

    def four_ways(self, model: Model) -> dict[str, JointFit]:
        """With one component there are no shares to differ."""
        starts, found = [self.pooled.maximum(model).point, *self._borrowed(model)], dict[str, JointFit]()
        for differs in WAYS if structure_of(model).components > 1 else (NOTHING, TIMES):
            simpler = [each.point[each.maps] for each in found.values()]
            found[differs] = self.maximised(model, differs, starts + simpler if simpler else starts[:1])
        return found
