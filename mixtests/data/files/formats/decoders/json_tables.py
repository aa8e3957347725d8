"""JSON and JSON Lines: records, columns or rows, and the lists nested in records."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import chain, zip_longest
from typing import Any

from mixtests.data.files import names
from mixtests.data.files.formats.decoders.protocol import (
    Contents,
    answer,
    as_text,
    check_shape,
    choose,
    json_lines,
)

Record = dict[str, Any]
Columns = dict[str, list[Any]]
_CLASSES = {"column": "lower bound", "upper": "upper bound", "count": "bucket count"}  # By role.
_BOUNDS = frozenset({"bounds", "boundaries", "edges", "breaks", "bins"})
_BOUND = re.compile(r"(?i)\+?inf(?:inity)?|[\d.]+(?:e[-+]?\d+)?")
_FEWEST, _PROBE, _DEEPEST, _MOST_LISTS = 5, 200, 4, 40


@dataclass
class _Listing:
    """A table that the file holds: the items of `items`, or those of the lists at `path` within each of them."""

    items: list[Any]
    path: tuple[str, ...] = ()
    promise: int = 0  # Of holding single durations, from 0 to 3.


def _is_histogram(value: Any) -> bool:
    """Counts by their bounds, as in {"0.5": 12, "1": 30, "+Inf": 41}."""
    return (
        isinstance(value, dict)
        and len(value) > 2
        and all(type(count) is int and _BOUND.fullmatch(bound) for bound, count in value.items())
        and any("inf" in bound.lower() for bound in value)
    )


def _is_stamped(value: Any) -> bool:
    """A Unix time and the figure then, which time series often write as text."""
    return (
        type(value) is list
        and len(value) == 2
        and type(value[0]) in (int, float)
        and value[0] > 1e9
        and type(value[1]) is str
    )


@cache
def _bounds_and_counts(keys: tuple[str, ...]) -> tuple[str, str] | None:
    bounds = [key for key in keys if names.Name(key).has(_BOUNDS)]
    counts = [key for key in keys if "counts" in names.words(key)]
    return (bounds[0], counts[0]) if len(bounds) == len(counts) == 1 else None


def _with_classes(record: Record) -> Record:
    """A histogram as two lists. The bounds stand between the counts, or else around them."""
    lists = tuple(key for key, value in record.items() if type(value) is list)
    if len(lists) < 2 or not (pair := _bounds_and_counts(lists)):
        return record
    bounds, counts = (record[key] for key in pair)
    if len(edges := [0, *bounds, None] if len(bounds) < len(counts) else bounds) != len(counts) + 1:
        return record
    others = {key: value for key, value in record.items() if key not in pair}
    return others | dict(zip(_CLASSES.values(), (edges[:-1], edges[1:], counts), strict=True))


def _flattened(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in _with_classes(record).items():
        if _is_histogram(value):
            yield prefix + name, [{"bound": bound, "count": count} for bound, count in value.items()]
        elif _is_stamped(value):
            yield from ((f"{prefix}{name}.timestamp", value[0]), (prefix + name, value[1]))
        elif isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


@cache
def _promise_of(name: str) -> int:
    """Of a key that holds numbers."""
    if names.Name(name).of_statistics:
        return 0
    return 3 if names.Name(name).timed else 2 if names.Name(name).has(names.VALUES) else 1


def _items(value: Any) -> list[Any]:
    """Lists within the list, as the runs of several forks, are pooled, unless they are rows such as [time, value]."""
    if not isinstance(value, list) or not value or not all(isinstance(each, list) and each for each in value):
        return value if isinstance(value, list) else []
    if all(map(_is_stamped, value)):
        return [{"timestamp": moment, "value": figure} for moment, figure in value]
    firsts = [each[0] for each in value[:_PROBE]]
    numbers = all(isinstance(cell, int | float) for each in value[:_PROBE] for cell in each)
    if numbers and len(value[0]) != 2 and (len(firsts) < _FEWEST or firsts != sorted(firsts)):
        return list(chain.from_iterable(value))
    return [{str(position): cell for position, cell in enumerate(each, start=1)} for each in value]


def _columns(records: list[Record]) -> Columns:
    keys = dict.fromkeys(key for record in records for key in record)
    check_shape(len(records), len(keys))
    return {key: [record.get(key) for record in records] for key in keys}


def _unnested(records: list[Record], key: str) -> Columns:
    """A row for each item of the lists at `key`, with the lists that run beside them and its record's single values."""
    found: Columns = {}
    rows = 0
    check_shape(sum(len(each) for record in records if isinstance(each := record.get(key), list)), 1)
    for record in records:
        if not (count := len(items := _items(record.get(key)))):
            continue
        check_shape(rows + count, max(len(found), len(record)))
        part: Columns = {}
        for name, value in ({key: items} | record).items():
            if not isinstance(value, list):
                part[name] = [value] * count
            elif len(cells := items if name == key else _items(value)) == count:
                deeper = any(isinstance(cell, dict) for cell in cells)
                part |= _columns([dict(_flattened({name: cell})) for cell in cells]) if deeper else {name: cells}
        check_shape(rows + count, len(found.keys() | part.keys()))
        found |= {name: [None] * rows for name in part if name not in found}
        for name, column in found.items():
            column += part.get(name) or [None] * count
        rows += count
    return found


