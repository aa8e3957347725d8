"""How many units, or how much longer a follow-up, would show groups that a sample leaves open."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mixtests.arrays import Floats
from mixtests.conclusion.evidence.candidates import SINGLE, Candidate, Candidates
from mixtests.conclusion.table import TO_CLAIM, margin
from mixtests.errors import InputError
from mixtests.fitting.fit import Fit
from mixtests.fitting.observation import design_of
from mixtests.fitting.search.maximum import Search
from mixtests.models.censoring import Censoring
from mixtests.models.designs import Design, UnitByUnit
from mixtests.models.rows import Rows
from mixtests.simulation.resampling import Fitted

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
    drawn = design.draw(np.random.default_rng(seed), copies, Fitted.of(truth.fit))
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


def _units(truth: Candidate, laws: list[Candidate], design: Design, alpha: float, seed: int) -> float:
    """Each unit adds the same to the true model's log-likelihood on average, with a variance of twice that."""
    rows, sizes = _large_sample(truth, design, seed), np.geomspace(10, MOST_UNITS, 300)
    searches: dict[object, Search] = {}

    def height(fit: Fit) -> float:
        search = searches.setdefault(key := (fit.search.clock, fit.search.origin), Search(rows, *key))
        return float(search.from_point(fit.model, fit.point, rough=True).value) - fit.parameters / 2

    own, enough = height(truth.fit), np.ones(sizes.size, bool)
    for law in laws:
        gain, extra = sizes * max(own - height(law.fit), 0) / rows.units, truth.parameters - law.parameters
        lead = gain + extra / 2 - _FOUR_IN_FIVE * np.sqrt(2 * gain + abs(extra) / 2)
        enough &= lead >= margin(max(truth.row.freedom - law.row.freedom, 0), TO_CLAIM * alpha)
    return float(sizes[~enough].max(initial=0)) if enough[-1] else math.inf


def units_to_show(groups: Candidate, candidates: Candidates, alpha: float, seed: int) -> tuple[float, float]:
    """With the follow-up as it was, and with a longer one. Each is NaN where it cannot be worked out."""
    laws = sorted(candidates.sound(SINGLE), key=lambda each: each.aic)[:_CHALLENGERS]
    try:
        design = design_of(groups.fit.search.rows)
    except InputError:
        return math.nan, math.nan
    longer = math.nan
    if isinstance(design, UnitByUnit) and design.follow_up and not design.stops_at_inspections:
        longer = _units(groups, laws, replace(design, follow_up=_Longer(design.follow_up)), alpha, seed)
    return _units(groups, laws, design, alpha, seed), longer
