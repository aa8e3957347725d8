"""A survival curve taken apart by cause: a weighted sum, over components, of products of each cause's own survival.

In that form a cause can be removed, and the chance of ending by each cause can be found.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy import linalg, special

from mixtests.arrays import Floats, Integers
from mixtests.fitting.answers.bounds import Curve
from mixtests.fitting.estimate import Estimate, crossing, log_hazard_sum
from mixtests.models.quadrature import depths
from mixtests.models.structure import IMPOSSIBLE, blend

Members = tuple[tuple[int, ...], ...]  # The causes that the units of each component face.
_PARTS = np.linspace(1, 0, 65)  # Of the way back through an interval. Their steps halve evenly.
_NOTHING_LEFT = 25.0  # A cumulative hazard.


class Risks:
    """A `Curve`. Here t and z describe one unit each, with z's terms along its last axis."""

    @property
    def point(self) -> Floats:
        return self.source.point

    @property
    def covariance(self) -> Floats:
        return self.source.covariance

    @property
    def profiles(self) -> Floats:
        return self.source.profiles

    @property
    def source(self) -> Curve:
        raise NotImplementedError

    @property
    def members(self) -> Members:
        raise NotImplementedError

    def log_weights(self, points: Floats) -> Floats:
        """With the components along a new last axis."""
        raise NotImplementedError

    def log_lasting(self, t: Floats, points: Floats, z: Floats) -> list[Floats]:
        """Each cause's own log survival."""
        raise NotImplementedError

    def log_survival(self, t: Floats, points: Floats, z: Floats) -> Floats:
        own = self.log_lasting(np.asarray(t)[..., None], points[..., None, :], z)
        lasting = np.stack([sum((own[k] for k in causes), 0 * own[0]) for causes in self.members], axis=-1)
        return blend(np.array(-math.log(z.shape[-2])), blend(self.log_weights(points)[..., None, :], lasting))


@dataclass(frozen=True, eq=False)
class Labelled(Risks):
    fit: Estimate

    @property
    def source(self) -> Curve:
        return self.fit

    @cached_property
    def members(self) -> Members:
        structure = self.fit.structure
        return tuple(tuple(map(structure.leaves.index, leaves)) for leaves in structure.members)

    def log_weights(self, points: Floats) -> Floats:
        return np.stack(self.fit.structure.log_weights(self.fit.from_zero(points)), axis=-1)

    def log_lasting(self, t: Floats, points: Floats, z: Floats) -> list[Floats]:
        return self.fit.law_curves(t, points, z)


@dataclass(frozen=True, eq=False)
class OneRisk(Risks):
    """Any curve, as a single cause. One that was fitted without the covariates takes no notice of them."""

    curve: Curve

    @property
    def source(self) -> Curve:
        return self.curve

    @property
    def members(self) -> Members:
        return ((0,),)

    def log_weights(self, points: Floats) -> Floats:
        return np.zeros((*points.shape[:-1], 1))

    def log_lasting(self, t: Floats, points: Floats, z: Floats) -> list[Floats]:
        return [self.curve.log_survival(t, points, z[..., None, : self.profiles.shape[-1]])]


@dataclass(frozen=True, eq=False)
class Independent(Risks):
    """Risks that were fitted apart, and that every unit runs together. A point holds theirs in a row."""

    parts: tuple[Risks, ...]

    @property
    def source(self) -> Curve:
        return self.parts[0]

    @cached_property
    def point(self) -> Floats:
        return np.concatenate([part.point for part in self.parts])

    @cached_property
    def covariance(self) -> Floats:
        return linalg.block_diag(*(part.covariance for part in self.parts))

    @cached_property
    def members(self) -> Members:
        numbered, first = [], 0
        for part in self.parts:
            numbered.append([tuple(first + k for k in causes) for causes in part.members])
            first += len(part.log_lasting(np.ones(1), part.point, part.profiles[0]))
        return tuple(sum(each, ()) for each in product(*numbered))

    def _split(self, points: Floats) -> list[tuple[Risks, Floats]]:
        borders = np.cumsum([part.point.size for part in self.parts])[:-1]
        return list(zip(self.parts, np.split(points, borders, axis=-1), strict=True))

    def log_weights(self, points: Floats) -> Floats:
        each = [np.moveaxis(part.log_weights(own), -1, 0) for part, own in self._split(points)]
        return np.stack([sum(weights) for weights in product(*each)], axis=-1)

    def log_lasting(self, t: Floats, points: Floats, z: Floats) -> list[Floats]:
        return [curve for part, own in self._split(points) for curve in part.log_lasting(t, own, z)]


