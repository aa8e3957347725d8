"""What a lesson is. Each step asks for a prediction, offers a control, and then explains."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import streamlit as st

from mixtests.dashboard.common import settings, shell, show
from mixtests.dashboard.common.settings import Choice
from mixtests.report.handout import Opening
from mixtests.teaching.steps import Words, new_terms
from mixtests.teaching.terms import Term

Scene = Callable[[Any, Any], None]  # Takes a place for its control, and one for its picture.
_VEIL = "<style>.st-key-scene { filter: blur(16px) grayscale(1); opacity: 0.5; pointer-events: none; }</style>"


@dataclass(frozen=True)
class Step:
    words: Words
    scene: Scene
    tells: bool = False  # Its picture holds the answer before any move, and so is veiled until the prediction.
    offline: Callable[[], dict[str, Any]] | None = None  # If the offline file has it: its controls, for `Opening`.


def _define(terms: Iterable[Term]) -> None:
    shell.define(*(term.name for term in terms))


@dataclass(frozen=True)
class Lesson:
    key: str
    title: str
    further: str  # The page on which to go on alone.
    steps: tuple[Step, ...]

    @cached_property
    def _part(self) -> Choice:
        numbers = range(1, len(self.steps) + 1)
        return Choice("part", f"Step of “{self.title}”", 1, {number: f"Step {number}" for number in numbers})

    def _see(self, number: int, words: Words, guess: str | None) -> None:
        if guess is None:
            st.caption("Make a prediction to get the explanation.")
        else:
            box = st.success if guess == words.right else st.warning
            box(f"**{words.verdict(guess)}** {words.explanation}")
        if number < len(self.steps):
            st.button("Next step", on_click=self._part.set, args=(number + 1,), icon=":material/arrow_forward:")
        else:
            shell.link(self.further, "Go further on your own")

    def teach(self, chosen_by: Choice) -> None:
        left, right = st.columns([1, 1.7], gap="medium")
        with left, st.container(border=True):
            number = self._part.buttons(hide_label=True)
            # A control that was moved in the step before would give this one's answer away.
            if st.session_state.setdefault("_step", (self.key, number)) != (self.key, number):
                st.session_state["_step"] = self.key, number
                settings.forget_all_but(chosen_by, self._part)
            step = self.steps[number - 1]
            asked, pictured = new_terms([each.words for each in self.steps])[number - 1]
            st.markdown(f"**Predict.** {step.words.question}")
            _define(asked)
            key = f"guess-{self.key}-{number}"
            guess = st.radio("Your prediction", step.words.answers, None, key=key, label_visibility="collapsed")
            st.markdown(f"**Move.** {step.words.move}")
            control = show.dock()
            self._see(number, step.words, guess)
        with right:
            veil, picture = st.container(), st.container(key="scene")
            _define(pictured)
            if step.offline:
                opening = Opening(step=step.words, **step.offline())
                show.handout_button(lambda: opening)
        if step.tells and guess is None:
            veil.html(_VEIL)
            veil.markdown("**Predict first.** This picture holds the answer.")
        step.scene(control, picture)
