"""The truths that a student must tell apart, and samples from them. Rows count as in the file, whose header is 1."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mixtests.arrays import Floats
from mixtests.studies.starts import disagreeing_sample
from mixtests.words import format_number

UNIT = "hours"
SIZES = {"easy": 500, "medium": 300, "hard": 150}  # By level. Every truth has the same n, which would else betray it.
_WIDTH = 8  # Characters in every value, so that a file's size says nothing.
_LEAST, _MOST = 1e-6, 999_999.0  # What that width can hold.


class Drawn(NamedTuple):
    durations: Floats
    story: Callable[[float], str]  # The truth in words, once the durations are multiplied by this.


Rng = np.random.Generator


def _between(
    rng: Rng, level: str, easy: tuple[float, float], medium: tuple[float, float], hard: tuple[float, float]
) -> float:
    return float(f"{rng.uniform(*dict(zip(SIZES, (easy, medium, hard), strict=True))[level]):.2g}")


def _hours(value: float) -> str:
    return f"{format_number(value)} {UNIT}"


def _exponential(scale: float) -> str:
    return f"One exponential population, with a mean of {_hours(scale)}."


def _one(rng: Rng, n: int, level: str) -> Drawn:
    return Drawn(rng.exponential(size=n), _exponential)


def _groups(rng: Rng, n: int, level: str) -> Drawn:
    share, ratio = round(rng.uniform(0.35, 0.65), 2), _between(rng, level, (40, 80), (15, 25), (6, 10))
    return Drawn(
        rng.exponential(np.where(rng.random(n) < share, ratio, 1)),
        lambda scale: (
            f"Two exponential groups: {1 - share:.0%} with a mean of {_hours(scale)}, and {share:.0%} with a mean of "
            f"{_hours(scale * ratio)}."
        ),
    )


def _long_tail(rng: Rng, n: int, level: str) -> Drawn:
    sigma = _between(rng, level, (1.8, 2.1), (1.5, 1.7), (1.2, 1.4))
    return Drawn(
        rng.lognormal(0, sigma, n),
        lambda scale: f"One lognormal population, with a median of {_hours(scale)} and σ = {sigma:g}.",
    )


def _causes(rng: Rng, n: int, level: str) -> Drawn:
    early, late = (
        _between(rng, level, (0.5, 0.6), (0.6, 0.7), (0.7, 0.85)),
        _between(rng, level, (6, 9), (4, 6), (3, 4)),
    )
    reach = rng.uniform(1.5, 3)
    return Drawn(
        np.minimum(reach * rng.weibull(early, n), rng.weibull(late, n)),
        lambda scale: (
            f"Every unit faces two Weibull causes, and the first ends it: early failure (shape {early:g}, scale "
            f"{_hours(scale * reach)}) and wear (shape {late:g}, scale {_hours(scale)})."
        ),
    )


def _change(rng: Rng, n: int, level: str) -> Drawn:
    after, factor = round(n * rng.uniform(0.3, 0.7)), _between(rng, level, (5, 8), (2.8, 3.5), (1.9, 2.4))
    factor **= rng.choice([-1.0, 1.0])
    return Drawn(
        rng.exponential(np.where(np.arange(n) < after, 1, factor)),
        lambda scale: (
            f"Exponential, but after row {after + 1} the mean goes from {_hours(scale)} to {_hours(scale * factor)}."
        ),
    )


def _typo(rng: Rng, n: int, level: str) -> Drawn:
    durations, factor = rng.exponential(size=n), dict(zip(SIZES, (1_000, 100, 10), strict=True))[level]
    # In a short duration, a slip of the decimal point would leave no trace.
    row = rng.choice(np.argsort(durations)[round(0.6 * n) : round(0.9 * n)])
    durations[row] *= factor
    return Drawn(
        durations,
        lambda scale: f"{_exponential(scale)} Row {row + 2} was typed {factor:,} times too large.",
    )


def _starts(rng: Rng, n: int, level: str) -> Drawn:
    return Drawn(
        disagreeing_sample(n, int(rng.integers(2**62)))[1],
        lambda scale: (
            f"{_exponential(scale)} By chance its shortest durations make a spike, on which the EM's starts disagree."
        ),
    )


@dataclass(frozen=True)
class Truth:
    title: str
    draw: Callable[[Rng, int, str], Drawn]
    sign: str  # How it shows in the pictures.


TRUTHS = {
    "one": Truth(
        "One population", _one, "The log survival is straight but for its last few points, and the hazard is level."
    ),
    "groups": Truth(
        "Hidden groups",
        _groups,
        "Log time has two humps, or a shoulder. The log survival bends once, and then runs straight.",
    ),
    "long-tail": Truth(
        "One long-tailed law", _long_tail, "Log time has one wide hump, and the log survival never stops bending."
    ),
    "causes": Truth(
        "Two causes",
        _causes,
        "The hazard falls and then rises steeply. Hidden exponential groups can only make it fall.",
    ),
    "change": Truth(
        "A change of rate", _change, "Only the rows in their order show it. Shuffled, they would be two groups."
    ),
    "typo": Truth("A typo", _typo, "One point stands alone, and the rest are one straight line."),
}
# What an exercise can be. In a round of practice, a spike would be one population by another name.
KINDS = TRUTHS | {
    "starts": Truth("The EM's starts disagree", _starts, "The likelihood ratio depends on where the EM starts.")
}


@dataclass(frozen=True)
class Deal:
    kind: str
    story: str
    csv: bytes


def _written(value: float) -> str:
    return next(text for decimals in range(_WIDTH - 2, 0, -1) if len(text := f"{value:.{decimals}f}") == _WIDTH)


def deal(kind: str, level: str, n: int, rng: Rng) -> Deal:
    """The median is drawn by itself, so that the size of the numbers says nothing of the truth."""
    while True:
        durations, story = KINDS[kind].draw(rng, n, level)
        scale = float(20 * 10 ** rng.random() / np.median(durations))
        if durations.min() * scale >= _LEAST and durations.max() * scale <= _MOST:
            return Deal(kind, story(scale), "\n".join([UNIT, *map(_written, durations * scale), ""]).encode())
