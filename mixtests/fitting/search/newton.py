"""From starting points to local maxima, by the Newton steps of `kernels.any_model`."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mixtests import waiting
from mixtests.arrays import Flags, Floats, Integers
from mixtests.fitting.likelihood import KIND, LABEL, NODES, Likelihood
from mixtests.fitting.search.derivatives import derivatives_of
from mixtests.fitting.terms import GAP, LOG
from mixtests.kernels import any_model, laws
from mixtests.kernels.any_model import ARRIVED, BETWEEN, DAMPING, ENDED, MOVING, RUNNING, STATE, VALUE
from mixtests.models.structure import Leaf, Structure

LOWEST, HIGHEST, SCALE = range(3)  # The rows of a table of limits.
_VALUES_AT_ONCE = 50_000
_KINDS = 3
_COLUMNS_A_CALL = 2_000_000  # Evaluated between two chances to be stopped: some tenths of a second.


@dataclass(frozen=True, eq=False)
class Maxima:
    """Where searches ended. Each field has a first axis over them, which indexing takes away."""

    point: Floats
    value: Floats
    derivatives: Floats  # The second, and the first in the last row.
    arrived: Flags

    def __getitem__(self, which: int | Integers | Flags) -> "Maxima":
        return Maxima(self.point[which], self.value[which], self.derivatives[which], self.arrived[which])


class _Layout(NamedTuple):
    """A structure in the kernel's terms."""

    laws: Integers
    slots: Integers
    places: Integers
    terms: Integers  # A list for each kind of column: without a label, and then with each.
    counts: Integers  # The length of each list.
    given: list[tuple[int, Leaf]]


@lru_cache(maxsize=512)
def _layout(structure: Structure) -> _Layout:
    leaves, listed, slots, given = structure.leaves, [], list[tuple[int, ...]](), []
    for number, leaf in enumerate(leaves):
        code = laws.CODES.get(leaf.family.compiled, laws.GIVEN) if leaf.delay is None else laws.GIVEN
        listed.append((code, len(slots), len(leaf.places), len(structure.members[leaf.component]) > 1))
        slots += [(number, a, leaf.component, a in (0, len(leaf.own))) for a in range(len(leaf.places))]
        given += [(number, leaf)] * (code == laws.GIVEN)
    slots += [(-1, 0, component, 0) for component in range(structure.components)]

    def term(component: int, curve: int, ending: Leaf | None = None) -> list[int]:
        return [component, *(-1 if e.component != component else 0 if e is ending else curve for e in leaves)]

    ending = [component for component, members in enumerate(structure.members) if members]
    kinds = {
        ENDED: [term(leaf.component, 1, leaf) for leaf in leaves],
        RUNNING: [term(component, 0) for component in range(structure.components)],
        BETWEEN: [term(component, curve) for component in ending for curve in (0, 1)],
    }
    lists = [kinds[kind] for kind in range(_KINDS)]
    for leaf, ended in zip(leaves, kinds[ENDED], strict=True):
        own = {ENDED: [ended], RUNNING: kinds[RUNNING], BETWEEN: [term(leaf.component, curve) for curve in (0, 1)]}
        lists += [own[kind] for kind in range(_KINDS)]
    counts = np.array([len(found) for found in lists])
    terms = np.zeros((len(lists), counts.max(), 1 + len(leaves)), np.int64)
    for number, found in enumerate(lists):
        terms[number, : len(found)] = found
    places = np.array([*(place for leaf in leaves for place in leaf.places), -1, *structure.odds])
    return _Layout(np.array(listed, np.int64), np.array(slots, np.int64), places, terms, counts, given)


def _given(likelihood: Likelihood, layout: _Layout, points: Floats, maps: Integers) -> Floats:
    rows = max(laws.slope_row(len(leaf.places)) for _, leaf in layout.given)
    found = np.zeros((len(points), len(layout.laws), 2, rows, likelihood.columns))
    effects, stride = points[:, points.shape[1] - len(likelihood.z) :], max(_VALUES_AT_ONCE // len(points), 1)
    for begin, end, kind, stratum, *_ in likelihood.runs.tolist():
        for part in (slice(first, min(first + stride, end)) for first in range(begin, end, stride)):
            x = likelihood.table[LOG, part] - effects @ likelihood.z[:, part]
            for number, leaf in layout.given:
                curves = [(x - likelihood.table[GAP, part], kind == ENDED), (x, False)]
                both = kind == BETWEEN or (kind == ENDED and layout.laws[number, 3])
                for curve, (at, density) in enumerate(curves[: 1 + both]):
                    table = derivatives_of(leaf, at, points[:, maps[stratum]], density)
                    found[:, number, curve, : len(table), part] = table.swapaxes(0, 1)
    return found


def maximise(
    likelihood: Likelihood,
    structure: Structure,
    starts: Floats,
    limits: Floats,
    steps: int = 200,
    tolerance: float = 1e-9,
    damping: float = 1e-6,
    maps: Integers | None = None,
) -> Maxima:
    """One step only evaluates. `maps` says where each stratum's own point stands in a longer one."""
    layout, (count, size) = _layout(structure), starts.shape
    maps = np.arange(structure.size)[None] if maps is None else maps
    places = np.ascontiguousarray(np.where(layout.places >= 0, maps[:, layout.places], -1))
    likelihood = likelihood.at_nodes if structure.competing else likelihood
    lists = likelihood.runs[:, KIND]
    if len(structure.leaves) > 1:  # To a single law, labels say nothing.
        lists = lists + _KINDS * (likelihood.runs[:, LABEL] + 1)
    runs = np.column_stack([likelihood.runs[:, :LABEL], lists, layout.counts[lists], likelihood.runs[:, NODES]])
    points = np.clip(starts, limits[LOWEST], limits[HIGHEST])[:, None].repeat(2, axis=1)
    derivatives, states = np.zeros((count, size + 1, size)), np.zeros((count, 3))
    states[:, VALUE], states[:, DAMPING] = -np.inf, damping
    fixed = likelihood.table, likelihood.z, runs, layout.laws, layout.slots, places, layout.terms
    rounds = max(_COLUMNS_A_CALL // (count * likelihood.columns * len(layout.laws)), 1)
    for done in range(0, 0 if layout.given else steps, rounds):
        waiting.checkpoint()
        moving = points, derivatives, states
        any_model.advance(*fixed, np.zeros((0,) * 5), limits, *moving, min(rounds, steps - done), tolerance)
        if (states[:, STATE] == ARRIVED).all():
            break
    at_once = max(20 * _VALUES_AT_ONCE // likelihood.columns // len(layout.laws), 1)
    for _ in range(steps if layout.given else 0):  # Their derivatives come from Python, a step at a time.
        if not (going := np.flatnonzero(states[:, STATE] == MOVING)).size:
            break
        for part in (going[first : first + at_once] for first in range(0, going.size, at_once)):
            waiting.checkpoint()
            moving = points[part], derivatives[part], states[part]
            any_model.advance(*fixed, _given(likelihood, layout, moving[0][:, 1], maps), limits, *moving, 1, tolerance)
            points[part], derivatives[part], states[part] = moving
    return Maxima(points[:, 0], states[:, VALUE] + likelihood.constant, derivatives, states[:, STATE] == ARRIVED)


def is_compiled(structure: Structure) -> bool:
    return not _layout(structure).given
