"""The batch on which a sample's true maxima are searched for. It holds the rows that fits read."""

from mixtests.fitting.fitted_rows import fitted_rows
from mixtests.fitting.premise import Premise
from mixtests.fitting.truncation import require_top
from mixtests.procedures.inputs.batch import Batch, fit_rows, nodes_for, standardise


def _ground(premise: Premise) -> Batch:
    rows, censored = fitted_rows(premise), premise.sample.censored > 0
    if rows.plain:
        return standardise(rows.low[None], rows.ended[None] if censored else None, premise.baseline, None)
    batch = fit_rows(rows, premise.baseline, censored, nodes_for(rows.units, rows.low.size))
    if rows.truncated and batch.fit:
        require_top(batch.fit, premise.baseline)
    return batch


def fitting_ground(premise: Premise) -> Batch:
    """The likelihood in the units of the one-population fit, with residuals from which a search takes its starts."""
    return premise.shared(_ground)
