"""The upload panel, alone on a page."""

from streamlit.testing.v1 import AppTest

from mixtests.data.files.choices import ROLES
from tests.data.files.test_kinds import CASES, CENSORED, CLASSES, rows_of


def page(text):
    import streamlit as st

    from mixtests.dashboard.inputs import table_panel, upload

    table_panel.draw(st.session_state.setdefault("own", upload.Upload("a.csv", text.encode(), 1)))


def panel(kind):
    app = AppTest.from_function(page, args=(CASES[kind][0],), default_timeout=60).run()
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
