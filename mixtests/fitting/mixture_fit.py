"""`fit_mixture` and `fit_family`: the baseline's components, or one law, with the values taken as recorded."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Column, Floats
from mixtests.data.sample import Durations
from mixtests.display import Block
from mixtests.errors import switch, whole_number
from mixtests.fitting import cautions
from mixtests.fitting.fit import Fit, estimate_of, search_for
from mixtests.fitting.fitted_rows import information
from mixtests.fitting.premise import Premise, honours_settings, settle
from mixtests.fitting.search.starts import point_of
from mixtests.models.baselines import EXPONENTIAL, Baseline, BaselineLike
from mixtests.models.combinations import MOST_PARTS, NEVER, Groups, Model, as_model
from mixtests.models.families import Family, as_family
from mixtests.models.structure import structure_of

MAX_COMPONENTS = MOST_PARTS


class FamilyFit(Fit):
    """What `fit_family` returns: a `Fit`, whose `family` is its law."""

    @property
    def family(self) -> Family:
        return self.structure.leaves[0].family


class MixtureFit(Fit):
    """What `fit_mixture` returns: a `Fit` with an array for each of its components' numbers, in ascending order.

    Component j has cumulative hazard (H₀(t) / (scales[j]·exp(z′coefficients)))^shape, where H₀ is the baseline's, and
    H₀(t) = t for exponential and Weibull fits. With covariates, `scales` and `means` are those at z = 0.

    Attributes
    ----------
    weights, means, scales : numpy.ndarray
        One value a component.
    shape : float
        Common to them all.
    flags : list of str
        Why each component should not be trusted, or "".
    """

    @property
    def observed(self) -> Premise:
        """`premise`, under its earlier name."""
        return self.premise

    @property
    def never_ends(self) -> bool:
        return not all(self.structure.members)

    @property
    def shape(self) -> float:
        return float(self.shapes[0])

    @property
    def weights_at_origin(self) -> Floats:
        """Among the units that outlast an entry which all share."""
        return np.exp(self.structure.log_weights(self.point))[[group[0] for group in self.partition]]

    @property
    def effects(self) -> Floats:
        """The log hazard ratios of the whitened covariates."""
        return -self.shape * self.time_effects

    @cached_property
    def log_scales(self) -> Floats:
        """At z = 0. For one component this is the regression's intercept."""
        covariates = self.premise.sample.covariates
        return np.log(self.typical_scales) - (covariates.centre @ self.coefficients.to_numpy() if covariates else 0)

    @cached_property
    def scales(self) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(self.log_scales)

    def _means_at(self, scales: Floats) -> Floats:
        ending, mean = np.isfinite(scales) & ~self.endless, self.search.clock.mean
        return np.array([mean(s, self.shape) if ends else math.inf for s, ends in zip(scales, ending, strict=True)])

    @cached_property
    def typical_means(self) -> Floats:
        """`means` at the covariates' means."""
        return self._means_at(self.typical_scales)

    @cached_property
    def means(self) -> Floats:
        """Infinite for a component that never ends, or whose tail is too heavy for a mean."""
        return self._means_at(self.scales) if self.premise.sample.covariates else self.typical_means

    @cached_property
    def flags(self) -> list[str]:
        found = cautions.of_groups(self)
        spike = "has no finite maximum: the shape grows for ever" * cautions.is_spike(self)
        return ["; ".join(filter(None, [spike, each])) for each in found]

    def to_frame(self) -> pd.DataFrame:
        """A row a component. Truncation adds `weight_seen`, and covariates add `typical_mean`."""
        columns = dict[str, Any](weight=self.weights) | ({"weight_seen": self.seen_weights} if self.selected else {})
        columns["mean"] = self.means
        if self.premise.sample.covariates:
            columns["typical_mean"] = self.typical_means
        if self.structure.leaves[0].family.free_spread:
            columns |= {"scale": self.scales, "shape": self.shape}
        return pd.DataFrame(columns | {"flag": self.flags}, pd.RangeIndex(1, self.components + 1, name="component"))

    def _display(self) -> list[Block]:
        title = " ".join([f"{self.name}, log-likelihood {self.log_likelihood:.4f}.", *self.notes])
        return self._with_coefficients(title, self.to_frame())


