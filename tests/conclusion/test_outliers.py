"""A large sample skips only those sets of rows that could not be named."""

import numpy as np
import pytest

from mixtests.conclusion.evidence import outliers
from mixtests.conclusion.screens import RARE
from mixtests.fitting.premise import settle


@pytest.mark.parametrize("baseline", ["exponential", "weibull"])
def test_skipped_candidates_are_not_rare(monkeypatch, baseline):
    x = np.append(np.random.default_rng(0).exponential(size=outliers._LARGE), [22, 23])
    premise = settle(x, None, baseline, 0, "auto")
    kept = [set(each) for each in outliers._extreme_rows(premise)]
    assert {x.size - 1, x.size - 2} in kept
    monkeypatch.setattr(outliers, "_COMMON", np.inf)
    skipped = [each.chance for each in outliers.suspects(premise) if set(each.positions) not in kept]
    assert min(skipped) > 10 * RARE
