"""What each value of an event column means: ended, still running, ended before its time, or unknown."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from mixtests.data.files.names import ENDINGS, STARTS, Name, words
from mixtests.data.files.table import Table
from mixtests.data.files.vocabulary import is_missing, listed
from mixtests.errors import InputError

MOST_LEVELS = 12
BLANK = "(blank)"
NO_CAUSE, UNKNOWN_CAUSE = "(not given)", "(unknown cause)"
YES = listed("1 true t yes y ja j wahr oui vrai si sí sim verdadero x * ✓ ✔")
NO = listed("0 false f no n nein falsch non faux não nao nee falso")
ENDED = listed(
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
_NONE = listed("none keine aucun aucune ninguno ninguna")
_UNFINISHED = listed("timeout timedout timed never dnf dnc tle unfinished incomplete nie jamais nunca")
_PLAINLY_RUNNING = re.compile(
    r"(?:right |still |in )?(?:[cz]ens\w*|susp\w*|running|alive|surviv\w*|unfailed|ongoing|service|operati\w+|working)"
    rf"|(?:no|not) (?:fail\w*|event)|{'|'.join(_NONE)}"
)
_UNKNOWN = re.compile(
    r"(?i)\?+|\W?(?:unk|unknown|not known|undetermined|unclear|unbekannt|inconnue?|desconocid[oa])\W?"
)
LEFT, RIGHT, INTERVAL = "left", "right", "interval"
_SIDES = {
    LEFT: r"left|links|(?:a )?gauche|izquierda|lc|(?:ended |failed )?before",
    RIGHT: r"right|rechts|(?:a )?droite|derecha|rc",
    INTERVAL: r"interval|intervall|(?:par )?intervalle|intervalo|ic|(?:ended |failed )?between",
}
_SIGNS = {"<": LEFT, "<=": LEFT, "≤": LEFT, ">": RIGHT, ">=": RIGHT, "≥": RIGHT}  # Of the true time to the one written.
_EQUAL = listed("= == ~ ≈") | {BLANK}
_CENSORING = r"(?:cens|zens)\w*"
_SIDED = {side: re.compile(rf"(?:{_CENSORING} )?(?:{said}) ?(?:{_CENSORING})?") for side, said in _SIDES.items()}


@dataclass(frozen=True)
class Coding:
    ended: tuple[str, ...]
    certain: bool
    unknown: tuple[str, ...] = ()  # Levels that mean neither ended nor censored.
    worded: bool = False  # The values say so themselves, whatever the column is called.
    before: tuple[str, ...] = ()  # Levels that mean that the unit had ended by its time.
    others: tuple[str, ...] = ()  # Levels that are censored, but mean an end of another kind.


def _label(cell: str) -> str:
    return "" if is_missing(cell) else re.sub(r"^(-?\d+)[.,]0+$", r"\1", cell)


def _relabelled(column: pd.Series, relabel: Callable[[list[str]], list[str]]) -> pd.Series:
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    return pd.Series(pd.array(relabel(_as_text(distinct)), dtype="str").take(codes), column.index)


def _as_text(cells: Any) -> list[str]:
    return ["" if pd.isna(cell) else str(cell) for cell in cells.tolist()]


def _is_code(level: str) -> bool:
    return level.lstrip("-").isdecimal() or level.lower() in YES | NO


def _flags(distinct: list[str]) -> list[str]:
    found = list(map(_label, distinct))
    # Among codes, "None" is how Python writes a missing one. Among words, it is one of them.
    if len(others := set(found) - {""}) < 2 or not all(_is_code(level) for level in others):
        found = [cell if cell.lower() in _NONE else level for cell, level in zip(distinct, found, strict=True)]
    plain, found = found, [cell if cell == "*" else level for cell, level in zip(distinct, found, strict=True)]
    if "" in distinct and (len(marks := set(found) - {""}) == 1 or (marks and marks <= _SIGNS.keys())):
        return [level if cell else BLANK for cell, level in zip(distinct, found, strict=True)]
    return plain


def labels(column: pd.Series) -> pd.Series:
    """The cells as text, with 1.0 written as 1, and "" where missing."""
    return _relabelled(column, lambda distinct: list(map(_label, distinct)))


def flags(column: pd.Series) -> pd.Series:
    """As `labels`, but in a column that holds one mark or nothing, an empty cell is a level of its own."""
    return _relabelled(column, _flags)


def says_running(level: str) -> bool:
    """Beyond doubt, unlike "open" or "ok"."""
    return bool(_PLAINLY_RUNNING.fullmatch(" ".join(words(level))))


def causes(column: pd.Series) -> pd.Series:
    """As `labels`, with a level for cells that give no cause, and one for those that say that it is not known."""

    def named(cell: str) -> str:
        return (
            UNKNOWN_CAUSE if _UNKNOWN.fullmatch(cell) else cell if cell.lower() in _NONE else _label(cell) or NO_CAUSE
        )

    return _relabelled(column, lambda distinct: list(map(named, distinct)))


def running_causes(table: Table, name: str) -> tuple[list[str], bool]:
    """The causes that mean still running, and whether that is certain. An "open" circuit may be a failure too."""
    said = {level: described(table, name, level) for level in levels(table.frame[name])}
    plain = [level for level, text in said.items() if says_running(text)]
    likely = [level for level, text in said.items() if text in ("0", "c", "C", "s", "S") or says_ended(text) is False]
    return (plain, set(likely) <= set(plain)) if plain else (likely, not likely)


def levels(column: pd.Series) -> list[str]:
    return sorted(set(_flags(_as_text(column.unique()))) - {""})


def starting_levels(found: list[str]) -> list[str]:
    """Those that mark where a unit's history begins."""
    return [level for level in found if Name(level).has(STARTS - {"in", "from"} | {"install", "purchase", "sold"})]


