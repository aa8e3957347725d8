"""Exact likelihood ratio tests against subpopulations, each with a mean of its own."""

from dataclasses import dataclass, replace

import numpy as np

from mixtests.arrays import Floats
from mixtests.errors import InputError, whole_number
from mixtests.kernels.order_statistics import best_partition
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.procedure import Cost, SingleTest


def all_different(batch: Batch) -> Floats:
    return -batch.total(np.log(batch.x))


@dataclass(frozen=True)
class BestPartition:
    groups: int

    def __call__(self, batch: Batch) -> Floats:
        if self.groups > batch.n:
            raise InputError(f"{batch.n} durations cannot form {self.groups} subpopulations.")
        if batch.condensed and self.groups == 2:
            sizes, sums = (np.cumsum(each, axis=1)[:, :-1] for each in (batch.weights, batch.weights * batch.x))
            others, rest = batch.units - sizes, batch.units - sums
            return -(sizes * np.log(sums / sizes) + others * np.log(rest / others)).min(axis=1)
        return best_partition(batch.x, self.groups)


def elr_test(subpopulations: int) -> SingleTest:
    """The exact likelihood ratio test against a given number of subpopulations.

    Parameters
    ----------
    subpopulations : int
        2 or more.

    Returns
    -------
    SingleTest
        Use it wherever a test's key is accepted. Its own key, such as "elr4", works too.

    References
    ----------
    Stehlík & Wagner (2009), Exact likelihood ratio testing for homogeneity of the exponential distribution, §2.2.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.elr_test(4).key
    'elr4'
    """
    k = whole_number("The number of subpopulations", subpopulations, 2)
    return SingleTest(
        key=f"elr{k}",
        name=f"Exact LR, {k} subpopulations",
        citation="Stehlík & Wagner (2009), §1, §2.2",
        good_at=f"Up to {k} distinct groups, one of them short.",
        formula=rf"-\log\Lambda=-\min_{{G_1,\dots,G_{{{k}}}}}\sum_j|G_j|\log\bar x_{{G_j}}",
        notes="The best groups are runs of the sorted sample, found by dynamic programming.",
        measure=BestPartition(k),
        effort=Cost.FIT,
        condensed=k == 2,
        largest_default_n=100_000,
    )


ELRH = SingleTest(
    key="elrh",
    name="Exact LR, homogeneity",
    citation="Stehlík & Wagner (2009), §2.1",
    good_at="A few very short durations. Weak against a few long ones.",
    formula=r"-\log\Lambda=-\sum\log x_i",
    notes="The alternative gives every unit a mean of its own.",
    measure=all_different,
    weights=True,
    suggests="a few very short durations",
)
ELR2 = replace(
    elr_test(2),
    citation="Stehlík & Wagner (2009), §2.2",
    good_at="A distinct group of short durations.",
    effort=Cost.FORMULA,
    largest_default_n=None,
    suggests="a group of short durations",
)
ELR3 = elr_test(3)
