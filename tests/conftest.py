from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared" / "data"
COLUMNS = {
    "proschan_aircon": "hours",
    "geriatric_length_of_stay": "days",
    "pcs_interarrival": "years",
    "ball_bearings": "million_revolutions",
    "nerve_pulses": "seconds",
    "coal_intervals": "days",
    "lung": "days",
    "unemployment_spells": "two_week_periods",
    "bank_service_times": "seconds",
}

settings.register_profile(
    "seeded", derandomize=True, max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the public reference data are not in ../shared/data")
    return SHARED


@pytest.fixture(scope="session")
def tidy(shared):
    """name -> (durations, events or None)"""

    def load(name):
        frame = pd.read_csv(shared / "tidy" / f"{name}.csv")
        return frame[COLUMNS[name]], frame.get("event")

    return load