def described(table: Table, name: str, level: str) -> str:
    """A level's value label, where the file has one."""
    named = {
        f"{code:g}" if not isinstance(code, str) else code: label
        for code, label in table.value_labels.get(name, {}).items()
    }
    return named.get(level, level)


def with_label(table: Table, name: str, level: str) -> str:
    label = described(table, name, level)
    return level if label == level else f"{level} ({label})"


def _sign(level: str) -> str:
    return level.strip("'\"")


def _by_signs(found: list[str]) -> dict[str, str]:
    only_signs = all(_sign(level) in _SIGNS or _sign(level) in _EQUAL for level in found)
    return {level: _SIGNS[_sign(level)] for level in found if only_signs and _sign(level) in _SIGNS}


def sides(table: Table, name: str, found: list[str]) -> dict[str, str]:
    """The levels that name a kind of censoring: left, right or interval."""
    if signs := _by_signs(found):
        return signs
    said = {level: " ".join(words(described(table, name, level))) for level in found}
    of_censoring = re.search("cens|zens|exact", " ".join([name.lower(), *said.values()]))
    letters = {"l": LEFT, "r": RIGHT, "i": INTERVAL}
    if (both := letters.keys() & said.values()) and (len(both) > 1 or (of_censoring and both != {"l"})):
        return {level: letters[text] for level, text in said.items() if text in letters}
    sided = {level: side for level, text in said.items() for side, form in _SIDED.items() if form.fullmatch(text)}
    # Alone, "left" is rather what an employee did.
    plain = len({*sided.values()}) > 1 or any(
        side == INTERVAL or "before" in said[each] for each, side in sided.items()
    )
    return sided if plain or of_censoring else {}


def says_unfinished(cell: str) -> bool:
    """Whether a cell that should hold a time says that none came."""
    return bool({*words(cell)} & _UNFINISHED) or says_ended(cell) is False


def says_ended(label: str) -> bool | None:
    found = set(words(label)) | {"".join(words(label))}
    if not found & (ENDED | _RUNNING | _UNFINISHED):
        return None
    return (not found & (_RUNNING | _UNFINISHED)) != bool(found & _NEGATIONS)


def _by_words(table: Table, name: str, found: list[str]) -> dict[str, bool | None]:
    lower = {level.lower() for level in found} - {BLANK}
    for letters in _LETTERS:
        if lower and lower <= set(letters) and (len(lower) > 1 or Name(name).of_events or lower <= set("fsc")):
            return {level: None if level == BLANK else level.lower() == letters[0] for level in found}
    said = {level: says_ended(described(table, name, level)) for level in found}
    if not lower <= YES | NO:
        said |= {
            level: level.lower() in "fd" for level in found if level.lower() in ("f", "d", "c", "s") and len(lower) > 2
        }
    return said


