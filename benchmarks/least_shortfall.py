"""With an estimated Weibull shape: the worst shortfall that any test at all must have.

    python -m benchmarks.least_shortfall [--grid dense|confirm]

Take any weights on the alternatives. No test that is free of scale and shape has more average power than the
Neyman–Pearson test against their weighted mix. So every such test falls short of the rivals, at one of the
alternatives, by at least the rivals' average power less that test's. The weights and each alternative's best rival are
chosen on one set of samples, and the bound is measured on another.
"""

import argparse
from dataclasses import dataclass

import numpy as np
from scipy import special

from benchmarks.omnibus import ALPHA, DENSE_GRID, OTHER_GRID, RIVALS, two_components
from benchmarks.timing import header, row
from mixtests import TESTS, Mixture, power
from mixtests.models.populations import HOMOGENEOUS
from mixtests.procedures.inputs.batch import Batch
from mixtests.simulation.chunks import Request
from mixtests.simulation.engine import simulate
from mixtests.simulation.scenario import plain_scenario
from mixtests.studies.envelope import binned

N = 100
GRIDS = {"dense": DENSE_GRID, "confirm": OTHER_GRID}


@dataclass(frozen=True)
class ShapeFreeLikelihood:
    """log ∫∫ bⁿ⁻¹ ∏ g(a + b·log xᵢ) da d(log b), up to a constant, where g is the density of the mixture's log."""

    mixture: Mixture

    def __call__(self, batch: Batch) -> np.ndarray:
        points, weights = binned(batch)
        # Each step is about the integrand's own width at this n, which is ample for the trapezoid rule.
        shifts, log_shapes = np.arange(-1.5, np.log(max(self.mixture.means)) + 1.5, 0.1), np.arange(-0.45, 1.2, 0.06)
        a, log_b = (grid.ravel() for grid in np.meshgrid(shifts, log_shapes))
        z = a + np.outer(np.log(points), np.exp(log_b))
        log_density = z + np.log(np.maximum(self.mixture.pdf(np.exp(z)), 1e-300))
        return special.logsumexp(weights @ log_density + (batch.n - 1) * log_b, axis=1)


def likelihood_ratios(mixtures: list[Mixture], samples: int, seed: int) -> list[np.ndarray]:
    """For null samples and then each mixture's: (mixture, sample)."""
    measures, found = tuple(map(ShapeFreeLikelihood, [HOMOGENEOUS, *mixtures])), []
    for stream, each in enumerate([HOMOGENEOUS, *mixtures]):
        request = Request(plain_scenario(N, each, "weibull"), measures, samples * (1 if stream else 4), seed, stream)
        null, *others = simulate(request).values()
        found.append(np.exp(np.minimum(others - null, 100)))
    return found


def best_powers(weights: np.ndarray, ratios: list[np.ndarray]) -> np.ndarray:
    critical = np.quantile(weights @ ratios[0], 1 - ALPHA)
    return np.array([(weights @ each > critical).mean() for each in ratios[1:]])


def main(grid: str) -> None:
    mixtures = two_components(GRIDS[grid], "weibull")
    trial = power(RIVALS, mixtures, N, ALPHA, 1_000, seed=3, baseline="weibull")
    leaders = trial.loc[trial.groupby("alternative")["power"].idxmax()].query("0.2 < power < 0.95")
    mixtures, weights = [mixtures[i] for i in leaders["alternative"]], np.full(len(leaders), 1 / len(leaders))
    ratios = likelihood_ratios(mixtures, 1_000, seed=3)
    for _ in range(300):  # More weight to where the best test falls shortest.
        weights *= np.exp(leaders["power"].to_numpy() - best_powers(weights, ratios))
        weights /= weights.sum()

    kept = np.flatnonzero(weights > 0.03)
    mixtures, weights, keys = (
        [mixtures[i] for i in kept],
        weights[kept] / weights[kept].sum(),
        leaders["test"].iloc[kept],
    )
    samples, ratios = 10_000, likelihood_ratios(mixtures, 10_000, seed=4)
    rivals = [
        power(key, each, N, ALPHA, samples, seed=5 + i, baseline="weibull").iloc[0]
        for i, (key, each) in enumerate(zip(keys, mixtures, strict=True))
    ]
    best = best_powers(weights, ratios)
    header("Alternative", "Weight", "Best rival", "Its power", "Power of the best test against the mix")
    for each, weight, rival, own in zip(mixtures, weights, rivals, best, strict=True):
        row(each.label, f"{weight:.2f}", TESTS[rival["test"]].name, f"{rival['power']:.3f}", f"{own:.3f}")
    bound = weights @ ([rival["power"] for rival in rivals] - best)
    # By Neyman and Pearson, power moves with the size at the rate of the critical likelihood ratio.
    from_null = np.quantile(weights @ ratios[0], 1 - ALPHA) ** 2 * ALPHA * (1 - ALPHA) / (4 * samples)
    variances = np.array([rival["standard_error"] for rival in rivals]) ** 2 + best * (1 - best) / samples
    error = np.sqrt(weights**2 @ variances + from_null)
    print(f"\nEvery test's worst shortfall is at least {bound:.3f}, with a standard error of {error:.3f}.")
    print(
        "As a check on the integrals, the null mean of 1{L < 20}·L and the mix's chance of L < 20 should agree:",
        end=" ",
    )
    mixed = [weights @ each for each in ratios]
    print(f"{(mixed[0] * (mixed[0] < 20)).mean():.3f} and {weights @ [(each < 20).mean() for each in mixed[1:]]:.3f}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--grid", choices=GRIDS, default="dense")
    main(parser.parse_args().grid)
