"""How many components a sample has, and how well they are determined."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Floats
from mixtests.diagnosis.outcome import judge
from mixtests.errors import InputError, whole_number
from mixtests.fitting.batch import Batch
from mixtests.fitting.maxima import best_fit
from mixtests.fitting.mixture_fit import (
    MAX_COMPONENTS,
    MixtureFit,
    component_means,
    fit_mixture,
    natural_parameters,
)
from mixtests.fitting.observed import Observed, observe
from mixtests.procedures.goodness_of_fit import KS
from mixtests.procedures.likelihood_ratio import doubled_and_clamped
from mixtests.procedures.procedure import SingleTest
from mixtests.simulation.calibration import NullLaw, require_enough
from mixtests.simulation.chunks import MAX_REPLICATIONS, Request
from mixtests.simulation.engine import Progress, simulate
from mixtests.simulation.scenario import fitted_scenario, null_scenario

REPLICATIONS = 499
FIRST_STEPS = ("lr", "ks")


@dataclass(frozen=True)
class OneMoreComponent:
    components: int
    free_shape: bool

    def __call__(self, batch: Batch) -> Floats:
        fewer, more = (batch.shared(best_fit, self.components + extra, self.free_shape, False) for extra in (0, 1))
        return doubled_and_clamped(more[:, -1] - fewer[:, -1])


@dataclass(frozen=True)
class Refit:
    """A row of k scales, k weights and the shape."""

    components: int
    free_shape: bool

    def __call__(self, batch: Batch) -> Floats:
        ends = batch.shared(best_fit, self.components, self.free_shape, False)
        return np.column_stack(natural_parameters(ends, batch.shape, batch.scale))


def compare_fits(observed: Observed) -> pd.DataFrame:
    fits = [fit_mixture(observed, k) for k in range(1, MAX_COMPONENTS + 1)]
    rows = [(fit.log_likelihood, fit.aic, fit.bic, sum(map(bool, fit.flags))) for fit in fits]
    index = pd.RangeIndex(1, MAX_COMPONENTS + 1, name="components")
    return pd.DataFrame(rows, index, ["log_likelihood", "aic", "bic", "flagged"])


def bootstrap_intervals(
    fit: MixtureFit, replications: int = REPLICATIONS, seed: int = 0, progress: Progress | None = None
) -> pd.DataFrame:
    """`fit.to_frame()` with 95% percentile intervals, from samples of the fit that are recorded as the data were."""
    k, measure = fit.components, Refit(fit.components, fit.observed.baseline.estimates_shape)
    replications = whole_number("replications", replications, 39, MAX_REPLICATIONS)
    request = Request(fitted_scenario(fit), (measure,), replications, whole_number("seed", seed, 0))
    draws = simulate(request, progress)[measure]
    means = [component_means(fit.observed, row[:k], row[-1]) for row in draws]
    frame = fit.to_frame()
    for name, values in (("weight", draws[:, k : 2 * k]), ("mean", means)):
        # No interpolation, as a mean can be infinite.
        frame[f"{name}_low"], frame[f"{name}_high"] = np.quantile(values, [0.025, 0.975], axis=0, method="inverted_cdf")
    return frame


@dataclass(frozen=True, eq=False, repr=False)
class ComponentCount:
    steps: pd.DataFrame  # A row for each k that was tested against k + 1.

    @property
    def components(self) -> int:
        return 1 + int(self.steps["reject"].sum())

    def __repr__(self) -> str:
        return f"{self.components} component{'s' * (self.components > 1)}\n{self.steps.to_string()}"


def sequential_steps(
    observed: Observed,
    first_step: str,
    alpha: float,
    replications: int,
    seed: int,
    progress: Progress | None = None,
) -> Iterator[ComponentCount]:
    """The count after each step, until a test does not reject."""
    if first_step not in FIRST_STEPS:
        raise InputError(f"The first step must be {' or '.join(map(repr, FIRST_STEPS))}, not {first_step!r}.")
    replications = whole_number("replications", replications, 1, MAX_REPLICATIONS)
    alpha, rows = require_enough(alpha, replications), []
    for k in range(1, MAX_COMPONENTS):
        measure = OneMoreComponent(k, observed.baseline.estimates_shape)
        test = SingleTest(key="lr", name="", citation="", good_at="", formula="", measure=measure, censoring=True)
        if k == 1 and first_step == "ks":
            test = KS
        scenario = null_scenario(observed) if k == 1 else fitted_scenario(fit_mixture(observed, k))
        request = Request(scenario, (test.measure,), replications, whole_number("seed", seed, 0))
        values = simulate(request, progress)
        outcome = judge(NullLaw(test, scenario.setting, values, {test.measure: test.measure(observed.batch)}), alpha)
        rows.append((k, test.key, outcome.statistic, outcome.p_value, outcome.p_low, outcome.p_high, outcome.reject))
        columns = ["components", "test", "statistic", "p_value", "p_low", "p_high", "reject"]
        yield ComponentCount(pd.DataFrame(rows, columns=columns).set_index("components"))
        if not outcome.reject:
            return


def count_components(
    durations: Any,
    first_step: str = "lr",
    alpha: float = 0.05,
    replications: int = REPLICATIONS,
    seed: int = 0,
    *,
    events: Any = None,
    baseline: Any = "exponential",
    resolution: Any = "auto",
    rounding: str = "auto",
) -> ComponentCount:
    """Test k components against k + 1 by parametric bootstrap, for k = 1, 2, … up to five in all.

    `first_step="ks"` is the suggestion of Mosler & Seidel's conclusion 2.
    """
    observed = observe(durations, events, baseline, resolution, rounding)
    return list(sequential_steps(observed, first_step, alpha, replications, seed))[-1]
