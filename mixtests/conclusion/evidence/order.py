"""Whether the durations change along the rows, or along their dates, and in what pattern."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import special

from mixtests.arrays import Floats, Integers
from mixtests.data.sample import Sample
from mixtests.fitting.components import baseline_fit
from mixtests.fitting.fitted_rows import rows_in_order
from mixtests.fitting.likelihood import binned
from mixtests.fitting.nonparametric import survival_estimate
from mixtests.fitting.premise import Premise

STEP, STEPS, TREND, RUNS = "step", "steps", "trend", "runs"
FEWEST_ROWS = 20
_AS_GOOD_AS_SORTED = 0.95  # A rank correlation with the row. One step gives at most 0.87.
_BLOCKS, _MOST_STEPS = 400, 10
_MARGIN = 0.05  # Of the rows at each end, where no break is sought.
_PERMUTATIONS_AT_ONCE, _ENOUGH_AS_LARGE = 250, 20
_ROUGH_STEPS = 200  # Of Turnbull's estimate. Scores need no more.
_MEMORIES = (0.0, 0.5, 0.75, 0.88)  # How slowly a run forgets its earlier rows.
_LOG_RATE = 1.28  # The change in an exponential's log rate that moves a normal score by 1.


@dataclass(frozen=True)
class Pattern:
    name: str
    cuts: tuple[int, ...]  # How many rows come before each step.
    lead: float  # Over no pattern, in the BIC of the normal scores.
    ratio: float  # Of the highest rate to the lowest, from ranks.
    column: str = ""  # One that changes just at the cuts.


@dataclass(frozen=True, eq=False)
class Order:
    p_value: float  # Of a drift from the first rows to the last.
    sequence: Integers  # Positions in the sample, in the order of their rows or dates.
    dates: pd.Series | None  # In that order.
    progress: Floats  # From 0 to 1, in that order.
    patterns: list[Pattern]  # The best of each kind, the best first.
    neighbours: float  # The correlation of one row's score with the next.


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
    some = pd.Series(sample.middles[:: 1 + sample.low.size // 100_000]).rank()
    if some.nunique() > 1 and abs(np.corrcoef(some, some.index)[0, 1]) > _AS_GOOD_AS_SORTED:
        return "the rows are sorted by duration"
    ended = sample.events
    by_chance = 2 * ended.sum() * (~ended).sum() / ended.size
    return "the rows are sorted by status" if by_chance > 4 and np.diff(ended).sum() < 0.35 * by_chance else ""


def _rank_scores(premise: Premise) -> tuple[Floats, Floats]:
    """Each row's log-rank score, ends less expected ends, and those ends. One wild value cannot move them far."""
    rows = rows_in_order(premise)
    if rows.z.size:  # On the clock of a unit with average covariates.
        pace = np.exp(-rows.z @ baseline_fit(premise).time_effects)
        rows = replace(rows, low=rows.low * pace, high=rows.high * pace, entry=rows.entry * pace)
    estimate = survival_estimate(binned(rows), _ROUGH_STEPS)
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


def _normal_scores(expected: Floats, ends: Floats) -> Floats:
    """High for a long duration. A unit still running gets the mean of the scores beyond its own."""
    lasting = np.clip(np.exp(-expected), 0.3 / expected.size, 1 - 0.3 / expected.size)
    own = -special.ndtri(lasting)
    scores = np.where(ends > 0, own, np.exp(-own * own / 2) / math.sqrt(2 * math.pi) / lasting)
    return scores - scores.mean()


