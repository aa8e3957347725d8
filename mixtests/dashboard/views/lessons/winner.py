"""Why no single test wins."""

from typing import Any

from mixtests.dashboard.common import controls, dragging
from mixtests.dashboard.common.settings import Switch
from mixtests.dashboard.views.lessons.lesson import Lesson, Step
from mixtests.dashboard.views.lessons.pictures import power_curves
from mixtests.teaching.steps import Words

CONTAMINATION = controls.share("share", 0.1)
WITH_OMNIBUS = Switch("omnibus", "Add the omnibus test", False)


def _two_tests(control: Any, picture: Any) -> None:
    with control:
        dragging.sliders({CONTAMINATION: controls.SHARES})
    power_curves(["ds", "elrh"], CONTAMINATION, 100, 100, picture)


def _with_omnibus(control: Any, picture: Any) -> None:
    with control:
        keys = ["ds", "elrh"] + ["omnibus"] * WITH_OMNIBUS.toggle()
        dragging.sliders({CONTAMINATION: controls.SHARES})
    power_curves(keys, CONTAMINATION, 100, 100, picture)


LESSON = Lesson(
    "winner",
    "Why no single test wins",
    "power",
    (
        Step(
            Words(
                "With a few long durations (ε = 0.1), the dispersion score beats the exact LR. Which wins with a few "
                "short ones (ε = 0.9)?",
                "The exact LR",
                ("Still the dispersion score", "They tie"),
                "Raise ε to 0.9.",
                "The dispersion score sums squares, which short durations hardly move. The exact LR sums logarithms, "
                "which they move a lot.",
            ),
            _two_tests,
        ),
        Step(
            Words(
                "The omnibus test watches both ends at one overall α. How will it compare with the better of the two?",
                "Close to it at either end",
                ("Far better at either end", "Halfway between the two"),
                "Add the omnibus test, and move ε from end to end.",
                "Sharing α among the parts costs a little power everywhere, and removes the blind spots.",
            ),
            _with_omnibus,
        ),
    ),
)
