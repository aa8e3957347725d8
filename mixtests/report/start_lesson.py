"""The lesson on starting values: its words and its examples, for the dashboard and for the file that works offline."""

from functools import cache
from typing import TypedDict

from mixtests.figures.style import look
from mixtests.figures.surface import Path
from mixtests.fitting.premise import Premise, settle
from mixtests.procedures.climbing.em import EMSettings, trace
from mixtests.procedures.climbing.starts import AroundMean
from mixtests.procedures.climbing.surface import Range, whole_view
from mixtests.procedures.inputs.from_premise import axis_unit, batch_of
from mixtests.procedures.registry import as_tests
from mixtests.studies.starts import StartStudy, disagreeing_sample

TITLE, ALPHA = "Why the start changes the test", 0.05
KEYS = ("lr", "lr-minmax")
START_TITLE = "Starting mean of the fast component (θ₁ / x̄)"
START_STOPS = [0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.5]
TABLE_SIZES = [100, 1_000, 10_000]
SIZES_CAPTION = "False alarms at a nominal 5%, on 5,000 exponential samples."
SIZE, SHARE = 200, 0.5


class Words(TypedDict):
    question: str
    right: str
    wrong: tuple[str, ...]
    move: str
    explanation: str


WALK = Words(
    question="This sample is from one population. Start the EM with a tiny θ₁ instead of 0.5x̄. Where does it end?",
    right="On a higher peak",
    wrong=("At the same place", "Lower down"),
    move="Drag the start to the left, and watch the decision.",
    explanation="One component settles on the few smallest durations. That spike is an accident of the sample, yet "
    "it has the highest likelihood. Judged by the usual start's critical value, the same data now reject.",
)
BORROWED = Words(
    question="You run the EM from min/max and look up Böhning et al.'s published 5% value. What happens as n grows?",
    right="False alarms grow",
    wrong=("False alarms settle at 5%", "False alarms vanish"),
    move="Raise n, and watch the min/max row.",
    explanation="Their table came from another algorithm, and more data does not mend that. A critical value belongs "
    "to the code that made it.",
)
WEAKER = Words(
    question="Each start now gets its own critical value. Does min/max, the better maximiser, find two equal groups "
    "more often?",
    right="No, less often",
    wrong=("Yes, more often", "Equally often"),
    move="Add the min/max start, at any n.",
    explanation="The spikes it finds in single populations raise its critical value, and they do not help it on a "
    "real mixture.",
)


@cache
def sample() -> Premise:
    return settle(disagreeing_sample(SIZE, 0)[1], resolution=0)


def view() -> tuple[Range, Range]:
    return whole_view(batch_of(sample()), axis_unit(sample()), True)


def path(start: AroundMean) -> Path:
    return Path(trace(batch_of(sample()), EMSettings(start), axis_unit(sample())), look("lr"))


def borrowing(n: int) -> StartStudy:
    return StartStudy(as_tests(KEYS), n, SHARE, 5_000, 1)