def _segmentations(scores: Floats) -> Iterator[tuple[int, ...]]:
    """The cuts that leave the least variance, for one step, two, and so on (Bellman, 1961)."""
    edges = np.unique(np.linspace(0, scores.size, _BLOCKS + 1).astype(int))
    sums, lengths = np.append(0, scores.cumsum())[edges], edges - edges[:, None]
    gains = (sums - sums[:, None]) ** 2 / np.maximum(lengths, 1)
    gains[lengths < max(FEWEST_ROWS // 2, 0.02 * scores.size)] = -np.inf
    best, earlier = gains[0], list[Integers]()
    while len(earlier) < _MOST_STEPS:
        earlier.append((totals := best[:, None] + gains).argmax(axis=0))
        if not np.isfinite((best := totals.max(axis=0))[-1]):
            return
        cuts = [edges.size - 1]
        for before in reversed(earlier):
            cuts.append(before[cuts[-1]])
        yield tuple(edges[cuts[:0:-1]].tolist())


def _patterns(scores: Floats, progress: Floats, step: int, columns: dict[str, tuple[int, ...]]) -> list[Pattern]:
    size, total = scores.size, max(float(scores @ scores), 1e-12)

    def pattern(name: str, fitted: Floats, cost: float, cuts: tuple[int, ...] = (), column: str = "") -> Pattern:
        lead = -size * math.log(max(float(1 - fitted @ fitted / total), 1e-9)) - cost * math.log(size)
        reach = 2 * fitted.std() if name == RUNS else np.ptp(fitted)
        return Pattern(name, cuts, lead, math.exp(_LOG_RATE * reach), column)

    def along(predictor: Floats, least: float = -np.inf) -> Floats:
        predictor = predictor - predictor.mean()
        return predictor * max(predictor @ scores / max(predictor @ predictor, 1e-12), least)

    def stepped(cuts: tuple[int, ...], column: str = "") -> Pattern:
        lengths = [b - a for a, b in pairwise((0, *cuts, size))]
        levels = (np.add.reduceat(scores, (0, *cuts)) / lengths).repeat(lengths)
        return pattern(
            STEPS if len(cuts) > 1 else STEP, levels, len(cuts) if column else 2 * len(cuts) - 0.5, cuts, column
        )

    def runs(memory: float) -> Pattern:
        return pattern(RUNS, along(np.convolve(scores, np.append(0, memory ** np.arange(40)))[:size], 0), 1.5)

    one, *several = [*map(stepped, _segmentations(scores))] or [stepped((step,))]
    found = [one, *[stepped((step,))] * (one.cuts != (step,)), pattern(TREND, along(progress), 1)]
    for kind in (several, map(runs, _MEMORIES), [stepped(cuts, name) for name, cuts in columns.items()]):
        found += sorted(kind, key=lambda each: -each.lead)[:1]
    return sorted(found, key=lambda each: -each.lead)


def _stretches(columns: pd.DataFrame, sequence: Integers) -> dict[str, tuple[int, ...]]:
    """The columns that hold one value for long stretches, with the places at which they change."""
    found = {}
    for name, column in columns.items():
        cuts = np.flatnonzero(np.diff(pd.factorize(column)[0][sequence])) + 1
        if 0 < cuts.size <= _MOST_STEPS and np.diff([0, *cuts, sequence.size]).min() >= FEWEST_ROWS // 2:
            found[str(name)] = tuple(cuts.tolist())
    return found


def order_of(
    premise: Premise, dates: pd.Series | None, level: float, seed: int, columns: pd.DataFrame | None = None
) -> Order | None:
    """None if the rows have no order that could say anything."""
    if why_no_order(premise.sample, dates is not None):
        return None
    rng, size = np.random.default_rng(seed), premise.sample.low.size
    sequence, progress = np.arange(size), np.linspace(0, 1, size)
    if dates is not None:  # Rows of one date are shuffled, since the file may be sorted by duration.
        sequence = np.lexsort([rng.random(size), dates.rank(method="dense").to_numpy()])
        dates = dates.iloc[sequence].reset_index(drop=True)
        progress = ((dates - dates.iloc[0]) / (dates.iloc[-1] - dates.iloc[0])).to_numpy()
    scores, ends = (each[sequence] for each in _rank_scores(premise))
    expected = np.maximum(ends - scores, 0)
    information = (ends + expected) / 2 if premise.sample.censored else np.ones(size)
    p_value = _permutation_p(scores, information, min(math.ceil(20 / level), 50_000), rng)
    exposure = baseline_fit(premise).residuals()[sequence]
    step = _likeliest_cut(ends, np.minimum(exposure, np.quantile(exposure, 1 - 2 / size)))
    normal = _normal_scores(expected, ends)
    patterns = _patterns(normal, progress, step, {} if columns is None else _stretches(columns, sequence))
    return Order(
        p_value,
        sequence,
        dates,
        progress,
        patterns,
        float(normal[1:] @ normal[:-1] / max(float(normal @ normal), 1e-12)),
    )
