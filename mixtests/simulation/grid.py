"""A grid of scenarios of any size: made on demand, taken a slice at a time, and priced before it is too late."""

import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar, overload

from mixtests.data.sample import MAX_DURATIONS, MIN_DURATIONS
from mixtests.errors import InputError, positive_number, whole_number
from mixtests.models.baselines import BaselineLike, as_baseline
from mixtests.models.populations import Population
from mixtests.procedures.procedure import Setting
from mixtests.simulation.progress import Progress
from mixtests.simulation.scenario import Scenario, plain_scenario

T = TypeVar("T")
MOST_ROWS = 10_000_000  # Of a table of results, which then takes gigabytes.
MOST_DURATIONS = 10**15  # Months of one core, for the cheapest test.
_LONGEST_AXIS = 1_000_000
_WIDEST_SLICE = 200
_TRIAL_SECONDS, _LONG_SECONDS = 3.0, 600.0


def axis(name: str, values: T | Iterable[T]) -> list[T]:
    """One value or several, and never an endless supply."""
    given: Any = values
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes) and getattr(given, "shape", None) != ()
    found = list(islice(given, _LONGEST_AXIS + 1)) if several else [given]
    if not 0 < len(found) <= _LONGEST_AXIS:
        raise InputError(f"Give at least one value for {name}, and at most {_LONGEST_AXIS:,}.")
    return found


class Grid(Sequence[Scenario]):
    """Each of `count` alternatives at each size. `alternative(n, position)` gives the population."""

    def __init__(
        self,
        sizes: Sequence[int],
        count: int,
        alternative: Callable[[int, int], Population],
        baseline: BaselineLike = "exponential",
        shape: float = 1.0,
    ) -> None:
        self._alternative, self._baseline, self._shape = (
            alternative,
            as_baseline(baseline),
            positive_number("shape", shape),
        )
        self.count_of_alternatives = count
        self.sizes = [whole_number("n", size, MIN_DURATIONS, MAX_DURATIONS) for size in sizes]

    def __len__(self) -> int:
        return len(self.sizes) * self.count_of_alternatives

    @overload
    def __getitem__(self, index: int) -> Scenario: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Scenario, ...]: ...
    def __getitem__(self, index: int | slice) -> Scenario | tuple[Scenario, ...]:
        if isinstance(index, slice):
            return tuple(self[each] for each in range(len(self))[index])
        row, position = divmod(range(len(self))[index], self.count_of_alternatives)
        return plain_scenario(
            self.sizes[row], self._alternative(self.sizes[row], position), self._baseline, self._shape
        )


def grid_of(
    alternatives: Population | Iterable[Population],
    n: int | Iterable[int],
    baseline: BaselineLike = "exponential",
    shape: float = 1.0,
) -> tuple[Grid, int]:
    """Every alternative at every n, and how many alternatives there are."""
    populations: list[Population] = axis("alternatives", alternatives)
    for each in populations:
        if not isinstance(each, Population):
            raise InputError(f"alternatives must each be a population, such as a Mixture or a Truth, not {each!r}.")
    grid = Grid(axis("n", n), len(populations), lambda _, position: populations[position], baseline, shape)
    return grid, len(populations)


def settings_of(scenarios: Sequence[Scenario]) -> set[Setting]:
    return {scenario.setting for scenario in (scenarios[:1] if isinstance(scenarios, Grid) else scenarios)}


def _sizes_of(scenarios: Sequence[Scenario]) -> Counter[int]:
    """How many scenarios have each n."""
    if isinstance(scenarios, Grid):
        return Counter({n: times * scenarios.count_of_alternatives for n, times in Counter(scenarios.sizes).items()})
    return Counter(scenario.n for scenario in scenarios)


def _in_words(seconds: float) -> str:
    for unit, length in (("years", 365 * 86_400), ("days", 86_400), ("hours", 3_600)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds / 60:.0f} minutes"


class LongStudyWarning(UserWarning):
    """A study that has just begun will take long."""


class _Forecast:
    """Warns once, from the pace of the first few seconds of results.

    A sample's cost lies between a constant and a multiple of n, so a grid of several sizes gets a range.
    """

    def __init__(self) -> None:
        self._first: tuple[float, tuple[float, float]] | None = None
        self._made = False

    def note(self, shares: tuple[float, float]) -> None:
        if self._made or not min(shares):  # The clock starts at the first result, after any compiling.
            return
        began, before = self._first = self._first or (time.monotonic(), shares)
        elapsed = time.monotonic() - began
        if elapsed < _TRIAL_SECONDS or shares[0] == before[0] or shares[1] == before[1]:
            return
        self._made = True
        left = sorted(elapsed * (1 - now) / (now - then) for now, then in zip(shares, before, strict=True))
        if left[1] >= _LONG_SECONDS:
            span = " to ".join(dict.fromkeys(map(_in_words, left)))
            message = f"At its present pace this study will take about {span}. Ctrl-C stops it."
            warnings.warn(message, LongStudyWarning, stacklevel=1)


@dataclass(frozen=True)
class Workload:
    """Every scenario `replications` times, and each size's null model `null_replications` times."""

    scenarios: Sequence[Scenario]
    replications: int
    null_replications: int

    def _work(self, sizes: Counter[int], calibrated: set[int]) -> tuple[int, int]:
        """Samples, and the durations in them."""
        samples = {
            n: count * self.replications + (n not in calibrated) * self.null_replications for n, count in sizes.items()
        }
        return sum(samples.values()), sum(n * count for n, count in samples.items())

    def require_feasible(self, rows_each: int) -> None:
        rows, durations = len(self.scenarios) * rows_each, self._work(_sizes_of(self.scenarios), set())[1]
        advice = "Take fewer values of n, fewer alternatives or fewer"
        if rows > MOST_ROWS:
            raise InputError(f"This grid has {rows:,} results, and the limit is {MOST_ROWS:,}. {advice} tests.")
        if durations > MOST_DURATIONS:
            raise InputError(
                f"This grid would simulate {durations:.1e} durations, which is months of work at the least. The "
                f"limit is {MOST_DURATIONS:.0e}. {advice} replications."
            )

    def slices(self, most: int, progress: Progress) -> Iterator[tuple[int, Sequence[Scenario], Progress]]:
        """Each slice's first position, its scenarios, and where its own progress goes."""
        width, forecast = max(1, min(most, _WIDEST_SLICE)), _Forecast()
        whole, total = self._work(_sizes_of(self.scenarios), set()), len(self.scenarios) * self.replications
        before, calibrated = (0, 0), set[int]()
        for first in range(0, len(self.scenarios), width):
            part = self.scenarios[first : first + width]
            own = self._work(sizes := _sizes_of(part), calibrated)

            def report(done: int, chunks: int, before: tuple[int, int] = before, own: tuple[int, int] = own) -> None:
                samples, durations = ((before[i] + own[i] * done / chunks) / whole[i] for i in (0, 1))
                forecast.note((samples, durations))
                progress(round(durations * total), total)

            yield first, part, report
            before = (before[0] + own[0], before[1] + own[1])
            calibrated.update(sizes)
