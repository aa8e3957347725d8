"""Putting text, figures and downloads on a page."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from mixtests.errors import InputError
from mixtests.report.handout import Opening, handout
from mixtests.report.tables import for_download

_TOOLS = {"displayModeBar": False}  # `figures/live/saving.js` gives every figure its downloads.


def plain(text: object) -> str:
    """Text that Markdown shows as it stands. An invisible joiner keeps addresses and :codes: from being read."""
    inert = re.sub(
        r"(?i)(?<=:)(?=[^\s\d])|(?<=www)(?=\.)|(?<=@)|(?<=:)(?=\d+:\B)", "\u2060", " ".join(str(text).split())
    )
    return re.sub(r"([\\`*_\[\]<>#$~|&!+-]|^(?<=\d)\.)", r"\\\1", inert)


def problem(error: InputError) -> None:
    st.error(plain(error), icon=":material/error:")


@contextmanager
def problems_here() -> Iterator[None]:
    """Show bad input at this place on the page, and stop."""
    try:
        yield
    except InputError as error:
        problem(error)
        st.stop()


def split(results_first: bool = False) -> tuple[Any, Any]:
    """Controls beside what they move. On a phone they come above it, or with `results_first` below."""
    controls, results = st.container(key="results-first" if results_first else None).columns([1, 2.5], gap="medium")
    return controls.container(border=True, gap="xsmall"), results


def on_request(title: str, asked: bool = False) -> Any:
    """A folded section. One that a link has `asked` for opens, and does not snap shut when its setting is put back."""
    opened = st.session_state.setdefault("_opened", set())
    opened.update([title] * asked)
    return st.expander(title, expanded=title in opened)


def table(frame: pd.DataFrame, index: bool = True) -> None:
    """Every cell and name is shown as plain text."""
    shown = frame.map(plain).rename(index=plain, columns=plain).rename_axis(index=plain(frame.index.name or ""))
    st.table(shown, border="horizontal", hide_index=not index)


def dock() -> Any:
    """The place for a page's main sliders. On a phone it stays at the foot of the screen, under their picture."""
    return st.container(key="dock", gap="xsmall")


def chart(figure: go.Figure, where: Any = st, **options: Any) -> None:
    # A live figure is drawn many times in one run, and each time needs a key of its own.
    st.session_state["_charts"] += 1
    options.setdefault("key", f"chart-{st.session_state['_charts']}")
    where.plotly_chart(figure, config=_TOOLS, **options)


def heading(title: str, caption: str = "") -> None:
    st.subheader(title, anchor=False)
    if caption:
        st.caption(caption)


class Slot:
    """A place for a live figure, which keeps its height and is redrawn only when there is news."""

    def __init__(self, height: int) -> None:
        self._place = st.container(height=height + 8, border=False).empty()
        self._version: object = None

    def show(self, figure: go.Figure) -> None:
        chart(figure, self._place)

    def draw(self, version: object, build: Callable[[], go.Figure]) -> None:
        if version != self._version:
            self._version = version
            self.show(build())


def download(label: str, name: str, table: Callable[[], pd.DataFrame]) -> None:
    st.download_button(
        label, lambda: for_download(table()), f"{name}.csv", "text/csv", on_click="ignore", icon=":material/download:"
    )


def handout_button(opening: Callable[[], Opening]) -> None:
    """`opening` is called when the file is asked for, outside the script, so it must read no setting."""
    st.download_button(
        "One file for a class (HTML)",
        lambda: handout(opening()),
        "mixtests.html",
        "text/html",
        help="The power explorer and the lessons on the EM, which open as this page is now, and work offline.",
        on_click="ignore",
        icon=":material/download:",
    )


def takeaway(
    tables: Mapping[str, Callable[[], pd.DataFrame]], code: str, more: Callable[[], object] | None = None
) -> None:
    """Downloads, and the Python that gives the same numbers. `tables` is keyed by what each one holds."""
    with st.container(horizontal=True):
        if more:
            more()
        for name, table in tables.items():
            download(f"{name} (CSV)", name.lower().replace(" ", "-"), table)
    with st.expander("The same in Python", icon=":material/code:"):
        st.code(code, language="python")
