"""`fit_model`, and the one type of fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd
from plotly.graph_objects import Figure

from mixtests import dispatch
from mixtests.arrays import Column, Floats
from mixtests.data.covariates import Covariates
from mixtests.data.sample import Durations
from mixtests.display import Block, Displayed
from mixtests.errors import InputError, one_of, probability
from mixtests.fitting import cautions, labelled, rereading
from mixtests.fitting.answers import tables
from mixtests.fitting.answers.bounds import Curve, bounded, fallback_of
from mixtests.fitting.answers.causes import CauseAnswers
from mixtests.fitting.answers.questions import At, Question
from mixtests.fitting.answers.stresses import stresses_in_words
from mixtests.fitting.estimate import Estimate
from mixtests.fitting.fitted_rows import fitted_rows, require_identified
from mixtests.fitting.premise import Premise, honours_settings, settle
from mixtests.fitting.residuals import residuals_of
from mixtests.fitting.search.maximum import Search
from mixtests.fitting.search.strata import JointFit
from mixtests.fitting.terms import origin_of
from mixtests.models.baselines import EXPONENTIAL, Baseline
from mixtests.models.combinations import MOST_PARTS, Model, as_model, name_of
from mixtests.models.families import EXPONENTIAL_LAW
from mixtests.models.structure import structure_of
from mixtests.released.attributes import ReleasedAttributes
from mixtests.words import capitalised

_UNBOUNDED = 1e3  # A standard error, in log time for one standard deviation of the term.


@dataclass(frozen=True, eq=False, repr=False)
class Fit(ReleasedAttributes, CauseAnswers, Displayed):
    """What `fit_model` returns. With covariates, curves average over the sample's and tables are at their means.

    Attributes
    ----------
    model : str, Groups, Causes or Delayed
        What was fitted.
    groups : pandas.DataFrame
        A row a group, shortest first: its `share`, `median`, `mean` and its law's own parameters, each with 95% bounds
        in `share_low`, `share_high` and so on. Truncation adds `share_seen`, the share of the units that could be seen.
    causes : pandas.DataFrame
        For labelled ends, a row a cause: its `ends`, its `law`, and that law's parameters with bounds as in `groups`.
    log_likelihood, aic, bic : float
        The log-likelihood is on the scale of the durations, with no constant dropped.
    converged : bool
        Whether this is an interior maximum that determines every parameter.
    flags : list of str
        Why not, and any other reason to distrust the fit.
    notes : list of str
        How rounded values were read, and whether the other reading would differ materially; how causes were used.
    estimates : dict
        The parameters by name.
    coefficients : pandas.Series
        Log time ratios by term.
    """

    intervals: str = "profile"

    @property
    def _described(self) -> Estimate:
        return self

    @property
    def _weighed(self) -> Sequence[tuple[float, Curve]]:
        return [(1.0, self)]

    def _bounded(self, question: Question, count: int, level: float) -> Floats:
        return bounded(self, question(self), count, level, self.intervals == "profile")

    @property
    def name(self) -> str:
        clock = self.search.clock
        return capitalised(name_of(self.model)) + f" on the clock of the {clock.name}" * (clock != EXPONENTIAL)

    @cached_property
    def converged(self) -> bool:
        return not cautions.of_maximum(self)

    @cached_property
    def flags(self) -> list[str]:
        return cautions.of_fit(self)

    @property
    def estimates(self) -> dict[str, float]:
        return {name: float(e.back(e.function(self.point))) for name, e in tables.parameter_cells(self).items()}

    @cached_property
    def _groups(self) -> pd.DataFrame:
        cells = tables.group_cells(self)
        frame = tables.groups_frame(self, cells, tables.with_bounds(self, cells, 0.95, self.intervals == "profile"))
        return frame.assign(flag=cautions.of_groups(self))

    @property
    def groups(self) -> pd.DataFrame:
        return self._groups.copy()

    @property
    def causes(self) -> pd.DataFrame | None:
        return self.shared(tables.causes_frame, 0.95, self.intervals == "profile").copy() if self.labelled else None

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """A row a parameter, with `estimate`, `low` and `high`. Log time ratios come last, with Wald's bounds."""
        cells, level, columns = tables.parameter_cells(self), probability("level", level), ["estimate", "low", "high"]
        found = tables.with_bounds(self, list(cells.values()), level, self.intervals == "profile")
        frames = [pd.DataFrame(found, list(cells), columns)]
        if covariates := self.premise.sample.covariates:
            table = tables.coefficient_frame(self, covariates, level)
            frames.append(table[["coefficient", "low", "high"]].set_axis(columns, axis=1))
        return pd.concat(frames).rename_axis("parameter")

    def to_frame(self) -> pd.DataFrame:
        """A row a group, without bounds. Truncation adds `weight_seen`."""
        seen = {"weight_seen": self.seen_weights} if self.selected else {}
        columns = {
            "mean": self.typical_means,
            "median": self.medians,
            "scale": self.typical_scales,
            "shape": self.shapes,
        }
        index = pd.RangeIndex(1, self.components + 1, name="component")
        return pd.DataFrame({"weight": self.weights, **seen, **columns, "flag": cautions.of_groups(self)}, index)

    def covariates(self) -> Covariates:
        if self.premise.sample.covariates is None:
            raise InputError("The sample has no covariates. Give them to `as_sample`.")
        return self.premise.sample.covariates

    def residuals(self) -> Floats:
        """Each row's Cox–Snell residual: the hazard that it met. Under the model they are unit exponentials."""
        return residuals_of(self)

    def refitted(self, premise: Premise) -> "Fit":
        """The same model, fitted to another reading of the sample."""
        return estimate_of(premise, self.model, self.search.clock, self.labelled)

    @cached_property
    def notes(self) -> list[str]:
        found = rereading.notes(self, self.refitted) + labelled.notes(self.premise.sample, self.model, self.labelled)
        fallback = fallback_of(self) if self.intervals == "profile" else ""
        return [*found, f"It has {fallback}."] if fallback else found

    def _with_coefficients(self, *blocks: Block) -> list[Block]:
        if (covariates := self.premise.sample.covariates) is None:
            return list(blocks)
        table = self.coefficient_table().filter(["coefficient", "standard_error", "low", "high", "hazard_ratio"])
        return [
            *blocks,
            f"Log time ratios of {covariates}, with Wald's bounds:",
            table,
            " ".join(stresses_in_words(self.stress_table())),
        ]

    def _display(self) -> list[Block]:
        own = self.summary().iloc[: len(self.estimates)].rename_axis(index=None)
        title = " ".join([f"{self.name}, log-likelihood {self.log_likelihood:.4f}.", *self.notes])
        return self._with_coefficients(title, " ".join(self.flags), own)

    def plot(self, kind: str = "survival", unit: str = "", *, name: str = "", covariates: At = None) -> Figure:
        """The fit over the sample: "survival", "histogram", "log-histogram", "hazard", "membership" or "incidence".

        "weibull", "lognormal" and "exponential" give a probability plot on that paper, and "probability" on the one
        that suits the fit. Its title has the sample's `name`, and `covariates` add a line for conditions of use.
        """
        return dispatch.figure(self, kind, unit, name, covariates)


