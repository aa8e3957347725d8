"""Read from a sample's rows how it was observed."""

import hashlib
from dataclasses import replace

import numpy as np

from mixtests.arrays import Floats
from mixtests.data.sample import MAX_DURATIONS
from mixtests.errors import InputError
from mixtests.models.censoring import Censoring, ObservedCensoring, OwnLimits
from mixtests.models.designs import Design, Tally, UnitByUnit
from mixtests.models.inspections import Classes, OneVisit, inspections_behind
from mixtests.models.rows import Rows

_MOST_OUTCOMES = 20_000


def unit_by_unit(rows: Rows) -> Rows:
    if rows.units > MAX_DURATIONS:
        raise InputError(
            f"These {rows.units:,} units have to be simulated one by one, and the limit for that is "
            f"{MAX_DURATIONS:,}. A larger table needs classes or a rounding step, one entry, and no covariates."
        )
    return rows.expanded()


def _digest(rows: Rows) -> str:
    parts = [rows.low, rows.high, rows.entry, rows.counts, rows.z, *[rows.seen_by] * rows.truncated]
    return hashlib.sha256(b"".join(np.ascontiguousarray(part).tobytes() for part in parts)).hexdigest()


def _followed(rows: Rows) -> Floats:
    """An end in an interval shows only that the unit was followed into it."""
    return np.where(rows.bracketed, rows.low + (rows.high - rows.low) / 4, rows.low)


def _visits(rows: Rows) -> Floats:
    return np.where(rows.ended, rows.high, rows.low)


def _tally_of_classes(rows: Rows, classes: Classes) -> tuple[Floats, ...]:
    """One stratum. Follow-up stops at each censoring time with the share of those at risk that it did in the data."""
    entry, followed, running = rows.entry[0], _followed(rows), ~rows.ended & (rows.counts > 0)
    stops, which = np.unique(rows.low[running], return_inverse=True)
    leaving, order = np.bincount(which, rows.counts[running], stops.size), np.argsort(followed)
    later = np.append(np.cumsum(rows.counts[order][::-1])[::-1], 0)[np.searchsorted(followed[order], stops, "right")]
    staying = np.append(1, np.cumprod(later / (later + leaving)))
    points = np.unique(np.concatenate([[entry], stops, classes.edges[:-1][classes.edges[:-1] > entry]]))
    start, stop = points[:-1], points[1:]
    low, high = classes.around((start + stop) / 2)
    never = np.full(stops.size, np.inf)
    outcomes = [
        np.append(np.maximum(low, entry), stops),
        np.append(high, never),
        np.append(start, stops),
        np.append(stop, never),
        np.append(staying[np.searchsorted(stops, start, "right")], -np.diff(staying)),
    ]
    possible = outcomes[-1] > 0
    entries = np.full(int(possible.sum()), entry)
    return entries, entries + np.inf, np.array([rows.counts.sum()]), *(each[possible][None] for each in outcomes)


def _tally_of_visits(rows: Rows) -> tuple[Floats, ...]:
    """A stratum for each entry and inspection time, with two outcomes."""
    strata = replace(rows, low=_visits(rows), high=_visits(rows)).merged()
    low = np.column_stack([strata.entry, strata.low])
    high = np.column_stack([strata.low, np.full(strata.low.size, np.inf)])
    return strata.entry.repeat(2), strata.seen_by.repeat(2), strata.counts, low, high, low, high, np.ones_like(low)


def _tally_of_limits(rows: Rows, classes: Classes) -> tuple[Floats, ...] | None:
    """A stratum for each entry and limit, whose outcomes are what lies of each class between the two."""
    strata = replace(rows, low=rows.entry, high=rows.seen_by).merged()
    edges = classes.edges[: np.searchsorted(classes.edges[:-1], rows.seen_by.max()) + 1]
    if strata.low.size * edges.size > _MOST_OUTCOMES or edges[-1] == np.inf:
        return None
    entry, limit = strata.entry[:, None], strata.seen_by[:, None]
    low, high = np.clip(edges[:-1], entry, limit), np.clip(edges[1:], entry, limit)
    possible = high > low * (1 + 1e-9)
    low, high = np.where(possible, low, entry), np.where(possible, high, limit)
    entries, limits = (np.broadcast_to(each, low.shape).ravel() for each in (entry, limit))
    return entries, limits, strata.counts, low, high, low, high, possible.astype(float)


def _tally(rows: Rows) -> Tally | None:
    if rows.z.size or rows.low.size > min(_MOST_OUTCOMES, rows.units / 4):
        return None
    inspections = inspections_behind(rows)
    found = None
    if isinstance(inspections, OneVisit):
        found = _tally_of_visits(rows)
    elif isinstance(inspections, Classes) and not (rows.low == rows.high).any():
        if rows.truncated:
            found = _tally_of_limits(rows, inspections) if rows.ended.all() else None
        elif np.ptp(rows.entry) == 0:
            found = _tally_of_classes(rows, inspections)
    if found is None:
        return None
    entry, seen_by, *tables = found
    censored = bool(rows.counts[~rows.ended].any())
    return Tally(_digest(rows), censored, rows.units, entry, seen_by, np.empty((entry.size, 0)), inspections, *tables)


def design_of(rows: Rows) -> Design:
    """`rows` are merged, so that a table and its expansion have one design."""
    if tally := _tally(rows):
        return tally
    units = unit_by_unit(rows)
    inspections = inspections_behind(units)
    if isinstance(inspections, Classes):  # Empty classes in the table tell more than the units do.
        inspections = inspections_behind(rows)
    origin, followed, running = np.zeros(units.low.size), _followed(units), ~units.ended
    follow_up: Censoring | None = None
    if isinstance(inspections, OneVisit):
        follow_up = OwnLimits(_visits(units))
    elif running.any():
        # Follow-up stops either at one age for all, or some time after each unit's entry.
        free = units.seen_by == np.inf  # The others could not have been censored, and say nothing of follow-up.
        if units.low[running].min() < followed[free].max():
            origin = units.entry
        follow_up = ObservedCensoring.of((followed - origin) * free, units.ended, in_order=True)
    stops = units.low[running]
    on_edges = isinstance(inspections, Classes) and np.allclose(inspections.last_before(stops), stops, atol=0)
    kept = units.entry, units.seen_by, units.z
    return UnitByUnit(_digest(rows), bool(running.any()), rows.units, *kept, inspections, follow_up, origin, on_edges)
