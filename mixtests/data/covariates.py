"""Recorded differences between units, as the columns of a regression."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats, Integers
from mixtests.data.columns import refuse_rows
from mixtests.data.stress import column_of, stress_of
from mixtests.errors import InputError
from mixtests.words import listed

MOST_LEVELS = 50
MOST_TERMS = 100
ENDS_A_TERM = 3  # Fewer observed ends than this for each coefficient, and the fit mostly repeats the data.
OUTSIDE = "is outside the sample's range"
_COLLINEAR = 1e-7  # The share of a column's spread that the earlier columns leave unexplained.


class Control(NamedTuple):
    """What a question must say of one column, in the file's own units. A column has `levels`, or else a range."""

    name: str
    usual: Any  # The commonest level, or the median.
    levels: tuple[Any, ...] = ()
    low: Any = None
    high: Any = None
    unit: str = ""
    least: float = -np.inf  # Any value must be above this.


@dataclass(frozen=True, eq=False)
class Covariates:
    """A sample's covariates.

    Attributes
    ----------
    frame : pandas.DataFrame
        The columns as they were given.
    matrix : numpy.ndarray
        A column a term: a numeric column as it stands, or one level against its column's reference.
    terms, sources : tuple of str
        Each term's name, and the column of `frame` behind it.
    references : dict
        The reference level of each categorical column.
    """

    frame: pd.DataFrame
    matrix: Floats
    terms: tuple[str, ...]
    sources: tuple[str, ...]
    references: dict[str, str]
    centre: Floats  # Each term's mean over the units.

    @cached_property
    def whitening(self) -> Floats:
        """Makes the centred terms uncorrelated and of variance 1, so that their scales cannot trouble a fit."""
        centred = self.matrix - self.centre
        sizes = np.abs(centred).max(axis=0)
        return np.linalg.inv(np.linalg.qr(centred / sizes, mode="r")) * np.sqrt(len(centred)) / sizes[:, None]

    @cached_property
    def whitened(self) -> Floats:
        return (self.matrix - self.centre) @ self.whitening

    def in_own_units(self, name: str) -> pd.Series:
        """A column of `frame`, with any transform undone."""
        column, stress = self.frame[name], stress_of(name)
        return pd.Series(stress.back(column.to_numpy(float))) if stress and column.dtype.kind in "fiu" else column

    @cached_property
    def controls(self) -> list[Control]:
        """One for each column that a question must give a value for."""
        found = {}
        for name in self.frame:
            column, stress = self.in_own_units(name), None if name in self.references else stress_of(name)
            if name in self.references:
                counted = column.astype(str).value_counts()
                found[name] = Control(name, counted.index[0], tuple(sorted(counted.index)))
            elif not stress and column.dtype.kind in "fiub" and set(column.unique()) == {0, 1}:
                found[name] = Control(name, int(column.mode()[0]), (0, 1), 0, 1)
            else:
                low, usual, high = column.sort_values().iloc[[0, len(column) // 2, -1]].tolist()
                own = (stress.unit, stress.least) if stress else ()
                found[column_of(name)] = Control(column_of(name), usual, (), low, high, *own)
        return list(found.values())

    def outside(self, values: object) -> list[str]:
        """A phrase for each of one unit's values that lies beyond those of the sample."""
        terms, found = dict(zip(self.terms, self._terms_at(values), strict=True)), {}
        for name, column in zip(self.terms, self.matrix.T, strict=True):
            slack = 1e-9 * np.ptp(column)
            if not column.min() - slack <= terms[name] <= column.max() + slack:
                own = self.in_own_units(name)
                low, high = (f"{end:.6g}" if own.dtype.kind in "fiub" else end for end in (own.min(), own.max()))
                found[column_of(name)] = f"{column_of(name)} {OUTSIDE}, {low} to {high}"
        return list(found.values())

    def whitened_at(self, values: object) -> Floats:
        """One unit's terms, as a row of `whitened`. A stress is given in its column's own units."""
        return (self._terms_at(values)[None] - self.centre) @ self.whitening

    def _terms_at(self, values: object) -> Floats:
        if not isinstance(values, Mapping | pd.Series):
            raise InputError(f"covariates must map each column's name to its value, not be {values!r:.60}.")
        given, found = {str(name): value for name, value in values.items()}, dict[str, float]()
        for name, column in self.frame.items():
            if name not in given and (stress := stress_of(name)) and stress.column in given:
                given[name] = stress.term_at(given[stress.column])
            if name not in given:
                wanted = listed([control.name for control in self.controls])
                raise InputError(f"covariates has no value for {column_of(name)!r}. Give one for each of {wanted}.")
            if name in self.references:
                if (level := str(given[name])) != self.references[name] and f"{name}={level}" not in self.terms:
                    levels = listed(sorted(map(str, column.unique())), "or")
                    raise InputError(f"Among the covariates, {name!r} is {levels}, and not {level!r}.")
                found[f"{name}={level}"] = 1.0
                continue
            try:
                value = pd.Series([given[name]]).astype(column.dtype if column.dtype.kind in "mM" else float)
                value = value - column.min() if column.dtype.kind == "M" else value
                found[name] = _numeric(name, value, np.ones(1, np.int64))[0]
            except (TypeError, ValueError):
                raise InputError(
                    f"Among the covariates, {name!r} needs a finite number, not {given[name]!r}."
                ) from None
        return np.array([found.get(term, 0.0) for term in self.terms])

    def __str__(self) -> str:
        return ", ".join(
            f"{name} (against {self.references[name]})" if name in self.references else name for name in self.frame
        )


def _as_frame(covariates: Any, size: int) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(covariates)
    except (TypeError, ValueError):
        raise InputError(f"The covariates must be a data frame, not {type(covariates).__name__}.") from None
    names = [str(name) for name in frame.columns]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"The covariate {repeated[0]!r} is given twice. Keep one, or rename the other.")
    if names and len(frame) != size:
        raise InputError(f"There are {size:,} durations but {len(frame):,} rows of covariates. Give one for each.")
    return frame.set_axis(names, axis=1).reset_index(drop=True).infer_objects()


def _numeric(name: str, column: pd.Series, rows: Integers) -> Floats:
    if column.dtype.kind in "mM":  # Dates and time spans count in days.
        column = (column - column.min() if column.dtype.kind == "M" else column) / pd.Timedelta(days=1)
    values = column.to_numpy(float)
    remedy = "Correct it, or leave the row out."
    refuse_rows(~(np.abs(values) < 1e150), rows, values, f"too large in the covariate {name!r}", remedy)
    return values


def _levels(name: str, column: pd.Series) -> tuple[Integers, list[str]]:
    """The first level is the reference: a categorical's own first, otherwise the first in sorted order."""
    ordered = isinstance(column.dtype, pd.CategoricalDtype)
    codes, levels = pd.factorize(column if ordered else column.astype(str), sort=True)
    if len(levels) > MOST_LEVELS:
        raise InputError(
            f"The covariate {name!r} has {len(levels):,} different values, and the limit for text is {MOST_LEVELS}. "
            "Merge them into a few categories, or leave the column out. If it names units, compare the units instead."
        )
    return codes, [str(level) for level in levels]


def _require_ends(name: str, levels: list[str], ends: Integers) -> None:
    if (ends == 0).any():
        raise InputError(
            f"No end was observed where {name!r} is {levels[int(ends.argmin())]!r}, so its coefficient would be "
            "infinite. Merge that level with another, leave its rows out, or drop the column."
        )


def _require_independent(matrix: Floats, sources: list[str]) -> None:
    centred = matrix - matrix.mean(axis=0)
    centred /= np.abs(centred).max(axis=0)
    triangle = np.asarray(np.linalg.qr(centred / np.linalg.norm(centred, axis=0), mode="r"))
    for j in np.flatnonzero(np.abs(np.diag(triangle)) < _COLLINEAR)[:1]:
        shares = np.linalg.solve(triangle[:j, :j], triangle[:j, j])
        others = dict.fromkeys(sources[i] for i in np.flatnonzero(np.abs(shares) > 1e-5))
        raise InputError(
            f"The covariate {sources[j]!r} is collinear with {', '.join(map(repr, others))}: it can be computed from "
            "them, so their effects cannot be told apart. Leave one of these columns out."
        )


def as_covariates(covariates: Any, rows: Integers, ended: Flags, counts: Integers) -> Covariates | None:
    frame = _as_frame(covariates, rows.size)
    if frame.shape[1] == 0:
        return None
    if not (ended * counts).any():
        raise InputError("Every duration is censored, so nothing shows what the covariates do. Leave them out.")
    columns, terms, sources, references = list[Floats](), list[str](), list[str](), {}
    ends = ended * counts
    for name in frame.columns:
        column = frame[name]
        remedy = "Fill it in, or leave such rows out."
        refuse_rows(column.isna().to_numpy(), rows, column.array, f"missing its covariate {name!r}", remedy)
        if column.dtype.kind in "fiubmM":
            values = _numeric(name, column, rows)
            distinct, codes = np.unique(values, return_inverse=True)
            levels = [f"{value:g}" for value in distinct[:3]]
            new = {name: values}
        else:
            codes, levels = _levels(name, column)
            references[name] = levels[0]
            new = {f"{name}={level}": 1.0 * (codes == code) for code, level in enumerate(levels) if code}
        if len(levels) == 1:
            raise InputError(f"The covariate {name!r} is constant ({levels[0]}), so it explains nothing. Leave it out.")
        if name in references or len(levels) == 2:
            _require_ends(name, levels, np.bincount(codes, ends))
        columns += new.values()
        terms += new
        sources += [name] * len(new)
        if len(terms) > min(MOST_TERMS, ends.sum() / ENDS_A_TERM, rows.size - 1):
            raise InputError(
                f"With {name!r} the covariates make {len(terms)} terms, more than {ends.sum():,} observed ends in "
                f"{rows.size:,} rows can bear: a term needs {ENDS_A_TERM} ends, and {MOST_TERMS} terms is the limit. "
                "Use fewer columns, or merge levels."
            )
    matrix = np.column_stack(columns)
    _require_independent(matrix, sources)
    return Covariates(frame, matrix, tuple(terms), tuple(sources), references, np.average(matrix, 0, counts))
