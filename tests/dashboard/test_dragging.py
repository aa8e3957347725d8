"""The pictures that follow a drag, in Chromium: what is drawn is what Python computes."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import mixtests
from mixtests.report.lessons import em as em_lesson
from mixtests.report.lessons import start as start_lesson
from mixtests.studies.atlas.design import DEFAULT_TESTS
from tests import browser as drive
from tests.browser import PHONE, query


def hold(page, label, position):
    box = drive.slider(page, label).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + position * box["width"], box["y"] + box["height"] / 2, steps=3)
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return float(drive.slider(page, label).get_attribute("aria-valuetext").replace(",", ""))


def ranking(page):
    rows = page.locator("b[data-power]")
    rows.first.wait_for()
    return dict(rows.evaluate_all("rows => rows.map(({dataset}) => [dataset.test, Number(dataset.power)])"))


def stored(keys, **point):
    read = mixtests.atlas_power if "epsilon" in point else mixtests.atlas_power_of_three
    return dict(read(keys, **point)[["test", "power"]].to_numpy())


def points(path):
    return np.array(re.findall(r"([\d.]+) ([\d.]+)", path.get_attribute("d")), float).T


def test_the_pictures_follow_a_held_slider_and_python_follows_its_release(visit):
    page = visit("power?n=137&alpha=0.03&largest=50")
    drive.settle(page)
    epsilon = hold(page, "Share of the slow group", 0.8)
    point, keys = {"epsilon": epsilon, "v": 4, "n": 137, "alpha": 0.03}, [*DEFAULT_TESTS, "envelope"]
    assert 0.7 < epsilon < 0.9 and "epsilon" not in query(page)
    assert ranking(page) == pytest.approx(stored(keys, **point), abs=1e-9)

    bottom, *_, top = page.locator("svg[aria-label^=Power] .grid").evaluate_all(
        "all => all.map(e => e.y1.baseVal.value)"
    )
    x, y = points(page.locator("path[data-test=elrh]"))
    expected = mixtests.atlas_power("elrh", **point | {"v": 50 ** np.linspace(0, 1, x.size)})["power"]
    assert (bottom - y) / (bottom - top) == pytest.approx(expected.to_numpy(), abs=1e-3)
    mixture = mixtests.Mixture.two(epsilon, 4)
    at = 7 * np.linspace(0, 1, x.size) ** 2
    (_, single), (_, mixed) = (points(page.locator(f"[data-density={name}]")) for name in ("single", "mixed"))
    drawn = -7 * (mixed - single[0]) / (single[-1] - single[0])  # One exponential's log density falls from 0 to −7.
    assert drawn == pytest.approx(np.log(mixture.mean * mixture.pdf(at * mixture.mean)), abs=0.02)

    page.mouse.up()
    page.wait_for_url(f"**epsilon={epsilon}*")
    drive.settle(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Power (CSV)").click()
    table = pd.read_csv(download.value.path()).query("v == 4")
    assert dict(table[["test", "power"]].to_numpy()) == pytest.approx(ranking(page))
    page.get_by_text("The same in Python").click()
    expect(page.get_by_test_id("stCode")).to_contain_text(f"epsilon={epsilon},")

    page.get_by_text("Map", exact=True).click()
    page.get_by_text("Shortfall from the best possible").click()
    expect(page.get_by_text("Dispersion score: power short of")).to_be_visible()
    drive.settle(page)
    n = hold(page, "Sample size", 0.2)
    cell = page.locator(".cell", has_text="ε = 0.9, v = 50")
    powers = stored(["ds", "envelope"], **point | {"n": n, "epsilon": 0.9, "v": 50})
    expect(cell.locator("text")).to_have_text(f"{powers['envelope'] - powers['ds']:.0%}")
    page.mouse.up()


def test_one_press_of_back_undoes_one_thing(visit):
    first = "sample?source=simulate&sample_components=3&sample_v=10&sample_n=30&replications=999"
    page = visit(first)
    sidebar = page.get_by_test_id("stSidebar")
    size, share = drive.slider(page, "Sample size"), drive.slider(page, "Share of the slow group")
    drive.figure(page)
    sidebar.get_by_role("link", name="Power").click()
    ranking(page)
    for n in (150, 200, 300):
        size.press("ArrowRight")
        page.wait_for_url(f"**n={n}")
    page.get_by_role("button", name="Lower").first.click()
    expect(share).to_have_attribute("aria-valuetext", "0.9")
    drive.settle(page)
    sidebar.get_by_role("link", name="Likelihood surface").click()
    expect(page.locator(".outcome")).to_be_visible()
    lower = {"n": "300", "epsilon": "0.9", "v": "15"}
    back, forward = page.go_back, page.go_forward
    for go, link in ((back, lower), (back, {"n": "300"}), (forward, lower), (back, {"n": "300"}), (back, {})):
        drive.settle(page)
        go()
        expect(share).to_have_attribute("aria-valuetext", link.get("epsilon", "0.1"))
        expect(size).to_have_attribute("aria-valuetext", link.get("n", "100"))
        assert query(page) == link
    back()
    assert page.url.endswith(first)


def test_every_kind_of_figure_is_saved_dark_on_white_whatever_the_screen(visit):
    page = visit("power?tests=ds,ad&replications=2000", color_scheme="dark", **PHONE)

    def saved(figure, kind):
        with page.expect_download() as download:
            figure.get_by_role("button", name=f"as {kind}").dispatch_event("click")
        assert re.search(rf"n-100.*\.{kind.lower()}$", name := download.value.suggested_filename)
        assert "epsilon-0.1" in name
        return download.value.path()

    def check(figure, *words):
        texts = set(ElementTree.parse(saved(figure, "SVG")).getroot().itertext())
        assert set(words) <= texts and any("n = 100" in text and "ε = 0.1" in text for text in texts)
        grey = np.asarray(Image.open(saved(figure, "PNG")).convert("L"))
        assert grey.shape[1] > 2_000 and grey[0, 0] == 255 and grey.min() < 90

    check(page.locator(".figure").first, "Dispersion score", "Best possible", "Ratio of the means (v)")
    page.get_by_text("Simulate", exact=True).click()
    expect(page.get_by_text("the same random numbers at every point")).to_be_visible()
    check(page.locator(".js-plotly-plot").first, "Dispersion score", "Ratio of the means (v)")
    check(page.locator("[data-title=Ranking]"), "Anderson–Darling")


def test_on_a_phone_a_finger_moves_a_slider_that_shares_the_screen_with_its_picture(visit):
    page = visit("power", **PHONE)
    drive.settle(page)
    expect(page.locator(".st-key-dock")).to_have_css(
        "position", "fixed"
    )  # The styles can arrive after the script ends.
    picture, box = page.locator("svg[aria-label^=Power]").bounding_box(), drive.slider(page, "Share of").bounding_box()
    assert 0 < picture["y"] < picture["y"] + picture["height"] < box["y"] < PHONE["viewport"]["height"] - box["height"]
    touch, y = page.context.new_cdp_session(page), box["y"] + box["height"] / 2
    for kind, position in (("touchStart", 0.13), ("touchMove", 0.4), ("touchMove", 0.7)):
        where = [{"x": box["x"] + position * box["width"], "y": y}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": where})
    expect(drive.slider(page, "Share of")).to_have_attribute("aria-valuetext", re.compile(r"0\.[67]"))
    assert query(page) == {}
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_url(re.compile(r"epsilon=0\.[67]"))


def drag_the_start(page, position):
    page.locator(".handle").scroll_into_view_if_needed()
    page.locator(".handle").hover()
    page.mouse.down()
    box = page.locator(".walks").evaluate("walks => walks.previousSibling.getBoundingClientRect().toJSON()")
    page.mouse.move(box["x"] + position * box["width"], box["y"] + box["height"] / 2, steps=3)
    return box


def test_the_decision_follows_the_start_and_the_exact_run_replaces_the_stored_one(visit, tmp_path):
    page = visit("surface?start1=0.5&start2=1.5")
    outcome, durations = page.locator(".outcome"), start_lesson.sample().sample
    expect(outcome).to_contain_text("Does not reject")
    drive.settle(page)
    box = drag_the_start(page, 0.1)
    expect(outcome).to_contain_text(re.compile("Rejects one population.*≈"))
    held = float(page.locator("[data-statistic]").get_attribute("data-statistic"))
    page.mouse.up()
    expect(outcome).to_contain_text("LR =")
    start = [float(query(page)[key]) for key in ("start1", "start2")]
    run = mixtests.run_em(durations, mixtests.AroundMean(*start))
    assert float(page.locator("[data-statistic]").get_attribute("data-statistic")) == pytest.approx(run.statistic)
    assert held == pytest.approx(run.statistic, abs=0.01)

    page.get_by_role("button", name="Step").click()
    page.get_by_role("button", name="Step").click()
    expect(outcome).to_contain_text(f"Still climbing2·log LR = {run.path['statistic'][1]:.2f}".replace("-", "−"))
    page.get_by_role("button", name="Play").click()
    expect(outcome).to_contain_text("Rejects one population")
    page.locator(".handle").press("ArrowRight")
    page.wait_for_url(lambda url: f"start1={start[0]:g}&" not in url)

    page.get_by_text("Drag to zoom").click()
    drive.settle(page)
    page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 0.2 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.9 * box["width"], box["y"] + 0.8 * box["height"], steps=3)
    page.mouse.up()
    page.wait_for_url("**window=*")
    low, high, bottom, top = map(float, query(page)["window"].split(","))
    assert start[0] < low < high / 5 and bottom < start[1] < top

    drive.settle(page)
    on_screen = outcome.inner_text(), page.locator(".handle").get_attribute("aria-valuenow")
    offline = saved_for_a_class(page, tmp_path / "surface.html").locator("#surface")
    expect(offline.locator(".outcome")).to_have_text(on_screen[0], use_inner_text=True)
    expect(offline.locator(".handle")).to_have_attribute("aria-valuenow", on_screen[1])


def saved_for_a_class(page, path):
    """The page's offline file, opened with no network."""
    with page.expect_download() as download:
        page.get_by_role("button", name="One file for a class").click()
    download.value.save_as(path)
    page.context.set_offline(True)
    page.goto(path.as_uri())
    return page