def _rows(columns: Columns) -> list[Record]:
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def _promise(records: list[Record], key: str = "") -> int:
    """3 for numbers or moments named as durations, 2 for a list named as samples, 1 for other numbers and moments."""
    best = 0
    for name, cell in (pair for record in records[:_PROBE] for pair in record.items()):
        if isinstance(cell, bool | list) or not re.match(r"[-+<>≤≥P]?T?\d", str(cell)[:4]):
            continue
        own = name.removeprefix(f"{key}.") if name != key else name.rpartition(".")[2]
        promise = 3 if re.match(r"\d{4}-\d\d-\d\d", str(cell)[:10]) else _promise_of(own)
        best = max(best, promise if key or promise != 2 else 1)
    return best


def _nested(name: str, outer: _Listing, records: list[Record]) -> Iterator[tuple[str, _Listing]]:
    """The lists within these records that could hold durations. Lists of labels and the like are no tables."""
    records = records[:_PROBE]
    keys = dict.fromkeys(key for record in records for key, value in record.items() if isinstance(value, list))
    beside = (_CLASSES["upper"], _CLASSES["count"])  # They come with the lower bounds.
    for key in [key for key in keys if not key.endswith(beside)][:_MOST_LISTS] if len(outer.path) < _DEEPEST else ():
        some = [{key: _items(record.get(key))[:20]} for record in records]
        inner = _rows(_unnested(some, key))
        listing = _Listing(outer.items, (*outer.path, key), _promise(inner, key))
        plain = all(key in each for each in inner)
        if key.endswith(_CLASSES["column"]):
            listing.promise = 3
        long = len(inner) >= max(_FEWEST, 3 * len(records)) and len({repr(each.get(key)) for each in inner}) > 2
        title = key if outer.path else f"{name}.{key}".lstrip(".")
        if (listing.promise > 1 and len(inner) >= _FEWEST) or (listing.promise and plain and long):
            yield title, listing
        yield from _nested(title, listing, inner)


def _records(items: list[Any]) -> list[Record] | None:
    return [dict(_flattened(each)) for each in items] if all(isinstance(each, dict) for each in items) else None


def _listings(lists: dict[str, list[Any]]) -> dict[str, _Listing]:
    found = {}
    for name, items in lists.items():
        records = _records(items[:_PROBE]) or []
        outer = _Listing(items, (), _promise(records) if records else 1)
        inner = dict(_nested(name, outer, records))
        if len(items) >= _FEWEST or not inner:
            found[name or "records"] = outer
        found |= inner
    return found


