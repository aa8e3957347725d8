"""`compare_conditions`: the same groups across the values of a column, and what differs between those."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure
from scipy import special

from mixtests import dispatch
from mixtests.arrays import Column, Floats, Integers
from mixtests.conclusion.evidence.candidates import FEWEST_UNITS, SLIGHT, STRONG, candidates_of
from mixtests.conclusion.evidence.modes import groups_in, is_rigid
from mixtests.conclusion.evidence.parts import with_sample
from mixtests.conclusion.rule import compare
from mixtests.conclusion.screens import SIDE_BY_SIDE
from mixtests.conclusion.table import TO_RULE_OUT
from mixtests.conclusion.wording.phrases import by_means, lifetimes, share_in_words
from mixtests.data.columns import aligned, one_column
from mixtests.data.files.reading import MOST_LABELS
from mixtests.data.sample import MIN_DURATIONS, Durations, as_sample
from mixtests.display import Block, Displayed
from mixtests.errors import InputError, SeedLike, as_seed, whole_number
from mixtests.fitting.answers import tables
from mixtests.fitting.answers.bounds import Belief, Quantity, side_by_side
from mixtests.fitting.fit import Fit, estimate_of, part_of
from mixtests.fitting.fitted_rows import rows_in_order
from mixtests.fitting.premise import Premise, honours_settings, settle
from mixtests.fitting.search.maximum import Search
from mixtests.fitting.search.strata import BOTH, NOTHING, SHARES, TIMES, JointFit, Strata
from mixtests.models.baselines import EXPONENTIAL
from mixtests.models.combinations import NEVER, Groups, Model, as_model, name_of
from mixtests.models.rows import Rows, stacked
from mixtests.models.structure import structure_of
from mixtests.simulation.calibration import require_enough
from mixtests.simulation.chunks import MAX_REPLICATIONS, Request
from mixtests.simulation.engine import simulate
from mixtests.simulation.progress import ProgressLike
from mixtests.simulation.resampling import Fitted, Resampling
from mixtests.words import listed, p_in_words

_SIMULATED_UP_TO = 20_000  # Rows. Beyond, the χ² law of the likelihood ratio is as good.
_LAWS = ("exponential", "weibull", "lognormal")
_MOST_LISTED = 4
_LEAST_P = 1e-300  # So that none underflows to 0.


@dataclass(frozen=True)
class Gain:
    """Twice what is gained when everything may differ, maximised from one point. Data and simulations both use it."""

    start: Fitted

    def __call__(self, samples: list[list[Rows]]) -> Floats:
        return np.array([self.of(parts) for parts in samples])

    def of(self, parts: list[Rows]) -> float:
        model, parts = self.start.model, [rows.merged() if rows.bracketed.any() else rows for rows in parts]
        strata = Strata(Search(stacked(parts), self.start.clock, self.start.origin), parts)
        alike = strata.maximised(model, NOTHING, [self.start.point])
        return 2 * max(strata.maximised(model, BOTH, [alike.point]).log_likelihood - alike.log_likelihood, 0)


@dataclass(frozen=True, eq=False, repr=False)
class ConditionComparison(Displayed):
    """What `compare_conditions` returns.

    Attributes
    ----------
    differs : str
        "nothing", "shares", "times" or "both".
    p_value : float
        Of the likelihood ratio test that nothing differs.
    groups : pandas.DataFrame
        A row a condition and group, with the columns of `Fit.groups` and Wald's bounds. What is not found to differ is
        estimated from all conditions together.
    model : str or Groups
        What was fitted to every condition.
    summary : str
        The answer in words.
    """

    differs: str
    p_value: float
    ways: dict[str, JointFit]
    fits: dict[str, Fit]  # Each condition's part of the chosen way.
    replications: int  # 0 where the χ² law was used.
    alpha: float = 0.05

    @property
    def model(self) -> Model:
        return self.ways[self.differs].model

    @cached_property
    def groups(self) -> pd.DataFrame:
        joint, frames = self.ways[self.differs], []
        for fit, places in zip(self.fits.values(), joint.maps, strict=True):
            cells = tables.group_cells(fit)
            own = side_by_side([cell.function for cell in cells])
            belief = Belief.of([(1.0, joint, partial(_of_part, own, places))], len(cells))
            values = np.concatenate([belief.centres, belief.bounds(0.95)]).T
            frames.append(
                tables.groups_frame(fit, cells, np.array([e.back(v) for e, v in zip(cells, values, strict=True)]))
            )
        return pd.concat(frames, keys=list(self.fits), names=["condition"])

    def to_frame(self) -> pd.DataFrame:
        """A row for each thing that could differ, with its log-likelihood and BIC."""
        rows = [(each.log_likelihood, each.point.size, each.bic) for each in self.ways.values()]
        return pd.DataFrame(rows, pd.Index(list(self.ways), name="differs"), ["log_likelihood", "parameters", "bic"])

    @property
    def _other(self) -> tuple[str, float] | None:
        """Where only the shares or only the times were found to differ: the other, and the p-value of freeing it."""
        if self.differs not in (SHARES, TIMES) or BOTH not in self.ways:
            return None
        return TIMES if self.differs == SHARES else SHARES, _p_value(self.ways[BOTH], self.ways[self.differs])

    @property
    def headline(self) -> str:
        if self.differs == NOTHING:
            return "No sign that the conditions differ"
        if self.differs == BOTH:
            return "The conditions differ in their shares and in their times"
        found = f"The conditions differ in their {self.differs}"
        if self._other is None:
            return found
        other, p_value = self._other
        if _p_value(self.ways[BOTH], self.ways[other]) > TO_RULE_OUT * self.alpha:
            return "The conditions differ, but the sample cannot tell whether in their shares or in their times"
        if p_value <= self.alpha:
            return f"{found}, and perhaps in their {other}"
        return f"{found}, with no sign that their {other} differ"

    def sentences(self, unit: str = "") -> list[str]:
        """What was found, and how sure it is."""
        shown, first = dict(list(self.fits.items())[:_MOST_LISTED]), next(iter(self.fits.values()))
        more = ", among others" * (len(self.fits) > len(shown))
        found = [
            f"Every condition was fitted with {name_of(self.model)}.",
            f"The test that they are all alike gives {p_in_words(self.p_value)}.",
        ]
        if self.differs in (SHARES, BOTH):
            shares = [f"{share_in_words(fit.seen_weights[-1])} in {name}" for name, fit in shown.items()]
            found.append(f"The longest group holds {listed(shares)}{more}{', of the units seen' * first.selected}.")
        for name, fit in (
            shown.items() if self.differs in (TIMES, BOTH) else [("every condition", first)] * (self.differs == SHARES)
        ):
            who = ["units"] if fit.components == 1 else [f"those of group {j + 1}" for j in range(fit.components)]
            lives = [f"{units} {life}" for units, life in zip(who, lifetimes(fit, unit), strict=True)]
            found.append(f"In {name}, {listed(lives)}.")
        if self._other:
            other, p_value = self._other
            found.append(f"Letting the {other} differ as well gives {p_in_words(p_value)}.")
        return found + ["That is no proof: a small difference could go unseen."] * (self.differs == NOTHING)

    @property
    def summary(self) -> str:
        return " ".join([f"{self.headline}.", *self.sentences()])

    def _display(self) -> list[Block]:
        centre = "mean" if by_means(next(iter(self.fits.values()))) else "median"
        return [self.summary, self.groups.filter(regex=f"^(share|{centre})"), self.to_frame()]

    def plot(self, unit: str = "") -> Figure:
        """Each condition's own survival curve, with its fit."""
        return dispatch.figure(self, unit)


