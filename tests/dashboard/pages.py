"""Running a page without a browser."""

from urllib.parse import parse_qsl

from streamlit.testing.v1 import AppTest

from tests.conftest import ROOT

QUICK = dict.fromkeys(["sample", "components", "lifetimes"], "replications=999")
QUICK |= {"power": "replications=500", "starts": "replications=2000"}


def visit(link):
    name, _, settings = link.partition("?")
    app = AppTest.from_file(ROOT / "app.py", default_timeout=180)
    if name:
        app.switch_page(f"pages/{name}.py")
    app.query_params.update(parse_qsl(f"{QUICK.get(name, '')}&{settings}"))
    app.run()
    assert not app.exception
    is_named = any('class="about"' in each.proto.body for each in app.get("html"))
    assert is_named or not app.get("plotly_chart"), "a saved figure would not name its sample or settings"
    return app


def go_to(app, name):
    """As a click in the menu does."""
    app.switch_page(f"pages/{name}.py").run()
    assert not app.exception
    return app


def problems(app):
    return [box.value for box in app.error if not box.value.startswith("###")]


def table_of_tests(app):
    return next(table.value for table in app.table if "Decision" in table.value)


def headline(app):
    (box,) = [box.value for box in (*app.info, *app.success, *app.warning) if box.value.startswith("###")]
    return box.splitlines()[0].removeprefix("### ")


def click(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def run_code(app):
    scope = {}
    exec(app.code[0].value, scope)
    return scope
