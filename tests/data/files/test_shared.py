"""The reference files in ../shared/data."""

import pandas as pd
import pytest

from mixtests import read_durations
from tests.conftest import COLUMNS, SHARED
from tests.data.files.common import follow

EXPECTED = SHARED / "made" / "expected.csv"
MADE = pd.read_csv(EXPECTED).fillna({"options": ""}).set_index("file") if EXPECTED.exists() else pd.DataFrame()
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
}


@pytest.mark.parametrize("name", MADE.index)
def test_made_files(shared, name):
    expected, advice = MADE.loc[name], ADVICE.get(name, [])
    assert not (advice and expected["must"] == "read")
    assert advice or expected["must"] != "name" or name == "dead_time.csv"  # Its warning is the diagnosis's.
    reading = follow(shared / "made" / name, expected["options"], advice)
    found = pd.Series({figure: getattr(reading.sample, figure) for figure in ("n", "mean", "censored")})
    if name.startswith("tz_"):
        assert reading.unit == "minutes"
        found["mean"] *= 60
    if name == "tz_naive_autumn.csv":
        # Rows 4 and 6 end in the repeated hour's second pass, and nothing in the file tells them from rows 2 and 5.
        assert "rows 2, 4, 5, 6," in reading.warnings[0] and "write each time with its zone" in reading.warnings[0]
        found["mean"] += 2 * 3600 / 12
    wanted = expected[found.index].dropna().astype(float)
    assert found[wanted.index].to_dict() == pytest.approx(wanted.to_dict(), rel=1e-6)


@pytest.mark.parametrize("name", COLUMNS)
def test_tidy_files_raise_no_warning(shared, name):
    path = shared / "tidy" / f"{name}.csv"
    event = "event" if "event" in pd.read_csv(path, nrows=1) else None
    assert read_durations(path, COLUMNS[name], event=event).warnings == ()
