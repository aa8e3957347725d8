"""A made-up sample, observed as real ones are."""

import math

import numpy as np
import pandas as pd

from mixtests.data.sample import MAX_DURATIONS, MIN_DURATIONS, Sample, as_sample
from mixtests.errors import InputError, SeedLike, as_seed, positive_number, switch, whole_number
from mixtests.models.populations import Population

COVARIATE = "batch"
_MOST_DRAWN = 20_000_000


def _after(entry: float, name: str, time: float | None) -> float:
    found = math.inf if time is None or (isinstance(time, float) and time == math.inf) else positive_number(name, time)
    if found <= entry:
        raise InputError(f"{name} must come after the entry {entry:g}, not at {found:g}.")
    return found


def simulate_sample(
    population: Population,
    n: int,
    seed: SeedLike = 0,
    *,
    shape: float = 1.0,
    entry: float = 0.0,
    inspect_every: float = 0.0,
    time_ratio: float = 1.0,
    as_if_exact: bool = False,
    seen_by: float | None = None,
    follow_up: float | None = None,
) -> Sample:
    """Draw durations, and record them with a dead time, a limit, an end of follow-up, inspections or a covariate.

    Parameters
    ----------
    population : Truth, Mixture, ContinuousMixture or Subpopulations
        A `Truth` is any model with its numbers. The others mix exponentials.
    n : int
        How many units are seen.
    seed : int or numpy.random.Generator
        With no other option, the durations are `population.sample(n, seed)`.
    shape : float
        A Weibull shape: each duration is raised to the power 1/shape.
    entry : float
        Only units that outlast this are seen.
    inspect_every : float
        Ends are found at inspections this far apart, counted from the entry. 0 watches without a break.
    time_ratio : float
        If it is not 1, half of the units are from batch B and last this many times as long as those from A.
        The batch is the sample's covariate.
    as_if_exact : bool
        Make the usual mistake: leave out the entry and the limit, and take the inspection that found an end for it.
    seen_by : float, optional
        Only units that end by this time are seen.
    follow_up : float, optional
        Units that outlast this are still running there. With inspections, it is the last.

    Returns
    -------
    Sample

    References
    ----------
    Mosler & Seidel (2001), §5, on censoring, truncation and omitted covariates.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.simulate_sample(mixtests.Mixture.two(0.4, 10), 200, entry=0.5, inspect_every=1)
    Sample(200 units, 200 in intervals, 200 with late entry)
    """
    if not isinstance(population, Population):
        raise InputError(
            f"population must be a Truth, Mixture, ContinuousMixture or Subpopulations, not {population!r}."
        )
    n, seed = whole_number("n", n, MIN_DURATIONS, MAX_DURATIONS), as_seed(seed)
    shape, time_ratio = positive_number("shape", shape), positive_number("time_ratio", time_ratio)
    entry, step = (
        positive_number(name, value) if not isinstance(value, int | float) or value else 0.0
        for name, value in (("entry", entry), ("inspect_every", inspect_every))
    )
    limit, end = _after(entry, "seen_by", seen_by), _after(entry, "follow_up", follow_up)
    if end < limit < math.inf:
        raise InputError(f"With seen_by = {limit:g} no unit is still running, so follow_up cannot end at {end:g}.")
    drawn, seen = n, np.empty(0, np.int64)
    while seen.size < n:
        if drawn > _MOST_DRAWN:
            if limit < math.inf:
                raise InputError(f"Hardly any unit ends between {entry:g} and seen_by = {limit:g}. Widen that span.")
            raise InputError(f"Hardly any unit outlasts the entry {entry:g}. Choose a lower one.")
        second = np.random.default_rng([seed, 1]).random(drawn) < 0.5
        times = population.sample(drawn, seed) ** (1 / shape) * np.where(second, time_ratio, 1)
        seen = np.flatnonzero((times > entry) & (times <= limit))[:n]
        drawn = math.ceil(1.5 * drawn * n / max(seen.size, n / 20))
    if np.isinf(low := np.minimum(times[seen], end)).any():
        raise InputError("Some of these units never end. Give follow_up, the time at which watching stops.")
    high, running = low, times[seen] > end
    if running.all():
        raise InputError(f"None of the {n:,} units ends by the end of the follow-up, {end:g}. Choose a later one.")
    if step:
        found = np.ceil((high - entry) / step)
        low, high = entry + step * (found - 1), np.minimum(entry + step * found, end)
    batches = None if time_ratio == 1 else pd.DataFrame({COVARIATE: np.where(second[seen], "B", "A")})
    if switch("as_if_exact", as_if_exact):
        return as_sample(high, ~running, covariates=batches)
    low, high = np.where(running, end, low), np.where(running, np.inf, high)
    return as_sample(low, upper=high, entry=entry, covariates=batches, seen_by=limit)
