"""Exercises for a class, as two downloads, so that the key cannot be handed out by mistake."""

import secrets

import streamlit as st

from mixtests.dashboard.common import show, warmup
from mixtests.dashboard.common.settings import Choice, Number, Several
from mixtests.report.exercises import KEY, for_students, zipped
from mixtests.teaching.exercises import LARGEST, LARGEST_SEED, MOST_STUDENTS, SMALLEST, Exercises
from mixtests.teaching.truths import KINDS, SIZES

STUDENTS = Number("students", "Students", 20, 1, MOST_STUDENTS)
CHOSEN = Several("kinds", "Kinds", tuple(KINDS), {kind: truth.title for kind, truth in KINDS.items()})
LEVEL = Choice("difficulty", "Difficulty", "medium", {level: level.capitalize() for level in SIZES})
SIZE = Number("durations", "Durations in each file (n)", 0, 0, LARGEST)
SEED = Number("set", "Seed", 0, 0, LARGEST_SEED, help="Whoever knows it can make the key. 0 draws a new one.")


def _settings() -> Exercises:
    if not SEED.value:
        SEED.set(1 + secrets.randbelow(LARGEST_SEED))
    students, level, kinds = STUDENTS.box(), LEVEL.buttons(), CHOSEN.menu()
    n = SIZE.ladder([0, SMALLEST, 50, 100, 200, 300, 500, 1_000, 2_000, LARGEST], zero="as for the difficulty")
    return Exercises(students, SEED.box(), kinds, level, n or None)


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
        show.download("The key (CSV)", KEY.removesuffix(".csv"), lambda: key)
        with st.expander("Look at the key"):
            st.dataframe(key, hide_index=True)


def offer() -> None:
    controls, results = show.split()
    with controls:
        exercises = _settings()
    with results:
        show.heading("For the students")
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
        )
        show.heading("For you")
        st.markdown(
            "Each file's truth, p-values, conclusion and estimates, as the student will find them. "
            "Keep the seed to yourself, and with it this page's address."
        )
        _key(exercises)
        with st.expander("The same on the command line", icon=":material/terminal:"):
            st.code(
                f"mixtests exercises --students {exercises.students} --seed {exercises.seed} --output exercises "
                f"--kinds {','.join(exercises.kinds)} --difficulty {exercises.level} --n {exercises.size}",
                language="sh",
                wrap_lines=True,
            )
