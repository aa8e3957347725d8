"""Further columns of times: late entries and limits of observation, and each row's unit."""

from dataclasses import replace

import numpy as np

from mixtests.arrays import Floats
from mixtests.data.files.cells import units
from mixtests.data.files.cells.values import DATES, NUMBERS, kind_of
from mixtests.data.files.choices import Choices, flags
from mixtests.data.files.previews import unit_words
from mixtests.data.files.records.account import Account
from mixtests.data.files.records.spells import Spells
from mixtests.data.files.records.times import check
from mixtests.data.files.remarks import offer
from mixtests.errors import InputError


def _aged(spells: Spells, dates: Floats) -> Floats:
    assert spells.origin is not None
    return (dates - spells.origin).round(6) / spells.seconds


def _since_the_start(account: Account, spells: Spells, name: str, optional: bool) -> Floats:
    """A column of times in the durations' unit. Dates count from each row's start."""
    times, end = spells.times, spells.end
    dated = end.kind == DATES and spells.origin is not None and kind_of(account.frame[name]) == DATES
    values = times.read(
        name, like=None if dated else replace(end, kind=NUMBERS, unit=spells.unit) if end.kind == DATES else end
    )
    check(account, name, values, (values.missing | np.isposinf(values.numbers)) & optional, f"missing in {name!r}")
    return _aged(spells, values.numbers) if dated else values.numbers


def _limits(account: Account, choices: Choices, spells: Spells) -> Floats:
    if (name := choices.columns.get("seen_by")) is not None:
        limits = _since_the_start(account, spells, name, optional=True)
        if (unlimited := np.isnan(limits) & account.kept).any():
            account.note(
                f"With {name!r} empty, a unit would have been seen whenever it ended: {account.listed(unlimited)}."
            )
        return np.where(np.isnan(limits), np.inf, limits)
    if spells.origin is None:
        raise InputError(f"A date by which units were seen needs starting dates {flags('start')}. Or give a time.")
    date = spells.times.one(str(choices.seen_by), spells.end, "The date by which units were seen").numbers
    return _aged(spells, date)


def apply_truncation(account: Account, choices: Choices, spells: Spells) -> None:
    column = str(choices.column)
    if isinstance(choices.entry, str):
        spells.entry = _since_the_start(account, spells, choices.entry, optional=False)
        if kind_of(account.frame[choices.entry]) == DATES:
            spells.entry = np.maximum(spells.entry, 0)
        last_seen = np.where(np.isinf(spells.high), spells.low, spells.high)
        account.invalid(last_seen < spells.entry, column, "over before its entry")
    if isinstance(choices.seen_by, str):
        spells.seen_by = _limits(account, choices, spells)
        account.invalid(spells.low > spells.seen_by * (1 + 1e-12), column, "longer than the limit by which it was seen")


def apply_units(account: Account, spells: Spells, name: str) -> None:
    choices, words, warnings = account.choices, unit_words(account.frame[name]), list[str]()
    account.leave_out((words == "").to_numpy(), name, f"missing in {name!r}")
    written = words.map(units.units_of(words.unique(), warnings)).astype("str").fillna("")
    account.relay(warnings)
    unknown = (written == "").to_numpy()
    where = (*choices.where, *(f"{name}={each}" for each in account.frame[name][~unknown].unique()[:8].tolist()))
    others = offer("such rows measure something else", "Keep only the others", where=where)
    account.invalid(unknown, name, "in an unknown unit", "", others, slip=None if unknown.all() else False)
    if account.kept.any():
        target = units.common_unit(written[account.kept].tolist(), False)
        each = {unit: units.factor(unit, target, choices.day_hours) for unit in written.unique()}
        factors = written.map(each).to_numpy(float)
        account.invalid(np.isnan(factors), name, f"in a unit that cannot be converted to {target}")
        account.relay((), units.conversion_note(written[account.kept].unique(), target))
        spells.low, spells.high, spells.unit = spells.low * factors, spells.high * factors, target
        spells.entry = None if spells.entry is None else spells.entry * factors
        spells.seen_by = None if spells.seen_by is None else spells.seen_by * factors
