"""A guess in the making: the choices so far, and the doubts about them."""

from dataclasses import replace
from typing import Any

from mixtests.arrays import Floats
from mixtests.data.files.choices import Choices, Offer
from mixtests.data.files.layouts.layout import Layout
from mixtests.data.files.previews import Column, considered, look
from mixtests.data.files.remarks import Remarks, offer
from mixtests.data.files.table import Table


class Guess(Remarks):
    """The rules in this folder take one. A `find` adds to the choices, and a `doubt` says what they pass over."""

    def __init__(self, table: Table, given: Choices) -> None:
        super().__init__([])
        self.table, self.given, self.choices = table, given, given
        self.layout: Layout | None = None  # One that fits, but was not taken.

    def __getitem__(self, name: str | None) -> Column:
        return look(self.table, str(name))

    @property
    def main(self) -> Column:
        return self[self.choices.column]

    @property
    def durations(self) -> Floats:
        """Of the first rows."""
        return self.main.numbers - (self[self.choices.start].numbers if self.choices.start else 0)

    def has(self, *names: str) -> bool:
        return self.choices.any_of(*names)

    def take(self, **changes: Any) -> None:
        self.choices = replace(self.choices, **changes)

    def free(self, *kinds: str) -> list[Column]:
        """The columns with no role, of these kinds or of any."""
        found = considered(self.table, self.choices.spoken_for)
        return [each for each in found if each.kind in kinds] if kinds else found

    def unused(self, condition: str, column: Column, /, **changes: Any) -> Offer:
        return offer(condition, f"Leave {column} unused", **changes, unused=(*self.choices.unused, column.name))