def _search(premise: Premise, clock: Baseline, origin: float, by_cause: bool) -> Search:
    return Search(fitted_rows(premise, by_cause), clock, origin)


def search_for(premise: Premise, model: Model, clock: Baseline = EXPONENTIAL, by_cause: bool = False) -> Search:
    """Exponentials forget their age, so an entry that all units share is taken off. That keeps the shares in range."""
    rows, leaves = fitted_rows(premise), structure_of(model).leaves
    forgetful = all(leaf.family is EXPONENTIAL_LAW and leaf.delay is None for leaf in leaves)
    return premise.shared(_search, clock, origin_of(rows.entry, rows.z, clock) if forgetful else 0.0, by_cause)


def _require_finite_effects(premise: Premise, clock: Baseline) -> None:
    """A column that parts the units that ended from those that did not has no finite coefficient."""
    if covariates := premise.sample.covariates:
        search = search_for(premise, "exponential", clock)
        fit = Estimate(premise, "exponential", search, search.maximum("exponential"))
        errors = tables.coefficient_frame(fit, covariates)["standard_error"].to_numpy() * covariates.matrix.std(axis=0)
        if not errors.max() < _UNBOUNDED or fit.on_limit.any():
            raise InputError(
                f"The covariate {covariates.sources[int(errors.argmax())]!r} parts the units completely: on one side "
                "of it none is seen to end, or all end at once. Its coefficient would be infinite. Merge levels, or "
                "leave it out."
            )


