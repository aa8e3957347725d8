"""Newton's method on the likelihood of any model.

The probability of a column is a signed sum of *terms*, each a component's weight times a product of its laws' curves.
So its derivatives follow from those of the curves, whatever the laws are. Those that `laws` lacks come in as `given`.

A *slot* is one parameter of one law, or after all those a component's log odds. `places` says, for each stratum of
the sample, where a slot stands in a point, with -1 for one that is 0. The covariates' coefficients end a point.
"""

import math

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.kernels.compiler import helper, kernel
from mixtests.kernels.laws import GIVEN, fill_derivatives, slope_row
from mixtests.kernels.newton import solve
from mixtests.kernels.rows import complement, hold
from mixtests.kernels.simd import clear, exp, log

ENDED, RUNNING, BETWEEN = range(3)  # The kinds of column.
VALUE, DAMPING, STATE = range(3)  # What is kept of each start.
MOVING, ARRIVED = 0.0, 1.0
_BLOCK, _LONGEST_STEP = 256, 1.5
_SEEN_AT_ALL = -250.0  # The log chance of being observed. Below it, the sum would cancel to noise.


@helper
def _add(a: int, b: int, row: Floats, w: Floats, places: Integers, slots: Integers, second: Floats, by: Floats) -> None:
    """Add each column's second derivative by slots a and b. A covariate moves all the slots that are locations."""
    total = 0.0
    for i in range(w.size):
        total += w[i] * row[i]
    for side in range(1 if a == b else 2):
        one, other = (a, b) if side == 0 else (b, a)
        if places[one] >= 0 and places[other] >= 0:
            second[places[one], places[other]] += total
        if by.shape[0] > 0 and slots[one, 3] == 1:
            for i in range(w.size):
                by[other, i] += row[i]


@helper
def _weigh(
    kind: int, terms: Integers, log_weights: Floats, curves: Floats, w: Floats, shares: Floats, masses: Floats
) -> float:
    """Each term's signed share of its column, and each component's. Returns the log-likelihood."""
    size, count = w.size, terms.shape[0]
    top, total = shares[-1], shares[-2]
    for i in range(size):
        top[i], total[i] = -1e300, 1e-140
    for t in range(count):
        share, log_weight = shares[t], log_weights[terms[t, 0]]
        for i in range(size):
            share[i] = 0.0
        for leaf in range(terms.shape[1] - 1):
            if terms[t, 1 + leaf] >= 0:
                curve = curves[leaf, terms[t, 1 + leaf], 0]
                for i in range(size):
                    share[i] += curve[i]
        for i in range(size):
            top[i] = max(top[i], share[i] + log_weight)
    for t in range(0, count, 2 if kind == BETWEEN else 1):
        share, later, mass, log_weight = shares[t], shares[t + 1], masses[terms[t, 0]], log_weights[terms[t, 0]]
        for i in range(size):
            below = share[i] + log_weight - top[i]
            part = reached = exp(below) if below > -200.0 else 0.0
            if kind == BETWEEN:  # Terms come in pairs: the survival at the interval's start, less that at its end.
                width = max(share[i] - later[i], 0.0)
                survives = exp(-width) if width < 200.0 else 0.0
                part, later[i] = reached * complement(width, survives), -reached * survives
            share[i] = reached
            mass[i] += part
            total[i] += part
    value = unseen = 0.0
    for i in range(size):
        found = top[i] + log(total[i])
        value += w[i] * found
        unseen += 1.0 if w[i] < 0.0 and found < _SEEN_AT_ALL else 0.0
        total[i] = 1.0 / total[i]
    for t in range(count):
        for i in range(size):
            shares[t, i] *= total[i]
    for component in range(log_weights.size):
        for i in range(size):
            masses[component, i] *= total[i]
    return value - 1e30 * unseen


@helper
def _weigh_nodes(
    nodes: int, term: Integers, log_weights: Floats, curves: Floats, table: Floats, share: Floats, masses: Floats
) -> float:
    """As `_weigh`, where one term is integrated over a row's `nodes` columns. The table has their log weights."""
    size, value = table.shape[1], 0.0
    for i in range(size):
        share[i] = log_weights[term[0]] + table[2, i]
    for leaf in range(term.size - 1):
        if term[1 + leaf] >= 0:
            for i in range(size):
                share[i] += curves[leaf, term[1 + leaf], 0, i]
    for first in range(0, size, nodes):
        top, total = -1e300, 0.0
        for i in range(first, first + nodes):
            top = max(top, share[i])
        for i in range(first, first + nodes):
            share[i] = exp(max(share[i] - top, -200.0))
            total += share[i]
        for i in range(first, first + nodes):
            share[i] /= total
            masses[term[0], i] = share[i]
        value += table[1, first] * (top + log(total))
    return value


