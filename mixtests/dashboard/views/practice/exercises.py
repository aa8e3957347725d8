"""Exercises for a class, in separate downloads, so that the key is neither handed out by mistake nor lost."""

import secrets
from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from mixtests.dashboard.common import show, warmup
from mixtests.dashboard.common.settings import Choice, Number, Several, went_back
from mixtests.report.exercises import KEY, RECORD, command, for_students, record, zipped
from mixtests.report.tables import for_download
from mixtests.teaching.exercises import LARGEST, LARGEST_SEED, MOST_STUDENTS, SMALLEST, Exercises
from mixtests.teaching.truths import KINDS, SIZES

STUDENTS = Number("students", "Students", 20, 1, MOST_STUDENTS)
CHOSEN = Several("kinds", "Kinds", tuple(KINDS), {kind: truth.title for kind, truth in KINDS.items()})
LEVEL = Choice("difficulty", "Difficulty", "medium", {level: level.capitalize() for level in SIZES})
SIZE = Number("durations", "Durations in each file (n)", 0, 0, LARGEST)
SEED = Number("set", "Seed", 0, 0, LARGEST_SEED, help="Whoever knows it can make the key. 0 draws a new one.")


def clear_address() -> None:
    """A round's link is handed to students, and the seed would give them the key."""
    for setting in (STUDENTS, CHOSEN, LEVEL, SIZE, SEED):
        st.query_params.pop(setting.key, None)


def _draw_seed() -> None:
    """Back leads to the address from before the seed was drawn, which must not draw another."""
    if not (went_back() and "_drawn_seed" in st.session_state):
        st.session_state["_drawn_seed"] = 1 + secrets.randbelow(LARGEST_SEED)
    SEED.set(st.session_state["_drawn_seed"])
    st.rerun()  # A session's first run leaves the address alone, and a reload would then lose the seed.


def _settings() -> Exercises:
    if not SEED.value:
        _draw_seed()
    students, level, kinds = STUDENTS.box(), LEVEL.buttons(), CHOSEN.menu()
    n = SIZE.ladder([0, SMALLEST, 50, 100, 200, 300, 500, 1_000, 2_000, LARGEST], zero="as for the difficulty")
    return Exercises(students, SEED.box(), kinds, level, n or None)


def _kept() -> set[Exercises]:
    """The sets whose key the teacher has a lasting way to."""
    return st.session_state.setdefault("_kept_sets", set())


def _offer(label: str, name: str, contents: Callable[[], bytes], exercises: Exercises, **look: Any) -> None:
    st.download_button(
        label, contents, name, on_click=_kept().add, args=(exercises,), icon=":material/download:", **look
    )


def _key(exercises: Exercises) -> None:
    place = st.empty()
    if st.session_state.get("_key", (None,))[0] != exercises:
        if not place.button("Work out the key", icon=":material/key:"):
            return
        warmup.wait()
        key = exercises.key(lambda done, total: place.progress(done / total, f"{done} of {total} students"))
        st.session_state["_key"] = exercises, key
    key = st.session_state["_key"][1]
    with place.container():
        _offer("The key (CSV)", KEY, lambda: for_download(key), exercises)
        with st.expander("Look at the key"):
            st.dataframe(key, hide_index=True)


def _address() -> str:
    settings = {each.key: each.encode(each.value) for each in (STUDENTS, CHOSEN, LEVEL, SIZE, SEED)}
    return f"{st.context.url or '/practice'}?{urlencode({'mode': 'exercises'} | settings, safe=',')}"


def offer() -> None:
    # A link that opens with a seed is itself a lasting way to the key.
    from_a_link = SEED.key in st.query_params and "_exercises_seen" not in st.session_state
    st.session_state["_exercises_seen"] = True
    controls, results = show.split()
    with controls:
        exercises = _settings()
    if from_a_link:
        _kept().add(exercises)
    with results:
        show.heading("1. For you")
        st.markdown(
            "The key has each file's truth, p-values, conclusion and estimates, as the student will find them. The "
            "record says how to make it at any time. Keep both to yourself, and with them this page's address."
        )
        text = record(exercises, _address()).encode()
        _offer("Your record of this set (TXT)", RECORD, lambda: text, exercises, type="primary")
        _key(exercises)
        show.heading("2. For the students")
        st.markdown(
            f"A file of {exercises.size:,} durations each, and one sheet of questions to print. "
            "No name or size betrays a truth."
        )
        st.download_button(
            "Their files (ZIP)",
            lambda: zipped(for_students(exercises)),
            "exercises.zip",
            "application/zip",
            on_click="ignore",
            icon=":material/download:",
            disabled=exercises not in _kept(),
        )
        if exercises not in _kept():
            st.caption("First download your record or the key. Without either, these files could never be marked.")
        with st.expander("The same on the command line", icon=":material/terminal:"):
            st.code(command(exercises), language="sh", wrap_lines=True)
