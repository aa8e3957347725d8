"""A class on one server: half move the power page's sliders and half play the practice page, on localhost.

    python -m benchmarks.classroom [--visitors 40] [--seconds 75] [--pause 8] [--own-rounds]

Each visitor moves a slider to a random place, waits until the server has answered with the whole page, and then
looks at it for `--pause` seconds on average. Two of them use Chromium, and the rest speak Streamlit's websocket, so
that the machine's time goes to the server. One more keeps a long simulation running. The two in Chromium first
upload a file, and at the end must find that file and no other.

A player answers a round, or goes to the next. An answer counts as given when the whole page has come, with the
program's own conclusion. Players begin at round 1 of the levels in turn, or with `--own-rounds` each somewhere else.
"""

import argparse
import asyncio
import json
import random
import re
import time
from urllib.parse import parse_qsl

import numpy as np
import psutil
import websockets
from playwright.async_api import Page, async_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

import mixtests
from benchmarks.timing import header, row, target
from mixtests.figures.live import power
from mixtests.studies.atlas.lookup import covers
from mixtests.teaching.truths import SIZES
from tests import browser as drive

BROWSERS = 2
SLIDERS = {
    "epsilon": ("Share of the slow group", power.SHARES),
    "v": ("Ratio of the means", power.RATIOS),
    "n": ("Sample size", [n for n in power.SIZES if covers(n=n)]),
    "alpha": ("False-alarm rate", power.LEVELS),
}
LONG_JOB = "n=2000&tests=lr-multistart&replications=10000"
# Timed inside the page: from letting go until the Python shown, the last thing on the page, has the new value.
LET_GO = """(input, position) => new Promise(resolve => {
    const code = () => document.querySelector('[data-testid=stCode]').textContent, before = code();
    input.dispatchEvent(new PointerEvent('pointerdown'));
    input.value = position;
    input.dispatchEvent(new Event('input'));
    input.dispatchEvent(new PointerEvent('pointerup'));
    const began = performance.now(), timer = setInterval(() => {
        if (code() === before && performance.now() - began < 30000) return;
        clearInterval(timer);
        resolve((performance.now() - began) / 1000);
    }, 20);
})"""


class SocketVisitor:
    """Sends what the page's script would, and keeps a cache of messages as it does."""

    page = "power"

    def __init__(self, query: str = "") -> None:
        self.query, self.script, self.slider, self.serial, self.held = query, "", "", 0, set()
        self.buttons: dict[str, str] = {}

    async def arrive(self, url: str, wait: bool = True) -> "SocketVisitor":
        address = url.replace("http", "ws") + "/_stcore/stream"
        self.socket = await websockets.connect(address, subprotocols=["streamlit"], max_size=None, proxy=None)
        await self._ask()
        self.answered = asyncio.create_task(self._answer())
        if wait:
            await self.answered
        return self

    async def _ask(self, moved: dict | None = None, pressed: str = "") -> None:
        state = (message := BackMsg()).rerun_script
        state.query_string, state.page_name, state.page_script_hash = self.query, self.page, self.script
        state.cached_message_hashes.extend(self.held)
        if moved:
            state.widget_states.widgets.add(id=self.slider, json_value=json.dumps({"moved": moved}))
        if pressed:
            state.widget_states.widgets.add(id=pressed, trigger_value=True)
        await self.socket.send(message.SerializeToString())

    async def _answer(self) -> dict:
        """The data of the picture, once the page is complete."""
        picture, self.buttons = {}, {}
        async for raw in self.socket:
            message = ForwardMsg.FromString(raw)
            kind, component = message.WhichOneof("type"), message.delta.new_element.bidi_component
            if message.metadata.cacheable:
                self.held.add(message.hash)
            if kind == "navigation":
                self.script = message.navigation.page_script_hash
            elif kind == "page_info_changed":
                self.query = message.page_info_changed.query_string
            elif component.id.endswith("live-sliders"):
                self.slider = component.id
            elif component.id.endswith("live-power"):
                picture = json.loads(component.json or component.mixed.json)
            elif (button := message.delta.new_element.button).id and not button.disabled:
                self.buttons[button.label] = button.id
            elif kind == "script_finished":
                break
        return picture

    async def move(self, key: str, position: int) -> float:
        value, began = SLIDERS[key][1][position], time.perf_counter()
        self.serial += 1
        await self._ask({"serial": self.serial, "values": {key: value}})
        picture = await self._answer()
        assert picture["values"][key] == value == float(dict(parse_qsl(self.query)).get(key, value))
        return time.perf_counter() - began


class Player(SocketVisitor):
    page = "practice"

    async def press(self, chance: random.Random) -> float:
        began, answering = time.perf_counter(), "Next round" not in self.buttons
        await self._ask(pressed=chance.choice(list(self.buttons.values())))
        await self._answer()
        assert ("Next round" in self.buttons) == answering
        return time.perf_counter() - began