def _p_value(freer: JointFit, simpler: JointFit) -> float:
    """By the χ² law of the likelihood ratio."""
    gain = max(freer.log_likelihood - simpler.log_likelihood, 0)
    return max(float(special.chdtrc(freer.point.size - simpler.point.size, 2 * gain)), _LEAST_P)


def _what_differs(ways: dict[str, JointFit], alpha: float) -> str:
    """Given that something does. The shares alone, or the times alone, stand unless freeing both fits far better."""
    if BOTH not in ways:
        return TIMES
    standing = [way for way in (SHARES, TIMES) if _p_value(ways[BOTH], ways[way]) > TO_RULE_OUT * alpha]
    return max(standing, key=lambda way: _p_value(ways[BOTH], ways[way]), default=BOTH)


def _of_part(quantity: Quantity, places: Integers, points: Floats, which: Integers) -> Floats:
    return quantity(points[..., places], which)


def _labelled(labels: Column, premise: Premise) -> tuple[Integers, list[str]]:
    sample, given = premise.sample, pd.Series(np.asarray(one_column("labels", labels), object))
    if len(given) != sample.low.size:
        raise InputError(f"There are {sample.low.size:,} durations but {len(given):,} labels. Give one for each.")
    if given.isna().any():
        raise InputError(f"Row {sample.rows[given.isna().argmax()]:,} has no entry in labels. Fill it in or remove it.")
    codes, names = pd.factorize(given.astype(str))
    if not 2 <= len(names) <= MOST_LABELS:
        raise InputError(f"The labels must name 2 to {MOST_LABELS} conditions, not {len(names):,}.")
    ends = np.bincount(codes, sample.counts * sample.events)
    if ends.min() < MIN_DURATIONS:
        raise InputError(
            f"Among the labels, {names[ends.argmin()]!r} has {ends.min():.0f} observed ends, and a condition needs "
            f"{MIN_DURATIONS}. Merge it with another, or leave its rows out."
        )
    return codes, list(names)


