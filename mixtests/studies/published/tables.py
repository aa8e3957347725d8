"""Every table of the five papers, recomputed cell by cell. Mosler & Haferkamp print none."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from mixtests.models.populations import Mixture
from mixtests.procedures.likelihood_ratio import lr_test
from mixtests.simulation.calibration import NullLaw
from mixtests.studies.published import printed
from mixtests.studies.published.budget import Budget
from mixtests.studies.starts import BOEHNING, LEVELS

MOSLER_SEIDEL = "Mosler & Seidel (2001)"
SUBGLOBAL = "Seidel, Mosler & Alker (2000a)"
CAUTIONARY = "Seidel, Mosler & Alker (2000b)"
STEHLIK_WAGNER = "Stehlík & Wagner (2009)"
MOSLER_HAFERKAMP = "Mosler & Haferkamp"


class Cell(NamedTuple):
    row: str
    column: str
    published: float
    recomputed: float
    standard_error: float  # Of the difference: both studies' Monte Carlo errors, and the printed rounding.
    replications: int


@dataclass(frozen=True)
class PublishedTable:
    paper: str
    title: str
    cells: Callable[[Budget], Iterator[Cell]]
    gap: str = ""  # The likely reason for cells that do not reproduce.


def _quantile_cell(
    row: str,
    column: str,
    published: float,
    law: NullLaw,
    alpha: float,
    theirs: int,
    decimals: int,
    part: str = "",
) -> Cell:
    def at(level: float) -> float:
        return law.part_critical_values(level)[part] if part else law.critical_value(level)

    # A quantile's error is that of the share beyond it, times the slope of the quantile function.
    ours = law.replications
    width = min(3 * math.sqrt(alpha * (1 - alpha) / ours), alpha / 2)
    slope = (at(alpha - width) - at(alpha + width)) / (2 * width)
    # Each part of a combined test runs at a size down to α/2, where its quantile is less well determined.
    share_variance = alpha * (1 - alpha) * (2 if part else 1) * (1 / ours + 1 / theirs)
    return Cell(
        row,
        column,
        published,
        at(alpha),
        math.hypot(slope * math.sqrt(share_variance), _rounding(decimals)),
        ours,
    )


def _rounding(decimals: int) -> float:
    return 10.0**-decimals / math.sqrt(12)


def _share_cell(row: str, column: str, published: float, share: float, ours: int, theirs: int) -> Cell:
    pooled = (published * theirs + share * ours) / (ours + theirs)
    return Cell(row, column, published, share, math.sqrt(pooled * (1 - pooled) * (1 / ours + 1 / theirs)), ours)


def _by_level(
    test: str,
    table: Mapping[Any, tuple[float, ...]],
    sizes: tuple[int, ...],
    theirs: int,
    decimals: int,
    budget: Budget,
) -> Iterator[Cell]:
    for position, n in enumerate(sizes):
        law = budget.null_law(test, n, max(theirs, 50_000))
        for key, values in table.items():
            alpha, part = key if isinstance(key, tuple) else (key, "")
            row = f"α = {alpha:g}" + f", {part}" * bool(part)
            yield _quantile_cell(row, f"n = {n}", values[position], law, alpha, theirs, decimals, part)


def _sizes_of_table_4(budget: Budget) -> Iterator[Cell]:
    for position, n in enumerate(printed.MOSLER_SEIDEL_SIZES):
        law = budget.null_law("ad-ds", n, 50_000)
        ad, ds = (law.values[measure] for measure in law.test.measures(law.setting))
        for alpha in (0.1, 0.05, 0.01):
            limit_ad, limit_ds = (printed.MOSLER_SEIDEL_4[alpha, part][position] for part in ("ad", "ds"))
            size = float(((ad >= limit_ad) | (ds >= limit_ds)).mean())
            yield _share_cell(f"α = {alpha:g}", f"n = {n}", alpha, size, law.replications, 50_000)


def _four_levels(row: str, values: tuple[float, ...], law: NullLaw, theirs: int) -> Iterator[Cell]:
    for alpha, value in zip(LEVELS, values, strict=True):
        yield _quantile_cell(row, f"α = {alpha:g}", value, law, alpha, theirs, 2)


def _subglobal_1(budget: Budget) -> Iterator[Cell]:
    for key, values in printed.SUBGLOBAL_1.items():
        theirs = 20_000 if key == "lr-multistart" else 100_000
        yield from _four_levels(key, values, budget.null_law(key, 200, theirs), theirs)


def _cautionary_1(budget: Budget) -> Iterator[Cell]:
    for (n, start, stop), values in printed.CAUTIONARY_1.items():
        law = budget.null_law(lr_test(start, stop), n, 20_000 if n == 10_000 else 50_000)
        row = f"n = {n}, {'min/max' if start == 'minmax' else 'x̄ ± 0.5θ'}, {stop}"
        yield from _four_levels(row, values, law, 10_000 if (n, stop) == (10_000, "derivative") else 100_000)


def _cautionary_2(budget: Budget) -> Iterator[Cell]:
    for accuracy, values in printed.CAUTIONARY_2.items():
        law = budget.null_law(lr_test("true-mean", "function-value", accuracy), 1_000, 50_000)
        yield from _four_levels(f"accuracy {accuracy:g}", values, law, 100_000)


def _cautionary_3(budget: Budget) -> Iterator[Cell]:
    for (n, source), sizes in printed.CAUTIONARY_3.items():
        law = budget.null_law("lr-minmax", n, 20_000 if n == 10_000 else 50_000)
        critical = BOEHNING[n] if source == "Böhning" else printed.CAUTIONARY_1[n, "minmax", "derivative"]
        for alpha, value, size in zip(LEVELS, critical, sizes, strict=True):
            share = float((law.null_scores > value).mean())
            yield _share_cell(f"n = {n}, {source} values", f"α = {alpha:g}", size, share, law.replications, 10_000)


def _stehlik_wagner_1(budget: Budget) -> Iterator[Cell]:
    for n, values in printed.STEHLIK_WAGNER_1.items():
        law = budget.null_law("elrh", n, 200_000)
        for alpha, value in zip((0.1, 0.05, 0.01), values, strict=True):
            yield _quantile_cell(f"n = {n}", f"α = {alpha:g}", value, law, alpha, 1_000_000, 4)


def _power_cell(row: str, column: str, published: float, found: Any, null_ratio: float, decimals: int) -> Cell:
    """`null_ratio` is our null replications over theirs, which scales the error of their critical value."""
    sampling = _share_cell(row, column, published, found.power, found.replications, 10_000)
    calibration = max(found.standard_error**2 - found.power * (1 - found.power) / found.replications, 0)
    variance = sampling.standard_error**2 + calibration * (1 + null_ratio) + _rounding(decimals) ** 2
    return sampling._replace(standard_error=math.sqrt(variance))


def _stehlik_wagner_2(budget: Budget) -> Iterator[Cell]:
    for (alpha, share, n), values in printed.STEHLIK_WAGNER_2.items():
        table = budget.powers(
            ["elrh"], [Mixture.two(share, v) for v in range(1, 11)], n, alpha, null_replications=200_000
        )
        for value, found in zip(values, table.itertuples(), strict=True):
            row, column = f"α = {alpha:g}, p = {share:g}, n = {n}", f"θ = {found.alternative + 1}"
            yield _power_cell(row, column, value, found, budget.of(200_000) / 1_000_000, 4)


def _nine_tests(table: Mapping[Any, tuple[float, ...]], n: int, budget: Budget) -> Iterator[Cell]:
    points = list(table)
    for found in budget.powers(
        printed.STEHLIK_WAGNER_TESTS, [Mixture.two(*point) for point in points], n, 0.01
    ).itertuples():
        share, v = points[found.alternative]
        value = table[share, v][printed.STEHLIK_WAGNER_TESTS.index(found.test)]
        yield _power_cell(f"p = {share:g}, θ = {v:g}", found.test, value, found, budget.of(50_000) / 50_000, 3)


_SIZES = printed.MOSLER_SEIDEL_SIZES
TABLES = {
    "mosler-seidel-1": PublishedTable(
        MOSLER_SEIDEL,
        "Table 1: quantiles of ds",
        partial(_by_level, "ds", printed.MOSLER_SEIDEL_1, _SIZES, 100_000, 3),
    ),
    "mosler-seidel-2": PublishedTable(
        MOSLER_SEIDEL,
        "Table 2: quantiles of lr",
        partial(_by_level, "lr", printed.MOSLER_SEIDEL_2, printed.MOSLER_SEIDEL_2_SIZES, 10_000, 2),
    ),
    "mosler-seidel-3": PublishedTable(
        MOSLER_SEIDEL,
        "Table 3: quantiles of moment-lr",
        partial(_by_level, "moment-lr", printed.MOSLER_SEIDEL_3, _SIZES, 100_000, 3),
    ),
    "mosler-seidel-4": PublishedTable(
        MOSLER_SEIDEL,
        "Table 4: critical values of AD-DS",
        partial(_by_level, "ad-ds", printed.MOSLER_SEIDEL_4, _SIZES, 50_000, 2),
        "The table reuses Table 5's values for ds, so its two parts have unequal sizes, whereas §4.2 and this "
        "program make them equal. The printed pairs do give the stated size: see the next table.",
    ),
    "mosler-seidel-4-size": PublishedTable(MOSLER_SEIDEL, "Table 4: the size that its values give", _sizes_of_table_4),
    "mosler-seidel-5": PublishedTable(
        MOSLER_SEIDEL,
        "Table 5: critical values of KS-DS",
        partial(_by_level, "ks-ds", printed.MOSLER_SEIDEL_5, _SIZES, 50_000, 2),
    ),
    "subglobal-1": PublishedTable(
        SUBGLOBAL,
        "Table 1: quantiles under three starts, n = 200",
        _subglobal_1,
        "Probably chance. For the same test and n, Mosler & Seidel's Table 2 prints values 0.07 to 0.15 higher at "
        "the first three levels.",
    ),
    "cautionary-1": PublishedTable(CAUTIONARY, "Table 1: quantiles by start and stopping rule", _cautionary_1),
    "cautionary-2": PublishedTable(
        CAUTIONARY,
        "Table 2: quantiles by accuracy, n = 1000",
        _cautionary_2,
        "At accuracy 1e-8 the EM runs on to the values of the derivative rule. The paper states no cap on "
        "iterations; a low one would explain its smaller quantiles.",
    ),
    "cautionary-3": PublishedTable(
        CAUTIONARY, "Table 3: size of lr-minmax with borrowed critical values", _cautionary_3
    ),
    "stehlik-wagner-1": PublishedTable(STEHLIK_WAGNER, "Table 1: critical values of elrh", _stehlik_wagner_1),
    "stehlik-wagner-2": PublishedTable(
        STEHLIK_WAGNER,
        "Table 2: power of elrh",
        _stehlik_wagner_2,
        "The printed values scatter more than 10,000 samples allow, in both directions: at θ = 1, where power must "
        "equal α = 0.05, they run from 0.046 to 0.062. Fewer samples than stated would explain it.",
    ),
    "stehlik-wagner-3": PublishedTable(
        STEHLIK_WAGNER,
        "Table 3: power of nine tests, n = 100, α = 0.01",
        partial(_nine_tests, printed.STEHLIK_WAGNER_3, 100),
        "The paper does not say how its D-test was fitted or calibrated, and that test exceeds its own level "
        "(0.016 at α = 0.01). It is not the D-test at the fit of lr.",
    ),
    "stehlik-wagner-4": PublishedTable(
        STEHLIK_WAGNER,
        "Table 4: power of nine tests, n = 1000, α = 0.01",
        partial(_nine_tests, printed.STEHLIK_WAGNER_4, 1_000),
        "Nearly all gaps are in the tests that need a fit. In the paper, mlrt and the three D-tests have almost "
        "the same power, as they do when the EM is stopped after some ten steps. It does not describe its EM.",
    ),
}
