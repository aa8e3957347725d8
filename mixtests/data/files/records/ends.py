"""How each row's watch came to an end: its status, its cause, and the bounds between which it ended."""

import numpy as np

from mixtests.arrays import Flags
from mixtests.data.files import names
from mixtests.data.files.cells import statuses
from mixtests.data.files.cells.dates import in_readable_unit
from mixtests.data.files.cells.values import DATES, Values
from mixtests.data.files.choices import flags
from mixtests.data.files.records.account import Account
from mixtests.data.files.records.spells import Spells, about_codes, close_class_gaps
from mixtests.data.files.records.times import Times, check
from mixtests.data.files.remarks import offer
from mixtests.errors import InputError


def read_statuses(account: Account) -> None:
    choices = account.choices
    if name := choices.event:
        account.status = status = statuses.flags(account.frame[name])
        account.before = status.isin(choices.before or ()).to_numpy()
        account.ended = status.isin(choices.event_values or ()).to_numpy() | account.before
        account.leave_out((status == "").to_numpy(), name, f"missing in {name!r}")
        account.leave_out(status.isin(choices.event_unknown).to_numpy(), name, f"unknown in {name!r}")


def _sided(account: Account, side: str) -> Flags:
    """The rows whose status names that kind of censoring."""
    assert account.status is not None
    sided = statuses.sides(account.table, str(account.choices.event), account.status.unique().tolist())
    return account.status.isin([level for level in sided if sided[level] == side]).to_numpy()


def _about_running_units(account: Account, spells: Spells, running: Flags) -> None:
    choices, column = account.choices, account.choices.column
    assert account.status is not None
    timeless = spells.end.missing & ~account.kept & (account.status != "").to_numpy()
    if (timeless & running).any() and not (choices.start or (account.kept & running).any()):
        account.warn(
            f"No unit that is still running has a time in {column!r}, and leaving them out loses the longest. Give how "
            f"long each had lasted when last seen, there or in a column of its own {flags('follow_up')}."
        )
    # Where the units still running show by an empty end, one that has an end contradicts its status.
    with_end = running & account.kept & np.isfinite(spells.high) & ~account.status.isin(choices.other_ends or ())
    if choices.any_of("follow_up", "as_of") and 0 < with_end.sum() < 0.5 * running.sum():
        unused = (*choices.unused, choices.event)
        account.suspect(
            f"{choices.event!r} says still running in {account.listed(with_end.to_numpy())}, though {column!r} gives "
            "an end, at which they are read as censored. If the status is right, empty those ends.",
            offer("the ends are right", "Leave the status unused", event=None, unused=unused),
            firm=True,
        )


def apply_statuses(account: Account, spells: Spells) -> None:
    if account.ended is None or account.before is None:
        return
    choices = account.choices
    _about_running_units(account, spells, ~account.ended)
    cause = "marked as censored, though the event column says it ended"
    account.invalid(np.isinf(spells.high) & account.ended, str(choices.column), cause)
    spells.high[~account.ended] = np.inf
    spells.low[account.before] = 0
    remedy = "Correct its bounds." if choices.upper else f"Choose the upper bounds {flags('upper')}."
    lone = _sided(account, statuses.INTERVAL) & account.ended & (spells.low == spells.high)
    account.invalid(lone, str(choices.event), "an interval with only one bound", remedy, slip=False)


