"""Which column of a file names conditions that are worth comparing, and that comparison."""

from typing import NamedTuple

from mixtests.conclusion.conditions import ConditionComparison, compare_conditions
from mixtests.conclusion.result import Explanation
from mixtests.data.files.reading import MOST_LABELS, Reading
from mixtests.errors import InputError
from mixtests.fitting.search.strata import BOTH, SHARES
from mixtests.simulation.progress import ProgressLike

_MOST_COVARIATES = 3  # That are tried as conditions.
_REPLICATIONS = 499


class Compared(NamedTuple):
    column: str
    found: ConditionComparison
    is_covariate: bool

    @property
    def warning(self) -> str:
        """Empty unless the regression misleads."""
        if not self.is_covariate or self.found.differs not in (SHARES, BOTH):
            return ""
        return (
            f"The covariate {self.column} changes the groups' shares. Its coefficient takes it to stretch every "
            "duration alike, so that and the fit beside it mislead. Read the comparison of its values instead."
        )


def _columns(why: Explanation, reading: Reading) -> dict[str, bool]:
    """Each with whether its answer is wanted whatever it is. A covariate's is only if it acts on the shares."""
    labels, covariates = reading.labels, reading.sample.covariates
    marked = [
        name
        for name in labels
        if reading.roles.get(name) == "group" or (name == "group" and reading.groups is not None)
    ]
    stacked = [change.pattern.column for change in why.evidence.changes[:1] if change.pattern.column]
    named = [name for name in labels if covariates and name in covariates.frame and labels[name].nunique() <= 5]
    return dict.fromkeys([*marked, *stacked, *named[:_MOST_COVARIATES]], False) | dict.fromkeys(
        [*marked, *stacked], True
    )


def compared(why: Explanation, reading: Reading, progress: ProgressLike = None) -> Compared | str | None:
    """By the column that is marked as the group, by which the rows are stacked, or that acts on the shares.

    Where a marked column cannot be compared, the reason.
    """
    diagnosis, covariates = why.diagnosis, reading.sample.covariates
    settings = diagnosis.alpha, max(_REPLICATIONS, round(2 / diagnosis.alpha)), diagnosis.plan.seed
    refusal = None
    if reading.groups is not None and (count := len(set(reading.groups))) > MOST_LABELS:
        refusal = (
            f"The {count:,} groups are not compared as conditions, as the limit is {MOST_LABELS}. For a conclusion on "
            "each, analyse them as series (--each)."
        )
    for column, wanted in _columns(why, reading).items():
        try:
            found = compare_conditions(diagnosis.premise, reading.labels[column], None, *settings, progress=progress)
        except InputError as error:
            if wanted:
                refusal = f"The values of {column} are not compared as conditions. {error}"
            continue
        if wanted or found.differs in (SHARES, BOTH):
            return Compared(column, found, bool(covariates and column in covariates.frame))
    return refusal
