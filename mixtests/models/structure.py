"""Any model in one form: a weighted sum, over its components, of products of laws that may be delayed.

A *point* holds each law's location, log spread, further shapes and log threshold, and then the log odds of every
component but the first. Curves take log time, and points whose other axes broadcast against it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from mixtests.arrays import Floats
from mixtests.models.combinations import NEVER, Causes, Delayed, Groups, Model
from mixtests.models.families import Family, as_family

IMPOSSIBLE = -1e30  # Stands for the logarithm of 0, and can still be added and compared.
LOG_FOREVER = 600.0
_NODES = np.linspace(-6, 7, 651)  # Of the trapezoid rule for a mean, before they are stretched by sinh.


def log_sum(values: Sequence[Floats]) -> Floats:
    total = values[0]
    for each in values[1:]:
        total = np.logaddexp(total, each)
    return total


def blend(log_weights: Floats, log_survivals: Floats) -> Floats:
    """The log survival of a mix along the last axis. Early on, the share ended has digits that survival would lose."""
    if log_survivals.shape[-1] == 1:
        return log_survivals[..., 0]
    ended = -(np.exp(log_weights) * np.expm1(log_survivals)).sum(axis=-1)
    top = (parts := log_weights + log_survivals).max(axis=-1)
    late = top + np.log(np.exp(parts - top[..., None]).sum(axis=-1))
    return np.where(ended < 0.5, np.log1p(-np.minimum(ended, 0.5)), late)


@dataclass(frozen=True)
class Leaf:
    """One law in a model."""

    family: Family
    component: int
    own: tuple[int, ...]  # Where its location, log spread and further shapes stand in a point.
    delay: int | None  # And its log threshold.

    @property
    def places(self) -> tuple[int, ...]:
        return self.own if self.delay is None else (*self.own, self.delay)

    def standard(self, y: Floats, values: Sequence[Floats], density: bool) -> Floats:
        """The log survival or log density at y, the log of the time since the threshold."""
        family = self.family
        log_spread = values[1] if family.free_spread else np.zeros(1)
        spread, shapes = np.exp(log_spread), values[1 + family.free_spread :]
        w = (y - values[0]) / spread
        found = family.log_pdf(w, spread, *shapes) - log_spread if density else family.log_sf(w, spread, *shapes)
        return np.fmax(found, IMPOSSIBLE)

    def waited(self, x: Floats, points: Floats) -> Floats:
        """The log of the time since the threshold. It is NaN before it."""
        if self.delay is None:
            return x
        return x + np.log(np.where((early := points[..., self.delay] - x) < 0, -np.expm1(early), np.nan))

    def curve(self, x: Floats, points: Floats, density: bool) -> Floats:
        y = self.waited(x, points)
        found = self.standard(y, [points[..., place] for place in self.own], density)
        if self.delay is None:
            return found
        return np.where(np.isnan(y), IMPOSSIBLE * density, found + (x - y) * density)

    def described(self, points: Floats) -> dict[str, Floats]:
        location, *rest = (points[..., place] for place in self.own)
        spread = np.exp(rest.pop(0)) if self.family.free_spread else np.ones_like(location)
        found = self.family.described(np.exp(np.clip(location, -690, 690)), spread, *rest)
        return found if self.delay is None else {"threshold": np.exp(points[..., self.delay])} | found


@dataclass(frozen=True, eq=False)
class Structure:
    leaves: tuple[Leaf, ...]
    components: int  # One that has no leaf never ends.
    size: int  # Of a point.

    @cached_property
    def members(self) -> list[list[Leaf]]:
        return [[leaf for leaf in self.leaves if leaf.component == each] for each in range(self.components)]

    @cached_property
    def competing(self) -> bool:
        """Whether any unit faces several laws at once."""
        return max(map(len, self.members)) > 1

    @property
    def odds(self) -> range:
        return range(self.size - self.components + 1, self.size)

    def log_weights(self, points: Floats) -> list[Floats]:
        odds = [np.zeros(points.shape[:-1]), *(points[..., place] for place in self.odds)]
        total = log_sum(odds)
        return [each - total for each in odds]

    def of_component(self, component: int, x: Floats, points: Floats, density: bool) -> Floats:
        """Its own log survival, or the log density of its log time."""
        leaves = self.members[component]
        with np.errstate(all="ignore"):
            if len(leaves) == 1:
                return leaves[0].curve(x, points, density)
            lasting = [leaf.curve(x, points, False) for leaf in leaves]
            nothing = np.zeros(np.broadcast_shapes(np.shape(x), points.shape[:-1]))
            if not (density and leaves):
                return sum(lasting, nothing + IMPOSSIBLE * density)
            return log_sum(
                [sum(lasting[:j] + lasting[j + 1 :], leaf.curve(x, points, True)) for j, leaf in enumerate(leaves)]
            )

    def weighted(self, x: Floats, points: Floats, density: bool) -> list[Floats]:
        """Each component's part of the survival or density, as a logarithm."""
        weights = self.log_weights(points)
        return [weight + self.of_component(j, x, points, density) for j, weight in enumerate(weights)]

    def log_sf(self, x: Floats, points: Floats) -> Floats:
        lasting = [self.of_component(j, x, points, False) for j in range(self.components)]
        if self.components == 1:
            return lasting[0]
        return blend(np.stack(self.log_weights(points), axis=-1), np.stack(lasting, axis=-1))

    def nodes(self, component: int, points: Floats) -> tuple[Floats, Floats, Floats]:
        """A component's threshold, then log times beyond it with their log probabilities, along a new last axis."""
        leaves, points, threshold = self.members[component], points.copy(), np.zeros(points.shape[:-1])
        if len({leaf.delay for leaf in leaves}) == 1 and (delay := leaves[0].delay) is not None:
            threshold, points[..., delay] = np.exp(points[..., delay]), -2 * LOG_FOREVER
        centre = np.min([points[..., leaf.own[0]] for leaf in leaves], axis=0)[..., None]
        spreads = [points[..., leaf.own[leaf.family.free_spread]] * leaf.family.free_spread for leaf in leaves]
        spread = np.exp(np.mean(spreads, axis=0))[..., None]
        x = centre + spread * np.sinh(_NODES)
        steps = np.log(spread * np.cosh(_NODES) * (_NODES[1] - _NODES[0]))
        return threshold, x, self.of_component(component, x, points[..., None, :], True) + steps


