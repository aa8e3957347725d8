"""A model with its numbers: its curves, its groups and who belongs to them. `fit.Fit` adds bounds and words."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from mixtests.arrays import Flags, Floats, Integers, as_times
from mixtests.fitting.fitted_rows import rows_in_order
from mixtests.fitting.likelihood import log_terms, thinned
from mixtests.fitting.premise import Premise
from mixtests.fitting.search.maximum import Search
from mixtests.fitting.search.newton import HIGHEST, LOWEST, SCALE, Maxima
from mixtests.fitting.terms import EXACT, GAP, LOG, WEIGHT, terms_of
from mixtests.memo import Memo
from mixtests.models.combinations import Model
from mixtests.models.rows import NO_LABEL, Rows
from mixtests.models.structure import IMPOSSIBLE, Structure, blend, log_sum, structure_of

Group = tuple[int, ...]  # The components that it holds.
_PROFILES = 100  # Of the covariates, over which a curve is averaged.
_REACH = 45.0  # In log time. What lies further than this from the data is at zero or never comes.


def crossing(rising: Callable[[Floats], Floats], low: Floats, high: Floats, *, narrowing: float = 1e7) -> Floats:
    """Where each function passes 0. It gets its arguments with one more axis in front."""
    ways = 16 if low.size < 400 else 3
    steps, found = np.linspace(0, 1, ways + 1).reshape(-1, *[1] * low.ndim), low
    for _ in range(math.ceil(math.log(narrowing, ways))):
        grid = low + steps * (high - low)
        values = np.broadcast_to(rising(grid), grid.shape)
        after = np.clip((values < 0).sum(axis=0), 1, ways)[None]
        low, high, under, over = (np.take_along_axis(e, at, 0)[0] for e in (grid, values) for at in (after - 1, after))
        found = low + (high - low) * np.clip(-under / np.maximum(over - under, 1e-300), 0, 1)
    return found


def log_hazard_sum(log_survival: Floats) -> Floats:
    """log(−log S), on which an estimate of S is near normal."""
    return np.log(np.clip(-log_survival, 1e-40, 1e40))


def time_of(log_survival: Callable[[Floats], Floats], ended: Floats, span: tuple[float, float]) -> Floats:
    """The log time by which these shares have ended. It keeps a slope outside `span`, so that a search gets back."""
    target = np.log(-np.log1p(-ended))
    early, late = target - log_hazard_sum(log_survival(np.multiply.outer(span, np.ones(ended.shape))))
    ends = (np.full(late.shape, end) for end in span)
    inside = crossing(lambda x: log_hazard_sum(log_survival(x)) - target, *ends)
    return inside + np.minimum(early, 0) + np.maximum(late, 0)


def covariance_at(top: Maxima, limits: Floats) -> Floats:
    """The inverse of the observed information, with any parameter that is on its limit held there."""
    held = (top.point <= limits[LOWEST]) | (top.point >= limits[HIGHEST])
    scales = np.outer(limits[SCALE] * ~held, limits[SCALE] * ~held)
    sizes, axes = np.linalg.eigh(np.diag(1.0 * held) - top.derivatives[:-1] * scales)
    return axes / np.maximum(np.abs(sizes), 1e-10) @ axes.T * scales


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Memo):
    premise: Premise
    model: Model
    search: Search
    top: Maxima
    joined: tuple[Group, ...] = ()  # Where several components count as one group.

    @property
    def structure(self) -> Structure:
        return structure_of(self.model)

    @cached_property
    def labelled(self) -> bool:
        """Whether each law is that of one of the sample's causes, in their sorted order."""
        return self.search.rows.labelled

    @property
    def point(self) -> Floats:
        return self.top.point

    @property
    def parameters(self) -> int:
        return self.point.size

    @property
    def log_likelihood(self) -> float:
        """On the scale of the durations, with no constant dropped."""
        return float(self.top.value)

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return math.log(self.premise.sample.n) * self.parameters - 2 * self.log_likelihood

    @cached_property
    def limits(self) -> Floats:
        return self.search.limits(self.structure)

    @cached_property
    def on_limit(self) -> Flags:
        return (self.point <= self.limits[LOWEST]) | (self.point >= self.limits[HIGHEST])

    @cached_property
    def covariance(self) -> Floats:
        return covariance_at(self.top, self.limits)

    @property
    def time_effects(self) -> Floats:
        """The log time ratios of the whitened covariates."""
        return self.point[self.structure.size :]

    @cached_property
    def coefficients(self) -> pd.Series:
        """Log time ratios by term, as in R's `survreg`. Empty without covariates."""
        covariates = self.premise.sample.covariates
        values = covariates.whitening @ self.time_effects if covariates else np.empty(0)
        return pd.Series(values, pd.Index(covariates.terms if covariates else [], name="term"), float, "coefficient")

    @cached_property
    def profiles(self) -> Floats:
        """The whitened covariates of units at evenly spaced quantiles of their effect."""
        rows = self.search.rows
        if not rows.z.size:
            return np.zeros((1, 0))
        order = np.argsort(rows.z @ self.time_effects)
        wanted = (np.arange(_PROFILES) + 0.5) / _PROFILES * rows.units
        return rows.z[order[np.searchsorted(rows.counts[order].cumsum(), wanted)]]

    @cached_property
    def observed_span(self) -> tuple[float, float]:
        """The sample's first and last log time."""
        times = self.premise.sample.middles
        return math.log(times[times > 0].min()), math.log(times.max())

    @property
    def span(self) -> tuple[float, float]:
        """The log times between which anything can happen."""
        return self.observed_span[0] - _REACH, self.observed_span[1] + _REACH

    def from_zero(self, points: Floats) -> Floats:
        """The search's shares are those at its origin. These are the population's, at time 0."""
        structure, origin = self.structure, self.search.origin
        if not origin or structure.components == 1:
            return points
        x, points = np.log(np.full(1, origin)), points.copy()
        lost = [structure.of_component(j, x, points[..., None, :], False)[..., 0] for j in range(structure.components)]
        for place, each in zip(structure.odds, lost[1:], strict=True):
            points[..., place] += lost[0] - each
        return points

    def _clocked(self, t: Floats, points: Floats, z: Floats) -> Floats:
        """The model's log time for each row of z, along a new last axis."""
        x = np.log(np.clip(self.search.clock.cumulative_hazard(np.maximum(t, 0)), 1e-300, 1e300))
        return x[..., None] - np.einsum("...k,...rk->...r", points[..., self.structure.size :], z)

    def log_survival(self, t: Floats, points: Floats, z: Floats) -> Floats:
        """Averaged over the rows of z, which may have further axes in front that go with those of t."""
        lasting = self.structure.log_sf(self._clocked(t, points, z), self.from_zero(points)[..., None, :])
        return np.where(t <= 0, 0, blend(np.array(-math.log(z.shape[-2])), lasting))

    def law_curves(self, t: Floats, points: Floats, z: Floats) -> list[Floats]:
        """Each law's own log survival, for the one unit whose terms are along the last axis of z."""
        x = self._clocked(t, points, z[..., None, :])[..., 0]
        with np.errstate(all="ignore"):
            return [leaf.curve(x, points, False) for leaf in self.structure.leaves]

    def group_curves(self, t: Floats, points: Floats, z: Floats, density: bool) -> Floats:
        """The log of each group's part of the survival or density, along a new last axis."""
        parts = self.structure.weighted(self._clocked(t, points, z), self.from_zero(points)[..., None, :], density)
        found = np.stack([np.logaddexp.reduce(each, axis=-1) for each in self._by_group(parts)], axis=-1)
        if density:
            clock, t = self.search.clock, np.maximum(t, 1e-300)
            found += np.asarray(clock.log_hazard_rate(t) - np.log(np.maximum(clock.cumulative_hazard(t), 1e-300)))[
                ..., None
            ]
        return found - math.log(len(z))

    def _by_group(self, parts: list[Floats]) -> list[Floats]:
        return [log_sum([parts[j] for j in group]) for group in self.partition]

    def log_sf(self, t: ArrayLike) -> Floats:
        return self.log_survival(as_times("t", t), self.point, self.profiles)

    def sf(self, t: ArrayLike) -> Floats:
        """The survival at times `t`."""
        return np.exp(self.log_sf(t))

    def _log_densities(self, t: ArrayLike) -> Floats:
        return self.group_curves(as_times("t", t), self.point, self.profiles, True)

    def pdf(self, t: ArrayLike) -> Floats:
        """The density at times `t`."""
        return np.exp(self._log_densities(t)).sum(axis=-1) * (np.asarray(t) >= 0)

    def hazard(self, t: ArrayLike) -> Floats:
        """The hazard at times `t`."""
        # Far beyond a law's reach both logarithms are huge, and their difference is noise.
        return np.exp(np.minimum(self._log_densities(t) - self.log_sf(t)[..., None], 600)).sum(axis=-1)

    def shares_ending_at(self, t: ArrayLike) -> Floats:
        """Each group's share of the ends at time t, along a new last axis."""
        return special.softmax(self._log_densities(t), axis=-1)

    def cumulative_hazard(self, t: Floats, z: Floats) -> Floats:
        """At each row's own time and whitened covariates, up to a constant."""
        beyond = np.clip(self.search.clock.cumulative_hazard(t) - self.search.origin, 1e-300, 1e300)
        return -self.structure.log_sf(np.log(beyond) - z @ self.time_effects, self.point)

    def log_shares(self, points: Floats) -> Floats:
        """Of the population, with the groups along a new last axis."""
        return np.stack(self._by_group(self.structure.log_weights(self.from_zero(points))), axis=-1)

    def _within(self, group: Group, points: Floats) -> Floats:
        weights = self.structure.log_weights(self.from_zero(points))
        return special.log_softmax(np.stack([weights[j] for j in group], axis=-1), axis=-1)

    def log_median(self, group: Group, points: Floats) -> Floats:
        """At the covariates' means. It is past `span` for a group of which half never end."""
        weights, structure = self._within(group, points), self.structure

        def log_survival(x: Floats) -> Floats:
            x = self._clocked(np.exp(x), points, np.zeros((1, self.time_effects.size)))[..., 0]
            return blend(weights, np.stack([structure.of_component(j, x, points, False) for j in group], axis=-1))

        return time_of(log_survival, np.full(points.shape[:-1], 0.5), self.span)

    def log_mean(self, group: Group, points: Floats) -> Floats:
        """At the covariates' means. It is infinite where the tail is too heavy for a mean."""
        found = []
        for j in group:
            if not self.structure.members[j]:
                return np.full(points.shape[:-1], np.inf)
            threshold, x, chances = self.structure.nodes(j, points)
            with np.errstate(all="ignore"):
                parts = chances + np.log(self.search.clock.durations(np.exp(np.clip(x, -690, 690))))
                total = np.logaddexp.reduce(parts, axis=-1)
                far = np.where(x < 600, parts, -np.inf)[..., -1], parts.max(axis=-1, where=x >= 600, initial=-np.inf)
                found.append(np.where(np.maximum(*far) > total - 9, np.inf, np.logaddexp(total, np.log(threshold))))
        return np.logaddexp.reduce(self._within(group, points) + np.stack(found, axis=-1), axis=-1)

    def in_time(self, logs: Floats) -> Floats:
        """Log times as times, with 0 and infinity for those outside `span`."""
        first, last = self.span
        return np.select([logs <= first, logs >= last], [0, np.inf], np.exp(np.minimum(logs, last)))

    @cached_property
    def partition(self) -> tuple[Group, ...]:
        """The groups, shortest first."""
        groups = self.joined or tuple((j,) for j in range(self.structure.components))
        return (
            groups if len(groups) == 1 else tuple(sorted(groups, key=lambda e: float(self.log_median(e, self.point))))
        )

    @property
    def components(self) -> int:
        """The number of groups."""
        return len(self.partition)

    def _log_joint(self, table: Floats, z: Floats, points: Floats) -> Floats:
        """log(weight × probability) as (…, component, column), for columns in the search's own time."""
        structure, each_column = self.structure, points[..., None, :]
        x, found = table[LOG] - points[..., structure.size :] @ z, []
        for j, weight in enumerate(structure.log_weights(each_column)):
            sf, pdf = (lambda at, d=d, j=j: structure.of_component(j, at, each_column, d) for d in (False, True))
            found.append(weight + log_terms(sf, pdf, x, table[EXACT], table[GAP]))
        return np.stack(found, axis=-2)

    def _chances(self, table: Floats, z: Floats, points: Floats, labels: Integers | None = None) -> Floats:
        """Of each group, as (…, group, column). A label settles it."""
        logs = self._log_joint(table, z, points)
        if labels is not None and self.labelled:
            owners = np.array([leaf.component for leaf in self.structure.leaves])[labels]
            theirs = np.where(np.arange(self.structure.components)[:, None] == owners, 0, IMPOSSIBLE)
            logs = np.where(labels == NO_LABEL, logs, theirs)
        shares = special.softmax(logs, axis=-2)
        return np.stack([shares[..., list(group), :].sum(axis=-2) for group in self.partition], axis=-2)

    def _table_of(self, rows: Rows) -> Floats:
        return terms_of(rows, self.search.clock, self.search.origin).table[0]

    def membership(self) -> Floats:
        """Each row's probability of belonging to each group, in the order of the sample."""
        rows = rows_in_order(self.premise, labelled=self.labelled)
        return self._chances(self._table_of(rows)[:, : rows.low.size], rows.z.T, self.point, rows.label).T

    @cached_property
    def members(self) -> tuple[Floats, Floats]:
        """How many units each group is expected to hold, and how many of the observed ends."""
        likelihood = self.search.likelihood
        table, weights = likelihood.table, likelihood.table[WEIGHT].clip(0)
        chances = self._chances(table, likelihood.z, self.point, likelihood.labels)
        return chances @ weights, chances @ (weights * (table[EXACT] + table[GAP] > 0))

    @cached_property
    def _windows(self) -> Rows:
        """Each unit as it is known before it is watched: to end between its entry and its limit."""
        rows = self.search.rows
        return thinned(Rows(rows.entry, rows.seen_by, 0 * rows.entry, rows.counts, rows.z).merged(), 2_000)

    def seen_shares(self, points: Floats) -> Floats:
        """Each group's share of the units that could be seen, along a new last axis."""
        rows = self._windows
        return self._chances(self._table_of(rows), rows.z.T, points) @ (rows.counts / rows.counts.sum())

    @cached_property
    def weights(self) -> Floats:
        """Each group's share of the population, those who could not be seen included."""
        return np.exp(self.log_shares(self.point))

    @property
    def selected(self) -> bool:
        """Whether some units could not be seen."""
        return bool(self.premise.sample.late or self.premise.sample.truncated)

    @cached_property
    def seen_weights(self) -> Floats:
        """Each group's share of the units that were seen. Without truncation these are `weights`."""
        return self.seen_shares(self.point) if self.selected else self.weights

    @cached_property
    def medians(self) -> Floats:
        """At the covariates' means."""
        return self.in_time(np.array([self.log_median(group, self.point) for group in self.partition]))

    @cached_property
    def endless(self) -> Flags:
        """The groups that show no sign of ending: hardly one of their units would have by the end of the follow-up."""
        lasting = self.group_curves(np.array(self.premise.sample.middles.max()), self.point, self.profiles, False)
        return (lasting - self.log_shares(self.point) > -1e-4) & (self.components > 1)

    @cached_property
    def typical_means(self) -> Floats:
        """At the covariates' means. Infinite for a group that never ends, or whose tail is too heavy for a mean."""
        logs = np.array([self.log_mean(group, self.point) for group in self.partition])
        return np.where(self.endless, np.inf, self.in_time(logs))

    def _of_first_laws(self, number: int, otherwise: float) -> Floats:
        laws = [next(iter(self.structure.members[group[0]]), None) for group in self.partition]
        known = [law.own[number : number + 1] if law and (law.family.free_spread or not number) else () for law in laws]
        return np.array([math.exp(min(self.point[at[0]], 690)) if at else otherwise for at in known])

    @property
    def typical_scales(self) -> Floats:
        """Of each group's law, at the covariates' means."""
        return self._of_first_laws(0, math.inf)

    @property
    def shapes(self) -> Floats:
        """One over the spread of each group's law, which for a Weibull is its shape."""
        return 1 / self._of_first_laws(1, 1.0)
