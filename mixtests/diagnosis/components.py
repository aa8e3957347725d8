"""How many components a sample has, by information criteria and by tests."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from mixtests.arrays import Column, Floats
from mixtests.data.sample import Durations
from mixtests.diagnosis.outcome import judge
from mixtests.display import Block, Displayed
from mixtests.errors import InputError, SeedLike, as_seed, whole_number
from mixtests.fitting.components import baseline_fit, most_components
from mixtests.fitting.fitted_rows import require_identified
from mixtests.fitting.premise import Premise, honours_settings, settle
from mixtests.models.baselines import BaselineLike
from mixtests.procedures.climbing.search import best_fit
from mixtests.procedures.goodness_of_fit import KS
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.inputs.from_premise import batch_of
from mixtests.procedures.likelihood_ratio import doubled_and_clamped
from mixtests.procedures.procedure import SingleTest
from mixtests.simulation.calibration import NullLaw, require_enough
from mixtests.simulation.chunks import MAX_REPLICATIONS, Request
from mixtests.simulation.engine import simulate
from mixtests.simulation.progress import ProgressLike
from mixtests.simulation.scenario import fitted_scenario, null_scenario, refitted_batch

REPLICATIONS = 499
FIRST_STEPS = ("lr", "ks")


@dataclass(frozen=True)
class OneMoreComponent:
    components: int
    free_shape: bool

    def __call__(self, batch: Batch) -> Floats:
        fewer, more = (batch.shared(best_fit, self.components + extra, self.free_shape) for extra in (0, 1))
        return doubled_and_clamped(more[:, -1] - fewer[:, -1])


def compare_fits(premise: Premise) -> pd.DataFrame:
    """As many of one to five components as the data can determine."""
    fits = [baseline_fit(premise, k) for k in range(1, most_components(premise) + 1)]
    rows = [(fit.log_likelihood, fit.aic, fit.bic, int(fit.to_frame()["flag"].astype(bool).sum())) for fit in fits]
    index = pd.RangeIndex(1, len(fits) + 1, name="components")
    return pd.DataFrame(rows, index, ["log_likelihood", "aic", "bic", "flagged"])


@dataclass(frozen=True, eq=False, repr=False)
class ComponentCount(Displayed):
    """What `count_components` returns.

    Attributes
    ----------
    components : int
        The first number that was not rejected.
    steps : pandas.DataFrame
        A row for each k that was tested against k + 1.
    """

    steps: pd.DataFrame

    @property
    def components(self) -> int:
        return 1 + int(self.steps["reject"].sum())

    def _display(self) -> list[Block]:
        return [f"{self.components} component{'s' * (self.components > 1)}", self.steps]


def sequential_steps(
    premise: Premise,
    first_step: str,
    alpha: float,
    replications: int,
    seed: int,
    progress: ProgressLike = None,
) -> Iterator[ComponentCount]:
    """The count after each step, until a test does not reject."""
    if not isinstance(first_step, str) or first_step not in FIRST_STEPS:
        raise InputError(f"The first step must be {' or '.join(map(repr, FIRST_STEPS))}, not {first_step!r}.")
    replications = whole_number("replications", replications, 1, MAX_REPLICATIONS)
    alpha, rows = require_enough(alpha, replications), []
    require_identified(premise, 3 + premise.baseline.estimates_shape, "a second component")
    for k in range(1, most_components(premise)):
        measure = OneMoreComponent(k, premise.baseline.estimates_shape)
        test = SingleTest(key="lr", name="", citation="", good_at="", formula="", measure=measure)
        scenario, data = fitted_scenario(baseline_fit(premise, k)), refitted_batch(premise)
        if k == 1 and first_step == "ks":
            test, scenario, data = KS, null_scenario(premise), batch_of(premise)
        request = Request(scenario, (test.measure,), replications, whole_number("seed", seed, 0))
        values = simulate(request, progress)
        outcome = judge(NullLaw(test, scenario.setting, values, {test.measure: test.measure(data)}), alpha)
        rows.append((k, test.key, outcome.statistic, outcome.p_value, outcome.p_low, outcome.p_high, outcome.reject))
        columns = ["components", "test", "statistic", "p_value", "p_low", "p_high", "reject"]
        yield ComponentCount(pd.DataFrame(rows, columns=columns).set_index("components"))
        if not outcome.reject:
            return


@honours_settings
def count_components(
    durations: Durations,
    first_step: str = "lr",
    alpha: float = 0.05,
    replications: int = REPLICATIONS,
    seed: SeedLike = 0,
    *,
    events: Column | None = None,
    baseline: BaselineLike = "exponential",
    resolution: float | str = "auto",
    rounding: str = "auto",
    progress: ProgressLike = None,
) -> ComponentCount:
    """Test k components against k + 1 by parametric bootstrap, for k = 1, 2, … up to five in all.

    Parameters
    ----------
    durations : array_like or Sample
        What was observed.
    first_step : str
        The test of one component against two: "lr", or "ks" as Mosler & Seidel suggest.
    replications : int
        Simulated samples for each step.
    alpha, seed, events, baseline, resolution, rounding, progress
        As in `diagnose`.

    Returns
    -------
    ComponentCount
        With the number of `components`, and a row of `steps` for each test made.

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model, §5.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.count_components(mixtests.load_example("coal").sample, replications=99).components
    2
    """
    seed = as_seed(seed)
    premise = settle(durations, events, baseline, resolution, rounding)
    return list(sequential_steps(premise, first_step, alpha, replications, seed, progress))[-1]


def components_in_words(k: int) -> str:
    return f"{k} component{'s' * (k > 1)}"
