"""Whether the shortest durations are missing, as they are when an instrument cannot see them."""

import math
from dataclasses import dataclass

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.errors import InputError
from mixtests.fitting.cells import rows_of
from mixtests.fitting.components import baseline_fit, mixture_of
from mixtests.fitting.fitted_rows import fits_intervals
from mixtests.fitting.premise import Premise
from mixtests.fitting.truncation import among_seen
from mixtests.models.baselines import as_baseline

FALSE_ALARMS = 0.001
_NEIGHBOURS = 10  # The shortest ends, whose spacing shows how far below them the threshold can lie.
_CROWDED = 2.5  # Standard errors.
_EXPECTED_UNDER_WEAR = 3.0  # Ends. There are then none in one sample of twenty.


@dataclass(frozen=True)
class DeadTime:
    value: float
    shortest: float
    expected: float  # How many ends one population would have had before the shortest.

    def __str__(self) -> str:
        value = f"{self.value:.12g}"
        return (
            f"No duration is recorded below {self.shortest:.6g}, though about {self.expected:,.0f} should be. The ends "
            f"then set in abruptly, which suggests a dead time of {value}. If shorter durations could not be recorded, "
            f"give {value} as the entry (entry={value}, or --entry {value}): the results are wrong without it. If they "
            "could, it is a real minimum duration."
        )


def _roundest(low: float, high: float) -> float:
    """The number with the fewest digits in [low, high]."""
    for digits in range(12):
        unit = 10.0 ** (math.floor(math.log10(high)) - digits)
        if low <= (candidate := float(f"{math.floor(high / unit + 1e-9) * unit:.12g}")) <= high:
            return candidate
    return high


def _gathers_pace(middles: Floats, tops: Floats, counts: Integers, start: float) -> bool:
    """After a dead time the first ends are spread evenly, or thin out. In a law that starts low they crowd later."""
    totals = counts.cumsum()
    for first in np.geomspace(_NEIGHBOURS, max(totals[-1] / 4, _NEIGHBOURS), 6):
        last = int(np.searchsorted(middles, middles[np.searchsorted(totals, first)], "right"))
        place = np.average(middles[:last] - start, weights=counts[:last]) / max(tops[:last].max() - start, 1e-300)
        if place > 0.5 + _CROWDED / math.sqrt(12 * totals[last - 1]):
            return True
    return False


def _could_be_wear(premise: Premise, until: float) -> bool:
    """Whether one Weibull would often leave no end before this time. In a few dozen lives, wear looks abrupt."""
    try:
        fit = mixture_of(premise, as_baseline("weibull"), 1)
    except InputError:
        return False
    rows = rows_of(premise.sample)
    watched = np.clip(until, rows.entry, np.where(rows.ended, rows.high, rows.low))
    hazards = fit.cumulative_hazard(watched, rows.z) - fit.cumulative_hazard(rows.entry, rows.z)
    return not rows.truncated and float(rows.counts @ hazards) < _EXPECTED_UNDER_WEAR


def _dead_time(premise: Premise) -> DeadTime | None:
    sample, rows = premise.sample, rows_of(premise.sample)
    ends = np.flatnonzero(sample.events & (sample.counts > 0))
    ends = ends[np.argsort(sample.middles[ends])]
    shortest, counts = float(sample.low[ends[0]]), sample.counts[ends].cumsum()
    # Whatever the rule, a rounded end came after the step below it.
    step = premise.rounding.step if premise.rounding and not sample.bracketed[ends[0]] else 0.0
    near = min(int(np.searchsorted(counts, max(_NEIGHBOURS, 0.05 * counts[-1]))), ends.size - 1)
    reach = float(sample.high[ends[near]])
    spacing = (reach - shortest) / counts[near]
    if counts[-1] < 3 * _NEIGHBOURS or shortest - step - sample.entry.min() <= 4 * spacing:
        return None
    if _gathers_pace(sample.middles[ends], sample.high[ends] + step / 2, sample.counts[ends], shortest - step / 2):
        return None
    fit, limited = baseline_fit(premise), rows.seen_by < np.inf
    at_entry = fit.cumulative_hazard(rows.entry, rows.z)
    limits = np.where(limited, fit.cumulative_hazard(np.where(limited, rows.seen_by, 0), rows.z) - at_entry, np.inf)

    def expected_by(time: float) -> float:
        until = np.clip(time, rows.entry, np.where(rows.ended, rows.high, rows.low))
        hazards = fit.cumulative_hazard(until, rows.z) - at_entry
        return float(rows.counts @ among_seen(hazards, hazards, limits, rows.units)[0])

    # Under one population the first end's share of the total time on test is the least of that many uniforms.
    expected, total = expected_by(shortest - step), counts[-1]
    if (total - 1) * math.log1p(-min(expected / total, 1 - 1e-9)) > math.log(FALSE_ALARMS):
        return None
    if counts[near] < 0.8 * (expected_by(reach) - expected_by(shortest - step / 2)):  # They begin too slowly.
        return None
    if _could_be_wear(premise, shortest - step / 2):
        return None
    value = shortest if sample.bracketed[ends[0]] else _roundest(max(shortest - 4 * spacing, shortest / 2), shortest)
    if step and premise.rounding and fits_intervals(premise):  # What is recorded as the shortest began a cell earlier.
        value = float(f"{premise.rounding.cells(np.array([shortest]))[0][0]:.12g}")
    return DeadTime(value, shortest, expected)


def dead_time(premise: Premise) -> DeadTime | None:
    return premise.shared(_dead_time)
