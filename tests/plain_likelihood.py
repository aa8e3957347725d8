"""The one likelihood, written plainly with SciPy's distributions, and samples with every kind of row."""

import numpy as np
import pandas as pd
from scipy import stats

import mixtests


class InLogTime:
    def __init__(self, law):
        self.law = law

    def sf(self, t):
        with np.errstate(divide="ignore"):
            return self.law.sf(np.log(t))

    def pdf(self, t):
        return self.law.pdf(np.log(t)) / t


LAWS = {
    "exponential": lambda e: stats.expon(scale=e["mean"]),
    "weibull": lambda e: stats.weibull_min(e["shape"], scale=e["scale"]),
    "gamma": lambda e: stats.gamma(e["shape"], scale=e["mean"] / e["shape"]),
    "lognormal": lambda e: stats.lognorm(e["σ"], scale=e["median"]),
    "loglogistic": lambda e: stats.fisk(e["shape"], scale=e["median"]),
    "lomax": lambda e: stats.lomax(1 / (v := e["frailty variance"]), scale=e["scale"] / v),
    "generalised-gamma": lambda e: stats.gengamma(
        (q := e["Q"]) ** -2, q / e["σ"], scale=e["scale"] * (q * q) ** (e["σ"] / q)
    ),
    "burr": lambda e: stats.burr12(
        e["shape"], 1 / (v := e["frailty variance"]), scale=e["scale"] * v ** (-1 / e["shape"])
    ),
    "inverse-gaussian": lambda e: stats.invgauss(v := e["coefficient of variation"] ** 2, scale=e["mean"] / v),
    "birnbaum-saunders": lambda e: stats.fatiguelife(e["shape"], scale=e["median"]),
    "gompertz": lambda e: stats.gompertz(
        1 / np.expm1(e["characteristic life"] / (s := e["doubling time"] / np.log(2))), scale=s
    ),
    "generalised-normal": lambda e: stats.gennorm(e["power"], e["centre"], e["width"]),
    "log-t": lambda e: InLogTime(stats.t(e["degrees of freedom"], np.log(e["median"]), e["σ"])),
    "log-generalised-normal": lambda e: InLogTime(stats.gennorm(e["power"], np.log(e["median"]), e["log width"])),
}


def log_likelihood(sample, laws, weights=(1.0,), coefficients=None):
    pace = 1.0 if coefficients is None else np.exp(-sample.z @ np.asarray(coefficients))

    def sf(t):
        return sum(
            weight * (law.sf(t * pace) if law else 1.0 * (t < np.inf))
            for law, weight in zip(laws, weights, strict=True)
        )

    density = sum(
        weight * law.pdf(sample.middles * pace) * pace for law, weight in zip(laws, weights, strict=True) if law
    )
    chances = np.where(sample.low == sample.high, density, sf(sample.low) - sf(sample.high))
    return float(sample.counts @ (np.log(chances) - np.log(sf(sample.entry) - sf(sample.seen_by))))


def of_mixture(fit, weights=None, scales=None, shape=None, coefficients=None):
    shape = fit.shape if shape is None else shape
    laws = [
        stats.weibull_min(shape, scale=s) if s < np.inf else None for s in (fit.scales if scales is None else scales)
    ]
    coefficients = fit.coefficients if coefficients is None else coefficients
    return log_likelihood(fit.premise.sample, laws, fit.weights if weights is None else weights, coefficients)


def every_kind_of_row(seed, n=240, covariates=False, ratio=8):
    """Exact, running, left-censored and bracketed rows, with late entry and counts."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"year": rng.normal(2000, 10, n), "site": rng.choice(list("abc"), n)})
    pace = np.exp(0.03 * (frame["year"].to_numpy() - 2000) + 0.5 * (frame["site"] == "b").to_numpy())
    times = rng.weibull(1.4, n) * np.where(rng.random(n) < 0.5, 1, ratio) * (pace if covariates else 1)
    entry, kind = np.minimum(rng.uniform(0, 0.5, n) * (rng.random(n) < 0.5), 0.4 * times), rng.integers(4, size=n)
    low = np.select([kind == 0, kind == 1, kind == 2], [times, 0.9 * times, entry], 0.7 * times)
    high = np.select([kind == 0, kind == 1], [times, np.inf], 1.3 * times)
    frame["year"] -= 2000  # So that the plain version's intercept stays in range.
    counts = rng.integers(1, 4, n)
    return mixtests.as_sample(low, upper=high, entry=entry, counts=counts, covariates=frame if covariates else None)
