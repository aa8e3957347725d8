"""What a diagnosis assumes, and what should give its reader pause, in words."""

import numpy as np

from mixtests import dispatch
from mixtests.diagnosis.dead_time import dead_time
from mixtests.fitting.cells import in_cells, rows_of
from mixtests.fitting.components import baseline_fit
from mixtests.fitting.premise import Premise
from mixtests.procedures.inputs.from_premise import hidden_ends, tested_design
from mixtests.simulation.scenario import rule_was_chosen

FEW_EVENTS = 10
_COARSER = "Try a coarser rounding step, or give each row's own interval."
_TIME_OUT = "If the largest is a time-out, treat those as still running."


def baseline_in_words(premise: Premise) -> str:
    text = f"One population would be {premise.baseline.name}"
    if premise.baseline.estimates_shape:
        fit = baseline_fit(premise)
        text += f", estimated as shape {fit.shape:.5g} and scale {fit.typical_scales[0]:.6g}"
        text += " at the covariates' means" * bool(premise.sample.covariates)
    return text + "."


def _on_limits(premise: Premise) -> list[str]:
    sample = premise.sample
    limits = sample.seen_by[sample.counts > 0]
    when = f"{limits[0]:.6g}" if (limits == limits[0]).all() else "its own limit, which is unrelated to its duration"
    who = "A unit" if sample.truncated == sample.n else f"Each of {sample.truncated:,} units"
    lines = [f"{who} was seen only if it ended by {when}. So are the simulated ones."]
    if premise.rounding and (in_cells(rows_of(sample), premise.rounding).seen_by > sample.seen_by * (1 + 1e-9)).any():
        lines.append("Some values are recorded at their limit, so each limit is taken to include its whole cell.")
    if sample.truncated == sample.n:
        lines.append(
            f"The share that ends after {limits.max():.6g}, the longest limit, is not determined by these data. A "
            "group that lasts much longer would go unseen, and what a fit says beyond that time rests on its law alone."
        )
        if limits.max() < 2 * baseline_fit(premise).typical_means[0]:
            lines.append("Limits so short leave the mean poorly determined, and some tests are then conservative.")
    return lines


@dispatch.assumptions.register
def assumptions(premise: Premise) -> list[str]:
    sample, lines = premise.sample, [baseline_in_words(premise)]
    if premise.rounding:
        inferred = " (the rule is inferred from the data)" if premise.rule_inferred else ""
        lines.append(f"Durations are {premise.rounding}{inferred}, and so are the simulated samples.")
    elif sample.intervals + sample.censored < sample.n:
        lines.append(f"{'Ends given as one number' if sample.intervals else 'Durations'} are taken as exact.")
    if sample.intervals and (inspections := tested_design(premise).inspections):
        lines.append(f"Inspections are unrelated to the duration. {inspections.assumed}")
    if sample.late:
        when = (
            f"{sample.entry[0]:.6g}" if np.ptp(sample.entry) == 0 else "its entry, which is unrelated to its duration"
        )
        lines.append(f"A unit was seen only if it outlasted {when}. So are the simulated ones.")
    if sample.truncated:
        lines += _on_limits(premise)
    if sample.censored:
        lines.append("Censoring is unrelated to the duration. Simulated samples keep its pattern.")
    if cut := int(sample.counts[hidden_ends(premise)].sum()):
        lines.append(
            f"Follow-up may have ended anywhere in the last rounding cell, so the tests stop at its start and "
            f"count its {cut:,} observed end{'s' * (cut > 1)} as still running there. The fits use them."
        )
    if sample.covariates:
        lines.append(
            f"Each covariate multiplies the hazard by a constant factor a unit: {sample.covariates}. The tests read "
            "the residuals, and every simulated sample keeps the covariates and fits its own coefficients."
        )
    return [*lines, "The durations are independent of each other."]


def _unexplained_ties(premise: Premise) -> bool:
    sample, rounding = premise.sample, premise.rounding
    exact = (sample.low == sample.high) & (sample.counts > 0)
    values, which = np.unique(rounding.snap(sample.low[exact]) if rounding else sample.low[exact], return_inverse=True)
    counts = np.bincount(which, sample.counts[exact])
    if rounding is None:
        return bool(counts.sum() - counts.size > max(3, 0.1 * counts.sum()))
    # Heaps: a cell that holds many times what the cells on both sides of it do.
    low, high = rounding.cells(values)
    touching, density = low[1:] - high[:-1] < rounding.step / 2, counts / (high - low)
    beside = np.maximum(np.append(density[1:] * touching, 0), np.append(0, density[:-1] * touching))
    heaped = (counts > 3 * beside * (high - low) + 5) & (values > 1.5 * rounding.step)
    return bool(counts[heaped].sum() > 0.1 * counts.sum())


def _on_rounding(premise: Premise) -> list[str]:
    sample, rounding, found = premise.sample, premise.rounding, []
    exact = (sample.low == sample.high) & (sample.counts > 0)
    values, counts = sample.low[exact], sample.counts[exact]
    if rounding:
        recorded = rounding.snap(values)
        low, high = rounding.cells(recorded)
        if off_grid := int(counts[np.abs(recorded - values) > 0.06 * np.maximum(high - low, rounding.step)].sum()):
            found.append(f"{off_grid:,} of the durations lie off the grid, and were {rounding} for the tests.")
        if np.unique(recorded).size < 4 <= counts.sum() and not sample.intervals:
            found.append("The observed ends take fewer than four different values, too few to show much shape.")
        if sample.truncated and rounding.rule != "up" and rule_was_chosen(premise):
            found.append(
                "The rounding rule was inferred from the shortest durations, which can hide an excess of them. Under "
                "right truncation that can make the tests conservative, and costs power. Give the rule if you know it."
            )
    elif zeros := int(counts[values == 0].sum()):
        found.append(
            f"{zeros:,} of the durations are zero, but the data are taken as exact. Zeros are "
            "kept, spread between 0 and the smallest positive duration. Give the rounding step if you know it."
        )
    if values.size and _unexplained_ties(premise):
        at_the_top = counts[values == values.max()].sum() > max(0.05 * counts.sum(), 5)
        found.append(
            "Some values repeat far more often than the assumed rounding explains, which can make tests "
            "reject by itself. " + (_TIME_OUT if at_the_top else _COARSER)
        )
    return found


@dispatch.warnings.register
def warnings(premise: Premise) -> list[str]:
    sample, found = premise.sample, []
    ends = sample.n - sample.censored
    if ends < FEW_EVENTS:
        found.append(
            f"Only {ends} of the ends were observed. Fits are poorly determined (the hazard's standard "
            f"error is {ends**-0.5:.0%}), and the tests can detect very little."
        )
    if sample.covariates and ends < FEW_EVENTS * (terms := len(sample.covariates.terms)) / 2:
        found.append(
            f"There are only {ends} observed ends for {terms} terms, so the coefficients are rough, and they can "
            "absorb heterogeneity that is really there. Fewer columns would give the tests more power."
        )
    missing = dead_time(premise)
    return found + _on_rounding(premise) + ([str(missing)] if missing else [])
