"""A table and the user's choices in; a sample, and an account of every row, out."""

import inspect
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from inspect import Parameter
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from mixtests.arrays import Flags, Floats
from mixtests.data.files.advice import Advice, Attempt, refusal
from mixtests.data.files.cells.zones import as_timestamps
from mixtests.data.files.choices import DEFAULTS, OPTIONS, TABLE_OPTIONS, Choices, Offer
from mixtests.data.files.formats.frames import frame_as_table
from mixtests.data.files.formats.recognition import check_bytes, read_table
from mixtests.data.files.records import attributes
from mixtests.data.files.table import Table
from mixtests.data.sample import Sample
from mixtests.data.stress import stress_of
from mixtests.display import Block, Displayed
from mixtests.errors import InputError, result_of

MOST_LABELS = 20
_Reader = TypeVar("_Reader", bound=Callable[..., Any])


@dataclass(frozen=True, eq=False, repr=False)
class Reading(Displayed):
    """What `read_durations` and `load_example` return. Pass it wherever durations go.

    Attributes
    ----------
    sample : Sample
        What was observed.
    summary, unit : str
        The sample in a line, and its unit of time if the file states one.
    warnings, notes : tuple of str
        What the reader doubts, and what it did.
    left_out : pandas.DataFrame
        Each row that was not used, with the reason.
    choices : Choices
        How the file was read, with the reader's guesses filled in. `given` has only the keywords that were passed.
    offers : tuple of Offer
        The changes that the warnings and notes propose, each with what it gave when tried.
    groups, ids, dates
        One value a row, or None.
    """

    sample: Sample
    description: str  # What the durations are, in words.
    unit: str = ""
    choices: Choices = field(default_factory=Choices)
    source_rows: pd.DataFrame | None = None  # The file's row for each duration.
    groups: np.ndarray | None = None
    left_out: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["row", "value", "reason"]))
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    ids: np.ndarray | None = None  # The unit, such as an aircraft or a patient, of each row.
    dates: pd.Series | None = None  # When each spell or gap began.
    roles: dict[str, str] = field(default_factory=dict)  # By column.
    table: Table | None = field(default=None, repr=False)
    offers: tuple[Offer, ...] = field(default=(), repr=False)  # Ways to settle the warnings.
    given: dict[str, Any] = field(default_factory=dict)  # The keywords that the user chose, without the guesses.

    @cached_property
    def other_columns(self) -> pd.DataFrame:
        """The columns that could be covariates, typed, with a row for each row of the sample."""
        if self.table is None or self.source_rows is None:
            return pd.DataFrame(index=range(self.sample.low.size))
        return attributes.offered(self.table, self.source_rows, self.choices)

    @cached_property
    def labels(self) -> pd.DataFrame:
        """The columns with a few values, which could name conditions. The one that is marked as the group is first."""
        terms = self.sample.covariates.frame if self.sample.covariates else None
        covariates = [] if terms is None else [terms[[name for name in terms if not stress_of(name)]]]
        name = next((name for name, role in self.roles.items() if role == "group"), "group")
        marked = [] if self.groups is None else [pd.DataFrame({name: self.groups})]
        found = pd.concat([*marked, *covariates, self.other_columns.reset_index(drop=True)], axis=1)
        found = found.loc[:, ~found.columns.duplicated()]
        return found.loc[:, found.nunique().between(2, MOST_LABELS).to_numpy(bool)]

    @property
    def durations(self) -> Floats:
        return self.sample.durations

    @property
    def events(self) -> Flags:
        return self.sample.events

    @property
    def summary(self) -> str:
        sample = self.sample
        mean = f"{sample.mean:,.0f}" if 1e5 <= sample.mean < 1e12 else f"{sample.mean:.5g}"
        parts = [f"n = {sample.n:,}", f"mean {mean} {self.unit or '(unit not stated)'}"]
        counts = {"censored": sample.censored, "in intervals": sample.intervals, "with late entry": sample.late}
        counts |= {"right-truncated": sample.truncated, "zero": sample.zeros, "left out": len(self.left_out)}
        return ", ".join(parts + [f"{count:,} {what}" for what, count in counts.items() if count])

    def _display(self) -> list[Block]:
        return [f"{self.description}: {self.summary}.", *self.notes, *(f"Warning: {each}" for each in self.warnings)]


