"""Which rows of a table are in the sample, why the others are not, and what the user is told."""

from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Flags
from mixtests.data.columns import refuse_rows
from mixtests.data.files.choices import Choices, Offer
from mixtests.data.files.table import Table, listed_rows

_SKIP = "Correct it, or choose to skip invalid rows (--skip-invalid)."
_TOO_MANY = "So many rows are no slips, and leaving them out would bias the sample. Check the column and its role."
_MOST_SLIPS, _MOST_SLIPS_SHARE = 2, 0.2


class Remarks:
    """What the user is told. A note says what was done, and a warning what may be wrong."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.offers: list[Offer] = []

    def offer(self, label: str, **changes: Any) -> str:
        """Keep a way to settle a warning, and return its flags for the warning's text."""
        self.offers.append(Offer(label, changes))
        return f"({self.offers[-1].flags})"


class Account(Remarks):
    # What the event column says, if there is one. A unit that had ended `before` its time has `ended` too.
    status: pd.Series | None = None
    ended: Flags | None = None
    before: Flags | None = None

    def __init__(self, table: Table, frame: pd.DataFrame, choices: Choices, earlier: Remarks) -> None:
        self.table, self.frame, self.rows = table, frame, frame.index.to_numpy()
        self.kept = np.ones(len(frame), bool)
        self.notes, self.warnings = table.notes + earlier.notes, table.warnings + earlier.warnings
        self.offers = list(earlier.offers)
        self._skip_invalid, self._counted = choices.skip_invalid, bool(choices.count)
        self._out = [pd.DataFrame({"row": list(table.skipped), "value": "", "reason": list(table.skipped.values())})]

    def leave_out(self, which: Flags, column: str, reason: str) -> None:
        if (which := which & self.kept).any():
            shown = self.frame[column][which].astype("str").fillna("").to_numpy()
            self._out.append(pd.DataFrame({"row": self.rows[which], "value": shown, "reason": reason}))
            self.kept &= ~which

    def invalid(self, which: Flags, column: str, cause: str, remedy: str = "", slip: bool = True) -> None:
        """Skipping is advised only for slips: a few rows, whose fault says nothing of how long they lasted."""
        if not (count := int((which & self.kept).sum())):
            return
        many = count > max(_MOST_SLIPS, _MOST_SLIPS_SHARE * len(self.rows))
        if not self._skip_invalid:
            advice = "" if not slip else _TOO_MANY if many else "Correct it." if self._counted else _SKIP
            refuse_rows(which & self.kept, self.rows, self.frame[column].array, cause, f"{remedy} {advice}".strip())
        elif many or not slip:
            self.warnings.append(f"Skipping {self.listed(which)} ({cause}) may bias the sample. {remedy}".strip())
        self.leave_out(which, column, cause)

    def codes(self, which: Flags, column: str) -> list[str]:
        """The cells that stand in several of these rows, and so are no slips."""
        counts = self.frame[column][which & self.kept].astype("str").value_counts()
        return counts.index[counts > _MOST_SLIPS][:5].tolist()

    def listed(self, which: Flags) -> str:
        return listed_rows(self.rows[which & self.kept].tolist())

    @property
    def left_out(self) -> pd.DataFrame:
        return pd.concat(self._out).astype({"row": int}).sort_values("row", kind="stable").reset_index(drop=True)

    @property
    def left_out_in_words(self) -> str:
        reasons = [
            f"{listed_rows(rows['row'].tolist())} ({reason})"
            for reason, rows in self.left_out.groupby("reason", sort=False)
        ]
        return f"Left out: {'; '.join(reasons)}." if reasons else ""
