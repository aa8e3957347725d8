"""Fits of any model: the coverage of their intervals, their speed beside other programs, and how it grows with n.

    python -m benchmarks.fits coverage growth
    pip install ".[peers]" && python -m benchmarks.fits peers references

Times are CPU times. Every log-likelihood in the comparison is computed here, from the fitted parameters.
"""

import statistics
import sys
import time
import warnings
from collections.abc import Callable

import numpy as np
from scipy import stats

from benchmarks.timing import header, row, target
from mixtests import Causes, Fit, Groups, Sample, Truth, as_sample, fit_model, simulate_sample

SAMPLES, SEEDS = 1_000, 5
EARLY, LATE = {"median": 10, "shape": 1.5}, {"median": 100, "shape": 3}
MIXTURE = Truth(Groups("weibull", "weibull"), [EARLY, LATE], [0.3, 0.7])
CAUSES = Truth(Causes("weibull", "weibull"), [{"median": 250, "shape": 0.7}, LATE | {"shape": 5}])
NEVER = Truth(Groups("weibull", "never"), {"median": 40, "shape": 1.5}, [0.4, 0.6])
COMPARED = {"Two Weibull groups": MIXTURE, "Two Weibull causes": CAUSES, "A Weibull and never": NEVER}
FOLLOW_UP = 120
SEPARATED = {
    "Two Weibulls, 30% and 70%": MIXTURE,
    "Two Weibulls, 5% and 95%": Truth(MIXTURE.model, [EARLY, LATE], [0.05, 0.95]),
    "Two lognormals": Truth(Groups(*["lognormal"] * 2), [{"median": m, "σ": 0.5} for m in (15, 90)], [0.5, 0.5]),
    "Two exponentials": Truth(Groups(*["exponential"] * 2), [{"median": m} for m in (3, 60)], [0.5, 0.5]),
    "A Weibull and never": NEVER,
}


def coverage() -> None:
    header("Truth, n = 300", "Censored", "Share", "First median", "Second median", "By Wald's method")
    found = []
    for name, truth in SEPARATED.items():
        medians = [dict(law)["median"] for law in truth.numbers]
        wanted = [("share", 1, truth.shares[0]), *(("median", j, each) for j, each in enumerate(medians, 1))]
        for follow_up in (FOLLOW_UP,) if truth is NEVER else (None, FOLLOW_UP):
            samples = [simulate_sample(truth, 300, seed, follow_up=follow_up) for seed in range(SAMPLES)]
            covered = {}
            for method in ("profile", "wald"):
                tables = (fit_model(each, truth.model, intervals=method).groups for each in samples)
                hits = [[e.at[j, f"{c}_low"] <= true <= e.at[j, f"{c}_high"] for c, j, true in wanted] for e in tables]
                covered[method] = np.mean(hits, axis=0)
            found += covered["profile"].tolist()
            profile, wald = ([f"{share:.1%}" for share in each] for each in covered.values())
            censored = f"{np.mean([each.censored / each.n for each in samples]):.0%}"
            row(name, censored, *profile, *["–"] * (3 - len(profile)), ", ".join(wald))
    print(f"\n{SAMPLES} samples a row, so the standard error is {(0.95 * 0.05 / SAMPLES) ** 0.5:.1%}.")
    print(target("92% to 98%", min(found) >= 0.92 and max(found) <= 0.98))


def cpu(work: Callable[[], object], repeats: int) -> tuple[float, object]:
    """The least time, and the result."""
    times = []
    for _ in range(repeats):
        began, result = time.process_time(), work()
        times.append(time.process_time() - began)
    return min(times), result


def ours(sample: Sample, truth: Truth) -> Callable[[], Fit]:
    """From plain arrays, with the default settings, as the other programs are called."""
    return lambda: fit_model(sample.low, truth.model, events=sample.events)


def log_likelihood(sample: Sample, truth: Truth, *numbers: float) -> float:
    """`numbers` are each Weibull's scale and shape, and then any first share."""
    laws = [stats.weibull_min(numbers[2 * j + 1], scale=numbers[2 * j]) for j in range(len(truth.numbers))]
    sf, pdf = np.array([law.sf(sample.low) for law in laws]), np.array([law.pdf(sample.low) for law in laws])
    if truth is CAUSES:
        lasting, ending = sf.prod(axis=0), (pdf * sf[::-1]).sum(axis=0)
    else:
        shares = np.array([numbers[-1], 1 - numbers[-1]])[: len(laws)]
        lasting, ending = shares @ sf + 1 - shares.sum(), shares @ pdf
    return float(np.log(np.where(sample.events, ending, lasting)).sum())


