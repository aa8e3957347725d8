"""Whether the rate changes along the rows, or along their dates."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special, stats

from mixtests.arrays import Floats, Integers
from mixtests.conclusion.parts import with_sample
from mixtests.conclusion.rivals import CHANGE, Rival
from mixtests.data.sample import Sample, as_sample
from mixtests.errors import InputError
from mixtests.fitting.fitted_rows import rows_in_order
from mixtests.fitting.mixture_fit import fit_mixture
from mixtests.fitting.nonparametric import survival_estimate
from mixtests.fitting.premise import Premise
from mixtests.fitting.residuals import residuals

FEWEST_ROWS = 20
_AS_GOOD_AS_SORTED = 0.95  # A rank correlation with the row. One step gives at most 0.87.
_BLOCKS = 400
_MARGIN = 0.05  # Of the rows at each end, where no break is sought.
_PERMUTATIONS_AT_ONCE, _ENOUGH_AS_LARGE = 250, 20
_ROUGH_STEPS = 200  # Of Turnbull's estimate. Scores need no more.


@dataclass(frozen=True, eq=False)
class Order:
    p_value: float
    sequence: Integers  # Positions in the sample, in the order of their rows or dates.
    dates: pd.Series | None  # In that order.
    cut: int  # How many of them come before the likeliest break.
    ratio: float  # The rate before it over the rate after it, from ranks.


def why_no_order(sample: Sample, dated: bool = False) -> str:
    """Empty if the order of the rows could say something."""
    if sample.low.size < FEWEST_ROWS:
        return "there are too few rows"
    if (sample.counts != 1).mean() > 0.1:
        return "the rows are a table of counts"
    if dated:
        return ""
    # By chance, as many neighbours rise as fall. Sorted blocks, or a sorted table read by columns, keep most in step.
    for times in (sample.middles, sample.middles[sample.events], sample.middles - sample.entry):
        steps = np.sign(np.diff(times))
        if steps.size >= FEWEST_ROWS / 2 and abs(steps.sum()) > 0.4 * np.abs(steps).sum():
            return "the rows are sorted by duration"
    if abs(np.corrcoef(stats.rankdata(sample.middles), np.arange(sample.low.size))[0, 1]) > _AS_GOOD_AS_SORTED:
        return "the rows are sorted by duration"
    ended = sample.events
    by_chance = 2 * ended.sum() * (~ended).sum() / ended.size
    return "the rows are sorted by status" if by_chance > 4 and np.diff(ended).sum() < 0.35 * by_chance else ""


def _rank_scores(premise: Premise) -> tuple[Floats, Floats]:
    """Each row's log-rank score, ends less expected ends, and those ends. One wild value cannot move them far."""
    rows = rows_in_order(premise)
    if rows.z.size:  # On the clock of a unit with average covariates.
        pace = np.exp(-rows.z @ fit_mixture(premise, 1).time_effects)
        rows = replace(rows, low=rows.low * pace, high=rows.high * pace, entry=rows.entry * pace)
    estimate = survival_estimate(rows, _ROUGH_STEPS)
    exact = rows.low == rows.high
    before = np.maximum(estimate.sf(rows.low * np.where(exact, 1 - 1e-11, 1 + 1e-11)), 1e-12)
    after = np.where(rows.ended, estimate.sf(np.where(rows.ended, rows.high, 0) * (1 + 1e-11)), 0)
    drop = before - after
    mean_log = (special.xlogy(before, before) - special.xlogy(after, after)) / np.maximum(drop, 1e-13)
    scores = np.where(drop > 1e-13, mean_log, 1 + np.log(before)) - np.log(np.maximum(estimate.sf(rows.entry), 1e-12))
    return scores * rows.counts, rows.ended * rows.counts


def _largest_partial_sums(scores: Floats, information: Floats) -> Floats:
    """Standardised by the information so far, as censoring can differ along the rows."""
    share = information.cumsum(axis=-1) / information.sum(axis=-1, keepdims=True)
    sums = scores.cumsum(axis=-1) - share * scores.sum(axis=-1, keepdims=True)
    inside = (share >= _MARGIN) & (share <= 1 - _MARGIN)
    return (np.abs(sums) * inside / np.sqrt(np.maximum(share * (1 - share), 1e-9))).max(axis=-1)


