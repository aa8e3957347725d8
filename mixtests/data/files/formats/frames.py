"""A data frame, whose columns have types of their own, as a table."""

import pandas as pd
import pyarrow as pa

from mixtests.data.files.table import Table, check_size, unique_names
from mixtests.errors import InputError

_LARGEST_EXACT = 2**53  # A float rounds any whole number above this.


def as_text(cell: object) -> str:
    text = cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)
    return text if text.isascii() else text.encode(errors="replace").decode()  # JSON allows half a character.


def _from_arrow(column: pa.ChunkedArray) -> pd.Series:
    """Left to itself, pandas makes floats of whole numbers as soon as one is missing."""
    whole = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}
    if pa.types.is_time(column.type):  # Python's time of day has no nanoseconds.
        stored = pa.int32() if pa.types.is_time32(column.type) else pa.int64()
        column = column.cast(stored).cast(pa.int64()).cast(pa.duration(column.type.unit))
    elif pa.types.is_date(column.type):  # Nor does its date pass the year 9999.
        return column.to_pandas(date_as_object=False)
    elif pa.types.is_timestamp(column.type) and column.type.tz:  # The zone may be unknown here, and changes no moment.
        column = column.cast(pa.timestamp(column.type.unit, "UTC"))
    return column.to_pandas(types_mapper=whole.get)


def from_arrow(table: pa.Table) -> pd.DataFrame:
    """A column that cannot be converted holds error cells, which stop the reading only if it is used."""
    columns = []
    for column in table.columns:
        try:
            columns.append(_from_arrow(column))
        except (pa.ArrowException, OverflowError, LookupError, ValueError):
            columns.append(pd.Series(["#UNREADABLE!"] * len(column), dtype="str"))
    return pd.DataFrame(dict(enumerate(columns))).set_axis(table.column_names, axis=1)


def _plain(column: pd.Series) -> pd.Series:
    """NumPy's numbers and times, or else text."""
    if column.dtype == object:
        column = column.infer_objects()
    elif isinstance(column.dtype, pd.ArrowDtype):
        column = from_arrow(pa.table({"": pa.array(column)}))[""]
    too_long = column.dtype.kind in "iu" and ((column > _LARGEST_EXACT) | (column < -_LARGEST_EXACT)).any()
    if column.dtype.kind not in "fiumM" or too_long:
        return column.astype(object).where(column.notna(), "").map(as_text).astype("str").str.strip()
    if isinstance(column.dtype, pd.api.extensions.ExtensionDtype) and column.dtype.kind in "fiu":
        return column.astype(float if column.hasnans else column.dtype.type)
    return column


def frame_as_table(frame: pd.DataFrame) -> Table:
    check_size(*frame.shape)
    if frame.empty:
        raise InputError("There is no data: the table has no rows.")
    columns, levels = {}, {}
    for name, (_, column) in zip(unique_names(list(map(str, frame.columns))), frame.items(), strict=True):
        columns[name] = _plain(column).array
        if isinstance(column.dtype, pd.CategoricalDtype):
            levels[name] = list(map(as_text, column.cat.categories))
    return Table(pd.DataFrame(columns, index=range(1, len(frame) + 1)), typed=True, levels=levels)
