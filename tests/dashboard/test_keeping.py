"""In Chromium: results always belong to the data that are named, and a user's work is kept."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

from tests import browser as drive
from tests.analysis.cases import ideal, of_hours, two_groups
from tests.analysis.test_series import machines
from tests.browser import query, upload

START = "sample?example=aircondit&replications=999"
TIMED_OUT = of_hours(ideal(stats.expon(scale=15), 120).clip(max=30)).to_csv(index=False)
PLAIN = of_hours(ideal(stats.expon(scale=40), 70)).to_csv(index=False)
GROUPS = of_hours(two_groups()).to_csv(index=False)


def named(page, text):
    expect(page.locator(".st-key-whose")).to_contain_text(text)
    drive.settle(page)
    return page.locator(".st-key-whose").inner_text()


def go_to(page, title):
    page.get_by_test_id("stSidebar").get_by_role("link", name=title).click()
    expect(page.get_by_role("heading", name=title, level=1)).to_be_visible()
    drive.settle(page)


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_role("button", name=label).click()
    return download.value


def test_a_report_asked_for_at_once_is_of_the_new_file(visit):
    page = visit(START)
    drive.settle(page)
    upload(page, "new.csv", GROUPS)
    report = downloaded(page, "Report (HTML)")
    text = report.path().read_text(encoding="utf-8")
    assert report.suggested_filename == "new-report.html" and "Two distinct groups" in text and "Boeing" not in text


def test_old_results_never_stand_at_full_strength_under_a_new_name(visit):
    page = visit(START)
    upload(page, "old.csv", GROUPS)
    named(page, "old.csv")
    old = page.get_by_test_id("stTable").first.inner_text()
    page.evaluate(
        """(old) => {
            window.worst = 0;
            setInterval(() => {
                if (!document.querySelector('.st-key-whose')?.innerText.includes('new.csv')) return;
                window.since ??= performance.now();
                for (const table of document.querySelectorAll('[data-testid=stTable]')) {
                    let opacity = table.innerText === old && performance.now() - window.since > 400 ? 1 : 0;
                    for (let at = table; at; at = at.parentElement) opacity *= getComputedStyle(at).opacity;
                    window.worst = Math.max(window.worst, opacity);
                }
            }, 20);
        }""",
        old,
    )
    upload(page, "new.csv", of_hours(two_groups(2_000) * 3).to_csv(index=False))
    named(page, "new.csv")
    assert page.evaluate("window.since") and page.evaluate("window.worst") < 0.5


def test_a_time_out_stays_with_its_file_through_replacing_and_back(visit):
    page = visit(START)
    upload(page, "data.csv", TIMED_OUT)
    page.get_by_role("button", name="Treat 30 as still running").click()
    named(page, "16 censored")
    assert query(page)["running_from"] == "30"
    upload(page, "data.csv", PLAIN)
    assert "censored" not in named(page, "n = 70") and "running_from" not in query(page)
    for _ in range(2):
        page.go_back()
        drive.settle(page)
        assert "censored" not in page.locator(".st-key-whose").inner_text()


def test_a_second_paste_starts_without_the_first_ones_age_and_model(visit):
    page = visit("sample?source=paste&replications=999")

    def paste(text, n):
        page.get_by_role("textbox", name="Your numbers").fill(text)
        page.keyboard.press("Control+Enter")
        named(page, f"n = {n}")

    paste(GROUPS, 60)
    go_to(page, "What is the mixture?")
    page.get_by_role("radio", name="3", exact=True).click()
    drive.settle(page)
    go_to(page, "How long will they last?")
    page.get_by_role("spinbutton", name="reached the age").fill("100")
    page.keyboard.press("Enter")
    expect(page.get_by_text("of the units that have reached 100").first).to_be_visible()
    expect(page.get_by_text("the model that you chose")).to_be_visible()
    go_to(page, "Test a sample")
    paste(PLAIN, 70)
    go_to(page, "How long will they last?")
    text = page.get_by_test_id("stMain").inner_text()
    assert "have reached 100" not in text and "you chose" not in text and not {"age", "k"} & query(page).keys()


def test_a_reload_keeps_the_file_and_a_copied_link_does_not_give_it_away(visit):
    page = visit(START)
    upload(page, "secret.csv", TIMED_OUT)
    page.get_by_role("button", name="Treat 30 as still running").click()
    before = named(page, "16 censored")
    page.reload()
    assert named(page, "secret.csv") == before
    stranger = visit(page.url.split("/", 3)[3])
    expect(stranger.get_by_text("Not your data.")).to_be_visible()
    drive.settle(stranger)
    assert "secret" not in stranger.content()
    page.get_by_role("button", name="Remove").click()
    expect(page.get_by_text("Not your data.")).to_be_visible()
    page.reload()
    expect(page.get_by_text("Not your data.")).to_be_visible()


@pytest.mark.slow
def test_a_saved_analysis_opens_after_a_restart_with_the_same_numbers(visit):
    rng = np.random.default_rng(0)
    table = of_hours(hours := two_groups(100)).assign(status=np.where(hours < 260, 2, 1), age=rng.integers(40, 80, 100))

    def numbers(page):
        named(page, "trial.csv")
        return page.locator(":is([data-testid=stAlert], [data-testid=stTable]):visible").all_inner_texts()

    page = visit(START + "&baseline=weibull&seed=5")
    upload(page, "trial.csv", table.to_csv(index=False))
    before = numbers(page)
    alone, whole = (
        downloaded(page, label).path().read_text("utf-8") for label in ("Save analysis", "Save with its data")
    )
    assert "text" not in json.loads(alone)["data"] and len(before) >= 2
    with drive.server() as restarted:
        page = visit(START, restarted)
        upload(page, "saved.json", alone)
        expect(page.get_by_text("The saved analysis waits for its data.")).to_be_visible()
        upload(page, "trial.csv", table.to_csv(index=False))
        assert numbers(page) == before and (query(page)["baseline"], query(page)["seed"]) == ("weibull", "5")
        page = visit(START, restarted)
        upload(page, "saved.json", whole)
        assert numbers(page) == before
        upload(page, "saved.json", whole[:-30])
        expect(page.get_by_text("saved.json is damaged")).to_be_visible()


def test_a_click_opens_one_of_many_series(visit):
    page = visit(START)
    upload(page, "machines.csv", machines().to_csv(index=False))
    named(page, "machines.csv")
    menu = page.get_by_role("combobox", name=re.compile("A conclusion for each"))
    menu.scroll_into_view_if_needed()  # First, as scrolling closes an open menu.
    drive.settle(page)
    menu.click()
    page.get_by_role("option", name="machine").click()
    expect(page.get_by_role("heading", name="Distinct groups in 1 of the 5 series")).to_be_visible()
    drive.settle(page)
    page.locator(".st-key-series-table canvas").first.click(position={"x": 16, "y": 52}, force=True)
    named(page, "machine mixed")
    expect(page.get_by_role("heading", name="Two distinct groups")).to_be_visible()
    assert "mixed" not in page.url
    page.get_by_role("button", name="All series").click()
    expect(page.get_by_role("heading", name="Distinct groups in 1 of the 5 series")).to_be_visible()
