"""Write a file of durations for each student, a sheet of questions, and the teacher's key."""

import argparse
import os
import secrets
from pathlib import Path

from tqdm import tqdm

from mixtests.cli.common import list_of
from mixtests.errors import InputError
from mixtests.report.exercises import KEY, SHEET, for_students
from mixtests.report.tables import for_download
from mixtests.teaching.exercises import LARGEST_SEED, Exercises
from mixtests.teaching.truths import KINDS, SIZES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--students", type=int, required=True, metavar="N")
    parser.add_argument(
        "--output", "-o", type=Path, required=True, metavar="FOLDER", help="nothing in it is overwritten"
    )
    parser.add_argument("--seed", type=int, help="whoever knows it can make the key; default: a random one")
    parser.add_argument("--kinds", type=list_of(str), default=list(KINDS), help=f"default: {','.join(KINDS)}")
    parser.add_argument("--difficulty", choices=SIZES, default="medium", help="default: %(default)s")
    sizes = ", ".join(f"{n} if {level}" for level, n in SIZES.items())
    parser.add_argument("--n", type=int, help=f"durations in each file; default: {sizes}")
    parser.add_argument("--quiet", action="store_true", help="no progress bar")


def _refuse_to_overwrite(folder: Path, names: list[str]) -> None:
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        more = f" and {len(taken) - 1} more of the set's files" * (len(taken) > 1)
        raise InputError(f"{folder} already holds {taken[0]}{more}. Nothing was written: choose another folder.")


def run(options: argparse.Namespace) -> None:
    seed = secrets.randbelow(LARGEST_SEED) if options.seed is None else options.seed
    exercises, folder = Exercises(options.students, seed, options.kinds, options.difficulty, options.n), options.output
    names = [KEY, SHEET, *exercises.names]
    try:
        _refuse_to_overwrite(folder, names)
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK):  # Before the work, not after it.
            raise InputError(f"Cannot write to {folder}: it is read-only.")
        with tqdm(total=exercises.students, unit=" students", disable=options.quiet) as bar:
            key = exercises.key(lambda done, _: bar.update(done - bar.n))
        _refuse_to_overwrite(folder, names)
        for name, contents in (for_students(exercises) | {KEY: for_download(key)}).items():
            with (folder / name).open("xb") as file:
                file.write(contents)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
    print(f"Wrote {exercises.students} students' files, {SHEET} and {KEY} to {folder}, with seed {seed}.")
    print(f"Keep {KEY} and the seed to yourself.")
