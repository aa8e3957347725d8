"""Parquet and Feather, and the Arrow stream in which any table with types of its own is sent."""

import io
from collections.abc import Iterable
from typing import Any

from mixtests.data.files.formats.decoders.protocol import Contents, answer, as_text, check_shape, check_unpacked, refuse
from mixtests.data.files.names import Name

MOST_LEVELS = 1_000


def note_unread(name: str) -> None:
    said, remarks = f"The column {name!r} holds lists or records, which are not read.", answer["notes"]
    if Name(name).timed:
        said, remarks = f"{said} If they are the durations, save a row for each item, or JSON.", answer["warnings"]
    if said not in remarks:
        remarks.append(said)


def arrow_stream(batches: Iterable[Any]) -> Contents:
    import pyarrow as pa

    def flat(column: Any, name: str) -> Any:
        if pa.types.is_dictionary(column.type):  # Repeated text is stored once, and grows only here.
            if name not in answer["levels"] and len(column.dictionary) <= MOST_LEVELS:
                answer["levels"][name] = [as_text(each) for each in column.dictionary.to_pylist()]
            column = column.dictionary_decode()
        if pa.types.is_nested(column.type):
            note_unread(name)
            return pa.nulls(len(column))
        try:
            column.validate(full=True)
        except pa.ArrowInvalid:  # Such as text that is not UTF-8. It matters only if the column is used.
            if not (pa.types.is_string(column.type) or pa.types.is_large_string(column.type)):
                raise
            stored = column.view(pa.binary() if pa.types.is_string(column.type) else pa.large_binary())
            stored.validate(full=True)
            return pa.array([cell and cell.decode(errors="replace") for cell in stored.to_pylist()], column.type)
        return column

    sink, writer, rows = pa.BufferOutputStream(), None, 0
    for stored in batches:
        check_shape(rows := rows + stored.num_rows, stored.num_columns)
        batch = pa.RecordBatch.from_arrays(list(map(flat, stored.columns, stored.schema.names)), stored.schema.names)
        writer = writer or pa.ipc.new_stream(sink, batch.schema)
        writer.write(batch)
        check_unpacked(sink.tell())
    if not rows:
        raise refuse("There is no data: the table has no rows.")
    return "arrow", [sink.getvalue()]


def parquet(data: bytes) -> Contents:
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(io.BytesIO(data), coerce_int96_timestamp_unit="us")  # Nanoseconds end in the year 2262.
    check_shape(file.metadata.num_rows, file.metadata.num_columns)
    return arrow_stream(file.iter_batches(batch_size=8_192, use_threads=False))


def feather(data: bytes) -> Contents:
    import pyarrow as pa

    if data.startswith(b"FEA1"):
        from pyarrow.feather import read_table

        return arrow_stream(read_table(pa.BufferReader(data)).to_batches())
    if not data.startswith(b"ARROW1"):
        return arrow_stream(pa.ipc.open_stream(data))
    file = pa.ipc.open_file(data)
    return arrow_stream(map(file.get_batch, range(file.num_record_batches)))
