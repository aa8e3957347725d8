"""How often each test detects each alternative."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from mixtests.arrays import Floats
from mixtests.errors import SeedLike, as_seed, probability, whole_number
from mixtests.models.baselines import BaselineLike
from mixtests.procedures.procedure import Procedure, measures_of
from mixtests.procedures.registry import TestLike, as_tests, require_available
from mixtests.simulation.calibration import NullLaw, allowed_count, require_enough
from mixtests.simulation.chunks import ALTERNATIVE_STREAM, MAX_REPLICATIONS, Request, rows_per_chunk
from mixtests.simulation.engine import Run, Stages, current_engine
from mixtests.simulation.grid import Workload, settings_of
from mixtests.simulation.progress import ProgressLike, reporting
from mixtests.simulation.scenario import Scenario
from mixtests.studies.alternatives import AlternativeLike, Observing, scenarios_of
from mixtests.version import stamp

COLUMNS = ["test", "alternative", "power", "low", "high", "standard_error", "n", "replications"]
Z_95 = 1.96
_PREVIEW = 64
_LEAST_BEYOND = 20  # Null samples beyond a critical value. A combined test shares them among its parts.
_MOST_LABELS = 100
_VALUES_AT_ONCE = 4_000_000  # Simulated statistics that a large grid holds in memory.


def telling_ratio(n: int, epsilon: float) -> float:
    """A ratio of means by which the better tests have most of their power: a rule of thumb for an axis's end."""
    share = min(max(epsilon, 0.01), 0.99)
    spread = (100 / n) ** 0.28 / (4 * share * (1 - share)) ** 0.35 * (1 + 2.2 * max(share - 0.5, 0))
    return float(f"{math.exp(min(1.9 * spread, math.log(1_000))):.2g}")


def default_null_replications(replications: int, alpha: float = 0.05) -> int:
    least = math.ceil(_LEAST_BEYOND / probability("alpha", alpha))
    return min(max(4 * replications, 2_000, least), MAX_REPLICATIONS)


def estimate_power(
    exceedances: Floats | Iterator[Floats], alpha: float, null_replications: int
) -> tuple[float, float, float, float]:
    """Power, its 95% interval and its standard error. These count the critical value's own error."""
    allowed = allowed_count(alpha, null_replications)
    wobble = Z_95 * math.sqrt(null_replications * alpha * (1 - alpha))
    bounds = (math.inf, allowed, max(allowed - wobble, 1), allowed + wobble)
    blocks = exceedances if isinstance(exceedances, Iterator) else [exceedances]
    samples, *below = map(sum, zip(*([int((each < bound).sum()) for bound in bounds] for each in blocks), strict=True))
    power, least, most = (count / samples for count in below)
    lost, won = power - least, most - power
    # Wilson's interval, which stays sensible at 0 and 1.
    centre = (power + Z_95**2 / (2 * samples)) / (1 + Z_95**2 / samples)
    half = Z_95 * math.sqrt(power * (1 - power) / samples + Z_95**2 / (4 * samples**2)) / (1 + Z_95**2 / samples)
    low = max(power - math.hypot(power - centre + half, lost), 0)
    high = min(power + math.hypot(centre + half - power, won), 1)
    return power, low, high, (high - low) / (2 * Z_95)


@dataclass(frozen=True)
class PowerStudy:
    """All alternatives share their random numbers, so curves are smooth and comparisons are paired."""

    tests: tuple[Procedure, ...]
    scenarios: Sequence[Scenario]
    replications: int
    null_replications: int
    seed: int = 0

    def __post_init__(self) -> None:
        whole_number("replications", self.replications, 1, MAX_REPLICATIONS)
        whole_number("null_replications", self.null_replications, 1, MAX_REPLICATIONS)
        whole_number("seed", self.seed, 0)
        for setting in settings_of(self.scenarios):
            require_available(self.tests, setting)

    def null_request(self, scenario: Scenario) -> Request:
        return Request(scenario.null, measures_of(self.tests, scenario.setting), self.null_replications, self.seed)

    def request(self, scenario: Scenario) -> Request:
        measures = measures_of(self.tests, scenario.setting)
        return Request(scenario, measures, self.replications, self.seed, ALTERNATIVE_STREAM)

    @property
    def stages(self) -> Stages:
        return [[*map(self.null_request, self.scenarios), *map(self.request, self.scenarios)]]

    def _first_null_chunk(self, scenario: Scenario) -> Request:
        return replace(self.null_request(scenario), replications=min(rows_per_chunk(scenario), self.null_replications))

    def _preview(self, scenario: Scenario) -> Request:
        return replace(self.request(scenario), replications=min(_PREVIEW, self.replications))

    @property
    def live_stages(self) -> Stages:
        """`stages` after a cheap first look, so that a picture comes soon even on a busy server."""
        return [[*map(self._first_null_chunk, self.scenarios), *map(self._preview, self.scenarios)], *self.stages]

    def laws(self, run: Run, scenario: Scenario) -> list[NullLaw]:
        values = run.values(self.null_request(scenario))
        if not len(next(iter(values.values()))):
            values = run.values(self._first_null_chunk(scenario))
        return [NullLaw(test, scenario.setting, values) for test in self.tests]

    def table(self, run: Run, alpha: float) -> pd.DataFrame:
        """What is known so far: a row for each test and each alternative that has results."""
        rows, laws = [], {}
        for position, scenario in enumerate(self.scenarios):
            if scenario.null not in laws:
                laws[scenario.null] = self.laws(run, scenario)
            for request in (self.request(scenario), self._preview(scenario)):
                values = run.values(request)
                if samples := len(values[request.measures[0]]):
                    break
            # A study may measure its alternatives otherwise than its null samples, so the two pair up by position.
            values = dict(zip(self.null_request(scenario).measures, values.values(), strict=True))
            for law in laws[scenario.null]:
                if samples and allowed_count(alpha, law.replications):
                    estimate = estimate_power(law.exceedance_blocks(values), alpha, law.replications)
                    rows.append((law.test.key, position, *estimate, scenario.n, samples))
        return pd.DataFrame(rows, columns=COLUMNS)

    def whole_table(self, run: Run, alpha: float) -> pd.DataFrame | None:
        """`table`, once every alternative has results."""
        table = self.table(run, alpha)
        return table if table["alternative"].nunique() == len(self.scenarios) else None

    def compute(self, alphas: Sequence[float], progress: ProgressLike = None) -> list[pd.DataFrame]:
        """A finished table for each level. A large grid is taken a slice at a time, to bound memory."""
        for alpha in alphas:
            require_enough(alpha, self.null_replications)
        workload = Workload(self.scenarios, self.replications, self.null_replications)
        workload.require_feasible(len(self.tests) * len(alphas))
        width, slices, run = _VALUES_AT_ONCE // (self.replications * len(self.tests)), [], None
        with reporting(progress) as overall:
            for first, scenarios, report in workload.slices(width, overall):
                part = replace(self, scenarios=scenarios)
                run = current_engine().finish(part.stages, report, after=run)
                tables = [part.table(run, alpha) for alpha in alphas]
                slices.append([table.assign(alternative=table["alternative"] + first) for table in tables])
        return [pd.concat(tables, ignore_index=True) for tables in zip(*slices, strict=True)]


