"""The papers' tables, on random numbers other than the stored run's, and the stored run against today's code."""

import re

import pandas as pd
import pytest

import mixtests
from mixtests.studies.published.claims import CLAIMS
from mixtests.studies.published.store import AGREEMENT, PROBE_EFFORT, stored
from mixtests.studies.published.tables import TABLES
from tests.tolerance import z_limit

STALE = "The stored results no longer match the code. Run `mixtests reproduce --store`."


def assert_agree(cells):
    assert len(cells)
    assert cells[cells["z"].abs() > z_limit(len(cells))].to_dict("records") == []


@pytest.mark.parametrize(
    "table",
    [
        "mosler-seidel-1",
        "mosler-seidel-2",
        "mosler-seidel-3",
        "mosler-seidel-4-size",
        "mosler-seidel-5",
        pytest.param("subglobal-1", marks=pytest.mark.slow),
        pytest.param("cautionary-1", marks=pytest.mark.slow),
        "cautionary-3",
        "stehlik-wagner-1",
    ],
)
def test_table_reproduces(table):
    assert_agree(mixtests.reproduce(table, effort=0.3, seed=1).cells)


@pytest.mark.slow
def test_stehlik_wagner_table_3_apart_from_its_unweighted_d():
    assert_agree(mixtests.reproduce("stehlik-wagner-3", effort=0.5, seed=1).cells.query("column != 'd'"))


@pytest.mark.slow
def test_stehlik_wagner_table_2_within_its_own_scatter():
    """At θ = 1 the true power is α, so that column measures the printed table's real error without our code."""
    cells = mixtests.reproduce("stehlik-wagner-2", seed=1).cells
    null = cells[cells["column"] == "θ = 1"]
    alpha = null["row"].str.extract(r"α = ([\d.]+)")[0].astype(float)
    inflation = ((null["published"] - alpha) ** 2 / (alpha * (1 - alpha) / 10_000)).mean()
    assert inflation > 2
    assert_agree(cells.assign(z=cells["z"] / ((1 + inflation) / 2) ** 0.5))


def test_stored_results_match_the_code():
    then = stored("probe")
    now = mixtests.reproduce(effort=PROBE_EFFORT, seed=then.seed)
    pd.testing.assert_frame_equal(now.cells.drop(columns="z"), then.cells.drop(columns="z"), rtol=1e-3, obj=STALE)
    pd.testing.assert_frame_equal(now.claims, then.claims, obj=STALE)
    printed = ["table", "row", "column", "published"]
    pd.testing.assert_frame_equal(now.cells[printed], stored().cells[printed], obj=STALE)


def test_every_stored_miss_has_a_reason():
    result = stored()
    assert all(TABLES[key].gap for key in result.cells.loc[result.cells["z"].abs() > AGREEMENT, "table"])
    assert all(CLAIMS[key].gap for key in result.claims.loc[~result.claims["holds"], "claim"])
    assert all(re.search(r"\d", evidence) for evidence in result.claims["evidence"])
