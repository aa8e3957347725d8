"""Practice, the lineup and exercises in Chromium, as a class meets them."""

import zipfile

import pandas as pd
from playwright.sync_api import expect

import mixtests
from mixtests.analysis.tables import readable_answer
from mixtests.fitting.premise import settle
from mixtests.teaching.exercises import Exercises
from mixtests.teaching.lineup import lineup
from mixtests.teaching.marking import mark
from mixtests.teaching.practice import Round
from mixtests.teaching.truths import TRUTHS
from mixtests.words import format_p
from tests import browser as drive


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_role("button", name=label).click()
    return download.value.path()


def test_a_round_tells_only_after_an_answer_and_keeps_the_score(visit):
    page, frames = visit("reference"), []
    page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: frames.append(frame)))
    page.goto(page.url.replace("reference", "practice?level=hard&round=4"))
    first, second = (mark(Round("hard", number).deal()) for number in (4, 5))
    expect(page.locator(".js-plotly-plot")).to_have_count(4)
    assert downloaded(page, "This sample").read_bytes() == first.deal.csv
    assert frames and not any(first.deal.story.encode() in frame for frame in frames)

    page.get_by_role("button", name=TRUTHS[first.deal.kind].title).click()
    for words in ("Right: ", first.deal.story, first.why.headline, first.of_the_test):
        expect(page.get_by_text(words)).to_be_visible()
    p_value = format_p(first.why.diagnosis.verdict_outcome.p_value)
    expect(page.get_by_role("row", name="Omnibus")).to_contain_text(p_value)
    shown = readable_answer(first.why, brief=True)
    expect(page.get_by_role("cell", name=shown.iloc[0, -1])).to_be_visible()
    onward = page.get_by_role("button", name="Next round").bounding_box()
    for _ in range(2):  # The second tap comes when the next round is there, and must not answer it.
        page.mouse.click(onward["x"] + 20, onward["y"] + 10)
        expect(page.get_by_text("Pick the truth.")).to_be_visible()
        drive.settle(page)
    page.get_by_role("button", name=next(t.title for kind, t in TRUTHS.items() if kind != second.deal.kind)).click()
    right = [first.mark, second.mark].count("right")
    expect(page.get_by_role("row", name="Hard")).to_contain_text(f"1 of 2{right} of 2")
    assert drive.query(page) == {"level": "hard", "round": "5"}
    page.go_back()
    expect(page.get_by_text("Right: ")).to_be_visible()


def test_the_sample_is_picked_from_a_lineup(visit):
    page = visit("sample?example=aircondit&replications=999&lineup=yes&lineup_plot=hazard")
    real = lineup(settle(mixtests.load_example("aircondit")), "hazard", 1).real
    drive.settle(page)
    assert page.get_by_text(": real").count() == 0
    page.get_by_role("radio", name=str(real), exact=True).click()
    expect(page.get_by_text(f"You found it: number {real}.")).to_be_visible()
    expect(page.get_by_text(f"{real}: real")).to_be_visible()
    expect(page.get_by_text("Which one differs")).to_have_count(0)
    page.get_by_role("button", name="New lineup").click()
    expect(page.get_by_text("Which one differs")).to_be_visible()


def test_a_teacher_gets_no_files_without_a_way_to_their_key_and_a_round_gives_none(visit):
    page = visit("practice?mode=exercises&students=2&kinds=typo,groups&difficulty=hard")
    page.wait_for_url("**set=*")
    seed = drive.query(page)["set"]
    expected = Exercises(2, int(seed), ["groups", "typo"], "hard")
    expect(page.get_by_role("button", name="Their files")).to_be_disabled()
    assert f"--seed {seed} " in downloaded(page, "Your record").read_text("utf-8")
    with zipfile.ZipFile(downloaded(page, "Their files")) as archive:
        assert archive.namelist() == [*expected.names, "questions.html"]
        assert [archive.read(name) for name in expected.names] == [deal.csv for deal in expected.deals.values()]

    page.reload()
    page.get_by_role("button", name="Work out the key").click()
    key, columns = pd.read_csv(downloaded(page, "The key (CSV)")), ["file", "truth", "p_omnibus", "quantile_0.5_low"]
    pd.testing.assert_frame_equal(key[columns], expected.key()[columns])
    page.get_by_text("Play", exact=True).click()
    expect(page.get_by_text("Pick the truth.")).to_be_visible()
    drive.settle(page)
    assert drive.query(page) == {}


def test_on_a_phone_the_menu_closes_and_the_answers_stay_beside_the_pictures(visit):
    page = visit("reference", **drive.PHONE)
    page.wait_for_selector("html[data-equipped]", state="attached")
    page.get_by_test_id("stExpandSidebarButton").click()
    page.get_by_test_id("stSidebar").get_by_role("link", name="Practice").click()
    expect(page.get_by_test_id("stExpandSidebarButton")).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(4)
    for picture in page.locator(".js-plotly-plot").all():
        picture.scroll_into_view_if_needed()
        expect(page.get_by_role("button", name="A typo")).to_be_in_viewport(ratio=1)
