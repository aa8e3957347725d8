"""Where the EM algorithm starts. Each strategy gives (sample, start, [mean 1, mean 2, weight of 1])."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from mixtests.arrays import Floats
from mixtests.errors import InputError, positive_number, probability, whole_number
from mixtests.procedures.inputs.batch import Batch


def _with_weight(pairs: Floats, weight: float = 0.5) -> Floats:
    return np.concatenate([pairs, np.full((*pairs.shape[:2], 1), weight)], axis=2)


def _length(batch: Batch) -> int:
    return batch.units if batch.condensed else batch.n


def _at_positions(batch: Batch, positions: Any) -> Floats:
    if batch.condensed:
        positions = np.searchsorted(batch.weights[0].cumsum(), positions, side="right")
    # A censored duration near zero would start a component that can hold no event.
    return _with_weight(np.maximum(batch.x[:, positions], batch.smallest_event()[:, None, None]))


@dataclass(frozen=True)
class AroundMean:
    """Start the EM from two multiples of the sample mean.

    Parameters
    ----------
    low, high : float
        The multiples.
    weight : float
        The starting weight of `low`.

    References
    ----------
    Seidel, Mosler & Alker (2000b), A cautionary note on likelihood ratio tests in mixture models.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.lr_test(mixtests.AroundMean(0.1, 2)).key
    'lr[0.1x̄/2x̄]'
    """

    low: float = 0.5
    high: float = 1.5
    weight: float = 0.5

    def __post_init__(self) -> None:
        positive_number("The starting mean low", self.low)
        positive_number("The starting mean high", self.high)
        probability("The starting weight", self.weight)

    def __str__(self) -> str:
        return f"{self.low:g}x̄/{self.high:g}x̄" + ("" if self.weight == 0.5 else f", p = {self.weight:g}")

    def __call__(self, batch: Batch) -> Floats:
        low, high, weight = self.low, self.high, self.weight
        return np.tile([low, high, weight] if low <= high else [high, low, 1 - weight], (batch.rows, 1, 1)) * 1.0


@dataclass(frozen=True)
class AroundTrueMean:
    """Start the EM from x̄ ± 0.5θ. θ is the true mean, so this works on simulated samples alone.

    References
    ----------
    Seidel, Mosler & Alker (2000b), A cautionary note on likelihood ratio tests in mixture models, §2.3.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.lr_test(mixtests.AroundTrueMean()).key
    'lr[x̄ ± 0.5θ]'
    """

    def __str__(self) -> str:
        return "x̄ ± 0.5θ"

    def __call__(self, batch: Batch) -> Floats:
        if batch.true_mean is None or not np.isfinite(batch.true_mean):
            raise InputError("The start x̄ ± 0.5θ needs the true mean θ, so it exists for simulated samples alone.")
        half = 0.5 * batch.true_mean / batch.scale
        # A small sample can have x̄ below 0.5θ, where the paper's start is not a mean at all.
        return _with_weight(np.stack([np.maximum(1 - half, 0.01), 1 + half], axis=1)[:, None])


@dataclass(frozen=True)
class OrderStatistics:
    """Start the EM from two of the durations.

    Parameters
    ----------
    low, high : int
        Take the `low`-th smallest and the `high`-th largest.

    References
    ----------
    Seidel, Mosler & Alker (2000a), Likelihood ratio tests based on subglobal optimization.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.lr_test(mixtests.OrderStatistics(5, 5)).key
    'lr[x(5)/x(n−4)]'
    """

    low: int = 1
    high: int = 1

    def __post_init__(self) -> None:
        whole_number("The rank low", self.low, 1)
        whole_number("The rank high", self.high, 1)

    def __str__(self) -> str:
        return "min/max" if self.low == self.high == 1 else f"x({self.low})/x(n−{self.high - 1})".replace("−0", "")

    def __call__(self, batch: Batch) -> Floats:
        if max(self.low, self.high) > (n := _length(batch)):
            raise InputError(f"The start {self} needs more than the {n} durations there are.")
        return _at_positions(batch, [sorted([self.low - 1, n - self.high])])


@dataclass(frozen=True)
class Multistart:
    """Start the EM from all 55 pairs of the minimum and the ten deciles, and keep the highest end.

    References
    ----------
    Seidel, Mosler & Alker (2000a), Likelihood ratio tests based on subglobal optimization, §3.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.lr_test(mixtests.Multistart()).key
    'lr[multistart]'
    """

    def __str__(self) -> str:
        return "multistart"

    def __call__(self, batch: Batch) -> Floats:
        positions = [0, *(-(-_length(batch) * tenth // 10) - 1 for tenth in range(1, 11))]
        return _at_positions(batch, list(combinations(positions, 2)))


Start = AroundMean | AroundTrueMean | OrderStatistics | Multistart
NAMED_STARTS: dict[str, Start] = {
    "mean": AroundMean(),
    "true-mean": AroundTrueMean(),
    "minmax": OrderStatistics(),
    "multistart": Multistart(),
}


def as_start(start: Start | str) -> Start:
    if isinstance(start, Start):
        return start
    if isinstance(start, str) and start in NAMED_STARTS:
        return NAMED_STARTS[start]
    raise InputError(f"Unknown start {start!r}. Choose from {', '.join(NAMED_STARTS)}, or pass a start object.")
