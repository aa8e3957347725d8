"""The dashboard in Chromium, as a user meets it."""

import base64
import json
import os
import subprocess
import sys
from urllib.parse import urlparse

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import expect

import mixtests
from mixtests.dashboard.common.shell import PAGES
from mixtests.words import format_p
from tests import browser as drive
from tests.browser import query, upload
from tests.conftest import ROOT


def test_upload_journey(visit):
    durations = mixtests.Mixture.two(0.3, 6).sample(120, 0).round(1)
    frame = pd.DataFrame({"id": range(120), "**hours** <b>x</b> :red[y] www.example.org": durations})
    page = visit("")
    addresses = []
    page.on("request", lambda request: addresses.append(urlparse(request.url).hostname))
    page.get_by_test_id("stMain").get_by_role("link", name="Test a sample").click()
    upload(page, "secret_*log*.csv", frame.to_csv(index=False))
    summary = page.locator("p", has_text="n = 120")
    expect(summary).to_contain_text("secret_*log*.csv, **hours** <b>x</b>")
    assert summary.locator("a, b, em, span").all_inner_texts() == ["Your file"]
    drive.settle(page)

    expected = mixtests.diagnose(durations)
    expect(page.get_by_role("heading", name=mixtests.explain(expected).headline, exact=True)).to_be_visible()
    page.get_by_text("Every test", exact=True).click()
    expect(page.locator(".st-key-tests tbody tr").first).to_be_visible()
    rows = [row.split() for row in page.locator(".st-key-tests tbody tr").all_inner_texts()]
    assert [row[0] for row in rows] == list(expected.outcomes)
    assert all(format_p(outcome.p_value) in row for row, outcome in zip(rows, expected.outcomes.values(), strict=True))
    assert page.locator(".js-plotly-plot").count() >= 7

    with page.expect_download() as download:
        page.get_by_role("button", name="Report (HTML)").click()
    assert "Not one exponential population" in download.value.path().read_text("utf-8")
    page.get_by_text("Mixture, or just a Weibull?").click()
    expect(page.get_by_text("A lower AIC is a better fit")).to_be_visible()

    page.get_by_test_id("stSidebar").get_by_role("link", name="What is the mixture?").click()
    expect(page.get_by_text("ways to count exponential components")).to_be_visible()
    expect(page.locator(".st-key-whose")).to_contain_text("secret_*log*.csv")
    page.get_by_role("link", name="Change the sample").click()
    expect(page.get_by_text("In use: secret_*log*.csv")).to_be_visible()
    page.get_by_role("button", name="Remove", exact=False).click()
    expect(page.get_by_text("Not your data.")).to_be_visible()
    assert set(addresses) <= {"localhost", None}

    stranger = visit("components?source=upload")
    drive.settle(stranger)
    warning, headline = (stranger.get_by_test_id("stAlert").nth(position) for position in (0, 1))
    expect(warning).to_contain_text("Not your data.")
    assert warning.bounding_box()["y"] < headline.bounding_box()["y"]
    assert "secret" not in stranger.content()


def test_an_engineer_gets_from_a_file_to_a_burn_in_on_a_phone(visit):
    rng = np.random.default_rng(0)
    hours = np.where(rng.random(600) < 0.1, 50 * rng.weibull(0.8, 600), 2_000 * rng.weibull(3.5, 600))
    table = pd.DataFrame({"hours": np.minimum(hours, 1_800), "status": np.where(hours < 1_800, "F", "S")})
    page = visit("sample?example=aircondit&replications=999")
    page.set_viewport_size({"width": 390, "height": 844})
    upload(page, "life.csv", table.to_csv(index=False))
    expect(page.get_by_role("heading", name="Two distinct groups")).to_be_visible()
    expect(page.get_by_text("Weibull probability plot.")).to_be_visible()
    picture = page.locator(".js-plotly-plot").first.bounding_box()
    assert picture["y"] + picture["height"] < 844

    page.get_by_test_id("stMain").get_by_role("link", name="How long will they last?").click()
    why = mixtests.explain(table["hours"], events=hours < 1_800, replications=999)
    expect(page.get_by_text(f"A burn-in of {why.burn_in(1_000)['best'].idxmax():g} hours raises")).to_be_visible()
    page.get_by_role("button", name="Type them instead").click()
    share = page.get_by_role("spinbutton", name="Share that has ended")
    share.fill("20")
    share.press("Enter")
    expect(page.get_by_text(f"20% have ended by {why.quantile(0.2)['estimate'].item():,.0f} hours")).to_be_visible()
    assert query(page)["ended"] == "20"
    share.fill("150")
    share.press("Enter")
    expect(page.get_by_text("The share must lie between 0% and 100%")).to_be_visible()


def test_a_bad_file_gets_a_message_and_a_way_on(visit):
    page = visit("sample?replications=999")
    upload(page, "a.csv", "hours\n4\n9\nsoon\n1\n30\n12\n")
    expect(page.get_by_text("Row 4 is text, not a number ('soon')")).to_be_visible()
    page.get_by_text("Skip invalid rows, and list them").click()
    expect(page.get_by_text("Left out: row 4")).to_be_visible()


