"""R's data frames, matrices and vectors, with what their attributes declare.

The library parses the file. Its converter is not used, as that drops the attributes of any class it does not know.
"""

import codecs
from collections.abc import Iterator
from typing import Any

from mixtests.data.files.formats.decoders.columnar import MOST_LEVELS, arrow_stream, note_unread
from mixtests.data.files.formats.decoders.protocol import Contents, answer, check_shape, choose, refuse

_VECTORS = ("LGL", "INT", "REAL", "STR")
_UTF8, _LATIN1 = 1 << 3, 1 << 2  # A string's flags.
_UNITS = {"secs": "seconds", "mins": "minutes", "hours": "hours", "days": "days", "weeks": "weeks"}
_PERIOD = {"minute": 60, "hour": 3600, "day": 86_400, "month": 2_629_800, "year": 31_557_600}  # lubridate's slots.
_FIRST_DAY, _LAST_DAY = -719_162, 2_932_896  # 0001-01-01 and 9999-12-31, which the reader knows as no date.
# For each type of a Surv object: the choice that each of its columns settles, and the meanings of its status codes.
_SURV = {
    "right": (("column", "event"), ("right-censored", "event")),
    "left": (("column", "event"), ("left-censored", "exact")),
    "interval": (("column", "upper", "event"), ("right-censored", "exact", "left-censored", "interval-censored")),
    "counting": (("entry", "column", "event"), ("right-censored", "event")),
}

Columns = dict[str, Any]


def _resolved(node: Any) -> Any:
    return node.referenced_object if node.info.type.name == "REF" else node


def _kind(node: Any) -> str:
    return _resolved(node).info.type.name


