"""Plotting positions: the share ended at each end, allowing for censoring."""

import numpy as np

from mixtests.arrays import Floats
from mixtests.fitting.nonparametric import SurvivalEstimate


def plotting_positions(own: SurvivalEstimate) -> tuple[Floats, Floats]:
    """Times, and the shares ended there.

    Exact ends get Benard's median rank, (i − 0.3)/(n + 0.4), with Johnson's adjustment of i for censoring, and ties
    their middle rank. An interval is drawn at its top, where the share is known, unless no unit is left by then.
    """
    seen = own.ends > 1e-3
    if (own.left < own.right).any() or own.spans.overlap:
        kept = seen & (own.after > 1e-9)
        return own.right[kept], 1 - own.after[kept]
    units, steps = own.spans.counts.sum(), 1 / (own.at_risk + 1)
    before = np.append(1, np.cumprod(1 - own.ends * steps)[:-1])
    ended = 1 - before * (1 - steps * (own.ends + 1) / 2)
    if (own.spans.enters == 0).all():  # Under late entry there is no one n.
        ended = ((units + 1) * ended - 0.3) / (units + 0.4)
    return own.right[seen], ended[seen]