def _by_sides(table: Table, name: str, found: list[str], sided: dict[str, str]) -> Coding:
    """A column of the kinds of censoring, in which "none" is an exact end."""
    said: dict[str, bool | None] = {level: says_ended(described(table, name, level)) for level in found}
    said |= {level: True for level in found if level.lower() in _NONE | {BLANK, "e", "f", "u", "n"}}
    said |= {level: False for level in found if level.lower() in ("c", "s")}
    said |= {level: side != RIGHT for level, side in sided.items()}
    before = tuple(level for level in found if sided.get(level) == LEFT)
    ended = tuple(level for level in found if said[level] is not False and level not in before)
    text = " ".join([name, *(described(table, name, level) for level in found)]).lower()
    bare = all(len(words(described(table, name, level))) == 1 for level in before)
    lone = bool(before) and bare and len(sided) == 1 and not re.search("exact|none|uncens", text)
    worded = INTERVAL in sided.values() or bool(re.search("cens|zens|exact|fail|event|observed", text))
    return Coding(ended, None not in said.values() and not lone, worded=worded, before=before)


def _with_none(table: Table, name: str, found: list[str], none: list[str]) -> Coding | None:
    """No censoring is an end, and no event is none. Beside words for both, "none" is no answer."""
    others = [level for level in found if level not in none]
    if Name(name).of_censoring:
        return Coding(tuple(none), all(says_ended(level) is False for level in others))
    known = _guess(table, name, others)
    if known and known.ended and len(known.ended) < len(others):
        return replace(known, unknown=(*known.unknown, *none))
    if known and not known.ended:
        return Coding(tuple(none), False)
    return Coding(tuple(others), False) if known or Name(name).has(ENDINGS) else None


def unknown_codes(found: list[str]) -> tuple[str, ...]:
    codes = _UNKNOWN_CODES | ({"-1"} if {"0", "1"} <= set(found) else set())
    others = set(found) - codes
    return tuple(level for level in found if level in codes) if others and others <= set("0123") else ()


def _by_codes(name: str, found: list[str]) -> Coding | None:
    lower, reverse = {level.lower() for level in found}, Name(name).of_censoring
    if "cnsr" in words(name) and all(level.isdecimal() for level in lower):  # CDISC numbers the reasons for censoring.
        return Coding(tuple(level for level in found if level == "0"), True)
    unknown = unknown_codes(found)
    found, lower = [level for level in found if level not in unknown], lower - set(unknown)
    if lower <= YES | NO:
        # R's data sets often have a column "cens" in which 1 is an event, so that name settles nothing.
        certain = Name(name).has(ENDINGS | {"observed", "ended"}) and not reverse
        return Coding(tuple(level for level in found if level.lower() in (NO if reverse else YES)), certain, unknown)
    if lower == {"1", "2"}:
        return Coding(("2",), False, unknown)
    if "0" in lower and all(level.isdecimal() for level in lower):
        return Coding(tuple(level for level in found if (level == "0") == reverse), False, unknown)
    return None


def guess_coding(table: Table, name: str, apart: tuple[str, ...] = ()) -> Coding | None:
    """None if the column gives no clue. The levels `apart` are settled already."""
    found = [level for level in levels(table.frame[name]) if level not in apart]
    if signs := _by_signs(found):
        before = tuple(level for level in signs if signs[level] == LEFT)
        return Coding(tuple(level for level in found if level not in signs), True, worded=True, before=before)
    if sided := sides(table, name, found):
        return _by_sides(table, name, found, sided)
    if none := [level for level in found if level.lower() in _NONE]:
        return _with_none(table, name, found, none)
    if len(found) > 2 and (unknown := tuple(level for level in found if level.lower() in ("u", "unclear"))):
        known = _guess(table, name, [level for level in found if level not in unknown])
        return known and replace(known, unknown=known.unknown + unknown)
    return _guess(table, name, found)


def _guess(table: Table, name: str, found: list[str]) -> Coding | None:
    said = _by_words(table, name, found)
    if BLANK in found and len(found) == 2:
        (mark,) = set(found) - {BLANK}
        if (ended := said[mark]) is None and mark.lower() in YES | NO | {"+"}:
            ended = (mark.lower() in NO) == Name(name).of_censoring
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


def chosen_levels(table: Table, name: str, chosen: tuple[str, ...]) -> tuple[str, ...]:
    """A level stays known though a filter leaves no row with it."""
    found = levels((table.unfiltered or table).frame[name]) if chosen else []
    wanted = {
        value.lower() if value == "*" or value.lower() in _NONE else _label(value).lower() or BLANK for value in chosen
    }
    spellings = {level: {level.lower(), described(table, name, level).lower()} for level in found}
    if unknown := wanted.difference(*spellings.values()):
        raise InputError(f"The column {name!r} has no value {min(unknown)!r}. It holds {', '.join(map(repr, found))}.")
    return tuple(level for level in found if spellings[level] & wanted)
