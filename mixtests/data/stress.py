"""Covariates on the scale on which a stress acts: `arrhenius(column)` and `log(column)`.

Such a term is a column that holds the transformed values, under that name. The name leads back to the file's units.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Floats, Integers
from mixtests.data.columns import refuse_rows
from mixtests.errors import InputError
from mixtests.words import listed

KELVIN_PER_EV = 11604.518  # One over Boltzmann's constant, so that the coefficient is an activation energy in eV.
_TERM = re.compile(r"\s*(arrhenius|log)\s*\((.+)\)\s*", re.IGNORECASE | re.DOTALL)
_STATED_UNIT = re.compile(r"(.+?)\s+in\s+°?([CKF])", re.IGNORECASE | re.DOTALL)
_UNIT_IN_NAME = {
    unit: re.compile(rf"(?i:{words})|(?i:(?:^|[\W_]|temp|deg){unit[-1]}\W*$)|[a-z]{unit[-1]}$")
    for unit, words in {"°C": "celsius|centigrade", "K": "kelvin", "°F": "fahrenheit"}.items()
}
_TO_KELVIN = {"°C": (273.15, 1.0), "K": (0.0, 1.0), "°F": (459.67, 5 / 9)}  # An offset, then a factor.
_COULD_BE_KELVIN = 273.0


@dataclass(frozen=True)
class Stress:
    """A transform of a column. A temperature is in °C unless its name says otherwise, or "temp in K" does."""

    transform: str
    column: str
    stated_unit: str = ""

    @property
    def unit(self) -> str:
        return (self.stated_unit or "°C") if self.transform == "arrhenius" else ""

    @property
    def least(self) -> float:
        """In the column's own units. Every value must be above it."""
        return 0.0 if self.transform == "log" else 0.0 - _TO_KELVIN[self.unit][0]

    def forward(self, values: Floats) -> Floats:
        if self.transform == "log":
            return np.log(values)
        offset, factor = _TO_KELVIN[self.unit]
        return KELVIN_PER_EV / ((values + offset) * factor)

    def back(self, values: Floats) -> Floats:
        """Rounded, so that 50 comes back as 50."""
        with np.errstate(all="ignore"):
            if self.transform == "log":
                digits = 10.0 ** (12 - np.ceil(values / np.log(10)))
                return np.round(np.exp(values) * digits) / digits
            offset, factor = _TO_KELVIN[self.unit]
            return np.round(KELVIN_PER_EV / values / factor - offset, 9)

    def term_at(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = np.nan
        if not self.least < number < np.inf:
            raise InputError(
                f"Among the covariates, {self.column!r} needs a finite number above {self.least:g}, not {value!r:.60}."
            )
        return float(self.forward(np.array(number)))


def stress_of(term: object) -> Stress | None:
    """None for a term that is a column as it stands."""
    if not isinstance(term, str) or not (match := _TERM.fullmatch(term)):
        return None
    transform, column = match[1].lower(), match[2].strip()
    if transform == "log":
        return Stress(transform, column)
    if stated := _STATED_UNIT.fullmatch(column):
        return Stress(transform, stated[1], next(unit for unit in _TO_KELVIN if unit[-1] == stated[2].upper()))
    return Stress(transform, column, next((unit for unit, name in _UNIT_IN_NAME.items() if name.search(column)), ""))


def column_of(term: str) -> str:
    """The column behind a term: "celsius" for "arrhenius(celsius)", and for "celsius"."""
    stress = stress_of(term)
    return stress.column if stress else term


def term_values(term: str, column: pd.Series, rows: Integers | None = None) -> pd.Series:
    """The term's values from those of its column. Missing values stay missing. `rows` number them in messages."""
    if (stress := stress_of(term)) is None:
        return column
    if column.dtype.kind not in "fiu":
        raise InputError(f"{term} needs numbers, and the column {stress.column!r} holds something else.")
    values = column.to_numpy(float, na_value=np.nan)
    rows = np.arange(1, values.size + 1) if rows is None else rows
    cause = f"at or below {stress.least:g} in {stress.column!r}, where {term} has no value"
    refuse_rows(values <= stress.least, rows, values, cause, "Correct it, or use the column as it stands.")
    if stress.unit and not stress.stated_unit and np.nanmin(values, initial=np.inf) >= _COULD_BE_KELVIN:
        raise InputError(
            f"Every value of {stress.column!r} is {_COULD_BE_KELVIN:g} or more, so it may be in kelvin. Say which: "
            f"arrhenius({stress.column} in K) or arrhenius({stress.column} in C)."
        )
    return pd.Series(stress.forward(values), column.index, name=term)


def covariate_terms(table: pd.DataFrame, terms: Iterable[str]) -> pd.DataFrame:
    """Covariates for `as_sample`, of which some are stresses.

    Parameters
    ----------
    table : pandas.DataFrame
        Holds the columns, in their own units.
    terms : list of str
        Columns, "log(column)" for a power law, or "arrhenius(column)" for a temperature. That is in °C, unless the
        column's name says kelvin or Fahrenheit, or the term does, as in "arrhenius(temp in K)".

    Returns
    -------
    pandas.DataFrame
        A column a term. Questions to a fit are still asked in the table's own units.

    References
    ----------
    Meeker & Escobar (1998), Statistical Methods for Reliability Data.

    Examples
    --------
    >>> import mixtests, pandas as pd
    >>> mixtests.covariate_terms(pd.DataFrame({"celsius": [40, 80]}), ["arrhenius(celsius)"]).round(2)
       arrhenius(celsius)
    0               37.06
    1               32.86
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"table must be a data frame, not {type(table).__name__}.")
    if isinstance(terms, str) or not isinstance(terms, Iterable):
        raise InputError(f'terms must be a list, such as ["arrhenius(celsius)"], not {terms!r:.60}.')
    found = {}
    for term in terms:
        if not isinstance(term, str) or (term not in table and column_of(term) not in table):
            raise InputError(f"Among the terms, {term!r:.60} names none of {listed(list(map(str, table)), 'or')}.")
        found[term] = table[term] if term in table else term_values(term, table[column_of(term)])
    return pd.DataFrame(found, table.index)
