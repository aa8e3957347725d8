"""The list of layouts, and the steps by which they take a table to a sample."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixtests.data.files.account import Account, Remarks
from mixtests.data.files.choices import EVERY_CELL, Choices, check_together
from mixtests.data.files.records.attributes import as_covariate
from mixtests.data.files.records.layouts.blocks import BLOCKS
from mixtests.data.files.records.layouts.bounds import BOUNDS
from mixtests.data.files.records.layouts.counts import COUNTS
from mixtests.data.files.records.layouts.declared import DECLARED
from mixtests.data.files.records.layouts.histories import HISTORIES, repairs
from mixtests.data.files.records.layouts.life_tables import LIFE_TABLE
from mixtests.data.files.records.layouts.long_tables import LONG_TABLE
from mixtests.data.files.records.layouts.moments import MOMENTS
from mixtests.data.files.records.layouts.row_units import ROW_UNITS
from mixtests.data.files.records.layouts.running_totals import RUNNING_TOTAL
from mixtests.data.files.records.layouts.status import STATUS, propose_event
from mixtests.data.files.records.layouts.summaries import SUMMARIES
from mixtests.data.files.records.layouts.survivors import SURVIVORS
from mixtests.data.files.records.layouts.triangles import TRIANGLE
from mixtests.data.files.records.layouts.truncation import TRUNCATION
from mixtests.data.files.records.layouts.two_lists import TWO_LISTS
from mixtests.data.files.records.previews import find_column, looks_like_moments
from mixtests.data.files.records.spells import Spells, plain
from mixtests.data.files.records.times import Times
from mixtests.data.files.records.totals import without_totals
from mixtests.data.files.table import Table, check_size
from mixtests.data.sample import Sample, as_sample
from mixtests.errors import InputError

# Within each step, the earlier layout goes first. The last finds the durations if no other has.
LAYOUTS = (
    TRIANGLE,
    BLOCKS,
    LONG_TABLE,
    SURVIVORS,
    DECLARED,
    BOUNDS,
    MOMENTS,
    RUNNING_TOTAL,
    LIFE_TABLE,
    TWO_LISTS,
    STATUS,
    TRUNCATION,
    ROW_UNITS,
    COUNTS,
    HISTORIES,
    SUMMARIES,
)


def _steps(name: str) -> list[Callable[..., Any]]:
    return [step for layout in LAYOUTS if (step := getattr(layout, name))]


def shaped(table: Table, choices: Choices, remarks: Remarks) -> Table:
    """The table with the columns that roles are given to."""
    for reshape in _steps("reshape"):
        table = reshape(table, choices, remarks)
    return table


def _by_exact_names(table: Table, choices: Choices) -> Choices:
    if choices.decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {choices.decimal!r}.")
    for role in ("entry", "seen_by"):
        if isinstance(value := getattr(choices, role), str) and value not in table.columns:
            with suppress(ValueError):
                number: dict[str, Any] = {role: float(value)}
                choices = replace(choices, **number)
    found: dict[str, Any] = {
        role: name if (role, name) == ("column", EVERY_CELL) else find_column(table, name, role)
        for role, name in choices.columns.items()
    }
    for role in ("covariates", "unused"):
        listed = [[each] if each in table.columns else each.split(",") for each in getattr(choices, role)]
        found[role] = tuple(dict.fromkeys(find_column(table, name, role) for each in listed for name in each))
    return replace(choices, **found)


def _is_bare(table: Table, choices: Choices) -> bool:
    return choices.column == EVERY_CELL and EVERY_CELL not in table.columns


@np.errstate(all="ignore")
def complete(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    """The choices with every column by its exact name, and with what the reader adds to them."""
    choices = _by_exact_names(table, choices)
    for step in (*_steps("find"), *_steps("extend")):
        if not _is_bare(table, choices):
            choices = step(table, choices, remarks)
    if _is_bare(table, choices):
        if (
            len(choices.columns) > 1
            or choices.covariates
            or choices.inspected is not None
            or choices.cumulative
            or choices.join
        ):
            raise InputError("When every cell is a duration, no column can have another role.")
        return choices
    check_together(choices)
    return choices


def preselected(table: Table) -> Choices:
    """Where the user sees every role and can change it, a likely event column and Unix times are used at once."""
    choices = complete(table, Choices(), Remarks())
    if (
        choices.gaps
        or choices.running_count
        or choices.suspensions
        or choices.event
        or choices.column not in table.columns
    ):
        return Choices()
    if not (choices.start or choices.upper) and looks_like_moments(table, str(choices.column)):
        return Choices(gaps=True)
    return Choices(**repairs(table, choices) or {"event": propose_event(table, choices.spoken_for)})


def _every_cell(table: Table) -> pd.DataFrame:
    check_size(int((table.frame != "").to_numpy(bool).sum()), 1)
    flat = pd.Series(
        table.frame.astype("str").to_numpy().ravel(), table.frame.index.repeat(table.frame.shape[1]), "str"
    )
    filled = (flat != "").to_numpy().reshape(table.frame.shape)
    before_a_value = np.flip(np.logical_or.accumulate(np.flip(filled, axis=1), axis=1), axis=1)
    return flat[before_a_value.ravel()].to_frame(EVERY_CELL)


def open_account(table: Table, choices: Choices, remarks: Remarks) -> Account:
    """With a row for each record of a table that `complete` has given its roles."""
    if _is_bare(table, choices):
        return Account(table, _every_cell(table), choices, remarks)
    table = without_totals(table, choices, remarks)
    for doubt in _steps("doubt"):
        doubt(table, choices, remarks)
    for unfold in _steps("unfold"):
        table = unfold(table, choices)
    return Account(table, table.frame, choices, remarks)


def read_spells(account: Account, choices: Choices) -> tuple[Choices, Spells]:
    """The choices in full, and what was observed in each row."""
    if not _is_bare(account.table, choices):
        cause = "longer than the header, perhaps through a separator inside a value"
        account.invalid(np.isin(account.rows, account.table.overfull), str(choices.column), cause)
    for settle in _steps("settle"):
        choices = settle(account, choices)
    times = Times(account, choices)
    end = times.ends()
    spells = next(filter(None, (measure(times, end) for measure in _steps("measure"))), None) or plain(times, end)
    for read in _steps("read"):
        read(account, choices, spells)
    return choices, spells


def sample_of(account: Account, choices: Choices, spells: Spells) -> tuple[Sample, np.ndarray]:
    """The sample, and the positions of its rows in the table."""
    covariates = pd.DataFrame(index=range(len(account.frame)))
    for name in choices.covariates:
        column, warnings = as_covariate(account.table, name, account.frame[name], choices)
        covariates[name] = column.array
        account.warnings += warnings
        account.leave_out(column.isna().to_numpy(), name, f"missing in {name!r}")
    kept = np.flatnonzero(account.kept)
    sample = as_sample(
        spells.low[kept],
        rows=account.rows[kept],
        upper=spells.high[kept],
        entry=choices.entry if spells.entry is None else spells.entry[kept],
        counts=None if spells.counts is None else spells.counts[kept],
        covariates=covariates.iloc[kept],
        seen_by=choices.seen_by if spells.seen_by is None else spells.seen_by[kept],
    )
    if choices.longer_than is not None:
        longer, sample = sample.outlasting(choices.longer_than), sample.longer_than(choices.longer_than)
        kept = kept[longer]
        account.notes.append(f"Set aside as not longer than {choices.longer_than:g}: {(~longer).sum():,} rows.")
    return sample, kept