def power(
    tests: TestLike | Iterable[TestLike],
    alternatives: AlternativeLike | Iterable[AlternativeLike],
    n: int | Iterable[int] = 100,
    alpha: float = 0.05,
    replications: int = 10_000,
    seed: SeedLike = 0,
    *,
    baseline: BaselineLike = "exponential",
    shape: float = 1.0,
    censored: float = 0.0,
    follow_up: float | None = None,
    null_replications: int | None = None,
    progress: ProgressLike = None,
) -> pd.DataFrame:
    """How often each test detects each alternative, by simulation.

    Parameters
    ----------
    tests : str, test, function, or several
        Keys of `TESTS`, test objects, or functions of one sample whose large values reject. A function must not depend
        on the scale or the order. Under censoring it takes a second argument, `events`. With another baseline than the
        exponential it is given the durations transformed to exponentials.
    alternatives : mixture, Truth, fit, SciPy law, function, or several
        A function is called as `sampler(n, rng)`. A fit is drawn from with any covariates at their means. Mixtures
        share their random numbers, so comparisons are paired.
    n : int or several
        The sample sizes.
    alpha : float
        The level.
    replications : int
        Simulated samples for each alternative and n.
    seed, progress
        As in `diagnose`.
    baseline, shape
        With "weibull" an alternative describes duration^`shape`, and each sample estimates the shape.
    censored : float
        End the follow-up when this share of the alternative's units is still running.
    follow_up : float, optional
        Or end it at this time. Either way, critical values come from the one population that fits the alternative best.
    null_replications : int, optional
        Samples behind the critical values. By default four times `replications`, and at least 20/α.

    Returns
    -------
    pandas.DataFrame
        A row for each n, alternative and test. `alternative` is a position in `alternatives`. `low` and `high` bound a
        95% Monte Carlo interval, which counts the critical value's error too. `.attrs` has the version and settings.
        `plot_power` draws it.

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model, §4.

    Examples
    --------
    >>> import mixtests
    >>> table = mixtests.power(["ds", "ad"], mixtests.Mixture.two(0.1, 5), n=100, replications=2_000)
    >>> table.set_index("test")["power"].idxmax()
    'ds'
    >>> def longest(x):
    ...     return x.max() / x.mean()
    >>> table = mixtests.power(longest, lambda n, rng: rng.lognormal(0, 1.5, n), n=60, replications=500)
    >>> table["test"].item(), table["power"].item() > 0.5
    ('longest', True)
    """
    seed, observing = as_seed(seed), Observing.of(baseline, shape, censored, follow_up)
    scenarios, count = scenarios_of(alternatives, n, observing)
    replications = whole_number("replications", replications, 1, MAX_REPLICATIONS)
    if null_replications is None:
        null_replications = default_null_replications(replications, alpha)
    (table,) = PowerStudy(as_tests(tests), scenarios, replications, null_replications, seed).compute([alpha], progress)
    table.attrs = stamp(
        seed=seed,
        alpha=float(alpha),
        baseline=observing.baseline.name,
        shape=observing.shape,
        null_replications=int(null_replications),
    )
    if not observing.complete:
        table.attrs |= {"censored": observing.censored} if observing.censored else {"follow_up": observing.follow_up}
    if count <= _MOST_LABELS:
        table.attrs["alternatives"] = [scenario.population.label for scenario in scenarios[:count]]
    return table.assign(alternative=table["alternative"] % count)
