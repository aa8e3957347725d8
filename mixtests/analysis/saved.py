"""An analysis as a JSON file: the choices, a digest of the data, and on request the data too."""

import base64
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mixtests.analysis.settings import NAMES, Settings
from mixtests.analysis.sources import Example, File, Frame, InMemory, Options, Source
from mixtests.conclusion.result import as_dates
from mixtests.data.examples import EXAMPLES
from mixtests.data.files.choices import OPTIONS
from mixtests.data.files.reading import Reading
from mixtests.data.sample import as_sample
from mixtests.errors import InputError, one_of
from mixtests.models.baselines import as_baseline
from mixtests.version import __version__

KIND, FORMAT = "mixtests analysis", 1
_DAMAGE = (AttributeError, KeyError, RecursionError, TypeError, ValueError)


def is_saved_analysis(contents: bytes) -> bool:
    """Also one that is damaged further on."""
    return contents.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] == b"{" and f'"{KIND}"'.encode() in contents[:4_096]


def plain(value: Any) -> Any:
    """As JSON holds it. Dates and models become the text that reads as them."""
    if isinstance(value, dict):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | set | np.ndarray | pd.Series | pd.Index):
        return [plain(each) for each in value]
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, float) and not np.isfinite(value):
        return str(value)
    return value if value is None or isinstance(value, str | int | float) else str(value)


def written(settings: Settings) -> dict[str, Any]:
    """The settings that were given, as `Settings.of` reads them back."""
    found = settings.given()
    if not isinstance(settings.baseline, str):
        found["baseline"] = as_baseline(settings.baseline).code.strip('"')
    if not isinstance(settings.model, str | None):
        found["model"] = repr(settings.model)
    return found


def _columns_of(source: InMemory) -> dict[str, Any]:
    reading, sample = source.reading, source.reading.sample
    if reading.table is not None and reading.other_columns.shape[1]:
        raise InputError("A reading's other columns cannot be saved. Give `analyse` the file, with the same options.")
    columns: dict[str, Any] = {
        "durations": sample.low,
        "upper": sample.high,
        "entry": sample.entry,
        "seen_by": sample.seen_by,
    }
    columns |= {"counts": sample.counts, "rows": sample.rows, "other_ends": sample.other_ends}
    return {
        "sample": columns | {"causes": sample.causes.values if sample.causes else None},
        "covariates": sample.covariates.frame.to_dict("list") if sample.covariates else None,
        **{name: getattr(reading, name) for name in ("description", "unit", "dates", "groups", "ids")},
    }


def _in_memory(name: str, stored: dict[str, Any]) -> InMemory:
    columns = stored["sample"] | {each: np.array(stored["sample"][each], float) for each in ("upper", "seen_by")}
    sample = as_sample(**columns, covariates=pd.DataFrame(stored["covariates"]) if stored["covariates"] else None)
    groups, ids = (None if stored[each] is None else np.array(stored[each], object) for each in ("groups", "ids"))
    dates = as_dates(stored["dates"], sample.low.size)
    return InMemory(name, Reading(sample, stored["description"], stored["unit"], groups=groups, ids=ids, dates=dates))


def _contents(source: Source, options: Options) -> dict[str, Any]:
    """Checked by reading them back."""
    if isinstance(source, InMemory):
        found = {"columns": plain(_columns_of(source))}
        same = _in_memory(source.name, found["columns"]).digest == source.digest
    else:
        assert isinstance(source, File | Frame)
        file = source.as_file if isinstance(source, Frame) else source
        try:
            found = {"text": file.contents.decode()}
        except UnicodeDecodeError:
            found = {"base64": base64.b64encode(file.contents).decode()}
        same = file is source or file.read(options).sample.digest == source.read(options).sample.digest
    if not same:
        raise InputError("These data would not read back the same. Write them to a file, and analyse that.")
    return found


