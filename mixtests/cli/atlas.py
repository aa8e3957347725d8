"""Bring the stored power atlas up to date. A killed run resumes."""

import argparse
from pathlib import Path

from tqdm import tqdm

from mixtests.errors import whole_number
from mixtests.output import check_writable
from mixtests.simulation.engine import Engine, use_engine
from mixtests.studies.atlas.build import build, out_of_date
from mixtests.studies.atlas.design import SIZES
from mixtests.studies.atlas.lookup import FOLDER


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("keys", nargs="*", metavar="TEST", help="default: those that are missing or out of date")
    parser.add_argument("--folder", type=Path, default=FOLDER, help="default: the atlas that the dashboard shows")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, help="default: one a core")
    parser.add_argument("--quiet", action="store_true", help="no progress bar")


def run(options: argparse.Namespace) -> None:
    threads = None if options.threads is None else whole_number("--threads", options.threads, 1, 1_024)
    if keys := options.keys or out_of_date(options.folder, options.seed):
        check_writable(options.folder / "envelope.npz")
        bar = tqdm(total=len(SIZES), unit=" sizes", disable=options.quiet, delay=0.5)
        with use_engine(Engine(threads, cache_bytes=0)), bar:
            build(keys, options.folder, options.seed, lambda _: bar.update())
    print(f"Stored {', '.join(keys)}." if keys else "The atlas is up to date.")
