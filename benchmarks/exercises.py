"""How long `mixtests exercises` takes from the shell, and how often the key's conclusion is the truth.

python -m benchmarks.exercises [--students 40]
"""

import argparse
import subprocess
import sys
import tempfile
import time

import pandas as pd

from benchmarks.timing import header, row, target
from mixtests.teaching.truths import SIZES


def main(students: int) -> None:
    header(f"{students} students", "Time", "Target", "Conclusions right, partly right, undecided, wrong")
    for level in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            flags = ["--students", str(students), "--seed", "1", "--difficulty", level, "--output", folder, "--quiet"]
            began = time.perf_counter()
            subprocess.run([sys.executable, "-m", "mixtests", "exercises", *flags], check=True, capture_output=True)
            took, marks = time.perf_counter() - began, pd.read_csv(f"{folder}/key.csv")["conclusion_is"].tolist()
        counts = ", ".join(str(marks.count(mark)) for mark in ("right", "partly right", "undecided", "wrong"))
        row(level.capitalize(), f"{took:.0f} s", target(f"{3 * students} s", took < 3 * students), counts)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--students", type=int, default=40)
    main(parser.parse_args().students)