def test_three_components_follow_the_drag_and_the_offline_file_opens_as_they_were_left(visit, tmp_path):
    page = visit("power?kind=three&n=137&alpha=0.03&v=2&tests=ad,lr&against=n")
    keys, point = ["ad", "lr", "envelope"], {"epsilon2": 0.33, "v": 2, "n": 137, "alpha": 0.03}
    ranking(page)
    drive.settle(page)
    point["epsilon1"] = hold(page, "ε₁", 0.9)  # Which pushes ε₂ down, and leaves two components.
    assert ranking(page) == pytest.approx(stored(keys, **point | {"epsilon2": 1 - point["epsilon1"]}), abs=1e-9)
    page.mouse.up()
    page.wait_for_url("**epsilon2=0.*")
    point["epsilon2"] = float(query(page)["epsilon2"])
    drive.settle(page)
    point["epsilon1"] = hold(page, "ε₁", 0.2)
    assert ranking(page) == pytest.approx(stored(keys, **point), abs=1e-9)
    page.mouse.up()
    page.wait_for_url(f"**epsilon1={point['epsilon1']}*")
    drive.settle(page)

    path, fetched, errors = tmp_path / "class.html", [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: request.frame.url.startswith("file:") and fetched.append(request.url))
    saved_for_a_class(page, path)
    assert path.stat().st_size < 5e6 and ranking(page) == pytest.approx(stored(keys, **point), abs=1e-9)
    expect(page.get_by_role("img", name="Power against Sample size")).to_be_visible()
    point["epsilon2"] = hold(page, "ε₂", 0.5)
    page.mouse.up()
    assert ranking(page) == pytest.approx(stored(keys, **point), abs=1e-9)
    page.get_by_label("Alternative").select_option("two")
    assert ranking(page) == pytest.approx(stored(keys, epsilon=0.1, v=2, n=137, alpha=0.03))
    page.get_by_label("View").select_option("difference")
    expect(page.get_by_text("Dispersion score minus Anderson–Darling")).to_be_visible()

    expect(page.locator(".outcome")).to_contain_text("Does not reject")
    drag_the_start(page, 0.1)
    page.mouse.up()
    expect(page.locator(".outcome")).to_contain_text("Rejects one population")
    page.get_by_label("Lower down").check()
    expect(page.get_by_text("That spike is an accident")).to_contain_text("The answer is “On a higher peak”.")
    page.get_by_label("Add the min/max start").check()
    expect(page.locator("#weaker path[data-test]")).to_have_count(2)
    assert not errors and not [url for url in fetched if not url.startswith(("data:", "blob:"))]


