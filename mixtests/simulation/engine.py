"""Runs chunks on a pool of threads: fairly among callers, once each, and only while someone wants them."""

import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache

from mixtests.arrays import Floats
from mixtests.errors import InputError
from mixtests.procedures.procedure import Measure
from mixtests.simulation.chunks import Chunk, Request, compute, rows_per_chunk

CACHE_BYTES = 192 * 2**20
_ENTRY_BYTES = 600  # What a cache entry costs beside its numbers.
_FRESH_SECONDS = 0.3  # A run that has had less is still waiting for its first picture.

Compute = Callable[[Chunk, tuple[Measure, ...]], list[Floats]]
Progress = Callable[[int, int], None]
Stages = Sequence[Sequence[Request]]


class _Task(NamedTuple):
    run: "Run"
    request: Request
    chunk: Chunk


def _share_before(task: _Task) -> float:
    return task.chunk.number * rows_per_chunk(task.chunk.scenario.n) / task.request.replications


class Run:
    """Simulations under way. As a context manager it abandons what is left on exit."""

    def __init__(self, stages: Stages, changed: threading.Condition) -> None:
        self._changed = changed
        self._owner = threading.current_thread()
        self._finished: dict[Request, dict[int, list[Floats]]] = {}
        self._queue: deque[_Task] = deque()
        self._error: BaseException | None = None
        self._seconds_used = 0.0
        self._busy_since: list[float] = []  # For each chunk being computed now.
        self.cancelled = False
        self.completed = 0
        self._stages = stages
        for stage in stages:
            requests = [request for request in dict.fromkeys(stage) if request not in self._finished]
            self._finished.update({request: {} for request in requests})
            tasks = [_Task(self, request, chunk) for request in requests for chunk in request.chunks()]
            # The requests of a stage advance together, so that a whole picture sharpens at once.
            self._queue.extend(sorted(tasks, key=_share_before))
        self.total = len(self._queue)

    @property
    def _seconds_served(self) -> float:
        return self._seconds_used + sum(time.perf_counter() - since for since in self._busy_since)

    @property
    def done(self) -> bool:
        return self.completed == self.total

    @property
    def stages_done(self) -> int:
        def whole(request: Request) -> bool:
            return len(self._finished[request]) * rows_per_chunk(request.scenario.n) >= request.replications

        return sum(all(map(whole, stage)) for stage in self._stages)

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the run is done within the time. Raises what a chunk raised."""
        with self._changed:
            self._changed.wait_for(lambda: self.done or self.cancelled, timeout)
        if self._error is not None:
            raise self._error
        return self.done

    def values(self, request: Request) -> dict[Measure, Floats]:
        """Each measure on the unbroken first part of the samples, which is all of them in the end."""
        with self._changed:
            finished = dict(self._finished.get(request, {}))
        ready: list[list[Floats]] = []
        while len(ready) in finished:
            ready.append(finished[len(ready)])
        if not ready:
            return {measure: np.empty(0) for measure in request.measures}
        return {measure: np.concatenate([part[i] for part in ready]) for i, measure in enumerate(request.measures)}

    def cancel(self) -> None:
        with self._changed:
            self.cancelled = True
            self._queue.clear()
            self._changed.notify_all()

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, *exception: object) -> None:
        self.cancel()


def default_threads() -> int:
    if setting := os.environ.get("MIXTESTS_THREADS"):
        if not setting.isdecimal() or int(setting) < 1:
            raise InputError(f"MIXTESTS_THREADS must be a whole number of at least 1, not {setting!r}.")
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
        self._waiting: dict[tuple[Chunk, Measure], list[_Task]] = {}  # By what is being computed now.
        self._workers = 0
        self._express = False

    @property
    def busy(self) -> bool:
        with self._changed:
            return bool(self._waiting) or any(run._queue for run in self._runs)

    @property
    def runs(self) -> int:
        """How many callers are waiting for results."""
        with self._changed:
            return sum(not (run.done or run.cancelled) for run in self._runs)

    def start(self, stages: Stages) -> Run:
        """Stages are begun in order. What is cached is ready on return."""
        if self._process != os.getpid():  # A forked child has none of the parent's threads.
            self._reset()
        threads = self._threads or default_threads()
        run = Run(stages, self._changed)
        with self._changed:
            run._queue = deque(task for task in run._queue if not self._deliver(task, self._cached(task)))
            self._runs.append(run)
            crowded = self._workers >= threads
            self._hire(threads)
            # A chunk of a slow test can take a second. One spare thread serves newcomers meanwhile.
            if crowded and run._queue and len(self._runs) > 1 and not self._express:
                self._express = True
                threading.Thread(target=self._work, args=(threads, True), name="mixtests-express").start()
        return run

    def finish(self, stages: Stages, progress: Progress | None = None) -> Run:
        with self.start(stages) as run:
            while not run.wait(0.2):
                if progress:
                    progress(run.completed, run.total)
        if progress:
            progress(run.total, run.total)
        return run

    def _hire(self, threads: int) -> None:
        self._runs = [run for run in self._runs if not (run.done or run.cancelled)]
        for _ in range(min(threads - self._workers, sum(len(run._queue) for run in self._runs))):
            self._workers += 1
            threading.Thread(target=self._work, args=(threads,), name="mixtests-engine").start()

    def _cached(self, task: _Task) -> dict[Measure, Floats]:
        found = ((measure, self._cache.get((task.chunk, measure))) for measure in task.request.measures)
        return {measure: values for measure, values in found if values is not None}

    def _deliver(self, task: _Task, values: dict[Measure, Floats]) -> bool:
        if not all(measure in values for measure in task.request.measures):
            return False
        task.run._finished[task.request][task.chunk.number] = [values[m] for m in task.request.measures]
        task.run.completed += 1
        if task.run.done:
            self._changed.notify_all()
        return True

    def _claim(self, most_served: float) -> tuple[_Task, dict[Measure, Floats], tuple[Measure, ...]] | None:
        """The next chunk of the run that has had the least time, so a long job cannot starve a short one."""
        for run in self._runs:
            if not run._owner.is_alive():  # As when the program ends: nobody is left to read the result.
                run.cancel()
        while runs := [run for run in self._runs if run._queue and run._seconds_served < most_served]:
            task = min(runs, key=lambda run: run._seconds_served)._queue.popleft()
            known = self._cached(task)
            if self._deliver(task, known):
                continue
            missing = tuple(measure for measure in task.request.measures if measure not in known)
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
                task.run._busy_since.append(began := time.perf_counter())
            computed = {}
            try:
                computed = dict(zip(missing, self._compute(task.chunk, missing), strict=True))
            except BaseException as error:  # Handed to whoever waits for the run.
                task.run._error = error
                task.run.cancel()
            with self._changed:
                task.run._busy_since.remove(began)
                task.run._seconds_used += time.perf_counter() - began
                self.computed += len(computed)
                for measure, values in computed.items():
                    if values.nbytes + _ENTRY_BYTES <= self._cache.maxsize:
                        self._cache[task.chunk, measure] = values
                self._deliver(task, known | computed)
                released = [waiter for measure in missing for waiter in self._waiting.pop((task.chunk, measure))]
                for waiter in released:
                    if not waiter.run.cancelled:
                        waiter.run._queue.appendleft(waiter)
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


def simulate(request: Request, progress: Progress | None = None) -> dict[Measure, Floats]:
    return current_engine().finish([[request]], progress).values(request)
