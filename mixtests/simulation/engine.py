"""Runs chunks on a pool of threads: fairly among callers, once each, and only while someone wants them."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from cachetools import LRUCache

from mixtests import processes, waiting
from mixtests.arrays import Floats
from mixtests.errors import InputError
from mixtests.procedures.procedure import Measure
from mixtests.simulation.chunks import Chunk, Request, compute
from mixtests.simulation.progress import Progress, ProgressLike, reporting
from mixtests.simulation.run import Run, Stages, Task

__all__ = ["Compute", "Engine", "Progress", "ProgressLike", "Run", "Stages", "current_engine", "simulate", "use_engine"]

CACHE_BYTES = 192 * 2**20
_ENTRY_BYTES = 600  # What a cache entry costs beside its numbers.
_FRESH_SECONDS = 0.3  # A run that has had less is still waiting for its first picture.

Compute = Callable[[Chunk, tuple[Measure, ...]], list[Floats]]


def default_threads() -> int:
    if (setting := os.environ.get("MIXTESTS_THREADS")) and (not setting.isdecimal() or int(setting) < 1):
        raise InputError(f"MIXTESTS_THREADS must be a whole number of at least 1, not {setting!r}.")
    return processes.cores()


class Engine:
    """`compute` is where a checkpoint or a cluster comes in. `cache_bytes=0` turns the cache off."""

    def __init__(self, threads: int | None = None, cache_bytes: int = CACHE_BYTES, compute: Compute = compute) -> None:
        self._threads, self._compute = threads, compute
        self._cache: LRUCache = LRUCache(cache_bytes, getsizeof=lambda values: values.nbytes + _ENTRY_BYTES)
        self._reset()
        self.computed = 0  # Measures computed on a chunk so far.

    def _reset(self) -> None:
        self._process = os.getpid()
        self._changed = threading.Condition()
        self._runs: list[Run] = []
        self._waiting: dict[tuple[Chunk, Measure], list[Task]] = {}  # By what is being computed now.
        self._workers = 0
        self._express = False

    @property
    def busy(self) -> bool:
        with self._changed:
            return bool(self._waiting) or any(run.unclaimed for run in self._runs)

    @property
    def runs(self) -> int:
        """How many callers are waiting for results."""
        with self._changed:
            return sum(not (run.done or run.cancelled) for run in self._runs)

    def start(self, stages: Stages, after: Run | None = None) -> Run:
        """Stages are begun in order. What is cached, or was finished by the run `after`, is ready on return."""
        if self._process != os.getpid():  # A forked child has none of the parent's threads.
            self._reset()
        threads = self._threads or default_threads()
        run = Run(stages, self._changed, after)
        with self._changed:
            run.take_known(self._cached)
            self._runs.append(run)
            crowded = self._workers >= threads
            self._hire(threads)
            # A chunk of a slow test can take a second. One spare thread serves newcomers meanwhile.
            if crowded and run.unclaimed and len(self._runs) > 1 and not self._express:
                self._express = True
                threading.Thread(target=self._work, args=(threads, True), name="mixtests-express").start()
        return run

    def finish(self, stages: Stages, progress: ProgressLike = None, after: Run | None = None) -> Run:
        with reporting(progress) as report:
            with waiting.doing("simulating"), self.start(stages, after) as run:
                while not run.wait(0.2):  # Windows delivers Ctrl-C only between waits.
                    report(run.completed, run.total)
                    waiting.checkpoint()
            report(run.total, run.total)
        return run

    def _hire(self, threads: int) -> None:
        self._runs = [run for run in self._runs if not (run.done or run.cancelled)]
        for _ in range(min(threads - self._workers, sum(run.unclaimed for run in self._runs))):
            self._workers += 1
            threading.Thread(target=self._work, args=(threads,), name="mixtests-engine").start()

    def _cached(self, task: Task) -> dict[Measure, Floats]:
        found = ((measure, self._cache.get((task.chunk, measure))) for measure in task.measures)
        return {measure: values for measure, values in found if values is not None}

    def _claim(self, most_served: float) -> tuple[Task, dict[Measure, Floats], tuple[Measure, ...]] | None:
        """The next chunk of the run that has had the least time, so a long job cannot starve a short one."""
        for run in self._runs:
            if not run.owner.is_alive():  # As when the program ends: nobody is left to read the result.
                run.cancel()
        while runs := [run for run in self._runs if run.unclaimed and run.seconds_served < most_served]:
            task = min(runs, key=lambda run: run.seconds_served).claim()
            known = self._cached(task)
            if task.run.deliver(task, known):
                continue
            missing = tuple(measure for measure in task.measures if measure not in known)
            if taken := [measure for measure in missing if (task.chunk, measure) in self._waiting]:
                self._waiting[task.chunk, taken[0]].append(task)
                continue
            self._waiting.update({(task.chunk, measure): [] for measure in missing})
            return task, known, missing
        return None

    def _work(self, threads: int, express: bool = False) -> None:
        while True:
            with self._changed:
                claimed = self._claim(_FRESH_SECONDS if express else math.inf)
                if claimed is None:
                    if express:
                        self._express = False
                    else:
                        self._workers -= 1
                    self._hire(threads if express else 0)
                    return
                task, known, missing = claimed
                task.run.busy_since.append(began := time.perf_counter())
            computed = {}
            try:
                computed = dict(zip(missing, self._compute(task.chunk, missing), strict=True))
            except BaseException as error:  # Handed to whoever waits for the run.
                task.run.fail(error)
            with self._changed:
                task.run.busy_since.remove(began)
                task.run.seconds_used += time.perf_counter() - began
                self.computed += len(computed)
                for measure, values in computed.items():
                    if values.nbytes + _ENTRY_BYTES <= self._cache.maxsize:
                        self._cache[task.chunk, measure] = values
                task.run.deliver(task, known | computed)
                released = [waiter for measure in missing for waiter in self._waiting.pop((task.chunk, measure))]
                for waiter in released:
                    waiter.run.give_back(waiter)
                if released:
                    self._hire(threads)


_SHARED = Engine()
_current: ContextVar[Engine] = ContextVar("engine", default=_SHARED)


def current_engine() -> Engine:
    return _current.get()


@contextmanager
def use_engine(engine: Engine) -> Iterator[Engine]:
    """Send the simulations started inside the block to this engine."""
    token = _current.set(engine)
    try:
        yield engine
    finally:
        _current.reset(token)


def simulate(request: Request, progress: ProgressLike = None) -> dict[Measure, Floats]:
    return current_engine().finish([[request]], progress).values(request)