def test_the_em_takes_its_steps_by_button_and_by_drag_and_offline_too(visit, tmp_path):
    def drag_to_the_end(step):
        box = step.get_by_role("slider", name="Step of the EM").bounding_box()
        page.mouse.move(box["x"] + 10, box["y"] + box["height"] / 2)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=3)
        expect(step.locator(".says")).to_contain_text(f"The end, after {run.iterations} iterations.")

    page, run = visit("lessons?lesson=em"), mixtests.run_em(em_lesson.two_groups().sample)
    page.get_by_role("button", name="Take an E step").click()
    expect(page.locator(".says")).to_contain_text(f"slow with chance {run.responsibilities_at(0)[:, 1].min():.0%}")
    page.wait_for_url("**e_step=1")
    drive.settle(page)
    drag_to_the_end(page)
    assert query(page)["e_step"] == "1"
    page.mouse.up()
    page.wait_for_url("**e_step=end")
    page.go_back()
    expect(page.locator(".says")).to_contain_text("E step 1.")
    drive.settle(page)

    step = saved_for_a_class(page, tmp_path / "em.html").locator("[data-opening]")
    step.get_by_role("button", name="Take an M step").click()
    expect(step.locator(".says")).to_contain_text(f"2·log LR is {run.path['statistic'][1]:.2f}.")
    drag_to_the_end(step)
    assert page.locator(".says b").count() == 10 and all(page.locator(".says b").all_inner_texts())
