"""The error that bad input raises, and the checks on plain settings that every entry point shares."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from os import PathLike
from typing import TypeVar

import numpy as np

T = TypeVar("T")
SeedLike = int | np.random.Generator


class InputError(ValueError):
    """The data or a setting cannot be used. The message names the cause and what to do about it.

    It is a `ValueError`.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.diagnose([3, 1, 4, -1, 5])
    Traceback (most recent call last):
    mixtests.errors.InputError: Row 4 is negative (-1.0). A duration is zero or more: correct it or remove it.
    """


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    number = int(value)
    if number < least:
        raise InputError(f"{name} must be at least {least:,}, not {number:,}.")
    if most is not None and number > most:
        raise InputError(f"{name} must be at most {most:,}, not {number:,}.")
    return number


def as_seed(seed: object) -> int:
    """A generator gives one number, which the result records, so that it can be repeated without the generator."""
    return int(seed.integers(2**32)) if isinstance(seed, np.random.Generator) else whole_number("seed", seed, 0)


def positive_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be a positive, finite number, not {value!r}.")
    return float(value)


def probability(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must lie strictly between 0 and 1, not {value!r}.")
    return float(value)


def share(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} must lie between 0 and 1, not {value!r}.")
    return float(value)


def switch(name: str, value: object) -> bool:
    """The text "no" would otherwise count as true."""
    if value is not None and (getattr(value, "shape", ()) != () or value not in (True, False)):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def one_of(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"Unknown {name} {value!r}. Choose from {', '.join(options)}.")
    return value


def plain_text(name: str, value: object) -> str:
    if not isinstance(value, str | Real | PathLike):
        raise InputError(f"{name} must be text, not {value!r}.")
    return str(value)


def result_of(name: str, value: object, kind: type[T], function: str) -> T:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be what {function} returns, not a {type(value).__name__}.")
    return value