def _laws_in(model: Model, key: tuple[int, ...], delay: object) -> Iterator[tuple[Family, object]]:
    """Each law of one component, with something that identifies its threshold."""
    if isinstance(model, Delayed):
        yield from _laws_in(model.model, key, key)
    elif isinstance(model, Causes):
        for number, law in enumerate(model.laws):
            yield from _laws_in(law, (*key, number), delay)
    elif model != NEVER:
        yield as_family(model), delay


def components_of(model: Model) -> tuple[tuple[Model, ...], bool, bool]:
    """Its components, whether they have common shapes, and whether one threshold comes before them all."""
    delayed = isinstance(model, Delayed) and isinstance(model.model, Groups)
    inner = model.model if isinstance(model, Delayed) and delayed else model
    return (inner.laws, inner.shapes == "common", delayed) if isinstance(inner, Groups) else ((inner,), False, False)


def structure_from(parts: Sequence[Model], common: bool, delayed: bool = False) -> Structure:
    places: dict[object, int] = {}
    leaves = []
    for component, part in enumerate(parts):
        for number, (family, delay) in enumerate(_laws_in(part, (component,), "all" if delayed else None)):
            owner = (part, number) if common else (component, number)
            keys = [(component, number, "location"), *((owner, shape) for shape in range(1, family.parameters))]
            own = tuple(places.setdefault(key, len(places)) for key in keys)
            wait = None if delay is None else places.setdefault(("delay", delay), len(places))
            leaves.append(Leaf(family, component, own, wait))
    return Structure(tuple(leaves), len(parts), len(places) + len(parts) - 1)


@lru_cache(maxsize=512)
def structure_of(model: Model) -> Structure:
    return structure_from(*components_of(model))
