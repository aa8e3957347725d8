"""Where the data of an analysis are: in a file, in a built-in example, or in memory."""

import hashlib
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from mixtests.arrays import Floats
from mixtests.conclusion.result import as_dates
from mixtests.data.examples import EXAMPLES, load_example
from mixtests.data.files.formats.recognition import check_bytes
from mixtests.data.files.reading import Reading, read_durations
from mixtests.data.sample import as_sample
from mixtests.errors import InputError

Options = Mapping[str, Any]  # Keywords of `read_durations`.


@dataclass(frozen=True, eq=False)
class Source:
    name: str

    @cached_property
    def digest(self) -> str:
        """Two sources with one digest give one reading."""
        raise NotImplementedError

    def read(self, options: Options) -> Reading:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class File(Source):
    contents: bytes
    path: Path | None = None

    @classmethod
    def at(cls, path: str | os.PathLike[str]) -> "File":
        try:
            check_bytes(Path(path).stat().st_size)
            return cls(Path(path).name, Path(path).read_bytes(), Path(path).resolve())
        except OSError as error:
            raise InputError(f"Cannot read {os.fspath(path)!r}: {error.strerror}. Check the source's path.") from None

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.contents).hexdigest()

    def read(self, options: Options) -> Reading:
        return read_durations(self.contents, **options)


@dataclass(frozen=True, eq=False)
class Frame(Source):
    frame: pd.DataFrame | pd.Series

    @cached_property
    def as_file(self) -> File:
        return File(f"{self.name}.csv", self.frame.to_csv(index=any(self.frame.index.names)).encode())

    @cached_property
    def digest(self) -> str:
        return self.as_file.digest

    def read(self, options: Options) -> Reading:
        return read_durations(self.frame, **options)


@dataclass(frozen=True, eq=False)
class Example(Source):
    key: str

    @classmethod
    def of(cls, key: str) -> "Example":
        return cls(EXAMPLES[key].title, key)

    @cached_property
    def digest(self) -> str:
        return self.key

    def read(self, options: Options) -> Reading:
        _only(options, "An example", "covariates", "longer_than")
        return load_example(self.key, **options)


class Known(NamedTuple):
    """The truth behind a simulated sample."""

    survival: Callable[[Floats], Floats]
    plane: tuple[float, float] | None  # (ε, v), if it is two exponential groups.


@dataclass(frozen=True, eq=False)
class InMemory(Source):
    """A sample that is read already. `code` is Python that sets `sample` to it."""

    reading: Reading
    code: str = "sample = ...  # Your durations, or what as_sample or read_durations gave."
    columns: pd.DataFrame | None = None  # That could be covariates, if the reading has no table to say so.
    truth: Known | None = None

    @cached_property
    def digest(self) -> str:
        reading, found = self.reading, hashlib.sha256(self.reading.sample.digest.encode())
        for column in (reading.dates, reading.groups, reading.ids):
            found.update(b"" if column is None else "\n".join(map(str, column)).encode())
        return found.hexdigest()

    def read(self, options: Options) -> Reading:
        _only(options, "A sample that is read already")
        return self.reading


def _only(options: Options, what: str, *allowed: str) -> None:
    if unwanted := [name for name in options if name not in allowed]:
        raise InputError(f"{what} takes no {unwanted[0]}. That option is for a file or a data frame.")


def _of_reading(reading: Reading) -> tuple[Source, dict[str, Any]]:
    """What `load_example` gave is saved and printed by its name."""
    for key in (key for key, example in EXAMPLES.items() if example.title == reading.description):
        given = {"covariates": list(reading.choices.covariates), "longer_than": reading.choices.longer_than}
        options = {name: value for name, value in given.items() if value}
        if Example.of(key).read(options) is reading:
            return Example.of(key), options
    return InMemory(reading.description or "Durations", reading), {}


def as_source(data: Any, events: Any = None, dates: Any = None) -> tuple[Source, dict[str, Any]]:
    """The source, and the options of reading that come with it."""
    columns_beside = events is not None or dates is not None
    if isinstance(data, str | os.PathLike | bytes | pd.DataFrame) and columns_beside:
        raise InputError("events and dates go with an array of durations. In a table, name the columns: event, start.")
    if isinstance(data, Source):
        return data, {}
    if isinstance(data, str | os.PathLike):
        return File.at(data), {}
    if isinstance(data, bytes):
        return File("data", data), {}
    if isinstance(data, pd.DataFrame | pd.Series) and not columns_beside:
        return Frame("table", data.copy()), {}
    if isinstance(data, Reading) and not columns_beside:
        return _of_reading(data)
    try:
        sample = as_sample(data, events)
    except InputError as error:
        raise InputError(f"The source is no path or table, so it is taken as durations. {error}") from None
    reading = replace(data, sample=sample) if isinstance(data, Reading) else Reading(sample, "durations")
    if dates is not None:
        reading = replace(reading, dates=as_dates(dates, sample.low.size))
    return _of_reading(reading)