def mixture_model(baseline: Baseline, components: int, never_ends: bool = False) -> tuple[Model, Baseline]:
    """So many components of the baseline, and the clock on which they are that model."""
    law, clock = ("weibull", EXPONENTIAL) if baseline.estimates_shape else ("exponential", baseline)
    shapes = "common" if baseline.estimates_shape and components > 1 else "own"
    laws = [law] * components + [NEVER] * never_ends
    return Groups(*laws, shapes=shapes) if len(laws) > 1 else law, clock


def _mixture(premise: Premise, baseline: Baseline, components: int, never_ends: bool) -> MixtureFit:
    fit = estimate_of(premise, *mixture_model(baseline, components, never_ends))
    return MixtureFit(premise, fit.model, fit.search, fit.top)


def mixture_of(premise: Premise, baseline: Baseline, components: int, never_ends: bool = False) -> MixtureFit:
    """Of any baseline, with the premise's rounding, so that likelihoods compare."""
    return premise.shared(_mixture, baseline, components, never_ends)


class _AnyNumber(Groups):
    most = 1_000


def mixture_at(premise: Premise, log_scales: Floats, log_weights: Floats, shape: float, effects: Floats) -> MixtureFit:
    """The baseline's components with these numbers. `effects` are log hazard ratios."""
    (law, clock), free_shape = mixture_model(premise.baseline, 1), premise.baseline.estimates_shape
    model = _AnyNumber(*[law] * log_scales.size, shapes="common")
    laws = [[np.array([log_scale, -math.log(shape)][: 1 + free_shape])] for log_scale in log_scales]
    point = point_of(structure_of(model), list(zip(np.exp(np.maximum(log_weights, -600)), laws, strict=True)))
    search = search_for(premise, model, clock)
    return MixtureFit(premise, model, search, search.from_point(model, np.append(point, -effects / shape), steps=1))


def most_components(premise: Premise) -> int:
    """How many components the data can determine, up to `MAX_COMPONENTS`."""
    return int(np.clip((information(premise) + 1 - premise.baseline.estimates_shape) / 2, 1, MAX_COMPONENTS))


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
    components = whole_number("components", components, 1, MAX_COMPONENTS)
    return mixture_of(premise, premise.baseline, components, switch("never_ends", never_ends))


@honours_settings
def fit_family(
    durations: Durations,
    family: str | Family = "lognormal",
    *,
    events: Column | None = None,
    resolution: float | str = 0,
    rounding: str = "auto",
) -> FamilyFit:
    """Fit one smooth law by maximum likelihood, on the scale of `fit_mixture`'s log-likelihood.

    Parameters
    ----------
    durations : array_like or Sample
        What was observed. Covariates stretch or shrink time.
    family : str
        "exponential", or a key of `FAMILIES`. "burr" is the Weibull with gamma frailty, and "lomax" the exponential
        with it.
    events : array_like of bool, optional
        True where the end was observed, False where the duration is right-censored.
    resolution : float or "auto"
        The rounding step, or 0 to take the values as recorded.
    rounding : str
        "up", "nearest", "down", "middle", or "auto" to infer the rule.

    Returns
    -------
    FamilyFit
        With `estimates`, `log_likelihood`, `aic`, `bic`, `coefficients`, and the curves `sf`, `pdf` and `hazard`.

    References
    ----------
    Prentice (1974), A log gamma model and its maximum likelihood estimation. Biometrika 61, 539–544.

    Examples
    --------
    >>> import mixtests
    >>> fit = mixtests.fit_family(mixtests.load_example("aircondit").sample, "gamma")
    >>> round(fit.estimates["mean"], 1)
    64.1
    """
    fit = estimate_of(settle(durations, events, "weibull", resolution, rounding), as_model(as_family(family)))
    return FamilyFit(fit.premise, fit.model, fit.search, fit.top)
