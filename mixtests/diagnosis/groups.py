"""A sample tested pooled, and within each of its groups."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TypedDict, Unpack

import numpy as np
import pandas as pd

from mixtests.arrays import Column, Flags
from mixtests.data.columns import aligned, one_column
from mixtests.data.sample import Durations, Sample, as_sample
from mixtests.diagnosis.outcome import WAITING
from mixtests.diagnosis.plan import Plan
from mixtests.diagnosis.result import Diagnosis, diagnose
from mixtests.diagnosis.verdict import MIXTURE, VERDICT_TEST
from mixtests.display import Block, Displayed
from mixtests.errors import InputError, SeedLike
from mixtests.models.baselines import BaselineLike
from mixtests.procedures.registry import TestLike
from mixtests.simulation.engine import Run, Stages, current_engine
from mixtests.simulation.progress import ProgressLike

MAX_GROUPS = 200
NO_LABEL = "(no label)"


@dataclass(frozen=True)
class Group:
    label: str
    n: int
    censored: int
    mean: float
    plan: Plan | None
    problem: str = ""


def _holm(p_values: pd.Series) -> pd.Series:
    ordered = p_values.dropna().sort_values()
    return (ordered * np.arange(len(ordered), 0, -1)).cummax().clip(upper=1).reindex(p_values.index)


def part_of(sample: Sample, inside: Flags) -> Sample:
    """A covariate that is constant within a group has nothing to explain there."""
    part = sample.without_covariates().select(inside)
    frame = sample.covariates.frame[inside] if sample.covariates else pd.DataFrame()
    return as_sample(part, covariates=frame.loc[:, frame.nunique() > 1].reset_index(drop=True))


@dataclass(frozen=True)
class GroupPlan:
    """Every group inherits the pooled sample's rounding, which a small group could not reveal."""

    groups: tuple[Group, ...]

    @classmethod
    def of(cls, pooled: Plan, labels: Column) -> "GroupPlan":
        premise, sample = pooled.premise, pooled.premise.sample
        names = pd.Series(np.asarray(one_column("group labels", labels), object))
        if len(names) != sample.low.size:
            raise InputError(
                f"There are {sample.low.size:,} durations but {len(names):,} group labels. Give one for each."
            )
        codes, found = pd.factorize(names.where(names.notna(), NO_LABEL).astype(str))
        if len(found) > MAX_GROUPS:
            raise InputError(f"There are {len(found):,} groups, and the limit is {MAX_GROUPS}. Choose another column.")
        groups = []
        for code, label in enumerate(found):
            inside = codes == code
            counts = sample.counts[inside]
            mean = float(counts @ sample.middles[inside] / max(counts.sum(), 1))
            summary = (label, int(counts.sum()), int(counts[~sample.events[inside]].sum()), mean)
            try:
                member = replace(premise, sample=part_of(sample, inside).with_ends(), rule_inferred=False)
                plan = replace(
                    Plan.of(member, pooled.tests, pooled.replications, pooled.seed), by_default=pooled.by_default
                )
            except InputError as problem:
                groups.append(Group(*summary, None, f"not tested: {problem}"))
                continue
            groups.append(Group(*summary, plan))
        return cls(tuple(groups))

    @property
    def stages(self) -> Stages:
        return [[group.plan.verdict_request for group in self.groups if group.plan]]

    def table(self, run: Run, alpha: float) -> pd.DataFrame:
        rows = []
        for group in self.groups:
            verdict, outcome = group.plan.verdict(run, alpha) if group.plan else (None, None)
            label = verdict.label if verdict else group.problem or WAITING
            rows.append(
                (
                    group.label,
                    group.n,
                    group.censored,
                    group.mean,
                    label,
                    outcome.p_value if outcome else np.nan,
                )
            )
        frame = pd.DataFrame(rows, columns=["group", "n", "censored", "mean", "verdict", "p_value"]).set_index("group")
        return frame.assign(p_holm=_holm(frame["p_value"]))

    def finished_table(self, alpha: float, progress: ProgressLike = None) -> pd.DataFrame:
        return self.table(current_engine().finish(self.stages, progress), alpha)


def summarise_groups(table: pd.DataFrame, pooled_verdict: str, alpha: float) -> str:
    tested, clear = int(table["p_value"].notna().sum()), int((table["p_holm"] <= alpha).sum())
    if not tested:
        return "No group is large enough to test."
    text = (
        f"The {VERDICT_TEST.key} test rejects in {int((table['p_value'] <= alpha).sum())} of the {tested} groups "
        f"tested, and in {clear or 'none'} after Holm's correction for testing so many."
    )
    if clear:
        return (
            f"{text} So the grouping does not account for all of the departure. Those are not one population "
            "of the baseline, which need not mean that they hold groups of their own."
        )
    if pooled_verdict == MIXTURE:
        return (
            f"{text} The pooled rejection may then be no more than the groups' different means, from "
            f"{table['mean'].min():.3g} to {table['mean'].max():.3g}. Small groups can hide a mixture of their own."
        )
    return text


@dataclass(frozen=True, eq=False, repr=False)
class GroupDiagnosis(Displayed):
    """What `diagnose_groups` returns.

    Attributes
    ----------
    pooled : Diagnosis
        Of the whole sample.
    summary : str
        Whether the grouping accounts for the departure, in words.
    """

    pooled: Diagnosis
    plan: GroupPlan
    table: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """A row a group: its verdict, the p-value behind it, and that p-value after Holm's correction."""
        return self.table.copy()

    @property
    def summary(self) -> str:
        return summarise_groups(self.table, self.pooled.verdict, self.pooled.alpha)

    def within(self, label: object) -> Diagnosis:
        """Every test's answer in one group."""
        for group in self.plan.groups:
            if group.label == str(label):
                if group.plan is None:
                    raise InputError(f"Group {group.label!r} was {group.problem}")
                return Diagnosis.of(group.plan, self.pooled.alpha)
        raise InputError(f"There is no group with the label {label!r}.")

    def _display(self) -> list[Block]:
        worded = {MIXTURE: f"not one {self.pooled.premise.baseline.name} population"}
        return [f"Pooled: {self.pooled.explanation}", self.summary, self.table.replace({"verdict": worded})]


class DiagnosisSettings(TypedDict, total=False):
    alpha: float
    replications: int | None
    seed: SeedLike
    baseline: BaselineLike
    events: Column | None
    resolution: float | str
    rounding: str
    progress: ProgressLike


def diagnose_groups(
    durations: Durations,
    groups: Column,
    tests: TestLike | Iterable[TestLike] | None = None,
    **settings: Unpack[DiagnosisSettings],
) -> GroupDiagnosis:
    """`diagnose` on the pooled sample, and its verdict within each group.

    Parameters
    ----------
    durations : array_like or Sample
        What was observed.
    groups : array_like
        A label for each row. There may be 200 groups.
    tests, **settings
        As in `diagnose`.

    Returns
    -------
    GroupDiagnosis

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model.

    Examples
    --------
    >>> import mixtests
    >>> reading = mixtests.load_example("veterans")
    >>> grouped = mixtests.diagnose_groups(reading.sample, reading.groups, tests="ad-ds", replications=999)
    >>> grouped.to_frame()["n"].to_dict()
    {'squamous': 35, 'smallcell': 48, 'adeno': 27, 'large': 27}
    """
    pooled = diagnose(durations, tests, **settings)
    plan = GroupPlan.of(pooled.plan, aligned({"durations": durations, "group labels": groups})[1])
    return GroupDiagnosis(pooled, plan, plan.finished_table(pooled.alpha, settings.get("progress")))
