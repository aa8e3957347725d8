"""Simulate the power of tests over a grid of mixtures and sample sizes."""

import argparse
from itertools import product
from typing import Any

import pandas as pd
from tqdm import tqdm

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
from mixtests.simulation.scenario import plain_scenario
from mixtests.studies.power import PowerStudy, default_null_replications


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


def _alternatives(options: argparse.Namespace, n: int) -> list[tuple[Population, dict[str, Any]]]:
    if (options.means is None) != (options.weights is None):
        raise InputError("--means and --weights go together.")
    if options.means:
        return [(Mixture(options.means, options.weights), {})]
    if options.continuous:
        return [(ContinuousMixture(kind), {}) for kind in options.continuous]
    if options.first:
        return [
            (Subpopulations(first, n, v), {"first": first, "v": v}) for first, v in product(options.first, options.v)
        ]
    if options.three:
        if len(options.three) != 2:
            raise InputError("--three takes the first two weights, such as 0.3,0.3.")
        return [(Mixture.three(options.three[0], options.three[1], v), {"v": v}) for v in options.v]
    return [
        (Mixture.two(epsilon, v), {"epsilon": epsilon, "v": v}) for epsilon, v in product(options.epsilon, options.v)
    ]


def run(options: argparse.Namespace) -> None:
    cases = [(n, *alternative) for n in options.n for alternative in _alternatives(options, n)]
    scenarios = tuple(plain_scenario(n, population, options.baseline, options.shape) for n, population, _ in cases)
    null_replications = options.null_replications or default_null_replications(options.replications)
    study = PowerStudy(as_tests(options.tests), scenarios, options.replications, null_replications, options.seed)
    described = pd.DataFrame([{"mixture": population.label, **settings} for _, population, settings in cases])
    with study_engine(options):
        bar_settings = {"unit": " samples", "unit_scale": True, "mininterval": 0.5, "delay": 0.5}
        with tqdm(total=len(cases) * options.replications, disable=options.quiet, **bar_settings) as bar:
            tables = study.compute(options.alpha, lambda done, _: bar.update(done - bar.n))
        table = pd.concat(
            [each.assign(alpha=alpha) for alpha, each in zip(options.alpha, tables, strict=True)],
            ignore_index=True,
        )
        table = table.join(described, on="alternative").assign(seed=options.seed)
        if options.output:
            write_table(options.output, table)
            return
    wide = table.pivot_table("power", ["alpha", "n", "mixture"], "test", sort=False)
    print(wide.to_string(float_format="{:.3f}".format))
    print(f"\n{options.replications:,} samples each; standard errors are at most {table['standard_error'].max():.3f}.")
