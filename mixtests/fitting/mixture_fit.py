"""Maximum-likelihood mixtures in the user's own units."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from mixtests.arrays import Column, Floats, as_times
from mixtests.data.sample import Durations, Sample
from mixtests.display import Block
from mixtests.errors import InputError, switch, whole_number
from mixtests.fitting.fit import Fit
from mixtests.fitting.fitted_rows import fitted_rows, information, require_identified, rows_in_order
from mixtests.fitting.likelihood import log_jacobian, log_terms
from mixtests.fitting.premise import Premise, honours_settings, settle
from mixtests.fitting.regression import coefficient_table, effects_at, require_finite
from mixtests.fitting.terms import EXACT, GAP, LOG, WEIGHT, origin_of, terms_of
from mixtests.models.baselines import BaselineLike
from mixtests.models.families import gumbel_log_pdf, gumbel_log_sf
from mixtests.models.rows import Rows
from mixtests.procedures.climbing.ground import fitting_ground
from mixtests.procedures.climbing.search import (
    NEVER,
    best_fit,
    best_with_never_ending,
    components_in,
    moving,
    whole_terms,
)
from mixtests.procedures.inputs.batch import Batch

MAX_COMPONENTS = 5
_NEVER_ENDS = 1e-4  # A component's cumulative hazard at the longest duration, below which its rate is zero.
_RARELY_SEEN = 0.2  # A component's chance of outlasting the entry, relative to the longest-lived one's.


@dataclass(frozen=True, eq=False, repr=False)
class MixtureFit(Fit):
    """What `fit_mixture` returns. Components are in ascending order.

    Component j has cumulative hazard (H₀(t) / (scales[j]·exp(z′coefficients)))^shape, where H₀ is the baseline's, and
    H₀(t) = t for exponential and Weibull fits. With covariates, `scales` and `means` are those at z = 0, and the curves
    average over the sample's covariates.

    Attributes
    ----------
    weights, means, scales : numpy.ndarray
        One value a component.
    shape, log_likelihood, aic, bic : float
        The log-likelihood is on the scale of the durations, with no constant dropped.
    coefficients : pandas.Series
        Log time ratios by term.
    flags : list of str
        Why each component should not be trusted, or "".
    """

    premise: Premise
    typical_scales: Floats  # At the covariates' means.
    origin_weights: Floats  # Among those who outlast `origin`.
    shape: float
    point: Floats  # As `procedures.climbing.search` found it.
    never_ends: bool = False  # Whether the last component was held at a rate of zero.

    @classmethod
    def at(cls, premise: Premise, end: Floats, never_ends: bool = False) -> "MixtureFit":
        scales, weights, shapes = natural_parameters(end[None], fitting_ground(premise))
        return cls(premise, scales[0], weights[0], float(shapes[0]), end[:-1], never_ends)

    @property
    def observed(self) -> Premise:
        """`premise`, under its earlier name."""
        return self.premise

    @property
    def components(self) -> int:
        return self.origin_weights.size

    @cached_property
    def origin(self) -> float:
        rows = fitted_rows(self.premise)
        return origin_of(rows.entry, rows.z, self.premise.baseline)

    @cached_property
    def weights(self) -> Floats:
        """Each component's share of the population, those who ended before any entry included."""
        return special.softmax(self._log_weights)

    @property
    def _log_weights(self) -> Floats:
        return np.log(self.origin_weights) + self.origin / self.typical_scales

    @cached_property
    def _log_chance_seen(self) -> Floats:
        """(component, row), beyond `origin`."""
        rows = fitted_rows(self.premise)
        return -self._hazards(rows.entry, rows.z @ self.effects, self.origin).T

    @cached_property
    def seen_weights(self) -> Floats:
        """Each component's share of the units that were seen. Without late entry these are `weights`."""
        if not self.premise.sample.late:
            return self.weights
        shares = special.softmax(np.log(self.origin_weights)[:, None] + self._log_chance_seen, axis=0)
        return np.average(shares, axis=1, weights=fitted_rows(self.premise).counts)

    @cached_property
    def effects(self) -> Floats:
        """The log hazard ratios of the whitened covariates."""
        null = fitting_ground(self.premise).fit
        return effects_at(null, self.point) if null and null.effects.size else np.empty(0)

    @cached_property
    def time_effects(self) -> Floats:
        return -self.effects / self.shape

    def coefficient_table(self) -> pd.DataFrame:
        """A row a term: its log time ratio with standard error and 95% interval, and its hazard ratio with interval.

        In a mixture the hazard ratio holds within each component.
        """
        covariates, ground = self.covariates(), fitting_ground(self.premise)
        assert ground.fit is not None
        free = moving(ground, self.components, self.premise.baseline.estimates_shape, self.never_ends)
        return coefficient_table(covariates, ground.fit, self.point, whole_terms(ground).covariance(self.point, free))

    @cached_property
    def log_scales(self) -> Floats:
        """At z = 0. For one component this is the regression's intercept."""
        covariates = self.premise.sample.covariates
        return np.log(self.typical_scales) - (covariates.centre @ self.coefficients.to_numpy() if covariates else 0)

    @cached_property
    def scales(self) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(self.log_scales) if self.premise.sample.covariates else self.typical_scales

    @cached_property
    def typical_means(self) -> Floats:
        """`means` at the covariates' means."""
        return component_means(self.premise, self.typical_scales, self.shape)

    @cached_property
    def means(self) -> Floats:
        """Infinite for a component that never ends, or whose tail is too heavy for a mean."""
        if self.premise.sample.covariates is None:
            return self.typical_means
        ending = np.isfinite(self.typical_means) & np.isfinite(self.scales)
        mean = self.premise.baseline.mean
        return np.array(
            [mean(s, self.shape) if ends else math.inf for s, ends in zip(self.scales, ending, strict=True)]
        )

    def _hazards(self, t: ArrayLike, log_risk: Any = 0.0, origin: float = 0.0) -> Floats:
        baseline = np.maximum(self.premise.baseline.cumulative_hazard(np.asarray(t, float)) - origin, 0)
        with np.errstate(over="ignore"):
            hazards = (baseline[..., None] / self.typical_scales) ** self.shape * np.exp(log_risk)[..., None]
        return np.minimum(hazards, 1e300)

    @cached_property
    def _profiles(self) -> Floats:
        return self.profiles(self.effects)

    def _log_curves(self, t: ArrayLike, density: bool) -> Floats:
        """log(weight × survival or density) of each component, along a new last axis."""
        at, baseline = as_times("t", t), self.premise.baseline
        joint = special.log_softmax(self._log_weights) - self._hazards(at[..., None], self._profiles)
        with np.errstate(divide="ignore", invalid="ignore"):
            if density:
                common = baseline.log_hazard_rate(at) + special.xlogy(self.shape - 1, baseline.cumulative_hazard(at))
                rates = math.log(self.shape) + self._profiles[:, None] - self.shape * np.log(self.typical_scales)
                joint = joint + np.asarray(common)[..., None, None] + rates
            return np.logaddexp.reduce(joint, axis=-2) - math.log(self._profiles.size)

    def log_sf(self, t: ArrayLike) -> Floats:
        return np.logaddexp.reduce(self._log_curves(t, False), axis=-1)

    def pdf(self, t: ArrayLike) -> Floats:
        return np.exp(self._log_curves(t, True)).sum(axis=-1)

    def hazard(self, t: ArrayLike) -> Floats:
        return np.exp(self._log_curves(t, True) - self.log_sf(t)[..., None]).sum(axis=-1)

    def shares_ending_at(self, t: ArrayLike) -> Floats:
        """Each component's share of the ends at time t, along a new last axis."""
        return special.softmax(self._log_curves(t, True), axis=-1)

    def cumulative_hazard(self, t: Floats, z: Floats) -> Floats:
        return -special.logsumexp(
            np.log(self.origin_weights) - self._hazards(t, z @ self.effects, self.origin), axis=-1
        )

    def _log_joint(self, rows: Rows) -> tuple[Floats, Floats]:
        """The table of terms, and log(weight × probability) as (component, column)."""
        terms = terms_of(rows, self.premise.baseline, self.origin)
        table, shift = terms.table[0], 0.0 if terms.z is None else self.effects @ terms.z
        log_hazards = self.shape * (table[LOG] - np.log(np.minimum(self.typical_scales, 1e300))[:, None]) + shift
        found = log_terms(gumbel_log_sf, gumbel_log_pdf, log_hazards, table[EXACT], self.shape * table[GAP])
        return table, np.log(self.origin_weights)[:, None] + found + table[EXACT] * math.log(self.shape)

    @cached_property
    def log_likelihood(self) -> float:
        """On the scale of the durations, with no constant dropped."""
        rows = fitted_rows(self.premise)
        table, joint = self._log_joint(rows)
        total = np.logaddexp.reduce(joint, axis=0) @ table[WEIGHT]
        return float(total) + log_jacobian(rows, table, self.premise.baseline)

    @property
    def parameters(self) -> int:
        own = 2 * self.components - 1 - self.never_ends + self.premise.baseline.estimates_shape
        return own + self.effects.size

    def membership(self) -> Floats:
        """Each row's probability of belonging to each component, in the order of the sample."""
        rows = rows_in_order(self.premise)
        return special.softmax(self._log_joint(rows)[1][:, : rows.low.size], axis=0).T

    @cached_property
    def members(self) -> tuple[Floats, Floats]:
        """How many units each component is expected to hold, and how many of the observed ends."""
        return members_of(self.premise.sample, self.membership())

    @cached_property
    def flags(self) -> list[str]:
        """For each component, why it should not be trusted; empty where nothing is amiss."""
        (units, ends), scales, seen = self.members, self.typical_scales, np.zeros(self.components)
        if self.premise.sample.late:
            counts = fitted_rows(self.premise).counts
            seen = special.logsumexp(self._log_chance_seen, axis=1, b=counts) - self.origin / scales
        found = []
        for j, mean in enumerate(self.typical_means):
            held = self.never_ends and j == self.components - 1
            causes = {
                "repeats another component": np.isclose(scales, scales[j], rtol=1e-3, atol=0).sum() > 1,
                "has no finite mean": math.isinf(mean) and not held,
                "rests on one or two observations": units[j] < 2.5,
                "rests on one or two observed ends": ends[j] < 2.5 <= units[j] and math.isfinite(mean),
                "mostly ends before the entry, so its share of the population is poorly determined": (
                    seen[j] < seen.max() + math.log(_RARELY_SEEN)
                ),
            }
            found.append("; ".join(cause for cause, holds in causes.items() if holds))
        return found

    def to_frame(self) -> pd.DataFrame:
        """A row a component. Late entry adds `weight_seen`, and covariates add `typical_mean`."""
        sample, columns = self.premise.sample, dict[str, Any](weight=self.weights)
        if sample.late:
            columns["weight_seen"] = self.seen_weights
        columns["mean"] = self.means
        if sample.covariates:
            columns["typical_mean"] = self.typical_means
        if self.premise.baseline.estimates_shape:
            columns |= {"scale": self.scales, "shape": self.shape}
        return pd.DataFrame(columns | {"flag": self.flags}, pd.RangeIndex(1, self.components + 1, name="component"))

    def _display(self) -> list[Block]:
        title = f"{self.components}-component {self.premise.baseline.name} fit"
        return self._with_coefficients(f"{title}, log-likelihood {self.log_likelihood:.4f}", self.to_frame())


