"""Choose the omnibus test's parts by measured power, and confirm the choice on other alternatives.

    python -m benchmarks.omnibus tune       # the best sets of parts in each setting (seed 1)
    python -m benchmarks.omnibus weigh      # the weights of `weibull-omnibus` (seed 1)
    python -m benchmarks.omnibus confirm    # the shipped tests' shortfall, as a table (seed 2)

Shortfall is the best single test's power less the test's own, at α = 0.05.
"""

import argparse
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np
from scipy import special
from scipy.optimize import brentq, minimize

from mixtests import TESTS, ContinuousMixture, Mixture
from mixtests.models.baselines import as_baseline
from mixtests.models.censoring import FixedCensoring, RandomCensoring
from mixtests.procedures import averaged
from mixtests.procedures.inputs.batch import Batch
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
# For an estimated shape, with more alternatives where power is changing. None is in `OTHER_GRID`.
DENSE_GRID = {
    0.02: [2.5, 5],
    0.06: [2],
    0.1: [2, 3],
    0.35: [2, 3],
    0.5: [2, 3],
    0.75: [3, 5],
    0.9: [5, 10],
    0.97: [10, 30, 100],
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


def scenarios_of(populations: list, n: int, setting: str) -> list[list[Scenario]]:
    """For each kind of censoring, the null and then the alternatives."""
    censored, baseline = SETTINGS[setting]
    plain = [Scenario(n, each, as_baseline(baseline)) for each in (Mixture([1], [1]), *populations)]
    return [[censored_by(kind, each) for each in plain] for kind in ("fixed", "random")] if censored else [plain]


def p_values(keys: list[str], populations: list, n: int, setting: str, seed: int, replications: int) -> list[tuple]:
    """For each design, each available test's p-values on null samples and on every alternative's."""
    designs = []
    for null, *alternatives in scenarios_of(populations, n, setting):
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


@dataclass(frozen=True)
class LogRatio:
    column: int

    def __call__(self, batch: Batch) -> np.ndarray:
        return batch.shared(averaged.log_ratios)[:, self.column]


def weigh(setting: str) -> None:
    populations, samples = two_components(DENSE_GRID, "weibull"), 4_000
    measures = tuple(map(LogRatio, range(len(averaged.SHARES))))
    best = [best_rival(found) for _, found in p_values(RIVALS, populations, 100, setting, 1, samples)]

    def ratios(scenario: Scenario, count: int, stream: int) -> np.ndarray:
        logs = np.column_stack(list(simulate(Request(scenario, measures, count, 1, stream)).values()))
        return np.exp(np.clip(logs, -60, 60))

    designs = [
        (ratios(null, 5 * samples, 0), np.array([ratios(each, samples, ALTERNATIVE_STREAM) for each in others]))
        for null, *others in scenarios_of(populations, 100, setting)
    ]

    def shortfall(log_weights: np.ndarray, blur: float) -> np.ndarray:
        gaps, weights = [], np.exp(log_weights)
        for (null, others), top in zip(designs, best, strict=True):
            cut = np.log(np.quantile(null @ weights, 1 - ALPHA * np.linspace(0.9, 1.1, 21))).mean()
            gaps.append(top - special.expit((np.log(others @ weights) - cut) / blur).mean(axis=1))
        return np.concatenate(gaps)

    # The decision and the worst case are both blurred, so that the loss has a slope.
    found = minimize(
        lambda log_weights: special.logsumexp(80 * shortfall(log_weights, 0.08)) / 80,
        np.zeros(len(measures)),
        method="L-BFGS-B",
        options={"maxiter": 20, "eps": 1e-3},
    ).x
    print(f"{setting}: worst {shortfall(found, 1e-9).max():.3f}, weights {special.softmax(found).round(2).tolist()}")


def confirm(only: str) -> None:
    cases = [("exponential", 100, "tuning grid", two_components(TUNING_GRID, "exponential"))]
    for n in (30, 100, 1000):
        cases.append(("exponential", n, "other two-component", two_components(OTHER_GRID, "exponential")))
        cases.append(("exponential", n, "three-component, continuous", THREE + CONTINUOUS))
    for setting in list(SETTINGS)[1:]:
        cases.append((setting, 100, "other two-component", two_components(OTHER_GRID, SETTINGS[setting][1])))
    keys = ["omnibus", "weibull-omnibus", "ad-ds"]
    print("| " + " | ".join(["Setting", "n", "Alternatives", *keys]) + " |\n" + "|---" * 6 + "|")
    for setting, n, name, populations in (case for case in cases if only in case[0]):
        designs = p_values([*RIVALS, *keys], populations, n, setting, seed=2, replications=10_000)
        cells = [setting, f"{n:,}", name]
        for key in keys:
            gaps = [best_rival(found) - (found[key] <= ALPHA).mean(axis=1) for _, found in designs if key in found]
            cells.append(f"{np.max(gaps):.3f} ({np.mean(gaps):.3f})" if gaps else "")
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("step", choices=["tune", "weigh", "confirm"])
    parser.add_argument("--only", default="", help="run the settings whose name holds this text")
    options = parser.parse_args()
    if options.step == "confirm":
        confirm(options.only)
    for each_setting in (name for name in SETTINGS if options.only in name):
        if options.step == "tune":
            tune(each_setting)
        elif options.step == "weigh" and SETTINGS[each_setting][1] == "weibull":
            weigh(each_setting)
