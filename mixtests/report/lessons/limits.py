"""Where the textbook's likelihood theory fails for mixtures: the χ² law, and the existence of a maximum."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy import stats

from mixtests.arrays import Floats
from mixtests.diagnosis.curves import thinned
from mixtests.figures.live.frames import Control, Frame, axis, dots, frames, line, panel, rule
from mixtests.figures.live.power import Data
from mixtests.figures.power import SIZE_TITLE
from mixtests.figures.style import BLUE, GREEN, GREY, ORANGE, RED, VIOLET, Look
from mixtests.fitting.fit import fit_model
from mixtests.models.combinations import Groups
from mixtests.procedures.likelihood_ratio import LR, LR_MINMAX, MLRT
from mixtests.report.lessons.framed import Framed
from mixtests.simulation.chunks import Request
from mixtests.simulation.engine import simulate
from mixtests.simulation.scenario import Scenario
from mixtests.teaching.steps import Words

TITLE, ALPHA, REPLICATIONS = "Where the textbook fails", 0.05, 5_000
_ALGORITHMS = {"usual": LR, "minmax": LR_MINMAX, "penalised": MLRT}
# Each law's degrees of freedom, and the share of it that is not at 0.
_LAWS = {"χ²₁": (1, 1.0), "χ²₂": (2, 1.0), "Half 0, half χ²₁": (1, 0.5)}
_LOOKS = dict(
    zip(
        _LAWS,
        (Look(ORANGE, "dash", "square"), Look(GREEN, "dot", "diamond"), Look(VIOLET, "dashdot", "circle")),
        strict=True,
    )
)
_SIMULATED, _SPIKE = Look(BLUE, "solid", ""), Look(RED, "solid", "circle")
_NARROWEST = 0.1  # The bound on a group's σ, as a share of the sample's.

SIZE = Control("null_n", SIZE_TITLE, {str(n): f"{n:,}" for n in (10, 30, 100, 200, 1_000, 3_000, 10_000)}, "200")
ALGORITHM = Control(
    "algorithm", "Fit", {"usual": "0.5x̄/1.5x̄", "minmax": "Min/max", "penalised": "Penalised"}, "usual", "radios"
)
_WIDTHS = ["0.5", "0.2", "0.05", "0.01", *(f"1e-{digits}" for digits in range(3, 11))]
WIDTH = Control("width", "σ of the narrow group", dict(zip(_WIDTHS, _WIDTHS, strict=True)), "0.2")
REMEDY = Control("remedy", "Remedy", {"none": "None", "bound": "Bound", "penalty": "Penalty"}, "none", "radios")


@cache
def null_statistics(n: int) -> dict[str, Floats]:
    """Sorted, for each algorithm."""
    found = simulate(Request(Scenario(n), tuple(test.measure for test in _ALGORITHMS.values()), REPLICATIONS))
    return {name: np.sort(found[test.measure]) for name, test in _ALGORITHMS.items()}


def real_sizes(n: int, algorithm: str) -> dict[str, float]:
    """How often one population is rejected with each law's critical value."""
    values = null_statistics(n)[algorithm]
    return {name: float((values > stats.chi2.isf(ALPHA / part, df)).mean()) for name, (df, part) in _LAWS.items()}


def _null_law(size: str, algorithm: str) -> Frame:
    values, sizes = null_statistics(int(size))[algorithm], real_sizes(int(size), algorithm)
    kept = thinned(values.size, 120)
    so_far = [n for n in map(int, SIZE.options) if n <= int(size)]
    trends = []
    for name, look in _LOOKS.items():
        shares = [real_sizes(n, algorithm)[name] for n in so_far]
        trends += [line(so_far, shares, look, name), dots(so_far, shares, look)]
    return Frame(
        f"The simulated critical value is {np.quantile(values, 1 - ALPHA):.2f}.",
        f"At a nominal {ALPHA:.0%}, false alarms are {{:.1%}} with χ²₁'s value, {{:.1%}} with χ²₂'s and {{:.1%}} with "
        "the half-and-half law's.".format(*sizes.values()),
        [[line(values[kept], 1 - kept / values.size, _SIMULATED, "Simulated")], trends],
    )


@cache
def chi_square_picture() -> Data:
    at, level = np.linspace(0, 10, 60), rule("y", ALPHA, f"{ALPHA:.0%}")
    laws = [line(at, part * stats.chi2.sf(at, df), _LOOKS[name], name) for name, (df, part) in _LAWS.items()]
    above = axis("Share of samples above", 0.004, 1.05, log=True)
    sizes, alarms = axis(SIZE_TITLE, 8, 13_000, log=True), axis("False alarms", 0, 0.18, percent=True)
    panels = [
        panel("When there is one population", axis("2·log LR", -0.3, 10), above, *laws, level),
        panel("With each law's critical value", sizes, alarms, level),
    ]
    return frames("Null laws", f"{REPLICATIONS:,} exponential samples", [SIZE, ALGORITHM], panels, _null_law)


def two_lognormals() -> Floats:
    return np.exp(np.repeat([0, 2], 15) + 0.45 * np.random.default_rng(5).standard_normal(30))


Group = tuple[float, float, float]  # Its share, and the mean and the standard deviation of its logarithms.


def _density(logs: Floats, groups: list[Group]) -> Floats:
    return np.sum([share * stats.norm.pdf(logs, centre, sigma) for share, centre, sigma in groups], axis=0)


