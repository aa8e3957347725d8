"""What would settle a tie: how many units, or how much longer a follow-up, if either reading were the truth."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mixtests.arrays import Floats
from mixtests.conclusion.evidence.candidates import GROUPS, SINGLE, SLIGHT, STRONG, Candidate, Candidates
from mixtests.conclusion.rule import needed_lead
from mixtests.errors import InputError
from mixtests.fitting.observation import design_of
from mixtests.fitting.search.maximum import Search
from mixtests.models.censoring import Censoring
from mixtests.models.designs import Design, UnitByUnit
from mixtests.models.rows import Rows
from mixtests.simulation.resampling import FittedLifetimes

LONGER = 3  # Times the follow-up.
MOST_UNITS = 1_000_000
_UNITS, _UNITS_WITH_COVARIATES = 60_000, 6_000
_FOUR_IN_FIVE = 0.84  # The normal quantile of the chance with which the lead is to be reached.
_CHALLENGERS = 3


@dataclass(frozen=True)
class _Longer:
    follow_up: Censoring

    def draw(self, rng: np.random.Generator, rows: int, n: int) -> Floats:
        return LONGER * self.follow_up.draw(rng, rows, n)


def _large_sample(truth: Candidate, design: Design, seed: int) -> Rows:
    """Many samples like the data, as one."""
    wanted = _UNITS_WITH_COVARIATES if design.z.size else _UNITS
    copies = math.ceil(wanted / design.units)
    drawn = design.draw(np.random.default_rng(seed), copies, FittedLifetimes.of(truth.fit))
    counts, each_copy = (
        np.broadcast_to(drawn.counts, drawn.low.shape).ravel(),
        np.arange(drawn.low.size) % drawn.entry.size,
    )
    rows = Rows(
        drawn.low.ravel(),
        drawn.high.ravel(),
        drawn.entry[each_copy],
        counts,
        drawn.z[each_copy],
        drawn.seen_by[each_copy],
    )
    return rows.take(counts > 0).merged() if rows.bracketed.any() else rows


def _units(truth: Candidate, challengers: list[Candidate], design: Design, seed: int) -> float:
    """Each unit adds the same to the true model's lead on average, with a variance of twice that."""
    rows, sizes = _large_sample(truth, design, seed), np.geomspace(10, MOST_UNITS, 300)

    def height(candidate: Candidate) -> float:
        search = searches.setdefault(
            key := (candidate.fit.search.clock, candidate.fit.search.origin), Search(rows, *key)
        )
        return (
            float(search.from_point(candidate.fit.model, candidate.fit.point, rough=True).value)
            - candidate.fit.parameters / 2
        )

    searches: dict[object, Search] = {}
    own, enough = height(truth), np.ones(sizes.size, bool)
    for other in challengers:
        gain, extra = sizes * max(own - height(other), 0) / rows.units, truth.parameters - other.parameters
        # Against exponential groups a single law must lead in AIC, which charges less for their parameters.
        price = 2 if other.kind == GROUPS and other.rigid else np.log(sizes)
        lead = 2 * gain + extra * (1 - price) - _FOUR_IN_FIVE * np.sqrt(8 * gain + 2 * abs(extra))
        enough &= lead >= (needed_lead(truth) if truth.kind == GROUPS else SLIGHT if other.rigid else STRONG)
    return float(sizes[~enough].max(initial=0)) if enough[-1] else math.inf


def units_to_decide(truth: Candidate, other: Candidate, candidates: Candidates, seed: int) -> tuple[float, float]:
    """With the follow-up as it was, and with a longer one. Each is NaN where it cannot be worked out."""
    singles = [each for each in candidates.sound(SINGLE) if not each.doubt][:_CHALLENGERS]
    challengers = singles if truth.kind == GROUPS else [other]
    try:
        design = design_of(truth.fit.search.rows)
    except InputError:
        return math.nan, math.nan
    longer = math.nan
    if isinstance(design, UnitByUnit) and design.follow_up and not design.stops_at_inspections:
        longer = _units(truth, challengers, replace(design, follow_up=_Longer(design.follow_up)), seed)
    return _units(truth, challengers, design, seed), longer
