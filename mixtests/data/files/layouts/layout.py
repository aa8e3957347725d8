"""What a layout is: a way to write a table, from which a row for each record can be made."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from mixtests.data.files.cells.values import missing_cells
from mixtests.data.files.table import Table

# A certain layout is taken unasked, a likely one is offered, and the others are taken only on request.
LAST_RESORT, POSSIBLE, LIKELY, CERTAIN = range(4)


class Layout(NamedTuple):
    """A table's fit to one layout."""

    said: str  # What shows it.
    meaning: str  # What it would then hold.
    evidence: int
    consumed: Collection[str]  # The columns that it replaces.
    rearranged: Callable[[], Table]
    doubtful: bool = True  # Whether to warn where it is taken unasked.


def without_empty_rows(table: Table) -> Table:
    """For a layout in which one row bears on the next."""
    empty = np.logical_and.reduce([missing_cells(table.frame[name]) for name in table.columns])
    return table if empty.all() else table.without(empty, "a row with no values")
