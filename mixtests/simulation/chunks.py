"""How a simulation is cut into chunks. A chunk's numbers depend on its description alone."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mixtests.arrays import Floats
from mixtests.procedures.procedure import Measure
from mixtests.simulation.scenario import Scenario

NULL_STREAM, ALTERNATIVE_STREAM = 0, 1
MAX_REPLICATIONS = 10_000_000
_MOST_ROWS = 250
_MOST_COST = 1_000_000  # Of a chunk, which bounds its time and its memory.


class Chunk(NamedTuple):
    scenario: Scenario
    seed: int
    stream: int
    number: int
    rows: int


def rows_per_chunk(scenario: Scenario) -> int:
    return max(1, min(_MOST_ROWS, _MOST_COST // scenario.cost))


@dataclass(frozen=True)
class Request:
    """These measures on this many samples. Equal seeds and streams give common random numbers."""

    scenario: Scenario
    measures: tuple[Measure, ...]
    replications: int
    seed: int = 0
    stream: int = NULL_STREAM

    @property
    def chunks(self) -> int:
        return -(-self.replications // rows_per_chunk(self.scenario))

    def chunk(self, number: int) -> Chunk:
        rows = rows_per_chunk(self.scenario)
        return Chunk(self.scenario, self.seed, self.stream, number, min(rows, self.replications - number * rows))


def compute(chunk: Chunk, measures: tuple[Measure, ...]) -> list[Floats]:
    seeds = np.random.SeedSequence(chunk.seed, spawn_key=(chunk.stream, chunk.number))
    rng = np.random.Generator(np.random.SFC64(seeds))
    batch = chunk.scenario.draw(rng, rows_per_chunk(chunk.scenario), chunk.rows)
    return [np.array(measure(batch)) for measure in measures]
