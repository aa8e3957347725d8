"""`mixtests test` on large files, with every default: the whole command's time and peak memory.

python -m benchmarks.large
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import mixtests
from benchmarks.timing import SHARED, header, row, target


def measure(path: Path, *flags: str) -> tuple[float, float, dict]:
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "mixtests", "test", path, "--json", *flags], stdout=subprocess.PIPE
    )
    result = json.loads(process.stdout.read())
    usage = os.wait4(process.pid, 0)[2]
    return time.perf_counter() - began, usage.ru_maxrss / 1024, result


def report(name: str, path: Path, most_seconds: float | None, *flags: str, most_mb: int = 1024) -> tuple[float, float]:
    elapsed, megabytes, result = measure(path, *flags)
    verdict = ""
    if most_seconds:
        verdict = target(f"{most_seconds} s, {most_mb} MB", elapsed <= most_seconds and megabytes <= most_mb)
    row(name, f"{result['n']:,}", f"{result['replications']:,}", f"{elapsed:.1f}", f"{megabytes:.0f}", verdict)
    return elapsed, megabytes


def write_files(folder: Path) -> None:
    hours = 100 * mixtests.Mixture.two(0.3, 1.5).sample(1_000_000, 0)
    limits = np.random.default_rng(1).exponential(400, hours.size)
    pd.DataFrame({"hours": hours}).to_csv(folder / "exact.csv", index=False)
    pd.DataFrame({"hours": hours[:100_000]}).to_csv(folder / "tenth.csv", index=False)
    wide = {"id": np.arange(hours.size), "hours": np.ceil(np.minimum(hours, limits)), "event": 1 * (hours <= limits)}
    pd.DataFrame(wide | {"note": "some words that fill the file out to size"}).to_csv(folder / "wide.csv", index=False)


if __name__ == "__main__":
    header("File", "n", "Replications", "Seconds", "Peak MB", "Target")
    if SHARED.is_dir():
        report("bank_service_times.csv", SHARED / "bank_service_times.csv", 10)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # In a process of its own, as a child's peak memory starts from its parent's.
        subprocess.run(
            [sys.executable, "-c", f"from benchmarks.large import *; write_files(Path({name!r}))"], check=True
        )
        same_tests = ",".join(key for key in mixtests.TESTS if key != "elr3" and not key.startswith("weibull"))
        small = report("exact", folder / "tenth.csv", None, "--tests", same_tests)
        large = report("exact", folder / "exact.csv", 15, most_mb=700)
        size = (folder / "wide.csv").stat().st_size / 1e6
        report(f"rounded and censored, {size:.0f} MB", folder / "wide.csv", 60, "--event", "event")
    growth = [after / before for before, after in zip(small, large, strict=True)]
    print(
        f"\nTen times the size takes {growth[0]:.1f} times as long and {growth[1]:.1f} times the memory.",
        target("n log n, or 12", max(growth) <= 12),
    )
