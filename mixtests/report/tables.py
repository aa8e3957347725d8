"""Tables for download."""

import codecs

import pandas as pd

_FORMULA_START = r"^(\s*[=+\-@]|[\t\r])"
_PLAIN_NUMBER = r"[-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?"


def _as_text(cells: pd.Series) -> pd.Series:
    text = cells.astype("str")
    return text.mask(text.str.match(_FORMULA_START) & ~text.str.fullmatch(_PLAIN_NUMBER), "'" + text)


def to_csv(frame: pd.DataFrame) -> bytes:
    """A named index becomes a column. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    frame = frame.reset_index(drop=frame.index.name is None, allow_duplicates=True)
    columns = [column if column.dtype.kind in "fiubmM" else _as_text(column) for _, column in frame.items()]
    safe = pd.concat(columns, axis=1).set_axis(_as_text(pd.Series(frame.columns)), axis=1)
    return safe.to_csv(index=False, lineterminator="\r\n").encode()


def for_download(frame: pd.DataFrame) -> bytes:
    """CSV with the byte-order mark, without which Excel reads UTF-8 in a legacy code page."""
    return codecs.BOM_UTF8 + to_csv(frame)
