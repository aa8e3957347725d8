"""What `explain` concludes, and whether its bounds hold, against the truth.

    python -m benchmarks.conclusions claims [--only "spread;wear-out"] [--effort 1] [--seed 2] [--workers N]
    python -m benchmarks.conclusions kinds [--tuning] [--settings 500:0,500:0.3,300:0,100:0] [--samples 40]

`claims` draws the parameters of a truth afresh for each sample. `kinds` takes fixed truths: the rule was chosen on the
tuning ones, and is reported on the others. A setting is n and the share censored. Every figure is in per cent, except
the bounds' width, which is a ratio to that of bounds from order statistics.
"""

import argparse
import time
import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import mixtests
from benchmarks import truths
from benchmarks.timing import row, target
from benchmarks.truths import ALL, CLEAR, MILD, ONE, ONE_POPULATION, ORDER, OUTLIER, SINGLE
from mixtests.simulation.engine import Engine, use_engine

SEED = 2
CONCLUSIONS = ["homogeneous", "groups", "one-family", "order", "outlier", "undecided", "none-fits"]
SHARES = np.array([0.1, 0.5, 0.9])
ENGINE = Engine(threads=1)
_SHARE_ERROR = 0.07


def _explain(times: np.ndarray, limits: np.ndarray, among: str | None = None) -> mixtests.Explanation:
    shared = np.isinf(limits).all()  # Complete samples share one simulation. Each censored one needs its own.
    with use_engine(ENGINE):
        durations, events = np.minimum(times, limits), times <= limits
        return mixtests.explain(durations, events=events, replications=9_999 if shared else 199, among=among)


def _holds(table: pd.DataFrame, truth: np.ndarray | int) -> float:
    return float(((table["low"] <= truth) & (truth <= table["high"])).mean())


def _of_bounds(why: mixtests.Explanation, name: str, times: np.ndarray, limits: np.ndarray) -> dict[str, float]:
    bounds, truth = why.quantile(SHARES), np.quantile(truths.population(name), SHARES)
    found = {"bounds hold": _holds(bounds, truth), "winner alone": _holds(why.fit.quantile(SHARES), truth)}
    if (running := times > limits).any():
        horizon = float(np.median(limits[running]))
        count = int((times[running] <= limits[running] + horizon).sum())
        return found | {"ends to come": _holds(why.ends_to_come(horizon), count)}
    low, high = (stats.binom.ppf(tail, times.size, SHARES).astype(int) for tail in (0.025, 0.975))
    ordered = np.sort(times)
    plain = ordered[np.minimum(high, times.size - 1)] - ordered[low - 1]
    return found | {"width": float(np.median((bounds["high"] - bounds["low"]) / plain))}


def outcome(name: str, n: int, censored: float, number: int) -> dict[str, float]:
    truth, rng = ALL[name], np.random.default_rng([SEED, zlib.crc32(name.encode()), n, number])
    times, limits = truth.draw(rng, n), truths.follow_up(truth.draw, rng, n, censored)
    why = _explain(times, limits)
    found = {label: float(why.conclusion == label) for label in CONCLUSIONS}
    if truth.kind == CLEAR:
        counted = why.conclusion == "groups" and why.fit.components == len(truth.shares)
        found["right"] = counted and bool(np.abs(why.fit.weights - truth.shares).max() <= _SHARE_ERROR)
    if truth.kind == ORDER:
        found["right"] = why.pattern == truth.pattern
    return found if truth.kind in (ORDER, OUTLIER) else found | _of_bounds(why, name, times, limits)


