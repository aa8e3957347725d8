"""What every fitted model offers, so that mixtures and single families can be ranked and drawn alike."""

import math
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from plotly.graph_objects import Figure

from mixtests import door
from mixtests.arrays import Floats
from mixtests.data.covariates import Covariates
from mixtests.display import Block, Displayed
from mixtests.errors import InputError
from mixtests.fitting.fitted_rows import fitted_rows
from mixtests.fitting.premise import Premise
from mixtests.memo import Memo

_PROFILES = 100  # Of the covariates, over which a curve is averaged.


class Fit(Memo, Displayed):
    premise: Premise

    @property
    def parameters(self) -> int:
        raise NotImplementedError

    @cached_property
    def log_likelihood(self) -> float:
        raise NotImplementedError

    @cached_property
    def time_effects(self) -> Floats:
        """The log time ratios of the whitened covariates."""
        raise NotImplementedError

    def log_sf(self, t: ArrayLike) -> Floats:
        raise NotImplementedError

    def hazard(self, t: ArrayLike) -> Floats:
        """The hazard at times `t`."""
        raise NotImplementedError

    def cumulative_hazard(self, t: Floats, z: Floats) -> Floats:
        """At each row's own time and whitened covariates, up to a constant."""
        raise NotImplementedError

    def coefficient_table(self) -> pd.DataFrame:
        raise NotImplementedError

    def sf(self, t: ArrayLike) -> Floats:
        """The survival at times `t`."""
        return np.exp(self.log_sf(t))

    def pdf(self, t: ArrayLike) -> Floats:
        """The density at times `t`."""
        return self.sf(t) * self.hazard(t)

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return math.log(self.premise.sample.n) * self.parameters - 2 * self.log_likelihood

    @cached_property
    def coefficients(self) -> pd.Series:
        """Log time ratios by term, as in R's `survreg`. Empty without covariates."""
        covariates = self.premise.sample.covariates
        values = covariates.whitening @ self.time_effects if covariates else np.empty(0)
        return pd.Series(values, pd.Index(covariates.terms if covariates else [], name="term"), float, "coefficient")

    def covariates(self) -> Covariates:
        if self.premise.sample.covariates is None:
            raise InputError("The sample has no covariates. Give them to `as_sample`.")
        return self.premise.sample.covariates

    def profiles(self, effects: Floats) -> Floats:
        """Evenly spaced quantiles of z′effects over the units."""
        rows = fitted_rows(self.premise)
        if not rows.z.size:
            return np.zeros(1)
        shares = (np.arange(_PROFILES) + 0.5) / _PROFILES
        return np.quantile(rows.z @ effects, shares, weights=rows.counts, method="inverted_cdf")

    def _with_coefficients(self, *blocks: Block) -> list[Block]:
        if (covariates := self.premise.sample.covariates) is None:
            return list(blocks)
        table = self.coefficient_table().filter(["coefficient", "standard_error", "low", "high", "hazard_ratio"])
        return [*blocks, f"Log time ratios of {covariates}:", table]

    def plot(self, kind: str = "survival", unit: str = "") -> Figure:
        """The fit over the sample: "survival", "histogram", "log-histogram", "hazard" or "weibull"."""
        return door.figure(self, kind, unit)
