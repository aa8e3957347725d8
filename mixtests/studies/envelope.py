"""The most power that any test can have against one given mixture."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from mixtests.arrays import Floats
from mixtests.errors import InputError, SeedLike, as_seed, probability, whole_number
from mixtests.models.populations import ContinuousMixture, ExponentialMixture, Mixture, Population
from mixtests.procedures.inputs.batch import Batch
from mixtests.simulation.chunks import ALTERNATIVE_STREAM, MAX_REPLICATIONS, Request
from mixtests.simulation.engine import Run, Stages, current_engine
from mixtests.simulation.grid import Workload, grid_of
from mixtests.simulation.progress import ProgressLike, reporting
from mixtests.simulation.scenario import Scenario
from mixtests.studies.names import ENVELOPE
from mixtests.studies.power import COLUMNS, Z_95
from mixtests.version import stamp

_STEP = 0.05  # Of the grid in log x.
_SCALES_AT_ONCE = 1_000


def binned(batch: Batch) -> tuple[Floats, Floats]:
    """Grid points, and each row's weights on them, which sum any quadratic in log x exactly."""
    position = np.log(batch.x) / _STEP
    nearest = np.rint(position)
    offset, first = (position - nearest).ravel(), nearest.min() - 1
    size = int(nearest.max() - first) + 2
    cells = (nearest - first + size * np.arange(batch.rows)[:, None]).astype(int).ravel()
    count, linear, square = (
        np.bincount(cells, each, batch.rows * size).reshape(batch.rows, size) for each in (None, offset, offset**2)
    )
    weights = count - square + np.roll(square + linear, 1, axis=1) / 2 + np.roll(square - linear, -1, axis=1) / 2
    return np.exp(_STEP * (first + np.arange(size))), weights


@dataclass(frozen=True)
class ScaleFreeRatio:
    """The log of ∫ sⁿ⁻¹ ∏ f(s·xᵢ) ds over the same for one exponential. The best test rejects for large values."""

    population: ExponentialMixture

    def _log_scales(self, batch: Batch) -> Floats:
        # s stands for the sample's mean before scaling, and the integrand's peaks are at least 1/√n wide in log s.
        means = np.log(self.population.means if isinstance(self.population, Mixture) else batch.scale)
        step = 1 / math.sqrt(batch.n)
        margin = 10 * step + 10 / batch.n
        return np.arange(means.min() - margin, means.max() + margin, step)

    def __call__(self, batch: Batch) -> Floats:
        (points, weights), log_scales, n = binned(batch), self._log_scales(batch), batch.n
        total = np.full(batch.rows, -np.inf)
        for part in np.split(log_scales, range(_SCALES_AT_ONCE, log_scales.size, _SCALES_AT_ONCE)):
            log_density = np.log(np.maximum(self.population.pdf(np.outer(points, np.exp(part))), 1e-300))
            total = np.logaddexp(total, special.logsumexp(weights @ log_density + n * part, axis=1))
        return total + math.log(log_scales[1] - log_scales[0]) - special.gammaln(n) + n * math.log(n)


def estimate_envelope(log_ratios: Floats, alpha: float) -> tuple[float, float, float, float]:
    """Power, its 95% interval and its standard error, from the likelihood ratios L of the mixture's own samples.

    By Neyman and Pearson the best power is the least over c of c·α + E max(1 − c/L, 0). The least is where
    the size E[1{L > c}/L] is α, so no null samples are needed.
    """
    samples, inverse = log_ratios.size, np.sort(np.exp(-np.clip(log_ratios, -300, 300)))
    rejected = int(np.searchsorted(np.cumsum(inverse), alpha * samples))
    critical = 1 / inverse[rejected] if rejected < samples else 0.0
    terms = critical * alpha + np.maximum(1 - critical * inverse, 0)
    power = min(float(terms.mean()), 1.0)
    half = math.hypot(Z_95 * terms.std() / math.sqrt(samples), 3 / samples)  # The second is for what was never seen.
    low, high = max(power - half, 0), min(power + half, 1)
    return power, low, high, (high - low) / (2 * Z_95)


def has_envelope(scenario: Scenario) -> bool:
    """Whether its units are independent and alike, and a test has only their scale to estimate."""
    known = isinstance(scenario.population, Mixture | ContinuousMixture)
    return known and scenario == Scenario(scenario.n, scenario.population)


@dataclass(frozen=True)
class EnvelopeStudy:
    """With the seed of a `PowerStudy`, it sees the same samples."""

    scenarios: Sequence[Scenario]
    replications: int
    seed: int = 0

    def __post_init__(self) -> None:
        whole_number("replications", self.replications, 1, MAX_REPLICATIONS)
        whole_number("seed", self.seed, 0)
        Workload(self.scenarios, self.replications, 0).require_feasible(1)
        if not all(map(has_envelope, self.scenarios)):
            raise InputError(
                "The envelope needs durations drawn independently from one mixture of exponentials, and no censoring. "
                "For subpopulations of fixed sizes, give the Mixture with the same shares."
            )

    def _request(self, scenario: Scenario) -> Request:
        assert isinstance(scenario.population, ExponentialMixture)
        measures = (ScaleFreeRatio(scenario.population),)
        return Request(scenario, measures, self.replications, self.seed, ALTERNATIVE_STREAM)

    @property
    def stages(self) -> Stages:
        return [list(map(self._request, self.scenarios))]

    def table(self, run: Run, alpha: float) -> pd.DataFrame:
        """As `PowerStudy.table`, with `ENVELOPE` for the test."""
        rows = []
        for position, scenario in enumerate(self.scenarios):
            (log_ratios,) = run.values(self._request(scenario)).values()
            if log_ratios.size:
                rows.append((ENVELOPE, position, *estimate_envelope(log_ratios, alpha), scenario.n, log_ratios.size))
        return pd.DataFrame(rows, columns=COLUMNS)


def power_envelope(
    alternatives: Population | Iterable[Population],
    n: int | Iterable[int] = 100,
    alpha: float = 0.05,
    replications: int = 10_000,
    seed: SeedLike = 0,
    *,
    progress: ProgressLike = None,
) -> pd.DataFrame:
    """The power of the best test against each alternative, which no test that is free of scale can exceed.

    Each alternative has a best test of its own, so no one test reaches the envelope everywhere.

    Parameters
    ----------
    alternatives : Mixture or ContinuousMixture, or several
    n : int, or several
    alpha : float
        The level of the test.
    replications : int
        How many samples are simulated for each row.
    seed
        As in `diagnose`.
    progress : bool or callable, optional
        True shows a bar. A function is called with the work done and the work in all.

    Returns
    -------
    pandas.DataFrame
        The columns of `power`, with a row for each n and alternative. `low` and `high` bound a 95% Monte Carlo
        interval.

    Notes
    -----
    The best test applies the Neyman–Pearson lemma to the sample over its mean. See docs/methods.md.

    Examples
    --------
    >>> import mixtests
    >>> table = mixtests.power_envelope([mixtests.Mixture.two(0.5, 3)], n=100)
    >>> print(f"{table['power'][0]:.1f}")
    0.7
    """
    seed = as_seed(seed)
    scenarios, count = grid_of(alternatives, n)
    study, alpha = EnvelopeStudy(scenarios, replications, seed), probability("alpha", alpha)
    with reporting(progress) as report:
        table = study.table(current_engine().finish(study.stages, report), alpha)
    table.attrs = stamp(seed=seed, alpha=alpha)
    return table.assign(alternative=table["alternative"] % count)
