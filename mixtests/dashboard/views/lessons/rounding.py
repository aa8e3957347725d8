"""How rounding fools a test."""

from typing import Any

from mixtests.dashboard.common import controls, shell
from mixtests.dashboard.common.settings import Number, Switch
from mixtests.dashboard.views.lessons.lesson import Lesson, Step
from mixtests.dashboard.views.lessons.pictures import ALPHA, live_curves
from mixtests.procedures.registry import as_tests
from mixtests.studies.rounding import STEPS, RoundingStudy
from mixtests.teaching.steps import Words

SIZE = Number("n", controls.SIZE_TITLE, 20, 20, 1_000)
ALLOW = Switch("allow", "Round the simulated samples too", False)


def _false_alarms(keys: list[str], n: int, allow: bool, picture: Any) -> None:
    with picture:
        shell.about(f"n = {n:,}, α = {ALPHA:g}, rounding {'allowed for' if allow else 'ignored'}")
        live_curves(
            RoundingStudy(as_tests(keys), n, allow).power,
            STEPS,
            "Rounding step, as a share of the mean",
            "False alarms",
        )


def _ignored(control: Any, picture: Any) -> None:
    with control:
        n = SIZE.ladder([20, 50, 100, 200, 500, 1_000])
    _false_alarms(["ad", "elrh"], n, False, picture)


def _cured(control: Any, picture: Any) -> None:
    with control:
        allow = ALLOW.toggle()
    _false_alarms(["ad", "elrh"], 200, allow, picture)


LESSON = Lesson(
    "rounding",
    "How rounding fools a test",
    "sample",
    (
        Step(
            Words(
                "These samples are exponential, but rounded up. A test ignores that. Does more data reduce "
                "its false alarms?",
                "No, Anderson–Darling gets far worse",
                ("Yes, they approach 5%", "Nothing changes"),
                "Raise n.",
                "With enough data Anderson–Darling detects the rounding itself. The exact LR errs the other way: no "
                "duration is tiny any more, so it goes blind.",
            ),
            _ignored,
        ),
        Step(
            Words(
                "Now the simulated samples behind the critical value are rounded in the same way. What happens to "
                "the false alarms?",
                "They return to 5%",
                ("They halve", "They vanish"),
                "Turn on the switch.",
                "Data and simulations pass through the same rounding, so it no longer tells them apart. The sample "
                "page does this for you.",
            ),
            _cured,
        ),
    ),
)