def members_of(sample: Sample, membership: Floats) -> tuple[Floats, Floats]:
    return sample.counts @ membership, (sample.counts * sample.events) @ membership


def natural_parameters(ends: Floats, batch: Batch) -> tuple[Floats, Floats, Floats]:
    """Scales in ascending order, their weights, and the shape, for each row of end points."""
    k = components_in(batch, ends)
    order = np.argsort(-ends[:, :k], axis=1, kind="stable")
    log_rates, log_weights = (np.take_along_axis(ends[:, first : first + k], order, axis=1) for first in (0, k))
    shape = batch.shape * np.exp(ends[:, 2 * k])
    with np.errstate(over="ignore"):
        scales = np.clip(batch.scale[:, None] * np.exp(np.clip(-log_rates / shape[:, None], -690, 690)), 1e-300, 1e300)
    return np.where(log_rates == NEVER, np.inf, scales), np.exp(np.maximum(log_weights, -600)), shape


def component_means(premise: Premise, scales: Floats, shape: float) -> Floats:
    longest = float(premise.baseline.cumulative_hazard(premise.sample.middles.max(keepdims=True))[0])
    never_ends = (shape * (math.log(longest) - np.log(scales)) < math.log(_NEVER_ENDS)) & (scales.size > 1)
    return np.array(
        [math.inf if never else premise.baseline.mean(s, shape) for s, never in zip(scales, never_ends, strict=True)]
    )