def theirs(sample: Sample, truth: Truth) -> dict[str, Callable[[], tuple[float, ...]]]:
    """surpyval fits causes only where each end's cause is known."""
    import surpyval
    from reliability import Fitters

    def by_reliability(fitter: type, *names: str) -> tuple[float, ...]:
        fit = fitter(sample.low[sample.events], sample.low[~sample.events], False, False)
        return tuple(getattr(fit, name) for name in names)

    def mixture() -> tuple[float, ...]:
        fit = surpyval.MixtureModel.fit(sample.low, c=1 - sample.events, dist=surpyval.Weibull, m=2)
        return *fit.params.ravel(), fit.w[0]

    def never() -> tuple[float, ...]:
        fit = surpyval.Weibull.fit(sample.low, c=1 - sample.events, lfp=True)
        return *fit.params, fit.lfp_p

    both = ("alpha_1", "beta_1", "alpha_2", "beta_2")
    if truth is CAUSES:
        return {"reliability": lambda: by_reliability(Fitters.Fit_Weibull_CR, *both)}
    if truth is NEVER:
        return {"reliability": lambda: by_reliability(Fitters.Fit_Weibull_DS, "alpha", "beta", "DS"), "surpyval": never}
    return {
        "reliability": lambda: by_reliability(Fitters.Fit_Weibull_Mixture, *both, "proportion_1"),
        "surpyval": mixture,
    }


def peers() -> None:
    header("Model", "n", "mixtests", "reliability", "surpyval", "Ratio to the faster", "Least lead in log-likelihood")
    ratios, leads = [], []
    for name, truth in COMPARED.items():
        for n in (300, 1_000, 3_000):
            times, own = dict[str, list[float]](), []
            for seed in range(SEEDS):
                sample = simulate_sample(truth, n, seed, follow_up=FOLLOW_UP)
                seconds, fit = cpu(ours(sample, truth), 5)
                times.setdefault("mixtests", []).append(seconds)
                laws = [leaf.described(fit.point) for leaf in fit.structure.leaves]
                first = np.exp(fit.structure.log_weights(fit.point)[0])
                top = log_likelihood(sample, truth, *(e[key] for e in laws for key in ("scale", "shape")), first)
                for program, work in theirs(sample, truth).items():
                    seconds, numbers = cpu(work, 2)
                    times.setdefault(program, []).append(seconds)
                    own.append(top - log_likelihood(sample, truth, *numbers))
            typical = {program: statistics.median(each) for program, each in times.items()}
            cells = [
                f"{1e3 * typical[e]:,.1f} ms" if e in typical else "–" for e in ("mixtests", "reliability", "surpyval")
            ]
            ratios.append(1 / typical.pop("mixtests") * min(typical.values()))
            leads.append(np.nanmin(own))
            row(name, f"{n:,}", *cells, f"{ratios[-1]:.0f}×", f"{leads[-1]:.0e}")
    print(f"\nMedians over {SEEDS} samples.", target("30 times as fast", min(ratios) >= 30))
    print(target("Never lower, to 1e-6", min(leads) > -1e-6))


def references() -> None:
    """The data that come with the other programs."""
    from reliability import Datasets
    from surpyval import datasets

    defective, circuits = Datasets.defective_sample(), datasets.load_meeker_lfp()
    ended = np.arange(len(times := [*defective.failures, *defective.right_censored])) < len(defective.failures)
    for sample in (as_sample(times, ended), as_sample(circuits["x"], 1 - circuits["c"], counts=circuits["n"])):
        fit = fit_model(sample, NEVER.model, resolution=0, intervals="wald")
        print(f"\n{sample}: log-likelihood {fit.log_likelihood:.4f}\n{fit.summary().to_string(float_format='%.6g')}")


def growth() -> None:
    sizes, factors = (300, 3_000, 30_000, 300_000), []
    header("Model", *(f"n = {n:,}" for n in sizes), "Largest factor")
    for name, truth in COMPARED.items():
        samples = ([simulate_sample(truth, n, seed, follow_up=FOLLOW_UP) for seed in range(3)] for n in sizes)
        times = np.array([statistics.median(cpu(ours(each, truth), 3)[0] for each in some) for some in samples])
        factors.append((times[1:] / times[:-1]).max())
        row(name, *(f"{1e3 * each:,.1f} ms" for each in times), f"{factors[-1]:.1f}")
    print("\n" + target("Ten times the rows in at most twelve times the time", max(factors) <= 12))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {part.__name__: part for part in (coverage, growth, peers, references)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
