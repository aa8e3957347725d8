"""A complete recipe for simulated samples. Baseline, rounding and censoring are properties of it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mixtests.arrays import Flags, Floats
from mixtests.data.sample import MAX_DURATIONS, MIN_DURATIONS
from mixtests.errors import InputError, positive_number, whole_number
from mixtests.fitting.batch import COMPLETE, Batch, fit_exact, fit_grouped, standardise
from mixtests.fitting.mixture_fit import MixtureFit
from mixtests.fitting.observed import Observed
from mixtests.kernels.order_statistics import sorted_exponentials
from mixtests.models.baselines import EXPONENTIAL, Baseline, as_baseline
from mixtests.models.censoring import Censoring, ObservedCensoring
from mixtests.models.populations import HOMOGENEOUS, Mixture, Population
from mixtests.models.rounding import Rounding
from mixtests.procedures.procedure import Setting

_REDRAWS = 1_000


@dataclass(frozen=True)
class Scenario:
    """A unit with value x in the population lasts until its baseline hazard reaches scale·x^(1/shape)."""

    n: int
    population: Population = HOMOGENEOUS
    baseline: Baseline = EXPONENTIAL
    shape: float = 1.0
    scale: float = 1.0
    rounding: Rounding | None = None
    censoring: Censoring | None = None

    @property
    def setting(self) -> Setting:
        return Setting(self.censoring is not None, self.baseline.estimates_shape)

    @property
    def null(self) -> "Scenario":
        return replace(self, population=HOMOGENEOUS)

    def draw(self, rng: np.random.Generator, rows: int, keep: int) -> Batch:
        """The first `keep` of `rows` samples. A sample does not depend on how many are kept."""
        if self.rounding is None and self.censoring is None:
            # The baseline would be applied and undone again, and the Weibull fit is equivariant.
            batch = fit_exact(self._sorted_values(rng, rows)[:keep], COMPLETE, self.baseline.estimates_shape)
            batch.shape, batch.scale = batch.shape * self.shape, self.scale * batch.scale ** (1 / self.shape)
        elif self.censoring is None and self.rounding is not None:
            times = self.rounding.record(self._in_time(self._sorted_values(rng, rows)[:keep]))
            batch = fit_grouped(times, COMPLETE, self.baseline, self.rounding)[0]
        else:
            times, ended = self._censored(rng, rows)
            batch = standardise(times[:keep], ended[:keep], self.baseline, self.rounding)
        batch.true_mean = self.scale * self.population.mean
        return batch

    def _sorted_values(self, rng: np.random.Generator, rows: int) -> Floats:
        if self.population == HOMOGENEOUS:
            return sorted_exponentials(rng.random((rows, self.n)))
        return np.sort(self.population.draw(rng, rows, self.n), axis=1)

    def _durations(self, rng: np.random.Generator, rows: int) -> Floats:
        if self.population == HOMOGENEOUS:
            values = rng.standard_exponential((rows, self.n))
        else:
            values = self.population.draw(rng, rows, self.n)
        return self._in_time(values)

    def _in_time(self, values: Floats) -> Floats:
        if self.shape != 1:
            with np.errstate(over="ignore"):  # A shape fitted to hardly any events can be near zero.
                values = np.minimum(values ** (1 / self.shape), 1e100)
        return self.baseline.durations(self.scale * values)

    def _censored(self, rng: np.random.Generator, rows: int) -> tuple[Floats, Flags]:
        """Durations as they would be written down, and where the end was seen."""
        assert self.censoring is not None
        times = self._durations(rng, rows)
        limits = self.censoring.draw(rng, rows, self.n)
        for _ in range(_REDRAWS):  # A sample without any event is refused as data, so it is no null sample.
            empty = (times > limits).all(axis=1)
            if not empty.any():
                break
            times[empty] = self._durations(rng, int(empty.sum()))
        ended = times <= limits
        return np.where(ended, self.rounding.record(times) if self.rounding else times, limits), ended


def plain_scenario(
    n: int, population: Population = HOMOGENEOUS, baseline: Any = "exponential", shape: float = 1.0
) -> Scenario:
    """Exact, complete samples. A known baseline is transformed away, so it has the exponential's power."""
    n, baseline = whole_number("n", n, MIN_DURATIONS, MAX_DURATIONS), as_baseline(baseline)
    if not isinstance(population, Population):
        raise InputError(f"An alternative must be a Mixture, ContinuousMixture or Subpopulations, not {population!r}.")
    if baseline.estimates_shape:
        return Scenario(n, population, baseline, positive_number("shape", shape))
    return Scenario(n, population, EXPONENTIAL)


def null_scenario(observed: Observed) -> Scenario:
    """One population, fitted to the sample and recorded as the sample was."""
    sample, batch, rounding = observed.sample, observed.batch, observed.rounding
    shape, scale = float(batch.shape[0]), float(batch.scale[0])
    if rounding is None and not sample.censored:
        # The unit and a known baseline drop out, so such samples share their simulations.
        return plain_scenario(sample.n, baseline=observed.baseline, shape=shape)
    censoring = None
    if sample.censored:
        followed, ended = observed.tested
        if rounding is not None:  # An event shows only that the unit was followed into its cell.
            followed = np.where(ended, rounding.cells(followed)[0] + rounding.step / 4, followed)
        censoring = ObservedCensoring.of(followed, ended)
    return Scenario(sample.n, HOMOGENEOUS, observed.baseline, shape, scale, rounding, censoring)


def fitted_scenario(fit: MixtureFit) -> Scenario:
    """The fitted mixture, recorded as the sample was."""
    scale = float(fit.scales[fit.weights.argmax()])
    means = np.exp(np.clip(fit.shape * np.log(fit.scales / scale), -60, 60))
    population = Mixture(means, fit.weights / fit.weights.sum())
    return replace(null_scenario(fit.observed), population=population, shape=fit.shape, scale=scale)
