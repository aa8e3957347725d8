"""The populations on which `explain` is tuned and judged. No truth is in both sets."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

Draw = Callable[[np.random.Generator, int], np.ndarray]
ONE, SINGLE, CAUSES, THRESHOLD = "one exponential", "single law", "two causes", "threshold"
CLEAR, MILD, ORDER, OUTLIER = "clear groups", "mild groups", "order", "outlier"
ONE_POPULATION = (ONE, SINGLE, CAUSES, THRESHOLD)


class Truth(NamedTuple):
    name: str
    kind: str
    draw: Draw
    listed: bool = True  # Whether it is among the models that `explain` fits.
    shares: tuple[float, ...] = ()  # Of its groups, shortest first.
    pattern: str | None = None


def law(name: str, frozen: Any, listed: bool = True, kind: str = SINGLE) -> Truth:
    return Truth(name, kind, lambda rng, n: frozen.rvs(n, random_state=rng), listed)


def _each(laws: tuple[Any, ...], rng: np.random.Generator, n: int) -> np.ndarray:
    return np.array([each.rvs(n, random_state=rng) for each in laws])


def groups(name: str, shares: tuple[float, ...], *laws: Any, listed: bool = True, kind: str = CLEAR) -> Truth:
    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        return _each(laws, rng, n)[rng.choice(len(laws), n, p=shares), np.arange(n)]

    return Truth(name, kind, draw, listed, shares)


def exponentials(share: float, ratio: float, kind: str = CLEAR) -> Truth:
    """`share` of the units have `ratio` times the mean."""
    return groups(f"exponentials ({share}, {ratio})", (1 - share, share), stats.expon(), E(ratio), kind=kind)


def causes(name: str, *laws: Any, listed: bool = True) -> Truth:
    return Truth(name, CAUSES, lambda rng, n: _each(laws, rng, n).min(axis=0), listed)


def along(name: str, pattern: str, means: Callable[[np.random.Generator, int], np.ndarray], base: Any = None) -> Truth:
    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        return means(rng, n) * (base or stats.expon()).rvs(n, random_state=rng)

    return Truth(name, ORDER, draw, pattern=pattern)


def steps(name: str, at: tuple[float, ...], means: tuple[float, ...], base: Any = None) -> Truth:
    pattern = "step" if len(at) == 1 else "steps"
    return along(name, pattern, lambda _, n: np.array(means)[np.searchsorted(at, np.arange(n) / n, "right")], base)


def trend(name: str, ratio: float, base: Any = None) -> Truth:
    return along(name, "trend", lambda _, n: np.geomspace(1, ratio, n), base)


def runs(name: str, ratio: float, length: float, base: Any = None) -> Truth:
    """Two states, each of which lasts `length` rows on average."""
    return along(name, "runs", lambda rng, n: np.where((rng.random(n) < 1 / length).cumsum() % 2, ratio, 1.0), base)


def mistyped(factor: float) -> Truth:
    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        return rng.exponential(size=n) * np.where(np.arange(n) == rng.integers(n), factor, 1)

    return Truth(f"one value × {factor}", OUTLIER, draw)


def E(mean: float) -> Any:
    return stats.expon(scale=mean)


def W(shape: float, scale: float = 1, threshold: float = 0) -> Any:
    return stats.weibull_min(shape, threshold, scale)


def LN(sigma: float, median: float = 1, threshold: float = 0) -> Any:
    return stats.lognorm(sigma, threshold, median)


class LogT(NamedTuple):
    degrees: float
    spread: float
    median: float = 1

    def rvs(self, n: int, random_state: np.random.Generator) -> np.ndarray:
        return self.median * np.exp(self.spread * random_state.standard_t(self.degrees, n))


TUNING = [
    law("Weibull 0.8", W(0.8)),
    law("Weibull 0.55", W(0.55)),
    law("Weibull 1.5", W(1.5)),
    law("gamma 0.7", stats.gamma(0.7)),
    law("gamma 2", stats.gamma(2)),
    law("lognormal 1.2", LN(1.2)),
    law("log-logistic 2", stats.fisk(2)),
    law("Lomax 2", stats.lomax(2)),
    law("Lomax 4", stats.lomax(4)),
    law("Burr XII 1.1, 2", stats.burr12(1.1, 2)),
    law("generalised gamma 2, 0.5", stats.gengamma(2, 0.5)),
    law("Dagum 2, 0.4", stats.burr(2, 0.4), False),
    law("log-Laplace 2", stats.loglaplace(2), False),
    law("exponentiated Weibull 3, 0.45", stats.exponweib(3, 0.45), False),
    law("half-Cauchy", stats.halfcauchy(), False),
    law("beta prime 1.2, 1.5", stats.betaprime(1.2, 1.5), False),
    law("log-t, 3 degrees", LogT(3, 0.9), False),
    law("triangular", stats.triang(0.3), False),
    law("uniform from 1 to 3", stats.uniform(1, 2), False, THRESHOLD),
    law("20 + lognormal", LN(1, 5, 20), kind=THRESHOLD),
    law("Pareto 1.5", stats.pareto(1.5), kind=THRESHOLD),
    causes("Weibull causes 0.65 and 5.5", W(0.65, 1200), W(5.5, 340)),
    causes("exponential and lognormal causes", E(8), LN(0.25, 3), listed=False),
    exponentials(0.4, 9),
    exponentials(0.7, 20),
    exponentials(0.15, 12),
    groups("four exponentials", (0.25,) * 4, E(1), E(20), E(400), E(8000)),
    groups("Weibulls 1.8, 1 and 4.5", (0.6, 0.4), W(1.8), W(1.8, 4.5)),
    groups("Weibulls 3, 1 and 3", (0.5, 0.5), W(3), W(3, 3)),
    groups("early failures and wear-out", (0.1, 0.9), W(0.8, 50), W(3.5, 2000)),
    groups("lognormals 0.5, 1 and 6", (0.5, 0.5), LN(0.5), LN(0.5, 6)),
    groups("lognormals 0.3 and 0.6", (0.8, 0.2), LN(0.3, 3), LN(0.6, 80)),
    groups("three gammas", (0.4, 0.3, 0.3), *(stats.gamma(6, scale=e) for e in (1, 6, 40)), listed=False),
    groups("log-Laplaces", (0.6, 0.4), stats.loglaplace(4), stats.loglaplace(3, scale=8), listed=False),
    groups("Fréchets", (0.5, 0.5), stats.invweibull(3), stats.invweibull(4, scale=8), listed=False),
    exponentials(0.4, 4, MILD),
    groups("Weibulls 2, 1 and 2.3", (0.5, 0.5), W(2), W(2, 2.3), kind=MILD),
    steps("2.5-fold step at a third", (0.33,), (1, 2.5)),
    steps("slow episode", (0.4, 0.6), (1, 4, 1)),
    steps("five seasons", (0.2, 0.4, 0.6, 0.8), (1, 3, 1, 3, 1)),
    trend("fivefold trend", 5),
    trend("threefold trend, lognormal", 3, LN(0.6)),
    runs("runs of 10, tenfold", 10, 10),
    runs("runs of 20, fivefold", 5, 20),
    mistyped(200),
]

HELD_OUT = [
    law("exponential", stats.expon(), kind=ONE),
    law("Weibull 0.7", W(0.7)),
    law("Weibull 2", W(2)),
    law("gamma 0.6", stats.gamma(0.6)),
    law("lognormal 1.5", LN(1.5)),
    law("log-logistic 1.5", stats.fisk(1.5)),
    law("Lomax 3", stats.lomax(3)),
    law("generalised gamma 1.6, 0.55", stats.gengamma(1.6, 0.55)),
    law("Burr XII 2, 0.7", stats.burr12(2, 0.7)),
    law("beta prime 0.9, 2.5", stats.betaprime(0.9, 2.5), False),
    law("log-t, 4 degrees", LogT(4, 0.7), False),
    law("Fréchet 2", stats.invweibull(2), False),
    law("beta 2, 3", stats.beta(2, 3), False),
    law("half-logistic", stats.halflogistic(), False),
    law("5 + Weibull 1.3", W(1.3, 4, 5), kind=THRESHOLD),
    law("1 + gamma 2", stats.gamma(2, 1), False, THRESHOLD),
    causes("Weibull causes 0.8 and 4", W(0.8, 30), W(4, 10)),
    causes("gamma and normal causes", stats.gamma(0.6, scale=60), stats.truncnorm(-5, 9, 10, 2), listed=False),
    exponentials(0.5, 10),
    exponentials(0.8, 30),
    exponentials(0.3, 14),
    groups("three exponentials", (0.3, 0.4, 0.3), E(1), E(25), E(600)),
    groups("Weibulls 2, 1 and 4", (0.5, 0.5), W(2), W(2, 4)),
    groups("lognormals 0.4 and 0.5", (0.35, 0.65), LN(0.4), LN(0.5, 7)),
    groups("Weibull and lognormal", (0.2, 0.8), W(1.2), LN(0.4, 20)),
    groups("three lognormals", (0.4, 0.35, 0.25), LN(0.3), LN(0.4, 6), LN(0.3, 35)),
    groups("log-t pair", (0.45, 0.55), LogT(5, 0.3), LogT(5, 0.35, 9), listed=False),
    groups("inverse Gaussians", (0.7, 0.3), stats.invgauss(0.2, scale=5), stats.invgauss(0.2, scale=40), listed=False),
    groups("beta and half-normal", (0.4, 0.6), stats.beta(3, 3), stats.halfnorm(2, 3), listed=False),
    groups("inverse gammas", (0.3, 0.7), stats.invgamma(6), stats.invgamma(8, scale=12), listed=False),
    exponentials(0.5, 4, MILD),
    steps("threefold step", (0.5,), (1, 3)),
    steps("twofold step, Weibull", (0.7,), (2, 1), W(2)),
    steps("two steps down", (0.3, 0.65), (9, 3, 1)),
    steps("fast episode", (0.2, 0.45), (1, 0.25, 1)),
    trend("sixfold trend", 6),
    trend("falling trend, gamma", 0.3, stats.gamma(3)),
    runs("runs of 8, eightfold", 8, 8),
    runs("runs of 15, lognormal", 4, 15, LN(0.7)),
    mistyped(100),
]
ALL = {truth.name: truth for truth in (*TUNING, *HELD_OUT)}


@cache
def population(name: str) -> np.ndarray:
    return ALL[name].draw(np.random.default_rng(0), 400_000)


@cache
def _longest_follow_up(draw: Draw, censored: float) -> float:
    many = draw(np.random.default_rng(0), 5_000)
    limits = np.geomspace(np.quantile(many, 0.2), 100 * np.quantile(many, 0.9), 200)
    shares = np.minimum(many / limits[:, None], 1).mean(axis=1)
    return float(np.interp(censored, shares[::-1], limits[::-1]))


def follow_up(draw: Draw, rng: np.random.Generator, n: int, censored: float) -> np.ndarray:
    """Uniform up to a limit that censors this share on average."""
    return rng.uniform(0, _longest_follow_up(draw, censored), n) if censored else np.full(n, np.inf)


class Drawn(NamedTuple):
    """A truth whose parameters were drawn for one sample, so that no rule can have been fitted to it."""

    name: str
    draw: Draw
    value: float = np.nan  # What is asked of it: the ratio v, the number of states, or B10.


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _states(name: str, shares: Any, means: Any, value: float) -> Drawn:
    return Drawn(name, lambda rng, n: rng.exponential(rng.choice(means, n, p=shares)), value)


def any_exponentials(rng: np.random.Generator) -> Drawn:
    v, share = _between(rng, 3, 12), rng.uniform(0.1, 0.9)
    if rng.random() < 0.5:
        return _states("two exponentials", [1 - share, share], [1, v], v)
    shares = 0.1 + 0.7 * rng.dirichlet([1, 1, 1])
    return _states("three exponentials", shares, [1, v ** rng.uniform(0.3, 0.7), v], v)


def any_spread(rng: np.random.Generator) -> Drawn:
    """The log means follow a beta law between 0 and log v."""
    v, shapes = _between(rng, 3, 100), rng.uniform(0.5, 3, 2)
    return Drawn("a smooth spread", lambda rng, n: rng.exponential(v ** rng.beta(*shapes, n)), v)


def any_unmixed(rng: np.random.Generator) -> Drawn:
    """Each has a risk that rises somewhere, which that of an exponential mixture never does."""
    laws = {
        "Weibull 1.2 to 3": W(_between(rng, 1.2, 3)),
        "gamma 1.3 to 4": stats.gamma(_between(rng, 1.3, 4)),
        "lognormal 0.5 to 1.2": LN(rng.uniform(0.5, 1.2)),
        "log-logistic 1.5 to 4": stats.fisk(_between(rng, 1.5, 4)),
        "inverse Gaussian 0.3 to 3": stats.invgauss(_between(rng, 0.3, 3)),
        "Fréchet 1 to 3": stats.invweibull(_between(rng, 1, 3)),
    }
    truths = [law(name, each) for name, each in laws.items()]
    truths.append(causes("early failures and wear-out", W(rng.uniform(0.5, 0.9), 3), W(rng.uniform(3, 6))))
    truths.append(groups("two Weibulls of shape 2", (0.5, 0.5), W(2), W(2, _between(rng, 3, 12))))
    chosen = truths[rng.integers(len(truths))]
    return Drawn(chosen.name, chosen.draw)


def one_exponential(_: np.random.Generator) -> Drawn:
    return _states("one exponential", [1], [1], 1)


def known_states(rng: np.random.Generator) -> Drawn:
    offered = [
        one_exponential(rng),
        _states("means 1 and 5", [0.5, 0.5], [1, 5], 2),
        _states("means 1, 10 and 100", [1 / 3] * 3, [1, 10, 100], 3),
    ]
    return offered[rng.integers(len(offered))]


def any_wear_out(rng: np.random.Generator) -> Drawn:
    frozen = W(rng.uniform(2, 4), 1_000)
    return Drawn("Weibull 2 to 4", law("", frozen).draw, frozen.ppf(0.1))


def any_log_uniform(rng: np.random.Generator) -> Drawn:
    return Drawn("log-uniform over 4 to 8 decades", law("", stats.loguniform(1, 10 ** rng.uniform(4, 8))).draw)


def any_visits(rng: np.random.Generator) -> Drawn:
    """A tenth of the ends are noticed only at the next of some regular visits, give or take a little."""
    frozen, gap = W(rng.uniform(0.8, 1.8)), rng.uniform(0.3, 0.8)

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        times = frozen.rvs(n, random_state=rng)
        return np.where(rng.random(n) < 0.1, gap * (np.ceil(times / gap) + rng.normal(0, 0.02, n)), times)

    return Drawn("a Weibull with ends at visits", draw)
