"""Which values of an event column mean that the end was observed."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from mixtests.data.files.names import ENDINGS, has, names_an_event, names_censoring, words
from mixtests.data.files.table import Table
from mixtests.data.files.vocabulary import is_missing, listed
from mixtests.errors import InputError

MOST_LEVELS = 12
BLANK = "(blank)"
YES = listed("1 true t yes y ja j wahr oui vrai si sí sim verdadero x * ✓ ✔")
NO = listed("0 false f no n nein falsch non faux não nao nee falso")
_ENDED = listed(
    "event dead death died deceased failed failure failures fail observed ended complete completed exact uncensored "
    "relapse relapsed recurred recurrence progressed progression churn churned closed resolved done fixed finished "
    "terminated discharged expired broken inactive cancelled canceled rejected delivered "
    "ng nok dod doc "
    "ausfall ausgefallen defekt kaputt tot verstorben gestorben ereignis geschlossen erledigt abgeschlossen beendet "
    "gekundigt deces decede decedee mort panne defaillant defaillance ferme termine resolu evenement "
    "fallecido muerto muerte fallo falla fallado averia cerrado resuelto evento obito morto deceduto guasto"
)
_RUNNING = listed(
    "censored cens censor censoring alive living suspended suspension suspensions susp running ongoing active open "
    "survived survivor working lost withdrawn ltfu free pass passed ok operating operational service runout unfailed "
    "progress pending waiting hold new assigned reopened todo backlog blocked review doing wip unresolved current "
    "ned awd escalated triage investigating started queued "
    "zensiert lebt lebend offen lauft laufend intakt aktiv betrieb bearbeitung wartend "
    "censure censuree vivant vivante ouvert cours attente actif suspendu "
    "censurado censurada vivo viva abierto activo pendiente curso suspendido funcionando"
)
_NEGATIONS = listed("not no non nicht kein pas sans sin")
# A letter alone means little: S may be a size. These are the sets that status columns use, the ended letter first.
_LETTERS = ("fs", "fc", "fp", "fr", "fsc", "da", "dc", "dl", "dac", "ec", "uc")
_UNKNOWN_CODES = listed("9 99 999 9999 -9 -99 -999 88 98")
_SIDED = re.compile(r"\b(left|interval|right)\b")


@dataclass(frozen=True)
class Coding:
    ended: tuple[str, ...]
    certain: bool
    unknown: tuple[str, ...] = ()  # Levels that mean neither ended nor censored.
    worded: bool = False  # The values say so themselves, whatever the column is called.


def _label(cell: str) -> str:
    return "" if is_missing(cell) else re.sub(r"^(-?\d+)[.,]0+$", r"\1", cell)


def _relabelled(column: pd.Series, relabel: Callable[[list[str]], list[str]]) -> pd.Series:
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    return pd.Series(pd.array(relabel(_as_text(distinct)), dtype="str").take(codes), column.index)


def _as_text(cells: Any) -> list[str]:
    return ["" if pd.isna(cell) else str(cell) for cell in cells.tolist()]


def _flags(distinct: list[str]) -> list[str]:
    found = ["*" if cell == "*" else _label(cell) for cell in distinct]
    if "" in distinct and len(set(found) - {""}) == 1:
        return [level if cell else BLANK for cell, level in zip(distinct, found, strict=True)]
    return list(map(_label, distinct))


def labels(column: pd.Series) -> pd.Series:
    """The cells as text, with 1.0 written as 1, and "" where missing."""
    return _relabelled(column, lambda distinct: list(map(_label, distinct)))


def flags(column: pd.Series) -> pd.Series:
    """As `labels`, but in a column that holds one mark or nothing, an empty cell is a level of its own."""
    return _relabelled(column, _flags)


def levels(column: pd.Series) -> list[str]:
    return sorted(set(_flags(_as_text(column.unique()))) - {""})


def described(table: Table, name: str, level: str) -> str:
    """A level's value label, where the file has one."""
    named = {
        f"{code:g}" if not isinstance(code, str) else code: label
        for code, label in table.value_labels.get(name, {}).items()
    }
    return named.get(level, level)


def sides(table: Table, name: str, found: list[str]) -> dict[str, str]:
    """The levels that name a kind of censoring: left, right or interval."""
    said = {level: " ".join(words(described(table, name, level))) for level in found}
    if not re.search("cens|exact", " ".join([name.lower(), *said.values()])):
        return {}
    return {level: side[1] for level, text in said.items() if (side := _SIDED.search(text))}


def _says_ended(label: str) -> bool | None:
    found = set(words(label)) | {"".join(words(label))}
    if not found & (_ENDED | _RUNNING):
        return None
    return (not found & _RUNNING) != bool(found & _NEGATIONS)


