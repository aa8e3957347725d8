"""Rows of (low, high, entry, seen_by, count, z, label) as bare arrays, of data and of simulated samples alike."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats, Integers

NO_LABEL = -1  # A unit that is running, or whose cause is unknown.


@dataclass(frozen=True, eq=False)
class Rows:
    """The fields are those of a sample. Simulated samples stack `low`, `high` and `counts` along a first axis."""

    low: Floats
    high: Floats
    entry: Floats
    counts: Floats
    z: Floats  # A column a term, uncorrelated and of mean 0 and variance 1.
    seen_by: Floats = field(default_factory=lambda: np.empty(0))  # Infinite where there is no limit.
    label: Integers = field(default_factory=lambda: np.empty(0, np.int64))  # Only a labelled fit's rows have any.

    def __post_init__(self) -> None:
        if not self.seen_by.size:
            object.__setattr__(self, "seen_by", np.full(self.entry.size, np.inf))
        if not self.label.size:
            object.__setattr__(self, "label", np.broadcast_to(NO_LABEL, self.entry.shape))

    @property
    def labelled(self) -> bool:
        return bool((self.label != NO_LABEL).any())

    @property
    def truncated(self) -> bool:
        """Whether any row was seen only because it ended by a limit."""
        return bool((self.seen_by < np.inf).any())

    @property
    def ended(self) -> Flags:
        return self.high < np.inf

    @property
    def bracketed(self) -> Flags:
        return self.ended & (self.high > self.low)

    @property
    def units(self) -> int:
        """In each sample."""
        return int(np.atleast_2d(self.counts)[0].sum())

    @property
    def plain(self) -> bool:
        """Single units, exact or right-censored, watched from their start and without a limit."""
        selected = self.entry.any() or self.truncated
        return not (self.z.size or selected or (self.counts != 1).any() or self.bracketed.any())

    def take(self, which: Any) -> "Rows":
        return Rows(*(getattr(self, each.name)[which] for each in fields(self)))

    def expanded(self) -> "Rows":
        """A row a unit."""
        rows = self.take(np.repeat(np.arange(self.low.size), self.counts.astype(int)))
        return replace(rows, counts=np.ones(rows.low.size))

    def merged(self) -> "Rows":
        """Equal rows as one, in ascending order. Rows with covariates are left as they are."""
        if self.z.size:
            return self
        keys = [self.label, self.seen_by, self.entry, self.high, self.low]
        if self.low.size > 20_000:  # Hashing finds the few distinct rows of a large table faster than sorting.
            totals = pd.Series(self.counts).groupby(keys[::-1]).sum()
            low, high, entry, seen_by, label = (totals.index.get_level_values(level).to_numpy() for level in range(5))
            return Rows(low, high, entry, totals.to_numpy(), np.empty((low.size, 0)), seen_by, label)
        rows = self.take(np.lexsort(keys))
        differs = [each[1:] != each[:-1] for each in (rows.low, rows.high, rows.entry, rows.seen_by, rows.label)]
        first = np.flatnonzero(np.append(True, np.any(differs, axis=0)))
        return replace(rows.take(first), counts=np.add.reduceat(rows.counts, first))


def stacked(parts: Sequence[Rows]) -> Rows:
    """The rows of several samples, as one."""
    return Rows(*(np.concatenate([getattr(rows, each.name) for rows in parts]) for each in fields(Rows)))
