"""The library against plain loops and peers, as ratios within one run.

    python -m benchmarks.speed

Ours uses every core and a peer one, as a user would run them. A slow peer is timed on fewer samples.
"""

import shutil
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

import mixtests
from benchmarks.timing import header, row, seconds, target
from mixtests.fitting.premise import settle
from mixtests.procedures.climbing.maxima import WEIBULL_STARTS
from mixtests.procedures.inputs.from_premise import batch_of
from tests import reference

REPLICATIONS = 10_000
R_LOOP = """
suppressMessages(library(mixtools))
x <- as.matrix(read.table(commandArgs(TRUE)[1]))
fit <- function(t) capture.output(expRMM_EM(t, lambda = c(0.5, 0.5), rate = c(2, 2 / 3) / mean(t)))
cat(system.time(apply(x, 1, fit))[["elapsed"]])
"""


def exponentials(samples: int, n: int) -> np.ndarray:
    return np.random.default_rng(0).standard_exponential((samples, n))


def each_null_sample(key: str, n: int, replications: int = REPLICATIONS, **settings: str) -> float:
    return seconds(partial(mixtests.critical_values, key, n, 0.05, replications, **settings), 5) / replications


def compare(task: str, ours: float, peer: str, theirs: float, least: float | None = None) -> None:
    verdict = target(f"{least:g}×", theirs / ours >= least) if least else ""
    row(task, f"{1e6 * ours:,.1f}", peer, f"{1e6 * theirs:,.0f}", f"{theirs / ours:,.0f}×", verdict)


def looped(statistic, samples: np.ndarray) -> float:
    return seconds(lambda: [statistic(reference.scaled(sample)[0]) for sample in samples], 1) / len(samples)


def against_peers() -> None:
    header("Null distribution", "Ours, µs a sample", "Peer", "Peer, µs a sample", "Ratio", "Target")
    for n in (200, 1_000, 10_000):
        compare(
            f"lr, n = {n:,}",
            each_null_sample("lr", n),
            "NumPy EM loop",
            looped(reference.lr, exponentials(500, n)),
            150,
        )
    plain = looped(reference.multistart, exponentials(40, 200))
    compare("lr-multistart, n = 200", each_null_sample("lr-multistart", 200, 2_000), "NumPy EM loop", plain)
    if shutil.which("Rscript"):
        with tempfile.TemporaryDirectory() as folder:
            np.savetxt(path := Path(folder) / "samples.txt", exponentials(100, 200))
            done = subprocess.run(["Rscript", "-e", R_LOOP, path], capture_output=True, text=True, check=False)
        if done.returncode == 0:
            compare(
                "lr, n = 200",
                each_null_sample("lr", 200),
                "R mixtools `expRMM_EM`, its own stopping rule",
                float(done.stdout) / 100,
            )
        else:
            row("lr, n = 200", "", "R's mixtools is not installed", "", "", "")

    (sample,) = exponentials(1, 200)
    ours = seconds(lambda: mixtests.diagnose(sample, "ad", replications=9_999), 15)
    theirs = seconds(
        lambda: stats.goodness_of_fit(stats.expon, sample, known_params={"loc": 0}, n_mc_samples=9_999), 15
    )
    compare("ad p-value, n = 200", ours / 9_999, "SciPy `goodness_of_fit`", theirs / 9_999, 10)

    samples = exponentials(200, 200)
    transformed = [batch_of(settle(each, baseline="weibull", resolution=0)).x[0] for each in samples]
    began = time.perf_counter()
    heights = [reference.direct_mlrt(x, WEIBULL_STARTS) for x in transformed]
    theirs = (time.perf_counter() - began) / len(samples)
    compare(
        "weibull-mlrt, n = 200",
        each_null_sample("weibull-mlrt", 200, baseline="weibull"),
        "SciPy Nelder–Mead, same starts",
        theirs,
        50,
    )
    gaps = np.array([mixtests.statistic(each, "weibull-mlrt", baseline="weibull") for each in samples]) - heights
    print(
        f"\nweibull-mlrt ends lower than Nelder–Mead on {(gaps < -1e-4).sum()} of {gaps.size} samples, and higher on "
        f"{(gaps > 1e-4).sum()}."
    )


def weibull_transform() -> None:
    ratios = {}
    for key in mixtests.TESTS:
        if key != "omnibus" and not key.startswith("weibull"):  # The omnibus has other parts there.
            replications = 1_000 if key == "lr-multistart" else 20_000
            ratios[key] = each_null_sample(key, 200, replications, baseline="weibull") / each_null_sample(
                key, 200, replications
            )
    worst = max(ratios, key=ratios.__getitem__)
    print(
        f"\nThe Weibull transform multiplies a test's cost at n = 200 by at most {ratios[worst]:.2f} ({worst}).",
        target("Target 2", ratios[worst] <= 2),
    )


def recorded_data() -> None:
    (durations,), (limits,) = exponentials(1, 1_000), np.random.default_rng(1).exponential(2, (1, 1_000))
    cases = {
        "exact": (durations, None),
        "rounded": (np.ceil(50 * durations), None),
        "censored": (np.minimum(durations, limits), durations <= limits),
        "rounded and censored": (np.ceil(50 * np.minimum(durations, limits)), durations <= limits),
    }
    header("Verdict at n = 1,000, 9,999 replications", "Seconds")
    for name, (values, events) in cases.items():
        row(name, f"{seconds(lambda v=values, e=events: mixtests.diagnose(v, 'omnibus', events=e).outcomes):.2f}")


if __name__ == "__main__":
    mixtests.diagnose(exponentials(1, 50)[0], replications=19, baseline="weibull")  # Load the kernels.
    against_peers()
    weibull_transform()
    recorded_data()
