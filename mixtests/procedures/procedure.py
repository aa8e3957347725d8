"""What a test is."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from mixtests.arrays import Floats
from mixtests.display import printable

# A module-level function or a frozen dataclass: it is the cache key, so equal measures must compare equal.
Measure = Callable[[Any], Floats]  # Of what its scenario draws, which for every test is a Batch.


class Cost(IntEnum):
    """Cheaper tests are simulated first."""

    FORMULA = 0
    FIT = 1
    MANY_FITS = 2


@dataclass(frozen=True)
class Setting:
    """What decides whether, and in which form, a test applies."""

    censored: bool = False
    estimated_shape: bool = False
    weighted: bool = False  # A table of so many units that each value in a batch stands for several.


@dataclass(frozen=True, kw_only=True, repr=False)
class Procedure:
    """A test of one population against a mixture, as in `TESTS`. Large values reject.

    Attributes
    ----------
    key, name, citation, good_at, notes : str
        How it is called in code and in words, where it comes from, and what it detects.
    formula : str
        LaTeX. x is the sample over its mean.
    """

    key: str
    name: str
    citation: str
    good_at: str
    formula: str
    notes: str = ""

    def parts(self, setting: Setting) -> tuple[tuple["SingleTest", float], ...]:
        """The statistics that the test looks at, each with its share of the level."""
        raise NotImplementedError

    def unavailable(self, setting: Setting) -> str | None:
        """Why the test cannot be run, if it cannot."""
        for part, _ in self.parts(setting):
            if setting.censored and not part.censoring:
                return "not available with censoring"
            if setting.weighted and not part.weights:
                return "needs the units one by one, and this table has too many"
            if part.needs_shape and not setting.estimated_shape:
                return "available only with a Weibull baseline of unknown shape"
        return None

    def takes_condensed(self, setting: Setting) -> bool:
        return all(part.weights or part.condensed for part, _ in self.parts(setting))

    def measures(self, setting: Setting) -> tuple[Measure, ...]:
        return tuple(part.measure for part, _ in self.parts(setting))

    def cost(self, setting: Setting) -> Cost:
        return max(part.effort for part, _ in self.parts(setting))

    def shown(self, values: Floats) -> Floats:
        """From the scale on which values are ranked to the one on which they are reported."""
        return values

    def __repr__(self) -> str:
        return printable(f"<test {self.key}: {self.name}>")


@dataclass(frozen=True, kw_only=True, repr=False)
class SingleTest(Procedure):
    """A `Procedure` with one statistic, such as `lr_test` returns. Its `measure` maps a batch to a number a row."""

    measure: Measure
    effort: Cost = Cost.FORMULA
    censoring: bool = False  # Whether `measure` reads the event flags.
    weights: bool = False  # Whether it reads the weights.
    condensed: bool = False  # Whether it reads those of a condensed batch, if no others.
    needs_shape: bool = False
    suggests: str = ""  # What a rejection by this part of a combined test points to.
    report: Callable[[Floats], Floats] | None = None
    limit_law: tuple[str, Callable[[float], float]] | None = None  # Name and tail, shown for comparison only.
    largest_default_n: int | None = None  # Beyond it, the test runs only when asked for by name.

    def parts(self, setting: Setting) -> tuple[tuple["SingleTest", float], ...]:
        return ((self, 1.0),)

    def shown(self, values: Floats) -> Floats:
        return self.report(values) if self.report else values


Parts = tuple[tuple[SingleTest, float], ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class CombinedTest(Procedure):
    """Rejects when any part does. Its statistic is −log₁₀ of the smallest p-value over its weight."""

    default: Parts
    special: tuple[tuple[Setting, Parts], ...] = ()

    def parts(self, setting: Setting) -> Parts:
        return dict(self.special).get(Setting(setting.censored, setting.estimated_shape), self.default)


def measures_of(tests: Iterable[Procedure], setting: Setting) -> tuple[Measure, ...]:
    return tuple(dict.fromkeys(measure for test in tests for measure in test.measures(setting)))
