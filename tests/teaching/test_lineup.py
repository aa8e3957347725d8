"""A lineup is a test at 5%: nothing but the data may mark the real panel out."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import mixtests
from mixtests.figures.lineup import panels
from mixtests.fitting.premise import settle
from mixtests.teaching.lineup import PANELS, PLOTS, lineup
from tests.tolerance import share_tolerance


def rounded_and_censored(rng, population):
    durations, limits = 7 * population.sample(80, rng), np.ceil(rng.uniform(3, 25, 80))
    return settle(np.minimum(np.ceil(durations), limits), durations <= limits, resolution=1, rule="up")


def rank_of_the_real(found):
    """By how far the curve sags, as an eye would judge it. The first is the pick."""
    sag = np.array([y.mean() for _, y in found.panels])
    return int((sag < sag[found.real - 1]).sum())


def test_one_population_is_picked_one_time_in_twenty_and_a_clear_mixture_is_found():
    rng, trials = np.random.default_rng(0), 400
    found = [lineup(rounded_and_censored(rng, mixtests.Mixture([1], [1])), "time-on-test", 1) for _ in range(trials)]
    ranks = np.array(list(map(rank_of_the_real, found)))
    for among in (1, 10):
        assert (ranks < among).mean() == pytest.approx(among / PANELS, abs=share_tolerance(among / PANELS, trials))
    assert {each.real for each in found} == set(range(1, PANELS + 1))
    assert rank_of_the_real(lineup(settle(mixtests.Mixture.two(0.5, 20).sample(300, 0)), "time-on-test", 1)) == 0


DURATIONS = mixtests.Mixture.two(0.3, 6).sample(60, 0)
SITES = pd.DataFrame({"site": ["a", "b"] * 30})
SAMPLES = {
    "five": lambda: settle(DURATIONS[:5]),
    "everything": lambda: settle(
        mixtests.as_sample(DURATIONS + 1, DURATIONS < 9, entry=1, covariates=SITES), baseline="weibull"
    ),
    "truncated": lambda: settle(mixtests.as_sample(DURATIONS, seen_by=DURATIONS.max() + 1)),
    "a large table": lambda: settle(
        mixtests.as_sample([0, 1, 2, 4], upper=[1, 2, 4, np.inf], counts=[4e5, 2e5, 2e5, 1e5])
    ),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_every_plot_draws_any_sample_and_tells_only_after_a_pick(name):
    premise = SAMPLES[name]()
    for plot in PLOTS:
        found = lineup(premise, plot, 1)
        assert all(np.isfinite(panel).all() for panel in found.panels)
        before, after = (go.Figure(panels(found, picked).to_dict()).layout.shapes for picked in (None, 3))
        assert len({(shape.line.color, shape.line.width) for shape in before}) == 1
        assert [i for i, shape in enumerate(after, 1) if "real" in shape.label.text] == [found.real]
