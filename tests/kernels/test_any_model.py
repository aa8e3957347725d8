"""The compiled likelihood of any model, and its derivatives, against the plain definition."""

import numpy as np
import pytest

import mixtests
from mixtests import Causes, Delayed, Groups
from mixtests.fitting.fit import search_for
from mixtests.fitting.likelihood import log_terms
from mixtests.fitting.premise import settle
from mixtests.fitting.search.newton import maximise
from mixtests.fitting.terms import EXACT, GAP, LOG, WEIGHT
from mixtests.models.structure import log_sum, structure_of
from tests.plain_likelihood import every_kind_of_row

MODELS = [
    "exponential",
    "burr",
    Groups("weibull", "lognormal", "loglogistic", "never"),
    Groups("weibull", "weibull", shapes="common"),
    Causes("lognormal", "gamma", "exponential"),
    Groups(Causes("weibull", "loglogistic"), Delayed("lognormal")),
    Delayed(Groups("weibull", "gamma")),
]


def plain_value(likelihood, structure, points):
    table, each = likelihood.table, points[..., None, :]
    found = log_terms(
        lambda x: structure.log_sf(x, each),
        lambda x: log_sum(structure.weighted(x, each, True)),
        table[LOG] - points[..., structure.size :] @ likelihood.z,
        table[EXACT],
        table[GAP],
    )
    return found @ table[WEIGHT] + likelihood.constant


@pytest.mark.parametrize("covariates", [False, True])
@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_value_slopes_and_curvature(model, covariates):
    sample = every_kind_of_row(3, 400, covariates)
    limits = np.where(sample.events & (np.arange(400) % 3 == 0), 3 * sample.high, np.inf)
    search = search_for(settle(mixtests.as_sample(sample, seen_by=limits), resolution=0), model)
    structure, size = structure_of(model), structure_of(model).size + sample.z.shape[1]
    point = np.random.default_rng(0).uniform(0.05, 0.4, size)
    for leaf in structure.leaves:
        if leaf.delay is not None:
            point[leaf.delay] = search.sketch.first - 2
    found = maximise(search.likelihood, structure, point[None], search.limits(structure), steps=1)[0]
    steps = 1e-3 * np.eye(size)

    def moved(by):
        return plain_value(search.likelihood, structure, point + by)

    assert found.value == pytest.approx(moved(0), rel=1e-9)
    a, b = steps[:, None], steps[None]
    second = (moved(a + b) - moved(a - b) - moved(b - a) + moved(-a - b)) / 4e-6
    wanted = np.vstack([second, (moved(steps) - moved(-steps)) / 2e-3])
    # Central differences are off by a part of the step's square, which is 1e-6, times the higher derivatives.
    assert found.derivatives == pytest.approx(wanted, abs=1e-4 * np.abs(wanted).max())
