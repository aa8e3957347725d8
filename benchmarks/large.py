"""The whole of `mixtests test`, with every default, from a newcomer's first command to a million rows.

    python -m benchmarks.large [WORD ...] [--keep FOLDER]

WORDs choose the jobs whose names hold one of them. Processor time counts every thread and child. It is also given in
multiples of the time to import Numba, pandas and SciPy, taken just before and after, which evens out the machine.
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.timing import SHARED, header, row, target

BASELINE = ["-c", "import numba, pandas, scipy.stats"]
MOST_MB = 1_024
PACKAGE = Path(__file__).parents[1] / "mixtests"


def _hours(rng: np.random.Generator, n: int) -> np.ndarray:
    """Two exponential groups, three times apart."""
    return rng.exponential(np.where(rng.random(n) < 0.3, 300, 100))


def exact(rng: np.random.Generator, n: int) -> dict:
    return {"hours": _hours(rng, n)}


def censored(rng: np.random.Generator, n: int) -> dict:
    """A tenth fail early, and the others wear out."""
    hours = np.where(rng.random(n) < 0.1, 50 * rng.weibull(0.8, n), 2_000 * rng.weibull(3.5, n))
    limits = rng.uniform(1_000, 3_000, n)
    return {"hours": np.minimum(hours, limits).round(1), "event": 1 * (hours <= limits)}


def rounded(rng: np.random.Generator, n: int) -> dict:
    hours, limits = _hours(rng, n), rng.exponential(400, n)
    columns = {"id": np.arange(n), "hours": np.ceil(np.minimum(hours, limits)), "event": 1 * (hours <= limits)}
    return columns | {"note": "some words that fill the file out to size"}


def intervals(rng: np.random.Generator, n: int) -> dict:
    hours, spacing = _hours(rng, n), rng.uniform(10, 50, n)
    low = spacing * np.floor(hours / spacing)
    return {"hours": low, "upper": low + spacing}


def truncated(rng: np.random.Generator, n: int) -> dict:
    hours, limits = _hours(rng, 3 * n), rng.uniform(100, 1_000, 3 * n)
    seen = np.flatnonzero(hours <= limits)[:n]
    return {"hours": hours[seen], "limit": limits[seen]}


def regression(rng: np.random.Generator, n: int) -> dict:
    a, b, c = rng.standard_normal((3, n))
    hours, limits = _hours(rng, n) * np.exp(0.5 * a - 0.3 * b + 0.2 * c), rng.uniform(0, 1_500, n)
    return {"hours": np.minimum(hours, limits), "event": 1 * (hours <= limits), "a": a, "b": b, "c": c}


class Job(NamedTuple):
    name: str
    columns: Callable[[np.random.Generator, int], dict] | Path
    n: int
    flags: str
    most: int | None  # In baselines.
    compiled: bool = True


DESIGNS = [
    ("own intervals", intervals, "--column hours --upper upper"),
    ("right-truncated", truncated, "--column hours --seen-by limit"),
    ("three covariates", regression, "--column hours --event event --covariates a,b,c"),
]
JOBS = [
    Job("censored, nothing compiled", censored, 400, "--event event", 8, compiled=False),
    Job("censored", censored, 400, "--event event", 3),
    *(Job(name, made, n, flags, most) for n, most in ((10**4, 15), (10**5, 40)) for name, made, flags in DESIGNS),
    Job("a bank's service times", SHARED / "bank_service_times.csv", 27_077, "", 8),
    Job("exact", exact, 10**6, "", None),
    Job("rounded and censored", rounded, 10**6, "--event event", 20),
]


def measure(arguments: list, **environment: str) -> tuple[float, float, float, bytes]:
    """Seconds on the clock and of the processor, the peak in MB, and the output."""
    began = time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, *arguments], env=os.environ | environment, **pipes)
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed.")
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output


def write(number: int, path: str) -> None:
    pd.DataFrame(JOBS[number].columns(np.random.default_rng(0), JOBS[number].n)).to_csv(path, index=False)


def file_of(job: Job, folder: Path) -> Path:
    if isinstance(job.columns, Path):
        return job.columns
    if not (path := folder / f"{job.columns.__name__}-{job.n}.csv").exists():
        # In a process of its own, as a child's peak memory starts from its parent's.
        measure(["-c", f"from benchmarks.large import write; write({JOBS.index(job)}, {str(path)!r})"])
    return path


def timed(job: Job, path: Path) -> tuple[float, float, float, bytes]:
    command, began = ["-m", "mixtests", "test", path, *job.flags.split()], time.time()
    if not job.compiled:
        with tempfile.TemporaryDirectory() as empty:
            return measure(command, NUMBA_CACHE_DIR=empty)
    found = measure(command)
    had_to_compile = any(each.stat().st_mtime > began for each in PACKAGE.rglob("*.nbc"))
    return measure(command) if had_to_compile else found


def run(jobs: list[Job], folder: Path) -> None:
    header("File", "Rows", "Clock, s", "Processor, s", "Baselines", "Peak MB", "Target")
    compileall.compile_dir(PACKAGE, quiet=1)  # As installing does.
    before = measure(BASELINE)[1]
    for job in jobs:
        if not (path := file_of(job, folder)).exists():
            continue
        clock, used, megabytes, _ = timed(job, path)
        after = measure(BASELINE)[1]
        ratio, before = 2 * used / (before + after), after
        met = target(f"{job.most}×, 1 GB", ratio <= job.most and megabytes <= MOST_MB) if job.most else ""
        row(job.name, f"{job.n:,}", f"{clock:.1f}", f"{used:.1f}", f"{ratio:.1f}", f"{megabytes:.0f}", met)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("words", nargs="*", default=[""])
    parser.add_argument("--keep", type=Path, help="write the files here, and use those that are here")
    options = parser.parse_args()
    jobs = [job for job in JOBS if any(word in f"{job.name} {job.n}." for word in options.words)]
    with tempfile.TemporaryDirectory() as temporary:
        run(jobs, options.keep or Path(temporary))


if __name__ == "__main__":
    main()
