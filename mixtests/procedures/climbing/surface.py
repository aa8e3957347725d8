"""The two-component likelihood over the plane of the two means, and where the EM goes from each point."""

from dataclasses import dataclass

import numpy as np
from plotly.graph_objects import Figure

from mixtests import dispatch
from mixtests.arrays import Column, Floats, Integers, as_times
from mixtests.data.sample import Durations
from mixtests.display import Block, Displayed
from mixtests.errors import InputError, switch, whole_number
from mixtests.fitting.premise import honours_settings, settle
from mixtests.kernels import em
from mixtests.kernels.surface import profile_gain
from mixtests.models.baselines import BaselineLike
from mixtests.procedures.climbing.em import EMSettings, run_from
from mixtests.procedures.climbing.maxima import nearest_maxima, two_component_points
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.inputs.from_premise import axis_unit, batch_of

Range = tuple[float, float]
_SAME_HEIGHT = 0.01  # In 2·log LR. A flat top has no one place, so tops are matched by height too.


@dataclass(frozen=True, eq=False, repr=False)
class Surface(Displayed):
    """What `likelihood_surface` returns.

    Attributes
    ----------
    means1, means2 : numpy.ndarray
        The grid of the two means, θ₁ and θ₂.
    statistic : numpy.ndarray
        2[max over p of l(θ₁, θ₂, p) − l(x̄)], indexed [θ₂, θ₁].
    weight1 : numpy.ndarray
        The p that attains it.
    """

    means1: Floats
    means2: Floats
    statistic: Floats
    weight1: Floats

    def _display(self) -> list[Block]:
        row, column = np.unravel_index(self.statistic.argmax(), self.statistic.shape)
        return [
            f"The likelihood on {self.means1.size} × {self.means2.size} pairs of means. The highest, 2·log LR = "
            f"{self.statistic.max():.4g}, is at {self.means1[column]:.4g} and {self.means2[row]:.4g}."
        ]

    def plot(self) -> Figure:
        """The surface in relief."""
        return dispatch.figure(self)


@dataclass(frozen=True, eq=False)
class Basins:
    means1: Floats
    means2: Floats
    reached: Integers  # The position in `maxima` that each start leads to, indexed [θ₂, θ₁].
    maxima: Floats  # Highest first: mean 1, mean 2, 2·log LR.


def whole_view(batch: Batch, unit: float, log: bool) -> tuple[Range, Range]:
    """A range for each mean. The linear one is the coarse view of Seidel et al. (2000a), Figure 1."""
    smallest, largest = float(batch.smallest_event()[0]), float(batch.x[0, -1])
    if log:
        return (unit * smallest / 3, unit * 2.5), (unit * 0.25, unit * max(1.5 * largest, 3))
    return (unit * 0.025, unit * 2.5), (unit * 0.025, unit * 2.5)


def _axis(limits: Range, log: bool, points: int) -> Floats:
    low, high = limits
    if not 0 < low < high < np.inf:
        raise InputError(f"A range of means must be positive and ascending, not {low:g} to {high:g}.")
    return (np.geomspace if log else np.linspace)(low, high, whole_number("points", points, 2, 1_001))


def _range(name: str, given: Range | None, whole: Range) -> Range:
    limits = np.array(whole) if given is None else as_times(name, given)
    if limits.shape != (2,) or not 0 < limits[0] < limits[1] < np.inf:
        raise InputError(f"The range {name} must be two means, positive and ascending, not {given!r}.")
    return float(limits[0]), float(limits[1])


def surface_of(batch: Batch, unit: float, view: tuple[Range, Range], log: bool, points: int = 101) -> Surface:
    means1, means2 = (_axis(limits, log, points) for limits in view)
    tables, counts = batch.nodes()
    gains, weights = profile_gain(tables[0, :, : counts[0]].copy(), means1 / unit, means2 / unit)
    return Surface(means1, means2, 2 * gains, weights)


def basins_of(
    batch: Batch, unit: float, view: tuple[Range, Range], log: bool, settings: EMSettings, points: int = 45
) -> Basins:
    means1, means2 = (_axis(limits, log, points) for limits in view)
    pairs = np.sort(np.stack(np.meshgrid(means1, means2), axis=-1).reshape(-1, 2), axis=1) / unit
    ends = run_from(batch, np.column_stack([pairs, np.full(len(pairs), 0.5)])[None], settings)[0]
    # The EM can stop part of the way along a ridge, which is no maximum of its own.
    tops = nearest_maxima(batch, two_component_points(ends[:, em.RATE1], ends[:, em.RATE2], ends[:, em.WEIGHT]))
    heights, means = 2 * tops[:, -1], np.sort(unit * np.exp(np.minimum(-tops[:, :2], 50)), axis=1)
    reached, maxima = np.full(len(ends), -1), list[list[float]]()
    while (reached < 0).any():
        top = int(np.where(reached < 0, heights, -np.inf).argmax())
        nearby = (np.abs(np.log(means / means[top])) < 0.3).all(axis=1)
        flat = heights[top] < _SAME_HEIGHT  # All that gains nothing is the one-population fit.
        reached[(reached < 0) & (flat | nearby | (heights > heights[top] - _SAME_HEIGHT))] = len(maxima)
        maxima.append([unit, unit, 0.0] if flat else [*means[top], heights[top]])
    return Basins(means1, means2, reached.reshape(points, points), np.array(maxima))


@honours_settings
def likelihood_surface(
    durations: Durations,
    means1: Range | None = None,
    means2: Range | None = None,
    log: bool = True,
    points: int = 101,
    *,
    events: Column | None = None,
    baseline: BaselineLike = "exponential",
    resolution: float | str = 0,
    rounding: str = "auto",
) -> Surface:
    """The profile likelihood ratio on a grid of the two means, in the unit of the durations.

    Parameters
    ----------
    durations : array_like or Sample
        What was observed.
    means1, means2 : (float, float), optional
        The range of the fast and of the slow mean. By default, wide enough for every maximum.
    log : bool
        Space the grid evenly on a log scale.
    points : int
        Along each axis, at most 1,001.
    events, baseline, resolution, rounding
        As in `diagnose`, but the values are taken as recorded unless `resolution` is a step or "auto".

    Returns
    -------
    Surface
        With the axes `means1` and `means2`, and `statistic` (2·log LR) and `weight1`, both indexed [mean 2, mean 1].

    References
    ----------
    Seidel, Mosler & Alker (2000a), Likelihood ratio tests based on subglobal optimization, Figure 1.

    Examples
    --------
    >>> import mixtests
    >>> surface = mixtests.likelihood_surface(mixtests.load_example("coal").sample)
    >>> print(surface.statistic.max().round(1))
    25.5
    """
    premise = settle(durations, events, baseline, resolution, rounding)
    batch, unit = batch_of(premise), axis_unit(premise)
    whole = whole_view(batch, unit, switch("log", log))
    view = _range("means1", means1, whole[0]), _range("means2", means2, whole[1])
    return surface_of(batch, unit, view, log, points)
