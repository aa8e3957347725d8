"""Percentile intervals for a fit, from samples of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Floats
from mixtests.diagnosis.components import REPLICATIONS
from mixtests.errors import SeedLike, as_seed, result_of, whole_number
from mixtests.fitting.components import mixture_model
from mixtests.fitting.fit import Fit
from mixtests.fitting.search.maximum import Search
from mixtests.fitting.search.starts import point_of
from mixtests.models.combinations import Model
from mixtests.models.rows import Rows
from mixtests.models.structure import structure_of
from mixtests.procedures.climbing.search import best_fit
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.inputs.from_premise import is_simple
from mixtests.simulation.chunks import MAX_REPLICATIONS, Request
from mixtests.simulation.engine import simulate
from mixtests.simulation.progress import ProgressLike
from mixtests.simulation.resampling import Fitted, Resampling
from mixtests.simulation.scenario import Scenario, fitted_scenario


@dataclass(frozen=True)
class Refit:
    """Each sample's point. Only a fit that is well determined can be trusted to show where the maximum is."""

    truth: Fitted
    determined: bool

    def __call__(self, samples: list[list[Rows]]) -> Floats:
        model, point = self.truth.model, self.truth.point
        searches = [
            Search(rows.merged() if rows.bracketed.any() else rows, self.truth.clock, self.truth.origin)
            for (rows,) in samples
        ]
        if not self.determined:
            return np.array([each.maximum(model).point for each in searches])
        limits = searches[0].limits(structure_of(model))
        return np.array([each.from_point(model, point, limits=limits).point for each in searches])


@dataclass(frozen=True)
class RefitComponents:
    """The same for components of the baseline, which the tests' kernels fit to a whole batch at once."""

    model: Model
    free_shape: bool

    def __call__(self, batch: Batch) -> Floats:
        structure = structure_of(self.model)
        k = structure.components
        ends = best_fit(batch, k, self.free_shape)
        shapes = batch.shape * np.exp(ends[:, 2 * k])
        log_scales = np.log(batch.scale)[:, None] - ends[:, :k] / shapes[:, None]
        laws = np.dstack(np.broadcast_arrays(log_scales, -np.log(shapes)[:, None]))[..., None, : 1 + self.free_shape]
        weights = np.exp(np.maximum(ends[:, k : 2 * k], -600))
        return np.array([point_of(structure, list(zip(*row, strict=True))) for row in zip(weights, laws, strict=True)])


def _refitting(fit: Fit) -> tuple[Scenario, Any]:
    """Samples of the fit, and the measure that gives their points."""
    premise, search = fit.premise, fit.search
    of_baseline = (fit.model, search.clock) == mixture_model(premise.baseline, fit.components)
    if of_baseline and fit.components > 1 and is_simple(premise) and not (search.rows.labelled or search.origin):
        return fitted_scenario(fit), RefitComponents(fit.model, premise.baseline.estimates_shape)
    truth = Fitted.of(fit)
    return Resampling.of((truth, search.rows)), Refit(truth, fit.converged and not any(fit.flags))


def bootstrap_intervals(
    fit: Fit, replications: int = REPLICATIONS, seed: SeedLike = 0, progress: ProgressLike = None
) -> pd.DataFrame:
    """95% percentile intervals for a fit's groups, from samples of the fit that are recorded as the data were.

    Parameters
    ----------
    fit : Fit
        From `fit_model`, `fit_mixture` or `fit_family`.
    replications : int
        Samples to refit, 39 at the least.
    seed, progress
        As in `diagnose`.

    Returns
    -------
    pandas.DataFrame
        `fit.to_frame()` with columns such as `mean_low` and `mean_high`. With covariates the intervals are for
        `typical_mean`, and with late entry for both kinds of weight.

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model, §2.

    Examples
    --------
    >>> import mixtests
    >>> two = mixtests.Groups("exponential", "exponential")
    >>> fit = mixtests.fit_model(mixtests.load_example("coal"), two)
    >>> table = mixtests.bootstrap_intervals(fit, replications=99)
    >>> table["mean"].between(table["mean_low"], table["mean_high"]).tolist()
    [True, True]
    """
    scenario, measure = _refitting(result_of("fit", fit, Fit, "fit_model or fit_mixture"))
    frame = fit.to_frame()
    replications = whole_number("replications", replications, 39, MAX_REPLICATIONS)
    request = Request(scenario, (measure,), replications, as_seed(seed))
    parts = np.array_split(simulate(request, progress)[measure], 1 + replications // 200)
    medians, means = (
        np.concatenate([np.stack([function(group, points) for group in fit.partition], axis=1) for points in parts])
        for function in (fit.log_median, fit.log_mean)
    )
    varying = {
        "weight": np.exp(fit.log_shares(np.concatenate(parts))),
        "typical_mean" if "typical_mean" in frame else "mean": fit.in_time(means),
    }
    if fit.selected:
        varying["weight_seen"] = np.concatenate([fit.seen_shares(points) for points in parts])
    for name, values in (varying | {"median": fit.in_time(medians)}).items():
        if name in frame:  # No interpolation, as a mean can be infinite.
            ordered = np.take_along_axis(values, medians.argsort(axis=1, kind="stable"), axis=1)
            frame[f"{name}_low"], frame[f"{name}_high"] = np.quantile(ordered, [0.025, 0.975], 0, method="inverted_cdf")
    return frame