def targets(table: pd.DataFrame, n: int, censored: float) -> list[str]:
    def of(column: str, *kinds: str) -> pd.Series:
        return table.loc[[not kinds or ALL[name].kind in kinds for name in table.index], column]

    called, cut = of("groups", *ONE_POPULATION), bool(censored)
    steps_and_trends = [name for name in table.index if ALL[name].pattern in ("step", "trend")]
    checks = {
        500: [
            ("Clear groups: count and shares right, mean", of("right", CLEAR).mean(), 75 if cut else 90, 100),
            ("One population called groups, mean", called.mean(), 0, 5 if cut else 4),
            ("One population called groups, worst", called.max(), 0, 15 if cut else 12),
            ("The pattern named rightly, mean", of("right", ORDER).mean(), 0 if cut else 85, 100),
            ("Bounds on quantiles hold, mean", of("bounds hold").mean(), 92, 100),
            ("Bounds on quantiles hold, worst", of("bounds hold").min(), 85, 100),
            ("The winning model's alone, mean", of("winner alone").mean(), 0, 100),
            ("The winning model's alone, worst", of("winner alone").min(), 0, 100),
            ("Width against order statistics, median", of("width").median(), 0, 1),
            ("Bounds on ends to come hold, mean", of("ends to come").mean(), 92, 98),
        ],
        300: [
            ("Single laws called groups, worst", of("groups", SINGLE).max(), 0, 5),
            ("Single laws called one-family, mean", of("one-family", SINGLE).mean(), 0, 100),
            ("Clear groups found, worst", of("groups", CLEAR).min(), 90, 100),
            ("Mild groups called one-family, worst", of("one-family", MILD).max(), 0, 15),
            ("Steps and trends called order, worst", table.loc[steps_and_trends, "order"].min(), 90, 100),
            ("Mistyped value named", of("outlier", OUTLIER).min(), 90, 100),
            ("One exponential called homogeneous", of("homogeneous", ONE).min(), 92, 100),
        ],
        100: [("A single law's tail called an outlier, worst", of("outlier", SINGLE).max(), 0, 10)],
    }
    return [
        f"- {text}: {value:.3g}" + f", {target(f'{low} to {high}', low <= value <= high)}" * ((low, high) != (0, 100))
        for text, value, low, high in checks.get(n, [])
        if not np.isnan(value)
    ]


class Study(NamedTuple):
    truth: Callable[[np.random.Generator], truths.Drawn]
    sizes: tuple[int, ...]
    samples: int  # Of each size.
    figures: dict[str, tuple[float, float]]  # With the range that each should lie in.
    censored: float = 0.0
    among: str | None = None


MIXED, SMOOTH, RATIO = "mixture is yes, of rejections", "one-family", "ratio_at_least holds"
HALF, NEAR, COVERED = "ratio_at_least / v at n = 1,000, median", "B10 within a factor of 2", "B10 covered"
_SIZES, _BOUND = (100, 300, 1_000), {RATIO: (94, 100)}
STUDIES = {
    "exponentials": Study(
        truths.any_exponentials, _SIZES, 100, {MIXED: (90, 100), SMOOTH: (0, 4), **_BOUND, HALF: (50, 100)}
    ),
    "exponentials, censored": Study(truths.any_exponentials, _SIZES, 30, _BOUND, 0.3),
    "spreads": Study(truths.any_spread, _SIZES, 30, {**_BOUND, "groups": (0, 100)}),
    "spreads, censored": Study(truths.any_spread, _SIZES, 20, _BOUND, 0.3),
    "no mixture": Study(truths.any_unmixed, (300,), 200, {"mixture is yes": (0, 5), "seconds, median": (0, 1)}),
    "one exponential": Study(truths.one_exponential, (30, 100, 300, 1_000), 120, {"homogeneous": (92, 100)}),
    "states": Study(truths.known_states, (500,), 120, {"the count is right": (88, 100)}, among="exponential"),
    "wear-out": Study(truths.any_wear_out, (10, 20, 30), 130, {NEAR: (96, 100), COVERED: (92, 100)}),
    "log-uniform": Study(truths.any_log_uniform, (100, 300, 1_000), 16, {"groups": (0, 12)}),
    "visits": Study(truths.any_visits, (300, 1_000), 20, {"groups": (0, 12)}),
}


