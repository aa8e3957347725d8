"""The reference files in ../shared/data."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mixtests import read_durations
from tests.conftest import COLUMNS, SHARED
from tests.data.files.common import complaints, follow

EXPECTED = {
    (path.parent.name, row["file"]): row
    for path in sorted(SHARED.glob("*/expected.csv"))
    for _, row in pd.read_csv(path).fillna({"options": ""}).iterrows()
}
BOUNDS = ["--column Start --upper End"]
ADVICE = {
    "status_fs.csv": ["--event 'State F or S'"],
    "status_fs_type.csv": ["--event Type"],
    "sentinel_9999.csv": ["--missing 9999"],
    "interval_start_end.csv": BOUNDS,
    "interval_start_end_freq.csv": BOUNDS,
    "entry_time.csv": ["--entry entry"],
    "open_end_date.csv": ["--as-of 2025-12-31"],
    "open_end_date_status.csv": ["--as-of 2025-12-31"],
    "epoch_time.csv": ["--gaps"],
    "tz_one_side_naive.csv": ["--time-zone America/New_York"],
    "tz_naive_autumn.csv": ["--time-zone America/New_York"],
    "survival.arff": ["--event event"],
    "recurrent_episode_number.csv": ["--event CENSOR"],
    "jmeter_timeouts.jtl": ["--event success"],
    "k6_long.csv": ["--where metric_name=http_req_duration"],
    "jira_worklog.csv": ["--day-hours 8"],
    "all_running.csv": ["--event status"],
    "truncation_column.csv": ["--seen-by truntime"],
    "record_kinds.log": ["--where 'column 1=REQUEST'"],
    "alive_with_death_time.csv": ["--unused vital_status"],
    "error_cells.xlsx": ["--skip-invalid"],
}


@pytest.mark.parametrize(("folder", "name"), EXPECTED)
def test_each_file_gives_its_figures(shared, folder, name):
    expected, path, advice = EXPECTED[folder, name], shared / folder / name, ADVICE.get(name, [])
    if name == "locust_stats.csv":
        assert "Export a row for each single duration" in complaints(path, expected["options"])
        return
    assert not (advice and expected["must"] == "read")
    assert advice or expected["must"] != "name" or name == "dead_time.csv"  # Its warning is the diagnosis's.
    reading = follow(path, expected["options"], advice)
    found = pd.Series({figure: getattr(reading.sample, figure) for figure in ("n", "mean", "censored")})
    if name.startswith("tz_"):
        assert reading.unit == "minutes"
        found["mean"] *= 60
    if name == "tz_naive_autumn.csv":
        # Rows 4 and 6 end in the repeated hour's second pass, and nothing in the file tells them from rows 2 and 5.
        assert "rows 2, 4, 5, 6," in reading.warnings[0] and "write each time with its zone" in reading.warnings[0]
        found["mean"] += 2 * 3600 / 12
    wanted = expected[found.index].dropna().astype(float)
    assert found[wanted.index].to_dict() == pytest.approx(wanted.to_dict(), rel=1e-5)  # Some have five digits.
    assert [each.flags for each in reading.offers if each.advised] == []


def test_kinds_of_inspection_give_the_known_weibull(shared):
    sample = read_durations(shared / "layouts" / "inspection_kinds.csv", event="event").sample
    ranges = np.repeat(np.c_[sample.low, sample.high], sample.counts, axis=0)
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.interval_censored(*ranges.T), floc=0)
    assert (shape, scale) == pytest.approx((0.9347, 20.236), rel=1e-4)


@pytest.mark.parametrize("name", COLUMNS)
def test_tidy_files_raise_no_warning(shared, name):
    path = shared / "tidy" / f"{name}.csv"
    event = "event" if "event" in pd.read_csv(path, nrows=1) else None
    assert read_durations(path, COLUMNS[name], event=event).warnings == ()
