"""Rounds of practice. A level and a number give the same round to everyone."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache

from mixtests.teaching.marking import Marked, mark
from mixtests.teaching.truths import SIZES, TRUTHS, Deal, deal

_STREAM = 1  # Apart from the exercises, so that no round shows a student's file.


class Round(NamedTuple):
    level: str
    number: int

    def deal(self) -> Deal:
        rng = np.random.default_rng([_STREAM, list(SIZES).index(self.level), self.number])
        return deal(list(TRUTHS)[rng.integers(len(TRUTHS))], self.level, SIZES[self.level], rng)


class Marker:
    """Marks rounds in the background while students think, each round once however many play it.

    It has one thread, so that a whole class cannot crowd out the pages.
    """

    def __init__(self, kept: int = 128) -> None:
        self._worker = ThreadPoolExecutor(1, "mixtests-marker")
        self._markings: LRUCache[Round, Future[Marked]] = LRUCache(kept)
        self._lock = threading.Lock()

    def ask(self, played: Round) -> Future[Marked]:
        """A round that is skipped can be cancelled. Anyone who still wants it then asks again."""
        with self._lock:
            if played not in self._markings or self._markings[played].cancelled():
                self._markings[played] = self._worker.submit(lambda: mark(played.deal()))
            return self._markings[played]