def estimate_of(premise: Premise, model: Model, clock: Baseline = EXPONENTIAL, by_cause: bool = False) -> Fit:
    """On the clock of a known baseline, an exponential is one population of that baseline.

    `by_cause` takes the laws for those of the sample's causes. Otherwise its labels are left aside.
    """
    model = labelled.with_plain_laws(premise.sample, model) if by_cause else model
    structure, sample = structure_of(model), premise.sample
    if not by_cause and max(sum(map(bool, structure.members)), *map(len, structure.members)) > MOST_PARTS:
        raise InputError(f"Without a cause on the ends, a model takes 1 to {MOST_PARTS} groups or causes.")
    if not all(structure.members) and not sample.censored:
        raise InputError("Every unit has ended, so there is no share that never ends. Check the event coding.")
    if sample.intervals or (premise.rounding and len(structure.leaves) + structure.components > 2):
        require_identified(
            premise, structure.size, f"a model of {name_of(model)}", len(structure.leaves) if by_cause else 1
        )
    premise.shared(_require_finite_effects, clock)
    search = search_for(premise, model, clock, by_cause)
    return Fit(premise, model, search, search.maximum(model))


def part_of(joint: JointFit, number: int, premise: Premise, search: Search) -> Fit:
    """The numbers that a joint fit gives to one of its parts."""
    point = joint.point[joint.maps[number]]
    return Fit(premise, joint.model, search, replace(search.from_point(joint.model, point, 1), point=point))


@honours_settings
def fit_model(
    durations: Durations,
    model: Model = "weibull",
    *,
    events: Column | None = None,
    resolution: float | str = "auto",
    rounding: str = "auto",
    intervals: str = "profile",
) -> Fit:
    """Fit any model by maximum likelihood, searched for from many starts.

    Parameters
    ----------
    durations : array_like or Sample
        What was observed. Covariates stretch or shrink time, alike in every group and for every cause.
    model : str, Groups, Causes or Delayed
        "exponential", a key of `FAMILIES`, or a model built from those. If the sample has causes, `Causes` and
        `Groups` take a law for each, in sorted order. A cause with one or two ends gets an exponential.
    events, resolution, rounding
        As in `explain`: rounding is detected, and a rounded value is read as an interval.
    intervals : {"profile", "wald"}
        How bounds are found. Wald's, on a log or logit scale, are those of most other programs. They are poor for a
        small share or few ends.

    Returns
    -------
    Fit
        Where the likelihood has no finite or interior maximum, `converged` is False and `flags` says why.

    References
    ----------
    Meeker & Escobar (1998), Statistical Methods for Reliability Data.

    Examples
    --------
    >>> import mixtests
    >>> geyser = mixtests.load_example("geyser")
    >>> fit = mixtests.fit_model(geyser, mixtests.Groups("lognormal", "lognormal"))
    >>> fit.converged, fit.groups["share"].round(1).tolist()
    (True, [0.4, 0.6])
    """
    model, method = as_model(model), one_of("intervals", intervals, ("profile", "wald"))
    premise = settle(durations, events, resolution=resolution, rule=rounding)
    fit = estimate_of(premise, model, by_cause=labelled.takes_labels(premise.sample, model))
    return Fit(premise, fit.model, fit.search, fit.top, intervals=method)
