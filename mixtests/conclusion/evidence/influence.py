"""The few rows, if there are such, that one population cannot have given."""

import gc
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.conclusion.evidence.parts import with_sample
from mixtests.errors import InputError
from mixtests.fitting.fit import Fit
from mixtests.fitting.fitted_rows import rows_in_order
from mixtests.fitting.mixture_fit import fit_mixture
from mixtests.fitting.premise import Premise
from mixtests.fitting.residuals import hazard_rows

MOST_ROWS = 4
_UNITS_FOR_EACH = 15  # A smaller sample may name fewer.
_LARGE = 200_000
_FAR_APART = 3  # A duration this many times the next one stands alone.


@dataclass(frozen=True, eq=False)
class Strays:
    premise: Premise
    positions: Integers  # In the sample, the most extreme first.
    others: Premise

    def chance_under(self, fit: Fit) -> float:
        """That a sample of this size, from that fit, holds a value as extreme as the least of them."""
        sample, terms = self.premise.sample, fit.premise.sample.covariates
        z = (sample.z - terms.centre) @ terms.whitening if terms else sample.z
        return float(min(sample.n * _tail_chances(self.premise, fit, z)[self.positions].max(), 1))

    @cached_property
    def chance(self) -> float:
        """Under one population of the baseline."""
        return self.chance_under(fit_mixture(self.others, 1))


def _tail_chances(premise: Premise, fit: Fit, z: Floats) -> Floats:
    """The chance of an end as late as each row's, or as early if that is less, allowing for the error in the rate."""
    sample, rows = premise.sample, rows_in_order(premise)
    entry, low, high = hazard_rows(fit, replace(rows, z=z))
    ends = fit.premise.sample.n - fit.premise.sample.censored
    late, early = np.exp(-ends * np.log1p((low - entry) / ends)), -np.expm1(entry - high)
    # A recorded zero stands for a short time, whose length is not known.
    return np.where(sample.counts > 0, np.minimum(late, np.where(sample.high > sample.entry, early, 1)), 1)


def _strays(premise: Premise, positions: Integers) -> Strays | None:
    """None if the others cannot be fitted with the same terms."""
    sample = premise.sample
    if sample.low.size > _LARGE:
        gc.collect()  # The copy made for the candidate before is in a cycle with its fits.
    try:
        others = with_sample(premise, sample.take(~np.isin(np.arange(sample.low.size), positions)))
        fit_mixture(others, 1)
    except InputError:
        return None
    return Strays(premise, positions, others) if others.sample.z.shape[1] == sample.z.shape[1] else None


def candidates(premise: Premise) -> Iterator[Strays]:
    """The most extreme row, then the two most extreme, and so on, each judged by the fit to the others."""
    sample = premise.sample
    chances = _tail_chances(premise, fit_mixture(premise, 1), rows_in_order(premise).z)
    most = min(MOST_ROWS, max(sample.n // _UNITS_FOR_EACH, 1))
    # A wild value stretches the fit until ordinary short ones look extreme, so the longest is tried first.
    entry, low, _ = hazard_rows(fit_mixture(premise, 1), rows_in_order(premise))
    exposures = (low - entry) * (sample.counts > 0)
    rankings = np.argsort(-exposures)[:most], np.argsort(chances)[:most]
    tried = set()
    for count in range(1, most + 1):
        for order in rankings:
            positions = order[:count]
            if (key := frozenset(positions.tolist())) not in tried and sample.counts[positions].sum() <= most:
                tried.add(key)
                yield from filter(None, [_strays(premise, positions)])


def lone_giant(premise: Premise) -> Strays | None:
    """The longest row, if it dwarfs all the others. It could sway a comparison of models by itself."""
    sample = premise.sample
    times = sample.low * (sample.counts > 0)
    second, first = np.argsort(times)[-2:]
    if sample.counts[first] > 1 or times[first] < _FAR_APART * times[second] or sample.n < _UNITS_FOR_EACH:
        return None
    return _strays(premise, np.array([first]))
