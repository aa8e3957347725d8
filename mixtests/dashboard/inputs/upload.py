"""A user's own data: a file, pasted text, or those inside a saved analysis."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from mixtests.analysis import saved
from mixtests.analysis.sources import File, Options, Source
from mixtests.dashboard.common.settings import Text
from mixtests.dashboard.inputs import keeping
from mixtests.dashboard.inputs.table_panel import TablePanel
from mixtests.data.files.formats.recognition import FORMAT_NAMES
from mixtests.data.files.reading import Reading
from mixtests.data.files.table import MAX_BYTES
from mixtests.data.sample import MAX_DURATIONS
from mixtests.errors import InputError

FILE, PASTE = "upload", "paste"
TAG = Text("file", "File", "")  # Says which data the settings in a link were made for, and nothing of them.
_PASTE_EXAMPLE = File("pasted.txt", b"12 45 3 8 210 17 5 66 2 31 140+ 9 24 1 380 14 7 52 4 19")


@dataclass(frozen=True, eq=False)
class _OnThePanel(File):
    panel: TablePanel | None = None

    def read(self, options: Options) -> Reading:
        """The panel has read it already."""
        return self.panel.reading if self.panel and options == self.panel.options else super().read(options)


@dataclass(eq=False)
class Upload:
    source: Source
    panel: TablePanel | None  # None for a sample that is no table.
    opened: dict[str, Any] = field(default_factory=dict)  # Settings of a saved analysis that no control can show.

    @classmethod
    def of(cls, source: Source, options: Options | None = None) -> "Upload":
        if not isinstance(source, File):
            return cls(source, None)
        panel = TablePanel(source.contents, options)
        return cls(_OnThePanel(source.name, source.contents, None, panel), panel)

    @property
    def tag(self) -> str:
        return self.source.digest[:6]

    @property
    def is_example(self) -> bool:
        return self.source.digest == _PASTE_EXAMPLE.digest

    @property
    def options(self) -> dict[str, Any]:
        return self.panel.options if self.panel else {}


def forget(kind: str = FILE) -> None:
    if former := st.session_state.pop(f"_{kind}", None):
        keeping.forget(former.tag)


def hold(kind: str, source: Source, options: Options | None = None) -> Upload:
    forget(kind)
    found = st.session_state[f"_{kind}"] = Upload.of(source, options)
    return found


def held(kind: str) -> Upload | None:
    state = st.session_state
    if not state.get("_recalled"):
        state["_recalled"] = True
        if kept := keeping.recall(TAG.value):
            hold(kept.kind, kept.source, kept.options).opened = kept.opened
    if kind == PASTE and f"_{PASTE}" not in state:
        hold(PASTE, _PASTE_EXAMPLE)
    return state.get(f"_{kind}")


def keep_over_a_reload(kind: str, own: Upload) -> None:
    source = File(own.source.name, own.source.contents) if isinstance(own.source, File) else own.source
    keeping.keep(own.tag, keeping.Kept(kind, source, own.options, own.opened))
    st.container(key="cookie").html(keeping.cookie_script(), unsafe_allow_javascript=True)


def file_picker(on_data: Callable[[], object]) -> None:
    """A saved analysis is told by its contents. It waits in `_to_open`, or else its refusal does in `_refused`."""

    def received() -> None:
        state, file = st.session_state, st.session_state["file"]
        state.pop("_refused", None)
        if file is None:
            forget()
        elif saved.is_saved_analysis(contents := file.getvalue()):
            try:
                state["_to_open"] = saved.loads(contents, file.name), held(FILE)
            except InputError as error:
                state["_refused"] = error
        else:
            hold(FILE, File(file.name, contents))
            on_data()

    about = (
        f"{FORMAT_NAMES}. Up to {MAX_BYTES // 2**20} MB and {MAX_DURATIONS:,} durations. It is never written to disk, "
        f"and stays in the server's memory for {keeping.KEPT_SECONDS // 60} minutes, so that a reload keeps it."
    )
    st.file_uploader("Open your file, or a saved analysis", key="file", on_change=received, help=about)


def paste_box() -> None:
    current = held(PASTE)
    assert current is not None and isinstance(current.source, File)
    st.session_state.setdefault("pasted", current.source.contents.decode())

    def take() -> None:
        hold(PASTE, File("pasted.txt", st.session_state["pasted"].encode(errors="replace")))

    st.text_area(
        "Your numbers",
        key="pasted",
        height=130,
        on_change=take,
        help="A list or a table. Write a censored duration as 12+.",
    )
