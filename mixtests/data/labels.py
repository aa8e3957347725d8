"""How each unit ended, where the data say so."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Integers
from mixtests.data.columns import one_column, refuse_rows
from mixtests.errors import InputError
from mixtests.models.combinations import MOST_CAUSES
from mixtests.models.rows import NO_LABEL
from mixtests.words import listed


@dataclass(frozen=True, eq=False)
class Labels:
    """A sample's causes.

    Attributes
    ----------
    names : tuple
        The causes, sorted: by value if all are numbers, and otherwise as text.
    codes : numpy.ndarray
        Each row's place in `names`, or -1 where the unit is running or its cause unknown.
    """

    names: tuple[Any, ...]
    codes: Integers

    @property
    def values(self) -> Any:
        """Each row's label, or None."""
        return np.array([*self.names, None], object)[self.codes]

    def code_of(self, cause: object) -> int:
        """A cause that is a number may be named as text too. Case matters only where two causes differ in it alone."""
        wanted, names = str(_plain(cause)), [str(name) for name in self.names]
        alike = [name for name in names if name.casefold() == wanted.casefold()]
        if wanted not in names and len(alike) != 1:
            raise InputError(f"No end has the cause {cause!r:.60}. The causes are {listed(list(map(repr, names)))}.")
        return names.index(wanted if wanted in names else alike[0])


def cause_title(cause: object) -> str:
    """A code alone would read as a number."""
    return f"Cause {cause}" if len(str(cause)) == 1 or str(cause).isdigit() else str(cause)


def cause_in_words(cause: object) -> str:
    """Inside a sentence."""
    return str(cause) if cause_title(cause) == str(cause) else f"cause {cause}"


def _plain(label: Any) -> Any:
    """A column of codes with gaps comes as floats, and its 1.0 is the cause 1."""
    label = label.item() if isinstance(label, np.generic) else label
    return int(label) if isinstance(label, float) and label.is_integer() else label


def as_labels(causes: Any, rows: Integers, ended: Flags, counts: Integers) -> Labels | None:
    """None if no end has a label."""
    try:
        found, distinct = pd.factorize(one_column("causes", causes, rows.size))
    except TypeError:
        raise InputError("The causes must be words or numbers, one for each duration.") from None
    labels = [_plain(each) for each in distinct]
    if not all(isinstance(each, Real) for each in labels):
        labels = [str(each).strip() for each in labels]
    given = np.array([*(label != "" for label in labels), False])[found]
    # One word that every censored unit has, and no end, is the column's word for "running".
    on_censored = np.unique(found[~ended])
    if on_censored.size > 1 or np.isin(on_censored, found[ended]).any():
        remedy = "Give None as the cause of a unit that is still running, or mark the unit as ended."
        shown = np.array([*labels, None], object)[found]
        refuse_rows(given & ~ended, rows, shown, "still running, but has one of the causes", remedy)
    names = sorted({labels[each] for each in np.unique(found[given & ended & (counts > 0)])})
    if len(names) > MOST_CAUSES:
        raise InputError(
            f"There are {len(names):,} different causes, and the limit is {MOST_CAUSES}. Merge the rare ones into one."
        )
    places = np.array([*(names.index(label) if label in names else NO_LABEL for label in labels), NO_LABEL])
    return Labels(tuple(names), np.where(ended, places[found], NO_LABEL)) if names else None
