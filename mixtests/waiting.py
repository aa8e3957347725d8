"""What a caller who waits can learn and do: what the wait is for, and to call it off."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

PATIENCE = 2.0  # Seconds that a wait may last unexplained.
_GLANCE = 0.2
_under_way: list[str] = []  # In all threads, the latest last.
_check: ContextVar[Callable[[], object]] = ContextVar("check", default=lambda: None)


@contextmanager
def doing(activity: str) -> Iterator[None]:
    """Names the work inside the block, as in "reading the file". It also serves as a decorator."""
    _under_way.append(activity)
    try:
        yield
    finally:
        _under_way.remove(activity)


@contextmanager
def announced(say: Callable[[str], object]) -> Iterator[None]:
    """Say each activity once, when it has taken a while."""
    over = threading.Event()

    def watch() -> None:
        spent, last = defaultdict[str, float](float), time.monotonic()
        while not over.wait(_GLANCE):
            passed, last = time.monotonic() - last, time.monotonic()
            for activity in _under_way[-1:]:
                if spent[activity] < PATIENCE <= spent[activity] + passed:
                    say(activity)
                spent[activity] += passed

    watcher = threading.Thread(target=watch, name="mixtests-announcer", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        over.set()
        watcher.join()


@contextmanager
def stoppable(check: Callable[[], object]) -> Iterator[None]:
    """Long work in the block calls `check` many times a second, so an exception from it ends the work."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)


def checkpoint() -> None:
    _check.get()()