def _chosen(listings: dict[str, _Listing]) -> _Listing:
    def rank(name: str) -> tuple[bool, int, int]:
        each = listings[name]
        # Of equals, records with durations of their own come first. Any others only describe their lists.
        return bool(each.path) or len(each.items) >= _FEWEST, each.promise, bool(each.path) == (each.promise < 3)

    if list(listings) == ["records"]:
        return listings["records"]
    best = max(listings, key=rank)
    listing = listings[choose(list(listings), lambda name: name == best)]
    # No doubt is left where one list alone is named as durations.
    answer["sheet_is_plain"] = bool(listing.path) and sum(each.promise > 1 for each in listings.values()) == 1
    return listing


def _table_of(listing: _Listing) -> Columns | list[list[Any]]:
    if not listing.path:
        records = _records(listing.items)
        return _columns(records) if records else [each if isinstance(each, list) else [each] for each in listing.items]
    records = [dict(_flattened(each)) for each in listing.items if isinstance(each, dict)]
    for key in listing.path[:-1]:
        records = _rows(_unnested(records, key))
    key = listing.path[-1]
    if (lists := sum(bool(_items(record.get(key))) for record in records)) > 1:
        answer["notes"].append(
            f"The {lists:,} lists {key!r} are pooled, each item with its record's other fields. One of those can tell "
            "the lists apart, as the group or in a filter."
        )
    if lists < len(records):
        answer["warnings"].append(f"Left out, as they have no list {key!r}: {len(records) - lists:,} of the records.")
    return _unnested(records, key)


def _json_table(found: Any) -> Columns | list[list[Any]]:
    """Columns by name, or rows of cells. pandas' layouts are all here, and records wrapped in an object."""
    if not isinstance(found, dict):
        return _table_of(_chosen(_listings({"": found})))
    if isinstance(found.get("columns"), list) and isinstance(found.get("data"), list):
        return [found["columns"], *found["data"]]
    parts = list(found.values())
    if _is_histogram(found):
        return _json_table({"buckets": found})
    if parts and all(isinstance(each, dict) and each.keys() == parts[0].keys() for each in parts):
        if all(key.isdecimal() for key in parts[0]):
            return {name: list(each.values()) for name, each in found.items()}
        if all(key.isdecimal() for key in found):
            return _json_table(parts)
        if len(parts) > 1:
            return _json_table([each | {"key": each.get("key", key)} for key, each in found.items()])
        if len(parts[0]) >= _FEWEST and all(isinstance(each, dict) for each in parts[0].values()):
            return _json_table(parts[0])
    lists = {name: each for name, each in _flattened(found) if isinstance(each, list) and each}
    nested = {
        name: each for name, each in lists.items() if isinstance(each[0], dict | list) and name != "schema.fields"
    }
    listings = _listings(nested)
    if any(each.path or len(each.items) >= _FEWEST for each in listings.values()):
        return _table_of(_chosen(listings))
    plain = {name: each for name, each in lists.items() if not isinstance(each[0], dict | list)}
    return plain or (_table_of(_chosen(listings)) if listings else {name: [each] for name, each in _flattened(found)})


def json_text(data: bytes) -> Contents:
    # Counted in the text, so that a table past the limit is never built.
    check_shape(max(data.count(b"},") + data.count(b"}\n"), data.count(b"],") + data.count(b"]\n")), 1)
    for numbers in re.finditer(rb'\[[^][{}"]{1000}[^][{}"]*+', data):
        check_shape(data.count(b",", *numbers.span()), 1)
    text, decoder, blanks = data.decode(), json.JSONDecoder(), re.compile(r"\s*")
    values, position = [], 0
    while (position := blanks.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        value, position = decoder.raw_decode(text, position)
        values.append(value)
    table = _json_table(values[0] if len(values) == 1 else values)
    if isinstance(table, dict):
        check_shape(rows := max(map(len, table.values()), default=0), len(table))
        answer["names"] = list(table)
        roles = {role: name for role, end in _CLASSES.items() for name in table if name.rpartition(".")[2] == end}
        answer["declared"] = roles if len(roles) == len(_CLASSES) else {}
        return "columns", json_lines(each + [None] * (rows - len(each)) for each in table.values())
    check_shape(len(table), max(map(len, table), default=0))
    return "grid", json_lines(["" if c is None else as_text(c) for c in each] for each in zip_longest(*table))
