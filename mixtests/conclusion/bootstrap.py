"""Percentile intervals for a mixture, from samples of its fit."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mixtests.arrays import Floats
from mixtests.diagnosis.components import REPLICATIONS
from mixtests.errors import SeedLike, as_seed, result_of, whole_number
from mixtests.fitting.mixture_fit import (
    MixtureFit,
    component_means,
    natural_parameters,
)
from mixtests.procedures.climbing.search import best_fit, best_with_never_ending
from mixtests.procedures.inputs.batch import Batch
from mixtests.simulation.chunks import MAX_REPLICATIONS, Request
from mixtests.simulation.engine import simulate
from mixtests.simulation.progress import ProgressLike
from mixtests.simulation.scenario import fitted_scenario


@dataclass(frozen=True)
class Refit:
    """A row of k scales, k weights and the shape."""

    components: int
    free_shape: bool
    never_ends: bool = False  # Whether the last of the k never does.

    def __call__(self, batch: Batch) -> Floats:
        search = best_with_never_ending if self.never_ends else best_fit
        ends = batch.shared(search, self.components - self.never_ends, self.free_shape, False)
        return np.column_stack(natural_parameters(ends, batch))


def bootstrap_intervals(
    fit: MixtureFit, replications: int = REPLICATIONS, seed: SeedLike = 0, progress: ProgressLike = None
) -> pd.DataFrame:
    """95% percentile intervals for a mixture, from samples of the fit that are recorded as the data were.

    Parameters
    ----------
    fit : MixtureFit
        From `fit_mixture`.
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
    >>> fit = mixtests.fit_mixture(mixtests.load_example("coal"))
    >>> table = mixtests.bootstrap_intervals(fit, replications=99)
    >>> table["mean"].between(table["mean_low"], table["mean_high"]).tolist()
    [True, True]
    """
    result_of("fit", fit, MixtureFit, "fit_mixture")
    k, measure = fit.components, Refit(fit.components, fit.premise.baseline.estimates_shape, fit.never_ends)
    replications = whole_number("replications", replications, 39, MAX_REPLICATIONS)
    request = Request(fitted_scenario(fit), (measure,), replications, as_seed(seed))
    draws = simulate(request, progress)[measure]
    scales, weights, premise = draws[:, :k], draws[:, k : 2 * k], fit.premise
    means = [component_means(premise, row[:k], row[-1]) for row in draws]
    varying = {"weight": weights, "typical_mean" if premise.sample.covariates else "mean": np.array(means)}
    if premise.sample.late:
        twins = [
            replace(fit, typical_scales=s, origin_weights=w, shape=g)
            for s, w, g in zip(scales, weights, draws[:, -1], strict=True)
        ]
        varying |= {
            "weight": np.array([each.weights for each in twins]),
            "weight_seen": np.array([each.seen_weights for each in twins]),
        }
    frame = fit.to_frame()
    for name, values in varying.items():
        # No interpolation, as a mean can be infinite.
        frame[f"{name}_low"], frame[f"{name}_high"] = np.quantile(values, [0.025, 0.975], axis=0, method="inverted_cdf")
    return frame