def causes_of(account: Account, spells: Spells) -> np.ndarray:
    """Each row's label, or None. Codes stay numbers, so that they sort as such."""
    name, ended = str(account.choices.cause), np.isfinite(spells.high)
    cells = account.frame[name].iloc[spells.ends_in]
    found = sorted(set(cells[ended & account.kept].unique()) - {statuses.NO_CAUSE, statuses.UNKNOWN_CAUSE})
    if name != account.choices.event:
        running = statuses.running_causes(account.table, name)[0]
        found = [level for level in found if level not in running or level not in cells[~ended].unique()]
    named = {level: statuses.described(account.table, name, level) for level in found}
    numbered = all(label.isascii() and label.isdecimal() for label in named.values())
    labelled = cells.isin(found).to_numpy()
    if (odd := labelled & ~ended & account.kept).any():
        account.warn(f"{name!r} gives a cause in {account.listed(odd)}, which is not used: no end was observed there.")
    if (unknown := ended & ~labelled & account.kept).any():
        account.note(f"The cause of the end is not known in {account.listed(unknown)}.")
    labels = np.full(ended.size, None, object)
    labels[labelled & ended] = [int(named[each]) if numbered else named[each] for each in cells[labelled & ended]]
    return labels


def _by_status(account: Account, lower: Values, upper: Values, from_zero: Flags, running: Flags) -> None:
    """A status that needs one time finds it in either column. This amends all four of the last arguments."""
    assert account.status is not None and account.ended is not None and account.before is not None
    ended, before, first = account.ended, account.before, names.Name(str(account.choices.column))
    ranged = ~running & ~from_zero & (upper.numbers > lower.numbers)
    has_ranges = account.status.isin(account.status[ranged].unique()).to_numpy()
    exact = ended & ~before & ~has_ranges & ~_sided(account, statuses.INTERVAL)
    # Weibull++ puts the time of a suspension in the later column.
    later = ~running & ((~ended & (from_zero | first.has(names.INSPECTIONS))) | before)
    later |= ~running & exact & from_zero & before.any()
    earlier = running & ~from_zero & (before | (exact & ~np.isposinf(upper.numbers) & ~upper.marked))
    lower.numbers[later], lower.missing[later], from_zero[later] = upper.numbers[later], False, False
    upper.numbers[earlier], upper.missing[earlier], running[earlier] = lower.numbers[earlier], False, False
    if (doubtful := ranged & ~ended & ~later & account.kept).any():
        level = account.status[doubtful].iloc[0]
        values = (*(account.choices.event_values or ()), level)
        account.suspect(
            f"{level} is read as still running at {first}, though there is an upper bound in "
            f"{account.listed(doubtful)}.",
            offer("those units ended between their bounds", f"Read {level} as ended", event_values=values),
            firm=True,
        )


def between_bounds(times: Times, lower: Values) -> Spells:
    account, choices = times.account, times.choices
    first, second = str(choices.column), str(choices.upper)
    upper = times.read(second, like=lower)
    dated = lower.kind == DATES
    running = upper.missing | upper.marked | np.isposinf(upper.numbers)
    from_zero = lower.missing | np.isneginf(lower.numbers)
    if not dated:
        running |= (upper.numbers == -1) | ((upper.numbers == 0) & (lower.numbers > 0))
        from_zero |= lower.numbers == -1
        about_codes(account, second, upper.numbers)
    if account.status is not None:
        _by_status(account, lower, upper, from_zero, running)
    check(account, first, lower, from_zero & ~running, "missing", bounds=True)
    check(account, second, upper, running, "missing")
    low, high, unit = lower.numbers, upper.numbers, lower.unit or upper.unit
    origin, length = None, 1
    if dated:
        if not choices.start:
            raise InputError(f"{first!r} and {second!r} hold dates. Choose when time starts {flags('start')}.")
        start = times.read(choices.start, like=lower)
        check(account, choices.start, start, np.zeros_like(running), f"missing in {choices.start!r}")
        low, high, origin = low - start.numbers, high - start.numbers, start.numbers
        unit, length = in_readable_unit(np.r_[low, high])
        low, high = low / length, high / length
    low, high = np.where(from_zero, 0, low), np.where(running, np.inf, high)
    account.sizes = low
    account.invalid(low < 0, first, "negative")
    account.invalid(high < low, second, "an interval whose upper end is below its lower end")
    if choices.count:
        close_class_gaps(account, low, high)
    return Spells(times, lower, low, high, unit, origin=origin, seconds=length)
