"""How long the first visitor of a fresh install waits, from opening the address, with nothing compiled.

python -m benchmarks.first_launch
"""

import tempfile
import time

from playwright.sync_api import sync_playwright

from benchmarks.timing import header, row, target
from tests import browser as drive

PAGES = (
    ("The first verdict", "sample", "[data-testid=stAlert] h3", None),
    ("The first conclusion", "sample", "[data-testid=stAlert]:has(h3):not(:has-text('hourglass_top'))", 10),
    ("The power curves, from the atlas", "power", "path[data-test=ds]", None),
)


def main() -> None:
    header("On a fresh install", "Seconds", "Target")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(**drive.LAUNCH)
        for name, path, selector, most in PAGES:
            with tempfile.TemporaryDirectory() as empty, drive.server(NUMBA_CACHE_DIR=empty) as server:
                began = time.perf_counter()
                page = drive.open_page(browser, f"{server.url}/{path}")
                page.wait_for_selector(selector)
                waited = time.perf_counter() - began
                page.context.close()
            row(name, f"{waited:.1f}", target(f"{most} s", waited < most) if most else "")


if __name__ == "__main__":
    main()
