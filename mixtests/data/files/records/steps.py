"""What a layout is: one way in which a table holds durations, with its part in each step from table to sample."""

from collections.abc import Callable
from dataclasses import dataclass

from mixtests.data.files.account import Account, Remarks
from mixtests.data.files.cells.values import Values
from mixtests.data.files.choices import Choices
from mixtests.data.files.records.spells import Spells
from mixtests.data.files.records.times import Times
from mixtests.data.files.table import Table


@dataclass(frozen=True)
class Layout:
    """The steps, in their order. Each first checks whether the table is of its layout, and says what it did."""

    reshape: Callable[[Table, Choices, Remarks], Table] | None = None  # Gives the columns that take roles.
    find: Callable[[Table, Choices, Remarks], Choices] | None = None  # Gives roles, and may name the durations.
    extend: Callable[[Table, Choices, Remarks], Choices] | None = None  # Gives roles that rest on the durations.
    doubt: Callable[[Table, Choices, Remarks], None] | None = None  # Warns of a reading that was not taken.
    unfold: Callable[[Table, Choices], Table] | None = None  # Gives each record a row of its own.
    settle: Callable[[Account, Choices], Choices] | None = None  # Makes the choices that need every row.
    measure: Callable[[Times, Values], Spells | None] | None = None  # The first that gives spells is used.
    read: Callable[[Account, Choices, Spells], None] | None = None  # Amends the spells.
