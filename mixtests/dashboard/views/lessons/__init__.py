"""Guided lessons. A lesson listed here appears on the lessons page."""

from mixtests.dashboard.common.settings import Choice
from mixtests.dashboard.views.lessons import chance, framed, hazard, lookalikes, omitted, rounding, start, winner

LESSONS = {
    lesson.key: lesson
    for lesson in (
        hazard.LESSON,
        chance.LESSON,
        winner.LESSON,
        framed.EM,
        start.LESSON,
        framed.LIMITS,
        rounding.LESSON,
        lookalikes.LESSON,
        omitted.LESSON,
    )
}
CHOSEN = Choice("lesson", "Lesson", "hazard", {key: lesson.title for key, lesson in LESSONS.items()})
