"""Which rule rounded a sample: the one under which one population is likeliest."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mixtests.arrays import Flags, Floats
from mixtests.data.sample import Sample
from mixtests.fitting.cells import in_cells, rows_of
from mixtests.fitting.grouped import fit_cells, sort_rows
from mixtests.fitting.terms import fit_one_population, terms_of
from mixtests.models.baselines import Baseline
from mixtests.models.rounding import Rounding

INFERRED_RULES = np.array(["up", "nearest", "down"])


def _moved(durations: Floats, ended: Flags, rounding: Rounding) -> Floats:
    """The rules compete fairly only on the same risk sets, so censoring times move with the cells."""
    recorded = rounding.as_recorded(durations, ended)
    low, high = rounding.cells(recorded)
    beyond = recorded > np.where(ended, recorded, 0).max(axis=-1, keepdims=True) + rounding.step / 2
    return np.where(ended, recorded, np.where(beyond, low, high))


def as_if_rounded(sample: Sample, rounding: Rounding) -> Sample | None:
    """The sample as this rule would read it beside the other rules. None if the rule cannot have given it."""
    if rounding.rule == "up" and (sample.high < sample.entry + 1e-9 * rounding.step)[sample.counts > 0].any():
        return None
    followed = np.maximum(_moved(sample.low, sample.events, rounding), sample.entry)
    return replace(sample, low=np.where(sample.events, sample.low, followed))


def _likeliest(log_likelihood: Callable[[Rounding], Floats], grid: Rounding, zeros: Flags) -> np.ndarray:
    # Rounded, so that a tie falls to the first rule in any unit.
    up = np.full(zeros.shape, -np.inf) if zeros.all() else np.round(log_likelihood(grid.with_rule("up")), 5)
    nearest, down = (np.round(log_likelihood(grid.with_rule(rule)), 5) for rule in ("nearest", "down"))
    # Without a zero to show for it, rounding down needs more than a hair's advantage.
    return INFERRED_RULES[np.argmax([np.where(zeros, -np.inf, up), nearest, down - ~zeros], axis=0)]


def likeliest_rules(durations: Floats, ended: Flags | None, baseline: Baseline, grid: Rounding) -> np.ndarray:
    """For samples of single units that are watched from their start, one sample a row."""
    flags = np.ones(durations.shape, bool) if ended is None else ended

    def log_likelihood(rounding: Rounding) -> Floats:
        times = rounding.snap(durations) if ended is None else _moved(durations, ended, rounding)
        return fit_cells(*sort_rows(times, ended), baseline, rounding)[1][:, 2]

    return _likeliest(log_likelihood, grid, np.asarray(((durations < 1e-9 * grid.step) & flags).any(axis=1)))


def likeliest_rule(sample: Sample, baseline: Baseline, grid: Rounding) -> str:
    rows = rows_of(sample)
    if rows.plain:
        return str(likeliest_rules(rows.low[None], rows.ended[None] if sample.censored else None, baseline, grid)[0])
    rows = rows.take(rows.counts > 0).merged()

    def log_likelihood(rounding: Rounding) -> Floats:
        moved = replace(rows, low=np.where(rows.ended, rows.low, _moved(rows.low, rows.ended, rounding)))
        terms = terms_of(in_cells(moved, rounding), baseline)
        return fit_one_population(terms, baseline.estimates_shape).log_likelihood

    return str(_likeliest(log_likelihood, grid, np.array([(rows.high < rows.entry + 1e-9 * grid.step).any()]))[0])
