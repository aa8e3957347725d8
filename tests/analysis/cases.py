"""A small file for each kind of conclusion."""

import numpy as np
import pandas as pd
from scipy import stats


def ideal(law, n, seed=0):
    """A law's own quantiles in random order, so that the conclusion does not hang on a lucky draw."""
    return np.random.default_rng(seed).permutation(law.ppf((np.arange(n) + 0.5) / n))


def mixed(*parts):
    return np.random.default_rng(1).permutation(np.concatenate([ideal(law, n) for law, n in parts]))


def two_groups(n=60):
    return mixed((stats.lognorm(0.3, scale=10), 2 * n // 5), (stats.lognorm(0.3, scale=200), 3 * n // 5))


def dated_step():
    """Spells whose mean grows tenfold in the autumn, with the rows shuffled."""
    hours = np.concatenate([ideal(stats.expon(scale=mean), 60) for mean in (10, 100)])
    began = pd.Timestamp("2020-06-15") + pd.to_timedelta(2 * np.arange(120), "D")
    frame = pd.DataFrame({"start": began, "end": began + pd.to_timedelta(np.round(hours * 3_600), "s")})
    return frame.sample(frac=1, random_state=0)


def by_site():
    hours = np.concatenate([ideal(stats.expon(scale=mean), 40) for mean in (10, 150)])
    frame = pd.DataFrame({"hours": hours, "site": ["north"] * 40 + ["south"] * 40, "shift": ["day", "night"] * 40})
    return frame.sample(frac=1, random_state=0)


def of_hours(hours):
    return pd.DataFrame({"hours": np.round(hours, 6)})


# conclusion: (table, options)
CASES = {
    "homogeneous": (of_hours(ideal(stats.expon(scale=50), 60)), {}),
    "groups": (of_hours(two_groups()), {}),
    "one-family": (of_hours(ideal(stats.weibull_min(3, scale=50), 80)), {}),
    "undecided": (of_hours(mixed((stats.expon(scale=10), 70), (stats.expon(scale=60), 30))), {}),
    "order": (dated_step(), {"start": "start", "column": "end"}),
    "outlier": (of_hours(np.insert(ideal(stats.expon(scale=50), 60), 20, 90_000)), {}),
    "covariates": (by_site(), {"column": "hours", "covariates": ["site"]}),
    "none-fits": (of_hours(mixed(*[(stats.uniform(low, 0.2 * low), 40) for low in 3.0 ** np.arange(8)])), {}),
}


def written(folder, frame, name="data.csv"):
    frame.to_csv(path := folder / name, index=False)
    return path
