"""Which rows of a table are in the sample, and why the others are not."""

import re

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats
from mixtests.data.columns import refuse_rows
from mixtests.data.files.choices import Choices, Offer
from mixtests.data.files.previews import PROBE
from mixtests.data.files.remarks import Refusal, Remark, Remarks, advised, offer
from mixtests.data.files.table import Table, listed_rows
from mixtests.errors import InputError

_TOO_MANY = "So many rows are no slips, and leaving them out would bias the sample. Check the column and its role."
_SKIP = offer("the fault has nothing to do with how long a unit lasted", "Skip invalid rows", skip_invalid=True)
_MOST_SLIPS, _MOST_SLIPS_SHARE = 2, 0.2


def bias(sizes: Floats, running: Flags, lost: Flags) -> str:
    """What the lost rows are, if their loss would bias a sample."""
    if lost.any() and running[lost].all() and 2 * lost.sum() > running.sum():
        return f"{'all' if lost.sum() == running.sum() else 'most of'} the censored units"
    own, rest = (sizes[rows & ~np.isnan(sizes)] for rows in (lost, ~lost))
    if not own.size or not rest.size:
        return ""
    short, long = np.quantile(rest, [0.1, 0.9], method="nearest")
    return "the longest" if own.min() > long else "the shortest" if own.max() < short else ""


def _rough_size(cell: object) -> float:
    """Even of a cell that cannot be read: its digits, up to a decimal point."""
    return float(re.sub(r"\..*|[^0-9]", "", str(cell)[:40]) or "nan")


class Account(Remarks):
    # What the event column says, if there is one. A unit that had ended `before` its time has `ended` too.
    status: pd.Series | None = None
    ended: Flags | None = None
    before: Flags | None = None
    sizes: Floats | None = None  # The durations, once they are known.

    def __init__(self, table: Table, frame: pd.DataFrame, choices: Choices, remarks: list[Remark]) -> None:
        super().__init__(remarks)
        self.table, self.frame, self.choices, self.rows = table, frame, choices, frame.index.to_numpy()
        self.kept = np.ones(len(frame), bool)
        self._out = [(list(table.skipped), [""] * len(table.skipped), list(table.skipped.values()))]

    def leave_out(self, which: Flags, column: str, reason: str) -> None:
        if (which := which & self.kept).any():
            shown = self.frame[column][which].astype("str").fillna("").tolist()
            self._out.append((self.rows[which].tolist(), shown, [reason] * len(shown)))
            self.kept &= ~which

    def _bias(self, which: Flags, column: str) -> str:
        sizes = np.full(which.size, np.nan) if self.sizes is None else self.sizes
        if self.sizes is None and column == self.choices.column and which.sum() > 1 and not self.choices.start:
            rows = np.r_[np.flatnonzero(which)[:PROBE], np.flatnonzero(self.kept)[:PROBE]]
            sizes[rows] = list(map(_rough_size, self.frame[column].iloc[rows].tolist()))
        running = np.zeros_like(which) if self.ended is None else ~self.ended
        found = bias(sizes[self.kept], running[self.kept], which[self.kept])
        return found and f"These seem to be {found}, so skipping them biases the sample."

    def invalid(
        self, which: Flags, column: str, cause: str, remedy: str = "", *offers: Offer, slip: bool | None = None
    ) -> None:
        """Skipping is advised only for slips. Unless `slip` says otherwise, a few rows are slips and many are not."""
        if not (count := int((which := which & self.kept).sum())):
            return
        many, biased = count > max(_MOST_SLIPS, _MOST_SLIPS_SHARE * len(self.rows)), self._bias(which, column)
        if self.choices.skip_invalid:
            if many or biased or slip is False:
                self.warn(f"Skipping {self.listed(which)} ({cause}) may bias the sample. {biased or remedy}".strip())
            return self.leave_out(which, column, cause)
        if slip is None and many:
            remedy = f"{remedy} {_TOO_MANY}"
        elif slip is not False:
            remedy = f"{remedy} Correct it. {biased or ('Skipping so many may bias the sample.' if many else '')}"
            offers += () if self.choices.count else (_SKIP,)
        try:
            refuse_rows(which, self.rows, self.frame[column].array, cause, remedy.strip())
        except InputError as error:
            raise Refusal(str(error), *advised(*offers)) from None

    def codes(self, which: Flags, column: str) -> list[str]:
        """The cells that stand in several of these rows, and so are no slips."""
        counts = self.frame[column][which & self.kept].astype("str").value_counts()
        return counts.index[counts > _MOST_SLIPS][:5].tolist()

    def listed(self, which: Flags) -> str:
        return listed_rows(self.rows[which & self.kept].tolist())

    @property
    def _left_out(self) -> list[tuple[int, str, str]]:
        return sorted((each for part in self._out for each in zip(*part, strict=True)), key=lambda each: each[0])

    @property
    def left_out(self) -> pd.DataFrame:
        return pd.DataFrame(self._left_out, columns=["row", "value", "reason"]).astype({"row": int})

    @property
    def lost(self) -> int:
        return sum(len(rows) for rows, _, _ in self._out[1:])

    @property
    def left_out_in_words(self) -> str:
        reasons: dict[str, list[int]] = {}
        for row, _, reason in self._left_out:
            reasons.setdefault(reason, []).append(row)
        said = "; ".join(f"{listed_rows(rows)} ({reason})" for reason, rows in reasons.items())
        return said and f"Left out: {said}."