def _without_the_labels(premise: Premise, codes: Integers) -> Premise:
    """A covariate that only repeats the condition is what is being asked about."""
    if (covariates := premise.sample.covariates) is None:
        return premise
    kept = covariates.frame.loc[:, covariates.frame.groupby(codes).nunique().max() > 1]
    return with_sample(premise, as_sample(premise.sample.without_covariates(), covariates=kept))


def _candidates(premise: Premise) -> list[Model]:
    pooled = compare(table := candidates_of(premise)).model
    found: list[Model] = [each.fit.model for each in (pooled, table.law) if each.fit.search.clock == EXPONENTIAL]
    for law in _LAWS:
        found += [law, Groups(law, law), *[Groups(law, NEVER)] * bool(premise.sample.censored)]
        found.append(Groups(law, law, law) if law == "exponential" else Groups(law, law, shapes="common"))
    return list(dict.fromkeys(found))


def _score(ways: dict[str, JointFit]) -> float:
    """The best BIC, with a mixture's handicap. Its groups must be distinct, and side by side in some condition."""
    joint = min(ways.values(), key=lambda each: each.bic)
    if (structure := structure_of(joint.model)).components == 1:
        return joint.bic
    rigid, shares = is_rigid(structure), joint.shares
    distinct = any(
        len(groups_in(structure, point, not rigid)) == structure.components for point in joint.point[joint.maps]
    )
    substantial = (
        shares.mean(axis=0).min() * joint.units >= FEWEST_UNITS and np.sort(shares)[:, -2].max() > SIDE_BY_SIDE / 2
    )
    return (
        joint.bic + (SLIGHT if rigid else STRONG) * (structure.components - 1) if distinct and substantial else np.inf
    )


@honours_settings
def compare_conditions(
    durations: Durations,
    labels: Column,
    model: Model | None = None,
    alpha: float = 0.05,
    replications: int = 499,
    seed: SeedLike = 0,
    *,
    events: Column | None = None,
    resolution: float | str = "auto",
    rounding: str = "auto",
    progress: ProgressLike = None,
) -> ConditionComparison:
    """Fit the same groups to several conditions, and say whether their shares differ, their times, both or nothing.

    The likelihood ratio for any difference is calibrated on samples of the pooled fit, observed as each condition was.
    If it rejects, the shares alone or the times alone are named, unless freeing both fits better at a fifth of α.

    Parameters
    ----------
    durations : array_like or Sample
        What was observed. Covariates act alike in every condition, and one that repeats the labels is set aside.
    labels : array_like
        Each row's condition. There may be 20.
    model : str or Groups, optional
        As in `fit_model`. By default it is chosen by BIC, with the conditions kept apart.
    alpha : float
        The level.
    replications : int
        Simulated samples. Above 20,000 distinct rows, the χ² law takes their place.
    seed, events, resolution, rounding, progress
        As in `diagnose`.

    Returns
    -------
    ConditionComparison

    References
    ----------
    McLachlan (1987), On bootstrapping the likelihood ratio test statistic for the number of components in a normal
    mixture. Applied Statistics 36, 318–324.

    Examples
    --------
    >>> import mixtests
    >>> veterans = mixtests.load_example("veterans")
    >>> mixtests.compare_conditions(veterans, veterans.groups, replications=99).differs
    'times'
    """
    premise = settle(durations, events, resolution=resolution, rule=rounding)
    replications, seed = whole_number("replications", replications, 1, MAX_REPLICATIONS), as_seed(seed)
    alpha, (codes, names) = (
        require_enough(alpha, replications),
        _labelled(aligned({"durations": durations, "labels": labels})[1], premise),
    )
    premise, found = _without_the_labels(premise, codes), list[tuple[Strata, dict[str, JointFit]]]()
    rows, kept = rows_in_order(premise), dict[Search, Strata]()
    parts = [rows.take((codes == code) & (rows.counts > 0)) for code in range(len(names))]
    parts = [each if each.plain else each.merged() for each in parts]
    for each in _candidates(premise) if model is None else [as_model(model)]:
        try:
            search = estimate_of(premise, each).search
        except InputError:
            if model is not None:
                raise
            continue
        found.append((strata := kept.setdefault(search, Strata(search, parts)), strata.four_ways(each)))
    strata, ways = min(found, key=lambda each: _score(each[1]))
    alike, apart = ways[NOTHING], list(ways.values())[-1]
    truth = Fitted.of(estimate_of(premise, alike.model))
    if sum(each.low.size for each in parts) > _SIMULATED_UP_TO:
        p_value, replications = _p_value(apart, alike), 0
    else:
        request = Request(
            Resampling.of(*((truth, each) for each in parts)), (measure := Gain(truth),), replications, seed
        )
        p_value = (1 + int((simulate(request, progress)[measure] >= measure.of(parts)).sum())) / (1 + replications)
    differs = _what_differs(ways, alpha) if p_value <= alpha else NOTHING
    fits = {name: part_of(ways[differs], number, premise, strata.searches[number]) for number, name in enumerate(names)}
    return ConditionComparison(differs, p_value, ways, fits, replications, alpha)
