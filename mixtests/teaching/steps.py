"""The words of a lesson's step, which asks for a prediction, names a move, and then explains."""

from collections.abc import Sequence
from dataclasses import dataclass

from mixtests.teaching.terms import Term, terms_in


@dataclass(frozen=True)
class Words:
    question: str
    right: str
    wrong: tuple[str, ...]
    move: str
    explanation: str
    pictured: str = ""  # Terms that only the picture or its controls use.

    @property
    def answers(self) -> list[str]:
        return sorted([self.right, *self.wrong])

    def verdict(self, guess: str) -> str:
        """It never opens with yes or no, as an answer may itself be one of those."""
        return "You were right." if guess == self.right else f"Not quite. The answer is “{self.right}”."


def new_terms(steps: Sequence[Words]) -> list[tuple[list[Term], list[Term]]]:
    """For each step of a lesson, the terms that it is the first to use: in its task, and elsewhere."""
    known: list[Term] = []

    def first_used(*texts: str) -> list[Term]:
        found = [term for term in terms_in(" ".join(texts)) if term not in known]
        known.extend(found)
        return found

    return [
        (first_used(step.question, *step.answers, step.move), first_used(step.pictured, step.explanation))
        for step in steps
    ]
