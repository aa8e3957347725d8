"""Repeated durations: whether the aircraft, patients or machines that they come from differ in their rates."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure
from scipy import special

from mixtests import dispatch
from mixtests.arrays import Column, Floats
from mixtests.data.columns import one_column
from mixtests.data.files.reading import Reading
from mixtests.data.sample import MAX_DURATIONS, Durations
from mixtests.diagnosis.plan import default_replications
from mixtests.display import Block, Displayed
from mixtests.errors import InputError, SeedLike, as_seed, whole_number
from mixtests.fitting.components import baseline_fit
from mixtests.fitting.premise import honours_settings, settle
from mixtests.models.baselines import BaselineLike
from mixtests.procedures.inputs.batch import Batch
from mixtests.simulation.calibration import require_enough
from mixtests.simulation.chunks import MAX_REPLICATIONS, Request
from mixtests.simulation.engine import simulate
from mixtests.simulation.progress import ProgressLike
from mixtests.simulation.scenario import null_scenario
from mixtests.words import format_p

_VALUES_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False, repr=False)
class UnitComparison(Displayed):
    """What `compare_units` returns."""

    table: pd.DataFrame
    statistic: float
    p_value: float  # Against simulated single populations of the baseline.
    permutation_p_value: float  # Holds for any baseline, and has less power.
    baseline: str
    alpha: float
    replications: int

    @property
    def reject(self) -> bool:
        return self.p_value <= self.alpha

    def to_frame(self) -> pd.DataFrame:
        """A row a unit. `relative_rate` is its ends over those expected of an average unit, with a 95% interval."""
        return self.table.copy()

    @property
    def summary(self) -> str:
        result, rates = f"(p = {format_p(self.p_value)})", self.table["relative_rate"]
        if not self.reject:
            return f"There is no evidence that the {len(rates):,} units differ in their rates {result}."
        free = f"p = {format_p(self.permutation_p_value)} by permutation"
        assumption = f"That holds whatever the baseline ({free})."
        if self.permutation_p_value > self.alpha:
            assumption = f"That takes each unit to be {self.baseline}. Without that it is not established ({free})."
        return (
            f"The {len(rates):,} units differ in their rates {result}. {assumption} The estimates run from "
            f"{rates.min():.2g} to {rates.max():.2g} times the average, a range that chance widens."
        )

    def _display(self) -> list[Block]:
        return [self.summary, self.table]

    def plot(self) -> Figure:
        """Each unit's rate, with its interval."""
        return dispatch.figure(self)


def repeats(units: Any) -> bool:
    """Whether there are two units or more, none is missing, and some have several rows."""
    names = pd.Series(units)
    return bool(names.notna().all() and 1 < names.nunique() < len(names))


def _likelihood_ratio(ends: Floats, exposure: Floats, firsts: np.ndarray) -> Floats:
    """Of a rate for each unit against one for all, with the rows of a unit side by side along the last axis."""
    seen, expected = (np.add.reduceat(each, firsts, axis=-1) for each in (ends, exposure))
    expected = np.maximum(expected * (seen.sum(axis=-1) / expected.sum(axis=-1))[..., None], 1e-300)
    return 2 * special.rel_entr(seen, expected).sum(axis=-1)


@dataclass(frozen=True)
class DealtOut:
    """The statistic, with a simulated sample's durations dealt out at random to units of these sizes."""

    sizes: tuple[int, ...]

    def __call__(self, batch: Batch) -> Floats:
        rng = np.random.default_rng(batch.seed)
        dealt = rng.random(batch.x.shape).argsort(axis=1)
        ends, exposure = (np.take_along_axis(each, dealt, axis=1) for each in (batch.flags, batch.x))
        return _likelihood_ratio(ends, exposure, np.cumsum(self.sizes) - self.sizes)