def _place(path: Path, folder: Path) -> str:
    """Relative, so that a folder can move with both files in it."""
    try:
        return Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        return path.as_posix()


def dumps(source: Source, options: Options, settings: Settings, with_data: bool, folder: Path | None) -> bytes:
    """`folder` is where the file will be, if that is known."""
    given = written(settings)
    if not all(isinstance(test, str) for test in settings.tests or ()) or "(" in given.get("baseline", ""):
        raise InputError("A saved analysis holds no code, so it cannot hold a test or a baseline of your own.")
    data: dict[str, Any] = {"name": source.name}
    if isinstance(source, Example):
        data["example"] = source.key
    else:
        data["sha256"] = source.digest
        if isinstance(source, File) and source.path and folder:
            data["path"] = _place(source.path, folder)
        if with_data:
            data |= _contents(source, options)
    found = {"kind": KIND, "format": FORMAT, "version": __version__}
    found |= {"reading": plain(dict(options)), "settings": plain(given), "data": data}
    return (json.dumps(found, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode(errors="replace")


@dataclass(frozen=True)
class Saved:
    options: dict[str, Any]
    settings: Settings
    name: str  # Of its data, as are the next three.
    digest: str
    path: str
    held: Source | None

    def source_beside(self, saved: Path) -> Source:
        """Its own data, unchanged."""
        if self.held:
            return self.held
        other = "To run it on other data, give them too: as `data`, or as the command's FILE."
        places = [saved.parent / self.path, saved.parent / Path(self.name).name]
        files = [File.at(place) for place in dict.fromkeys(places) if place.is_file()]
        if not files:
            raise InputError(
                f"The data of {saved.name}, {self.name!r}, are missing: they are not in it, nor at {places[0]}. {other}"
            )
        for file in files:
            if file.digest == self.digest:
                return file
        raise InputError(f"The data file {self.name!r} has changed since {saved.name} was saved. {other}")


def _held(data: dict[str, Any]) -> Source | None:
    if "example" in data:
        return Example.of(one_of("example", data["example"], EXAMPLES))
    found: Source
    if "columns" in data:
        found = _in_memory(data["name"], data["columns"])
    elif "text" in data:
        found = File(data["name"], data["text"].encode())
    elif "base64" in data:
        found = File(data["name"], base64.b64decode(data["base64"], validate=True))
    else:
        return None
    if found.digest != data["sha256"]:
        raise InputError("The data in it do not match their digest.")
    return found


def loads(contents: bytes, name: str) -> Saved:
    try:
        found = json.loads(contents)
    except _DAMAGE as error:
        raise InputError(f"{name} is damaged, or is not a saved analysis: its JSON is broken ({error}).") from None
    if not isinstance(found, dict) or found.get("kind") != KIND:
        raise InputError(f"{name} is not a saved analysis. One is written by --save, `save` or the dashboard.")
    if isinstance(version := found.get("format"), int) and version > FORMAT:
        raise InputError(
            f"{name} was saved by a newer version of mixtests, in format {version}, and this one reads format "
            f"{FORMAT}. Upgrade mixtests."
        )
    try:
        if version != FORMAT:
            raise InputError(f"Its format is {version!r:.40}, and should be a number from 1.")
        data, options, settings = found["data"], dict(found["reading"]), dict(found["settings"])
        if unknown := [*(options.keys() - OPTIONS.keys()), *(settings.keys() - set(NAMES))]:
            raise InputError(f"This version knows no setting {unknown[0]!r}.")
        about = str(data["name"]), str(data.get("sha256", "")), str(data.get("path", data["name"]))
        return Saved(options, Settings.of(**settings), *about, _held(data))
    except InputError as error:
        raise InputError(f"{name} is damaged. {error}") from None
    except _DAMAGE as error:
        part = f"its part {error} is missing" if isinstance(error, KeyError) else "one of its parts has the wrong form"
        raise InputError(f"{name} is damaged: {part}.") from None