class _Reader:
    def __init__(self, native: str | None) -> None:
        try:
            self.native = codecs.lookup(native or "utf-8").name
        except LookupError:
            self.native = "utf-8"

    def text(self, node: Any) -> str | None:
        if node.value is None:
            return None
        declared = "utf-8" if node.info.gp & _UTF8 else "cp1252" if node.info.gp & _LATIN1 else self.native
        try:
            return node.value.decode("utf-8" if declared == "ascii" else declared)
        except UnicodeError:
            if (said := "Some text is not in the encoding that the file declares, and was read as cp1252.") not in (
                notes := answer["notes"]
            ):
                notes.append(said)
            return node.value.decode("cp1252", "replace")

    def pairs(self, node: Any) -> Iterator[tuple[str, Any]]:
        while node is not None and _kind(node) == "LIST":
            if node.tag is not None:
                yield str(self.text(_resolved(node.tag).value)), _resolved(node.value[0])
            node = node.value[1]

    def attributes(self, node: Any) -> dict[str, Any]:
        return dict(self.pairs(node.attributes))

    def strings(self, node: Any) -> list[Any]:
        return [self.text(each) for each in node.value] if node is not None and _kind(node) == "STR" else []

    def cells(self, node: Any) -> Any:
        """Strings as objects and all else as floats, with None or NaN where one is missing."""
        import numpy as np

        if _kind(node) == "STR":
            return np.array(self.strings(node), object)
        return np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan)

    def members(self, node: Any) -> Iterator[tuple[str, Any]]:
        names = self.strings(self.attributes(node).get("names"))
        for position, each in enumerate(node.value):
            yield (names[position] if names else None) or str(position + 1), _resolved(each)

    def is_frame(self, node: Any) -> bool:
        return _kind(node) == "VEC" and "data.frame" in self.strings(self.attributes(node).get("class"))

    def labelled(self, name: str, cells: Any, attributes: dict[str, Any]) -> Any:
        """As the packages haven and foreign keep SPSS's and Stata's value labels and codes for a missing value."""
        import numpy as np

        labels = attributes.get("labels", attributes.get("value.labels"))
        if labels is not None and _kind(labels) in _VECTORS:
            meanings = self.strings(self.attributes(labels).get("names"))
            answer["value_labels"][name] = list(zip(self.cells(labels).tolist(), map(str, meanings), strict=False))
        missing = np.zeros(cells.size, bool)
        if "na_values" in attributes:
            missing |= np.isin(cells, self.cells(attributes["na_values"]))
        if "na_range" in attributes:
            low, high = self.cells(attributes["na_range"])
            missing |= (cells >= low) & (cells <= high)
        return np.where(missing, None if cells.dtype == object else np.nan, cells)

    def vector(self, name: str, node: Any, attributes: dict[str, Any]) -> Any:
        import numpy as np
        import pandas as pd

        classes, cells = self.strings(attributes.get("class")), self.cells(node)
        if "factor" in classes:
            levels = self.strings(attributes["levels"])
            if len(levels) <= MOST_LEVELS:
                answer["levels"][name] = [level for level in levels if level is not None]
            return pd.Series(cells).map(dict(enumerate(levels, start=1))).to_numpy(object)
        if "integer64" in classes:  # The bits of each double are those of an integer.
            whole = np.ma.getdata(node.value).astype(float).view(np.int64)
            return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)
        if "Date" in classes or "POSIXct" in classes:
            seconds = np.clip(cells * (86_400 if "Date" in classes else 1), _FIRST_DAY * 86_400, _LAST_DAY * 86_400)
            moments = pd.Series(np.round(seconds * 1e6).astype("datetime64[us]"))
            return moments.array if "Date" in classes else moments.dt.tz_localize("UTC").array
        if "difftime" in classes:
            answer["units"][name] = _UNITS[self.strings(attributes["units"])[0]]
            return cells
        if "Period" in classes:
            cells = cells + sum(self.cells(attributes[slot]) * seconds for slot, seconds in _PERIOD.items())
        elif not {"Duration", "Interval"} & {*classes}:
            return self.labelled(name, cells, attributes)
        if np.isinf(cells).any():  # A time span cannot hold these, and they must not pass for missing.
            return np.array(
                [None if np.isnan(each) else f"{each!r} s".replace("inf s", "inf") for each in cells.tolist()]
            )
        return np.round(cells * 1e6).astype("timedelta64[us]")

    def survival(self, columns: Columns, attributes: dict[str, Any]) -> None:
        import numpy as np

        kind = "".join(self.strings(attributes.get("type"))) or ("right" if len(columns) == 2 else "counting")
        choices, meanings = _SURV[kind.removeprefix("m")]
        names, status = list(columns), list(columns.values())[-1]
        if kind.startswith("m"):  # Several kinds of end.
            meanings = (meanings[0], *(f"event: {each}" for each in self.strings(attributes.get("states"))))
        if kind == "interval":  # Only an interval has a second time. The other rows hold a 1 there.
            columns[names[1]] = np.where(status == 3, columns[names[1]], np.nan)
        answer["value_labels"][names[-1]] = list(enumerate(meanings))
        answer["declared"] = answer["declared"] or dict(zip(choices, names, strict=True))

    def matrix(self, name: str, node: Any, attributes: dict[str, Any]) -> Columns:
        rows, width = (int(each) for each in attributes["dim"].value)
        check_shape(rows, width)
        heads = self.strings(_resolved(attributes["dimnames"].value[1])) if "dimnames" in attributes else []
        names = [f"{name} {head}".strip() for head in heads or range(width)] if width > 1 or not name else [name]
        cells = self.vector(names[0], node, attributes)
        columns = {each: cells[i * rows : (i + 1) * rows] for i, each in enumerate(names)}
        if "Surv" in self.strings(attributes.get("class")):
            self.survival(columns, attributes)
        return columns

    def frequencies(self, node: Any, attributes: dict[str, Any]) -> Columns:
        """R's table(), with a row a cell. The durations are the names along its first side that has numbers."""
        import numpy as np
        import pandas as pd

        check_shape(len(node.value), len(attributes["dim"].value))
        sides = {
            name if not name.isdecimal() else f"value {name}": each
            for name, each in self.members(attributes["dimnames"])
        }
        grids = np.meshgrid(*(self.cells(each) for each in sides.values()), indexing="ij")
        found = {name: grid.ravel("F") for name, grid in zip(sides, grids, strict=True)}
        numbers = (name for name in found if not np.isnan(pd.to_numeric(found[name], errors="coerce")).all())
        answer["declared"] = {"column": next(numbers, next(iter(found))), "count": "Freq"}
        return found | {"Freq": self.cells(node)}

    def columns(self, name: str, node: Any) -> Columns:
        """`name` is empty for the file's own object."""
        attributes = self.attributes(node)
        if self.is_frame(node):
            found: Columns = {}
            for part, member in self.members(node):
                for each, cells in self.columns(f"{name} {part}".strip(), member).items():
                    found[each if each not in found else f"{each} ({len(found) + 1})"] = cells
            return found
        if not name and "table" in self.strings(attributes.get("class")) and "dimnames" in attributes:
            return self.frequencies(node, attributes)
        sides = len(attributes["dim"].value) if "dim" in attributes else 1
        if _kind(node) not in _VECTORS or sides > 2:
            note_unread(name)
            return {}
        if sides == 2:
            return self.matrix(name, node, attributes)
        return {name or "values": self.vector(name or "values", node, attributes)}


def r_data(data: bytes) -> Contents:
    import pandas as pd
    import pyarrow as pa
    from rdata.parser import parse_data

    parsed = parse_data(data, extension=".rda" if data.startswith(b"RD") else ".rds")
    reader, found = _Reader(parsed.extra.encoding), _resolved(parsed.object)
    if _kind(found) in ("LIST", "VEC") and not reader.is_frame(found):
        members = reader.pairs(found) if _kind(found) == "LIST" else reader.members(found)
        shown = [(name, each) for name, each in members if not name.startswith(".")]  # R hides .Random.seed too.
        tables = {name: each for name, each in shown if _kind(each) in _VECTORS or reader.is_frame(each)}
        longest = max(tables, key=lambda name: len(tables[name].value), default="")
        found = tables[choose(list(tables), lambda name: reader.is_frame(tables[name]), longest)]
    if not (columns := reader.columns("", found)):
        raise refuse("The R file holds no data frame or vector. Save one with saveRDS, or as CSV.")
    return arrow_stream(pa.Table.from_pandas(pd.DataFrame(columns), preserve_index=False).to_batches())
