"""The data for `surface.js`."""

from collections.abc import Mapping

import numpy as np
from plotly.colors import hex_to_rgb

from mixtests.arrays import Floats
from mixtests.figures.live.power import Data, series
from mixtests.figures.style import PINK, Look
from mixtests.figures.surface import SCALE, TITLES, Path, levels, telling_steps
from mixtests.fitting.premise import Premise
from mixtests.procedures.climbing.em import EMRun, EMSettings
from mixtests.procedures.climbing.starts import AroundMean
from mixtests.procedures.climbing.surface import Range, Surface, surface_of
from mixtests.procedures.inputs.from_premise import axis_unit, batch_of
from mixtests.studies.walks import STEPS, path_grid

OWN_NAME, OWN_LOOK = "Your start", Look(PINK, "solid", "star")
START_LIMITS = (1e-12, 1e9)  # In sample means.
_BANDS = 14


def terrain(surface: Surface) -> Data:
    """For `hills.js`. The first band holds all that is lower, and the last ends at the top."""
    low, top = levels(surface)
    step = (top - low) / _BANDS
    positions, stops = np.linspace(0, 1, _BANDS + 1), [at for at, _ in SCALE]
    channels = [*np.transpose([hex_to_rgb(colour) for _, colour in SCALE]), [255] * len(SCALE)]
    colours = np.transpose([np.interp(positions, stops, channel) for channel in channels]).round().astype(int)
    digits = 2 - int(np.floor(np.log10(step)))
    return {
        "heights": np.maximum(surface.statistic, low - 10 * step).round(digits).tolist(),
        "bands": {"low": low, "step": step, "top": top, "colours": colours.tolist()},
    }


def _thousandths(means: Floats, along: Floats, log: bool) -> Floats:
    warp = np.log if log else np.asarray
    return np.rint(1_000 * (warp(means) - warp(along[0])) / (warp(along[-1]) - warp(along[0]))).clip(-1e4, 1e4)


def landscape(premise: Premise, view: tuple[Range, Range], log: bool, rule: EMSettings) -> Data:
    """The part that does not depend on the start. A run of the grid is its statistic, its length and its places."""
    batch, unit = batch_of(premise), axis_unit(premise)
    surface = surface_of(batch, unit, view, log)
    grid = path_grid(batch, unit, surface, log, rule)
    axes = surface.means1, surface.means2
    places = np.stack([_thousandths(grid.means[..., i], along, log) for i, along in enumerate(axes)], axis=-1)
    rows, columns = grid.statistic.shape
    runs = zip(grid.statistic.ravel(), grid.iterations.ravel(), places.reshape(rows * columns, -1), strict=True)
    return {
        "view": "surface",
        "unit": unit,
        "limits": START_LIMITS,
        "axes": [
            {"title": title, "low": along[0], "high": along[-1], "log": log}
            for title, along in zip(TITLES, axes, strict=True)
        ],
        **terrain(surface),
        "grid": {
            "columns": columns,
            "rows": rows,
            "steps": STEPS,
            "runs": [[round(height, 3), int(length), *path.astype(int).tolist()] for height, length, path in runs],
        },
    }


def _walk(run: EMRun, steps: np.ndarray, mirrored: bool = False) -> Data:
    kept = np.append(steps[steps < run.iterations], run.iterations)
    columns = ["mean2", "mean1", "statistic"] if mirrored else ["mean1", "mean2", "statistic"]
    points = np.column_stack([kept, run.path[columns].to_numpy()[kept]])
    return {"statistic": run.statistic, "iterations": run.iterations, "points": points.tolist()}


def walks(own: EMRun, others: Mapping[str, Path], critical: float) -> Data:
    """`own` is the run from the handle, and `critical` is what its statistic is judged against."""
    start = own.settings.start
    assert isinstance(start, AroundMean)
    steps = telling_steps(max(run.iterations for run in (own, *(path.run for path in others.values()))), 40)
    # The EM names the faster component first, and the path must begin at the handle.
    mine = _walk(own, steps, start.low > start.high) | {"start": [start.low, start.high]}
    return {
        "own": series(OWN_NAME, OWN_LOOK) | mine,
        "others": [series(name, style) | _walk(run, steps) for name, (run, style) in others.items()],
        "steps": steps.tolist(),
        "critical": critical if np.isfinite(critical) else None,
    }
