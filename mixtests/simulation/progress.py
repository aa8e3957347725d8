"""How a long call says how far it has come."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from mixtests.errors import InputError

Progress = Callable[[int, int], object]  # Called with the work done and the work in all.
ProgressLike = Progress | bool | None  # True draws a bar on standard error.
_BAR = "Simulating: {percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"


@contextmanager
def reporting(progress: ProgressLike) -> Iterator[Progress]:
    if callable(progress):
        yield progress
    elif progress is None or progress is False:
        yield lambda done, total: None
    elif progress is True:
        every = 0.5 if sys.stderr and sys.stderr.isatty() else 5  # A log keeps each drawing of the bar.
        with tqdm(total=1, bar_format=_BAR, delay=0.5, mininterval=every, miniters=0, smoothing=0, leave=False) as bar:

            def advance(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)

            yield advance
    else:
        raise InputError(f"progress must be True, False or a function of (done, total), not {progress!r}.")
