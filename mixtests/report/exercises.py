"""The files that a class is given."""

import io
import zipfile
from importlib.resources import files

import jinja2

from mixtests.studies.names import name_of
from mixtests.teaching.exercises import QUANTILES, Exercises
from mixtests.teaching.marking import MAIN_TESTS
from mixtests.teaching.truths import TRUTHS, UNIT

SHEET, KEY, RECORD = "questions.html", "key.csv", "exercises-teacher-only.txt"


def _sheet(n: int) -> str:
    """The same for every student and every choice of kinds, so that it gives nothing away."""
    template = files("mixtests.report").joinpath("questions.html.jinja").read_text(encoding="utf-8")
    answers, tests = [truth.title for truth in TRUTHS.values()], list(map(name_of, MAIN_TESTS))
    page = jinja2.Environment(autoescape=True).from_string(template)
    return page.render(n=n, unit=UNIT, quantiles=QUANTILES, tests=tests, answers=answers)


def for_students(exercises: Exercises) -> dict[str, bytes]:
    return {name: deal.csv for name, deal in exercises.deals.items()} | {SHEET: _sheet(exercises.size).encode()}


def command(exercises: Exercises) -> str:
    return (
        f"mixtests exercises --students {exercises.students} --seed {exercises.seed} --output exercises "
        f"--kinds {','.join(exercises.kinds)} --difficulty {exercises.level} --n {exercises.size}"
    )


def record(exercises: Exercises, address: str) -> str:
    """For the teacher: all that it takes to make the files and their key again."""
    return (
        "Keep this to yourself: whoever has it can make the key.\n\n"
        f"To get the files and the key again, open\n\n    {address}\n\nor run\n\n    {command(exercises)}\n"
    )


def zipped(contents: dict[str, bytes]) -> bytes:
    """Not compressed, since how well a file compresses would hint at its truth."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, data in contents.items():
            (entry := zipfile.ZipInfo(name)).external_attr = 0o644 << 16
            archive.writestr(entry, data)
    return buffer.getvalue()