def _by_words(table: Table, name: str, found: list[str]) -> dict[str, bool | None]:
    lower = {level.lower() for level in found} - {BLANK}
    for letters in _LETTERS:
        if lower and lower <= set(letters) and (len(lower) > 1 or names_an_event(name) or lower <= set("fsc")):
            return {level: None if level == BLANK else level.lower() == letters[0] for level in found}
    said = {level: _says_ended(described(table, name, level)) for level in found}
    if not lower <= YES | NO:
        said |= {
            level: level.lower() in "fd" for level in found if level.lower() in ("f", "d", "c", "s") and len(lower) > 2
        }
    return said | {level: side != "right" for level, side in sides(table, name, found).items()}


def unknown_codes(found: list[str]) -> tuple[str, ...]:
    codes = _UNKNOWN_CODES | ({"-1"} if {"0", "1"} <= set(found) else set())
    others = set(found) - codes
    return tuple(level for level in found if level in codes) if others and others <= set("0123") else ()


def _by_codes(name: str, found: list[str]) -> Coding | None:
    lower, reverse = {level.lower() for level in found}, names_censoring(name)
    if "cnsr" in words(name) and all(level.isdecimal() for level in lower):  # CDISC numbers the reasons for censoring.
        return Coding(tuple(level for level in found if level == "0"), True)
    unknown = unknown_codes(found)
    found, lower = [level for level in found if level not in unknown], lower - set(unknown)
    if lower <= YES | NO:
        # R's data sets often have a column "cens" in which 1 is an event, so that name settles nothing.
        certain = has(name, ENDINGS | {"observed", "ended"}) and not reverse
        return Coding(tuple(level for level in found if level.lower() in (NO if reverse else YES)), certain, unknown)
    if lower == {"1", "2"}:
        return Coding(("2",), False, unknown)
    if "0" in lower and all(level.isdecimal() for level in lower):
        return Coding(tuple(level for level in found if (level == "0") == reverse), False, unknown)
    return None


def guess_coding(table: Table, name: str) -> Coding | None:
    """None if the column gives no clue."""
    found = levels(table.frame[name])
    if len(found) > 2 and (unknown := tuple(level for level in found if level.lower() in ("u", "unclear"))):
        known = _guess(table, name, [level for level in found if level not in unknown])
        return known and replace(known, unknown=known.unknown + unknown)
    return _guess(table, name, found)


def _guess(table: Table, name: str, found: list[str]) -> Coding | None:
    said = _by_words(table, name, found)
    if BLANK in found:
        (mark,) = set(found) - {BLANK}
        if (ended := said[mark]) is None and mark.lower() in YES | NO | {"+"}:
            ended = (mark.lower() in NO) == names_censoring(name)
        worded = said[mark] is not None
        return None if ended is None else Coding((mark if ended else BLANK,), worded, worded=worded)
    if False in said.values():
        certain = None not in said.values()
        known = sum(each is not None for each in said.values())
        brief = all(len(words(level)) <= 3 for level in found)  # Free notes may mention a failure too.
        plain = any(re.match("(?i)(right.)?(censored|suspen[ds]|zensiert)", level) for level in found)
        worded = brief and (plain or (True in said.values() and (certain or known > max(len(found) / 2, 2))))
        return Coding(tuple(level for level, ended in said.items() if ended is not False), certain, worded=worded)
    if found and all(said.values()):
        return Coding(tuple(found), True)
    return _by_codes(name, found)


def _chosen(table: Table, name: str, found: list[str], chosen: tuple[str, ...]) -> tuple[str, ...]:
    wanted = {value if value == "*" else _label(value).lower() or BLANK for value in chosen}
    spellings = {level: {level.lower(), described(table, name, level).lower()} for level in found}
    if unknown := wanted.difference(*spellings.values()):
        raise InputError(f"The column {name!r} has no value {min(unknown)!r}. It holds {', '.join(map(repr, found))}.")
    return tuple(level for level in found if spellings[level] & wanted)


def settle_coding(
    table: Table, name: str, ended: tuple[str, ...] | None, unknown: tuple[str, ...]
) -> tuple[Coding, str]:
    """The coding, from the user's values or else by a guess, and a sentence that states it."""
    found = levels(table.frame[name])
    if len(found) > MOST_LEVELS:
        raise InputError(f"The column {name!r} has {len(found):,} different values, so it is no event column.")
    unknown = _chosen(table, name, found, unknown)
    if ended is not None:
        coding = Coding(_chosen(table, name, found, ended), True, unknown)
    elif guess := guess_coding(table, name):
        known = tuple(level for level in guess.ended if level not in unknown)
        coding = Coding(known, guess.certain, tuple(dict.fromkeys(unknown + guess.unknown)))
    else:
        raise InputError(
            f"The column {name!r} holds {', '.join(map(repr, found)) or 'nothing'}. Choose the event value "
            "(--event-value): the one that means the end was observed."
        )
    censored = [level for level in found if level not in coding.ended + coding.unknown]
    return coding, (
        f"In {name!r}, {' or '.join(coding.ended) or 'nothing'} means an observed end and "
        f"{' or '.join(censored) or 'nothing'} means censored."
    )
