"""The papers' formulas in plain NumPy and SciPy, for the fast code to be checked and timed against."""

import math
from itertools import combinations, product

import numpy as np
from scipy import optimize, special


def scaled(durations, events=None):
    """Sorted, and in units of the one-population mean."""
    events = np.ones(len(durations), bool) if events is None else np.asarray(events, bool)
    order = np.lexsort((~events, durations))
    return np.asarray(durations, float)[order] * events.sum() / np.sum(durations), events[order]


def terms(x, events, mean):
    return np.exp(-x / mean) / np.where(events, mean, 1)


def gain(x, events, mean1, mean2, p):
    return np.log(p * terms(x, events, mean1) + (1 - p) * terms(x, events, mean2)).sum() + x.sum()


def em(x, events, mean1, mean2, p=0.5, rule="derivative", accuracy=1e-5, cap=5_000, penalty=0.0):
    """Returns (mean 1, mean 2, p, iterations). `events` is None for complete data."""
    n, gains = len(x), []
    for k in range(cap + 1):
        if events is None:
            first, second = np.exp(-x / mean1) / mean1, np.exp(-x / mean2) / mean2
        else:
            first, second = terms(x, events, mean1), terms(x, events, mean2)
        mixed = p * first + (1 - p) * second
        r = p * first / mixed
        total = r.sum()
        if rule == "derivative":
            stop = k >= 3 and max(total / p, (n - total) / (1 - p)) - n < n * accuracy
        else:
            gains.append(np.log(mixed).sum())
            stop = k % 3 == 2 and gains[k] - gains[k - 2] < n * accuracy
        if stop or k == cap:
            return mean1, mean2, p, k
        ended = (total, n - total) if events is None else (r @ events, (1 - r) @ events)
        mean1, mean2 = r @ x / max(ended[0], 1e-100), (1 - r) @ x / max(ended[1], 1e-100)
        p = (total + penalty) / (n + 2 * penalty)


def lr(x, start=(0.5, 1.5)):
    return 2 * gain(x, True, *em(x, None, *start)[:3])


def multistart(x):
    points = [x[0], *(x[math.ceil(len(x) * tenth / 10) - 1] for tenth in range(1, 11))]
    return max(lr(x, start) for start in combinations(points, 2))


def mlrt(x, events):
    mean1, mean2, p, _ = em(x, events, 0.5, 1.5, accuracy=-1, cap=6_000, penalty=math.log(10))
    return max(0, 2 * (gain(x, events, mean1, mean2, p) + math.log(10) * math.log(4 * p * (1 - p))))


def em_test(x):
    n, best = len(x), 0.0
    penalty = special.expit(0.74 + 82 / n)
    for p in (0.1, 0.3, 0.5):
        searches = [
            optimize.minimize(
                lambda logs, p=p: -gain(x, True, *np.exp(logs), p), np.log(start), method="Nelder-Mead", tol=1e-9
            )
            for start in ((0.2, 1.2), (3, 0.7), (0.6, 1.4))
        ]
        mean1, mean2 = np.exp(min(searches, key=lambda found: found.fun).x)
        for _ in range(3):
            first, second = p * terms(x, True, mean1), (1 - p) * terms(x, True, mean2)
            r = first / (first + second)
            w = r.sum()
            mean1, mean2 = r @ x / w, (1 - r) @ x / (n - w)
            p = min((w + penalty) / (n + penalty), 0.5) if w <= n / 2 else max(w / (n + penalty), 0.5)
        best = max(best, 2 * (gain(x, True, mean1, mean2, p) + penalty * math.log(1 - abs(1 - 2 * p))))
    return best


def ds(x):
    n = len(x)
    return (x.var(ddof=1) - (x**2).sum() / (2 * n)) * math.sqrt(n * (n - 1) / (n + 1))


def ad(x):
    n = len(x)
    return (1 + 0.6 / n) * (n - ((2 * np.arange(1, n + 1) - 1) * (np.log(-np.expm1(-x)) + x)).sum() / n)


def time_on_test_shares(x, events):
    shares = np.cumsum(np.arange(len(x), 0, -1) * np.diff(x, prepend=0)) / x.sum()
    return shares[:-1][events[:-1]]


def ks(x, events):
    shares = time_on_test_shares(x, events)
    m = len(shares)
    return (math.sqrt(m) + 0.12 + 0.11 / math.sqrt(m)) * max((np.arange(1, m + 1) / m - shares).max(), 0)


def tiku(x, events):
    shares = time_on_test_shares(x, events)
    return math.sqrt(12 * len(shares)) * abs(shares.mean() - 0.5)


def exact_lr_by_brute_force(x, groups):
    """Over every assignment of the observations, in any order."""
    best = -math.inf
    for labels in map(np.array, product(range(groups), repeat=len(x) - 1)):
        parts = [x[np.append(0, labels) == group] for group in range(groups)]
        if all(part.size for part in parts):
            best = max(best, -sum(part.size * math.log(part.mean()) for part in parts))
    return best


def exact_lr_by_full_table(x, groups):
    sums, n = np.append(0, np.cumsum(x)), len(x)
    costs = np.append(0, np.full(n, np.inf))
    for _ in range(groups):
        sizes = [end - np.arange(end) for end in range(1, n + 1)]
        costs = np.array(
            [np.inf, *((costs[: len(s)] + s * np.log((sums[len(s)] - sums[: len(s)]) / s)).min() for s in sizes)]
        )
    return -costs[n]


def weibull_mixture_objective(parameters, logs, penalty):
    """Minus Mosler & Haferkamp (2), in log scales, the logit of p and the log shape."""
    shape, p = math.exp(min(parameters[3], 6)), min(max(special.expit(parameters[2]), 1e-12), 1 - 1e-12)
    first, second = np.minimum(shape * (logs - parameters[0]), 500), np.minimum(shape * (logs - parameters[1]), 500)
    mixed = np.logaddexp(math.log(p) + first - np.exp(first), math.log1p(-p) + second - np.exp(second))
    return -(mixed.sum() - logs.sum() + len(logs) * math.log(shape) + penalty * math.log(4 * p * (1 - p)))


def direct_mlrt(x, starts):
    """By Nelder–Mead, on a sample already transformed by its Weibull fit. Starts are (rate, rate, p, shape)."""
    points = [[-math.log(a) / s, -math.log(b) / s, special.logit(p), math.log(s)] for a, b, p, s in starts]
    found = [
        optimize.minimize(weibull_mixture_objective, point, (np.log(x), math.log(10)), "Nelder-Mead").fun
        for point in points
    ]
    return max(0, 2 * (x.sum() - min(found)))
