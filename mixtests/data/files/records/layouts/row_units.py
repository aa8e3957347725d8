"""A column that gives each row's unit of time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.data.files import names
from mixtests.data.files.account import Account, Remarks
from mixtests.data.files.cells import units
from mixtests.data.files.cells.statuses import labels
from mixtests.data.files.cells.values import NUMBERS, TEXT
from mixtests.data.files.choices import Choices, flags_for
from mixtests.data.files.records.previews import PROBE, free_columns, preview
from mixtests.data.files.records.spells import Spells
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.table import Table
from mixtests.data.files.vocabulary import UNIT_OF_WORD


def _words(column: pd.Series) -> pd.Series:
    return labels(column).str.lower().str.rstrip(".").str.replace("(s)", "s")


def _extend(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    if choices.unit or preview(table, str(choices.column)).kind != NUMBERS:
        return choices
    found = []
    for name in free_columns(table, choices, TEXT):
        words = set(_words(table.frame[name].head(PROBE))) - {""}
        known = words & {*UNIT_OF_WORD, "m"}
        named = names.has(name, names.UNIT_COLUMNS)
        if known and (2 * len(known) > len(words) if named else known == words and max(map(len, words)) > 1):
            found.append((abs(table.columns.index(name) - table.columns.index(str(choices.column)) - 1), named, name))
    if not found:
        return choices
    distance, named, name = min(found)
    if not named and distance:
        return choices
    if stated := names.unit_in(str(choices.column)):
        flags = remarks.offer(f"Use {name!r} as the unit", unit=name)
        remarks.warnings.append(f"The durations are read as {stated}. If {name!r} gives their units, use it {flags}.")
        return choices
    remarks.notes.append(f"{name!r} gives each row's unit.")
    return replace(choices, unit=name)


def _read(account: Account, choices: Choices, spells: Spells) -> None:
    if not (name := choices.unit):
        return
    words = _words(account.frame[name])
    account.leave_out((words == "").to_numpy(), name, f"missing in {name!r}")
    written = words.map(units.units_of(words.unique(), account.warnings)).astype("str").fillna("")
    known = account.frame[name][(written != "").to_numpy()].unique()[:8].tolist()
    flags = flags_for(where=(*choices.where, *(f"{name}={each}" for each in known)))
    remedy = f"If such rows measure something else, keep only the others {flags}."
    account.invalid((written == "").to_numpy(), name, "in an unknown unit", remedy * bool(known), slip=not known)
    if account.kept.any():
        target = units.common_unit(written[account.kept].tolist(), False)
        factors = written.map(
            {unit: units.factor(unit, target, choices.day_hours) for unit in written.unique()}
        ).to_numpy(float)
        account.invalid(np.isnan(factors), name, f"in a unit that cannot be converted to {target}")
        account.notes += units.conversion_note(written[account.kept].unique(), target)
        spells.low, spells.high, spells.unit = spells.low * factors, spells.high * factors, target
        spells.entry = None if spells.entry is None else spells.entry * factors
        spells.seen_by = None if spells.seen_by is None else spells.seen_by * factors


ROW_UNITS = Layout(extend=_extend, read=_read)
