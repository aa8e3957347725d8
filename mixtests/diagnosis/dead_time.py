"""Whether the shortest durations are missing, as they are when an instrument cannot see them."""

import math
from dataclasses import dataclass

import numpy as np

from mixtests.fitting.cells import rows_of
from mixtests.fitting.mixture_fit import fit_mixture
from mixtests.fitting.premise import Premise
from mixtests.fitting.truncation import among_seen

FALSE_ALARMS = 0.001
_NEIGHBOURS = 10  # The shortest ends, whose spacing shows how far below them the threshold can lie.


@dataclass(frozen=True)
class DeadTime:
    value: float
    shortest: float
    expected: float  # How many ends one population would have had before the shortest.
    abrupt: bool  # The ends set in at once, at no lower a rate than follows.

    def __str__(self) -> str:
        found = f"No duration ends before {self.shortest:.6g}, though about {self.expected:,.0f} should."
        entry = f"give {self.value:.12g} as the entry (entry={self.value:.12g}, or --entry {self.value:.12g})"
        if self.abrupt:
            return (
                f"{found} The ends then set in abruptly, which suggests a dead time of {self.value:.12g}. If shorter "
                f"durations could not be recorded, {entry}: the results are wrong without it. If they could, the cause "
                "is a minimum duration or a rising hazard."
            )
        return (
            f"{found} Either the hazard rises, as with wear-out, or there is a dead time of about {self.value:.12g}. "
            f"For a rising hazard try the Weibull baseline. If shorter durations could not be recorded, {entry}."
        )


def _roundest(low: float, high: float) -> float:
    """The number with the fewest digits in [low, high]."""
    for digits in range(12):
        unit = 10.0 ** (math.floor(math.log10(high)) - digits)
        if low <= (candidate := float(f"{math.floor(high / unit + 1e-9) * unit:.12g}")) <= high:
            return candidate
    return high


def _dead_time(premise: Premise) -> DeadTime | None:
    sample, rows = premise.sample, rows_of(premise.sample)
    ends = np.flatnonzero(sample.events & (sample.counts > 0))
    ends = ends[np.argsort(sample.low[ends])]
    shortest, counts = float(sample.low[ends[0]]), sample.counts[ends].cumsum()
    # Whatever the rule, a rounded end came after the step below it.
    step = premise.rounding.step if premise.rounding and not sample.bracketed[ends[0]] else 0.0
    if shortest - step <= sample.entry.min():
        return None
    fit, limited = fit_mixture(premise, 1), rows.seen_by < np.inf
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
    near = min(int(np.searchsorted(counts, max(_NEIGHBOURS, 0.05 * total))), ends.size - 1)
    reach = float(sample.high[ends[near]])
    spacing = (reach - shortest) / counts[near]
    # In a bell-shaped law the ends can come faster than an exponential's, but they gather pace.
    further = min(int(np.searchsorted(counts, 3 * counts[near])), ends.size - 1)
    steady = spacing < 2 * (sample.high[ends[further]] - reach) / max(counts[further] - counts[near], 1)
    brisk = counts[near] >= 0.8 * (expected_by(reach) - expected_by(shortest - step / 2))
    abrupt = steady and brisk and total >= 3 * _NEIGHBOURS
    value = shortest if sample.bracketed[ends[0]] else _roundest(max(shortest - 4 * spacing, shortest / 2), shortest)
    return DeadTime(value, shortest, expected, bool(abrupt))


def dead_time(premise: Premise) -> DeadTime | None:
    return premise.shared(_dead_time)
