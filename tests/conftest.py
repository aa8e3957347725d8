import signal
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from playwright.sync_api import expect, sync_playwright

from tests import browser as drive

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
# A shell starts a background job with Ctrl-C ignored, and the tests that press it would then wait in vain.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A journey in the browser takes ten seconds or more."""
    for item in items:
        if "chromium" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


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


@pytest.fixture(scope="session")
def running():
    """One server for all the browser's tests, which so share its start and its simulations."""
    if not (drive.CHROMIUM or drive.FIREFOX):
        pytest.skip("Chromium is not on PATH; set CHROMIUM to its location")
    with drive.server() as started:
        yield started


@pytest.fixture(scope="module")
def chromium(running):
    expect.set_options(timeout=drive.PATIENCE)
    with sync_playwright() as playwright:
        yield drive.launch(playwright)


@pytest.fixture
def visit(chromium, running):
    """Opens a page of the dashboard in Chromium."""
    pages = []

    def open_at(path, server=running, **context):
        pages.append(drive.open_page(chromium, f"{server.url}/{path}", **context))
        return pages[-1]

    yield open_at
    for page in pages:
        page.context.close()
