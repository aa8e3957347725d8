"""Time and memory to read a file, or to refuse it: python -m benchmarks.files [--quick]

Each file is read in a fresh process. Memory is the peak of that process and its child together, less what it held
before it opened the file.
"""

import gzip
import io
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.timing import header, row, target
from tests.data.files.common import shared_strings

READER = """
import json, sys, time, mixtests
mixtests.read_durations(b"5 1 9 30 2")
print(flush=True)
input()
began = time.perf_counter()
try:
    outcome = f"n = {mixtests.read_durations(sys.argv[1], **json.loads(sys.argv[2])).sample.n:,}"
except mixtests.InputError as error:
    outcome = "refused" if "limit" in str(error) else str(error)
print(time.perf_counter() - began, outcome)
"""


def frame(rows: int, columns: int = 2) -> pd.DataFrame:
    values = np.random.default_rng(0).exponential(100, (rows, columns)).round(2)
    return pd.DataFrame(values, columns=["hours", *(f"x{i}" for i in range(1, columns))])


def csv(rows: int, columns: int = 2) -> bytes:
    return frame(rows, columns).to_csv(index=False).encode()


def saved(write: Callable[[io.BytesIO], object]) -> bytes:
    write(buffer := io.BytesIO())
    return buffer.getvalue()


def nested(lists: int, length: int, fields: int = 1) -> bytes:
    record = {f"field {i}": "a" for i in range(fields)} | {"times": frame(length, 1)["hours"].tolist()}
    return json.dumps({"results": [record] * lists}).encode()


def periods(units: int) -> bytes:
    lengths = 1 + np.arange(units) % 19
    unit = np.repeat(np.arange(units), lengths)
    month = np.arange(unit.size) - np.repeat(lengths.cumsum() - lengths, lengths) + 1
    rows = {"id": unit, "month": month, "event": (month == lengths[unit]) * (unit % 3 > 0) * 1}
    return pd.DataFrame(rows).to_csv(index=False).encode()


def metrics(rows: int) -> bytes:
    names = np.resize(["duration", "bytes"], rows)
    return pd.DataFrame({"metric": names, "value": frame(rows, 1)["hours"]}).to_csv(index=False).encode()


def buckets(histograms: int) -> bytes:
    line = 'job_seconds_bucket{{host="{}",le="{}"}} {}\n'
    bounds = list(enumerate([*range(1, 20), "+Inf"]))
    return "".join(line.format(host, bound, at // 4) for host in range(histograms) for at, bound in bounds).encode()


def triangle(size: int) -> bytes:
    rows = (f"c{i},{2_000 + i * 7 % 90}" + f",{1 + i % 3}" * (size - i) + "," * i for i in range(size))
    return "\n".join(["cohort,shipped," + ",".join(f"week {i + 1}" for i in range(size)), *rows]).encode()


PAST_A_LIMIT: dict[str, Callable[[], bytes]] = {
    "Workbook: 150,000 cells share 32,000 characters": lambda: shared_strings(150_000, 32_000),
    "CSV, 2,100,000 rows": lambda: b"id,hours,event\n" + b'"unit 12",1204.5,1\n' * 2_100_000,
    "12,000,000 values on one line": lambda: b"1204.5," * 12_000_000,
    "The same, parted by blanks": lambda: b"1204.5 " * 12_000_000,
    "JSON Lines, 2,100,000 records": lambda: b'{"hours": 1204.5, "event": 1}\n' * 2_100_000,
    "Parquet, 2,100,000 rows": lambda: saved(frame(2_100_000, 1).to_parquet),
    "Nested JSON, 2,100,000 values": lambda: nested(2_100, 1_000),
    "Nested JSON, 12,000,000 values in one list": lambda: nested(1, 12_000_000),
    "Nested JSON, 100,000 values beside 5,000 fields": lambda: nested(1, 100_000, 5_000),
    "Prometheus, 2,100,000 buckets": lambda: buckets(105_000),
    "gzip of 1 GB": lambda: gzip.compress(b"1\n" * 2**23) * 64,
}
WITHIN_LIMITS: dict[str, Callable[[], bytes]] = {
    "CSV, 200 rows": lambda: csv(200),
    "Workbook, 200 rows": lambda: saved(lambda file: frame(200).to_excel(file, index=False)),
    "Parquet, 200 rows": lambda: saved(frame(200).to_parquet),
    "CSV, 20 rows of 5,000 columns": lambda: csv(20, 5_000),
    "CSV, 20 rows of 20,000 columns": lambda: csv(20, 20_000),
    "CSV, 500,000 rows": lambda: csv(500_000),
    "CSV, 2,000,000 rows": lambda: csv(2_000_000),
    "Nested JSON, 2,000,000 values": lambda: nested(2_000, 1_000),
    "Two metrics, 2,000,000 rows": lambda: metrics(2_000_000),
    "A row a period, 2,000,000 rows": lambda: periods(200_000),
    "Prometheus, 500,000 buckets": lambda: buckets(25_000),
    "Triangle of 290 cohorts": lambda: triangle(290),
}
CHOICES = {
    "Two metrics, 2,000,000 rows": {"where": "metric=duration"},
    "A row a period, 2,000,000 rows": {"column": "month", "event": "event", "id": "id"},
}


def measure(data: bytes, choices: dict[str, str]) -> tuple[str, float, float]:
    """The outcome, the seconds and the megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "data").write_bytes(data)
        command = [sys.executable, "-c", READER, str(path), json.dumps(choices)]
        with psutil.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as reader:
            reader.stdout.readline()
            before = peak = reader.memory_info().rss
            print(file=reader.stdin, flush=True)
            while reader.poll() is None:
                with suppress(psutil.Error):
                    # Until it starts its own program, a new child shows its parent's memory as its own.
                    children = [each for each in reader.children() if each.cmdline() != command]
                    peak = max(peak, sum(each.memory_info().rss for each in (reader, *children)))
                time.sleep(0.01)
            seconds, outcome = reader.stdout.read().strip().split(" ", 1)
    return outcome, float(seconds), (peak - before) / 2**20


def main() -> None:
    files = PAST_A_LIMIT | WITHIN_LIMITS
    header("File", "Size", "Outcome", "Time", "Memory", "Target")
    for name in list(files)[1::6] if "--quick" in sys.argv else files:
        data = files[name]()
        outcome, seconds, megabytes = measure(data, CHOICES.get(name, {}))
        met = outcome == "refused" and seconds < 5 and megabytes < 1024
        goal = target("5 s, 1 GB", met) if name in PAST_A_LIMIT else ""
        row(name, f"{len(data) / 2**20:.2f} MB", outcome, f"{seconds:.2f} s", f"{megabytes:,.0f} MB", goal)


if __name__ == "__main__":
    main()
