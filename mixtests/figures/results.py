"""The figures behind the `plot` methods of results."""

import numpy as np
import plotly.graph_objects as go

from mixtests import dispatch
from mixtests.conclusion.conditions import ConditionComparison
from mixtests.conclusion.heterogeneity import Heterogeneity
from mixtests.diagnosis.curves import band_request, simultaneous_band, time_on_test_gap
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.units import UnitComparison
from mixtests.diagnosis.weibull import WeibullCheck
from mixtests.errors import InputError, one_of, plain_text
from mixtests.figures import answers, populations, regression, sample, surface
from mixtests.figures.paper import PAPERS
from mixtests.figures.probability import incidence_plot, probability_plot
from mixtests.figures.style import BLUE, axis, band, figure, line, look, rule
from mixtests.fitting.answers.questions import At
from mixtests.fitting.components import baseline_fit, most_components
from mixtests.fitting.fit import Fit
from mixtests.fitting.premise import Premise
from mixtests.models.populations import Mixture
from mixtests.procedures.climbing.em import EMRun
from mixtests.procedures.climbing.npmle import MixingDistribution
from mixtests.procedures.climbing.surface import Surface
from mixtests.simulation.engine import simulate
from mixtests.studies.planning import Solution

_WITH_FITS = {
    "survival": sample.log_survival,
    "histogram": sample.histogram,
    "log-histogram": sample.log_time_histogram,
    "hazard": sample.hazard,
}
_ON_PAPER = {"probability": None} | {paper: paper for paper in PAPERS}
_OF_A_MIXTURE = {"density": populations.density, "survival": populations.survival, "hazard": populations.hazard}


def _of_fits(premise: Premise, fits: sample.Fits, kind: str, unit: str) -> go.Figure:
    """A probability plot is that of the first fit, with the others as lines."""
    if one_of("kind", kind, [*_WITH_FITS, *_ON_PAPER]) in _WITH_FITS:
        return _WITH_FITS[kind](premise, fits, plain_text("unit", unit))
    (_, first), *others = fits.items()
    return probability_plot(first, _ON_PAPER[kind], plain_text("unit", unit), others=dict(others))


@dispatch.figure.register
def of_fit(fit: Fit, kind: str, unit: str, name: str, covariates: At) -> go.Figure:
    unit, name = plain_text("unit", unit), plain_text("name", name)
    if one_of("kind", kind, [*_WITH_FITS, *_ON_PAPER, "membership", "incidence"]) in _ON_PAPER:
        return probability_plot(fit, _ON_PAPER[kind], unit, name, covariates)
    if covariates is not None:
        raise InputError(f"covariates add a line to a probability plot, and not to the kind {kind!r}.")
    if kind == "incidence":
        return incidence_plot(fit, unit)
    if kind == "membership":
        return sample.membership(fit, unit)
    if kind == "log-histogram":
        return sample.log_time_histogram(fit.premise, {fit.name: fit}, unit, fit)
    return _of_fits(fit.premise, {fit.name: fit}, kind, unit)


@dispatch.figure.register
def of_conditions(found: ConditionComparison, unit: str) -> go.Figure:
    return answers.conditions(found.fits, plain_text("unit", unit))


@dispatch.figure.register
def of_diagnosis(diagnosis: Diagnosis, kind: str, unit: str) -> go.Figure:
    premise = diagnosis.premise
    if one_of("kind", kind, [*_WITH_FITS, *_ON_PAPER, "time-on-test", "null"]) == "null":
        return sample.null_distribution(diagnosis.verdict_outcome, diagnosis.alpha)
    if kind == "time-on-test":
        gaps = simulate(band_request(diagnosis.plan))[time_on_test_gap]
        return sample.time_on_test(premise, simultaneous_band(gaps, diagnosis.alpha))
    fits = [baseline_fit(premise, k) for k in (1, 2)[: most_components(premise)]]
    return _of_fits(premise, {fit.name: fit for fit in fits}, kind, unit)


@dispatch.figure.register
def of_heterogeneity(found: Heterogeneity) -> go.Figure:
    if found.coefficients().empty:
        raise InputError("There are no coefficients to draw, as the sample has no covariates. Plot one of `fits`.")
    return regression.forest(found.drawn)


@dispatch.figure.register
def of_weibull_check(check: WeibullCheck, kind: str, unit: str) -> go.Figure:
    fits = {name: check.fits[name] for name in ("One Weibull", "Two exponentials")}
    return _of_fits(check.weibull.premise, fits, kind, unit)


@dispatch.figure.register
def of_units(units: UnitComparison) -> go.Figure:
    return regression.unit_rates(units.table)


@dispatch.figure.register
def of_mixing_distribution(result: MixingDistribution) -> go.Figure:
    return sample.gradient(result, "Scale of a further component (θ)")


@dispatch.figure.register
def of_mixture(mixture: Mixture, kind: str) -> go.Figure:
    return _OF_A_MIXTURE[one_of("kind", kind, _OF_A_MIXTURE)](mixture)


@dispatch.figure.register
def of_surface(found: Surface) -> go.Figure:
    steps = np.diff(found.means1)
    return surface.relief(found, {}, log=not np.allclose(steps / steps[0], 1))


@dispatch.figure.register
def of_em_run(run: EMRun) -> go.Figure:
    return surface.climbs({str(run.settings): surface.Path(run, look("lr"))})


@dispatch.figure.register
def of_solution(solution: Solution) -> go.Figure:
    at, curve = solution.curve["at"], solution.curve
    traces = [
        band(at, curve["low"], curve["high"], BLUE),
        line(at, curve["power"], "Power", BLUE, mode="lines+markers"),
    ]
    found = [rule("x", solution.value, f"{solution.value:,.5g}")] if np.isfinite(solution.value) else []
    across = axis(solution.quantity, (at.min() / 1.05, at.max() * 1.05), log=True)
    return figure(traces, across, axis("Power", (0, 1.02), tickformat=".0%"), shapes=found)