def _permutation_p(scores: Floats, information: Floats, most: int, rng: np.random.Generator) -> float:
    """It stops early once the p-value is plainly large (Besag & Clifford, 1991). Long samples move in blocks."""
    firsts = np.unique(np.linspace(0, scores.size, _BLOCKS, endpoint=False).astype(int))
    scores, information = np.add.reduceat(scores, firsts), np.add.reduceat(information, firsts)
    seen, as_large, drawn = _largest_partial_sums(scores, information), 0, 0
    while drawn < most and as_large < _ENOUGH_AS_LARGE:
        shuffles = rng.random((_PERMUTATIONS_AT_ONCE, firsts.size)).argsort(axis=1)
        as_large += int((_largest_partial_sums(scores[shuffles], information[shuffles]) >= seen * (1 - 1e-12)).sum())
        drawn += _PERMUTATIONS_AT_ONCE
    return (1 + as_large) / (1 + drawn)


def _likeliest_cut(ends: Floats, exposure: Floats) -> int:
    """Where two constant rates fit best."""
    seen, expected = ends.cumsum()[:-1], np.maximum(exposure.cumsum()[:-1], 1e-12)
    later, expected_later = ends.sum() - seen, np.maximum(exposure.sum() - expected, 1e-12)
    gain = special.xlogy(seen, seen / expected) + special.xlogy(later, later / expected_later)
    margin = max(int(_MARGIN * ends.size), 5)
    return margin + int(gain[margin - 1 : ends.size - margin].argmax())


def order_of(premise: Premise, dates: pd.Series | None, level: float, seed: int) -> Order | None:
    """None if the rows have no order that could say anything."""
    if why_no_order(premise.sample, dates is not None):
        return None
    rng, size = np.random.default_rng(seed), premise.sample.low.size
    sequence = np.arange(size)
    if dates is not None:  # Rows of one date are shuffled, since the file may be sorted by duration.
        sequence = np.lexsort([rng.random(size), dates.rank(method="dense").to_numpy()])
        dates = dates.iloc[sequence].reset_index(drop=True)
    scores, ends = (each[sequence] for each in _rank_scores(premise))
    expected = np.maximum(ends - scores, 0)
    information = (ends + expected) / 2 if premise.sample.censored else np.ones(size)
    p_value = _permutation_p(scores, information, min(math.ceil(20 / level), 50_000), rng)
    exposure = residuals(premise)[sequence]
    cut = _likeliest_cut(ends, np.minimum(exposure, np.quantile(exposure, 1 - 2 / size)))
    before, after = (
        (ends[side].sum() + 0.5) / (expected[side].sum() + 0.5) for side in np.split(np.arange(size), [cut])
    )
    return Order(p_value, sequence, dates, cut, float(before / after))


def change_models(premise: Premise, order: Order) -> list[Rival]:
    """One population with a step in its rate, and with a trend, as far as they can be fitted."""
    sample, place = premise.sample, order.sequence.argsort()
    progress = place / (place.size - 1)
    if order.dates is not None:
        progress = ((order.dates - order.dates.iloc[0]) / (order.dates.iloc[-1] - order.dates.iloc[0])).to_numpy()[
            place
        ]
    frame, found = sample.covariates.frame if sample.covariates else pd.DataFrame(index=range(place.size)), []
    for name, column, searched in (("step", 1.0 * (place >= order.cut), 1), ("trend", progress, 0)):
        try:
            changing = as_sample(sample, covariates=frame.assign(**{f"({name})": column}))
            fit = fit_mixture(with_sample(premise, changing), 1)
        except InputError:
            continue
        found.append(Rival(f"One {premise.baseline.name} with a {name}", CHANGE, fit, searched))
    return sorted(found, key=lambda each: each.bic)
