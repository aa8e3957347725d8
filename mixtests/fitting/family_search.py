"""The maximum of the one likelihood within a family.

A point is the shift in location, the log of the spread if it is free, the family's further shapes, and the
covariates' coefficients. All but the shapes are relative to the Weibull fit and in units of its spread.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize

from mixtests.arrays import Floats
from mixtests.fitting.fitted_rows import fitted_rows
from mixtests.fitting.likelihood import log_terms
from mixtests.fitting.premise import Premise
from mixtests.fitting.terms import EXACT, GAP, LOG, WEIGHT, Terms, fit_one_population, terms_of
from mixtests.models.baselines import EXPONENTIAL
from mixtests.models.families import Family

_STEP = 1e-5  # Of the central differences.
_BIN = 0.05  # In Weibull spreads.
_CONDENSED_FROM = 600  # Columns.
_ROUGH_STEPS, _MOST_STEPS = 20, 300
_SEEN_AT_ALL = -1e4  # The log chance of outlasting an entry. Below it, the sum would cancel to noise.


@dataclass(frozen=True, eq=False)
class Ground:
    """The terms in log time, and the Weibull fit to them."""

    terms: Terms
    location: float
    spread: float
    coefficients: Floats  # Log time ratios of the whitened covariates.

    @cached_property
    def rough(self) -> Terms:
        return self.terms.condensed(_BIN * self.spread) if self.terms.used[0] > _CONDENSED_FROM else self.terms

    def unpacked(self, family: Family, points: Floats) -> tuple[Floats, Floats, list[Floats]]:
        """Location, spread and shapes, each with a last axis of length 1."""
        columns = [points[..., j : j + 1] for j in range(family.parameters)]
        spread = self.spread * np.exp(columns[1]) if family.free_spread else np.ones_like(columns[0])
        return self.location + self.spread * columns[0], spread, columns[1 + family.free_spread :]

    def coefficients_at(self, family: Family, point: Floats) -> Floats:
        return self.coefficients + self.spread * point[family.parameters :]

    def log_terms(self, family: Family, terms: Terms, points: Floats) -> Floats:
        """(point, column), for points that share their coefficients."""
        table, (location, spread, shapes) = terms.table[0], self.unpacked(family, points)
        logs = terms.log_times(self.coefficients_at(family, points[0]))
        return log_terms(
            lambda x: family.log_sf((x - location) / spread, spread, *shapes),
            lambda x: family.log_pdf((x - location) / spread, spread, *shapes) - np.log(spread),
            logs,
            table[EXACT],
            table[GAP],
        )

    def value_and_slope(self, family: Family, terms: Terms, point: Floats) -> tuple[float, Floats]:
        """A coefficient moves each column as the location does, so covariates cost no further evaluations."""
        own, weights = family.parameters, terms.table[0, WEIGHT]
        steps = _STEP * np.eye(own, point.size)
        found = self.log_terms(family, terms, point + np.concatenate([steps[:1] * 0, steps, -steps]))
        slopes = (found[1 : own + 1] - found[own + 1 :]) * (weights / (2 * _STEP))
        slope = np.append(slopes.sum(axis=1), terms.z @ slopes[0] if terms.z is not None else [])
        unseen = found[0, weights < 0].min(initial=0) / _SEEN_AT_ALL
        return (-1e9 * unseen * weights.max() if unseen > 1 else float(found[0] @ weights)), slope


def _ground(premise: Premise) -> Ground:
    terms = terms_of(fitted_rows(premise), EXPONENTIAL)
    if not terms.covariates:  # With covariates, each row must keep its place opposite its entry.
        kept = terms.table[0, WEIGHT] != 0
        terms = replace(terms, table=np.ascontiguousarray(terms.table[:, :, kept]), used=np.array([kept.sum()]))
    fit = fit_one_population(terms, free_shape=True)
    spread = 1 / float(np.clip(fit.shape[0], 1e-2, 1e6))
    return Ground(terms, math.log(fit.scale[0]), spread, -spread * fit.effects[0])


def ground_of(premise: Premise) -> Ground:
    return premise.shared(_ground)


def limits_of(family: Family, covariates: int) -> list[tuple[float, float]]:
    return [(-200.0, 200.0), *[(-7.0, 7.0)] * family.free_spread, *family.limits, *[(-200.0, 200.0)] * covariates]


def _climb(ground: Ground, family: Family, terms: Terms, start: Floats, steps: int) -> tuple[float, Floats]:
    table = terms.table[0]
    ends = max(float(table[WEIGHT] @ (table[EXACT] + (table[GAP] > 0))), 1.0)
    first: list[float] = []

    def loss(point: Floats) -> tuple[float, Floats]:
        value, slope = ground.value_and_slope(family, terms, point)
        first[:] = first or [-value / ends]
        excess, slope = -value / ends - first[0], np.nan_to_num(-slope / ends)
        # A step too far can cost 1e100, which would make the line search give up. So losses count by their logarithm.
        return (math.log1p(excess), slope / (1 + excess)) if excess > 0 else (excess, slope)

    options = {"maxiter": steps, "ftol": 1e-7 / ends, "gtol": 1e-3 / ends, "maxcor": 20}
    limits = limits_of(family, terms.covariates)
    found = optimize.minimize(loss, start, jac=True, method="L-BFGS-B", bounds=limits, options=options)
    return first[0] + found.fun, found.x


def usual_starts(ground: Ground, family: Family) -> list[Floats]:
    """At the Weibull's median. Late entry can hide most of a law below that, and heavy censoring most of it above."""
    table = ground.rough.table[0]
    ended = table[WEIGHT] * (table[EXACT] + (table[GAP] > 0))
    shifts = [-0.3, -4.0] if (table[WEIGHT] < 0).any() else [-0.3]
    if ended.sum() < 0.3 * table[WEIGHT].clip(0).sum():
        shifts.append((np.average(table[LOG], weights=ended) - ground.location) / ground.spread / 2)
    return [np.array([shift, *[0.0] * family.free_spread, *shapes]) for shift in shifts for shapes in family.starts]


def maximum(ground: Ground, family: Family, starts: Sequence[Floats]) -> Floats:
    """The best point reached from `starts`, which leave the coefficients out."""
    points = [np.append(start, np.zeros(ground.coefficients.size)) for start in starts]
    best = points[0]
    if len(points) > 1:
        ends = [_climb(ground, family, ground.rough, point, _ROUGH_STEPS) for point in points]
        best = min(ends, key=lambda end: end[0])[1]
    for _ in range(4):  # The method stalls on a curved ridge, and a fresh start gets it going again.
        before, best = best, _climb(ground, family, ground.rough, best, _MOST_STEPS)[1]
        if np.abs(best - before).max() < 0.02:
            break
    if ground.terms.covariates and ground.rough is not ground.terms:
        best = _climb(ground, family, ground.terms, best, _MOST_STEPS)[1]
    return best


def covariance(ground: Ground, family: Family, point: Floats) -> Floats:
    """The inverse of the observed information, with any parameter that is on its limit held there."""
    low, high = np.transpose(limits_of(family, ground.coefficients.size))
    free = np.flatnonzero((point > low + 1e-3) & (point < high - 1e-3))

    def slope(step: Floats) -> Floats:
        return ground.value_and_slope(family, ground.terms, point + step)[1][free]

    information = np.array([slope(-step) - slope(step) for step in 5e-4 * np.eye(point.size)[free]]) / 1e-3
    found = np.zeros((point.size, point.size))
    found[np.ix_(free, free)] = np.linalg.pinv((information + information.T) / 2, hermitian=True)
    return found