class BrowserVisitor:
    page: Page

    def __init__(self, number: int) -> None:
        self.number = number

    async def _go_to(self, name: str) -> None:
        await self.page.get_by_test_id("stSidebar").get_by_role("link", name=name).click()
        await self.page.get_by_role("heading", name=name, exact=True).wait_for()

    async def arrive(self, browser, url: str) -> "BrowserVisitor":
        self.page = page = await browser.new_page(viewport=drive.SCREEN)
        page.set_default_timeout(drive.PATIENCE)
        await page.goto(f"{url}/sample?replications=999")
        text = "\n".join(map(str, mixtests.Mixture.two(0.3, 4).sample(50, self.number)))
        await page.locator("input[type=file]").set_input_files(
            {"name": f"visitor-{self.number}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        )
        await page.get_by_text(f"Your file visitor-{self.number}.csv").wait_for()
        await self._go_to("Power")
        await page.get_by_text("From the stored atlas").wait_for()
        await page.get_by_text("The same in Python").click()
        await page.get_by_text("atlas_power").wait_for()
        return self

    async def move(self, key: str, position: int) -> float:
        return await drive.slider(self.page, SLIDERS[key][0]).evaluate(LET_GO, position)

    async def sees_only_own_file(self) -> bool:
        failed = await self.page.get_by_text("Something went wrong").count()
        await self._go_to("Test a sample")
        await self.page.get_by_text(f"Your file visitor-{self.number}.csv").wait_for()
        text = await self.page.get_by_test_id("stMain").inner_text()
        return not failed and set(re.findall(r"visitor-(\d+)", text)) == {str(self.number)}


async def take_part(visitor, number: int, until: float, pause: float) -> list[float]:
    chance, waits, values = random.Random(number), [], {"epsilon": 0.1, "v": 4, "n": 100, "alpha": 0.05}
    await asyncio.sleep(chance.uniform(0, pause))
    while time.monotonic() < until:
        if isinstance(visitor, Player):
            waits.append(await visitor.press(chance))
        else:
            key = chance.choice(list(SLIDERS))
            stops = SLIDERS[key][1]
            values[key] = chance.choice([stop for stop in stops if stop != values[key]])
            waits.append(await visitor.move(key, stops.index(values[key])))
        await asyncio.sleep(min(chance.uniform(0.5, 1.5) * pause, until - time.monotonic()))
    return waits


async def main(options: argparse.Namespace) -> None:
    with drive.server() as server:
        async with async_playwright() as playwright:
            browser, process = await playwright.chromium.launch(**drive.LAUNCH), psutil.Process(server.pid)
            real = [await BrowserVisitor(number).arrive(browser, server.url) for number in range(BROWSERS)]
            players = options.visitors // 2
            draggers = [SocketVisitor() for _ in range(options.visitors - players - BROWSERS)]
            links = [f"level={list(SIZES)[i % 3]}&round={1 + 100 * i * options.own_rounds}" for i in range(players)]
            visitors = real + [await each.arrive(server.url) for each in (*draggers, *map(Player, links))]
            hog = await SocketVisitor(LONG_JOB).arrive(server.url, wait=False)
            began, used, peak = time.monotonic(), sum(process.cpu_times()[:2]), 0
            until = began + options.seconds
            moves = asyncio.gather(*(take_part(each, i, until, options.pause) for i, each in enumerate(visitors)))
            while not moves.done():
                peak = max(peak, process.memory_info().rss)
                await asyncio.sleep(0.5)
            cores = (sum(process.cpu_times()[:2]) - used) / (time.monotonic() - began)
            waits, in_browsers = np.concatenate(moves.result()), np.concatenate(moves.result()[:BROWSERS])
            outlasted = not hog.answered.done()
            hog.answered.cancel()
            private = [await each.sees_only_own_file() for each in real]

    quick = (waits <= 1).mean()
    header(f"{options.visitors} visitors, {options.seconds} s, {waits.size} moves", "Measured", "Target")
    row("Answered within 1 s", f"{quick:.1%} of moves", target("95%", quick >= 0.95))
    row("Wait: median, 95th percentile", f"{np.median(waits):.2f} s, {np.quantile(waits, 0.95):.2f} s", "")
    playing = np.concatenate(moves.result()[-players:])
    row("… on the practice page", f"{np.median(playing):.2f} s, {np.quantile(playing, 0.95):.2f} s", "")
    row("… in the two browsers: median, longest", f"{np.median(in_browsers):.2f} s, {in_browsers.max():.2f} s", "")
    row("Server's peak memory", f"{peak / 2**20:.0f} MB", target("1 GB", peak < 2**30))
    row(
        f"Cores used by the server; the long job {'ran throughout' if outlasted else 'ended early'}", f"{cores:.1f}", ""
    )
    row("Browsers with no error and only their own file", f"{sum(private)} of {BROWSERS}", target("all", all(private)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--visitors", type=int, default=40, choices=range(2 * BROWSERS, 201), metavar="N")
    parser.add_argument("--seconds", type=int, default=75, choices=range(10, 601), metavar="S")
    parser.add_argument("--pause", type=float, default=8)
    parser.add_argument("--own-rounds", action="store_true")
    asyncio.run(main(parser.parse_args()))
