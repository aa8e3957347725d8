"""A real server and a real Chromium, for the tests and the benchmarks. Everything stays on this computer."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import parse_qs, urlparse

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
FIREFOX = os.environ.get("FIREFOX")  # If its location is given, the tests drive it instead, through WebDriver BiDi.
LAUNCH = {
    "executable_path": CHROMIUM,
    "args": [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ],
}
SCREEN = {"width": 1366, "height": 768}
PHONE = {"viewport": {"width": 390, "height": 700}, "has_touch": True, "is_mobile": True}
PATIENCE = 120_000  # Milliseconds; enough for a first compilation.
# The lines and numbers of the picture that follows a drag.
DRAWING = """() => {
    const inside = document.querySelectorAll(':is(.st-key-live-power, .st-key-live-surface) *');
    const host = [...inside].find(element => element.shadowRoot);
    const parts = [...host?.shadowRoot.querySelectorAll('[role=img] :is(.curve, .rule, .cell)') ?? []];
    return parts.map(part => part.getAttribute('d') ?? part.getAttribute('x1') ?? part.textContent).join() || null;
}"""
# The numbers in the n-th figure, as drawn.
FIGURE = f"""(n) => {{
    const plot = document.querySelectorAll('.js-plotly-plot')[n];
    if (!plot?._fullData) return ({DRAWING})();
    return JSON.stringify(plot.data.map(trace => [trace.name, trace.x, trace.y, trace.z]));
}}"""


class Server(NamedTuple):
    url: str
    pid: int


@contextmanager
def server(command=(sys.executable, "-m", "mixtests"), **environment):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as elsewhere:
        arguments = [*command, "app", "--port", str(port), "--no-browser"]
        process = subprocess.Popen(arguments, cwd=elsewhere, env=os.environ | environment, stdout=subprocess.DEVNULL)
        try:
            for _ in range(600):
                assert process.poll() is None, "the server stopped"
                with socket.socket() as probe:
                    if probe.connect_ex(("localhost", port)) == 0:
                        break
                time.sleep(0.1)
            yield Server(f"http://localhost:{port}", process.pid)
        finally:
            process.kill()
            process.wait()


def launch(playwright):
    if FIREFOX:
        return playwright.firefox.launch(channel="moz-firefox", executable_path=FIREFOX)
    return playwright.chromium.launch(**LAUNCH)


def open_page(browser, url, **context):
    page = browser.new_page(**({"viewport": SCREEN} | context))
    page.set_default_timeout(PATIENCE)
    page.goto(url)
    page.wait_for_selector("h1")
    return page


def settle(page):
    """Until the script has been at rest for half a second."""
    page.wait_for_function(
        """() => {
            if (!document.querySelector('[data-test-script-state="notRunning"] h1')) window.restingSince = null;
            else window.restingSince ??= performance.now();
            const rested = window.restingSince && performance.now() - window.restingSince > 500;
            if (rested) window.restingSince = null;
            return rested;
        }""",
        polling=50,
    )


def figure(page, n=0):
    return page.wait_for_function(FIGURE, arg=n).json_value()


def figure_changes(page, before, n=0):
    page.wait_for_function(f"([n, before]) => ![null, before].includes(({FIGURE})(n))", arg=[n, before], polling=20)


def slider(page, label):
    return page.get_by_role("slider", name=label)


def query(page):
    return {key: values[0] for key, values in parse_qs(urlparse(page.url).query).items()}


def upload(page, name, text):
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})
