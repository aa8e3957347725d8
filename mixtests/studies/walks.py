"""The EM from every start on a grid, and the critical value that its end is judged against."""

from dataclasses import dataclass, replace

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.diagnosis.plan import Plan, default_replications
from mixtests.diagnosis.result import Diagnosis
from mixtests.fitting.premise import Premise
from mixtests.kernels import em
from mixtests.procedures.climbing.em import EMSettings, run_from, take_steps
from mixtests.procedures.climbing.starts import Multistart
from mixtests.procedures.climbing.surface import Surface
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.likelihood_ratio import lr_test
from mixtests.simulation.engine import Progress

STEPS = (1, 2, 3, 5, 8, 13, 25, 60, 200, EMSettings.max_iterations)  # The iterations that are kept of each path.
COLUMNS, ROWS = 41, 25
REPLICATIONS, MULTISTART_REPLICATIONS = 4_999, 999


@dataclass(frozen=True, eq=False)
class PathGrid:
    """Indexed [θ₂, θ₁] of the start. A run that has stopped stays where it is."""

    starts: Floats  # Then θ₁ and θ₂.
    means: Floats  # Then a position in `STEPS`, then θ₁ and θ₂.
    statistic: Floats
    iterations: Integers


def path_grid(batch: Batch, unit: float, surface: Surface, log: bool, rule: EMSettings) -> PathGrid:
    """Starts with equal weights, evenly spread over the surface as it is drawn. `rule` says when they stop."""
    space = np.geomspace if log else np.linspace
    across, up = (
        space(axis[0], axis[-1], count) for axis, count in ((surface.means1, COLUMNS), (surface.means2, ROWS))
    )
    starts = np.stack(np.meshgrid(across, up), axis=-1)
    pairs = starts.reshape(-1, 2) / unit
    ordered = np.column_stack([np.sort(pairs), np.full(len(pairs), 0.5)])[None]
    states = [
        take_steps(batch, ordered, step, em.PENALISED_WEIGHT, 0.0)
        if step < em.MIN_ITERATIONS
        else run_from(batch, ordered, replace(rule, max_iterations=step))
        for step in STEPS
    ]
    means = unit / np.stack([state[0][:, [em.RATE1, em.RATE2]] for state in states], axis=1)
    # The EM names the faster component first, and a path must begin at its start.
    means = np.where((pairs[:, 0] > pairs[:, 1])[:, None, None], means[..., ::-1], means)
    ends = states[-1].reshape(ROWS, COLUMNS, -1)
    return PathGrid(
        starts, means.reshape(ROWS, COLUMNS, -1, 2), 2 * ends[..., em.GAIN], ends[..., em.ITERATIONS].astype(int)
    )


def critical_value(premise: Premise, settings: EMSettings, alpha: float, progress: Progress | None = None) -> float:
    """That of the likelihood ratio from this algorithm, for samples recorded as this one was. NaN if there is none."""
    most = MULTISTART_REPLICATIONS if isinstance(settings.start, Multistart) else REPLICATIONS
    replications = min(most, default_replications(premise.sample.n))
    test = lr_test(settings.start, settings.stop, settings.accuracy, settings.max_iterations)
    (outcome,) = Diagnosis.of(Plan.of(premise, test, replications, 0), alpha, progress).outcomes.values()
    return outcome.critical_value