@honours_settings
def compare_units(
    durations: Durations,
    units: Column | None = None,
    alpha: float = 0.05,
    replications: int | None = None,
    seed: SeedLike = 0,
    *,
    events: Column | None = None,
    baseline: BaselineLike = "exponential",
    resolution: float | str = "auto",
    rounding: str = "auto",
    progress: ProgressLike = None,
) -> UnitComparison:
    """Test whether units with several durations each differ in their rates.

    The statistic is the likelihood ratio for a rate of each unit's own, on the residuals of one population. It is
    calibrated twice: by simulating the baseline, and by dealing the observed residuals out to the units at random.

    Parameters
    ----------
    durations : array_like, Sample or Reading
        What was observed.
    units : array_like, optional
        The unit of each row. A reading's ids are the default.
    alpha : float
        The level.
    replications : int, optional
        Of each calibration: 9,999 by default, and fewer above n = 5,000.
    seed : int or numpy.random.Generator
        Of both calibrations.
    events, baseline, resolution, rounding, progress
        As in `diagnose`.

    Returns
    -------
    UnitComparison
        With `p_value`, `permutation_p_value`, `reject`, `summary`, and each unit's rate in `to_frame()`.

    References
    ----------
    Proschan (1963), Theoretical explanation of observed decreasing failure rate. Technometrics 5, 375–383.

    Examples
    --------
    >>> import mixtests
    >>> hours = [12, 30, 7, 21, 15, 160, 95, 310, 140, 220]
    >>> mixtests.compare_units(hours, list("AAAAABBBBB")).reject
    True
    """
    seed = as_seed(seed)
    if units is None and isinstance(durations, Reading):
        units = durations.ids
    premise = settle(durations, events, baseline, resolution, rounding)
    sample = premise.sample
    if units is None or len(units := one_column("units", units)) != sample.low.size:
        raise InputError(f"units must name the unit of each of the {sample.low.size:,} rows.")
    codes, names = pd.factorize(pd.Series(np.asarray(units, object)).map(str, na_action="ignore"))
    if (codes < 0).any():
        raise InputError(f"Row {sample.rows[codes.argmin()]:,} has no entry in units. Fill it in or remove it.")
    sizes = np.bincount(codes, sample.counts).astype(np.int64)
    if (sizes > 0).sum() < 2 or sizes.max() < 2 or sample.n > MAX_DURATIONS:
        raise InputError(
            f"units must name two or more, some with several durations, and at most {MAX_DURATIONS:,} in all."
        )
    replications = default_replications(sample.n) if replications is None else replications
    replications = whole_number("replications", replications, 1, MAX_REPLICATIONS)
    alpha, rng = require_enough(alpha, replications), np.random.default_rng(seed)

    rows = np.argsort(codes, kind="stable")
    rows, names, sizes = rows.repeat(sample.counts[rows]), names[sizes > 0], sizes[sizes > 0]
    ends, exposure = sample.events[rows].astype(float), baseline_fit(premise).residuals()[rows]
    firsts, as_large = sizes.cumsum() - sizes, 0
    statistic, at_once = float(_likelihood_ratio(ends, exposure, firsts)), max(_VALUES_AT_ONCE // rows.size, 1)
    for done in range(0, replications, at_once):
        dealt = rng.permuted(np.tile(np.arange(rows.size), (min(at_once, replications - done), 1)), axis=1)
        as_large += int((_likelihood_ratio(ends[dealt], exposure[dealt], firsts) >= statistic * (1 - 1e-9)).sum())

    seen, expected = (np.add.reduceat(each, firsts) for each in (ends, exposure))
    expected = np.maximum(expected, 1e-300)
    running = seen < sizes  # Follow-up that stops between ends leaves room for one more.
    columns = {
        "durations": sizes,
        "ends": seen.astype(int),
        "mean": np.add.reduceat((sample.middles - sample.entry)[rows], firsts) / np.where(seen > 0, seen, np.nan),
        "relative_rate": seen / expected,
        "low": np.where(seen > 0, special.gammaincinv(np.maximum(seen, 1), 0.025), 0) / expected,
        "high": special.gammaincinv(seen + running, 0.975) / expected,
    }
    table = pd.DataFrame(columns, pd.Index(names, name="unit")).sort_values("relative_rate")
    scenario, measure = null_scenario(premise), DealtOut(tuple(sizes.tolist()))
    p_value = permuted = (1 + as_large) / (1 + replications)
    if not scenario.setting.weighted:  # A very large table is simulated by its counts, which cannot be dealt out.
        simulated = simulate(Request(scenario, (measure,), replications, seed), progress)[measure]
        p_value = (1 + int((simulated >= statistic * (1 - 1e-9)).sum())) / (1 + replications)
    return UnitComparison(table, statistic, p_value, permuted, premise.baseline.name, alpha, replications)
