from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.stats import CensoredData

from mixtests import InputError, as_sample, diagnose_groups, load_example, statistic

TIMES = [30.0, 5.0, 90.0, 12.0, 7.0, 240.0]
ENDED = [True, False, True, True, False, True]


@pytest.mark.parametrize(
    "spans",
    [
        [timedelta(seconds=each) for each in TIMES],
        pd.Series(pd.to_timedelta(TIMES, "s")),
        np.array(TIMES, int).astype("m8[s]").astype("m8[ms]"),
        list(np.array(TIMES, int).astype("m8[s]")),
        pd.Series(pd.to_timedelta(TIMES, "s")).astype("duration[us][pyarrow]"),
    ],
)
def test_time_spans_count_in_seconds(spans):
    sample = as_sample(spans, entry=timedelta(seconds=2))
    assert (sample.low.tolist(), sample.entry.tolist()) == (TIMES, [2] * 6)
    with pytest.raises(InputError, match="only one is given as time spans"):
        as_sample(spans, entry=2)


def test_faulty_time_spans_are_named():
    with pytest.raises(InputError, match="Row 2 is missing"):
        as_sample(pd.to_timedelta([1, None, 3, 4, 5, 6], "D"))
    with pytest.raises(InputError, match="Row 1 is not a number"):
        as_sample([np.timedelta64(1, "D"), *TIMES])
    with pytest.raises(InputError, match="months or years"):
        as_sample(np.arange(6).astype("m8[M]"))


def test_scipy_censored_data():
    sample = as_sample(CensoredData([3, 8], left=[2], right=[9], interval=[[4, 6]]))
    assert list(zip(sample.low, sample.high, strict=True)) == [(3, 3), (8, 8), (0, 2), (9, np.inf), (4, 6)]
    with pytest.raises(InputError, match="say themselves"):
        as_sample(CensoredData(TIMES), ENDED)


def test_structured_arrays_in_either_order():
    array = np.array(list(zip(ENDED, TIMES, strict=True)), [("Status", bool), ("Days", float)])
    for each in (array, array[["Days", "Status"]]):
        assert as_sample(each).digest == as_sample(TIMES, ENDED).digest
    with pytest.raises(InputError, match="one boolean field"):
        as_sample(array.astype([("Status", int), ("Days", float)]))


def test_a_reading_goes_where_durations_go():
    reading = load_example("coal")
    assert statistic(reading, "ds") == statistic(reading.durations, "ds")


def test_series_are_paired_by_label():
    frame = pd.DataFrame({"time": TIMES, "ended": ENDED, "n": range(1, 7), "x": [1, 5, 2, 8, 3, 3]})
    other = frame.sort_values("time")
    sample = as_sample(frame["time"], other["ended"], counts=other["n"], covariates=other[["x"]])
    assert sample.digest == as_sample(TIMES, ENDED, counts=range(1, 7), covariates=frame[["x"]]).digest
    assert as_sample(frame["time"].set_axis(range(3, 9)), frame["ended"]).events.tolist() == ENDED
    for first, second in ((list("abcdef"), list("fedcbz")), (list("aabbcc"), list("ccbbaa"))):
        with pytest.raises(InputError, match="different indexes"):
            as_sample(frame["time"].set_axis(first), frame["ended"].set_axis(second))


def test_group_labels_are_paired_by_label():
    frame = pd.DataFrame({"time": TIMES + [100 * each for each in TIMES], "site": list("aaaaaabbbbbb")})
    grouped = diagnose_groups(frame["time"], frame["site"][::-1], "ds", replications=99)
    assert grouped.table["mean"].to_dict() == {"a": 64, "b": 6_400}