def claimed(key: str, seed: int, n: int, number: int) -> dict[str, object]:
    study, rng = STUDIES[key], np.random.default_rng([seed, zlib.crc32(key.encode()), n, number])
    truth = study.truth(rng)
    times, limits = truth.draw(rng, n), truths.follow_up(truth.draw, rng, n, study.censored)
    began, why = time.process_time(), _explain(times, limits, study.among)
    mixed, ratio = why.claims["mixture"] == "yes", why.ratio_at_least
    found: dict[str, object] = {label: why.conclusion == label for label in CONCLUSIONS} | {
        "mixture is yes": mixed,
        MIXED: mixed if why.diagnosis.verdict_outcome.reject else np.nan,
        RATIO: ratio <= truth.value,
        HALF: ratio / truth.value if n == 1_000 else np.nan,
        "the count is right": why.fit.components == truth.value,
    }
    if NEAR in study.figures:
        estimate, low, high = why.quantile(0.1)[["estimate", "low", "high"]].iloc[0]
        found |= {NEAR: 0.5 <= estimate / truth.value <= 2, COVERED: low <= truth.value <= high}
    return found | {"truth": truth.name, "n": n, "seconds, median": time.process_time() - began}


def _figure(name: str, values: pd.Series) -> float:
    values = values.dropna().astype(float)
    return float(values.median() if name.endswith("median") else values.mean()) * (1 if "seconds" in name else 100)


def claims(options: argparse.Namespace, pool: ProcessPoolExecutor) -> None:
    print("| Study | Figure | Samples | Found | Target | By n, or by truth |\n" + "|---" * 6 + "|")
    for key, study in STUDIES.items():
        if not any(text in key for text in options.only.split(";")):
            continue
        numbers = range(round(options.effort * study.samples))
        runs = [pool.map(partial(claimed, key, options.seed, n), numbers, chunksize=5) for n in study.sizes]
        frame = pd.DataFrame([each for run in runs for each in run])
        for name, (low, high) in study.figures.items():
            parts = frame.dropna(subset=name).groupby("n" if len(study.sizes) > 1 else "truth")[name]
            detail = "; ".join(f"{part}: {_figure(name, values):.3g}" for part, values in parts)
            value = _figure(name, frame[name])
            met = target(f"{low} to {high}", low <= value <= high)
            row(key, name, frame[name].count(), f"{value:.3g}", "" if (low, high) == (0, 100) else met, detail)


def kinds(options: argparse.Namespace, pool: ProcessPoolExecutor) -> None:
    offered = truths.TUNING if options.tuning else truths.HELD_OUT
    chosen = [each for each in offered if any(text in each.name + each.kind for text in options.only.split(";"))]
    columns = [*CONCLUSIONS, "right", "bounds hold", "winner alone", "ends to come", "width"]
    for n, censored in ((int(n), float(c)) for n, c in (each.split(":") for each in options.settings.split(","))):
        print(f"\nn = {n:,}, {censored:.0%} censored, {options.samples} samples a truth; * is not a listed model\n")
        print("| Truth | Kind | " + " | ".join(columns) + " |\n" + "|---" * (2 + len(columns)) + "|")
        rows = {}
        for truth in chosen:
            found = pool.map(partial(outcome, truth.name, n, censored), range(options.samples), chunksize=5)
            frame = pd.DataFrame(list(found), dtype=float).reindex(columns=columns)
            rows[truth.name] = 100 * frame.mean()
            rows[truth.name]["width"] = frame["width"].dropna().median() if "width" in frame.dropna(axis=1) else np.nan
            cells = [f"{value:.3g}" if value > 0 else "" for value in rows[truth.name]]
            row(truth.name + ("" if truth.listed else "*"), truth.kind, *cells)
        print("\n" + "\n".join(targets(pd.DataFrame(rows).T, n, censored)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=["claims", "kinds"], help="default: both")
    parser.add_argument("--only", default="", help="the studies or truths whose name or kind holds one of a;b")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--effort", type=float, default=1, help="of claims: a factor on the numbers of samples")
    parser.add_argument("--seed", type=int, default=SEED, help="of claims")
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--settings", default="500:0,500:0.3,300:0,100:0")
    parser.add_argument("--samples", type=int, default=40)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers) as pool:
        for part in (claims, kinds):
            if options.part in (None, part.__name__):
                part(options, pool)


if __name__ == "__main__":
    main()
