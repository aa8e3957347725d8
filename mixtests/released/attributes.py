"""The names under which `MixtureFit` and `FamilyFit` gave a fit's numbers. Every fit has them."""

from functools import cached_property

import numpy as np

from mixtests.arrays import Floats
from mixtests.fitting.estimate import Estimate
from mixtests.fitting.premise import Premise
from mixtests.models.families import Family


class ReleasedAttributes(Estimate):
    @property
    def observed(self) -> Premise:
        return self.premise

    @property
    def family(self) -> Family:
        """The first law of the model."""
        return self.structure.leaves[0].family

    @property
    def never_ends(self) -> bool:
        return not all(self.structure.members)

    @property
    def shape(self) -> float:
        """The first of `shapes`."""
        return float(self.shapes[0])

    @property
    def origin(self) -> float:
        """The baseline's cumulative hazard at an entry that all units share."""
        return self.search.origin

    @property
    def origin_weights(self) -> Floats:
        """Each group's share of the units that outlast `origin`."""
        weights = np.exp(self.structure.log_weights(self.point))
        return np.array([weights[list(group)].sum() for group in self.partition])

    weights_at_origin = origin_weights

    @property
    def effects(self) -> Floats:
        """The log hazard ratios of the whitened covariates."""
        return -self.shape * self.time_effects

    @property
    def _shift_to_zero(self) -> float:
        """In log time, from the covariates' means to z = 0."""
        covariates = self.premise.sample.covariates
        return -float(covariates.centre @ self.coefficients.to_numpy()) if covariates else 0.0

    @cached_property
    def log_scales(self) -> Floats:
        """At z = 0. For one law this is the regression's intercept."""
        return np.log(self.typical_scales) + self._shift_to_zero

    @cached_property
    def scales(self) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(self.log_scales)

    @cached_property
    def means(self) -> Floats:
        """At z = 0. Infinite for a group that never ends, or whose tail is too heavy for a mean."""
        if not self._shift_to_zero:
            return self.typical_means
        point = self.point.copy()
        for leaf in self.structure.leaves:
            times = [leaf.own[0]] if leaf.delay is None else [leaf.own[0], leaf.delay]
            point[times] = self.point[times] + self._shift_to_zero
        with np.errstate(over="ignore"):
            return np.where(self.endless, np.inf, np.exp([self.log_mean(group, point) for group in self.partition]))
