"""Why the start changes the test."""

from typing import Any

from mixtests.dashboard.common import controls, dragging, shell, walking, warmup
from mixtests.dashboard.common.live import live_figure
from mixtests.dashboard.common.settings import Choice, Number, Switch
from mixtests.dashboard.views.lessons import framed
from mixtests.dashboard.views.lessons.lesson import Lesson, Step
from mixtests.dashboard.views.lessons.pictures import power_curves
from mixtests.figures import starts
from mixtests.figures.live.surface import START_LIMITS
from mixtests.procedures.climbing.em import EMSettings
from mixtests.procedures.climbing.starts import AroundMean
from mixtests.report.lessons import start as lesson
from mixtests.studies.names import start_of
from mixtests.studies.walks import critical_value

MEANS = (Number("start", lesson.START_TITLE, 0.5, *START_LIMITS), Number("start2", "θ₂ / x̄", 1.5, *START_LIMITS))
TABLE_SIZE = Choice("table_n", controls.SIZE_TITLE, 100, {n: f"{n:,}" for n in lesson.TABLE_SIZES})
WITH_MINMAX = Switch("minmax", "Add the min/max start", False)
SIZE = Number("power_n", controls.SIZE_TITLE, lesson.SIZE, 10, 2_000)


def _as_left() -> dict[str, Any]:
    values = {"start": MEANS[0].value, "start2": MEANS[1].value, "size": SIZE.value}
    return {"values": values, "table_size": TABLE_SIZE.value, "with_minmax": WITH_MINMAX.value}


def _walk(control: Any, picture: Any) -> None:
    with control:
        dragging.sliders({MEANS[0]: lesson.START_STOPS})
    with picture:
        warmup.wait()
        shell.about(lesson.SAMPLE_NAME)
        own, usual = AroundMean(*(setting.value for setting in MEANS)), AroundMean()
        critical = critical_value(lesson.sample(), EMSettings(usual), lesson.ALPHA)
        others = {str(usual): lesson.path(usual)}
        walking.surface(lesson.sample(), lesson.view(), True, lesson.path(own).run, others, critical, MEANS)


def _borrowed(control: Any, picture: Any) -> None:
    with control:
        study = lesson.borrowing(TABLE_SIZE.ladder())
    with picture:
        shell.about(f"n = {study.n:,}, α = {lesson.ALPHA:g}")
        live_figure(
            study.null_stages,
            study.null_results,
            lambda found: starts.real_sizes(found.real_sizes(lesson.ALPHA), lesson.ALPHA),
            starts.HEIGHT,
            lesson.SIZES_CAPTION,
        )


def _weaker(control: Any, picture: Any) -> None:
    with control:
        keys = lesson.KEYS[: 1 + WITH_MINMAX.toggle()]
        dragging.sliders({SIZE: controls.SIZES})
    power_curves(keys, lesson.SHARE, SIZE, 10, picture, start_of)


LESSON = Lesson(
    "start",
    lesson.TITLE,
    "starts",
    (
        Step(lesson.WALK, _walk, offline=_as_left),
        Step(lesson.BORROWED, _borrowed, offline=_as_left),
        Step(lesson.WEAKER, _weaker, offline=_as_left),
        *framed.steps(lesson.CAUSES),
    ),
)
