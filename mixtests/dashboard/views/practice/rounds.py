"""A round: the pictures, the student's answer, and then the truth beside what the program made of it."""

from concurrent.futures import Future, wait
from functools import cache, lru_cache

import pandas as pd
import streamlit as st

from mixtests.dashboard.common import conclusion, shell, show, warmup
from mixtests.dashboard.common.settings import Choice, Number
from mixtests.report.pictures import Picture
from mixtests.report.practice import clues
from mixtests.teaching.marking import Marked
from mixtests.teaching.practice import Marker, Round
from mixtests.teaching.truths import SIZES, TRUTHS, Deal
from mixtests.words import format_p

LEVEL = Choice("level", "Difficulty", "easy", {level: level.capitalize() for level in SIZES})
NUMBER = Number("round", "Round", 1, 1, 999_999)
_POLL = 0.1


@cache
def _marker() -> Marker:
    return Marker()


@lru_cache(128)
def _dealt(played: Round) -> tuple[Deal, list[Picture]]:
    return (deal := played.deal()), clues(deal)


def _guesses() -> dict[Round, str]:
    return st.session_state.setdefault("_guesses", {})


def _commit(played: Round, guess: str) -> None:
    _guesses().setdefault(played, guess)


def _marks() -> dict[Round, tuple[bool, str]]:
    """For each answered round, whether the student was right, and the conclusion's mark or "" until it is known."""
    marks = st.session_state.setdefault("_marks", {})
    for played, guess in _guesses().items():
        if played not in marks or not marks[played][1]:
            marking = _marker().ask(played)
            known = marking.done() and not marking.cancelled()
            marks[played] = guess == _dealt(played)[0].kind, marking.result().mark if known else ""
    return marks


def _begin_marking(played: Round) -> None:
    """A student who leafs through rounds must not leave a queue for the others."""
    before, marking = st.session_state.get("_marking", (played, Future()))
    if before != played and before not in _guesses():
        marking.cancel()
    st.session_state["_marking"] = played, _marker().ask(played)


def _marked(played: Round) -> Marked:
    while not (marking := _marker().ask(played)).done() or marking.cancelled():
        wait([marking], _POLL)
        conclusion.interruptible(0, 0)
    return marking.result()


def _score() -> pd.DataFrame:
    rows = {}
    for level, title in LEVEL.options.items():
        if marks := [each for played, each in _marks().items() if played.level == level]:
            own, program = zip(*marks, strict=True)
            partly = f", {program.count('partly right')} partly" if "partly right" in program else ""
            rows[title] = (
                f"{sum(own)} of {len(own)}",
                f"{program.count('right')} of {sum(map(bool, program))}{partly}",
            )
    return pd.DataFrame(rows, ["You", "mixtests"]).T.rename_axis("Right")


def _answers(played: Round, truth: str, guess: str | None) -> None:
    """The buttons keep their places, so that a second tap on Next round never lands on an answer."""
    with st.container(horizontal=True, gap="xsmall"):
        for kind, each in TRUTHS.items():
            key = f"answer-{played.level}-{played.number}-{kind}"
            st.button(each.title, key=key, on_click=_commit, args=(played, kind), disabled=guess is not None)
    row, following = st.container(horizontal=True, vertical_alignment="center"), NUMBER.value % int(NUMBER.high) + 1
    row.button(
        "Next round",
        type="primary",
        icon=":material/arrow_forward:",
        on_click=NUMBER.set,
        args=(following,),
        disabled=guess is None,
    )
    if guess is None:
        row.markdown("**Pick the truth.** You get one try.")
    elif guess == truth:
        row.markdown(f":green[**Right: {TRUTHS[truth].title.lower()}.**]")
    else:
        row.markdown(f":orange[**Wrong: it is {TRUTHS[truth].title.lower()}.**]")


def _findings(marked: Marked) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        show.heading("The tests")
        rows = {
            outcome.test.name: (format_p(outcome.p_value), "Rejects" if outcome.reject else "Does not")
            for outcome in marked.why.diagnosis.outcomes.values()
        }
        st.table(pd.DataFrame(rows, ["p-value", "At 5%"]).T.rename_axis("Test"), border="horizontal")
        st.caption(marked.of_the_test)
        shell.define("Omnibus test", "Dispersion score", "Anderson–Darling", "Min/max")
    with right:
        show.heading(f"The conclusion is {marked.mark}")
        st.markdown(f"**{show.plain(marked.why.headline)}.** {show.plain(' '.join(marked.why.sentences[:-1]))}")
        conclusion.numbers(marked.why)
        st.caption(marked.of_the_conclusion)


def play() -> None:
    controls, results = show.split(results_first=True)
    with controls:
        played = Round(LEVEL.buttons(hide_label=True), NUMBER.box())
        warmup.wait()
        (deal, pictures), guess = _dealt(played), _guesses().get(played)
        _begin_marking(played)
        with show.dock():
            _answers(played, deal.kind, guess)
        score = st.empty()
        if _guesses():
            score.table(_score(), border="horizontal")
    with results:
        st.markdown(f":gray-badge[Simulated] **Round {played.number}, {played.level}**: n = {SIZES[played.level]}.")
        shell.about(f"Practice round {played.number}, {played.level}, n = {SIZES[played.level]}")
        reveal = st.container()
        for picture, place in zip(pictures, (*st.columns(2), *st.columns(2)), strict=True):
            conclusion.picture(picture, place)
        name = f"round-{played.level}-{played.number}.csv"
        st.download_button(
            "This sample (CSV)", deal.csv, name, "text/csv", on_click="ignore", icon=":material/download:"
        )
    if guess is not None:
        with reveal:
            said = "" if guess == deal.kind else f"You said {TRUTHS[guess].title.lower()}. "
            st.info(f"{said}**The truth.** {deal.story} {TRUTHS[deal.kind].sign}")
            with st.spinner("Running the tests and weighing the rivals"):
                marked = _marked(played)
            _findings(marked)
        score.table(_score(), border="horizontal")
