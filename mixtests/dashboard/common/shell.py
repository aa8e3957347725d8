"""The frame around every page."""

import html
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import streamlit as st

from mixtests import waiting
from mixtests.dashboard.common import settings, show, spooling, warmup
from mixtests.errors import InputError
from mixtests.figures import live
from mixtests.teaching.terms import TERMS
from mixtests.version import __version__

# A simulating thread needs the GIL briefly but often, and would wait 5 ms each time a page is being built.
sys.setswitchinterval(0.001)

PAGES = {
    "home": ("Home", "home"),
    "sample": ("Test a sample", "fact_check"),
    "components": ("What is the mixture?", "stacked_line_chart"),
    "lifetimes": ("How long will they last?", "hourglass_bottom"),
    "planning": ("How much data?", "straighten"),
    "power": ("Power", "trending_up"),
    "surface": ("Likelihood surface", "landscape"),
    "starts": ("Starting strategies", "flag"),
    "lessons": ("Lessons", "school"),
    "practice": ("Practice", "quiz"),
    "reference": ("The tests", "menu_book"),
    "published": ("Published results", "library_books"),
}
_GROUPS = {
    "Check your data": ("sample", "components", "lifetimes", "planning"),
    "Explore the tests": ("power", "surface", "starts"),
    "Learn": ("lessons", "practice", "reference", "published"),
}
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 2.2rem clamp(1rem, 3vw, 2.5rem) 4rem; max-width: 88rem; }
[data-testid="stHeader"] { background: transparent; pointer-events: none; }
[data-testid="stHeader"] * { pointer-events: none; }
[data-testid="stHeader"] button { pointer-events: auto; }
[data-testid="stSidebar"] [data-testid="stVerticalBlock"] { gap: 0.25rem; }
[data-testid="stSidebar"] [data-testid="stCaptionContainer"] { margin: 0.9rem 0 0 0.5rem; }
[data-testid="stCaptionContainer"] { opacity: 0.8; }
[data-testid="stTable"] { font-variant-numeric: tabular-nums; }
[data-testid="stTable"] :is(th, td):not(:first-child) { padding-left: 0.75rem; }
[data-testid="stTable"] p { overflow-wrap: normal; word-break: normal; }
:is(.st-key-tests, .st-key-cells, .st-key-stops) [data-testid="stTable"] p { white-space: nowrap; }
[data-testid="stButtonGroup"] button { padding-inline: 0.62rem; }
[data-testid="stAlert"] h3 { padding: 0 0 0.4rem; font-size: 1.25rem; }
[data-testid="stAlert"] :is(p, li) { color: light-dark(#1d2430, #e8ebf0); }
.katex-display { overflow: auto hidden; padding: 0.3rem 0; }
/* A live page is always rerunning, and fading it each time would make it flicker. */
[data-stale="true"] { opacity: 1 !important; transition: none !important; }
@media (max-width: 640px) { [data-testid="stMainBlockContainer"] { padding-top: 3.2rem; }
  .stApp:has(.st-key-whose, .st-key-scene) .st-key-lead { display: none; }
  :is(.st-key-lessons, .st-key-dock) button { min-height: 2rem; padding: 0 0.45rem; }
  :is(.st-key-lessons, .st-key-dock) :is(button, p) { font-size: 0.8rem; }
  .stApp:has(.st-key-whose, .st-key-scene) h1 { font-size: 1.6rem; padding: 0; }
  .st-key-tests tr > :nth-child(2) { display: none; }
  .st-key-results-first > * > [data-testid="stHorizontalBlock"] { flex-flow: column-reverse nowrap; }
  .st-key-results-first > * > * > [data-testid="stColumn"] { width: 100%; flex: none; }
  [data-testid="stMainBlockContainer"]:has(.st-key-dock) { padding-bottom: 10rem; }
  .st-key-dock { position: fixed; inset: auto 0 0; z-index: 99; padding: 0.4rem 1rem; border-top: 1px solid #858b9460;
    background: light-dark(#f1f4f8, #1e2530); } }
[data-testid="stMultiSelect"] div { max-height: none; }
.st-key-live-atlas, .st-key-page-script, [data-testid="stElementContainer"]:has(.about) { display: none; }
</style>"""


@cache
def _page_script() -> Any:
    return st.components.v2.component("mixtests_page", js=live.script("page"))


def link(name: str, label: str | None = None, **query: str) -> None:
    title, icon = PAGES[name]
    script = "app.py" if name == "home" else f"pages/{name}.py"
    st.page_link(script, label=label or title, icon=f":material/{icon}:", query_params=query or None)


def about(text: str) -> None:
    """Name the sample or the settings that the page's figures show. A saved one has it as its caption and file name."""
    st.html(f'<span class="about">{html.escape(text)}</span>')


def define(*names: str) -> None:
    """The plain meanings of some of `TERMS`."""
    if names:
        st.caption("  \n".join(f"**{name}:** {TERMS[name].meaning}" for name in names))


def _navigation() -> None:
    with st.sidebar:
        link("home", "**mixtests**")
        for group, names in _GROUPS.items():
            st.caption(group)
            for name in names:
                link(name)
        st.caption(f"Version {__version__}")
        if not spooling.keep_uploads_in_memory():
            st.warning(spooling.WARNING)


@contextmanager
def page(name: str, lead: str, title: str | None = None, computes: bool = True) -> Iterator[None]:
    """Draws the frame, and turns any error in the block into a message."""
    st.set_page_config(f"{PAGES[name][0]} · mixtests", "⏱️", "wide", initial_sidebar_state=240)
    st.html(_STYLE)
    _page_script()(key="page-script")
    settings.enter_page(name)
    st.session_state["_charts"] = 0
    _navigation()
    st.title(title or PAGES[name][0], anchor=False)
    st.container(key="lead").markdown(lead)
    if computes:
        warmup.wait()
    else:
        warmup.begin()
    try:
        # Even reading the state lets Streamlit stop a script that is stale, or whose tab has been closed.
        with waiting.stoppable(lambda: st.session_state.get("_page")):
            yield
    except InputError as error:
        show.problem(error)
    except Exception:
        logging.getLogger("mixtests").exception("The page %s failed", name)
        st.error(
            "Something went wrong inside mixtests, not in your data. Try other settings; the server's "
            "log has the details."
        )