@dataclass(frozen=True, eq=False)
class Removed(Risks):
    """Without one cause. A group that had no other goes with it, and the rest make up its share."""

    risks: Risks
    cause: int

    @property
    def source(self) -> Curve:
        return self.risks

    @cached_property
    def members(self) -> Members:
        return tuple(tuple(k for k in causes if k != self.cause) for causes in self.risks.members)

    def log_weights(self, points: Floats) -> Floats:
        gone = [causes == (self.cause,) for causes in self.risks.members]
        return special.log_softmax(np.where(gone, IMPOSSIBLE, self.risks.log_weights(points)), axis=-1)

    def log_lasting(self, t: Floats, points: Floats, z: Floats) -> list[Floats]:
        return self.risks.log_lasting(t, points, z)


def as_risks(curve: Curve) -> Risks:
    if isinstance(curve, Risks):
        return curve
    return Labelled(curve) if isinstance(curve, Estimate) and curve.labelled else OneRisk(curve)


def _by_hazards(lasting: Floats) -> Floats:
    """Each step's ends, shared out as the causes' hazards grow in it. `lasting` is (cause, …, time)."""
    hazards, survival = np.maximum(-np.diff(lasting), 0), lasting.sum(axis=0)
    total = hazards.sum(axis=0)
    ended = np.exp(survival[..., :-1] - survival[..., :1]) * special.exprel(-total)
    return np.log(np.maximum((ended * hazards).sum(axis=-1), 1e-300))


def _shares_of_ends(lasting: Floats) -> Floats:
    """The error of a step goes with its square, so two sizes of step remove most of it (Richardson)."""
    fine, coarse = _by_hazards(lasting), _by_hazards(lasting[..., ::2])
    return special.softmax(fine + (fine - coarse) / 3, axis=0)


def _times_between(risks: Risks, causes: tuple[int, ...], start: Floats, end: Floats, z: Floats) -> Floats:
    """From each start to each end, or only to where no unit is left, along a new last axis."""

    def exhausted(x: Floats) -> Floats:
        own = risks.log_lasting(np.exp(x), risks.point, z)
        return log_hazard_sum(np.sum([own[k] for k in causes], axis=0)) - math.log(_NOTHING_LEFT)

    last = crossing(exhausted, np.full(len(z), -350.0), np.full(len(z), 350.0), narrowing=1e5)
    first = np.log(np.maximum(start, 1e-300))
    top = np.maximum(np.minimum(np.log(np.maximum(end, 1e-300)), np.maximum(last, first + 0.01)), first)
    return np.exp(top[..., None] - depths(top - first, _PARTS))


def ends_between(risks: Risks, start: Floats, end: Floats, z: Floats) -> Callable[[Floats, Integers], Floats]:
    """The log chance to end in (start, end] by each cause: ∫hₖS. `end` is (question, unit), and z has a row a unit.

    The result takes points and which questions are asked of them, and gives (…, question, unit, cause).
    """
    start = np.broadcast_to(start, end.shape)
    grids = {causes: _times_between(risks, causes, start, end, z) for causes in risks.members if len(causes) > 1}

    def chances(points: Floats, which: Integers) -> Floats:
        points = points[..., None, :]
        before, after = (np.array(risks.log_lasting(t[which], points, z)) for t in (start, end))
        found = np.full(after.shape, IMPOSSIBLE)
        for weight, causes in zip(np.moveaxis(risks.log_weights(points), -1, 0), risks.members, strict=True):
            own = list(causes)
            reached, shares = before[own].sum(axis=0), np.ones(1)
            if len(causes) > 1:
                lasting = risks.log_lasting(grids[causes][which], points[..., None, :], z[:, None])
                shares = _shares_of_ends(np.array([lasting[k] for k in causes]))
            ended = shares * -np.expm1(after[own].sum(axis=0) - reached)
            found[own] = np.logaddexp(found[own], weight + reached + np.log(np.maximum(ended, 1e-300)))
        return np.moveaxis(found, 0, -1)

    return chances
