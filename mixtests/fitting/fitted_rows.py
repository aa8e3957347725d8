"""From a premise to the rows that fits read, and how many parameters those can determine."""

import math
from dataclasses import replace

import numpy as np

from mixtests.data.sample import Sample
from mixtests.errors import InputError
from mixtests.fitting.cells import in_cells, rows_of, with_zeros_spread
from mixtests.fitting.likelihood import binned
from mixtests.fitting.premise import Premise
from mixtests.models.rows import Rows

_FINE_STEP = 0.02  # Of the mean.
_FEW_EARLY = 20  # Ends within three steps of their entry.
_TIED = 3


def _starts_with_a_tie(sample: Sample, step: float) -> bool:
    """Taken as exact, ends that tie on a threshold would pass for a spike there."""
    ended = sample.events & (sample.counts > 0)
    first = ended & (sample.high == sample.high[ended].min())
    return bool(sample.counts[first & (sample.high - sample.entry > 3 * step)].sum() >= _TIED)


def _in_intervals(premise: Premise) -> bool:
    sample, rounding = premise.sample, premise.rounding
    if rounding is None or not premise.step_detected:
        return rounding is not None
    early = sample.counts[sample.high - sample.entry <= 3 * rounding.step].sum()
    widest = np.ptp(rounding.cells(sample.low.max(keepdims=True)))
    coarse = early > min(_FEW_EARLY, sample.ends / 2) or widest > _FINE_STEP * sample.mean
    return bool(coarse) or _starts_with_a_tie(sample, rounding.step)


def fits_intervals(premise: Premise) -> bool:
    """Whether fits read each rounded end as an interval.

    They do, unless the step was only detected and is too fine to move an estimate. Then its rule is a guess, and
    the values as recorded give the figures that other programs give.
    """
    return premise.shared(_in_intervals)


def rows_in_order(premise: Premise, row_for_row: bool = True, labelled: bool = False) -> Rows:
    rows = rows_of(premise.sample)
    if labelled:
        rows = replace(rows, label=premise.sample.labels().codes)
    if premise.rounding is not None and fits_intervals(premise):
        return with_zeros_spread(in_cells(rows, premise.rounding), None, row_for_row)
    return with_zeros_spread(rows, premise.rounding, row_for_row)


def _fitted_rows(premise: Premise, labelled: bool) -> Rows:
    rows = rows_in_order(premise, row_for_row=False, labelled=labelled)
    return rows if rows.plain else rows.take(rows.counts > 0).merged()


def fitted_rows(premise: Premise, labelled: bool = False) -> Rows:
    return premise.shared(_fitted_rows, labelled)


def _summary_rows(premise: Premise) -> Rows:
    return binned(fitted_rows(premise))


def summary_rows(premise: Premise) -> Rows:
    """The fitted rows, or for very many of them a fine table of classes."""
    return premise.shared(_summary_rows)


def _information(premise: Premise) -> float:
    rows = fitted_rows(premise)
    if (rows.low == rows.high).any():
        return np.inf
    points = np.unique(np.concatenate([rows.low, rows.high, rows.entry]))
    points = points[np.append(True, np.diff(points) > 1e-9 * points[:-1])]
    # A share still running tells something only after some unit has ended, and while some unit is left.
    return float(((points >= rows.high.min() * (1 - 1e-9)) & (points <= rows.low.max())).sum())


def information(premise: Premise) -> float:
    """How many shares still running the data hold: one for each time at which classes meet, or infinitely many."""
    return premise.shared(_information)


def require_identified(premise: Premise, parameters: int, model: str, causes: int = 1) -> None:
    """Labels split each class by cause."""
    if parameters > causes * (known := information(premise)):
        needed = math.ceil(parameters / causes) + 1
        raise InputError(
            f"These data cannot determine {model}, which has {parameters} parameter{'s' * (parameters > 1)}: they fall "
            f"into {known + 1:.0f} class{'es' * (known > 0)}, and it takes at least {needed}. Record the "
            "durations more finely, or fit a simpler model."
        )
