"""The few rows, if there are such, that one population cannot have given."""

import gc
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.conclusion.evidence.parts import with_sample
from mixtests.data.sample import Sample
from mixtests.errors import InputError
from mixtests.fitting.components import baseline_fit
from mixtests.fitting.fit import Fit
from mixtests.fitting.fitted_rows import rows_in_order
from mixtests.fitting.premise import Premise
from mixtests.fitting.residuals import hazard_rows

MOST_ROWS = 4
_UNITS_FOR_EACH = 15  # A smaller sample may name fewer.
_LARGE = 200_000
_SLIGHT = 5e-4  # Rows with less than this share of the exposure hardly move a large sample's fit.
_COMMON = 0.1  # Several rows with such a chance are far from being rare enough to name.
_ALL = slice(None)
_FAR_APART = 3  # A duration this many times the next one stands alone.


@dataclass(frozen=True, eq=False)
class Outliers:
    premise: Premise
    positions: Integers  # In the sample, the most extreme first.
    others: Premise

    def chance_under(self, fit: Fit) -> float:
        """That a sample of this size, from that fit, holds a value as extreme as the least of them."""
        sample, terms = self.premise.sample, fit.premise.sample.covariates
        z = (sample.z - terms.centre) @ terms.whitening if terms else sample.z
        rows = replace(rows_in_order(self.premise), z=z)
        if sample.truncated:  # The hazard among the seen depends on how many they are.
            chances = _tail_chances(sample, fit, hazard_rows(fit, rows))[self.positions]
        else:
            chances = _tail_chances(sample, fit, hazard_rows(fit, rows.take(self.positions)), self.positions)
        return float(min(sample.n * chances.max(), 1))

    @cached_property
    def chance(self) -> float:
        """Under one population of the baseline."""
        return self.chance_under(baseline_fit(self.others))


def _tail_chances(sample: Sample, fit: Fit, hazards: tuple[Floats, ...], which: Integers | slice = _ALL) -> Floats:
    """The chance of an end as late as each row's, or as early if that is less, allowing for the error in the rate."""
    entry, low, high = hazards
    ends = fit.premise.sample.n - fit.premise.sample.censored
    late, early = np.exp(-ends * np.log1p((low - entry) / ends)), -np.expm1(entry - high)
    # A recorded zero stands for a short time, whose length is not known.
    early = np.where(sample.high[which] > sample.entry[which], early, 1)
    return np.where(sample.counts[which] > 0, np.minimum(late, early), 1)


def _outliers(premise: Premise, positions: Integers) -> Outliers | None:
    """None if the others cannot be fitted with the same terms."""
    sample = premise.sample
    if sample.low.size > _LARGE:
        gc.collect()  # The copy made for the candidate before is in a cycle with its fits.
    try:
        others = with_sample(premise, sample.take(~np.isin(np.arange(sample.low.size), positions)))
        baseline_fit(others)
    except InputError:
        return None
    return Outliers(premise, positions, others) if others.sample.z.shape[1] == sample.z.shape[1] else None


def _extreme_rows(premise: Premise) -> list[Integers]:
    sample, fit = premise.sample, baseline_fit(premise)
    entry, low, _ = hazards = hazard_rows(fit, rows_in_order(premise))
    chances, exposures = _tail_chances(sample, fit, hazards), (low - entry) * (sample.counts > 0)
    most = min(MOST_ROWS, max(sample.n // _UNITS_FOR_EACH, 1))
    # A wild value stretches the fit until ordinary short ones look extreme, so the longest is tried first.
    rankings = np.argsort(-exposures)[:most].copy(), np.argsort(chances)[:most].copy()
    steady = sample.low.size > _LARGE and not (sample.covariates or sample.truncated)
    steady = steady and exposures[rankings[0]].sum() < _SLIGHT * (sample.n - sample.censored)
    found: dict[frozenset[int], Integers] = {}
    for count in range(1, most + 1):
        for positions in (order[:count] for order in rankings):
            common = steady and count > 1 and sample.n * chances[positions].max() > _COMMON
            if sample.counts[positions].sum() <= most and not common:
                found.setdefault(frozenset(positions.tolist()), positions)
    return list(found.values())


def suspects(premise: Premise) -> Iterator[Outliers]:
    """The most extreme row, then the two most extreme, and so on, each judged by the fit to the others."""
    for positions in _extreme_rows(premise):
        yield from filter(None, [_outliers(premise, positions)])


def lone_giant(premise: Premise) -> Outliers | None:
    """The longest row, if it dwarfs all the others. It could sway a comparison of models by itself."""
    sample = premise.sample
    times = sample.low * (sample.counts > 0)
    second, first = np.argsort(times)[-2:]
    if sample.counts[first] > 1 or times[first] < _FAR_APART * times[second] or sample.n < _UNITS_FOR_EACH:
        return None
    return _outliers(premise, np.array([first]))
