"""One test's result on one sample."""

import math
from dataclasses import dataclass, field

from mixtests.procedures.procedure import CombinedTest, Procedure
from mixtests.simulation.calibration import NullLaw, allowed_count, share_interval

WAITING = "waiting"


@dataclass(frozen=True)
class PartOutcome:
    """One part of a combined test: its `key`, `statistic`, `critical_value` and `p_value`, and whether it `fired`."""

    key: str
    statistic: float
    critical_value: float
    p_value: float
    fired: bool


@dataclass(frozen=True)
class Outcome:
    """One test's result. Numbers are NaN, and `note` says why, for a test that has not been run.

    Attributes
    ----------
    test : Procedure
        The test.
    statistic, critical_value, p_value : float
        The last two come from `replications` simulated samples.
    p_low, p_high : float
        The p-value's 95% Monte Carlo interval.
    reject : bool
        At the diagnosis's level.
    parts : tuple of PartOutcome
        For a combined test.
    """

    test: Procedure
    note: str = ""
    statistic: float = math.nan
    critical_value: float = math.nan
    p_value: float = math.nan
    p_low: float = math.nan
    p_high: float = math.nan
    reject: bool = False
    replications: int = 0
    parts: tuple[PartOutcome, ...] = ()
    law: NullLaw | None = field(default=None, repr=False)


def judge(law: NullLaw, alpha: float) -> Outcome:
    """The outcome for the sample in `law.observed`."""
    test, observed, replications = law.test, law.observed, law.replications
    if observed is None or not allowed_count(alpha, replications):
        return Outcome(test, WAITING)
    count = float(law.exceedances(observed)[0])
    parts = []
    if isinstance(test, CombinedTest):
        critical = law.part_critical_values(alpha)
        for (part, _), p_value in zip(test.parts(law.setting), law.part_p_values(observed)[:, 0], strict=True):
            value = float(part.shown(observed[part.measure])[0])
            parts.append(PartOutcome(part.key, value, critical[part.key], float(p_value), value > critical[part.key]))
    return Outcome(
        test,
        "",
        float(test.shown(law.scores(observed))[0]),
        law.critical_value(alpha),
        (1 + count) / (1 + replications),
        *share_interval(count, replications),
        reject=count < allowed_count(alpha, replications),
        replications=replications,
        parts=tuple(parts),
        law=law,
    )
