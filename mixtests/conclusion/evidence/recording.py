"""Marks that the recording left on the values: a pile at a limit, and heaps on round numbers."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from mixtests.arrays import Floats
from mixtests.conclusion.evidence.adequacy import misfit_of
from mixtests.conclusion.evidence.parts import with_sample
from mixtests.data.sample import Sample, as_sample
from mixtests.errors import InputError
from mixtests.fitting.fit import estimate_of
from mixtests.fitting.premise import Premise

_TIMES_AS_DENSE, _CHANCE = 3.0, 1e-6  # For a pile or heaps to count.
_NEAR_THE_LIMIT = 0.005  # Of the range. A time-out is often logged a little late.
_ROUND_NUMBERS = (1, 2.5, 3, 5, 6, 7, 1.2, 1.5, 2, 2.4, 3.65)  # Times any power of ten.
# How far below a round number its values lay, in steps, and whether the first heap also took all that was shorter.
_RULES = ((0.5, False), (0.5, True), (1.0, False), (0.0, False))
_LEAST_HEAPED = 0.08  # Of the ends.


@dataclass(frozen=True, eq=False)
class Mark:
    value: float  # The limit, or the number on whose multiples the heaps lie.
    units: int  # That were recorded so. For heaps, beyond those that belong there.
    premise: Premise  # With the pile still running, or each heaped value as an interval.


def _exact_ends(sample: Sample) -> tuple[Floats, Floats]:
    exact = (sample.low == sample.high) & (sample.counts > 0)
    if sample.n == sample.low.size:
        values, counts = np.unique(sample.low[exact], return_counts=True)
        return values, counts.astype(float)
    values, which = np.unique(sample.low[exact], return_inverse=True)
    return values, np.bincount(which, sample.counts[exact]).astype(float)


def _is_excess(seen: float, among: float, part: float) -> bool:
    """Whether `seen` of `among` are far more than this part of them."""
    enough = seen > 0 and seen / part >= _TIMES_AS_DENSE * (among - seen) / (1 - part)
    return bool(enough and special.betainc(seen, among - seen + 1, part) < _CHANCE)


def _pile(premise: Premise) -> Mark | None:
    sample, (values, counts) = premise.sample, premise.shared(_ends_of)
    if values.size < 5 or sample.truncated:
        return None
    step = premise.rounding.step if premise.rounding else 0.0
    width = max(_NEAR_THE_LIMIT * float(np.ptp(values)), step * 0.999)
    piled = counts[values > values[-1] - width].sum()
    below = [counts[values > values[-1] - (1 + reach) * width].sum() for reach in (3, 30)]
    if sample.low.max() > values[-1] + width or not _is_excess(piled, below[1], max(1 / 31, width / np.ptp(values))):
        return None
    if piled < _TIMES_AS_DENSE * max((below[0] - piled) / 3, float(np.median(counts))):
        return None
    limit = float(values[values > values[-1] - width][0])
    heaviest = values[values >= limit][counts[values >= limit].argmax()]
    limit = float(heaviest) if counts[values == heaviest] > piled / 2 else limit
    try:
        return Mark(limit, int(counts[values >= limit].sum()), with_sample(premise, sample.running_from(limit)))
    except InputError:
        return None


def _ends_of(premise: Premise) -> tuple[Floats, Floats]:
    return _exact_ends(premise.sample)


def _on_multiples(values: Floats, step: float) -> np.ndarray:
    return (np.abs(values / step - np.rint(values / step)) < 1e-9) & (values > 0)


def _heaps(premise: Premise) -> Mark | None:
    values, counts = premise.shared(_ends_of)
    if values.size < 8 or counts.max() < 4:
        return None
    fine, best = premise.rounding.step if premise.rounding else 0.0, (0.0, 0.0)
    powers = 10.0 ** np.arange(np.floor(np.log10(values[-1])) - 3, np.log10(values[-1]))
    for step in np.sort(np.outer(powers, _ROUND_NUMBERS), axis=None):
        if step < 2.5 * fine or (fine and not _on_multiples(np.array(step), fine)):
            continue
        on, near, part = _on_multiples(values, step), values >= step / 2, max(fine / step, 1e-3)
        heaped, excess = counts[on].sum(), (counts[on].sum() - part * counts[near].sum()) / (1 - part)
        several = (counts[on] > 1).sum() >= 3 and counts[on].max() < 0.9 * heaped
        # Every multiple of 30 is one of 10 too, so a coarser number wins unless it explains clearly less.
        if several and _is_excess(heaped, counts[near].sum(), part) and excess > max(0.85 * best[1], 0):
            best = float(f"{step:.12g}"), max(excess, best[1])
    step, excess = best
    if excess < _LEAST_HEAPED * counts.sum():
        return None
    nearest, *others = (_widened(premise, step, *rule) for rule in _RULES)
    best_other = min(others, key=_least_misfit)  # The usual rule stands unless another fits clearly better.
    return Mark(
        step, round(excess), best_other if _least_misfit(best_other) < _least_misfit(nearest) / 1.5 else nearest
    )


def _widened(premise: Premise, step: float, below: float, from_zero: bool) -> Premise:
    sample = premise.sample
    on = (_on_multiples(sample.low, step) | (sample.low == 0)) & (sample.low == sample.high)
    low = np.where(from_zero & (sample.low == step), 0, sample.low - below * step)
    high = np.maximum(sample.high + (1 - below) * step, step / 2)
    low, high = np.where(on, np.maximum(low, sample.entry), sample.low), np.where(on, high, sample.high)
    frame = sample.covariates.frame if sample.covariates else None
    settings = {"entry": sample.entry, "counts": sample.counts, "seen_by": sample.seen_by, "covariates": frame}
    high = np.where(on, np.minimum(high, sample.seen_by), high)
    return with_sample(premise, as_sample(low, None, sample.rows, upper=high, **settings))


def _least_misfit(premise: Premise) -> float:
    return min(misfit_of(estimate_of(premise, law)).deviance for law in ("weibull", "lognormal"))


def pile_in(premise: Premise) -> Mark | None:
    """Far more ends at the very top of the range than just below it, and nothing beyond."""
    return premise.shared(_pile)


def heaps_in(premise: Premise) -> Mark | None:
    return premise.shared(_heaps)
