"""Two columns between which each unit ended."""

from dataclasses import replace

import numpy as np

from mixtests.arrays import Flags
from mixtests.data.files import names
from mixtests.data.files.account import Remarks
from mixtests.data.files.cells import statuses
from mixtests.data.files.cells.dates import in_readable_unit
from mixtests.data.files.cells.values import DATES, NUMBERS, Values
from mixtests.data.files.choices import Choices
from mixtests.data.files.records.layouts.histories import pieces
from mixtests.data.files.records.previews import PROBE, free_columns, in_order, preview
from mixtests.data.files.records.spells import Spells, about_codes, close_class_gaps
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.records.times import Times, check
from mixtests.data.files.table import Table
from mixtests.errors import InputError


def _interval_end(start: str, columns: list[str]) -> str | None:
    """The partner of a column such as "interval start"."""
    spans = [name for name in columns if {"interval", "inspection", "class", "bin"} & {*names.words(name)}]
    return next((name for name in spans if start in spans and name != start and names.has(name, names.ENDS)), None)


def _named_pair(table: Table, columns: list[str]) -> tuple[str, str] | None:
    """Columns named as the two ends of an interval, whose values agree."""
    for lower in columns:
        if names.has(lower, names.STARTS) and (end := _interval_end(lower, columns)):
            return lower, end
        last_seen = "last" in names.words(lower) and names.has(lower, names.INSPECTIONS)
        if last_seen or names.has(lower, names.LOWERS):
            for upper in columns:
                fits = names.names_a_duration(upper) if last_seen else names.has(upper, names.UPPERS)
                if upper != lower and fits and not names.has(lower, names.ENTRIES) and in_order(table, lower, upper):
                    return lower, upper
    return None


