"""What was observed: rows of (low, high, entry, seen_by, count), with any covariates and causes."""

import hashlib
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from mixtests.arrays import Column, Flags, Floats, Integers
from mixtests.data.columns import aligned, as_events, one_column, refuse_rows, unpacked
from mixtests.data.covariates import Covariates, as_covariates
from mixtests.data.labels import Labels, as_labels
from mixtests.data.row_checks import (
    entry_times,
    in_one_unit,
    lower_ends,
    row_numbers,
    seen_by_limits,
    unit_counts,
    upper_ends,
)
from mixtests.errors import InputError, positive_number
from mixtests.models.rows import NO_LABEL

MIN_DURATIONS = 5
MAX_DURATIONS = 2_000_000  # Rows.


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """What `as_sample` returns.

    Each row stands for `counts` units that were seen only because they outlasted `entry` and ended by `seen_by`,
    and whose end lies in (`low`, `high`]. An exact end has `high` equal to `low`, and a unit still running has an
    infinite `high`.

    Attributes
    ----------
    low, high, entry, seen_by, counts, durations, events : numpy.ndarray
        One value a row. `durations` is `low`, and `events` is True where the unit is known to have ended.
    n, censored, intervals, late, truncated : int
        Units in all, right-censored, with a finite interval, with late entry, and with a finite `seen_by`.
    causes : Labels or None
        How the units ended: the sorted `names`, and each row's place among them in `codes`.
    other_ends, running : numpy.ndarray, int
        True where a unit is censored because it ended in another way, and how many censored units did not.
    """

    low: Floats
    high: Floats
    entry: Floats
    counts: Integers
    rows: Integers  # Where each row stood in its source, from 1.
    covariates: Covariates | None = None
    seen_by: Floats = field(default_factory=lambda: np.empty(0))  # Infinite where there is no limit.
    causes: Labels | None = None
    other_ends: Flags = field(default_factory=lambda: np.empty(0, bool))

    def __post_init__(self) -> None:
        if not self.seen_by.size:
            object.__setattr__(self, "seen_by", np.full(self.low.size, np.inf))
        if not self.other_ends.size:
            object.__setattr__(self, "other_ends", np.zeros(self.low.size, bool))

    @property
    def durations(self) -> Floats:
        """The time that each row is known to have lasted."""
        return self.low

    @cached_property
    def events(self) -> Flags:
        """True where the unit is known to have ended."""
        return self.high < np.inf

    @cached_property
    def bracketed(self) -> Flags:
        """True where the end is known only to lie in a finite interval."""
        return self.events & (self.high > self.low)

    @property
    def middles(self) -> Floats:
        """One time a row: `low`, or the middle of a finite interval."""
        return np.where(self.bracketed, (self.low + self.high) / 2, self.low) if self.intervals else self.low

    @cached_property
    def n(self) -> int:
        """The number of units."""
        return int(self.counts.sum())

    @cached_property
    def censored(self) -> int:
        """Units whose end was not seen."""
        return int(self.counts[~self.events].sum())

    @cached_property
    def running(self) -> int:
        """Censored units that have not ended in another way."""
        return self.censored - int(self.counts[self.other_ends].sum())

    @property
    def ends(self) -> int:
        """Units that are known to have ended."""
        return self.n - self.censored

    @cached_property
    def intervals(self) -> int:
        """Units whose end lies in a finite interval."""
        return int(self.counts[self.bracketed].sum())

    @cached_property
    def late(self) -> int:
        """Units that came under observation after time 0."""
        return int(self.counts[self.entry > 0].sum())

    @cached_property
    def truncated(self) -> int:
        """Units that were seen only because they ended by a limit."""
        return int(self.counts[self.seen_by < np.inf].sum())

    @property
    def zeros(self) -> int:
        return int(self.counts[self.middles == 0].sum())

    @cached_property
    def mean(self) -> float:
        """Of `middles`, with censored durations as they stand."""
        return float(np.average(self.middles, weights=self.counts if self.n > self.low.size else None))

    @property
    def z(self) -> Floats:
        """The covariates' terms, a row a row. It has no columns if there are none."""
        return self.covariates.matrix if self.covariates else np.empty((self.low.size, 0))

    @cached_property
    def digest(self) -> str:
        found = hashlib.sha256(repr(self.covariates and self.covariates.terms).encode())
        for part in (self.low, self.high, self.entry, self.counts, self.z, *[self.seen_by] * bool(self.truncated)):
            found.update(np.ascontiguousarray(part).tobytes())
        if self.causes:
            found.update(repr(self.causes.names).encode() + self.causes.codes.tobytes())
        if self.other_ends.any():
            found.update(self.other_ends.tobytes())
        return found.hexdigest()

    def take(self, which: Any) -> "Sample":
        """As `select`, for a part that is to be fitted."""
        return self.select(which).with_ends()

    def select(self, which: Any) -> "Sample":
        """The rows that a mask or positions select, checked as a sample of their own."""
        return as_sample(
            self.low[which],
            rows=self.rows[which],
            upper=self.high[which],
            entry=self.entry[which],
            seen_by=self.seen_by[which],
            counts=self.counts[which],
            covariates=self.covariates.frame.iloc[which] if self.covariates else None,
            causes=self.causes.values[which] if self.causes else None,
            other_ends=self.other_ends[which],
        )

    def with_ends(self) -> "Sample":
        """Itself, for what cannot be done without an observed end."""
        if not self.ends:
            raise InputError(
                "Every duration is censored, so there is no event to fit. Check the event coding. If no unit has "
                "failed, `explain` gives the bounds that such a test supports."
            )
        return self

    def labels(self) -> Labels:
        if self.causes is None:
            raise InputError("The sample's ends have no causes. Give them as `causes=`, `cause=` or --cause.")
        return self.causes

    def of_cause(self, cause: object) -> "Sample":
        """The ends of one cause. A unit that ended in another way is censored where it was last seen running."""
        own = self.labels().codes == self.labels().code_of(cause)
        cause = "right-truncated, so the ends of one cause cannot be studied alone"
        refuse_rows(self.seen_by < np.inf, self.rows, self.seen_by, cause, "Fit all the causes together.")
        others = self.other_ends | (self.events & ~own)
        return replace(self, high=np.where(own, self.high, np.inf), causes=None, other_ends=others)

    def without_covariates(self) -> "Sample":
        return replace(self, covariates=None)

    def outlasting(self, cutoff: float) -> Flags:
        """The rows known to have lasted longer than `cutoff`."""
        cutoff = positive_number("The cut-off", cutoff)
        cause = f"an interval that holds the cut-off {cutoff:g}, and may or may not have lasted that long"
        straddles = self.events & (self.low < cutoff) & (self.high > cutoff)
        refuse_rows(straddles, self.rows, self.high, cause, "Choose a cut-off where intervals meet.")
        return (self.low >= cutoff) & (self.high > cutoff)

    def longer_than(self, cutoff: float) -> "Sample":
        """Only what lasted longer than `cutoff`, which becomes its entry."""
        kept = self.outlasting(cutoff)
        if (units := int(self.counts[kept].sum())) < MIN_DURATIONS:
            raise InputError(f"Only {units} of the durations are longer than {cutoff:g}. Choose a lower cut-off.")
        return replace(self, entry=np.maximum(self.entry, cutoff)).take(kept)

    def running_from(self, limit: float) -> "Sample":
        """With every end at or after `limit` taken as still running there, as after a time-out."""
        stopped = self.low >= (limit := positive_number("The limit", limit))
        if not stopped.any():
            raise InputError(f"No duration reaches the limit {limit:g}. The longest is {self.low.max():g}.")
        low = np.where(stopped, np.maximum(limit, self.entry), self.low)
        causes = self.causes and replace(self.causes, codes=np.where(stopped, NO_LABEL, self.causes.codes))
        high, others = np.where(stopped, np.inf, self.high), self.other_ends & ~stopped
        return replace(self, low=low, high=high, causes=causes, other_ends=others).take(slice(None))

    def __repr__(self) -> str:
        kinds = {"still running": self.running, "ended in another way": self.censored - self.running}
        kinds |= {"in intervals": self.intervals, "with late entry": self.late, "right-truncated": self.truncated}
        parts = [f"{self.n:,} units", *(f"{count:,} {kind}" for kind, count in kinds.items() if count)]
        said = [", ".join(parts)]
        if self.causes:
            said.append(f"causes {', '.join(map(str, self.causes.names))}")
        if self.covariates:
            said.append(f"covariates {self.covariates}")
        return f"Sample({'; '.join(said)})"


