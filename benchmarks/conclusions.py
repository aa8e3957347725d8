"""What `explain` concludes, and whether its bounds hold, against the truth.

    python -m benchmarks.conclusions [--tuning] [--settings 500:0,500:0.3,300:0,100:0] [--samples 40] [--workers N]

A setting is n and the share censored. The rule was chosen on the tuning truths, and is reported on the others.
Every figure is in per cent, except the bounds' width, which is a ratio to that of bounds from order statistics.
"""

import argparse
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import mixtests
from benchmarks import truths
from benchmarks.timing import target
from benchmarks.truths import ALL, CLEAR, MILD, ONE, ONE_POPULATION, ORDER, OUTLIER, SINGLE
from mixtests.simulation.engine import Engine, use_engine

SEED = 2
CONCLUSIONS = ["homogeneous", "groups", "one-family", "order", "outlier", "undecided", "none-fits"]
SHARES = np.array([0.1, 0.5, 0.9])
ENGINE = Engine(threads=1)
_SHARE_ERROR = 0.07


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
    times, limits = truth.draw(rng, n), truths.follow_up(name, rng, n, censored)
    with use_engine(ENGINE):  # Complete samples share one simulation. Each censored one needs its own.
        why = mixtests.explain(
            np.minimum(times, limits), events=times <= limits, replications=199 if censored else 9_999
        )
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
            ("Single laws called one-family, mean", of("one-family", SINGLE).mean(), 50, 100),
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--settings", default="500:0,500:0.3,300:0,100:0")
    parser.add_argument("--samples", type=int, default=40)
    parser.add_argument("--only", default="", help="run the truths whose name or kind holds one of these, such as a;b")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    offered = truths.TUNING if options.tuning else truths.HELD_OUT
    chosen = [each for each in offered if any(text in each.name + each.kind for text in options.only.split(";"))]
    columns = [*CONCLUSIONS, "right", "bounds hold", "winner alone", "ends to come", "width"]
    with ProcessPoolExecutor(options.workers) as pool:
        for n, censored in ((int(n), float(c)) for n, c in (each.split(":") for each in options.settings.split(","))):
            print(f"\nn = {n:,}, {censored:.0%} censored, {options.samples} samples a truth; * is not a listed model\n")
            print("| Truth | Kind | " + " | ".join(columns) + " |\n" + "|---" * (2 + len(columns)) + "|")
            rows = {}
            for truth in chosen:
                found = pool.map(partial(outcome, truth.name, n, censored), range(options.samples), chunksize=5)
                frame = pd.DataFrame(list(found), dtype=float).reindex(columns=columns)
                rows[truth.name] = 100 * frame.mean()
                rows[truth.name]["width"] = (
                    frame["width"].dropna().median() if "width" in frame.dropna(axis=1) else np.nan
                )
                cells = [f"{value:.3g}" if value > 0 else "" for value in rows[truth.name]]
                print("| " + " | ".join([truth.name + "*" * (not truth.listed), truth.kind, *cells]) + " |", flush=True)
            print("\n" + "\n".join(targets(pd.DataFrame(rows).T, n, censored)))


if __name__ == "__main__":
    main()
