"""The two-component EM algorithm whose stopping point defines the likelihood ratio and D-tests."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure
from scipy import special

from mixtests import dispatch
from mixtests.arrays import Column, Floats
from mixtests.data.sample import Durations
from mixtests.display import Block, Displayed
from mixtests.errors import one_of, positive_number, whole_number
from mixtests.fitting.components import baseline_fit
from mixtests.fitting.premise import Premise, honours_settings, settle
from mixtests.kernels import em as kernel
from mixtests.models.baselines import BaselineLike
from mixtests.procedures.climbing.starts import AroundMean, Start, as_start
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.inputs.from_premise import axis_unit, batch_of

STOPPING_RULES = {"derivative": kernel.DERIVATIVE, "function-value": kernel.FUNCTION_VALUE}
_NO_PATH = np.empty((0, 0))
_ANY_STEEPNESS = (0.0, np.inf)
# The stretches of a run: below which value the sample is merged into one panel, and the steepness allowed there.
# Their product bounds how far the log odds move across that panel, which sets its error, so it is at most 3.
_STRETCHES = ((0.0, (2.0, np.inf)), (1.2, (0.0, 2.5)), (0.0, _ANY_STEEPNESS))
# Each rule takes a pass over the sample to make, so the coarsest pay only when many starts share them.
_STRETCHES_OF_MANY = (
    _STRETCHES[0],
    (1.2, (0.9, 2.5)),
    (3.0, (0.45, 1.0)),
    (6.0, (0.0, 0.5)),
    (3.0, (0.0, 1.0)),
    *_STRETCHES[1:],
)


@dataclass(frozen=True)
class EMSettings:
    """An EM's `start`, `stop`, `accuracy` and `max_iterations`. The rules are those of Seidel et al. (2000b) §2.1."""

    start: Start = AroundMean()  # noqa: RUF009
    stop: str = "derivative"
    accuracy: float = 1e-5
    max_iterations: int = 5_000

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", as_start(self.start))
        one_of("stopping rule (stop)", self.stop, STOPPING_RULES)
        positive_number("accuracy", self.accuracy)
        cap = whole_number("max_iterations", self.max_iterations, kernel.MIN_ITERATIONS, 1_000_000)
        object.__setattr__(self, "max_iterations", cap)

    def __str__(self) -> str:
        parts = [str(self.start)]
        if self.stop != EMSettings.stop:
            parts.append(f"{self.stop} rule")
        if self.accuracy != EMSettings.accuracy:
            parts.append(f"accuracy {self.accuracy:g}")
        if self.max_iterations != EMSettings.max_iterations:
            parts.append(f"cap {self.max_iterations}")
        return ", ".join(parts)


def _initial_states(starts: Floats) -> Floats:
    states = np.zeros((*starts.shape[:2], kernel.STATE_COLUMNS))
    states[..., [kernel.RATE1, kernel.RATE2]], states[..., kernel.WEIGHT] = 1 / starts[..., :2], starts[..., 2]
    return states


def run_from(batch: Batch, starts: Floats, settings: EMSettings, path: Floats = _NO_PATH) -> Floats:
    """End points as (sample, start, column of `kernels.em`), from starts given as means.

    Nine in ten iterations creep along with the two rates close together. The responsibilities are then
    so smooth that far fewer nodes give the same sums, so those stretches run on coarser rules.
    """
    states = _initial_states(starts)
    rule, accuracy, cap = STOPPING_RULES[settings.stop], float(settings.accuracy), settings.max_iterations
    for merge_below, steepness in _STRETCHES_OF_MANY if starts.shape[1] > 1 else _STRETCHES:
        nodes = batch.nodes(merge_below=merge_below)
        kernel.advance(*nodes, states, steepness, rule, accuracy, cap, kernel.PENALISED_WEIGHT, 0.0, path)
    return states


def take_steps(batch: Batch, starts: Floats, steps: int, weight_mode: int, penalty: float) -> Floats:
    """Exactly `steps` iterations of a penalised EM, from starts given as means."""
    states = _initial_states(starts)
    kernel.advance(*batch.nodes(), states, _ANY_STEEPNESS, kernel.NEVER, 0.0, steps, weight_mode, penalty, _NO_PATH)
    return states


def best_end(batch: Batch, settings: EMSettings) -> Floats:
    """For each sample, the end point of its best start."""
    ends = run_from(batch, settings.start(batch), settings)
    return ends[np.arange(batch.rows), ends[:, :, kernel.GAIN].argmax(axis=1)]


