"""The upload panel, alone on a page."""

import pytest
from streamlit.testing.v1 import AppTest

from mixtests.data.files.choices import ROLES
from tests.data.files import test_layouts as layouts
from tests.data.files.test_kinds import CASES, CENSORED, CLASSES, INF, rows_of


def page(text):
    import streamlit as st

    from mixtests.dashboard.inputs import table_panel, upload

    table_panel.draw(st.session_state.setdefault("own", upload.Upload("a.csv", text.encode(), 1)))


def panel(kind):
    app = AppTest.from_function(page, args=(CASES[kind][0] if kind in CASES else kind,), default_timeout=60).run()
    assert not app.exception
    return app


def labelled(widgets, label):
    return next(widget for widget in widgets if label in widget.label)


def rows(app):
    return rows_of(app.session_state["own"].reading)


def test_each_column_shows_its_role_and_the_event_is_preselected():
    app = panel("counts in German")
    assert [ROLES[box.value] for box in app.selectbox[:3]] == ["count", "duration", "event"]
    assert rows(app) == sorted(CASES["counts in German"][3])
    labelled(app.selectbox, "Anzahl").set_value(ROLES.index("unused")).run()
    assert rows(app) == sorted(CENSORED) and not app.session_state["own"].reading.warnings


def test_start_and_end_become_bounds_by_one_change():
    app = panel("classes in two columns")
    labelled(app.selectbox, "from").set_value(ROLES.index("lower")).run()
    assert [ROLES[box.value] for box in app.selectbox[:3]] == ["lower", "upper", "count"]
    assert rows(app) == CLASSES


def test_a_warning_leads_to_its_button_and_its_control():
    app = panel("found at inspections")
    labelled(app.selectbox, "month").set_value(ROLES.index("duration")).run()
    labelled(app.button, "'cracked' as the count").click().run()
    labelled(app.number_input, "Units inspected").set_value(40).run()
    assert rows(app) == CASES["found at inspections"][3]


def test_the_code_shown_reads_the_file_again(tmp_path, monkeypatch):
    app = panel("open ends in German")
    labelled(app.text_input, "still running on").set_value("2021-05-17").run()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(CASES["open ends in German"][0])
    exec("import mixtests\n" + app.session_state["own"].loader, scope := {})
    assert rows(app) == rows_of(scope["reading"]) == sorted(CENSORED)


def pick(app, label, option):
    box = labelled(app.selectbox, label)
    box.set_value(box.options.index(option)).run()
    assert not app.exception


def shown_again(app, tmp_path, monkeypatch):
    """The reading that the code shown gives, once it is known to equal the page's."""
    own = app.session_state["own"]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_bytes(own.data)
    exec("import mixtests\n" + own.loader, scope := {})
    assert scope["sample"].digest == own.reading.sample.digest
    return scope["reading"]


def test_each_status_takes_one_of_four_meanings(tmp_path, monkeypatch):
    app = panel("hours,status\n3,a\n5,b\n8,c\n9,b\n20,b\n7,d\n")
    for level, meaning in (("b", "Ended"), ("a", "Ended before"), ("d", "Unknown")):
        pick(app, f"“{level}” means", meaning)
    expected = [(0, 3, 1), (5, 5, 1), (8, INF, 1), (9, 9, 1), (20, 20, 1)]
    assert rows_of(shown_again(app, tmp_path, monkeypatch)) == expected


def test_a_filter_comes_from_its_warning_and_can_be_changed(tmp_path, monkeypatch):
    written = layouts.long_table(drawn := layouts.Drawn(0))
    app = panel(written.text)
    menu = labelled(app.selectbox, "Filter the rows by").key
    labelled(app.button, "Use only").click().run()
    assert labelled(app.selectbox, "Filter the rows by").key != menu  # The browser would keep its old option.
    assert shown_again(app, tmp_path, monkeypatch).durations.tolist() == drawn.full
    labelled(app.multiselect, "Only rows where").set_value(["bytes_in"]).run()
    assert shown_again(app, tmp_path, monkeypatch).durations.min() == 900
    labelled(app.multiselect, "Only rows where").set_value([]).run()
    assert app.session_state["own"].reading.sample.n == 3 * len(drawn.full)
    pick(app, "Filter the rows by", written.text.split(",")[0])
    assert app.session_state["own"].reading.sample.n == len(drawn.full)


@pytest.mark.parametrize(
    ("layout", "label"),
    [
        (layouts.periods, "Join each unit's rows"),
        (layouts.repairs_unannounced, "The first gap runs from time 0"),
        (layouts.histograms_exposed, "running total"),
    ],
)
def test_what_the_reader_takes_shows_as_a_tick_that_undoes_it(layout, label, tmp_path, monkeypatch):
    written = layout(layouts.Drawn(1))
    app = panel("\n".join(line for line in written.text.split("\n") if 'code="500"' not in line))
    before = shown_again(app, tmp_path, monkeypatch)
    assert layouts.tally_of(before) == layouts.tally(written.rows) and labelled(app.checkbox, label).value
    labelled(app.checkbox, label).uncheck().run()
    assert not app.exception and shown_again(app, tmp_path, monkeypatch).sample.n != before.sample.n


def test_a_triangle_can_be_left_as_it_stands(tmp_path, monkeypatch):
    written = layouts.triangle(layouts.Drawn(1))
    app = panel(written.text)
    assert layouts.tally_of(shown_again(app, tmp_path, monkeypatch)) == layouts.tally(written.rows)
    labelled(app.checkbox, "unroll a triangle").uncheck().run()
    assert not app.exception and "units" not in app.session_state["own"].as_arranged()[0].columns


def test_right_truncation_by_a_column_or_for_all(tmp_path, monkeypatch):
    app = panel("days,window\n3,10\n5,30\n8,9\n1,12\n20,25\n")
    labelled(app.text_input, "seen only if ended by").set_value("40").run()
    assert shown_again(app, tmp_path, monkeypatch).sample.seen_by.tolist() == [40] * 5
    pick(app, "window", "Seen only if ended by")
    assert shown_again(app, tmp_path, monkeypatch).sample.seen_by.tolist() == [10, 30, 9, 12, 25]
