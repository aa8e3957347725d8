"""Samples from any fit, observed as its data were."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mixtests.arrays import Floats
from mixtests.fitting.estimate import Estimate, log_hazard_sum
from mixtests.fitting.observation import design_of
from mixtests.models.baselines import Baseline
from mixtests.models.combinations import Model
from mixtests.models.designs import Design
from mixtests.models.modelled import Modelled
from mixtests.models.rows import Rows
from mixtests.models.structure import structure_of
from mixtests.simulation.scenario import Scenario


@dataclass(frozen=True)
class Fitted(Modelled):
    """A fit without its data."""

    model: Model
    values: tuple[float, ...]
    reach: tuple[float, float]  # The log times of the data, where the curve is tabulated most finely.
    clock: Baseline
    origin: float

    @classmethod
    def of(cls, fit: Estimate) -> "Fitted":
        """The units that outlast an entry which all share."""
        search = fit.search
        reach = float(search.sketch.logs[0]), float(search.sketch.last)
        return cls(fit.model, tuple(fit.point.tolist()), reach, search.clock, search.origin)

    @classmethod
    def population(cls, fit: Estimate) -> "Fitted":
        """All units from time 0, those that could not be seen included."""
        return replace(cls.of(fit), values=tuple(fit.from_zero(fit.point).tolist()), origin=0.0)

    @property
    def point(self) -> Floats:
        return np.array(self.values)

    def _hazard_by(self, t: Floats, shift: Floats | float = 0.0) -> Floats:
        """No limit holds back a unit that never ends."""
        return np.where(t < np.inf, self._hazard(t, shift), np.inf)

    @cached_property
    def _curve(self) -> tuple[Floats, Floats]:
        (first, last), outside = self.reach, np.geomspace(1e-4, 60, 600)
        x = np.concatenate([first - outside[::-1], np.linspace(first, last, 6_000), last + outside])
        return np.maximum.accumulate(log_hazard_sum(structure_of(self.model).log_sf(x, self.point))), x

    def outlasting(self, t: Floats, entry: Floats) -> Floats:
        return np.exp(np.minimum(self._hazard_by(entry) - self._hazard_by(t), 0))

    def draw_within(self, rng: np.random.Generator, rows: int, entry: Floats, z: Floats, seen_by: Floats) -> Floats:
        """Of units that outlast their entry and end by their limit, by inverting the cumulative hazard."""
        shift = z @ self.point[structure_of(self.model).size :]
        start, stop = self._hazard_by(entry, shift), self._hazard_by(seen_by, shift)
        hazards = start - np.log1p(rng.random((rows, entry.size)) * np.expm1(start - stop))
        x = np.interp(np.log(np.maximum(hazards, 1e-300)), *self._curve) + shift
        return np.clip(self.clock.durations(self.origin + np.exp(x)), entry * (1 + 1e-15), seen_by)


def samples_from(lifetimes: Fitted, design: Design, rng: np.random.Generator, count: int) -> list[Rows]:
    """A sample without any end is refused as data, so it is drawn again."""
    found: list[Rows] = []
    while len(found) < count:
        drawn = design.draw(rng, count - len(found), lifetimes)
        for low, high, counts in zip(
            drawn.low, drawn.high, np.broadcast_to(drawn.counts, drawn.low.shape), strict=True
        ):
            rows = Rows(low, high, drawn.entry, counts, drawn.z, drawn.seen_by)
            found += [rows.take(counts > 0)] * bool(counts[rows.ended].any())
    return found


@dataclass(frozen=True)
class Resampling(Scenario):
    """For measures that refit a model. They get a list of samples, each a list of its strata, in place of a batch."""

    strata: tuple[tuple[Fitted, Design], ...] = ()

    @classmethod
    def of(cls, *strata: tuple[Fitted, Rows]) -> "Resampling":
        # A refit costs as much as testing a long row does, and a longer row makes a shorter chunk.
        length = max(20_000, sum(rows.low.size for _, rows in strata))
        return cls(length, strata=tuple((lifetimes, design_of(rows)) for lifetimes, rows in strata))

    def draw(self, rng: np.random.Generator, rows: int, keep: int) -> list[list[Rows]]:  # type: ignore[override]
        drawn = [samples_from(*stratum, rng, rows) for stratum in self.strata]
        return [[samples[number] for samples in drawn] for number in range(keep)]
