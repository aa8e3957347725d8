"""Models in which the sample changes along its rows: one population that does, and groups that do."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mixtests.arrays import Floats, Integers
from mixtests.conclusion.evidence.candidates import STRONG, Candidate, by_bic
from mixtests.conclusion.evidence.order import RUNS, STEP, TREND, Order, Pattern
from mixtests.conclusion.evidence.parts import with_sample
from mixtests.data.sample import as_sample
from mixtests.errors import InputError
from mixtests.fitting.answers.bounds import bounded, open_ended
from mixtests.fitting.components import baseline_fit
from mixtests.fitting.fit import Fit, estimate_of
from mixtests.fitting.fitted_rows import rows_in_order
from mixtests.fitting.premise import Premise
from mixtests.fitting.search.strata import JointFit, Strata
from mixtests.models.combinations import Model
from mixtests.words import in_words

_BLOCKS_OF_A_TREND = 4


@dataclass(frozen=True, eq=False)
class Change:
    pattern: Pattern
    models: list[Candidate]  # One population with that pattern, the best first.


def stretches_of(order: Order, pattern: Pattern) -> list[np.ndarray]:
    """The positions in the sample between the steps, or in even parts of a trend."""
    return (
        np.split(order.sequence, pattern.cuts) if pattern.cuts else np.array_split(order.sequence, _BLOCKS_OF_A_TREND)
    )


def _change(premise: Premise, order: Order, pattern: Pattern, law: Model) -> Change:
    sample, place, steps = premise.sample, order.sequence.argsort(), len(pattern.cuts)
    columns: dict[str, np.ndarray] = {"(trend)": order.progress[place]} if pattern.name == TREND else {}
    columns |= {f"(step{f' {j}' * (steps > 1)})": 1.0 * (place >= cut) for j, cut in enumerate(pattern.cuts, 1)}
    frame = sample.covariates.frame if sample.covariates else pd.DataFrame(index=range(place.size))
    try:
        changing = with_sample(premise, as_sample(sample, covariates=frame.assign(**columns)))
        fits: list[Fit] = [baseline_fit(changing)]
        fits += [
            estimate_of(changing, each)
            for each in dict.fromkeys(["weibull", "lognormal", law])
            if each != fits[0].model
        ]
    except InputError:
        return Change(pattern, [])
    called = f"a {pattern.name}" if pattern.name in (STEP, TREND) else f"{in_words(steps)} steps"
    called += f" where {pattern.column} changes" * bool(pattern.column)
    own, *others = (Candidate(fit, called, steps * (not pattern.column)) for fit in fits)
    best = min([own, *(each for each in others if not each.unsound)], key=by_bic)
    return Change(pattern, list(dict.fromkeys([best, own])))


def changes_in(premise: Premise, order: Order, law: Model) -> list[Change]:
    """The likeliest first. A column that the file holds is preferred to a pattern that had to be searched for."""
    fitted = [_change(premise, order, each, law) for each in order.patterns if each.name != RUNS]
    found = sorted((e for e in fitted if e.models), key=lambda e: e.models[0].bic - STRONG * bool(e.pattern.column))
    found = list({(each.pattern.name, each.pattern.column): each for each in reversed(found)}.values())
    found.sort(key=lambda each: each.models[0].bic - STRONG * bool(each.pattern.column))
    return [Change(order.patterns[0], [])] * (order.patterns[0].name == RUNS or not found) + found


def changing_groups(groups: Candidate, order: Order, pattern: Pattern) -> JointFit:
    """The groups, with their shares, their times or both free to differ between the stretches, whichever is best."""
    fit, rows = groups.fit, rows_in_order(groups.fit.premise)
    strata = Strata(fit.search, [rows.take(each) for each in stretches_of(order, pattern)])
    return min(strata.four_ways(fit.model).values(), key=lambda each: each.bic)


def levels_of(fit: Fit, pattern: Pattern) -> pd.DataFrame:
    """The mean of an exponential, or else the median, with bounds: between the steps, or at the two ends of a trend."""
    covariates, size = fit.covariates(), max(len(pattern.cuts), 1)
    terms = np.zeros((size + 1, len(covariates.terms)))
    terms[:, -size:] = np.tri(size + 1, size, -1) - covariates.centre[-size:]
    by_mean = fit.structure.leaves[0].family.parameters == 1 and np.isfinite(fit.typical_means[0])
    name, typical = ("mean", fit.log_mean) if by_mean else ("median", fit.log_median)

    def quantity(points: Floats, which: Integers) -> Floats:
        shifts = (points[..., fit.structure.size :] * (terms @ covariates.whitening)[which]).sum(axis=-1)
        return typical(fit.partition[0], points) + shifts

    found = np.exp(open_ended(bounded(fit, quantity, size + 1, 0.95, profiled=False)))
    return pd.DataFrame(found.T, columns=[name, f"{name}_low", f"{name}_high"])
