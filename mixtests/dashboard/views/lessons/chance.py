"""What chance looks like."""

from functools import partial
from typing import Any

from mixtests.dashboard.common import controls, lineup, warmup
from mixtests.dashboard.common.settings import Number
from mixtests.dashboard.views.lessons.lesson import Lesson, Step
from mixtests.fitting.premise import settle
from mixtests.models.populations import HOMOGENEOUS, Mixture

SIZE = Number("lineup_n", controls.SIZE_TITLE, 30, 10, 1_000)


def _hidden(population: Mixture, control: Any, picture: Any) -> None:
    with control:
        n = SIZE.ladder([10, 30, 100, 300, 1_000])
    with picture:
        warmup.wait()
        # A new sample for each plot too, since the class has seen the last one once it has picked.
        seed = [lineup.DRAW.value, list(lineup.PLOT.options).index(lineup.PLOT.value), n]
        lineup.play(settle(population.sample(n, seed), resolution=0))


LESSON = Lesson(
    "chance",
    "What chance looks like",
    "practice",
    (
        Step(
            "All twenty samples come from one exponential population, whose log survival is a straight line. How many "
            "will look straight to the end?",
            "Few of them",
            ("All of them", "All but one"),
            "Pick the oddest. Then raise n, and watch the tails.",
            partial(_hidden, HOMOGENEOUS),
            "The end of each curve rests on a few durations, however large n is. One panel is called the real one, and "
            "one person in twenty picks it: that is a false alarm.",
        ),
        Step(
            "Now one panel holds two equal groups, one lasting four times as long. Will a class find it at n = 30?",
            "Sometimes",
            ("Nearly always", "One time in twenty"),
            "Pick one, and play a few lineups. Then raise n to 300.",
            partial(_hidden, Mixture.two(0.5, 4)),
            "Your eye is a test, and how often it finds the mixture is its power. Like any test, it needs enough data "
            "to see past chance.",
        ),
    ),
)