class CensoredData(Protocol):
    """SciPy's class of that name."""

    def num_censored(self) -> int: ...


class HoldsSample(Protocol):
    """A reading, or a premise."""

    @property
    def sample(self) -> Sample: ...


Durations = Column | Sample | HoldsSample | CensoredData


def _check_whole(sample: Sample) -> None:
    if sample.ends or not sample.n:  # A test without failures may be of a few units, all stopped at one time.
        _check_spread(sample)
    if not (sample.low > sample.entry)[sample.counts > 0].any():
        raise InputError("No unit is known to have lasted beyond its entry, so there is no rate to fit.")


def _other_ends(flags: Any, sample: Sample) -> Flags:
    found = as_events(one_column("other_ends flags", flags, sample.low.size), sample.rows, "other_ends flag")
    cause = "an observed end, but marked in other_ends"
    refuse_rows(found & sample.events, sample.rows, sample.low, cause, "Mark only censored units there.")
    return found


def _check_spread(sample: Sample) -> None:
    if sample.n < MIN_DURATIONS:
        raise InputError(f"Too few durations: {sample.n}. A test needs at least {MIN_DURATIONS}.")
    middles = sample.middles[sample.counts > 0]
    if middles.min() == middles.max() and not (sample.intervals and sample.censored):
        raise InputError(
            f"All {sample.n:,} durations are equal ({middles[0]:g}), so there is no spread to test. Check the column."
        )


