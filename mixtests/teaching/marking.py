"""What the tests and the conclusion make of a dealt sample, and how that compares with its truth."""

from dataclasses import dataclass

from mixtests.conclusion.result import Explanation, explain
from mixtests.conclusion.table import NO, OPEN, YES
from mixtests.data.files.reading import read_durations
from mixtests.diagnosis.result import diagnose
from mixtests.models.combinations import Causes
from mixtests.simulation.progress import ProgressLike
from mixtests.teaching.truths import Deal

MAIN_TESTS = ("omnibus", "ds", "ad", "lr", "lr-minmax")
_NAMED = {"homogeneous": "one", "groups": "groups", "order": "change", "outlier": "typo", "one-family": "long-tail"}
# The claims that a truth refutes. A long tail, a change and a typo all behave as mixtures.
_FALSE = {"one": {("differs", YES)}, "groups": {("mixture", NO), ("groups", NO)}, "causes": {("mixture", YES)}}


@dataclass(frozen=True, eq=False)
class Marked:
    deal: Deal
    why: Explanation

    @property
    def _truth(self) -> str:
        return "one" if self.deal.kind == "starts" else self.deal.kind

    @property
    def mark(self) -> str:
        """Of the conclusion: "right", "wrong", "undecided", or "partly right" if it says less than the truth."""
        if named := _NAMED.get(self.why.conclusion):
            if named == "long-tail" and isinstance(self.why.fit.model, Causes):  # Both are one population.
                named = "causes"
            return "right" if named == self._truth else "wrong"
        claims = self.why.claims
        if claims["differs"] == OPEN:
            return "undecided"
        return "wrong" if _FALSE.get(self._truth, set()) & set(claims.items()) else "partly right"

    @property
    def of_the_test(self) -> str:
        """Why the verdict's test agrees with the truth, or does not."""
        if not self.why.diagnosis.verdict_outcome.reject:
            if self._truth == "one":
                return "The omnibus test rightly finds nothing, which alone would not prove that there is nothing."
            return (
                "The omnibus test finds nothing, though this is not one exponential. It looks for the extra spread "
                "of a mixture, ignores the order of the rows, and can miss what is mild."
            )
        if self._truth == "one":
            return "The omnibus test gives a false alarm. At the 5% level, one true exponential in twenty does that."
        if self._truth == "groups":
            return "The omnibus test rightly rejects one exponential. By itself, it cannot say that groups are why."
        return "The omnibus test rightly rejects one exponential, yet there are no groups: a rejection names no cause."

    @property
    def of_the_conclusion(self) -> str:
        return {
            "right": "The conclusion also weighs rival laws, the order and single rows, and so finds the right kind.",
            "partly right": "Several explanations fit this sample, so the conclusion claims only what they share.",
            "undecided": "The conclusion claims only what a sample shows clearly, and this one shows nothing.",
            "wrong": "The conclusion sees only the sample, and this one looks more like something else.",
        }[self.mark]


def mark(deal: Deal, progress: ProgressLike = None) -> Marked:
    """From the file and with every default, so that a student who tests it finds these very numbers."""
    reading = read_durations(deal.csv)
    return Marked(deal, explain(diagnose(reading, MAIN_TESTS, progress=progress), progress=progress, reading=reading))