@dataclass(frozen=True, eq=False, repr=False)
class EMRun(Displayed):
    """What `run_em` returns: one run of the EM. With several starts, the one that ended highest.

    Attributes
    ----------
    path : pandas.DataFrame
        A row an iteration, from the start: mean1, mean2, weight1, statistic (2·log LR).
    statistic, iterations, converged, reason
        Where it stopped, after how many steps, whether by its rule, and why in words.
    responsibilities : numpy.ndarray
        The last E step: a row for each of the sample's, in its order, with the chance of belonging to each component.
    settings : EMSettings
        Its start and stopping rule.
    """

    settings: EMSettings
    path: pd.DataFrame
    converged: bool
    premise: Premise

    @property
    def iterations(self) -> int:
        return len(self.path) - 1

    @property
    def statistic(self) -> float:
        return float(self.path["statistic"].iloc[-1])

    @property
    def reason(self) -> str:
        if not self.converged:
            return f"reached the cap of {self.settings.max_iterations:,} iterations"
        if self.settings.stop == "derivative":
            return f"the slope fell below n × {self.settings.accuracy:g}"
        return f"two steps gained less than n × {self.settings.accuracy:g}"

    def responsibilities_at(self, iteration: int) -> Floats:
        """The E step from that row of `path`. The M step turns them into the next row."""
        mean1, mean2, weight, _ = self.path.iloc[whole_number("iteration", iteration, 0, self.iterations)]
        rate1, rate2 = axis_unit(self.premise) / np.array([mean1, mean2])
        exposures, ended = baseline_fit(self.premise).residuals(), self.premise.sample.events
        log_odds = special.logit(weight) + ended * np.log(rate1 / rate2) - (rate1 - rate2) * exposures
        return special.expit(np.column_stack([log_odds, -log_odds]))

    @property
    def responsibilities(self) -> Floats:
        return self.responsibilities_at(self.iterations)

    def _display(self) -> list[Block]:
        story = f"The EM from {self.settings} stopped after {self.iterations:,} iterations: {self.reason}."
        return [story, self.path.iloc[[0, -1]]]

    def plot(self) -> Figure:
        """The climb of 2·log LR over the iterations."""
        return dispatch.figure(self)


def trace(premise: Premise, settings: EMSettings) -> EMRun:
    batch, unit = batch_of(premise), axis_unit(premise)
    starts = settings.start(batch)
    if starts.shape[1] > 1:
        starts = starts[:, [run_from(batch, starts, settings)[0, :, kernel.GAIN].argmax()]]
    path = np.empty((settings.max_iterations + 1, kernel.GAIN + 1))
    end = run_from(batch, starts, settings, path)[0, 0]
    rate1, rate2, weight, gain = path[: int(end[kernel.ITERATIONS]) + 1].T
    frame = pd.DataFrame({"mean1": unit / rate1, "mean2": unit / rate2, "weight1": weight, "statistic": 2 * gain})
    return EMRun(settings, frame.rename_axis("iteration"), bool(end[kernel.CONVERGED]), premise)


@honours_settings
def run_em(
    durations: Durations,
    start: Start | str = "mean",
    stop: str = EMSettings.stop,
    accuracy: float = EMSettings.accuracy,
    max_iterations: int = EMSettings.max_iterations,
    *,
    events: Column | None = None,
    baseline: BaselineLike = "exponential",
    resolution: float | str = 0,
    rounding: str = "auto",
) -> EMRun:
    """Run the two-component EM as the tests do, and return its whole path. For estimation use `fit_model`.

    Parameters
    ----------
    durations : array_like or Sample
        What was observed.
    start : str or start object
        "mean", "minmax", "multistart", "true-mean", an `AroundMean` or an `OrderStatistics`.
    stop : str
        The stopping rule: "derivative" or "function-value".
    accuracy : float
        The rule's threshold for each duration.
    max_iterations : int
        The cap on iterations, 3 at the least.
    events, baseline, resolution, rounding
        As in `diagnose`, but the values are taken as recorded unless `resolution` is a step or "auto".

    Returns
    -------
    EMRun
        With `path` (a row an iteration), `statistic` (2·log LR at the end), `responsibilities`, `iterations`,
        `converged` and `reason`.

    References
    ----------
    Seidel, Mosler & Alker (2000b), A cautionary note on likelihood ratio tests in mixture models, §2.1.

    Examples
    --------
    >>> import mixtests
    >>> run = mixtests.run_em(mixtests.load_example("coal").sample)
    >>> run.converged, round(run.statistic, 1)
    (True, 25.5)
    >>> run.responsibilities.shape
    (190, 2)
    """
    premise = settle(durations, events, baseline, resolution, rounding)
    return trace(premise, EMSettings(as_start(start), stop, accuracy, max_iterations))
