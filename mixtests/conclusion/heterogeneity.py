"""What is left after the covariates, as gamma frailty and as mass points, and what that does to the regression."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from mixtests import dispatch
from mixtests.arrays import Column
from mixtests.data.sample import Durations
from mixtests.display import Block, Displayed
from mixtests.errors import InputError
from mixtests.fitting.components import most_components
from mixtests.fitting.fit import Fit
from mixtests.fitting.fitted_rows import fits_intervals
from mixtests.fitting.premise import Premise, amended, honours_settings, settle
from mixtests.models.baselines import EXPONENTIAL
from mixtests.released.fits import FamilyFit, MixtureFit, fit_family, fit_mixture
from mixtests.words import format_share, listed

NONE, FRAILTY = "No heterogeneity", "Gamma frailty"
_MASS_POINTS = {2: "Two mass points", 3: "Three mass points"}
_CLEARLY_NOT_ONE = 0.05  # A shape's distance from 1.


def _shape(fit: Fit) -> float:
    return fit.shape if isinstance(fit, MixtureFit) else fit.estimates.get("shape", 1.0)


def _spread(fit: Fit) -> str:
    if isinstance(fit, FamilyFit):
        return f"variance {fit.estimates['frailty variance']:.4g}"
    assert isinstance(fit, MixtureFit)
    if fit.components == 1:
        return ""
    risks = (fit.typical_scales[0] / fit.typical_scales) ** fit.shape
    return listed([f"{format_share(w)} at risk {r:.2g}" for w, r in zip(fit.weights, risks, strict=True)])


@dataclass(frozen=True, eq=False, repr=False)
class Heterogeneity(Displayed):
    """What `compare_heterogeneity` returns. `fits` holds the models by name."""

    fits: dict[str, Fit]

    def to_frame(self) -> pd.DataFrame:
        """A row a model. `spread` is the frailty's variance, or each group's share and hazard against the first's."""
        rows = [(_shape(e), _spread(e), e.log_likelihood, e.parameters, e.aic, e.bic) for e in self.fits.values()]
        columns = ["shape", "spread", "log_likelihood", "parameters", "aic", "bic"]
        return pd.DataFrame(rows, pd.Index(list(self.fits), name="model"), columns)

    def coefficients(self) -> pd.DataFrame:
        """Log time ratios, with a row a term and a column a model."""
        return pd.DataFrame({name: fit.coefficients for name, fit in self.fits.items()})

    @property
    def drawn(self) -> dict[str, Fit]:
        """The fits that a forest plot has room for."""
        return dict(list(self.fits.items())[:3])

    def plot(self) -> Figure:
        """The coefficients with their intervals, before and after allowing for heterogeneity."""
        return dispatch.figure(self)

    @property
    def best(self) -> str:
        return min(self.fits, key=lambda name: self.fits[name].bic)

    @property
    def summary(self) -> str:
        if self.best == NONE:
            return "Allowing for hidden differences does not improve the fit enough to pay for its parameters."
        plain, best = self.fits[NONE], self.fits[self.best]
        before, after = _shape(plain), _shape(best)
        text = f"The best of these is {self.best.lower()}, by {plain.bic - best.bic:.1f} in BIC over the first."
        if before < 1 - _CLEARLY_NOT_ONE and after > 1 + _CLEARLY_NOT_ONE:
            text += (
                f" The shape moves from {before:.2f} to {after:.2f}: the risk seemed to fall with time, but under this "
                "model it rises for each unit, and only the early exit of the frail hides that."
            )
        elif abs(after - before) > _CLEARLY_NOT_ONE:
            text += f" The shape moves from {before:.2f} to {after:.2f}."
        if len(plain.coefficients):
            moves = (best.coefficients - plain.coefficients) / plain.coefficient_table()["standard_error"]
            term = moves.index[int(np.abs(moves).argmax())]
            old, new = plain.coefficients[term], best.coefficients[term]
            text += f" For its standard error, the coefficient of {term} moves most: from {old:.3g} to {new:.3g}."
        return text

    @property
    def premise(self) -> Premise:
        """What all the fits share."""
        return self.fits[NONE].premise

    @property
    def assumed(self) -> str:
        """The baseline, and how rounded values were read."""
        premise = self.premise
        read = f"read as {premise.rounding}" if fits_intervals(premise) else "taken as recorded"
        return f"Each unit's own hazard is {premise.baseline.name}, and the durations are {read}."

    def _display(self) -> list[Block]:
        return [self.summary, self.assumed, self.to_frame(), self.coefficients()]


def has_frailty(premise: Premise) -> bool:
    """Whether the baseline with a gamma frailty is one of the families."""
    return premise.baseline.estimates_shape or premise.baseline == EXPONENTIAL


@honours_settings
def compare_heterogeneity(
    durations: Durations,
    baseline: str = "weibull",
    *,
    events: Column | None = None,
    resolution: float | str = 0,
    rounding: str = "auto",
) -> Heterogeneity:
    """Fit a regression without hidden differences, with gamma frailty, and with two and three mass points.

    Parameters
    ----------
    durations : array_like or Sample
        What was observed, usually with covariates. All groups share their coefficients.
    baseline : {"weibull", "exponential"}
        The hazard of each single unit. The default also holds for a premise whose tests took the exponential.
    events, resolution, rounding
        As in `fit_mixture`.

    Returns
    -------
    Heterogeneity
        `to_frame()` compares the models, `coefficients()` their log time ratios, and `summary` says what moves.

    References
    ----------
    Heckman & Singer (1984), A method for minimizing the impact of distributional assumptions in econometric models
    for duration data. Econometrica 52, 271–320.

    Examples
    --------
    >>> import mixtests
    >>> veterans = mixtests.load_example("veterans", covariates=["karnofsky", "cell_type"])
    >>> round(mixtests.compare_heterogeneity(veterans).fits["No heterogeneity"].log_likelihood, 4)
    -716.5149
    """
    premise = settle(durations, events, baseline, resolution, rounding)
    if not has_frailty(premise):
        raise InputError(f'baseline must be "weibull" or "exponential" here, not {premise.baseline.name}.')
    if premise.baseline == EXPONENTIAL:  # That is the tests' default. A falling hazard would pass for heterogeneity.
        premise = amended(premise, baseline=baseline)
    fits: dict[str, Fit] = {NONE: fit_mixture(premise, 1)}
    fits[FRAILTY] = fit_family(premise, "burr" if premise.baseline.estimates_shape else "lomax")
    fits |= {name: fit_mixture(premise, k) for k, name in _MASS_POINTS.items() if k <= most_components(premise)}
    return Heterogeneity(fits)
