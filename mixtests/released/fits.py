"""`fit_mixture` and `fit_family`, the fitters before `fit_model`, and the forms in which they return a `Fit`."""

import functools
import warnings
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import pandas as pd

from mixtests.arrays import Column
from mixtests.data.sample import Durations
from mixtests.display import Block
from mixtests.errors import switch, whole_number
from mixtests.fitting import cautions
from mixtests.fitting.components import MAX_COMPONENTS, mixture_of
from mixtests.fitting.fit import Fit, estimate_of
from mixtests.fitting.premise import Premise, honours_settings, settle
from mixtests.fitting.rereading import other_reading
from mixtests.models.baselines import BaselineLike
from mixtests.models.combinations import as_model
from mixtests.models.families import Family, as_family

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result", bound=Fit)


class RoundingWarning(UserWarning):
    """Rounded values were taken as exact by default, and that changes the fit."""


class FamilyFit(Fit):
    """What `fit_family` returns: a `Fit`, whose `family` is its law."""

    @classmethod
    def of(cls, fit: Fit) -> "FamilyFit":
        return cls(fit.premise, fit.model, fit.search, fit.top)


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

    @classmethod
    def of(cls, fit: Fit) -> "MixtureFit":
        return cls(fit.premise, fit.model, fit.search, fit.top)

    @functools.cached_property
    def flags(self) -> list[str]:
        spike = ["has no finite maximum: the shape grows for ever"] if cautions.is_spike(self) else []
        return ["; ".join(filter(None, [*spike, each])) for each in cautions.of_groups(self)]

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


def _warns_of_rounding(fitter: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Only where the default applies: a premise, like a named `resolution`, says how the values are to be read."""

    @functools.wraps(fitter)
    def fitted(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        fit, given = fitter(*arguments, **keywords), arguments[0] if arguments else keywords["durations"]
        by_default = "resolution" not in keywords and not isinstance(given, Premise)
        if by_default and (difference := other_reading(fit, fit.refitted)):
            message = f"{fitter.__name__} takes rounded values as exact, unlike fit_model. {difference}"
            warnings.warn(message, RoundingWarning, stacklevel=2)
        return fit

    return fitted


@_warns_of_rounding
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
    """The maximum-likelihood mixture, searched for from many starts. `fit_model` with `Groups` does this and more.

    Parameters
    ----------
    durations : array_like or Sample
        What was observed.
    components : int
        From 1 to 5. With `baseline="weibull"` they share one shape.
    events, baseline, resolution, rounding
        As in `diagnose`, but the values are taken as recorded unless `resolution` is a step or "auto". It
        warns where that default changes the fit.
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
    return MixtureFit.of(mixture_of(premise, premise.baseline, components, switch("never_ends", never_ends)))


@_warns_of_rounding
@honours_settings
def fit_family(
    durations: Durations,
    family: str | Family = "lognormal",
    *,
    events: Column | None = None,
    resolution: float | str = 0,
    rounding: str = "auto",
) -> FamilyFit:
    """Fit one smooth law by maximum likelihood, as `fit_model` does, but with the values taken as recorded.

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
        The rounding step, or 0 to take the values as recorded. It warns where that default changes the fit.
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
    premise = settle(durations, events, "weibull", resolution, rounding)
    return FamilyFit.of(estimate_of(premise, as_model(as_family(family))))
