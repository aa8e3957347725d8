"""Simulate the power of tests over a grid of mixtures and sample sizes."""

import argparse
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixtests.cli.common import add_study_arguments, list_of, study_engine, write_table
from mixtests.errors import InputError
from mixtests.models.baselines import SPELLINGS
from mixtests.models.populations import (
    CONTINUOUS_KINDS,
    ContinuousMixture,
    Mixture,
    Population,
    Subpopulations,
)
from mixtests.procedures.registry import as_tests
from mixtests.simulation.grid import Grid
from mixtests.studies.power import PowerStudy, default_null_replications
from mixtests.version import stamp

_BEFORE_THE_SEED = ("mixture", "epsilon", "first", "v")  # Later columns come after it, so that none moves.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    numbers = list_of(float)
    parser.add_argument(
        "--tests", type=list_of(str), default=["omnibus", "ad-ds", "ds", "ad", "lr", "mlrt"], metavar="KEYS"
    )
    parser.add_argument("--n", type=list_of(int), default=[100], help="sample sizes, such as 50,100")
    parser.add_argument("--alpha", type=numbers, default=[0.05], help="levels")
    parser.add_argument("--v", type=numbers, default=[1, 2, 3, 5, 10], help="ratios of the means")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--epsilon", type=numbers, default=[0.1, 0.5, 0.9], help="two components: shares of the slow group"
    )
    kind.add_argument("--three", type=numbers, metavar="E1,E2", help="three components, of means 1/v, 1 and v")
    kind.add_argument("--means", type=numbers, help="one mixture with these means, and --weights")
    kind.add_argument("--continuous", type=list_of(str), metavar="KINDS", help=", ".join(CONTINUOUS_KINDS))
    kind.add_argument(
        "--first", type=list_of(int), metavar="SIZES", help="two subpopulations: sizes of the one with mean 1"
    )
    parser.add_argument("--weights", type=numbers)
    parser.add_argument("--baseline", default="exponential", help=SPELLINGS)
    parser.add_argument("--shape", type=float, default=1.0, help="the true shape, with --baseline weibull")
    parser.add_argument("--replications", type=int, default=10_000, metavar="B")
    parser.add_argument("--null-replications", type=int, metavar="B", help="default: four times --replications")
    add_study_arguments(parser)


class _Family(NamedTuple):
    """A population for each combination of the values of its settings."""

    build: Callable[..., Population]  # From n and one value of each setting.
    settings: dict[str, list[Any]]

    @property
    def size(self) -> int:
        return math.prod(map(len, self.settings.values()))

    def at(self, position: int) -> dict[str, Any]:
        places = np.unravel_index(position, [len(values) for values in self.settings.values()])
        return {name: values[place] for (name, values), place in zip(self.settings.items(), places, strict=True)}

    def population(self, n: int, position: int) -> Population:
        return self.build(n, **self.at(position))

    def check(self, n: int) -> None:
        """Every value once, so that a bad one is refused now and not hours into the study."""
        first = self.at(0)
        for name, values in self.settings.items():
            for value in values:
                self.build(n, **first | {name: value})


def _family(options: argparse.Namespace) -> _Family:
    if (options.means is None) != (options.weights is None):
        raise InputError("--means and --weights go together.")
    if options.means:
        exact = {name: [",".join(map(repr, getattr(options, name)))] for name in ("means", "weights")}
        return _Family(lambda n, **_: Mixture(options.means, options.weights), exact)
    if options.continuous:
        return _Family(lambda n, mixing: ContinuousMixture(mixing), {"mixing": options.continuous})
    if options.first:
        return _Family(lambda n, first, v: Subpopulations(first, n, v), {"first": options.first, "v": options.v})
    if options.three:
        if len(options.three) != 2:
            raise InputError("--three takes the first two weights, such as 0.3,0.3.")
        shares = {"epsilon1": options.three[:1], "epsilon2": options.three[1:]}
        return _Family(lambda n, **settings: Mixture.three(**settings), {"v": options.v} | shares)
    return _Family(lambda n, **settings: Mixture.two(**settings), {"epsilon": options.epsilon, "v": options.v})


def _described(table: pd.DataFrame, grid: Grid, family: _Family, options: argparse.Namespace) -> pd.DataFrame:
    cases = pd.DataFrame(
        {"mixture": scenario.population.label, **family.at(position % family.size)}
        for position, scenario in enumerate(grid)
    )
    early = [name for name in cases if name in _BEFORE_THE_SEED]
    table = table.join(cases[early], on="alternative").assign(seed=options.seed)
    return table.join(cases.drop(columns=early), on="alternative")


def run(options: argparse.Namespace) -> None:
    family = _family(options)
    grid = Grid(options.n, family.size, family.population, options.baseline, options.shape)
    family.check(min(grid.sizes))
    null_replications = options.null_replications or default_null_replications(options.replications, min(options.alpha))
    study = PowerStudy(as_tests(options.tests), grid, options.replications, null_replications, options.seed)
    with study_engine(options):
        tables = study.compute(options.alpha, not options.quiet)
        table = pd.concat(
            [each.assign(alpha=alpha) for alpha, each in zip(options.alpha, tables, strict=True)],
            ignore_index=True,
        )
        table = _described(table, grid, family, options)
        if options.output:
            origin = stamp(baseline=options.baseline, shape=options.shape, null_replications=null_replications)
            write_table(options.output, table.assign(**origin))
            return
    wide = table.pivot_table("power", ["alpha", "n", "mixture"], "test", sort=False)
    print(wide.to_string(float_format="{:.3f}".format))
    print(f"\n{options.replications:,} samples each; standard errors are at most {table['standard_error'].max():.3f}.")
