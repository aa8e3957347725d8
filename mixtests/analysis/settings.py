"""What a user decides about an analysis, apart from how the data are read."""

import ast
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from enum import Enum
from numbers import Real
from typing import Any

from mixtests.errors import InputError, as_seed, one_of, plain_text, positive_number, probability, switch, whole_number
from mixtests.fitting.answers.questions import numbers, one_number
from mixtests.models.baselines import BaselineLike
from mixtests.models.combinations import MOST_PARTS, Causes, Delayed, Groups, Model, as_model
from mixtests.models.rounding import RULES
from mixtests.procedures.registry import TESTS, TestLike, as_tests

_COMBINATIONS: dict[str, Callable[..., Model]] = {"Groups": Groups, "Causes": Causes, "Delayed": Delayed}
PAPER_NAMES = ("weibull", "lognormal", "exponential")
_PAIR = re.compile(r'([^=\s].*?)=\s*(?:"((?:[^"]|"")*)"\s*|([^,=]*))(?:,[,\s]*|$)')


class Stage(Enum):
    """A result of a stage may rest on the settings up to this one, and on none that follow it."""

    READ = "series"
    ASSUMED = "rounding"
    TESTED = "t_star"
    FITTED = "second_reading"
    ASKED = "horizon"


@dataclass(frozen=True)
class Settings:
    """In the order in which the work needs them. `analyse` describes each."""

    running_from: float | None = None
    each: str | None = None
    series: str | None = None

    baseline: BaselineLike = "exponential"
    resolution: float | str = "auto"
    rounding: str = "auto"

    tests: tuple[TestLike, ...] | None = None
    alpha: float = 0.05
    replications: int | None = None
    seed: int = 0
    among: tuple[str, ...] | None = None
    explain: bool = True
    t_star: bool = False

    model: Model | None = None
    components: int | None = None
    never_ends: bool = False
    second_reading: bool = False

    quantiles: tuple[float, ...] | None = None
    survival_at: tuple[float, ...] | None = None
    age: float = 0.0
    at: Mapping[str, Any] | None = None
    mission: float | None = None
    horizon: float | None = None

    paper: str | None = None

    @classmethod
    def of(cls, **given: Any) -> "Settings":
        """From values as Python, a flag or a saved file gives them. None is the default."""
        found = cls(**{name: _CHECKS[name](name, value) for name, value in given.items() if value is not None})
        if (
            not found.explain
            and found.up_to(Stage.ASKED)[_FIRST_QUESTION:] != cls().up_to(Stage.ASKED)[_FIRST_QUESTION:]
        ):
            raise InputError(
                "Quantiles, survival and the like come from the conclusion. Leave out --no-explain, or explain=False."
            )
        if found.model is not None and found.components:
            raise InputError("Give a model, or a number of components of the baseline, but not both.")
        if found.series is not None and found.each is None:
            raise InputError("To open one series, give the column that names the series too (each).")
        return found

    def up_to(self, stage: Stage) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in NAMES[: NAMES.index(stage.value) + 1])

    def given(self) -> dict[str, Any]:
        """Those that differ from their defaults, with lists for tuples."""
        found = {each.name: getattr(self, each.name) for each in fields(self)}
        changed = {each.name: found[each.name] for each in fields(self) if found[each.name] != each.default}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in changed.items()}


NAMES = [each.name for each in fields(Settings)]
_FIRST_QUESTION = NAMES.index(Stage.TESTED.value) + 1


def _built(node: ast.expr) -> Any:
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in _COMBINATIONS:
        keywords = {str(each.arg): _built(each.value) for each in node.keywords}
        return _COMBINATIONS[node.func.id](*map(_built, node.args), **keywords)
    return ast.literal_eval(node)


def _model(name: str, value: object) -> Model:
    """A model, or the text that one prints as. That text is parsed, and never run."""
    if isinstance(value, str) and "(" in value:
        try:
            value = _built(ast.parse(value[:1_000].strip(), mode="eval").body)
        except InputError:
            raise
        except (SyntaxError, TypeError, ValueError, RecursionError):
            raise InputError(f"{name} must read like Groups('weibull', 'weibull'), not {value!r:.80}.") from None
    return as_model(value, name)


def _tests(_: str, value: Any) -> tuple[TestLike, ...]:
    return tuple(test.key if TESTS.get(test.key) == test else test for test in as_tests(value))


def _words(name: str, value: Any) -> tuple[str, ...]:
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(plain_text(name, each) for each in (value if several else [value]))


def _covariates(name: str, value: Any) -> dict[str, Any] | None:
    """A mapping, or text such as `age=60, site=north`. A value that holds a comma or = stands in double quotes."""
    if isinstance(value, Mapping):
        return {str(key): each if isinstance(each, str) else _plain(each) for key, each in value.items()} or None
    text, found = plain_text(name, value).lstrip(", "), {}
    while text:
        if not (pair := _PAIR.match(text)):
            raise InputError(f"Give the covariates ({name}) as name=value, with commas between them, not as {value!r}.")
        found[pair[1].strip()] = pair[3].strip() if pair[2] is None else pair[2].replace('""', '"')
        text = text[pair.end() :]
    return found or None


def covariates_as_text(values: Mapping[str, Any], joint: str = ", ") -> str:
    def quoted(text: str) -> str:
        return '"' + text.replace('"', '""') + '"' if set(text) & set(',="') else text

    return joint.join(f"{name}={quoted(str(value))}" for name, value in values.items())


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else value


def _resolution(name: str, value: Any) -> float | str:
    if isinstance(value, Real):
        return one_number(name, value)
    if not isinstance(value, str) or value != "auto":
        raise InputError(f'{name} must be "auto", 0 or a step such as 0.1, not {value!r}.')
    return value


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys(["running_from", "mission"], positive_number),
    **dict.fromkeys(["each", "series"], plain_text),
    **dict.fromkeys(["explain", "t_star", "never_ends", "second_reading"], switch),
    **dict.fromkeys(["age", "horizon"], one_number),
    "baseline": lambda _, value: value,  # It is checked against the sample.
    "resolution": _resolution,
    "rounding": lambda _, value: one_of("rounding rule", value, ["auto", *RULES]),
    "tests": _tests,
    "alpha": probability,
    "replications": lambda name, value: whole_number(name, value, 1),
    "seed": lambda _, value: as_seed(value),
    "among": _words,
    "model": _model,
    "components": lambda name, value: whole_number(name, value, 1, MOST_PARTS),
    "quantiles": lambda name, value: tuple(numbers(name, value, shares=True).tolist()),
    "survival_at": lambda name, value: tuple(numbers(name, value).tolist()),
    "at": _covariates,
    "paper": lambda name, value: one_of(name, value, PAPER_NAMES),
}