def as_sample(
    durations: Durations,
    events: Column | None = None,
    rows: Column | None = None,
    *,
    upper: Column | None = None,
    entry: Column | float | timedelta | None = None,
    counts: Column | None = None,
    covariates: pd.DataFrame | Column | None = None,
    seen_by: Column | float | timedelta | None = None,
    causes: Column | None = None,
    other_ends: Column | None = None,
) -> Sample:
    """Check what was observed, once. Every function that takes durations takes the result too.

    Series and data frames with the same index labels in different orders are paired by label.

    Parameters
    ----------
    durations : array_like
        Each row's duration, or the lower end of its interval. Time spans count in seconds. A sample, a reading, SciPy's
        `CensoredData` and scikit-survival's structured array are amended by the other arguments.
    events : array_like of bool, optional
        True where the end was observed, False where the duration is right-censored.
    rows : array_like of int, optional
        The numbers by which messages name the rows.
    upper : array_like, optional
        The end lies in (duration, upper]. Equal means exact, and inf means still running.
    entry : float or array_like, optional
        The unit was seen only because it lasted longer than this.
    counts : array_like of int, optional
        Numbers of identical units. A row with count 0 is kept, and adds nothing.
    covariates : pandas.DataFrame, optional
        With a row for each row. Text and categories become contrasts.
    seen_by : float or array_like, optional
        Right truncation: the unit was seen only because it ended by this time. inf means no limit.
    causes : array_like, optional
        How each unit ended, as up to ten words or numbers. None where it is running, or its cause unknown.
    other_ends : array_like of bool, optional
        True where a unit is censored because it ended in a way that is not studied. It is no longer running.

    Returns
    -------
    Sample

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model, §5.

    Examples
    --------
    >>> import mixtests
    >>> inf = float("inf")
    >>> mixtests.as_sample([0, 10, 20], upper=[10, 20, inf], counts=[12, 7, 31])
    Sample(50 units, 31 still running, 19 in intervals)
    """
    if isinstance(held := getattr(durations, "sample", None), Sample):  # A reading.
        durations = held
    elif parts := unpacked(durations):
        if events is not None or upper is not None:
            raise InputError("These durations say themselves which are censored. Give no events or upper ends.")
        durations, events, upper = parts
    columns = {"durations": durations, "event flags": events, "upper ends": upper, "entry times": entry}
    columns |= {"counts": counts, "covariates": covariates, "seen_by limits": seen_by}
    durations, events, upper, entry, counts, covariates, seen_by, causes, other_ends = aligned(
        columns | {"causes": causes, "other_ends flags": other_ends}
    )
    given = None
    if isinstance(durations, Sample):
        given = durations
        if all(each is None for each in (events, upper, entry, counts, covariates, seen_by, causes, other_ends)):
            return given
        if upper is None and (events is None or given.intervals):
            upper = given.high
        durations, rows = given.low, given.rows
        entry, counts = given.entry if entry is None else entry, given.counts if counts is None else counts
        seen_by = given.seen_by if seen_by is None else seen_by
        covariates = given.covariates.frame if covariates is None and given.covariates else covariates
    values = one_column("durations", durations)
    if values.size == 0:
        raise InputError(f"The sample is empty. Give at least {MIN_DURATIONS} durations.")
    if values.size > MAX_DURATIONS:
        raise InputError(f"There are {values.size:,} durations, and the limit is {MAX_DURATIONS:,}. Use a subsample.")
    rows = row_numbers(rows, values.size)
    low = lower_ends(values, rows)
    high = upper_ends(low, in_one_unit("upper ends", upper, values), events, rows)
    entry = entry_times(in_one_unit("entry times", entry, values), low, high, rows)
    limits = seen_by_limits(in_one_unit("seen_by limits", seen_by, values), low, high, entry, rows)
    # An interval that reaches outside the entry and the limit says only that the unit ended between them.
    low, high = np.clip(low, entry, limits), np.minimum(high, limits)
    sample = Sample(low, high, entry, unit_counts(counts, rows), rows, seen_by=limits)
    _check_whole(sample)
    if given is not None:
        if causes is None and given.causes:
            causes = np.where(sample.events, given.causes.values, np.array(None))
        other_ends = given.other_ends & ~sample.events if other_ends is None else other_ends
    if other_ends is not None:
        sample = replace(sample, other_ends=_other_ends(other_ends, sample))
    if causes is not None:
        sample = replace(sample, causes=as_labels(causes, rows, sample.events, sample.counts))
    if covariates is not None:
        sample = replace(sample, covariates=as_covariates(covariates, rows, sample.events, sample.counts))
    return sample
