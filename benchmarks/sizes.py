"""How often each test rejects true single populations, however they were observed, and how often a mixture.

    python -m benchmarks.sizes [recorded|inspected|truncated|covariates] [--samples 2000] [--only WORD] [--workers N]

Every sample goes through `mixtests.diagnose` and gets a bootstrap of its own, as a user's would. A Monte
Carlo test needs few replications to have its size, so 39 are used, and 19 for the slow tests, which
see a quarter of the samples. The power is against the mixtures in `designs`, from an eighth as many samples.
With covariates, "ordinary" gives the residuals to the test as if they were plain durations.
A truncated sample that is refused for want of a finite fit does not count.
Prints tables of rejections at α = 0.05, in per cent.
"""

import argparse
import zlib
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import mixtests
from benchmarks.designs import SCHEMES, Inspected, Recorded, Regression, Truncated
from mixtests.procedures.inputs.from_premise import batch_of
from mixtests.simulation.engine import Engine, use_engine

SEED = 0
SLOW = ["lr-multistart"]
WITH_COVARIATES = ["omnibus", "ad-ds", "ds", "ad", "ks", "lr", "mlrt", "frailty", "d"]
Design = Recorded | Inspected | Truncated | Regression

RECORDED = [
    *(
        Recorded(n, step, rule, inferred)
        for inferred in (False, True)
        for n, step, rule in [
            *((100, 0.25, rule) for rule in ("up", "nearest", "down")),
            (100, 0.05, "nearest"),
            (100, 0.05, "down"),
            (1000, 0.25, "nearest"),
        ]
    ),
    Recorded(1000, 0.1, "up"),
    *(Recorded(100, censoring=kind, share=share) for kind in ("fixed", "random") for share in (0.3, 0.7)),
    Recorded(500, censoring="random", share=0.7),
    Recorded(200, 0.1, "up", True, "random", 0.4),
    Recorded(200, 0.1, "nearest", False, "random", 0.4),
    Recorded(200, 0.1, "nearest", True, "random", 0.4),
    Recorded(200, 0.1, "down", True, "random", 0.4),
    Recorded(200, 0.1, "down", True, "fixed", 0.4),
    Recorded(200, 0.1, "up", True, "fixed", 0.4),
    Recorded(200, 0.1, "nearest", False, "fixed", 0.4),
    Recorded(1000, 0.25, "nearest", False, "random", 0.5),
    Recorded(1000, 0.25, "down", False, "fixed", 0.5),
    Recorded(100, shape=0.6, scale=1e-3),
    Recorded(100, shape=6, scale=1e4),
    Recorded(100, 0.1, "up", True, shape=0.6),
    Recorded(100, 0.05, "nearest", True, shape=6),
    Recorded(100, censoring="fixed", share=0.5, shape=0.6),
    Recorded(200, 0.05, "up", True, "random", 0.3, shape=1.3, scale=400),
]
INSPECTED = [
    Inspected(300 if scheme in ("current status", "frequency classes") else 150, scheme, shape)
    for scheme in SCHEMES
    for shape in (None, 1.5)
]
TRUNCATED = [
    Truncated(150, "common"),
    Truncated(150, "common", longest=1),
    Truncated(150, "own"),
    Truncated(150, "own", late=True),
    Truncated(150, "some"),
    Truncated(150, "common", 0.1, "nearest"),
    Truncated(150, "common", 0.1, "nearest", inferred=False),
    Truncated(150, "own", 0.25, "down"),
    Truncated(1000, "own", 0.25, "up"),
    Truncated(150, "common", shape=1.5, longest=2),
    Truncated(150, "own", shape=0.7),
    Truncated(150, "own", 0.1, shape=1.5),
]
COVARIATES = [
    *(Regression(n, count, censored) for n in (100, 500) for censored in (False, True) for count in (1, 5, 10)),
    *(Regression(n, 5, censored, rare=True) for n in (100, 500) for censored in (False, True)),
    *(Regression(100, count, censored, 1.5) for count, censored in ((1, True), (5, False), (10, True))),
    Regression(500, 5, True, 1.5, rare=True),
]
TABLES = {"recorded": RECORDED, "inspected": INSPECTED, "truncated": TRUNCATED, "covariates": COVARIATES}


def rejections(design: Design, number: int, mixed: bool) -> dict[str, bool]:
    data = design.draw(np.random.default_rng([SEED, zlib.crc32(repr(design).encode()), number]), mixed)
    regression = isinstance(design, Regression)
    fast = WITH_COVARIATES if regression else [key for key in mixtests.TESTS if key not in SLOW]
    with use_engine(Engine(threads=1, cache_bytes=0)):
        try:
            result = mixtests.diagnose(tests=["omnibus"] if mixed else fast, replications=39, seed=number, **data)
        except mixtests.InputError as error:
            if "no finite fit" not in str(error):
                raise
            return {}
        outcomes = dict(result.outcomes)
        if number % 4 == 0 and regression and not mixed:
            batch = batch_of(result.premise)
            settings = {"baseline": data["baseline"], "events": batch.flags[0] == 1, "resolution": 0}
            outcomes["ordinary"] = mixtests.diagnose(batch.x[0], "ds", 0.05, 39, number, **settings).outcomes["ds"]
        elif number % 4 == 0 and not mixed:
            outcomes |= mixtests.diagnose(tests=SLOW, replications=19, seed=number, **data).outcomes
    return {key: outcome.reject for key, outcome in outcomes.items() if not outcome.note}


def cells(pool: ProcessPoolExecutor, design: Design, samples: int) -> list[str]:
    def rates(count: int, mixed: bool) -> pd.Series:
        found = pool.map(rejections, [design] * count, range(count), [mixed] * count, chunksize=20)
        table = pd.DataFrame(found).astype(float)
        # A test that needs complete data runs on the few samples that happen to be so, which are no fair draw.
        return 100 * table.loc[:, table.count() >= count // 4].mean()

    sizes = rates(samples, False)
    apart = "ordinary" if isinstance(design, Regression) else SLOW[0]
    fast = sizes.drop(apart)
    ends = [f"{fast[key]:.1f} ({key})" for key in (fast.idxmin(), fast.idxmax())]
    shown = [f"{sizes[key]:.1f}" for key in ("omnibus", "ds", apart)]
    power = rates(samples // 8, True)["omnibus"]
    return [str(design), f"{design.n:,}", *shown[:2], *ends, shown[2], f"{power:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", nargs="?", choices=TABLES)
    parser.add_argument("--samples", type=int, default=2_000)
    parser.add_argument("--only", default="", help="run the designs whose name holds this text")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers) as pool:
        for name in [options.table] if options.table else TABLES:
            apart = "ds, ordinary" if name == "covariates" else SLOW[0]
            print(
                f"\n| Design | n | omnibus | ds | lowest | highest | {apart} | Power of omnibus |\n" + "|---" * 8 + "|"
            )
            for design in (each for each in TABLES[name] if options.only in str(each)):
                print("| " + " | ".join(cells(pool, design, options.samples)) + " |", flush=True)


if __name__ == "__main__":
    main()
