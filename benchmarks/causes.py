"""Labelled ends at n = 300 with 30% censored: the coverage of bounds, groups against causes, and the time of a fit.

python -m benchmarks.causes [--samples 250] [--workers N]
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate, optimize, stats

import mixtests
from benchmarks.timing import header, row, target
from mixtests import Causes, Groups
from mixtests.simulation.engine import Engine, use_engine

SEED, SIZE, CENSORED, TIMED = 1, 300, 0.3, 20
MARKS = ("groups", "causes", "open")
WEIBULL, LOGNORMAL = stats.weibull_min, stats.lognorm


class Design(NamedTuple):
    """Two causes, of which the first is removed."""

    first: Any
    second: Any
    share: float | None = None  # Of the units that the first can end. None where every unit runs both risks.
    clear: bool = True  # Whether 300 units are expected to tell the two readings apart.

    @property
    def mark(self) -> str:
        return "causes" if self.share is None else "groups"

    def lives(self, n: int, rng: np.random.Generator) -> np.ndarray:
        lives = np.column_stack([law.rvs(n, random_state=rng) for law in (self.first, self.second)])
        if self.share is None:
            return lives
        prone = rng.random(n) < self.share
        return np.where(np.column_stack([prone, ~prone]), lives, np.inf)

    def incidence(self, time: float) -> list[float]:
        if self.share is not None:
            return [self.share * self.first.cdf(time), (1 - self.share) * self.second.cdf(time)]
        pairs = (self.first, self.second), (self.second, self.first)
        return [integrate.quad(lambda t, a=a, b=b: a.pdf(t) * b.sf(t), 0, time)[0] for a, b in pairs]


DESIGNS = {
    "Weak units, and wear-out": Design(WEIBULL(1.5, scale=60), WEIBULL(4, scale=400), 0.3),
    "Lognormal groups": Design(LOGNORMAL(0.7, scale=50), LOGNORMAL(0.4, scale=400), 0.4),
    "Groups that overlap": Design(WEIBULL(2, scale=200), WEIBULL(3, scale=450), 0.5),
    "Random shocks, and wear-out": Design(WEIBULL(1, scale=400), WEIBULL(5, scale=400)),
    "Early failures, and wear-out": Design(WEIBULL(0.7, scale=900), WEIBULL(4, scale=400)),
    "Lognormal fatigue, and wear-out": Design(LOGNORMAL(1, scale=400), WEIBULL(4, scale=400)),
    "Two risks of like shape": Design(WEIBULL(2, scale=450), WEIBULL(2.5, scale=400), clear=False),
    "Two groups of like shape": Design(WEIBULL(2.2, scale=290), WEIBULL(2.4, scale=310), 0.45, clear=False),
}


@cache
def _times(name: str) -> tuple[float, float]:
    """The longest of a uniform follow-up that censors the share wanted, and the median life."""
    ends = DESIGNS[name].lives(200_000, np.random.default_rng(SEED)).min(axis=1)
    return optimize.brentq(lambda last: np.minimum(ends / last, 1).mean() - CENSORED, 1, 1e5), float(np.median(ends))


def drawn(name: str, number: int, labelled: bool = True) -> mixtests.Sample:
    rng = np.random.default_rng([SEED, list(DESIGNS).index(name), number])
    lives, stops = DESIGNS[name].lives(SIZE, rng), rng.uniform(0, _times(name)[0], SIZE)
    ended = lives.min(axis=1) <= stops
    causes = np.where(ended, np.array(["a", "b"])[lives.argmin(axis=1)], None)
    return mixtests.as_sample(np.minimum(lives.min(axis=1), stops), ended, causes=causes if labelled else None)


def judged(name: str, number: int) -> list[float]:
    """Which reading is claimed, then whether the conclusion's bounds hold the incidences and B10 without a cause."""
    design, median = DESIGNS[name], _times(name)[1]
    with use_engine(Engine(threads=1)):  # The test of the unlabelled ends has no part in these answers.
        why = mixtests.explain(drawn(name, number), replications=19)
    assert isinstance(why, mixtests.LabelledExplanation)
    held = []
    for table, truth in (
        (why.incidence(median), design.incidence(median)),
        (why.without("a").quantile(0.1), [design.second.ppf(0.1)]),
    ):
        held.append(np.mean((table["low"] <= truth) & (truth <= table["high"])))
    return [*(why.labels_mark == mark for mark in MARKS), *held]


def time_ratio(name: str) -> float:
    """Processor time of the fit with labels, over that of the same model on the same ends without them."""
    model, spent = (Causes if DESIGNS[name].share is None else Groups)("weibull", "weibull"), np.zeros((TIMED, 2))
    for number, place in np.ndindex(spent.shape):
        sample, began = drawn(name, number, labelled=not place), time.process_time()
        mixtests.fit_model(sample, model, intervals="wald")
        spent[number, place] = time.process_time() - began
    return float(np.divide(*np.median(spent, axis=0)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--samples", type=int, default=250)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    header("Design", "Truth", *MARKS, "Incidence covered", "B10 covered", "Time against unlabelled")
    right, wrong, covered, ratios = dict[str, list[float]](), [], [], []
    with ProcessPoolExecutor(options.workers) as pool:
        for name, design in DESIGNS.items():
            found = 100 * np.mean(list(pool.map(partial(judged, name), range(options.samples), chunksize=5)), axis=0)
            claimed = dict(zip(MARKS, found, strict=False))
            if design.clear:
                right.setdefault(design.mark, []).append(claimed[design.mark])
            wrong.append(claimed["groups" if design.mark == "causes" else "causes"])
            covered.append(found[-2:])
            ratios.append(time_ratio(name))
            row(name, design.mark, *(f"{each:.1f}" for each in found), f"{ratios[-1]:.2f}")
    print()
    for what, share in zip(("incidence", "B10 without a cause"), np.mean(covered, axis=0), strict=True):
        print(f"- Bounds on {what} cover, over all designs: {share:.1f},", target("92 to 97", 92 <= share <= 97))
    for mark, named in right.items():
        print(f"- Clear {mark} are named so, worst: {min(named):.1f},", target("90", min(named) >= 90))
    print(f"- The wrong reading is claimed, worst: {max(wrong):.1f},", target("5", max(wrong) <= 5))
    print(f"- Time of a labelled fit against an unlabelled, worst: {max(ratios):.2f},", target("1", max(ratios) <= 1))


if __name__ == "__main__":
    main()
