"""Samples in the one form that every test reads. Data and simulated samples both pass through here."""

from dataclasses import dataclass, field

import numpy as np

from mixtests.arrays import Flags, Floats, Integers
from mixtests.fitting.grouped import COMPLETE, fit_cells, sort_keys, sort_rows
from mixtests.fitting.terms import EXACT, GAP, LOG, WEIGHT, NullFit, fit_one_population, origin_of, terms_of
from mixtests.fitting.truncation import among_seen
from mixtests.kernels import null_fit, quadrature
from mixtests.memo import Memo
from mixtests.models.baselines import Baseline
from mixtests.models.rounding import Rounding
from mixtests.models.rows import Rows

UNWEIGHTED = np.empty((0, 0))
_NODES = 4_000  # The tests' chance variation in the largest sample is still wider than one part in this many.


@dataclass(eq=False)
class Batch(Memo):
    """Rows of sorted cumulative hazards under each row's one-population fit.

    For exact, complete data and the exponential baseline, a row is the sorted sample over its mean.
    In general x = (baseline cumulative hazard / scale)^shape, at the unit's covariates and less its value at the
    unit's entry: the Cox–Snell residual. Under right truncation it is the hazard among units that end by the limit.
    An end in an interval is placed inside it.
    """

    x: Floats
    events: Floats  # 1.0 or 0.0 for each x; `COMPLETE` when the design has no censoring.
    shape: Floats
    scale: Floats
    true_mean: float | None = None  # Known for simulated samples alone.
    weights: Floats = field(default_factory=lambda: UNWEIGHTED)  # The units behind each x, in a very large table.
    fit: NullFit | None = None  # With the likelihood itself, where x alone does not give it.
    free_shape: bool = False  # Whether the shape was estimated.
    simulated_shape: float | None = None  # The data's fitted shape, in samples that are simulated to match them.
    condensed: bool = False  # The weights stand for runs of exact durations, so the tests keep their exact-data form.
    seed: int = 0  # For a measure that needs random numbers of its own.

    @property
    def rows(self) -> int:
        return self.x.shape[0]

    @property
    def n(self) -> int:
        """The length of a row."""
        return self.x.shape[1]

    @property
    def weighted(self) -> bool:
        return self.weights.shape[0] > 0

    @property
    def units(self) -> int:
        return round(self.weights[0].sum()) if self.weighted else self.n

    @property
    def ends(self) -> Floats:
        """How many units of each row ended."""
        return self.total(self.events) if self.censored else np.full(self.rows, float(self.units))

    def total(self, values: Floats) -> Floats:
        """Each row's sum over its units."""
        return np.einsum("ij,ij->i", values, self.weights) if self.weighted else values.sum(axis=1)

    @property
    def censored(self) -> bool:
        return self.events.shape[0] > 0

    @property
    def flags(self) -> Floats:
        """`events`, with ones for complete data."""
        return self.events if self.censored else np.ones_like(self.x)

    def nodes(self, ratio: float = 2.0, merge_below: float = 0.0) -> tuple[Floats, Integers]:
        return self.shared(_compress, ratio, merge_below)

    def smallest_event(self) -> Floats:
        first = self.events.argmax(axis=1) if self.censored else np.zeros(self.rows, int)
        return self.x[np.arange(self.rows), first]


def _compress(batch: Batch, ratio: float, merge_below: float) -> tuple[Floats, Integers]:
    return quadrature.compress(batch.x, batch.events, batch.weights, ratio, merge_below)


def fit_exact(hazards: Floats, events: Floats, free_shape: bool) -> Batch:
    """Takes over `hazards`, whose rows are sorted."""
    fits = (null_fit.fit_weibull if free_shape else null_fit.fit_exponential)(hazards, events)
    return Batch(hazards, events, fits[:, 0], fits[:, 1], free_shape=free_shape)


def fit_grouped(times: Floats, events: Floats, baseline: Baseline, rounding: Rounding) -> Batch:
    """The batch for sorted, rounded rows."""
    lows, fits = fit_cells(times, events, baseline, rounding)
    if events.size:
        lows, events = sort_rows(lows, events == 1)
    return Batch(lows, events, fits[:, 0], fits[:, 1], free_shape=baseline.estimates_shape)


def standardise(times: Floats, ended: Flags | None, baseline: Baseline, rounding: Rounding | None) -> Batch:
    """Recorded durations, one sample a row, as a batch."""
    times, events = sort_rows(times, ended)
    if rounding is None:
        return fit_exact(baseline.cumulative_hazard(times), events, baseline.estimates_shape)
    return fit_grouped(times, events, baseline, rounding)


def nodes_for(units: int, rows: int) -> int:
    """The length of a batch's row for a table of this size: a value a unit, unless they are very many."""
    return min(units, _NODES + null_fit.FEWEST_NODES * rows)


def residual_rows(table: Floats, size: int, units: int) -> tuple[Floats, Floats]:
    """From standardised terms: the hazard that each row is known to have outlasted, and the width of its interval."""
    logs, gaps = np.clip(table[:, LOG], -700, 200), table[:, GAP, :size]
    high = np.exp(logs[:, :size])
    windows = table[:, GAP, size:]
    entry = np.exp(logs[:, size:] - windows) if table.shape[2] > size else 0
    starts = np.maximum(high * np.exp(-gaps) - entry, 0)
    widths = np.where(table[:, EXACT, :size] + gaps > 0, -high * np.expm1(-gaps), np.inf)
    if windows.any():
        limits = np.where(windows > 0, -np.exp(logs[:, size:]) * np.expm1(-windows), np.inf)
        starts, stops = among_seen(starts, starts + widths, limits, units)
        widths = np.where(limits < np.inf, stops - starts, widths)
    return starts, widths


def fit_rows(rows: Rows, baseline: Baseline, censored: bool, nodes: int) -> Batch:
    """Rows of any kind, of one sample or of several, as a batch."""
    terms = terms_of(rows, baseline, origin_of(rows.entry, rows.z, baseline))
    fit, size = fit_one_population(terms, baseline.estimates_shape), rows.entry.size
    starts, widths = residual_rows(fit.terms.table, size, rows.units)
    order = np.argsort(np.where(widths < np.inf, starts + widths / 2, -starts - 1e-300), axis=1)
    x, ended, weights = null_fit.place(starts, widths, terms.table[:, WEIGHT, :size].copy(), order, nodes)
    if nodes == rows.units:
        (x, ended), weights = sort_rows(x, ended == 1 if censored else None), UNWEIGHTED
    else:
        order = np.argsort(sort_keys(x, ended == 1), axis=1, kind="stable")
        x, ended, weights = (np.take_along_axis(each, order, axis=1) for each in (x, ended, weights))
    events = ended if censored else COMPLETE
    return Batch(x, events, fit.shape, fit.scale, weights=weights, fit=fit, free_shape=baseline.estimates_shape)