@helper
def _differentiate(
    nodes: int,
    terms: Integers,
    slots: Integers,
    places: Integers,
    curves: Floats,
    w: Floats,
    shares: Floats,
    slopes: Floats,
    second: Floats,
    by: Floats,
) -> None:
    """`slopes` gets each column's derivative by each slot. For the log odds it holds the masses already."""
    size, count, row = w.size, slots.shape[0], shares[-1]
    for t in range(terms.shape[0]):
        share = shares[t]
        for a in range(count):
            leaf = slots[a, 0]
            if leaf < 0 or terms[t, 1 + leaf] < 0:
                continue
            own, at, slope = curves[leaf, terms[t, 1 + leaf]], slope_row(slots[a, 1]), slopes[a]
            one = own[at]
            for i in range(size):
                slope[i] += share[i] * one[i]
            for b in range(a + 1):
                partner = slots[b, 0]
                if terms[t, 1 + partner] >= 0:
                    other = curves[partner, terms[t, 1 + partner], slope_row(slots[b, 1])]
                    bend, same = own[at + 1 + min(slots[b, 1], slots[a, 1])], 1.0 if partner == leaf else 0.0
                    for i in range(size):
                        row[i] = share[i] * one[i] * other[i] + share[i] * same * bend[i]
                    _add(a, b, row, w, places, slots, second, by)
    for a in range(count if nodes > 1 else 0):  # A row's slope is the sum of its nodes', and the first holds it.
        for first in range(0, size, nodes):
            for i in range(first + 1, first + nodes):
                slopes[a, first] += slopes[a, i]
                slopes[a, i] = 0.0
    for a in range(count):
        for b in range(a + 1 if places[a] >= 0 else 0):
            one, other = slopes[a], slopes[b]
            belongs = 1.0 if slots[a, 0] < 0 and slots[a, 2] == slots[b, 2] else 0.0
            for i in range(size):
                row[i] = (belongs - one[i]) * other[i]
            _add(a, b, row, w, places, slots, second, by)


@helper
def _add_covariates(
    z: Floats, first: int, w: Floats, slots: Integers, places: Integers, by: Floats, slopes: Floats, found: Floats
) -> None:
    """`found` holds the second derivatives, and the first in its last row."""
    at = found.shape[1] - z.shape[0]
    for a in range(slots.shape[0]):
        for c in range(z.shape[0] if places[a] >= 0 else 0):
            column, pull, cross = z[c, first : first + w.size], 0.0, 0.0
            for i in range(w.size):
                pull += w[i] * column[i] * slopes[a, i]
                cross += w[i] * column[i] * by[a, i]
            found[at + c, places[a]] += cross
            found[places[a], at + c] += cross
            if slots[a, 3] == 1:
                found[-1, at + c] += pull
                for d in range(c + 1):
                    partner, both = z[d, first : first + w.size], 0.0
                    for i in range(w.size):
                        both += w[i] * column[i] * partner[i] * by[a, i]
                    found[at + c, at + d] += both
                    found[at + d, at + c] += both if d < c else 0.0


def advance(
    table: Floats,
    z: Floats,
    runs: Integers,
    laws: Integers,
    slots: Integers,
    places: Integers,
    terms: Integers,
    given: Floats,
    limits: Floats,
    points: Floats,
    derivatives: Floats,
    states: Floats,
    rounds: int,
    tolerance: float,
) -> None:
    """Take up to `rounds` damped Newton steps from each start, within `limits`: the lowest, the highest and the scale.

    `runs` has the first column, the end, the kind, the stratum, the list of terms, its length, and the columns to a
    row, of each run of like columns. A label only shortens a column's list of terms.
    `laws` has each law's code, first slot and number of slots. `slots` has each slot's law or -1, its number in that
    law, its component, and 1 for a location. `terms` is (list, term): its component, then each law's curve or -1.
    `points` is (start, best so far or next to try, parameter). `derivatives` are those at the best.
    """
    size, count = points.shape[2], len(slots)
    curves = np.zeros((laws.shape[0], 2, max(given.shape[3], 6), _BLOCK))
    columns, matrices = np.zeros((4 + terms.shape[1] + 2 * count, _BLOCK)), np.zeros((3, size + 1, size))
    fixed = table, z, runs, laws, slots, places, terms, given, limits
    _advance(*fixed, points, derivatives, states, rounds, tolerance, curves, columns, matrices, np.zeros(count))


