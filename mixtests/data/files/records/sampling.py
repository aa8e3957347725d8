"""Apply complete choices to an arranged table."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mixtests.arrays import Integers
from mixtests.data.files.cells.values import DATES, missing_cells
from mixtests.data.files.choices import EVERY_CELL, Choices, flags
from mixtests.data.files.records import counts, ends, histories, moments, scales
from mixtests.data.files.records.account import Account
from mixtests.data.files.records.attributes import as_covariate
from mixtests.data.files.records.spells import Spells, plain
from mixtests.data.files.records.times import Times
from mixtests.data.files.remarks import Remark
from mixtests.data.files.table import Table, check_size
from mixtests.data.sample import Sample, as_sample
from mixtests.data.stress import column_of, term_values
from mixtests.errors import InputError


class Sampled(NamedTuple):
    sample: Sample
    kept: Integers  # The positions of its rows in the account.
    spells: Spells
    account: Account


def _every_cell(table: Table) -> pd.DataFrame:
    check_size(int((table.frame != "").to_numpy(bool).sum()), 1)
    rows = table.frame.index.repeat(table.frame.shape[1])
    flat = pd.Series(table.frame.astype("str").to_numpy().ravel(), rows, "str")
    filled = (flat != "").to_numpy().reshape(table.frame.shape)
    before_a_value = np.flip(np.logical_or.accumulate(np.flip(filled, axis=1), axis=1), axis=1)
    return flat[before_a_value.ravel()].to_frame(EVERY_CELL)


def _one_below_the_other(frame: pd.DataFrame, ended: str, running: str) -> pd.DataFrame:
    """A row for ended units and one for running units, where a row gives both. The other's cell is then empty."""
    parts = []
    for own, other in ((ended, running), (running, ended)):
        empty = frame[other].where(np.zeros(len(frame), bool), "" if frame[other].dtype == "str" else None)
        parts.append(frame.assign(**{other: empty})[~missing_cells(frame[own])])
    if (found := pd.concat(parts)).empty:
        raise InputError("There is no data: the chosen columns are empty.")
    return found


def open_account(table: Table, choices: Choices, remarks: list[Remark]) -> Account:
    """With a row for each record."""
    frame = table.frame
    if choices.column not in table.columns:
        frame = _every_cell(table)
    elif choices.count and choices.running_count:
        frame = _one_below_the_other(frame, choices.count, choices.running_count).sort_index(kind="stable")
    elif choices.suspensions:
        frame = _one_below_the_other(frame, str(choices.column), choices.suspensions)
    elif choices.inspected is not None:  # A copy of the last row stands for the units that outlasted it.
        frame = pd.concat([frame, frame.tail(1)])
    return Account(table, frame, choices, remarks)


def _measured(account: Account) -> Spells:
    choices, times = account.choices, Times(account)
    end = times.ends()
    if choices.upper:
        return ends.between_bounds(times, end)
    if choices.start or choices.gaps:
        return moments.differences(times, end)
    if end.kind == DATES and choices.join and choices.a_time_a_row:
        return histories.calendar_periods(times, end)
    return counts.by_upper_bounds(times, end) or plain(times, end)


def _spells(account: Account) -> Spells:
    choices = account.choices
    if account.table.overfull and choices.column in account.table.columns:
        remedy = (
            f"If the cells are parted by another mark, set it {flags('separator')}. If that one marks thousands, "
            "these rows are the longest, and skipping them biases the sample."
        )
        cause = "longer than the header, perhaps through a separator inside a value"
        account.invalid(np.isin(account.rows, account.table.overfull), str(choices.column), cause, remedy)
    ends.read_statuses(account)
    spells = _measured(account)
    account.sizes = spells.low
    ends.apply_statuses(account, spells)
    scales.apply_truncation(account, choices, spells)
    if choices.unit:
        scales.apply_units(account, spells, choices.unit)
    if choices.count:
        counts.apply_counts(account, choices, spells)
    if choices.join and choices.a_time_a_row:
        histories.join_periods(account, choices, spells)
    elif choices.id and not choices.gaps and choices.join is not False:
        histories.join_pieces(account, choices, spells)
    return spells


def _covariates(account: Account) -> pd.DataFrame:
    found = pd.DataFrame(index=range(len(account.frame)))
    for term in account.choices.covariates:
        name = term if term in account.frame else column_of(term)
        column, warnings = as_covariate(account.table, name, account.frame[name], account.choices)
        account.relay(warnings)
        account.leave_out(column.isna().to_numpy(), name, f"missing in {name!r}")
        found[term] = (column if name == term else term_values(term, column.where(account.kept), account.rows)).array
    return found


def sampled(account: Account) -> Sampled:
    choices, spells = account.choices, _spells(account)
    covariates, kept = _covariates(account), np.flatnonzero(account.kept)
    other_ends = None
    if choices.other_ends and account.status is not None:
        other_ends = account.status.isin(choices.other_ends).to_numpy()[spells.ends_in][kept]
    sample = as_sample(
        spells.low[kept],
        rows=account.rows[kept],
        upper=spells.high[kept],
        entry=choices.entry if spells.entry is None else spells.entry[kept],
        counts=None if spells.counts is None else spells.counts[kept],
        covariates=covariates.iloc[kept] if choices.covariates else None,
        seen_by=choices.seen_by if spells.seen_by is None else spells.seen_by[kept],
        causes=ends.causes_of(account, spells)[kept] if choices.cause else None,
        other_ends=other_ends,
    )
    if not sample.ends and choices.event:
        account.warn(f"No unit has ended. If some did, check what the statuses mean {flags('event_values')}.")
    if choices.longer_than is not None:
        longer, sample = sample.outlasting(choices.longer_than), sample.longer_than(choices.longer_than)
        kept = kept[longer]
        account.note(f"Set aside as not longer than {choices.longer_than:g}: {(~longer).sum():,} rows.")
    return Sampled(sample, kept, spells, account)
