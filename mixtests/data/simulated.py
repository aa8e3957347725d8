"""A made-up sample, observed as real ones are."""

import math

import numpy as np
import pandas as pd

from mixtests.data.sample import MAX_DURATIONS, MIN_DURATIONS, Sample, as_sample
from mixtests.errors import InputError, SeedLike, as_seed, positive_number, switch, whole_number
from mixtests.models.populations import Population

COVARIATE = "batch"
_MOST_DRAWN = 20_000_000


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
) -> Sample:
    """Draw durations, and record them with a dead time, a limit, inspections or a covariate.

    Parameters
    ----------
    population : Mixture, ContinuousMixture or Subpopulations
        The truth.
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
        raise InputError(f"population must be a Mixture, ContinuousMixture or Subpopulations, not {population!r}.")
    n, seed = whole_number("n", n, MIN_DURATIONS, MAX_DURATIONS), as_seed(seed)
    shape, time_ratio = positive_number("shape", shape), positive_number("time_ratio", time_ratio)
    entry, step = (
        positive_number(name, value) if not isinstance(value, int | float) or value else 0.0
        for name, value in (("entry", entry), ("inspect_every", inspect_every))
    )
    limit = math.inf if seen_by is None or seen_by == math.inf else positive_number("seen_by", seen_by)
    if limit <= entry:
        raise InputError(f"seen_by must come after the entry {entry:g}, not at {limit:g}.")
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
    low = high = times[seen]
    if step:
        found = np.ceil((high - entry) / step)
        low, high = entry + step * (found - 1), entry + step * found
    batches = None if time_ratio == 1 else pd.DataFrame({COVARIATE: np.where(second[seen], "B", "A")})
    if switch("as_if_exact", as_if_exact):
        return as_sample(high, covariates=batches)
    return as_sample(low, upper=high, entry=entry, covariates=batches, seen_by=limit)
