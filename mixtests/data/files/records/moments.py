"""Moments from which durations are taken: an end less its start, or the gaps between events."""

import numpy as np
import pandas as pd

from mixtests.arrays import Floats, Integers
from mixtests.data.files.cells.dates import in_readable_unit, unix_unit
from mixtests.data.files.cells.statuses import labels, starting_levels
from mixtests.data.files.cells.values import DATES, NUMBERS, Values
from mixtests.data.files.cells.zones import UNIX_EPOCH
from mixtests.data.files.choices import Choices
from mixtests.data.files.records.account import Account
from mixtests.data.files.records.spells import Spells
from mixtests.data.files.records.times import Times, check, no_date
from mixtests.data.files.table import listed_rows
from mixtests.errors import InputError


def _previous(account: Account, choices: Choices, times: Floats) -> Integers:
    """The row at which each row's gap opens, or −1 for time 0. Rows that close no gap are set aside."""
    name, rows = choices.id or choices.group, np.flatnonzero(account.kept)
    units = pd.factorize(labels(account.frame[name]))[0] if name else np.zeros(times.size, int)
    ended = np.ones(times.size, bool) if account.ended is None else account.ended
    if (pd.Series(times[rows]).groupby(units[rows]).diff() < 0).any():
        account.note(f"The values of {choices.column!r} were not in ascending order, and were sorted first.")
    opening = np.zeros(times.size, bool)
    if account.status is not None:
        opening = account.status.isin(starting_levels(account.status.unique().tolist())).to_numpy() & ~ended
    rows = rows[np.lexsort((~ended[rows], ~opening[rows], times[rows], units[rows]))]
    first = np.diff(units[rows], prepend=-1) != 0
    opens = opening[rows] | (first & ((times[rows] == 0) | (not choices.from_zero)))
    closes = ~opens & (ended[rows] | np.roll(first | opens, -1))
    position = np.arange(rows.size)
    latest = np.maximum.accumulate(np.where(opens | ended[rows], position, -1))
    before = np.r_[-1, latest[:-1]][: rows.size]
    previous = np.full(times.size, -1)
    previous[rows] = np.where(before >= np.maximum.accumulate(np.where(first, position, 0)), rows[before], -1)
    whose = f" of each {'unit' if choices.id else 'group'}" * bool(name)
    for which, said in (
        (opens, f"The earliest {'row' if choices.event else 'event'}{whose} only starts the first gap"),
        (~opens & ~closes, "Not used, as a later row shows that the gap went on"),
    ):
        if which.any():
            account.note(f"{said}: {listed_rows(np.sort(account.rows[rows[which]]).tolist())}.")
    if (lone := opens & np.roll(first, -1) & first).any() and name and not opening[rows[lone]].all():
        account.warn(
            f"Units with a single row have no gap, and are left out: {listed_rows(account.rows[rows[lone]].tolist())}. "
            "That favours short gaps. Add rows for the start and the end of each unit's observation."
        )
    account.kept[rows[~closes]] = False
    return previous


def _fine(values: Values) -> Floats:
    return np.zeros(values.numbers.size) if values.fine is None else values.fine


def differences(times: Times, end: Values) -> Spells:
    account, choices = times.account, times.choices
    name, nothing = str(choices.column), np.zeros_like(end.missing)
    if choices.start:
        start = times.read(choices.start, like=end)
        times.fill_open_ends(end, start)
        check(account, name, end, nothing, f"missing in {name!r}", bounds=end.upper is None)
        check(account, choices.start, start, nothing, f"missing in {choices.start!r}")
        opens, closes, remedy = times.paired(start, end)
        origin, fine = start.numbers, _fine(end) - _fine(start)
    else:
        if choices.from_zero and end.kind == DATES:
            raise InputError(
                f"{name!r} holds dates, which have no time 0. Add a row for the start of each unit instead."
            )
        check(account, name, end, nothing, "missing", bounds=end.upper is None)
        closes, remedy = times.in_sequence(end), ""
        previous = _previous(account, choices, closes)
        origin = opens = np.where(previous < 0, 0, closes[previous])
        fine = _fine(end) - np.where(previous < 0, 0, _fine(end)[previous])
        times.mind_clock_changes(end, opens, closes)
    durations, unit, length, began = np.where(account.kept, closes - opens, np.nan), end.unit, 1, None
    durations = (durations.round(6) + fine).round(9) if end.kind == DATES else durations + fine
    if end.kind == DATES:
        unit, length = in_readable_unit(durations)
        began = opens
    elif end.kind == NUMBERS and (unix := unix_unit(closes[account.kept])):
        unit, began = unix[0], np.where(account.kept, opens, 0) / unix[1] + UNIX_EPOCH
        account.note(f"{name!r} is read as Unix times in {unit}.")
    early, low = (durations < 0) & account.kept, durations / length
    account.sizes = low
    if early.sum() > 1 and np.ptp(closes[early]) == 0 < np.ptp(opens[early]):  # One value in all of them is a code.
        remedy = f"It seems to stand for no end. {no_date(choices, labels(account.frame[name][early]).iloc[0])}"
        account.invalid(early, name, "earlier than its start", remedy, slip=False)
    account.invalid(early, name, "earlier than its start", remedy)
    high, dated = np.where(end.marked, np.inf, low), origin if end.kind == DATES else None
    return Spells(times, end, low, high, unit, opens, closes, began, dated, length)