def _height(logs: Floats, groups: list[Group], penalised: bool) -> float:
    """2·log LR against one lognormal. The penalty is 0 at the sample's own spread, and grows without end below it."""
    gain = np.log(_density(logs, groups) / stats.norm.pdf(logs, logs.mean(), logs.std())).sum()
    if penalised:
        ratios = logs.var() / np.array([sigma**2 for _, _, sigma in groups])
        gain -= (ratios - np.log(ratios) - 1).sum() / logs.size
    return float(2 * gain)


@cache
def spike_picture() -> Data:
    logs = np.sort(np.log(two_lognormals()))
    found = fit_model(np.exp(logs), Groups("lognormal", "lognormal")).estimates
    sensible = [(found[f"share {j}"], np.log(found[f"median {j}"]), found[f"σ {j}"]) for j in (1, 2)]
    centre, others, bound = logs[-1], logs[:-1], _NARROWEST * logs.std()
    widths, everywhere = np.geomspace(0.5, 1e-10, 120), np.linspace(logs[0] - 1, logs[-1] + 1, 90)

    def spiked(sigma: float) -> list[Group]:
        return [(1 / logs.size, centre, sigma), (1 - 1 / logs.size, others.mean(), others.std())]

    def draw(width: str, remedy: str) -> Frame:
        least, penalised = bound if remedy == "bound" else 0.0, remedy == "penalty"
        sigma = max(float(width), least)
        height, top = (_height(logs, groups, penalised) for groups in (spiked(sigma), sensible))
        at = np.sort([*everywhere, *(centre + max(sigma, 1e-3) * np.linspace(-4, 4, 25))])
        passed = [*widths[widths > sigma], sigma]
        heights = np.maximum([_height(logs, spiked(each), penalised) for each in passed], -1e3)
        climb = [rule("y", top, "the sensible fit", BLUE, "dash"), line(passed, heights, _SPIKE)]
        climb.append(dots(sigma, heights[-1], _SPIKE, size=1.5))
        if least:
            climb.append(rule("x", bound, "the bound"))
        held = f" The bound holds σ at {bound:.2g}." if sigma > float(width) else ""
        return Frame(
            "The spike wins." if height > top else "The sensible fit wins.",
            f"{'With the penalty, ' if penalised else ''}2·log LR is {height:,.3g} for the spike, and {top:.3g} for "
            f"the sensible fit.{held}",
            [[line(np.exp(at), _density(at, spiked(sigma)), _SPIKE, "A spike")], climb],
        )

    panels = [
        panel(
            "Two fits of two lognormals",
            axis("Duration", *np.exp(everywhere[[0, -1]]), log=True),
            axis("Density of log duration", -0.05, 1.1),
            line(np.exp(everywhere), _density(everywhere, sensible), Look(BLUE, "dash", ""), "Sensible"),
            dots(np.exp(logs), np.zeros(logs.size), Look(GREY, "", "circle"), "Data"),
        ),
        panel(
            "The height, as the spike narrows",
            axis("σ, narrowing", 1, 3e-11, log=True, ticks=[1, 1e-3, 1e-6, 1e-9]),
            axis("2·log LR", -12, 45),
        ),
    ]
    return frames("A spike", f"{logs.size} simulated durations", [WIDTH, REMEDY], panels, draw)


STEPS = (
    Framed(
        Words(
            "The textbook judges 2·log LR by a χ² law. At n = 200, χ²₁'s critical value gives about 5% false alarms. "
            "Will it do better still with more data?",
            "No, it drifts away",
            ("Yes, it settles at 5%", "No, χ²₂ takes over"),
            "Raise n to 10,000. Then start the EM from min/max.",
            "The agreement was luck: at 10,000 it gives about half as many, and from min/max too many. χ² needs the "
            "truth to be one point inside the model. But one population is two equal means with any shares, or a share "
            "of 0 with any mean.",
            "0.5x̄/1.5x̄",
        ),
        [SIZE, ALGORITHM],
        chi_square_picture,
    ),
    Framed(
        Words(
            "Add a penalty that keeps both shares away from 0. One population is then only two equal means. Which law "
            "does 2·log LR follow?",
            "Half 0, half χ²₁",
            ("χ²₁", "χ²₂"),
            "Choose the penalised fit, and move n.",
            "Only the spread between the means is left, and a spread cannot be negative. About half of the samples "
            "show none, and score 0. From n = 30 on, this law gives close to 5% false alarms.",
            "0.5x̄/1.5x̄, min/max, critical value",
        ),
        [replace(SIZE, key="law_n"), replace(ALGORITHM, key="law_algorithm")],
        chi_square_picture,
    ),
    Framed(
        Words(
            "Fit two lognormals, each with its own σ. Put one of them on a single duration, and narrow it. What does "
            "the likelihood do?",
            "It grows without end",
            ("It falls", "It levels off"),
            "Drag σ to the right end.",
            "That one duration's density grows as 1/σ, while the other curve looks after the rest. So the likelihood "
            "has no top, and a useless fit beats the sensible one. Two Weibulls do the same, as one shape grows.",
            "2·log LR",
        ),
        [WIDTH, REMEDY],
        spike_picture,
    ),
    Framed(
        Words(
            "Forbid a σ under a tenth of the sample's, or charge a penalty that grows as 1/σ². Which fit wins then?",
            "The sensible one, either way",
            ("Still the spike", "The sensible one, but only with the bound"),
            "Try the bound, and then the penalty.",
            "The bound stops the climb before it gets anywhere. The penalty grows faster than the log-likelihood, and "
            "costs the sensible fit little. Either way, the top is one that you chose to allow.",
            "Lognormal, 2·log LR",
        ),
        [replace(WIDTH, key="narrow", default="1e-10"), replace(REMEDY, key="cure")],
        spike_picture,
    ),
)
