"""The E step that `run_em` returns is the one that its next M step was taken from."""

import numpy as np
import pytest

import mixtests


@pytest.mark.parametrize("follow_up", [np.inf, 60])
def test_the_m_step_of_the_responsibilities_is_the_next_row_of_the_path(follow_up):
    lives = mixtests.Mixture([5, 40], [0.5, 0.5]).sample(80, 0)
    durations, ended = np.minimum(lives, follow_up), lives < follow_up
    run = mixtests.run_em(mixtests.as_sample(durations, ended), resolution=0)
    for iteration in (0, 1, run.iterations - 1):
        chances = run.responsibilities_at(iteration)
        expected = [*(durations @ chances / (ended @ chances)), chances[:, 0].mean()]
        assert run.path.iloc[iteration + 1][["mean1", "mean2", "weight1"]].tolist() == pytest.approx(expected, rel=1e-5)
    assert run.responsibilities.sum(axis=1) == pytest.approx(1)
