"""Mosler & Haferkamp's corrected statistic T*, beside the bootstrap that takes its place."""

from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Floats
from mixtests.data.sample import Durations
from mixtests.diagnosis.result import diagnose
from mixtests.errors import InputError, SeedLike, as_seed, whole_number
from mixtests.fitting.premise import settle
from mixtests.models.baselines import EstimatedWeibull
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.inputs.from_premise import batch_of, is_simple
from mixtests.procedures.procedure import Setting, measures_of
from mixtests.procedures.registry import TESTS
from mixtests.simulation.chunks import ALTERNATIVE_STREAM, MAX_REPLICATIONS, Request
from mixtests.simulation.engine import current_engine
from mixtests.simulation.progress import ProgressLike
from mixtests.simulation.scenario import Scenario

# Mosler & Haferkamp §3: h(β) = 1 + slope·(β − 1), and the shapes at which quantiles are tabulated.
CORRECTION_SLOPES = {
    "weibull-d": 1.0,
    "weibull-w1d": 0.3,
    "weibull-w2d": 0.0,
    "weibull-wgd": 0.3,
    "weibull-mlrt": 0.2,
}
CORRECTION_SHAPES = (1.0, 1.5, 2.0, 3.0, 5.0)
_CORRECTION_N = 1_000
_DIRECT = tuple(TESTS[key] for key in CORRECTION_SLOPES)
_MEASURES = measures_of(_DIRECT, Setting(estimated_shape=True))


def null_fit(batch: Batch) -> Floats:
    return np.column_stack([batch.shape, batch.scale])


def shape_requests(n: int, shapes: tuple[float, ...], replications: int, seed: int) -> list[Request]:
    """The direct tests on single Weibull populations of scale 1."""
    return [
        Request(Scenario(n, baseline=EstimatedWeibull(), shape=shape), (*_MEASURES, null_fit), replications, seed)
        for shape in shapes
    ]


def _in_own_unit(key: str, values: Floats, fits: Floats) -> Floats:
    """The paper's statistic, which unlike ours is not free of scale: ∫(Δf)² tᵏ dt goes as β^(k−1)."""
    shape, scale = fits.T
    power = {"weibull-d": 0, "weibull-w2d": 2, "weibull-wgd": shape}.get(key, 1)
    with np.errstate(over="ignore"):
        return values * np.minimum(scale ** (power - 1.0), 1e300)


def corrected_statistics(
    durations: Durations,
    alpha: float = 0.05,
    replications: int = 2_000,
    seed: SeedLike = 0,
    progress: ProgressLike = None,
) -> pd.DataFrame:
    """The corrected statistic T* = T·h(β̂)/i(γ̂, α) of each direct Weibull test, for comparison with the bootstrap.

    T* depends on the unit of the data.

    Parameters
    ----------
    durations : array_like or Sample
        Exact and uncensored.
    alpha, replications, seed, progress
        As in `diagnose`.

    Returns
    -------
    pandas.DataFrame
        A row a test. `real_size` is how often T* rejects single populations like this one.

    References
    ----------
    Mosler & Haferkamp, A comparison of recent procedures in Weibull mixture testing, §3.

    Examples
    --------
    >>> import mixtests
    >>> list(mixtests.corrected_statistics(mixtests.load_example("aircondit"), replications=99))
    ['t_star', 'critical_value', 'reject', 'real_size', 'bootstrap_p_value']
    """
    seed = as_seed(seed)
    premise = settle(durations, baseline="weibull", resolution=0)
    if premise.sample.censored or not is_simple(premise) or not premise.baseline.estimates_shape:
        raise InputError(
            "T* is defined for uncensored durations and a Weibull baseline of unknown shape, without intervals, "
            "truncation or covariates."
        )
    replications = whole_number("replications", replications, 1, MAX_REPLICATIONS)
    bootstrap = diagnose(premise, _DIRECT, alpha, replications, seed, progress=progress)
    n, own_fit = premise.sample.n, null_fit(batch_of(premise))
    table, reference = (shape_requests(size, CORRECTION_SHAPES, replications, seed) for size in (_CORRECTION_N, n))
    alike = Scenario(n, baseline=EstimatedWeibull(), shape=own_fit[0, 0], scale=own_fit[0, 1])
    like_this = Request(alike, (*_MEASURES, null_fit), replications, seed, ALTERNATIVE_STREAM)
    run = current_engine().finish([[*table, *reference, like_this]], progress)

    def row(key: str, measure: Any) -> tuple[Any, ...]:
        def raw(request: Request) -> tuple[Floats, Floats]:
            values = run.values(request)
            return _in_own_unit(key, values[measure], values[null_fit]), values[null_fit]

        quantiles = [np.quantile(raw(request)[0], 1 - alpha) for request in table]

        def corrected(values: Floats, fits: Floats) -> Floats:
            return (
                values
                * (1 + CORRECTION_SLOPES[key] * (fits[:, 1] - 1))
                / np.interp(fits[:, 0], CORRECTION_SHAPES, quantiles)
            )

        critical = np.quantile([corrected(*raw(request)) for request in reference], 1 - alpha)
        seen = corrected(_in_own_unit(key, measure(batch_of(premise)), own_fit), own_fit)[0]
        return (
            seen,
            critical,
            seen > critical,
            (corrected(*raw(like_this)) > critical).mean(),
            bootstrap.outcomes[key].p_value,
        )

    rows = [row(key, measure) for key, measure in zip(CORRECTION_SLOPES, _MEASURES, strict=True)]
    columns = ["t_star", "critical_value", "reject", "real_size", "bootstrap_p_value"]
    return pd.DataFrame(rows, pd.Index(list(CORRECTION_SLOPES), name="test"), columns)
