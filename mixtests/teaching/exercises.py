"""A file for each student, and the teacher's key."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mixtests.conclusion.result import Explanation
from mixtests.errors import InputError, one_of, whole_number
from mixtests.simulation.progress import Progress
from mixtests.teaching.marking import Marked, mark
from mixtests.teaching.truths import KINDS, SIZES, Deal, deal
from mixtests.version import __version__

MOST_STUDENTS, SMALLEST, LARGEST = 999, 30, 5_000
LARGEST_SEED = 999_999_999
QUANTILES = (0.1, 0.5, 0.9)
_ORDER_STREAM, _SAMPLE_STREAM = 2, 3


def _estimates(why: Explanation) -> dict[str, float]:
    """Each with its bounds, as in `quantile_0.1`, `quantile_0.1_low` and `group_1_share_high`."""
    found: dict[str, float] = {}
    for share, row in why.quantile(list(QUANTILES)).iterrows():
        name = f"quantile_{share}"
        found |= {name: row["estimate"], f"{name}_low": row["low"], f"{name}_high": row["high"]}
    kind, table = ("group", why.groups) if why.levels is None else ("part", why.levels)
    for number, (_, row) in enumerate(table.select_dtypes(float).iterrows(), 1):
        found |= {f"{kind}_{number}_{name}".replace(" ", "_"): value for name, value in row.items()}
    return found


def _findings(marked: Marked) -> dict[str, Any]:
    why, outcomes = marked.why, marked.why.diagnosis.outcomes
    found: dict[str, Any] = {
        "conclusion": why.conclusion,
        "conclusion_is": marked.mark,
        "truth_in_words": marked.deal.story,
    }
    found |= {"headline": why.headline, "model": why.finding.model.name}
    found |= {f"claim_{name}": answer for name, answer in why.claims.items()} | {"ratio_at_least": why.ratio_at_least}
    found |= {"rows": " ".join(map(str, why.rows)), "break_after": why.break_after or ""}
    numbers = {f"p_{key}": outcome.p_value for key, outcome in outcomes.items()}
    numbers |= {f"statistic_{key}": outcomes[key].statistic for key in ("lr", "lr-minmax")}
    return found | numbers | _estimates(why)


@dataclass(frozen=True)
class Exercises:
    """A student's file depends on the settings and the student's number, so a late joiner changes nobody else's."""

    students: int
    seed: int
    kinds: Sequence[str] = tuple(KINDS)
    level: str = "medium"
    n: int | None = None  # By default, the level's.

    def __post_init__(self) -> None:
        whole_number("The number of students", self.students, 1, MOST_STUDENTS)
        whole_number("The seed", self.seed, 0, LARGEST_SEED)
        one_of("difficulty", self.level, SIZES)
        whole_number("n", self.size, SMALLEST, LARGEST)
        if not self.kinds:
            raise InputError(f"Choose at least one kind of exercise, from {', '.join(KINDS)}.")
        for kind in self.kinds:
            one_of("kind of exercise", kind, KINDS)

    @property
    def size(self) -> int:
        return SIZES[self.level] if self.n is None else self.n

    @property
    def names(self) -> list[str]:
        return [f"student-{number:03}.csv" for number in range(1, self.students + 1)]

    def _deal(self, student: int) -> Deal:
        kinds = [kind for kind in KINDS if kind in self.kinds]
        turn, place = divmod(student, len(kinds))  # Each turn deals every kind once, in an order of its own.
        kind = kinds[np.random.default_rng([_ORDER_STREAM, self.seed, turn]).permutation(len(kinds))[place]]
        return deal(kind, self.level, self.size, np.random.default_rng([_SAMPLE_STREAM, self.seed, student]))

    @cached_property
    def deals(self) -> dict[str, Deal]:
        return {name: self._deal(student) for student, name in enumerate(self.names)}

    def key(self, progress: Progress = lambda done, total: None) -> pd.DataFrame:
        """A row a student. `progress` counts students."""
        rows: list[dict[str, Any]] = []
        for name, dealt in self.deals.items():
            marked = mark(dealt, lambda done, total: progress(len(rows), self.students))
            rows.append({"file": name, "truth": dealt.kind, **_findings(marked)})
            progress(len(rows), self.students)
        return pd.DataFrame(rows).assign(n=self.size, difficulty=self.level, seed=self.seed, version=__version__)
