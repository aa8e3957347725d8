"""A user's file or pasted text, and the choices that turn it into a sample. It stays in their session."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from mixtests.data.files.account import Remarks
from mixtests.data.files.choices import Choices
from mixtests.data.files.formats.recognition import FORMAT_NAMES, read_table
from mixtests.data.files.reading import Reading, interpret
from mixtests.data.files.records.sampling import complete, preselected, shaped
from mixtests.data.files.table import MAX_BYTES, Table
from mixtests.data.sample import MAX_DURATIONS
from mixtests.errors import InputError
from mixtests.report import code

_PASTE_EXAMPLE = "12 45 3 8 210 17 5 66 2 31 140+ 9 24 1 380 14 7 52 4 19"


@dataclass(eq=False)
class Upload:
    name: str
    data: bytes
    serial: int  # Keeps the widgets of one upload apart from those of the next.
    options: dict[str, Any] = field(default_factory=dict)  # For `read_table`.
    choices: Choices | None = None
    sheets: list[str] = field(default_factory=list)  # Kept, so that a sheet that fails leaves a way to the others.
    asked_for: set[str] = field(default_factory=set)  # The flags that messages about it have named.
    # Each with what it was made from. A refusal is kept too, as its message: it can take seconds to reach.
    _table: tuple[dict[str, Any], Table | str] | None = None
    _reading: tuple[Table, Choices, Reading | str] | None = None

    @property
    def is_example(self) -> bool:
        return self.data == _PASTE_EXAMPLE.encode()

    @property
    def table(self) -> Table:
        if self._table is None or self._table[0] != self.options:
            try:
                table = read_table(self.data, **self.options)
                self._table, self.sheets = (dict(self.options), table), table.sheets
            except InputError as error:
                self._table = dict(self.options), str(error)
            self.choices = None
        if isinstance(self._table[1], str):
            raise InputError(self._table[1])
        return self._table[1]

    def settled_choices(self) -> Choices:
        """The user's choices, which start as the proposal."""
        table = self.table
        if self.choices is None:
            self.choices = Choices()
            with suppress(InputError):
                self.choices = preselected(shaped(table, self.choices, Remarks()))
        return self.choices

    def as_arranged(self) -> tuple[Table, Choices]:
        """The table whose columns take roles, and the choices with what the reader adds, as far as it gets."""
        table, choices = self.table, self.settled_choices()
        with suppress(InputError):
            return self.reading.table or table, self.reading.choices
        with suppress(InputError):
            # A filter that leaves no row must not take away the controls that would mend it.
            table = shaped(table, replace(choices, where=()), Remarks())
            table = shaped(self.table, choices, Remarks())
            choices = complete(table, choices, Remarks())
        return table, choices

    @property
    def reading(self) -> Reading:
        table, choices = self.table, self.settled_choices()
        if self._reading is None or self._reading[:2] != (table, choices):
            try:
                self._reading = table, choices, interpret(table, choices)
            except InputError as error:
                self._reading = table, choices, str(error)
        if isinstance(self._reading[2], str):
            raise InputError(self._reading[2])
        return self._reading[2]

    @property
    def loader(self) -> str:
        return code.loading(self.name, self.reading, **self.options)


def _keep(kind: str, name: str, data: bytes) -> None:
    st.session_state["_uploads"] = st.session_state.get("_uploads", 0) + 1
    st.session_state[f"_{kind}"] = Upload(name, data, st.session_state["_uploads"])


def kept(kind: str) -> Upload | None:
    if kind == "paste" and "_paste" not in st.session_state:
        _keep("paste", "pasted.txt", _PASTE_EXAMPLE.encode())
    return st.session_state.get(f"_{kind}")


def forget() -> None:
    st.session_state.pop("_upload", None)


def file_picker(on_upload: Any) -> None:
    def received() -> None:
        if (file := st.session_state["file"]) is None:
            forget()
        else:
            _keep("upload", file.name, file.getvalue())
            on_upload()

    limits = f"{FORMAT_NAMES}. Up to {MAX_BYTES // 2**20} MB and {MAX_DURATIONS:,} durations."
    st.file_uploader(
        "Your file", key="file", on_change=received, help=f"{limits} It is held in memory and never saved."
    )


def paste_box() -> None:
    current = kept("paste")
    assert current is not None
    st.session_state.setdefault("pasted", current.data.decode())
    st.text_area(
        "Your numbers",
        key="pasted",
        height=130,
        on_change=lambda: _keep("paste", "pasted.txt", st.session_state["pasted"].encode(errors="replace")),
        help="A list or a table. Write a censored duration as 12+.",
    )


def choose(upload: Upload, **changes: Any) -> None:
    """Change some of the choices, as from a button's callback: `choose(upload, entry=0.002)`."""
    upload.choices = replace(upload.settled_choices(), **changes)