def _description(choices: Choices) -> str:
    if choices.upper:
        return f"{choices.column} to {choices.upper}"
    name = " or ".join(filter(None, [choices.column, choices.suspensions, choices.follow_up]))
    return f"{name} minus {choices.start}" if choices.start else f"gaps in {name}" if choices.gaps else name


@np.errstate(all="ignore")  # Absurd numbers overflow on the way to the check that refuses them.
def interpret(table: Table, given: Choices) -> Reading:
    attempt = Attempt(table, given)
    if attempt.result is None:
        raise refusal(attempt)
    sample, kept, spells, account = attempt.result
    table, choices, advice = account.table, account.choices, Advice().add(attempt, attempt.remarks)
    groups, ids = (
        attributes.named_levels(table, name, account.frame[name])[kept] if name else None
        for name in (choices.group, choices.id)
    )
    return Reading(
        sample,
        _description(choices),
        spells.unit,
        choices,
        account.frame.iloc[kept],
        groups,
        account.left_out,
        tuple(advice.notes),
        tuple(filter(None, [*advice.warnings, account.left_out_in_words])),
        ids,
        None if spells.began is None else as_timestamps(spells.began[kept]),
        choices.roles(table.columns),
        table if choices.column in table.columns else None,
        tuple(advice.offers),
        given.to_dict(),
    )


def table_of(source: Any, choices: Choices) -> Table:
    layout = {name: getattr(choices, name) for name in TABLE_OPTIONS}
    if isinstance(source, pd.Series | pd.DataFrame):
        if any(each is not None for each in layout.values()):
            raise InputError("A data frame has no sheet, separator, header row or encoding to choose.")
        frame = source.to_frame(source.name or "values") if isinstance(source, pd.Series) else source
        return frame_as_table(frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame)
    if isinstance(source, bytes):
        return read_table(source, **layout)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The source must be a path, a file's bytes or a data frame, not {type(source).__name__}.")
    try:
        check_bytes(Path(source).stat().st_size)
        data = Path(source).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {os.fspath(source)!r}: {error.strerror}. Check the source's path.") from None
    return read_table(data, **layout)


def _with_every_option(function: _Reader) -> _Reader:
    """Put the declared options in the signature and the docstring, in place of `**options`."""
    signature, entries = inspect.signature(function), []
    *parameters, _ = signature.parameters.values()
    for name, each in OPTIONS.items():
        entries.append(f"{name}\n    {each.help[0].upper()}{each.help[1:]}.")
        if name not in signature.parameters:
            default = None if name == "where" else DEFAULTS[name]
            parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=each.kind.annotation))
    function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    function.__doc__ = (inspect.getdoc(function) or "").replace("**options", "\n".join(entries))
    return function


@_with_every_option
def read_durations(
    source: str | os.PathLike[str] | bytes | pd.DataFrame | pd.Series,
    column: str | int | None = None,
    *,
    choices: Choices | None = None,
    **options: Any,
) -> Reading:
    """Read durations from a file or a data frame. docs/data.md describes each choice in full.

    A column is given by its name, or by its position from 1. With None the reader guesses, and says what it did.

    Parameters
    ----------
    source : path, bytes, DataFrame or Series
        A file, its contents, or a table in memory.
    choices : Choices
        All the options as one value, such as an earlier `reading.choices`. The other keywords override it.
    **options

    Returns
    -------
    Reading

    Examples
    --------
    >>> import mixtests
    >>> import pandas as pd
    >>> table = pd.DataFrame({"hours": [12, 88, 7, 310, 47], "status": ["failed", "running"] + ["failed"] * 3})
    >>> reading = mixtests.read_durations(table, event="status")
    >>> reading.summary
    'n = 5, mean 92.8 hours, 1 censored'
    >>> reading.choices
    Choices(column='hours', event='status', event_values=('failed',))
    """
    if unknown := options.keys() - OPTIONS.keys():
        raise TypeError(f"read_durations() got an unexpected keyword argument {min(unknown)!r}")
    earlier = {} if choices is None else result_of("choices", choices, Choices, "reading.choices").to_dict()
    given = Choices.of(**earlier | options | ({} if column is None else {"column": column}))
    reading = interpret(table_of(source, given), given)
    pa.default_memory_pool().release_unused()  # Arrow would keep what its passing copies of the cells took.
    return reading
