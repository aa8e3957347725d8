"""One smooth law, fitted to a sample."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mixtests.arrays import Column, Floats, as_times
from mixtests.data.sample import Durations
from mixtests.display import Block
from mixtests.fitting.family_search import covariance, ground_of, maximum, usual_starts
from mixtests.fitting.fit import Fit
from mixtests.fitting.fitted_rows import fitted_rows, require_identified
from mixtests.fitting.mixture_fit import fit_mixture
from mixtests.fitting.premise import Premise, honours_settings, settle
from mixtests.fitting.regression import time_ratio_table
from mixtests.fitting.terms import EXACT, LOG, WEIGHT
from mixtests.models.families import Family, as_family


@dataclass(frozen=True, eq=False, repr=False)
class FamilyFit(Fit):
    """What `fit_family` returns. With covariates the curves average over the sample's.

    Attributes
    ----------
    estimates : dict
        The law's usual parameters by name, at the covariates' means.
    log_likelihood, aic, bic, coefficients
        As in `MixtureFit`.
    """

    premise: Premise
    family: Family
    point: Floats  # As `fitting.family_search` found it.

    @cached_property
    def _law(self) -> tuple[float, ...]:
        """Location, spread and any further shapes."""
        location, spread, shapes = ground_of(self.premise).unpacked(self.family, self.point)
        return tuple(float(each[0]) for each in (location, spread, *shapes))

    @cached_property
    def time_effects(self) -> Floats:
        return ground_of(self.premise).coefficients_at(self.family, self.point)

    @property
    def estimates(self) -> dict[str, float]:
        """The law's usual parameters by name, at the covariates' means."""
        return self.family.described(math.exp(np.clip(self._law[0], -690, 690)), *self._law[1:])

    @property
    def parameters(self) -> int:
        return self.point.size

    @cached_property
    def log_likelihood(self) -> float:
        """On the scale of the durations, with no constant dropped."""
        ground = ground_of(self.premise)
        table, found = ground.terms.table[0], ground.log_terms(self.family, ground.terms, self.point[None])[0]
        return float((found - table[EXACT] * table[LOG]) @ table[WEIGHT])

    def coefficient_table(self) -> pd.DataFrame:
        """A row a term: its log time ratio, with standard error and 95% interval."""
        covariates, ground, own = self.covariates(), ground_of(self.premise), self.family.parameters
        spread = covariates.whitening @ covariance(ground, self.family, self.point)[own:, own:] * covariates.whitening
        errors = ground.spread * np.sqrt(np.maximum(spread.sum(axis=1), 0))
        return time_ratio_table(covariates, self.coefficients.to_numpy(), errors)

    def _at(self, law: Any, t: ArrayLike, shift: Floats) -> Floats:
        location, spread, *shapes = map(np.asarray, self._law)
        with np.errstate(all="ignore"):
            return law((np.log(np.maximum(t, 1e-300)) - shift - location) / spread, spread, *shapes)

    def _averaged(self, law: Any, t: ArrayLike) -> Floats:
        found = self._at(law, as_times("t", t)[..., None], self.profiles(self.time_effects))
        return np.logaddexp.reduce(found, axis=-1) - math.log(found.shape[-1])

    def log_sf(self, t: ArrayLike) -> Floats:
        return self._averaged(self.family.log_sf, t)

    def hazard(self, t: ArrayLike) -> Floats:
        # Far beyond a law's reach both logarithms are huge, and their difference is noise.
        log_ratio = np.minimum(self._averaged(self.family.log_pdf, t) - self.log_sf(t), 200)
        return np.exp(log_ratio) / (self._law[1] * np.asarray(t, float))

    def cumulative_hazard(self, t: Floats, z: Floats) -> Floats:
        return -self._at(self.family.log_sf, t, z @ self.time_effects)

    def _display(self) -> list[Block]:
        estimates = ", ".join(f"{name} {value:.5g}" for name, value in self.estimates.items())
        text = f"{self.family.name} fit, log-likelihood {self.log_likelihood:.4f}: {estimates}"
        return self._with_coefficients(text[0].upper() + text[1:])


def _fitted(premise: Premise, family: Family) -> FamilyFit:
    if premise.sample.intervals:
        require_identified(premise, family.parameters, f"one {family.name} population")
    if fitted_rows(premise).z.size:
        fit_mixture(premise, 1)  # Refuses a covariate whose coefficient would be infinite.
    ground = ground_of(premise)
    return FamilyFit(premise, family, maximum(ground, family, usual_starts(ground, family)))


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
        A key of `FAMILIES`. "burr" is the Weibull with gamma frailty, and "lomax" the exponential with it.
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
    return settle(durations, events, "weibull", resolution, rounding).shared(_fitted, as_family(family))
