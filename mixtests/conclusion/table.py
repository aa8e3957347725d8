"""What a table of fitted models allows one to claim. Nothing here knows of data, so it can be tried on any table.

A model is ruled out only by one that fits better, by a margin that chance seldom gives. Having more parameters never
rules it out: parsimony only chooses which of the standing models describes the sample, and can hold back a claim.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from scipy import optimize, special

YES, NO, OPEN = "yes", "no", "open"
# Levels, as multiples of α. A claim must win against every rival, but any one of thirty models may rule another out.
TO_CLAIM, TO_RULE_OUT = 2.0, 0.2
ANY_MIXTURE = 2.5  # What the best mixture of any size gains by chance, in parameters.


@dataclass(frozen=True)
class Row:
    name: str
    log_likelihood: float
    freedom: float  # Its parameters, and more for a mixture that can bend to imitate another law.
    cost: float  # As in BIC: the lowest describes the sample, if it stands.
    components: int = 1
    groups: int = 1  # Components that share a mode count once.
    sound: bool = True  # Otherwise it may stand, but can neither rule out another nor describe the sample.
    mixes: bool = False  # Whether it is itself a mixture of the baseline, finite or smooth.


@cache
def margin(extra: float, level: float) -> float:
    """The gain in log-likelihood that a model with so many more parameters makes over the truth, with this chance.

    Twice the gain is at most χ² with `extra` degrees of freedom, plus the square of a normal's positive part for lying
    on the right side of a law that it does not include.
    """

    def chance(gain: float) -> float:
        nested = special.chdtrc(extra, 2 * gain) if extra else 0.0
        return float(nested + special.chdtrc(extra + 1, 2 * gain)) / 2

    return float(optimize.brentq(lambda gain: chance(gain) - min(level, 0.4), 1e-9, 1e4))


def beats(one: Row, other: Row, level: float) -> bool:
    return one.log_likelihood - other.log_likelihood >= margin(max(one.freedom - other.freedom, 0), level)


def stands(row: Row, table: Sequence[Row], level: float) -> bool:
    return not any(beats(other, row, level) for other in table if other.sound)


def mixture_claim(table: Sequence[Row], log_likelihood: float, alpha: float) -> str:
    """Whether a mixture of the baseline fits, given the highest log-likelihood that any reaches."""
    best = Row("any mixture", log_likelihood, ANY_MIXTURE, 0)
    if stands(best, table, TO_CLAIM * alpha):
        return YES
    return OPEN if stands(best, table, TO_RULE_OUT * alpha) else NO


@dataclass(frozen=True)
class Judgement:
    groups: str  # The claim.
    lead: Row  # The model that describes the sample.
    other: Row | None  # The best of the other explanation: a single law beside groups, or groups beside a single law.


def judge(table: Sequence[Row], alpha: float, mixture: str = NO) -> Judgement:
    """Groups against one population. The table needs one sound single law."""
    table = sorted(table, key=lambda row: row.cost)
    standing = [row for row in table if stands(row, table, TO_RULE_OUT * alpha)]
    # A sample that is said to behave as a mixture is described by one.
    standing.sort(key=lambda row: mixture == YES and not row.mixes)
    law = next(row for row in (*standing, *table) if row.sound and row.components == 1)

    def beats_all_with_fewer(row: Row) -> bool:
        fewer = (e for e in table if e.components == 1 or (e.sound and 1 < e.groups <= e.components < row.groups))
        return all(beats(row, each, TO_CLAIM * alpha) for each in fewer)

    # Groups must also describe the sample best. Components that merge into one mode stand for the laws not tried.
    plain = min(row.cost for row in table if row.sound and row.groups == 1)
    claimed = [row for row in table if row.sound and row.cost < plain and beats_all_with_fewer(row)]
    if any(row in standing for row in claimed):
        return Judgement(YES, claimed[0], law)
    # Where a mixture of the baseline fits, even a group of a few rows keeps the question open.
    groups = [row for row in standing if row.groups > 1 and (row.sound or mixture != NO)]
    lead = next((row for row in standing if row.sound), law)
    other = law if lead.components > 1 else next((row for row in groups if row.sound), None)
    return Judgement(OPEN if groups else NO, lead, other)