def most_components(premise: Premise) -> int:
    """How many components the data can determine, up to `MAX_COMPONENTS`."""
    return int(np.clip((information(premise) + 1 - premise.baseline.estimates_shape) / 2, 1, MAX_COMPONENTS))


def _checked_ground(premise: Premise) -> Batch:
    free_shape = premise.baseline.estimates_shape
    if premise.sample.intervals:
        require_identified(premise, 1 + free_shape, f"one {premise.baseline.name} population")
    ground = fitting_ground(premise)
    if premise.sample.covariates and ground.fit:
        require_finite(premise.sample.covariates, ground.fit, free_shape)
    return ground


@honours_settings
def fit_mixture(
    durations: Durations,
    components: int = 2,
    *,
    events: Column | None = None,
    baseline: BaselineLike = "exponential",
    resolution: float | str = 0,
    rounding: str = "auto",
    never_ends: bool = False,
) -> MixtureFit:
    """The maximum-likelihood mixture, searched for from many starts.

    Parameters
    ----------
    durations : array_like or Sample
        What was observed.
    components : int
        From 1 to 5. With `baseline="weibull"` they share one shape.
    events, baseline, resolution, rounding
        As in `diagnose`, but the values are taken as recorded unless `resolution` is a step or "auto".
    never_ends : bool
        Add, after these components, a share that never ends.

    Returns
    -------
    MixtureFit

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model, §2.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.fit_mixture(mixtests.load_example("coal").sample).means.round().tolist()
    [135.0, 575.0]
    """
    premise = settle(durations, events, baseline, resolution, rounding)
    k, free_shape = whole_number("components", components, 1, MAX_COMPONENTS), premise.baseline.estimates_shape
    if (never_ends := switch("never_ends", never_ends)) and not premise.sample.censored:
        raise InputError("Every unit has ended, so there is no share that never ends. Check the event coding.")
    if k > 1 or never_ends:
        model = f"{k} {premise.baseline.name} component{'s' * (k > 1)}" + " and a share that never ends" * never_ends
        require_identified(premise, 2 * k - 1 + free_shape + never_ends, f"a mixture of {model}")
    ends = premise.shared(_checked_ground).shared(
        best_with_never_ending if never_ends else best_fit, k, free_shape, True
    )
    return MixtureFit.at(premise, ends[0], never_ends)
