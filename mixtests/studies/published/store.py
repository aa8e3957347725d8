"""Run the reproduction, and keep its results with the package."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from mixtests.display import Block, Displayed
from mixtests.errors import InputError, SeedLike, as_seed
from mixtests.simulation.progress import ProgressLike, reporting
from mixtests.studies.published.budget import Budget
from mixtests.studies.published.claims import CLAIMS
from mixtests.studies.published.tables import TABLES, Cell
from mixtests.version import __version__

STORED = Path(__file__).with_name("stored.json")
AGREEMENT = 3  # Standard errors.
# A cheap run is stored beside the full one. The tests repeat it, and so notice when the code has moved.
PROBE_EFFORT = 0.02


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction(Displayed):
    """What `reproduce` returns.

    Attributes
    ----------
    cells : pandas.DataFrame
        A row a printed number: table, row, column, published, recomputed, standard_error, replications, z.
    claims : pandas.DataFrame
        A row a finding of the papers: claim, holds, evidence.
    seed, effort
        As they were given.
    """

    cells: pd.DataFrame
    claims: pd.DataFrame
    seed: int
    effort: float

    @classmethod
    def of(cls, cells: list[Any], claims: list[Any], seed: int, effort: float) -> "Reproduction":
        frame = pd.DataFrame(cells, columns=["table", *Cell._fields])
        frame["z"] = (frame["recomputed"] - frame["published"]) / frame["standard_error"]
        return cls(frame, pd.DataFrame(claims, columns=["claim", "holds", "evidence"]), seed, effort)

    def summary(self) -> pd.DataFrame:
        """For each table, its cells and how many of them agree."""
        agrees = (self.cells["z"].abs() <= AGREEMENT).groupby(self.cells["table"], sort=False)
        return pd.DataFrame({"cells": agrees.size(), "agree": agrees.sum()})

    def to_frame(self) -> pd.DataFrame:
        """Cells and claims in one table."""
        cells = self.cells.rename(columns={"table": "item"}).assign(reproduces=self.cells["z"].abs() <= AGREEMENT)
        claims = self.claims.rename(columns={"claim": "item", "holds": "reproduces"})
        return pd.concat([cells, claims], ignore_index=True).assign(seed=self.seed, effort=self.effort)

    def plain(self) -> dict[str, Any]:
        cells = self.cells.drop(columns="z").to_numpy().tolist()
        rounded = [[float(f"{value:.7g}") if isinstance(value, float) else value for value in row] for row in cells]
        return {
            "seed": self.seed,
            "effort": self.effort,
            "cells": rounded,
            "claims": self.claims.to_numpy().tolist(),
        }

    def _display(self) -> list[Block]:
        return [self.summary(), self.claims[["claim", "holds"]], f"Seed {self.seed}, effort {self.effort:g}."]


def chosen_items(items: str | Iterable[str] | None) -> list[str]:
    known = [*TABLES, *CLAIMS]
    chosen = (
        known
        if items is None
        else list(
            dict.fromkeys(map(str, items if isinstance(items, Iterable) and not isinstance(items, str) else [items]))
        )
    )
    if unknown := [item for item in chosen if item not in known]:
        raise InputError(f"Unknown table or claim {unknown[0]!r}. Choose items from {', '.join(known)}.")
    return chosen


def run_items(items: list[str], budget: Budget, finished: Callable[[str], object] = len) -> Reproduction:
    cells, claims = [], []
    for item in items:
        if item in TABLES:
            cells += [(item, *cell) for cell in TABLES[item].cells(budget)]
        else:
            finding = CLAIMS[item].check(budget)
            claims.append((item, bool(finding.holds), finding.evidence))
        finished(item)
    return Reproduction.of(cells, claims, budget.seed, budget.effort)


def reproduce(
    items: str | Iterable[str] | None = None, effort: float = 1.0, seed: SeedLike = 0, *, progress: ProgressLike = None
) -> Reproduction:
    """Recompute the papers' tables, and check their claims.

    Parameters
    ----------
    items : str or several, optional
        Keys from `mixtests reproduce --list`. All by default.
    effort : float
        Scales the replications. 0.1 is a quick look.
    seed, progress
        As in `diagnose`.

    Returns
    -------
    Reproduction
        With `cells` and `claims`. `summary()` counts the cells within three standard errors of the printed ones.

    References
    ----------
    The five papers in CITATION.cff.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.reproduce("stehlik-wagner-1", effort=0.01).cells["published"].head(2).tolist()
    [8.5279, 9.7994]
    """
    seed = as_seed(seed)
    chosen = chosen_items(items)
    with reporting(progress) as report:
        return run_items(chosen, Budget(effort, seed), lambda item: report(chosen.index(item) + 1, len(chosen)))


def store(full: Reproduction, budget: Budget) -> None:
    probe = run_items(chosen_items(None), replace(budget, effort=PROBE_EFFORT))
    contents = {
        "command": "mixtests reproduce --store",
        "version": __version__,
        "full": full.plain(),
        "probe": probe.plain(),
    }
    STORED.write_text(json.dumps(contents, ensure_ascii=False).replace('], ["', '],\n["') + "\n", encoding="utf-8")


@cache
def stored(run: str = "full") -> Reproduction:
    return Reproduction.of(**json.loads(STORED.read_text(encoding="utf-8"))[run])
