"""A first look at a table's columns: what each holds, as read with no choice made."""

from collections.abc import Collection
from contextlib import suppress
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats
from mixtests.data.files import names
from mixtests.data.files.cells import statuses
from mixtests.data.files.cells.dates import compact_dates, unix_unit
from mixtests.data.files.cells.values import DATES, NUMBERS, TEXT, Values, kind_of, missing_cells, read_values
from mixtests.data.files.choices import Choices
from mixtests.data.files.table import Table
from mixtests.errors import InputError

PROBE = 2_000
MOST_COLUMNS = 300


def counts_rows(values: Floats) -> bool:
    steps = np.diff(values)
    in_order = steps.size >= 3 and (steps > 0).all() and (steps == 1).mean() > 0.8
    shuffled = values.size >= 20 and bool((np.diff(np.sort(values)) == 1).all())
    return bool(in_order or shuffled)


class Column(names.Name):
    """What a column's name suggests, and what its first rows hold."""

    def __init__(self, cells: pd.Series, typed: bool) -> None:
        super().__init__(str(cells.name))
        self.cells, self.head, self._typed = cells, cells.iloc[:PROBE], typed
        self._whole: dict[object, Floats] = {}

    @cached_property
    def kind(self) -> str:
        return kind_of(self.head)

    @cached_property
    def seen(self) -> Values:
        if self.kind == TEXT:
            size = len(self.head)
            return Values(TEXT, np.full(size, np.nan), missing_cells(self.head), np.zeros(size, bool))
        return read_values(self.head, typed=self._typed, counts=self.of_whole_units)

    @property
    def numbers(self) -> Floats:
        return self.seen.numbers

    @property
    def missing(self) -> Flags:
        return self.seen.missing

    @cached_property
    def finite(self) -> Floats:
        return self.numbers[np.abs(self.numbers) < 1e100]

    @cached_property
    def distinct(self) -> Floats:
        return np.unique(self.finite)

    @cached_property
    def codes(self) -> np.ndarray:
        """Equal cells get the same number."""
        return pd.factorize(self.head, use_na_sentinel=False)[0]

    @property
    def variety(self) -> int:
        return int(self.codes.max(initial=-1)) + 1

    @cached_property
    def repeats(self) -> bool:
        return self.variety < len(self.head) or (len(self.cells) > PROBE and not self.cells.is_unique)

    @cached_property
    def marks(self) -> np.ndarray:
        """The first rows as the levels of a status."""
        return statuses.flags(self.cells).iloc[:PROBE].to_numpy(object)

    @cached_property
    def levels(self) -> list[str]:
        """Of the whole column, if it has few enough to be a status."""
        found = statuses.levels(self.cells) if self.variety <= statuses.MOST_LEVELS + 2 else []
        return found if len(found) <= statuses.MOST_LEVELS else []

    @cached_property
    def counts_rows(self) -> bool:
        return counts_rows(self.finite)

    @cached_property
    def holds_counts(self) -> bool:
        values = self.finite
        whole = self.kind == NUMBERS and not (self.seen.unit or self.seen.bounded.any() or (values % 1).any())
        return bool(whole and values.size and values.min() >= 0 and values.max() > 1 and not self.counts_rows)

    @property
    def says_nothing(self) -> bool:
        """Whether it is the same in every row, or only numbers them."""
        return self.variety == 1 or (self.counts_rows and not self.timed)

    @property
    def holds_dates(self) -> bool:
        """Also a column called "date" that holds numbers: spreadsheet serials, decimal years, or 20240131."""
        return self.kind == DATES or (self.kind == NUMBERS and self.of_dates)

    @cached_property
    def moments(self) -> str:
        """What kind of points in time its numbers seem to be, if any."""
        if self.kind != NUMBERS or self.seen.unit or self.finite.size < 3:
            return ""
        return "Unix times" if unix_unit(self.finite) else "dates" if compact_dates(self.finite) is not None else ""

    @property
    def is_list(self) -> bool:
        """Whether it has empty cells only after its last value."""
        return bool((np.diff(self.missing.astype(int)) >= 0).all())

    def precedes(self, other: "Column") -> bool:
        both = (self.numbers >= 0) & (other.numbers > 0)
        return bool(both.any() and (other.numbers >= self.numbers)[both].mean() >= 0.9)

    def whole(self, choices: Choices) -> Floats:
        """Its numbers in every row, for what the first rows cannot show."""
        if len(self.cells) <= PROBE and choices.decimal is None and not choices.day_first:
            return self.numbers
        if (how := (choices.decimal, bool(choices.day_first))) not in self._whole:
            self._whole[how] = read_values(self.cells, *how, self._typed, counts=self.of_whole_units).numbers
        return self._whole[how]


def unit_words(column: pd.Series) -> pd.Series:
    return statuses.labels(column).str.lower().str.rstrip(".").str.replace("(s)", "s")


def agreement(first: Floats, second: Floats) -> float:
    """The correlation of their ranks, or NaN."""
    both = np.isfinite(first + second)
    one, other = (np.searchsorted(np.sort(each[both]), each[both]) for each in (first, second))
    return float(np.corrcoef(one, other)[0, 1]) if both.sum() > 2 and np.ptp(one) and np.ptp(other) else np.nan


def look(table: Table, name: str) -> Column:
    return table.once(("column", name), lambda: Column(table.frame[name], table.typed))


def considered(table: Table, taken: Collection[str | None] = ()) -> list[Column]:
    """The columns to look at: the first few hundred, and further ones whose names suggest a role."""

    def chosen() -> list[Column]:
        later = (each.name for each in map(names.Name, table.columns[MOST_COLUMNS:]) if each.timed or each.of_events)
        return [look(table, name) for name in (*table.columns[:MOST_COLUMNS], *islice(later, 20))]

    return [each for each in table.once("considered", chosen) if each.name not in taken]


def find_column(table: Table, name: str, choice: str = "column") -> str:
    """By name, then by name in any case, then by position from 1."""
    if (wanted := " ".join(name.split())) in table.columns:
        return wanted
    if len(matches := [each for each in table.columns if each.lower() == wanted.lower()]) == 1:
        return matches[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(table.columns):
        return table.columns[int(wanted) - 1]
    purpose = "" if choice == "column" else f" Choose one of them for {choice.replace('_', '-')}."
    raise InputError(
        f"There is no column {name!r}. The columns are {', '.join(map(repr, table.columns[:40]))}.{purpose}"
    )


def mentioned(table: Table, choices: Choices) -> set[str]:
    """The columns that the choices name. Any that is missing is reported once the table has its final columns."""
    found = set()
    for name in choices.spoken_for:
        with suppress(InputError):
            found.add(find_column(table, name))
    return found


def unit_of(table: Table, name: str) -> str:
    """As declared, or as the name says. Beside a "max" or a "mean" of the same thing, "min" is no minute."""
    if name in table.units or name not in table.columns:
        return table.units.get(name, "")
    own = look(table, name)
    if "min" in own.words and any(
        each.has(names.STATISTICS) and each.stem == own.stem for each in considered(table, [name])
    ):
        return names.Name(" ".join(word for word in own.words if word != "min")).unit
    return own.unit
