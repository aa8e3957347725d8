"""A class on one server: visitors in Chromium move the power page's sliders at once, on localhost.

    python -m benchmarks.classroom [--visitors 20] [--seconds 120] [--pause 8]

Each visitor moves a slider to a random place, waits for a new picture, and then looks at it for
`--pause` seconds on average. One more visitor keeps a long job running. Everyone first uploads a file of
their own, and at the end must find that file and no other.
"""

import argparse
import asyncio
import random
import time

import numpy as np
import psutil
from playwright.async_api import Page, async_playwright

import mixtests
from benchmarks.timing import header, row, target
from tests import browser as drive

# Where along its track each slider starts, and how far it is taken: to v = 30 and n = 500.
SLIDERS = {
    "Share of the slow group": (0.1, 0.95),
    "Ratio of the means": (0.38, 0.76),
    "Sample size": (0.35, 0.6),
    "False-alarm rate": (0.67, 0.95),
}
LONG_JOB = "power?n=2000&tests=lr-multistart&replications=10000"
GIVE_UP = 30  # Seconds.
# Timed inside the page, so that the script that drives twenty of them adds nothing.
WATCH = f"""() => {{
    const figure = {drive.FIGURE}, before = figure(0), data = () => document.querySelector('.js-plotly-plot')?.data;
    const old = data();
    window.waited = new Promise(resolve => document.addEventListener('pointerup', () => {{
        const began = performance.now(), timer = setInterval(() => {{
            const seconds = (performance.now() - began) / 1000;
            if (seconds > {GIVE_UP} || (data() !== old && ![null, before].includes(figure(0)))) {{
                clearInterval(timer);
                resolve(seconds);
            }}
        }}, 100);
    }}, {{once: true, capture: true}}));
}}"""


async def go_to(page: Page, name: str) -> None:
    await page.get_by_test_id("stSidebar").get_by_role("link", name=name).click()
    await page.get_by_role("heading", name=name, exact=True).wait_for()


async def arrive(browser, url: str, number: int) -> Page:
    page = await browser.new_page(viewport=drive.SCREEN)
    page.set_default_timeout(drive.PATIENCE)
    await page.goto(f"{url}/sample?replications=999")
    text = "\n".join(map(str, mixtests.Mixture.two(0.3, 4).sample(50, number)))
    await page.locator("input[type=file]").set_input_files(
        {"name": f"visitor-{number}.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )
    await page.get_by_text("n = 50").wait_for()
    await go_to(page, "Power")
    await page.get_by_text("2,000 samples a point").wait_for()
    return page


async def take_part(page: Page, number: int, until: float, pause: float) -> list[float]:
    chance, waits, places = random.Random(number), [], {}
    for label in SLIDERS:
        slider = page.get_by_test_id("stSlider").filter(has_text=label)
        box, thumb = await slider.bounding_box(), await slider.get_by_role("slider").bounding_box()
        places[label] = [box, thumb["y"] + thumb["height"] / 2, SLIDERS[label][0]]
    await asyncio.sleep(chance.uniform(0, pause))
    while time.monotonic() < until:
        label = chance.choice(list(SLIDERS))
        box, height, now = places[label]
        places[label][2] = chance.choice([at for at in np.linspace(0.05, SLIDERS[label][1], 60) if abs(at - now) > 0.2])
        await page.evaluate(WATCH)
        await page.mouse.click(box["x"] + places[label][2] * box["width"], height)
        waits.append(await page.evaluate("window.waited"))
        await asyncio.sleep(chance.uniform(0.5, 1.5) * pause)
    return waits


async def sees_only_own_file(page: Page, number: int) -> bool:
    failed = await page.get_by_text("Something went wrong").count()
    await go_to(page, "Test a sample")
    await page.get_by_text("n = 50").wait_for()
    text = await page.get_by_test_id("stMain").inner_text()
    await page.context.close()
    return not failed and f"visitor-{number}.csv" in text and text.count("visitor-") == 1


async def main(options: argparse.Namespace) -> None:
    with drive.server() as server:
        async with async_playwright() as playwright:
            browser, process = await playwright.chromium.launch(**drive.LAUNCH), psutil.Process(server.pid)
            pages = [await arrive(browser, server.url, number) for number in range(options.visitors)]
            await (hog := await browser.new_page()).goto(f"{server.url}/{LONG_JOB}")
            await hog.get_by_text("Simulating").wait_for()
            began, used = time.monotonic(), sum(process.cpu_times()[:2])
            moves = asyncio.gather(
                *(take_part(page, i, began + options.seconds, options.pause) for i, page in enumerate(pages))
            )
            peak = 0
            while not moves.done():
                peak = max(peak, process.memory_info().rss)
                await asyncio.sleep(0.5)
            cores = (sum(process.cpu_times()[:2]) - used) / (time.monotonic() - began)
            waits = np.concatenate(moves.result())
            await hog.context.close()
            private = [await sees_only_own_file(page, number) for number, page in enumerate(pages)]

    header(f"{options.visitors} visitors, {options.seconds} s, {waits.size} moves", "Measured", "Target")
    row("First picture within 3 s", f"{(waits <= 3).mean():.0%} of moves", target("95%", (waits <= 3).mean() >= 0.95))
    row("Wait: median, 95th percentile", f"{np.median(waits):.1f} s, {np.quantile(waits, 0.95):.1f} s", "")
    row("Server's peak memory", f"{peak / 2**20:.0f} MB", target("2 GB", peak < 2 * 2**30))
    row("Cores used by the server; the browsers share the same ones", f"{cores:.1f}", "")
    row(
        "Visitors with no error and only their own file",
        f"{sum(private)} of {len(private)}",
        target("all", all(private)),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--visitors", type=int, default=20, choices=range(1, 41), metavar="N")
    parser.add_argument("--seconds", type=int, default=120, choices=range(1, 601), metavar="S")
    parser.add_argument("--pause", type=float, default=8)
    asyncio.run(main(parser.parse_args()))
