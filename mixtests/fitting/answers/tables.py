"""A fit's parameters and groups, each with its bounds."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from mixtests.arrays import Floats
from mixtests.data.covariates import Covariates
from mixtests.fitting.answers.bounds import Belief, bounded, open_ended, side_by_side
from mixtests.fitting.estimate import Estimate, Group
from mixtests.fitting.labelled import ends_by_cause
from mixtests.models.baselines import EXPONENTIAL
from mixtests.models.combinations import NEVER, name_of
from mixtests.models.families import SIGNED
from mixtests.models.structure import Leaf, components_of
from mixtests.words import listed


class Cell(NamedTuple):
    """One number of a fit, as a function of points on a scale where it is near normal, and the way back."""

    number: int  # Of its group or cause, from 1.
    name: str
    function: Callable[[Floats], Floats]
    back: Callable[[Floats], Floats]


def _exp(logs: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.where(logs < -600, 0, np.exp(logs))


def _of_law(leaf: Leaf, point: Floats, number: int, prefix: str = "") -> Iterator[Cell]:
    for name in leaf.described(point):

        def value(points: Floats, name: str = name) -> Floats:
            found = leaf.described(points)[name]
            return found if name in SIGNED else np.log(np.maximum(found, 1e-300))

        yield Cell(number, prefix + name, value, np.asarray if name in SIGNED else _exp)


def _cause_of(fit: Estimate, leaf: Leaf) -> object:
    return fit.premise.sample.labels().names[fit.structure.leaves.index(leaf)]


def _causes_in(fit: Estimate, group: Group) -> str:
    return listed([str(_cause_of(fit, leaf)) for leaf in _leaves_of(fit, group)])


def _leaves_of(fit: Estimate, group: Group) -> list[Leaf]:
    leaves = [leaf for component in group for leaf in fit.structure.members[component]]
    return sorted(
        leaves, key=lambda leaf: -fit.point[leaf.own[1]] if len(group) == 1 and leaf.family.free_spread else 0
    )


def law_cells(fit: Estimate, number: int) -> Iterator[Cell]:
    """Causes come in the order in which they matter: the widest spread, which strikes early, first."""
    group = fit.partition[number - 1]
    leaves, word = _leaves_of(fit, group), "cause" if len(group) == 1 else "part"
    for place, leaf in enumerate(leaves, 1):
        name = _cause_of(fit, leaf) if fit.labelled else f"{word} {place}"
        yield from _of_law(leaf, fit.point, number, f"{name} " if len(leaves) > 1 else "")


def share_cells(fit: Estimate, number: int) -> Iterator[Cell]:
    def odds(logs: Floats) -> Floats:
        return logs[..., number - 1] - np.logaddexp.reduce(np.delete(logs, number - 1, axis=-1), axis=-1)

    if fit.components > 1:
        yield Cell(number, "share", lambda points: odds(fit.log_shares(points)), special.expit)
        if fit.selected:
            yield Cell(
                number, "share_seen", lambda points: odds(np.log(fit.seen_shares(points) + 1e-300)), special.expit
            )


def group_cells(fit: Estimate) -> list[Cell]:
    """A law's own median or mean is its group's, unless a threshold comes before it."""
    cells: list[Cell] = []
    for number, group in enumerate(fit.partition, 1):
        own, leaves = {cell.name: cell for cell in law_cells(fit, number)}, _leaves_of(fit, group)
        cells += share_cells(fit, number)
        for name, function in (("median", fit.log_median), ("mean", fit.log_mean)) if leaves else ():
            found = own.pop(name, None)
            if found and "threshold" in own:
                own[f"{name} after it"] = found._replace(name=f"{name} after it")
            if not found or "threshold" in own or fit.search.clock.name != "exponential":
                found = Cell(number, name, partial(function, group), fit.in_time)
            cells.append(found)
        cells += own.values() if len(group) == 1 else ()
    return cells


def with_bounds(fit: Estimate, cells: list[Cell], level: float, profiled: bool) -> Floats:
    """(cell, estimate or low or high)"""
    found = bounded(fit, side_by_side([cell.function for cell in cells]), len(cells), level, profiled)
    times = [cell.back == fit.in_time for cell in cells]
    found = np.where(times, open_ended(found, *fit.observed_span), open_ended(found))
    return np.array([cell.back(values) for cell, values in zip(cells, found.T, strict=True)])


def law_of(fit: Estimate, group: Group) -> str:
    laws = [components_of(fit.model)[0][component] for component in group]
    own = "" if fit.search.clock == EXPONENTIAL else fit.search.clock.name  # An exponential on its clock is that law.
    return listed(["never ends" if law == NEVER else own or name_of(law).removeprefix("one ") for law in laws])


def groups_frame(fit: Estimate, cells: list[Cell], values: Floats) -> pd.DataFrame:
    whole = dict.fromkeys(["share", "share_low", "share_high"], 1.0)
    endless = {f"{name}{side}": np.inf for name in ("median", "mean") for side in ("", "_low", "_high")}
    rows = [whole | endless for _ in fit.partition]
    for cell, found in zip(cells, values.tolist(), strict=True):
        rows[cell.number - 1] |= dict(zip([cell.name, f"{cell.name}_low", f"{cell.name}_high"], found, strict=True))
    frame = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="group"))
    frame.loc[fit.endless, ["median", "mean", "median_high", "mean_high"]] = np.inf
    frame = frame.assign(law=[law_of(fit, group) for group in fit.partition])
    return frame.assign(cause=[_causes_in(fit, group) for group in fit.partition]) if fit.labelled else frame


def causes_frame(fit: Estimate, level: float, profiled: bool) -> pd.DataFrame:
    """A row a cause. Among groups it has the share of the units that are prone to it."""
    sample, leaves, cells = fit.premise.sample, fit.structure.leaves, list[Cell]()
    for number, leaf in enumerate(leaves):
        group = next(place for place, group in enumerate(fit.partition, 1) if leaf.component in group)
        cells += [cell._replace(number=number) for cell in share_cells(fit, group)]
        cells += _of_law(leaf, fit.point, number)
    laws = [leaf.family.name if leaf.delay is None else f"delayed {leaf.family.name}" for leaf in leaves]
    rows = [{"ends": ends, "law": law} for ends, law in zip(ends_by_cause(sample), laws, strict=True)]
    for cell, found in zip(cells, with_bounds(fit, cells, level, profiled).tolist(), strict=True):
        rows[cell.number] |= dict(zip([cell.name, f"{cell.name}_low", f"{cell.name}_high"], found, strict=True))
    return pd.DataFrame(rows, pd.Index(sample.labels().names, name="cause"))


def parameter_cells(fit: Estimate) -> dict[str, Cell]:
    found, numbered = dict[str, Cell](), fit.components > 1
    for number in range(1, fit.components + 1):
        if fit.labelled and numbered:
            group = fit.partition[number - 1]
            owner, alone = _causes_in(fit, group) or NEVER, len(_leaves_of(fit, group)) == 1
            found |= {f"{owner} {cell.name.replace('_', ' ')}": cell for cell in share_cells(fit, number)}
            found |= {f"{owner} {cell.name}" if alone else cell.name: cell for cell in law_cells(fit, number)}
            continue
        for cell in share_cells(fit, number):
            found[cell.name.replace("_", " ") + f" {number}"] = cell
        for cell in law_cells(fit, number):
            found[f"{cell.name} {number}" if numbered else cell.name] = cell
    return found


def coefficient_frame(fit: Estimate, covariates: Covariates, level: float = 0.95) -> pd.DataFrame:
    """With Wald's intervals. Weibulls of one shape, and exponentials, have hazard ratios too."""
    size, leaves = fit.structure.size, fit.structure.leaves

    def wald(factor: Callable[[Floats], Floats]) -> tuple[Floats, ...]:
        def ratios(points: Floats, _: object) -> Floats:
            return factor(points) * (points[:, 0, size:] @ covariates.whitening.T)

        belief = Belief.of([(1.0, fit, ratios)], len(covariates.terms))
        return belief.centres[0], belief.errors[0], *belief.bounds(level)

    names = ["coefficient", "standard_error", "low", "high"]
    columns = dict(zip(names, wald(lambda _: np.ones(1)), strict=True))
    columns["time_ratio"] = _exp(columns["coefficient"])
    if all(e.family.compiled == "gumbel" and e.own[1:] == leaves[0].own[1:] and e.delay is None for e in leaves):
        ratio, _, low, high = wald(lambda points: -np.exp(-points[..., list(leaves[0].own[1:])].sum(axis=-1)))
        columns |= {"hazard_ratio": _exp(ratio), "hazard_ratio_low": _exp(low), "hazard_ratio_high": _exp(high)}
    return pd.DataFrame(columns, pd.Index(covariates.terms, name="term"))
