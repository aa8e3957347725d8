"""A complete recipe for simulated samples. Baseline, rounding, censoring, entry and covariates are properties of it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mixtests.arrays import Flags, Floats
from mixtests.data.sample import MAX_DURATIONS, MIN_DURATIONS
from mixtests.errors import InputError, positive_number, whole_number
from mixtests.fitting.fit import Fit
from mixtests.fitting.fitted_rows import fits_intervals
from mixtests.fitting.grouped import COMPLETE
from mixtests.fitting.premise import Premise
from mixtests.fitting.rounding_rule import likeliest_rules
from mixtests.fitting.terms import fit_one_population, origin_of, terms_of
from mixtests.fitting.truncation import has_no_top
from mixtests.kernels.order_statistics import sorted_exponentials
from mixtests.models.baselines import EXPONENTIAL, Baseline, as_baseline
from mixtests.models.censoring import Censoring, ObservedCensoring
from mixtests.models.designs import Design, Lifetimes, UnitByUnit
from mixtests.models.populations import HOMOGENEOUS, Mixture, Population
from mixtests.models.rounding import Rounding
from mixtests.models.rows import Rows
from mixtests.procedures.inputs.batch import Batch, fit_exact, fit_grouped, fit_rows, standardise
from mixtests.procedures.inputs.from_premise import (
    batch_length,
    batch_of,
    batch_of_rows,
    is_simple,
    simple_times,
    tested_design,
)
from mixtests.procedures.procedure import Setting

_REDRAWS = 1_000
_COST_OF_A_ROW = 4  # With its own interval, limits or covariates.
_RULE_ROUNDS, _RULE_SLICE = 12, 64
_RULE_IN_DOUBT_UP_TO = 5_000  # Units. More leave no doubt about the rule, or none that matters.


def _without_ends(drawn: Rows) -> Flags:
    return np.asarray(~(drawn.ended & (drawn.counts > 0)).any(axis=1))


@dataclass(frozen=True)
class Scenario:
    """A unit with value x in the population lasts until its baseline hazard reaches scale·x^(1/shape).

    A `design` describes any way of observing. `rounding` and `censoring` are the common cases, which are faster.
    """

    n: int  # The length of a batch's row.
    population: Population = HOMOGENEOUS
    baseline: Baseline = EXPONENTIAL
    shape: float = 1.0
    scale: float = 1.0
    rounding: Rounding | None = None
    censoring: Censoring | None = None
    design: Design | None = None
    effects: tuple[float, ...] = ()  # The log hazard ratios of the design's covariates.
    rule_inferred: bool = False  # Keep only samples from which this rounding rule would be inferred, as the data's was.
    shape_fitted: bool = False  # `shape` is the data's own.

    @property
    def setting(self) -> Setting:
        if self.design:
            return Setting(self.design.censored, self.baseline.estimates_shape, self.n < self.design.units)
        return Setting(self.censoring is not None, self.baseline.estimates_shape)

    @property
    def cost(self) -> int:
        """Of a sample, in plain durations."""
        return self.n * (_COST_OF_A_ROW if isinstance(self.design, UnitByUnit) else 1)

    @property
    def null(self) -> "Scenario":
        return replace(self, population=HOMOGENEOUS)

    def draw(self, rng: np.random.Generator, rows: int, keep: int) -> Batch:
        """The first `keep` of `rows` samples. A sample does not depend on how many are kept."""
        if self.design:
            batch = self._observed(self.design, rng, rows, keep)
        elif self.rounding is None and self.censoring is None:
            # The baseline would be applied and undone again, and the Weibull fit is equivariant.
            batch = fit_exact(self._sorted_values(rng, rows)[:keep], COMPLETE, self.baseline.estimates_shape)
            batch.shape, batch.scale = batch.shape * self.shape, self.scale * batch.scale ** (1 / self.shape)
        else:
            times, ended = (self._with_the_same_rule if self.rule_inferred else self._recorded)(rng, rows, keep)
            if ended is None and self.rounding is not None:
                batch = fit_grouped(times, COMPLETE, self.baseline, self.rounding)
            else:
                batch = standardise(times, ended, self.baseline, self.rounding)
        batch.true_mean = self.scale * self.population.mean
        batch.simulated_shape = self.shape if self.shape_fitted else None
        batch.seed = int(rng.spawn(1)[0].integers(2**63))  # Spawning leaves the stream where it is.
        return batch

    def _observed(self, design: Design, rng: np.random.Generator, rows: int, keep: int) -> Batch:
        assert isinstance(self.population, Mixture)
        origin = origin_of(design.entry, design.z, self.baseline)
        lifetimes = Lifetimes(self.population, self.baseline, self.shape, self.scale, self.effects, origin)
        drawn = design.draw(rng, rows, lifetimes)
        low, high, counts = drawn.low, drawn.high, np.broadcast_to(drawn.counts, drawn.low.shape).copy()

        def kept() -> Batch:
            first = replace(drawn, low=low[:keep], high=high[:keep], counts=counts[:keep])
            return fit_rows(first, self.baseline, design.censored, self.n)

        if not _without_ends(drawn).any():
            batch = kept()
            if not (drawn.truncated and batch.fit and has_no_top(batch.fit).any()):
                return batch
        refused = np.flatnonzero(self._refused(drawn, origin))
        for _ in range(_REDRAWS):
            if not refused.size:
                break
            again = design.draw(rng, refused.size, lifetimes)
            low[refused], high[refused], counts[refused] = again.low, again.high, again.counts
            refused = refused[self._refused(again, origin)]
        return kept()

    def _refused(self, drawn: Rows, origin: float) -> Flags:
        """A sample without any event, or without a finite fit, is refused as data. So it is no null sample."""
        if not drawn.truncated:
            return _without_ends(drawn)
        terms = terms_of(drawn, self.baseline, origin)
        return _without_ends(drawn) | has_no_top(fit_one_population(terms, self.baseline.estimates_shape))

    def _recorded(self, rng: np.random.Generator, rows: int, keep: int) -> tuple[Floats, Flags | None]:
        """Durations as they would be written down, and where the end was seen. Uncensored ones come sorted."""
        if self.censoring is None and self.rounding is not None:
            return self.rounding.record(self._in_time(self._sorted_values(rng, rows)[:keep])), None
        times, ended = self._censored(rng, rows)
        return times[:keep], ended[:keep]

    def _with_the_same_rule(self, rng: np.random.Generator, rows: int, keep: int) -> tuple[Floats, Flags | None]:
        """The data passed the choice of a rule, which absorbs an excess of zeros. Their rivals must pass it too."""
        assert self.rounding is not None
        kept: list[tuple[Floats, Flags]] = []
        for number in range(_RULE_ROUNDS + 1):
            times, ended = self._recorded(rng, rows, rows)
            flags = np.ones(times.shape, bool) if ended is None else ended
            for part in (slice(first, first + _RULE_SLICE) for first in range(0, rows, _RULE_SLICE)):
                rules = likeliest_rules(
                    times[part], None if ended is None else ended[part], self.baseline, self.rounding
                )
                passed = (rules == self.rounding.rule) | (number == _RULE_ROUNDS)
                kept.append((times[part][passed], flags[part][passed]))
                if sum(len(each) for each, _ in kept) >= keep:
                    times, flags = (np.concatenate(parts)[:keep] for parts in zip(*kept, strict=True))
                    return times, None if ended is None else flags
        raise AssertionError("The last round keeps every sample.")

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
        raise InputError(f"An alternative must be a population, such as a Mixture or a Truth, not {population!r}.")
    if baseline.estimates_shape:
        return Scenario(n, population, baseline, positive_number("shape", shape))
    return Scenario(n, population, EXPONENTIAL)


def _scenario_of_rows(premise: Premise) -> Scenario:
    design, fit = tested_design(premise), premise.shared(batch_of_rows).fit
    assert fit is not None
    shape, scale, effects = float(fit.shape[0]), float(fit.scale[0]), tuple(fit.effects[0].tolist())
    return Scenario(
        batch_length(design),
        HOMOGENEOUS,
        premise.baseline,
        shape,
        scale,
        design=design,
        effects=effects,
        shape_fitted=True,
    )


def rule_was_chosen(premise: Premise) -> bool:
    """Whether the rounding rule was inferred, and another sample of the population might have been given another."""
    if not (premise.rounding and premise.rule_inferred) or premise.sample.n > _RULE_IN_DOUBT_UP_TO:
        return False
    # Rounding up gives no zero, and without one an exponential is always likeliest under that rule.
    return premise.rounding.rule not in (("middle", "up") if premise.baseline == EXPONENTIAL else ("middle",))


def null_scenario(premise: Premise) -> Scenario:
    """One population, fitted to the sample and observed as the sample was."""
    if not is_simple(premise):
        return _scenario_of_rows(premise)
    sample, batch, rounding, baseline = premise.sample, batch_of(premise), premise.rounding, premise.baseline
    shape, scale = float(batch.shape[0]), float(batch.scale[0])
    if rounding is None and not sample.censored:
        # The unit and a known baseline drop out, so such samples share their simulations.
        return replace(plain_scenario(sample.n, baseline=baseline, shape=shape), shape_fitted=baseline.estimates_shape)
    censoring = None
    if sample.censored:
        followed, ended = simple_times(premise)
        if rounding is not None:  # An event shows only that the unit was followed into its cell.
            followed = np.where(ended, rounding.cells(followed)[0] + rounding.step / 4, followed)
        censoring = ObservedCensoring.of(followed, ended)
    return Scenario(
        sample.n,
        HOMOGENEOUS,
        baseline,
        shape,
        scale,
        rounding,
        censoring,
        rule_inferred=rule_was_chosen(premise),
        shape_fitted=True,
    )


def refitted_batch(premise: Premise) -> Batch:
    """The data, in the form of the samples of `fitted_scenario`."""
    return premise.shared(batch_of_rows) if fits_intervals(premise) else batch_of(premise)


def fitted_scenario(fit: Fit) -> Scenario:
    """The fitted mixture, observed as the sample was. Its samples carry the likelihood that the fit maximised."""
    scales = np.minimum(fit.typical_scales, 1e300)
    scale = float(scales[np.argmax(fit.seen_weights * (np.isfinite(fit.typical_means) + 1e-9))])
    means = np.exp(np.clip(fit.shape * (np.log(scales) - np.log(scale)), -60, 60))
    population = Mixture(means, fit.origin_weights)
    like = (_scenario_of_rows if fits_intervals(fit.premise) else null_scenario)(fit.premise)
    effects = tuple(fit.effects.tolist())
    return replace(like, population=population, shape=fit.shape, scale=scale, effects=effects, rule_inferred=False)
