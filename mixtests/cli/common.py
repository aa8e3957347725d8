"""What the commands share: list arguments, output files, progress, and where a long study runs."""

import argparse
import io
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from mixtests.errors import InputError, whole_number
from mixtests.output import check_writable, write_file
from mixtests.report.tables import to_csv
from mixtests.simulation.checkpoint import Checkpoint
from mixtests.simulation.chunks import compute
from mixtests.simulation.cluster import dask_compute
from mixtests.simulation.engine import Compute, Engine, use_engine


def list_of(kind: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    def comma_separated_list(text: str) -> list[Any]:
        return [kind(part.strip()) for part in text.split(",")]

    return comma_separated_list


def say(message: str) -> None:
    tqdm.write(message, file=sys.stderr)


def write_table(path: Path, frame: pd.DataFrame) -> None:
    if path.suffix.lower() == ".parquet":
        frame.to_parquet(buffer := io.BytesIO(), index=False)
        write_file(path, buffer.getvalue())
    else:
        write_file(path, to_csv(frame))


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--output",
        "-o",
        type=Path,
        metavar="FILE",
        help="a .csv or .parquet file; a killed run resumes from FILE.checkpoint",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    parser.add_argument("--threads", type=int, help="default: one a core")
    parser.add_argument("--quiet", action="store_true", help="no progress bar")


@contextmanager
def study_engine(options: argparse.Namespace) -> Iterator[None]:
    """The checkpoint is removed when the block, which writes the output, ends without an error."""
    if options.output:
        if options.output.suffix.lower() not in (".csv", ".parquet"):
            raise InputError(f"The output must end in .csv or .parquet, not {options.output.name!r}.")
        check_writable(options.output)
    threads = None if options.threads is None else whole_number("--threads", options.threads, 1, 1_024)
    source: Compute = compute
    with ExitStack() as stack:
        if options.scheduler:
            source, feeders = stack.enter_context(dask_compute(options.scheduler))
            threads = threads or feeders
        checkpoint = None
        if options.output:
            source = checkpoint = Checkpoint(options.output.with_name(options.output.name + ".checkpoint"), source, say)
        with use_engine(Engine(threads, compute=source)), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"mixtests: {message}")
            yield
        if checkpoint:
            if checkpoint.reused:
                say(f"Resumed: {checkpoint.reused:,} chunks came from the checkpoint.")
            checkpoint.remove()