def check_a_deep_link_and_a_move(visit, cold, path):
    """`cold` is a server that has shown no page yet."""
    page = visit(path, cold)
    given = query(page)
    drive.figure(page)
    drive.settle(page)
    before, entries = drive.figure(page), page.evaluate("history.length")
    assert query(page) == given
    drive.slider(page, "Sample size").press("ArrowRight")
    drive.figure_changes(page, before)
    drive.settle(page)
    assert page.get_by_test_id("stSidebar").get_by_role("link").count() == len(PAGES)
    assert query(page) != given and query(page).keys() >= given.keys()
    assert page.evaluate("history.length") == entries + 1
    moved = drive.figure(page)
    again = visit(page.url.removeprefix(cold.url + "/"), cold)
    drive.figure(again)
    drive.settle(again)
    assert drive.figure(again) == moved
    return again


def test_a_deep_link_opens_on_a_cold_server(visit):
    with drive.server() as cold:
        check_a_deep_link_and_a_move(visit, cold, "surface?n=100")


def test_a_link_to_a_sample_opens_cold_and_a_large_upload_never_touches_the_disk(visit, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        f"log = os.open({str(tmp_path / 'writes.log')!r}, os.O_WRONLY | os.O_CREAT)\n"
        "def note(event, details):\n"
        "    if event == 'open' and isinstance(details[0], str) and details[2] & (os.O_WRONLY | os.O_RDWR):\n"
        "        os.write(log, details[0].encode() + b'\\n')\n"
        "sys.addaudithook(note)\n"
    )
    text = pd.DataFrame({"hours": mixtests.Mixture.two(0.3, 6).sample(300, 0), "note": "x" * 9_000}).to_csv(index=False)
    with drive.server(PYTHONPATH=f"{tmp_path}{os.pathsep}{ROOT}", PYTHONDONTWRITEBYTECODE="1") as watched:
        page = check_a_deep_link_and_a_move(visit, watched, "sample?source=simulate&sample_n=30&replications=999")
        page.get_by_role("radio", name="File", exact=True).click()
        drive.settle(page)
        before = (tmp_path / "writes.log").read_text("utf-8")
        upload(page, "big.csv", text)
        expect(page.locator(".st-key-whose")).to_contain_text("n = 300")
        drive.settle(page)
    assert (tmp_path / "writes.log").read_text("utf-8") == before


def test_quick_moves_end_on_the_last_position(visit):
    page = visit("power?tests=ds,lr&against=epsilon&simulate=yes&envelope=no")
    drive.settle(page)
    for _ in range(10):
        drive.slider(page, "Ratio of the means").press("ArrowRight")
        page.wait_for_timeout(300)
    drive.settle(page)
    assert query(page)["v"] == "30"
    _, x, y, _ = json.loads(drive.figure(page))[-1]
    shares, powers = (np.frombuffer(base64.b64decode(values["bdata"])) for values in (x, y))
    assert (
        powers.tolist()
        == mixtests.power("lr", [mixtests.Mixture.two(share, 30) for share in shares], replications=2_000)[
            "power"
        ].tolist()
    )


def test_a_published_figure_opens_live(visit):
    page = visit("published?view=figures")
    page.get_by_role("link", name="Figure 2: lower contamination").click()
    expect(page.locator(".ranking span:nth-child(4)")).to_have_text("Anderson–Darling")  # The first after the envelope.


def test_the_wheel_runs_outside_the_checkout_and_says_why_its_first_launch_waits(visit, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    target = tmp_path / "installed"
    subprocess.run(
        [
            sys.executable,
            "-m",
            "pip",
            "install",
            "-q",
            "--no-deps",
            "--no-index",
            "--target",
            target,
            *tmp_path.glob("*.whl"),
        ],
        check=True,
    )
    where = [sys.executable, "-c", "from mixtests.cli.app import main_script; print(main_script())"]
    assert subprocess.check_output(
        where, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(target)}, text=True
    ).startswith(str(target))
    command = [target / "bin" / "mixtests"]
    # Compiling begins with the first page and is soon over, so only that page is sure to wait for it.
    with drive.server(command, PYTHONPATH=str(target), NUMBA_CACHE_DIR=str(tmp_path / "compiled")) as cold:
        page = visit("sample", cold)
        expect(page.get_by_text("Compiling")).to_be_visible()
        page.close()
    with drive.server(command, PYTHONPATH=str(target), NUMBA_CACHE_DIR="") as installed:
        page = visit("power", installed)
        drive.figure(page)  # The atlas and the JavaScript came along, and wait for nothing.
        assert not list(target.rglob("newton.climb*"))
        page.close()
        page = visit("sample?example=aircondit&replications=999", installed)
        expect(page.get_by_role("heading", name="No sign of hidden groups")).to_be_visible()
        assert page.evaluate("getComputedStyle(document.documentElement).fontSize") == "15px"  # The theme came along.
        process = psutil.Process(installed.pid)
        sockets = process.net_connections() if psutil.version_info >= (6,) else process.connections()
        listening = [each.laddr.ip for each in sockets if each.status == "LISTEN"]
        assert listening and set(listening) <= {"127.0.0.1", "::1"}
        expect(visit("published", installed).get_by_text("21 of 21 cells reproduce")).to_be_visible()
