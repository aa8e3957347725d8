"""The surface, the starts and the planner show what they say that they show."""

import json
from urllib.parse import parse_qsl

import pytest

import mixtests
from tests.dashboard.pages import click, problems, visit


def decisions(app):
    (table,) = [each.value for each in app.table if "Its critical value" in each.value]
    return table["Decision at 5%"]


def surface(app):
    sent = [json.loads(each.proto.json) for each in app.get("bidi_component") if each.proto.json]
    return next(data for data in sent if data and data["view"] == "surface")


@pytest.mark.parametrize("n", [10, 20, 75, 100, 300])
def test_where_the_starts_disagree_they_decide_differently(n):
    app, seen = visit(f"surface?n={n}"), set()
    for _ in range(3):
        assert decisions(app)[["0.5x̄/1.5x̄", "min/max"]].tolist() == ["Does not reject", "**Rejects**"]
        drawn = surface(app)
        usual, extreme, best = (each["statistic"] for each in drawn["others"])
        assert usual < drawn["critical"] < extreme and drawn["bands"]["top"] == pytest.approx(best, abs=0.1)
        seen.add(extreme)
        click(app, "Find another")
    assert len(seen) == 3


def test_on_the_ridge_the_stopping_rule_changes_the_decision():
    app = visit("surface")
    app.button_group[0].set_value("ridge").run()
    assert set(decisions(app)) == {"**Rejects**"}
    next(each for each in app.button_group if each.label == "The EM stops when").set_value("function-value").run()
    assert decisions(app)[["0.5x̄/1.5x̄", "Your start"]].tolist() == ["Does not reject"] * 2


def test_a_file_can_be_uploaded_on_the_surface():
    durations = mixtests.Mixture.two(0.5, 8).sample(50, 0)
    app = visit("surface?data=mine")
    app.file_uploader[0].set_value(("mine.csv", "\n".join(["hours", *map(str, durations)]).encode(), "text/csv")).run()
    assert problems(app) == []
    assert surface(app)["others"][0]["statistic"] == pytest.approx(mixtests.run_em(durations).statistic)


def test_one_click_leads_from_a_planned_size_to_its_power():
    app = visit("planning?epsilon=0.5&v=6&test=ds")
    (link,) = [each.proto for each in app.main.get("page_link")]
    query = dict(parse_qsl(link.query_string))
    assert f"About {query['n']} durations" in app.info[0].value and (query["epsilon"], query["v"]) == ("0.5", "6")
    there = visit(f"power?{link.query_string}")
    assert problems(there) == [] and not there.toast and f"n={query['n']}," in there.code[0].value


def test_the_map_says_that_it_leaves_a_third_component_out():
    assert "**two components** only" in visit("power?kind=three&view=map").info[0].value