@kernel
def _advance(
    table: Floats,
    z: Floats,
    runs: Integers,
    laws: Integers,
    slots: Integers,
    places: Integers,
    terms: Integers,
    given: Floats,
    limits: Floats,
    points: Floats,
    derivatives: Floats,
    states: Floats,
    rounds: int,
    tolerance: float,
    curves: Floats,
    columns: Floats,
    matrices: Floats,
    spare: Floats,
) -> None:
    size, count, components = points.shape[2], slots.shape[0], slots[-1, 2] + 1
    times, slopes, shares = columns[:2], columns[2 : 2 + count], columns[2 + 2 * count :]
    by = columns[2 + count : 2 + (2 if z.shape[0] > 0 else 1) * count]
    found, scaled, factor = matrices[0], matrices[1], matrices[2]
    step, log_weights = factor[size], spare[:components]
    for start in range(points.shape[0]):
        here, trial, state, kept = points[start, 0], points[start, 1], states[start], derivatives[start]
        for _ in range(rounds if state[STATE] == MOVING else 0):
            clear(found)
            value = 0.0
            for run in range(runs.shape[0]):
                kind, place, listed = runs[run, 2], places[runs[run, 3]], terms[runs[run, 4], : runs[run, 5]]
                odds, nodes, total, units = place[count - components :], runs[run, 6], 0.0, 0.0
                for j in range(components):
                    log_weights[j] = trial[odds[j]] if odds[j] >= 0 else 0.0
                    total += math.exp(log_weights[j])
                for j in range(components):
                    log_weights[j] -= math.log(total)
                for first in range(runs[run, 0], runs[run, 1], _BLOCK):
                    w = table[1, first : min(first + _BLOCK, runs[run, 1])]
                    for i in range(w.size):
                        times[1, i] = table[0, first + i]
                        units += w[i]
                    for c in range(z.shape[0]):
                        for i in range(w.size):
                            times[1, i] -= trial[size - z.shape[0] + c] * z[c, first + i]
                    for i in range(w.size):
                        times[0, i] = times[1, i] - table[3, first + i]
                    for leaf in range(laws.shape[0]):
                        slot = laws[leaf, 1]
                        for curve in range(2 if kind == BETWEEN or (kind == ENDED and laws[leaf, 3] == 1) else 1):
                            if laws[leaf, 0] == GIVEN:
                                for row in range(slope_row(laws[leaf, 2])):
                                    for i in range(w.size):
                                        curves[leaf, curve, row, i] = given[start, leaf, curve, row, first + i]
                            else:
                                log_spread = trial[place[slot + 1]] if laws[leaf, 2] > 1 else 0.0
                                density, x = kind == ENDED and curve == 0, times[curve, : w.size]
                                location, own = trial[place[slot]], curves[leaf, curve]
                                fill_derivatives(laws[leaf, 0], density, x, location, log_spread, own)
                    clear(slopes)
                    clear(by)
                    masses = slopes[count - components :]
                    if nodes > 1:
                        block = table[:, first : first + w.size]
                        value += _weigh_nodes(nodes, listed[0], log_weights, curves, block, shares[0], masses)
                    else:
                        value += _weigh(kind, listed, log_weights, curves, w, shares, masses)
                    _differentiate(nodes, listed, slots, place, curves, w, shares, slopes, found, by)
                    for a in range(count):
                        total = 0.0
                        for i in range(w.size):
                            total += w[i] * slopes[a, i]
                        found[size, max(place[a], 0)] += total if place[a] >= 0 else 0.0
                    _add_covariates(z, first, w, slots, place, by, slopes, found)
                for j in range(1, components):  # The weights add up to 1.
                    mass = units / nodes * math.exp(log_weights[j])
                    found[size, odds[j]] -= mass
                    found[odds[j], odds[j]] -= mass
                    for other in range(1, components):
                        found[odds[j], odds[other]] += mass * math.exp(log_weights[other])
            if value > state[VALUE]:
                state[VALUE], state[DAMPING] = value, max(0.2 * state[DAMPING], 1e-10)
                for a in range(size):
                    here[a] = trial[a]
                    for b in range(size + 1):
                        kept[b, a] = found[b, a]
            else:
                state[DAMPING] = max(8.0 * state[DAMPING], 1e-2)
            for a in range(size):
                scaled[size, a] = kept[size, a] * limits[2, a]
                for b in range(size):
                    scaled[a, b] = kept[a, b] * limits[2, a] * limits[2, b]
            gradient = scaled[size]
            for a in range(size):
                if (here[a] <= limits[0, a] and gradient[a] <= 0.0) or (here[a] >= limits[1, a] and gradient[a] >= 0.0):
                    hold(a, gradient, scaled)
            while state[DAMPING] < 1e30 and not solve(scaled, gradient, state[DAMPING], size, factor, step):
                state[DAMPING] = max(4.0 * state[DAMPING], 1e-6)
            promised = longest = 0.0
            for a in range(size):
                promised += gradient[a] * step[a]
                longest = max(longest, math.fabs(step[a]))
            if state[DAMPING] >= 1e30 or not promised > tolerance + 1e-15 * math.fabs(state[VALUE]):
                state[STATE] = ARRIVED
                break
            for a in range(size):
                moved = here[a] + min(1.0, _LONGEST_STEP / longest) * step[a] * limits[2, a]
                trial[a] = min(max(moved, limits[0, a]), limits[1, a])
