"""The upload panel, alone on a page."""

import pytest
from streamlit.testing.v1 import AppTest

from mixtests.data.files.choices import ROLES
from tests.data.files import test_layouts as layouts
from tests.data.files.common import read
from tests.data.files.test_kinds import CASES, CENSORED, CLASSES, INF, TIMES, rows_of, table


def page(text):
    import streamlit as st

    from mixtests.dashboard.inputs.table_panel import TablePanel

    st.session_state.setdefault("own", TablePanel(text.encode())).draw()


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


def test_the_date_of_the_data_has_a_control():
    app = panel("open ends in German")
    labelled(app.text_input, "still running on").set_value("2021-05-17").run()
    assert rows_of(read_again(app)) == sorted(CENSORED)


def pick(app, label, option):
    box = labelled(app.selectbox, label)
    box.set_value(box.options.index(option)).run()
    assert not app.exception


def read_again(app):
    """The reading that the panel's keywords give, once it is known to equal the panel's own."""
    own = app.session_state["own"]
    reading = read(own.data, **own.options)
    assert reading.sample.digest == own.reading.sample.digest
    return reading


def test_each_status_takes_one_of_four_meanings():
    app = panel("hours,status\n3,a\n5,b\n8,c\n9,b\n20,b\n7,d\n")
    for level, meaning in (("b", "Ended"), ("a", "Ended before"), ("d", "Unknown")):
        pick(app, f"“{level}” means", meaning)
    expected = [(0, 3, 1), (5, 5, 1), (8, INF, 1), (9, 9, 1), (20, 20, 1)]
    assert rows_of(read_again(app)) == expected


def test_a_filter_comes_from_its_warning_and_can_be_changed():
    written = layouts.long_table(drawn := layouts.Drawn(0))
    app = panel(written.text)
    menu = labelled(app.selectbox, "Filter the rows by").key
    labelled(app.button, "Use only").click().run()
    assert labelled(app.selectbox, "Filter the rows by").key != menu  # The browser would keep its old option.
    assert read_again(app).durations.tolist() == drawn.full
    labelled(app.multiselect, "Only rows where").set_value(["bytes_in"]).run()
    assert read_again(app).durations.min() == 900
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
def test_what_the_reader_takes_shows_as_a_tick_that_undoes_it(layout, label):
    written = layout(layouts.Drawn(1))
    app = panel("\n".join(line for line in written.text.split("\n") if 'code="500"' not in line))
    before = read_again(app)
    assert layouts.tally_of(before) == layouts.tally(written.rows) and labelled(app.checkbox, label).value
    labelled(app.checkbox, label).uncheck().run()
    assert not app.exception and read_again(app).sample.n != before.sample.n


def test_a_triangle_can_be_left_as_it_stands():
    written = layouts.triangle(layouts.Drawn(1))
    app = panel(written.text)
    assert layouts.tally_of(read_again(app)) == layouts.tally(written.rows)
    assert "**units**" in [box.label for box in app.selectbox]
    labelled(app.checkbox, "unroll a triangle").uncheck().run()
    assert not app.exception and "**units**" not in [box.label for box in app.selectbox]


def test_right_truncation_by_a_column_or_for_all():
    app = panel("days,window\n3,10\n5,30\n8,9\n1,12\n20,25\n")
    labelled(app.text_input, "Seen only if ended by").set_value("40").run()
    assert read_again(app).sample.seen_by.tolist() == [40] * 5
    pick(app, "window", "Seen only if ended by")
    assert read_again(app).sample.seen_by.tolist() == [10, 30, 9, 12, 25]


def test_kinds_of_end_become_causes_and_a_temperature_a_stress():
    modes = ["surge", "wear", "censored"]
    app = panel(table("hours|status|celsius", [(t, modes[i % 3], 40 + i % 4 * 20) for i, t in enumerate(TIMES)]))
    labelled(app.button, "as the cause").click().run()
    pick(app, "celsius", "Covariate")
    pick(app, "celsius enters as", "A temperature (Arrhenius)")
    sample = read_again(app).sample
    assert (sample.causes.names, sample.running) == (("surge", "wear"), 3)
    assert sample.z[:2, 0] == pytest.approx([11604.518 / 313.15, 11604.518 / 333.15])
