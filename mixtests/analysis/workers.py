"""Independent jobs on every core. Fitting is mostly Python, which threads would take in turns, so these are processes.

`multiprocessing` would run the caller's script again in each child, unless that script guards against it.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from mixtests import processes
from mixtests.simulation.engine import default_threads

T = TypeVar("T")
_WORTH_A_PROCESS = 4  # Jobs. A child takes as long to start as several of them.
_SERVE = processes.python_command("from mixtests.analysis.workers import serve; serve()")


def serve() -> None:
    """A child's life: a job from its parent, then the answer, until the parent has gone."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            pickle.dump(function(*arguments), answers)
            answers.flush()


def _feed(child: "subprocess.Popen[bytes]", function: Callable[..., T], jobs: SimpleQueue, found: dict[str, T]) -> None:
    assert child.stdin and child.stdout
    with suppress(Empty, EOFError, OSError):  # What a lost child leaves undone is done by the parent.
        while True:
            key, arguments = jobs.get_nowait()
            child.stdin.write(pickle.dumps((function, arguments)))
            child.stdin.flush()
            found[key] = pickle.load(child.stdout)


def _end(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    with suppress(OSError):
        child.communicate()


def in_parallel(
    function: Callable[..., T], jobs: Mapping[str, tuple[Any, ...]], found: dict[str, T], report: Callable[[], object]
) -> None:
    """Fills `found` by key. `report` is called often, and an exception from it stops all the work."""
    if (cores := min(default_threads(), len(jobs) // _WORTH_A_PROCESS)) > 1:
        queue: SimpleQueue = SimpleQueue()
        for job in jobs.items():
            queue.put(job)
        alone = processes.environment() | dict.fromkeys(["MIXTESTS_THREADS", "OPENBLAS_NUM_THREADS"], "1")
        with ExitStack() as ending, ThreadPoolExecutor(cores) as threads, ExitStack() as stopping:
            feeders = []
            for _ in range(cores):
                child = subprocess.Popen(_SERVE, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=alone)
                ending.callback(_end, child)
                stopping.callback(child.kill)  # That frees its thread, for which the pool waits.
                feeders.append(threads.submit(_feed, child, function, queue, found))
            while wait(feeders, 0.2).not_done:
                report()
    for key, arguments in jobs.items():
        if key not in found:
            report()
            found[key] = function(*arguments)
    report()
