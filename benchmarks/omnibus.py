"""Choose the omnibus test's parts by measured power, and confirm the choice on other alternatives.

    python -m benchmarks.omnibus tune       # the best sets of parts in each setting (seed 1)
    python -m benchmarks.omnibus confirm    # the shipped test's shortfall, as a table (seed 2)

Shortfall is the best single test's power less the test's own, at α = 0.05.
"""

import argparse
from dataclasses import replace
from itertools import combinations, product

import numpy as np
from scipy.optimize import brentq

from mixtests import TESTS, ContinuousMixture, Mixture
from mixtests.models.baselines import as_baseline
from mixtests.models.censoring import FixedCensoring, RandomCensoring
from mixtests.procedures.procedure import measures_of
from mixtests.simulation.calibration import NullLaw
from mixtests.simulation.chunks import ALTERNATIVE_STREAM, Request
from mixtests.simulation.engine import simulate
from mixtests.simulation.scenario import Scenario

ALPHA = 0.05
RIVALS = ["ds", "ad", "ks", "elrh", "elr2", "mlrt", "lr", "lr-minmax", "w1d", "w2d", "weibull-mlrt"]
CANDIDATES = [
    "ds",
    "ad",
    "ks",
    "elrh",
    "elr2",
    "mlrt",
    "lr",
    "lr-minmax",
    "em-test",
    "weibull-mlrt",
    "weibull-lr",
]
TUNING_GRID = {
    0.02: [5, 10, 20],
    0.1: [2, 3, 5, 10],
    0.5: [2, 3, 5, 7],
    0.75: [3, 5, 10],
    0.9: [2, 5, 10, 30, 50],
    0.97: [30, 100, 300],
}
OTHER_GRID = {
    0.04: [3, 7, 15],
    0.25: [1.5, 2.5, 4, 8],
    0.6: [1.6, 2.5, 4, 8],
    0.83: [2.5, 6, 15],
    0.94: [7, 20, 60, 200],
}
THREE = [
    Mixture.three(a, b, v) for a, b in [(1 / 3, 1 / 3), (0.6, 0.3), (0.1, 0.3), (0.1, 0.8)] for v in (1.5, 2, 3, 5)
]
CONTINUOUS = [ContinuousMixture(kind) for kind in ("uniform", "reciprocal-uniform", "exponential")]
SETTINGS = {
    "exponential": (False, "exponential"),
    "censored": (True, "exponential"),
    "Weibull": (False, "weibull"),
    "Weibull, censored": (True, "weibull"),
}


def two_components(grid: dict[float, list[float]], baseline: str) -> list[Mixture]:
    # An estimated shape absorbs mild mixtures, so that setting takes v as a ratio of scales at shape 2.
    return [Mixture.two(epsilon, v**2 if baseline == "weibull" else v) for epsilon, vs in grid.items() for v in vs]


def censored_by(kind: str, scenario: Scenario) -> Scenario:
    """30% censored, in the null samples as in the alternative's, as under the conditional bootstrap."""
    mixture = scenario.population
    if kind == "fixed":
        return replace(scenario, censoring=FixedCensoring(brentq(lambda t: mixture.sf(t) - 0.3, 0, 1e9)))
    means = np.array(mixture.means)
    mean = brentq(lambda m: np.dot(mixture.weights, means / (means + m)) - 0.3, 1e-9, 1e9)
    return replace(scenario, censoring=RandomCensoring(mean))


def p_values(keys: list[str], populations: list, n: int, setting: str, seed: int, replications: int) -> list[tuple]:
    """For each design, each available test's p-values on null samples and on every alternative's."""
    censored, baseline = SETTINGS[setting]
    designs = []
    for kind in ("fixed", "random") if censored else (None,):
        scenarios = [Scenario(n, each, as_baseline(baseline)) for each in (Mixture([1], [1]), *populations)]
        null, *alternatives = [censored_by(kind, each) if kind else each for each in scenarios]
        tests = [TESTS[key] for key in keys if not TESTS[key].unavailable(null.setting)]
        measures = measures_of(tests, null.setting)
        null_values = simulate(Request(null, measures, 5 * replications, seed))
        values = [simulate(Request(each, measures, replications, seed, ALTERNATIVE_STREAM)) for each in alternatives]
        laws = {test.key: NullLaw(test, null.setting, null_values) for test in tests}
        on_null = {key: law.p_values(null_values) for key, law in laws.items()}
        designs.append((on_null, {key: np.array([law.p_values(each) for each in values]) for key, law in laws.items()}))
    return designs


def best_rival(found: dict) -> np.ndarray:
    return np.max([(found[key] <= ALPHA).mean(axis=1) for key in RIVALS if key in found], axis=0)


def tune(setting: str) -> None:
    populations = two_components(TUNING_GRID, SETTINGS[setting][1])
    designs = p_values(sorted({*RIVALS, *CANDIDATES}), populations, 100, setting, seed=1, replications=5_000)
    best = [best_rival(found) for _, found in designs]

    def shortfall(parts: dict[str, float]) -> np.ndarray:
        gaps = []
        for (null, found), top in zip(designs, best, strict=True):
            cut = np.quantile(np.min([null[key] / weight for key, weight in parts.items()], axis=0), ALPHA)
            gaps.append(
                top - np.any([found[key] <= cut * weight for key, weight in parts.items()], axis=0).mean(axis=1)
            )
        return np.concatenate(gaps)

    def loss(parts: dict[str, float]) -> float:
        gaps = shortfall(parts)
        return gaps.max() + gaps.mean()

    keys = [key for key in CANDIDATES if key in designs[0][0]]
    even = [dict.fromkeys(chosen, 1.0) for size in (1, 2, 3, 4) for chosen in combinations(keys, size)]
    tuned = [
        min(
            (dict(zip(parts, w, strict=True)) for w in product((1, 0.7, 0.5, 0.25), repeat=len(parts)) if 1 in w),
            key=loss,
        )
        for parts in sorted(even, key=loss)[:25]
    ]
    print(f"\n{setting}")
    for parts in sorted(tuned, key=loss)[:8]:
        print(f"  worst {shortfall(parts).max():.3f}  mean {shortfall(parts).mean():.3f}  {parts}")


def confirm() -> None:
    cases = [("exponential", 100, "tuning grid", two_components(TUNING_GRID, "exponential"))]
    for n in (30, 100, 1000):
        cases.append(("exponential", n, "other two-component", two_components(OTHER_GRID, "exponential")))
        cases.append(("exponential", n, "three-component, continuous", THREE + CONTINUOUS))
    for setting in list(SETTINGS)[1:]:
        cases.append((setting, 100, "other two-component", two_components(OTHER_GRID, SETTINGS[setting][1])))
    print(
        "| Setting | n | Alternatives | omnibus worst | omnibus mean | ad-ds worst | ad-ds mean |\n" + "|---" * 7 + "|"
    )
    for setting, n, name, populations in cases:
        designs = p_values([*RIVALS, "omnibus", "ad-ds"], populations, n, setting, seed=2, replications=10_000)
        cells = [setting, f"{n:,}", name]
        for key in ("omnibus", "ad-ds"):
            gaps = np.concatenate([best_rival(found) - (found[key] <= ALPHA).mean(axis=1) for _, found in designs])
            cells += [f"{gaps.max():.3f}", f"{gaps.mean():.3f}"]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("step", choices=["tune", "confirm"])
    if parser.parse_args().step == "confirm":
        confirm()
    else:
        for each_setting in SETTINGS:
            tune(each_setting)
