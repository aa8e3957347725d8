"""What `compare_conditions` says of two conditions of 600, against the truth.

python -m benchmarks.conditions [--samples 40] [--workers N]
"""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import mixtests
from benchmarks.timing import header, row, target
from mixtests.simulation.engine import Engine, use_engine

SEED, SIZE, ALPHA = 1, 600, 0.05
# The second condition's share of the long group, and its factor on all times. The first has 0.3 and 1.
WAYS = {"nothing": (0.3, 1), "shares": (0.55, 1), "times": (0.3, 2), "both": (0.55, 2)}
DESIGNS = ("exponentials", "exponentials, dead time and frames", "lognormals, censored")


def _condition(design: str, share: float, factor: float, rng: np.random.Generator) -> np.ndarray:
    scales = factor * np.where(rng.random(3 * SIZE) < share, 10, 1)
    times = scales * (
        rng.lognormal(0, 0.6, scales.size) if "lognormal" in design else rng.exponential(size=scales.size)
    )
    return np.ceil(times[times > 0.2][:SIZE] * 5) / 5 if "dead" in design else times[:SIZE]


def named(design: str, way: str, number: int) -> str:
    rng = np.random.default_rng([SEED, DESIGNS.index(design), list(WAYS).index(way), number])
    times = np.concatenate([_condition(design, *each, rng) for each in (WAYS["nothing"], WAYS[way])])
    limits = rng.uniform(5, 60, times.size) if "censored" in design else np.inf
    sample = mixtests.as_sample(np.minimum(times, limits), times <= limits, entry=0.2 * ("dead" in design))
    with use_engine(Engine(threads=1)):  # With 39 replications the test's size is still α, and its power a little less.
        return mixtests.compare_conditions(sample, np.repeat(["a", "b"], SIZE), None, ALPHA, 39, number).differs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--samples", type=int, default=40)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    header("Design", "What differs", "Samples", *WAYS)
    right = dict[bool, list[float]]()
    with ProcessPoolExecutor(options.workers) as pool:
        for design, way in ((design, way) for design in DESIGNS for way in WAYS):
            count = options.samples * (4 if way == "nothing" else 1)
            found = Counter(pool.map(partial(named, design, way), range(count), chunksize=5))
            row(design, way, count, *(f"{100 * found[each] / count:.3g}" for each in WAYS))
            right.setdefault(way == "nothing", []).append(100 * found[way] / count)
    claimed, worst = 100 - np.mean(right[True]), min(right[False])
    print(f"\n- A difference claimed where there is none: {claimed:.1f},", target("6.5", claimed <= 6.5))
    print(f"- A difference named rightly, worst: {worst:.1f},", target("90", worst >= 90))


if __name__ == "__main__":
    main()
