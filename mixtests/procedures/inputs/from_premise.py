"""From a premise to the batch that the tests read."""

from dataclasses import replace

import numpy as np

from mixtests.arrays import Flags, Floats
from mixtests.fitting.cells import in_cells, rows_of, with_zeros_spread
from mixtests.fitting.observation import design_of, unit_by_unit
from mixtests.fitting.premise import Premise
from mixtests.fitting.truncation import require_top
from mixtests.models.baselines import EXPONENTIAL
from mixtests.models.designs import Design, Tally
from mixtests.models.rows import Rows
from mixtests.procedures.inputs.batch import Batch, fit_rows, nodes_for, standardise

_HEAP = 3
_EXPANDED_UP_TO = 50_000  # Units. A larger table of rounded values is simulated by its counts.
_MOST_CLASSES = 5_000


def hidden_ends(premise: Premise) -> Flags:
    """The ends that the tests count as still running.

    When many units are censored at the largest rounded value, follow-up ended somewhere inside that cell, and
    how many ends to expect there is unknown. The tests then stop at the cell's start.
    """
    return premise.shared(_last_cell) & premise.sample.events


def _last_cell(premise: Premise) -> Flags:
    sample, none = premise.sample, np.zeros(premise.sample.low.size, bool)
    if premise.rounding is None or not sample.censored:
        return none
    cells, present = premise.rounding.snap(sample.low), sample.counts > 0
    last = (cells == cells[present].max()) & ~sample.bracketed & (sample.seen_by == np.inf)
    heaped = sample.counts[last & ~sample.events].sum() >= _HEAP
    return last if heaped and (sample.events & present & ~last).any() else none


def _is_large_table(premise: Premise) -> bool:
    """Whether its counts are simulated. A long list without censoring stays one, for the tests that need its units."""
    sample = premise.sample
    if premise.rounding is None or sample.n <= _EXPANDED_UP_TO:
        return False
    return sample.n > 4 * sample.low.size or bool(sample.censored and np.unique(sample.low).size <= _MOST_CLASSES)


def is_simple(premise: Premise) -> bool:
    """Whether the rounding and the censoring say all there is about how the sample was observed."""
    sample = premise.sample
    large_table = premise.shared(_is_large_table)
    return not (sample.intervals or sample.late or sample.truncated or sample.covariates or large_table)


def simple_times(premise: Premise) -> tuple[Floats, Flags]:
    """Each unit's recorded duration, and whether the tests count its end."""
    rows, rounding, last = rows_of(premise.sample), premise.rounding, premise.shared(_last_cell)
    if rounding is None:
        rows = with_zeros_spread(rows if rows.plain else unit_by_unit(rows), None)
        return rows.low, rows.ended
    recorded = rounding.as_recorded(rows.low, rows.ended)
    if last.any():
        recorded = np.where(last, rounding.cells(rounding.snap(rows.low))[0], recorded)
    return recorded.repeat(premise.sample.counts), (rows.ended & ~last).repeat(premise.sample.counts)


def _tested_rows(premise: Premise) -> Rows:
    rows, rounding = rows_of(premise.sample), premise.rounding
    if rounding is not None:
        last, start = premise.shared(_last_cell), rounding.cells(rounding.snap(rows.low))[0]
        rows = in_cells(rows, rounding)
        low = np.where(last, np.maximum(start, rows.entry), rows.low)
        rows = replace(rows, low=low, high=np.where(last, np.inf, rows.high))
    return with_zeros_spread(rows, None).merged()


def tested_rows(premise: Premise) -> Rows:
    return premise.shared(_tested_rows)


def _design(premise: Premise) -> Design:
    return design_of(tested_rows(premise))


def tested_design(premise: Premise) -> Design:
    return premise.shared(_design)


def batch_length(design: Design) -> int:
    return nodes_for(design.units, design.low.size) if isinstance(design, Tally) else design.units


def batch_of_rows(premise: Premise) -> Batch:
    design = tested_design(premise)
    batch = fit_rows(tested_rows(premise), premise.baseline, design.censored, batch_length(design))
    if premise.sample.truncated and batch.fit:
        require_top(batch.fit, premise.baseline)
    return batch


def _batch(premise: Premise) -> Batch:
    if not is_simple(premise):
        return premise.shared(batch_of_rows)
    times, ended = simple_times(premise)
    flags = ended[None] if premise.sample.censored else None
    return standardise(times[None], flags, premise.baseline, premise.rounding)


def batch_of(premise: Premise) -> Batch:
    return premise.shared(_batch)


def axis_unit(premise: Premise) -> float:
    """Turns a mean in the batch into the data's unit. With other baselines means stay on the hazard's scale."""
    return float(batch_of(premise).scale[0]) if premise.baseline == EXPONENTIAL else 1.0
