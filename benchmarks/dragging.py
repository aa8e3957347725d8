"""How many new pictures a second Chromium draws while the mouse holds a control and sweeps it to and fro.

python -m benchmarks.dragging
"""

import time

from playwright.sync_api import Page, sync_playwright

from benchmarks.timing import header, row, target
from mixtests.studies.atlas.lookup import stored_keys
from mixtests.studies.names import ENVELOPE
from tests import browser as drive

SECONDS = 3
EVERY_TEST = ",".join(key for key in stored_keys() if key != ENVELOPE)
CASES = (
    ("Curves, ranking and density: ε", "power", "Share of the slow group"),
    ("… v", "power", "Ratio of the means"),
    ("… n", "power", "Sample size"),
    ("… α", "power", "False-alarm rate"),
    ("… every test: ε", f"power?tests={EVERY_TEST}", "Share of the slow group"),
    ("Three components: ε₁", "power?kind=three", "ε₁"),
    ("… ε₂", "power?kind=three", "ε₂"),
    ("… v", "power?kind=three", "Ratio of the means"),
    ("… n", "power?kind=three", "Sample size"),
    ("… α", "power?kind=three", "False-alarm rate"),
    ("Map: n", "power?view=map", "Sample size"),
    ("The EM's start", "surface", None),
)
# A frame counts only if what is drawn differs from the frame before.
COUNT = f"""() => {{
    let before = null;
    window.pictures = 0;
    const look = () => {{
        const now = ({drive.DRAWING})();
        window.pictures += now !== before;
        before = now;
        requestAnimationFrame(look);
    }};
    requestAnimationFrame(look);
}}"""


def sweep(page: Page, label: str | None) -> float:
    box = (drive.slider(page, label) if label else page.locator(".walks")).bounding_box()
    places = [box["x"] + box["width"] * sixths / 6 * 0.78 + 5 for sixths in (0, 1, 2, 3, 4, 5, 6, 5, 4, 3, 2, 1)]
    page.mouse.move(places[1], height := box["y"] + box["height"] / 2)
    page.mouse.down()
    page.evaluate(COUNT)
    began = time.perf_counter()
    while time.perf_counter() - began < SECONDS:
        for place in places:
            page.mouse.move(place, height)
    return page.evaluate("window.pictures") / (time.perf_counter() - began)


def main() -> None:
    header("Held", "Pictures a second", "Target")
    with drive.server() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(**drive.LAUNCH)
        for name, path, label in CASES:
            page = drive.open_page(browser, f"{server.url}/{path}")
            drive.figure(page)
            drive.settle(page)
            rate = sweep(page, label)
            row(name, f"{rate:.0f}", target("30", rate >= 30))
            page.context.close()


if __name__ == "__main__":
    main()
