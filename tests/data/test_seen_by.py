"""Right truncation in a sample, in its rows, and in the terms of the likelihood."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mixtests
from mixtests.fitting.cells import in_cells, rows_of
from mixtests.fitting.terms import GAP, LOG, WEIGHT, terms_of
from mixtests.models.baselines import EXPONENTIAL
from mixtests.models.rounding import Rounding

TIMES = np.array([1.0, 2, 2, 3, 5, 6])
LIMITS = np.array([4, 4, 8, np.inf, 8, 6])


def test_limits_follow_their_rows():
    sample = mixtests.as_sample(TIMES, seen_by=LIMITS, counts=[1, 2, 1, 5, 1, 1])
    assert sample.truncated == 6 and repr(sample) == "Sample(11 units, 6 right-truncated)"
    assert sample.take([5, 3, 0]).seen_by.tolist() == [6, np.inf, 4]
    assert sample.longer_than(2.5).seen_by.tolist() == [np.inf, 8, 6]
    assert mixtests.as_sample(sample, entry=0.5).seen_by.tolist() == LIMITS.tolist()
    assert rows_of(sample).expanded().merged().seen_by.tolist() == LIMITS.tolist()
    assert len({mixtests.as_sample(TIMES, seen_by=each).digest for each in (None, np.inf, 6, LIMITS)}) == 3


def test_limits_as_time_spans_and_by_label():
    spans = mixtests.as_sample(pd.to_timedelta(TIMES, "h"), seen_by=pd.Timedelta(hours=6))
    assert (spans.seen_by == 21_600).all()
    assert mixtests.as_sample(pd.Series(TIMES), seen_by=pd.Series(LIMITS)[::-1]).seen_by.tolist() == LIMITS.tolist()


def test_an_interval_ends_at_its_limit():
    assert mixtests.as_sample(TIMES, upper=TIMES + 2, seen_by=7).high.tolist() == [3, 4, 4, 5, 7, 7]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"seen_by": 5.5}, "Row 6 is an end after its seen_by limit"),
        ({"seen_by": 6, "upper": TIMES + 1}, "Row 6 is an end after its seen_by limit"),
        ({"seen_by": 9, "events": TIMES != 3}, "Row 4 is still running under a finite seen_by limit"),
        ({"seen_by": [9, np.nan, 9, 9, 9, 9]}, "Row 2 is missing its seen_by limit"),
        ({"seen_by": [1, 9, 9, 9, 9, 9], "entry": 1}, "Row 1 is a seen_by limit that is not after its entry"),
        ({"seen_by": 0}, "seen_by must be a time above zero"),
    ],
)
def test_impossible_limits(given, message):
    with pytest.raises(mixtests.InputError, match=message):
        mixtests.as_sample(TIMES, **given)


@pytest.mark.parametrize(
    ("rule", "limit", "true"),
    [("up", 6, 6), ("up", 6.5, 6), ("nearest", 6, 6), ("nearest", 6.7, 6.5), ("down", 6.5, 6.5), ("down", 6, 7)],
)
def test_a_limit_on_rounded_values(rule, limit, true):
    rows = in_cells(rows_of(mixtests.as_sample(TIMES, seen_by=limit)), Rounding(1, rule))
    assert (rows.seen_by == true).all() and rows.high.max() == true and (rows.high > rows.low).all()


@pytest.mark.parametrize("entry", [0, 0.5, TIMES / 3])
@pytest.mark.parametrize("limits", [7, LIMITS])
def test_the_divisor_is_an_interval_of_negative_weight(entry, limits):
    sample = mixtests.as_sample(TIMES, entry=entry, seen_by=limits)
    table = terms_of(rows_of(sample), EXPONENTIAL).table[0, :, TIMES.size :]
    top, bottom = np.exp(table[LOG]), np.exp(table[LOG] - table[GAP])
    found = table[WEIGHT] @ np.log(np.exp(-bottom) - np.exp(-top) * (table[GAP] > 0))
    assert found == pytest.approx(-np.log(stats.expon.sf(sample.entry) - stats.expon.sf(sample.seen_by)).sum())
