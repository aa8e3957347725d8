"""How often each test rejects true single populations that were rounded, censored or Weibull.

    python -m benchmarks.sizes [--samples 3000] [--only WORD]

Every sample goes through `mixtests.diagnose` and gets a bootstrap of its own, as a user's would. A Monte
Carlo test needs few replications to have its size, so 39 are used, and 19 for the slow tests, which
see a quarter of the samples. Prints a table of sizes at α = 0.05, in per cent.
"""

import argparse
import math
import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd

import mixtests
from mixtests.models.rounding import Rounding
from mixtests.simulation.engine import Engine, use_engine

SEED = 0
SLOW = ["lr-multistart"]


@dataclass(frozen=True)
class Design:
    n: int
    step: float = 0  # Of the mean.
    rule: str = "up"
    inferred: bool = False
    censoring: str = ""
    share: float = 0
    shape: float | None = None
    scale: float = 1.0

    def __str__(self) -> str:
        parts = [f"Weibull {self.shape:g}, scale {self.scale:g}"] if self.shape else []
        if self.step:
            parts.append(f"step {self.step:g} {self.rule}, {'inferred' if self.inferred else 'given'}")
        if self.censoring:
            parts.append(f"{self.censoring} censoring {self.share:.0%}")
        return "; ".join(parts)

    def draw(self, rng: np.random.Generator) -> dict:
        shape = self.shape or 1.0
        hazards, limits = rng.standard_exponential(self.n), np.full(self.n, np.inf)
        if self.censoring == "fixed":
            limits[:] = -math.log(self.share)
        elif self.censoring == "random":
            limits = rng.exponential(1 / self.share - 1, self.n)
        durations = self.scale * np.minimum(hazards, limits) ** (1 / shape)
        step = self.step * self.scale * math.gamma(1 + 1 / shape)
        given = {} if self.inferred or not step else {"resolution": step, "rounding": self.rule}
        return {
            "durations": Rounding(step, self.rule).record(durations) if step else durations,
            "events": hazards <= limits,
            "baseline": "weibull" if self.shape else "exponential",
            **given,
        }


DESIGNS = [
    *(
        Design(n, step, rule, inferred)
        for inferred in (False, True)
        for n, step, rule in [
            *((100, 0.25, rule) for rule in ("up", "nearest", "down")),
            (100, 0.05, "nearest"),
            (100, 0.05, "down"),
            (1000, 0.25, "nearest"),
        ]
    ),
    Design(1000, 0.1, "up"),
    *(Design(100, censoring=kind, share=share) for kind in ("fixed", "random") for share in (0.3, 0.7)),
    Design(500, censoring="random", share=0.7),
    Design(200, 0.1, "up", True, "random", 0.4),
    Design(200, 0.1, "nearest", False, "random", 0.4),
    Design(200, 0.1, "nearest", True, "random", 0.4),
    Design(200, 0.1, "down", True, "random", 0.4),
    Design(200, 0.1, "down", True, "fixed", 0.4),
    Design(200, 0.1, "up", True, "fixed", 0.4),
    Design(200, 0.1, "nearest", False, "fixed", 0.4),
    Design(1000, 0.25, "nearest", False, "random", 0.5),
    Design(1000, 0.25, "down", False, "fixed", 0.5),
    Design(100, shape=0.6, scale=1e-3),
    Design(100, shape=6, scale=1e4),
    Design(100, 0.1, "up", True, shape=0.6),
    Design(100, 0.05, "nearest", True, shape=6),
    Design(100, censoring="fixed", share=0.5, shape=0.6),
    Design(200, 0.05, "up", True, "random", 0.3, shape=1.3, scale=400),
]


def rejections(design: Design, number: int) -> dict[str, bool]:
    data = design.draw(np.random.default_rng([SEED, zlib.crc32(repr(design).encode()), number]))
    with use_engine(Engine(threads=1, cache_bytes=0)):
        fast = [key for key in mixtests.TESTS if key not in SLOW]
        outcomes = mixtests.diagnose(tests=fast, replications=39, seed=number, **data).outcomes
        if number % 4 == 0:
            outcomes |= mixtests.diagnose(tests=SLOW, replications=19, seed=number, **data).outcomes
    return {key: outcome.reject for key, outcome in outcomes.items() if not outcome.note}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--samples", type=int, default=3_000)
    parser.add_argument("--only", default="", help="run the designs whose name holds this text")
    options = parser.parse_args()
    print("| Design | n | omnibus | ad-ds | lowest | highest | lr-multistart |\n" + "|---" * 7 + "|")
    with ProcessPoolExecutor() as pool:
        for design in (each for each in DESIGNS if options.only in str(each)):
            found = pool.map(rejections, [design] * options.samples, range(options.samples), chunksize=20)
            sizes = 100 * pd.DataFrame(found).astype(float).mean()
            fast = sizes.drop(SLOW)
            ends = [f"{fast[key]:.1f} ({key})" for key in (fast.idxmin(), fast.idxmax())]
            cells = [str(design), f"{design.n:,}", f"{sizes['omnibus']:.1f}", f"{sizes['ad-ds']:.1f}", *ends]
            print("| " + " | ".join([*cells, f"{sizes[SLOW[0]]:.1f}"]) + " |", flush=True)


if __name__ == "__main__":
    main()
