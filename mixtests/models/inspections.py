"""When a unit is looked at, which decides the interval in which its end is found."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mixtests.arrays import Flags, Floats
from mixtests.models.rows import Rows

_SAME = 1e-9  # Relative. Edges computed from a rounding step differ in their last digits.
_MOST_FILLED = 50
_WHOLE_FIRST_GAP = 0.85  # Of the later gaps. A calendar that units join at any time gives about 0.7.


class Inspections(Protocol):
    @property
    def assumed(self) -> str:
        """What is taken for granted about the inspections that the data do not show."""

    def bracket(self, rng: np.random.Generator, times: Floats, limits: Floats) -> tuple[Floats, Floats]:
        """The bounds written down for these ends, of units followed until `limits`."""


@dataclass(frozen=True, eq=False)
class Classes:
    """Inspections that all units share. Where `exact` is set for a class, ends in it are seen as they happen."""

    edges: Floats  # From 0 to infinity.
    exact: Flags

    @property
    def assumed(self) -> str:
        return "All units share the same inspections or classes, and so do the simulated samples."

    def around(self, times: Floats) -> tuple[Floats, Floats]:
        cell = np.clip(np.searchsorted(self.edges, times) - 1, 0, self.exact.size - 1)
        exact = self.exact[cell]
        return np.where(exact, times, self.edges[cell]), np.where(exact, times, self.edges[cell + 1])

    def bracket(self, rng: np.random.Generator, times: Floats, limits: Floats) -> tuple[Floats, Floats]:
        return self.around(times)

    def last_before(self, times: Floats) -> Floats:
        return np.where(times < np.inf, self.edges[np.searchsorted(self.edges, times * (1 + _SAME)) - 1], times)


@dataclass(frozen=True, eq=False)
class OneVisit:
    """Current-status data: each unit is looked at once, when its follow-up ends."""

    @property
    def assumed(self) -> str:
        return "Each unit was inspected once. Simulated samples keep its inspection time."

    def bracket(self, rng: np.random.Generator, times: Floats, limits: Floats) -> tuple[Floats, Floats]:
        return np.zeros_like(times), limits


@dataclass(frozen=True, eq=False)
class OwnVisits:
    """Each unit's inspections continue both ways from `anchor`, at its `spacing`.

    A spacing of 0 is continuous watch. Where it is NaN, one is borrowed from another unit.
    With `since`, each unit's schedule began then, so its earlier inspections divide that time evenly.
    """

    anchor: Floats
    spacing: Floats
    since: Floats | None

    @property
    def assumed(self) -> str:
        return (
            "Only the inspections around each end are known. Simulated samples keep these, and take a unit's other "
            "inspections to come at the same spacing; a unit still running borrows the spacing of one that ended."
        )

    def bracket(self, rng: np.random.Generator, times: Floats, limits: Floats) -> tuple[Floats, Floats]:
        unknown, spacing = np.isnan(self.spacing), np.tile(self.spacing, (len(times), 1))
        spacing[:, unknown] = rng.choice(self.spacing[~unknown], (len(times), int(unknown.sum())))
        watched = spacing <= 1e-9 * times
        spacing[watched] = 1
        if self.since is not None:
            before = self.anchor - self.since
            even = before / np.maximum(np.rint(before / spacing), 1)
            spacing = np.where(times < self.anchor, even, spacing)
        low = self.anchor + spacing * np.floor((times - self.anchor) / spacing)
        return np.where(watched, times, low), np.where(watched, times, np.minimum(low + spacing, limits))


def _filled(edges: Floats, empty: Flags, bounded: bool) -> Floats:
    """Tables leave out empty classes. Cut each gap at its neighbour's width, and carry on beyond the last class."""
    widths = np.diff(edges)
    used = np.flatnonzero(~empty)
    parts = [edges]
    for gap in np.flatnonzero(empty):
        width = widths[used[max(int(np.searchsorted(used, gap)) - 1, 0)]]
        parts.append(np.linspace(edges[gap], edges[gap + 1], min(round(widths[gap] / width), _MOST_FILLED) + 1)[1:-1])
    if not bounded:
        parts.append(edges[-1] + widths[used[-1]] * np.append(np.arange(1, 20), 20 * 1.5 ** np.arange(30)))
    return np.sort(np.concatenate(parts))


def _shared_classes(rows: Rows, cut_at_limits: bool = False) -> Classes | None:
    """The classes, if no two intervals overlap and no exact end lies inside one."""
    inside, exact = rows.bracketed, rows.low[rows.low == rows.high]
    low, high = rows.low[inside], rows.high[inside]
    # An interval that opens at the unit's entry may be the rest of a class, and one that closes at its limit the start.
    whole = (high < rows.seen_by[inside]) | (high == high.max()) | (not cut_at_limits)
    edges = np.unique(np.concatenate([[0.0], low[low > rows.entry[inside]], high[whole]]))
    edges = edges[np.append(True, np.diff(edges) > _SAME * edges[1:])]
    cell = np.searchsorted(edges, high * (1 - _SAME)) - 1
    if (low < edges[cell] * (1 - _SAME)).any():
        return None
    empty = np.bincount(cell, minlength=edges.size - 1) == 0
    if exact.size:
        ends = np.append(edges, np.inf)
        at = np.searchsorted(ends, exact * (1 + _SAME)) - 1
        between = exact > ends[at] * (1 + _SAME)
        return None if (between & ~np.append(empty, True)[at]).any() else Classes(ends, np.append(empty, True))
    stops = rows.low[~rows.ended]
    later = np.unique(stops[stops > edges[-1] * (1 + _SAME)])
    if 0 < later.size <= _MOST_FILLED:  # Inspections at which nothing was found to have ended.
        edges, empty = np.append(edges, later), np.append(empty, np.ones(later.size, bool))
    bounded = bool(stops.size and stops.max() >= edges[-1] * (1 - _SAME) and later.size <= _MOST_FILLED)
    edges = np.append(_filled(edges, empty, bounded), np.inf)
    return Classes(edges, np.arange(edges.size - 1) == edges.size - 2)


def inspections_behind(rows: Rows) -> Inspections | None:
    """The simplest scheme that could have given these rows. None if no end lies in an interval."""
    if not rows.bracketed.any():
        return None
    if classes := _shared_classes(rows) or (_shared_classes(rows, True) if rows.truncated else None):
        return classes
    if not (rows.ended.all() or rows.truncated) and ((rows.low == rows.entry) & rows.bracketed)[rows.ended].all():
        return OneVisit()
    gaps = np.where(rows.ended, rows.high - rows.low, np.nan)
    cut_short = rows.bracketed & (rows.high == rows.seen_by)
    if (rows.bracketed & ~cut_short).any():
        gaps[cut_short] = np.nan
    first, later = (
        gaps[rows.bracketed & ~cut_short & which] for which in (rows.low == rows.entry, rows.low > rows.entry)
    )
    scheduled = first.size and later.size and first.mean() > _WHOLE_FIRST_GAP * later.mean()
    return OwnVisits(rows.low, gaps, rows.entry if scheduled else None)
