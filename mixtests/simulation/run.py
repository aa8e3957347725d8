"""One caller's simulations: which chunk comes next, and the values so far. A task is made when it is claimed."""

import heapq
import threading
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mixtests.arrays import Floats
from mixtests.procedures.procedure import Measure
from mixtests.simulation.chunks import Chunk, Request, rows_per_chunk

Stages = Sequence[Sequence[Request]]


class _Track:
    """How far one request has come. Chunks may arrive in any order."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.rows = rows_per_chunk(request.scenario)
        self.claimed = 0
        self._unbroken = 0
        self._early: set[int] = set()
        self._arrays: list[Floats] = []

    @property
    def whole(self) -> bool:
        return self._unbroken == self.request.chunks

    def store(self, number: int, parts: list[Floats]) -> None:
        if not self._arrays:  # The system lends the memory only as it is filled.
            self._arrays = [np.empty((self.request.replications, *part.shape[1:]), part.dtype) for part in parts]
        for array, part in zip(self._arrays, parts, strict=True):
            array[number * self.rows : (number + 1) * self.rows] = part
        self._early.add(number)
        while self._unbroken in self._early:
            self._early.remove(self._unbroken)
            self._unbroken += 1

    def values(self) -> list[Floats]:
        return [array[: self._unbroken * self.rows] for array in self._arrays] if self._unbroken else []


class Task(NamedTuple):
    run: "Run"
    track: _Track
    chunk: Chunk

    @property
    def measures(self) -> tuple[Measure, ...]:
        return self.track.request.measures


class Run:
    """Simulations under way. As a context manager it abandons what is left on exit.

    The engine calls `take_known`, `claim`, `give_back` and `deliver` while it holds `changed`.
    """

    def __init__(self, stages: Stages, changed: threading.Condition, after: "Run | None" = None) -> None:
        self._changed = changed
        self._error: BaseException | None = None
        self._given_back: list[Task] = []
        self._tracks: dict[Request, _Track] = {}
        self._stages: list[list[_Track]] = []
        # (stage, share claimed, position, track): the requests of a stage advance together, so that a whole
        # picture sharpens at once.
        self._turns: list[tuple[int, float, int, _Track]] = []
        self.owner = threading.current_thread()
        self.seconds_used = 0.0
        self.busy_since: list[float] = []  # For each chunk being computed now.
        self.cancelled = False
        self.completed = self.total = self.unclaimed = 0
        for stage in stages:
            self._stages.append([self._track(request, after) for request in stage])

    def _track(self, request: Request, after: "Run | None") -> _Track:
        if request in self._tracks:
            return self._tracks[request]
        if after and request in after._tracks and after._tracks[request].whole:
            track = after._tracks[request]
        else:
            track = _Track(request)
            self._turns.append((len(self._stages), 0.0, len(self._tracks), track))
            self.total += request.chunks
            self.unclaimed += request.chunks
        self._tracks[request] = track
        return track

    @property
    def seconds_served(self) -> float:
        return self.seconds_used + sum(time.perf_counter() - since for since in self.busy_since)

    @property
    def done(self) -> bool:
        return self.completed == self.total

    @property
    def stages_done(self) -> int:
        return sum(all(track.whole for track in stage) for stage in self._stages)

    def _next_of(self, track: _Track) -> Task:
        return Task(self, track, track.request.chunk(track.claimed))

    def _queue(self, stage: int, position: int, track: _Track) -> None:
        if track.claimed < track.request.chunks:
            share = track.claimed * track.rows / track.request.replications
            heapq.heappush(self._turns, (stage, share, position, track))

    def take_known(self, known: Callable[[Task], dict[Measure, Floats]]) -> None:
        """Deliver each request's chunks up to the first that must be computed."""
        turns, self._turns = self._turns, []
        for stage, _, position, track in turns:
            while track.claimed < track.request.chunks and self.deliver(task := self._next_of(track), known(task)):
                track.claimed += 1
                self.unclaimed -= 1
            if self.cancelled:
                return
            self._queue(stage, position, track)

    def claim(self) -> Task:
        self.unclaimed -= 1
        if self._given_back:
            return self._given_back.pop()
        stage, _, position, track = heapq.heappop(self._turns)
        task = self._next_of(track)
        track.claimed += 1
        self._queue(stage, position, track)
        return task

    def give_back(self, task: Task) -> None:
        if not self.cancelled:
            self._given_back.append(task)
            self.unclaimed += 1

    def deliver(self, task: Task, values: dict[Measure, Floats]) -> bool:
        """Whether `values` held all that the task asks for."""
        if not all(measure in values for measure in task.measures):
            return False
        try:
            task.track.store(task.chunk.number, [values[measure] for measure in task.measures])
        except (MemoryError, ValueError) as error:  # Too many values, or a measure without one for each sample.
            self.fail(error)
            return False
        self.completed += 1
        if self.done:
            self._changed.notify_all()
        return True

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the run is done within the time. Raises what a chunk raised."""
        with self._changed:
            self._changed.wait_for(lambda: self.done or self.cancelled, timeout)
        if self._error is not None:
            raise self._error
        return self.done

    def values(self, request: Request) -> dict[Measure, Floats]:
        """Each measure on the unbroken first part of the samples, which is all of them in the end. Not a copy."""
        with self._changed:
            ready = self._tracks[request].values() if request in self._tracks else []
        return dict(zip(request.measures, ready or [np.empty(0) for _ in request.measures], strict=True))

    def fail(self, error: BaseException) -> None:
        self._error = error
        self.cancel()

    def cancel(self) -> None:
        with self._changed:
            self.cancelled = True
            self.unclaimed = 0
            self._changed.notify_all()

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, *exception: object) -> None:
        self.cancel()