def _find(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    if choices.start or choices.gaps or (choices.upper and choices.column):
        return choices
    given = [name for name in (choices.column, choices.upper) if name]
    free = free_columns(table, choices, NUMBERS)
    pair = _named_pair(table, given + free)
    if not pair or choices.column not in (None, pair[0]) or choices.upper not in (None, pair[1]):
        return choices
    others = [name for name in free if name not in pair and names.names_a_duration(name)]
    if not given and others and not any(map(names.names_a_duration, pair)):
        return choices  # They may as well be limits of something else.
    remarks.notes.append(f"Each end lies between {pair[0]!r} and {pair[1]!r}. An open upper end is still running.")
    return replace(choices, column=pair[0], upper=pair[1])


def _extend(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    """Where a status says "interval", the upper bound is the one column that is later in just those rows."""
    if not choices.event or choices.upper or choices.start or choices.gaps:
        return choices
    status = statuses.flags(table.frame[choices.event])
    if len(found := statuses.levels(table.frame[choices.event])) > statuses.MOST_LEVELS:
        return choices
    sided = statuses.sides(table, choices.event, found)
    between = status.head(PROBE).isin([level for level in sided if sided[level] == statuses.INTERVAL]).to_numpy()
    column = str(choices.column)
    times = preview(table, column).numbers
    fitting = []
    for name in free_columns(table, choices, NUMBERS) if between.any() else ():
        other = preview(table, name).numbers
        if not ((np.abs(other - times) > 0) & (other > 0) & np.isfinite(other) & (times > 0))[~between].any():
            fitting += [(column, name)] * bool((other > times)[between].all())
            fitting += [(name, column)] * bool((other < times)[between].all())
    if len(fitting) != 1:
        return choices
    remarks.notes.append(f"An end within an interval lies between {fitting[0][0]!r} and {fitting[0][1]!r}.")
    return replace(choices, column=fitting[0][0], upper=fitting[0][1])


def _like_bounds(table: Table, lower: str, upper: str) -> bool:
    """Two columns in order in every row, the later with open ends, in a table that holds little else."""
    low, high = preview(table, lower).numbers, preview(table, upper).numbers
    closed = np.isfinite(high) & (high != -1)
    both = closed & (low >= 0)
    if both.sum() < 4 or (high < low)[both].any() or np.unique(low[both]).size < 4 or (high == low)[both].all():
        return False
    if names.has(lower, names.LEASTS) and names.has(upper, names.MOSTS):
        return True
    overlap = low[both].max() > high[both].min()
    twins = names.words(lower) == names.words(upper) and table.columns.index(lower) + 1 == table.columns.index(upper)
    twins = twins and table.has_header and (names.names_a_duration(lower) or len(table.columns) <= 4)
    return bool(overlap and (twins or (len(table.columns) <= 4 and (~closed & (low > 0)).any())))


def possible_pair(table: Table, choices: Choices) -> tuple[str, str] | None:
    """The durations and another column, if they may be bounds."""
    column = str(choices.column)
    if choices.upper or choices.suspensions or choices.follow_up or choices.gaps or choices.running_count:
        return None
    free = free_columns(table, choices, preview(table, column).kind)
    pairs = [pair for name in free[:20] for pair in ((column, name), (name, column)) if _like_bounds(table, *pair)]
    pair = _named_pair(table, [column, *free]) or next(iter(pairs), None)
    return pair if not choices.start and pair and column in pair and not pieces(table, choices) else None


def _doubt(table: Table, choices: Choices, remarks: Remarks) -> None:
    if not choices.cumulative and (pair := possible_pair(table, choices)):
        flags = remarks.offer("Read them as bounds", column=pair[0], upper=pair[1])
        remarks.warnings.append(f"If each end lies between {pair[0]!r} and {pair[1]!r}, read them as bounds {flags}.")


def _by_status(times: Times, lower: Values, upper: Values, from_zero: Flags, running: Flags) -> None:
    """A status that needs one time finds it in either column. This amends all four of the last arguments."""
    account, choices = times.account, times.choices
    assert account.status is not None and account.ended is not None and account.before is not None
    ended, before, first = account.ended, account.before, str(choices.column)
    ranged = ~running & ~from_zero & (upper.numbers > lower.numbers)
    has_ranges = account.status.isin(account.status[ranged].unique()).to_numpy()
    sided = statuses.sides(account.table, str(choices.event), account.status.unique().tolist())
    exact = ended & ~before & ~has_ranges & (account.status.map(sided) != statuses.INTERVAL).to_numpy()
    # Weibull++ puts the time of a suspension in the later column.
    later = ~running & ((~ended & (from_zero | names.has(first, names.INSPECTIONS))) | before)
    later |= ~running & exact & from_zero & before.any()
    earlier = running & ~from_zero & (before | (exact & ~np.isposinf(upper.numbers) & ~upper.marked))
    lower.numbers[later], lower.missing[later], from_zero[later] = upper.numbers[later], False, False
    upper.numbers[earlier], upper.missing[earlier], running[earlier] = lower.numbers[earlier], False, False
    if (doubtful := ranged & ~ended & ~later & account.kept).any():
        level = account.status[doubtful].iloc[0]
        flags = account.offer(f"{level} means ended", event_values=(*(choices.event_values or ()), level))
        account.warnings.append(
            f"{level} is read as still running at {first!r}, though there is an upper bound in "
            f"{account.listed(doubtful)}. If those units ended between their bounds, say so {flags}."
        )


def _measure(times: Times, lower: Values) -> Spells | None:
    account, choices = times.account, times.choices
    if not choices.upper:
        return None
    first, second = str(choices.column), str(choices.upper)
    upper = times.read(second, like=lower)
    dated = lower.kind == DATES
    running = upper.missing | upper.marked | np.isposinf(upper.numbers)
    from_zero = lower.missing | np.isneginf(lower.numbers)
    if not dated:
        running |= (upper.numbers == -1) | ((upper.numbers == 0) & (lower.numbers > 0))
        from_zero |= lower.numbers == -1
        about_codes(account, second, upper.numbers, choices)
    if account.status is not None:
        _by_status(times, lower, upper, from_zero, running)
    check(account, first, lower, from_zero & ~running, "missing", bounds=True)
    check(account, second, upper, running, "missing")
    low, high, unit = lower.numbers, upper.numbers, lower.unit or upper.unit
    origin, length = None, 1
    if dated:
        if not choices.start:
            raise InputError(f"{first!r} and {second!r} hold dates. Choose the date from which time counts (--start).")
        start = times.read(choices.start, like=lower)
        check(account, choices.start, start, np.zeros_like(running), f"missing in {choices.start!r}")
        low, high, origin = low - start.numbers, high - start.numbers, start.numbers
        unit, length = in_readable_unit(np.r_[low, high])
        low, high = low / length, high / length
    low, high = np.where(from_zero, 0, low), np.where(running, np.inf, high)
    account.invalid(low < 0, first, "negative")
    account.invalid(high < low, second, "an interval whose upper end is below its lower end")
    if choices.count:
        close_class_gaps(account, low, high)
    return Spells(times, lower, low, high, unit, origin=origin, seconds=length)


BOUNDS = Layout(find=_find, extend=_extend, doubt=_doubt, measure=_measure)
