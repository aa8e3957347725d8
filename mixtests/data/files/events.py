"""Which values of an event column mean that the end was observed."""

import pandas as pd

from mixtests.data.files.table import Table
from mixtests.data.files.values import missing_cells
from mixtests.data.files.vocabulary import names_censoring, words
from mixtests.errors import InputError

MOST_LEVELS = 12
_YES, _NO = (
    {"1", "true", "t", "yes", "y", "ja", "wahr", "oui"},
    {"0", "false", "f", "no", "n", "nein", "falsch", "non"},
)
_ENDED = {
    "event",
    "dead",
    "death",
    "died",
    "deceased",
    "failed",
    "failure",
    "fail",
    "observed",
    "ended",
    "complete",
}
_ENDED |= {"completed", "exact", "uncensored", "relapse", "relapsed", "churned", "closed", "f", "d"}
_RUNNING = {
    "censored",
    "cens",
    "censor",
    "alive",
    "living",
    "suspended",
    "suspension",
    "running",
    "ongoing",
    "active",
}
_RUNNING |= {"open", "survived", "working", "lost", "withdrawn", "c", "s"}


def labels(column: pd.Series) -> pd.Series:
    """The cells as text, with 1.0 written as 1, and "" where missing."""
    text = column.astype("str").str.replace(r"^(-?\d+)[.,]0+$", r"\1", regex=True)
    return text.mask(missing_cells(column), "")


def levels(column: pd.Series) -> list[str]:
    return sorted(set(labels(column.drop_duplicates())) - {""})


def described(table: Table, name: str, level: str) -> str:
    """A level's value label, where the file has one."""
    named = {
        f"{code:g}" if not isinstance(code, str) else code: label
        for code, label in table.value_labels.get(name, {}).items()
    }
    return named.get(level, level)


def _says_ended(label: str) -> bool | None:
    found = set(words(label))
    if not found & (_ENDED | _RUNNING):
        return None
    return (not found & _RUNNING) != bool(found & {"not", "no", "non"})


def guess_coding(table: Table, name: str) -> tuple[tuple[str, ...], bool] | None:
    """The levels that mean an observed end, and whether the column leaves no doubt. None if it gives no clue."""
    found = levels(table.frame[name])
    lower = {level.lower() for level in found}
    if lower <= _YES | _NO and lower != {"f"}:
        meaning = _NO if names_censoring(name) else _YES
        by_code = tuple(level for level in found if level.lower() in meaning)
    else:
        by_code = None
    said = {level: _says_ended(described(table, name, level)) for level in found}
    if False in said.values():
        return tuple(level for level, ended in said.items() if ended is not False), None not in said.values()
    if by_code is not None:
        # R's data sets often have a column "cens" in which 1 is an event, so that name settles nothing.
        return by_code, bool(
            {"event", "events", "died", "dead", "death", "failed", "observed", "ended"} & set(words(name))
        )
    if lower == {"1", "2"}:
        return ("2",), False
    if "0" in lower and all(level.isdecimal() for level in lower):
        return tuple(level for level in found if (level == "0") == names_censoring(name)), False
    return (tuple(found), True) if found and all(said.values()) else None


def settle_coding(table: Table, name: str, chosen: tuple[str, ...] | None) -> tuple[tuple[str, ...], str, bool]:
    """The levels that mean an observed end, the coding in words, and whether it was a doubtful guess."""
    found = levels(table.frame[name])
    if len(found) > MOST_LEVELS:
        raise InputError(f"The column {name!r} has {len(found):,} different values, so it is no event column.")
    if chosen is None:
        guess = guess_coding(table, name)
        if guess is None:
            raise InputError(
                f"The column {name!r} holds {', '.join(map(repr, found)) or 'nothing'}. Choose the "
                "event value: the one "
                "that means the end was observed."
            )
        ended, certain = guess
    else:
        wanted = {value.lower() for value in labels(pd.Series(chosen, dtype="str"))}
        spellings = {level: {level.lower(), described(table, name, level).lower()} for level in found}
        if unknown := wanted.difference(*spellings.values()):
            raise InputError(
                f"The column {name!r} has no value {min(unknown)!r}. It holds {', '.join(map(repr, found))}."
            )
        ended, certain = tuple(level for level in found if spellings[level] & wanted), True
    censored = [level for level in found if level not in ended]
    coding = (
        f"In {name!r}, {' or '.join(ended) or 'nothing'} means an observed end and "
        f"{' or '.join(censored) or 'nothing'} means censored."
    )
    return ended, coding, not certain
