"""The rule on plain tables of log-likelihoods, without any data."""

import math
from dataclasses import replace

import numpy as np
import pytest

from mixtests.conclusion.table import NO, OPEN, YES, Row, judge, margin, mixture_claim

ALPHA = 0.05


def row(name, log_likelihood, parameters, components=1, groups=None, sound=True, n=1_000):
    cost = math.log(n) * parameters - 2 * log_likelihood
    return Row(name, log_likelihood, parameters, cost, components, groups or components, sound)


@pytest.mark.parametrize("extra", [0, 1, 3])
@pytest.mark.parametrize("level", [0.1, 0.01])
def test_a_margin_is_passed_as_often_as_its_level_says(extra, level):
    normals = np.random.default_rng(0).normal(size=(extra + 1, draws := 200_000))
    gains = (np.maximum(normals[0], 0) ** 2 + (normals[1:] ** 2).sum(axis=0)) / 2
    assert (gains >= margin(extra, level)).mean() == pytest.approx(level, abs=4 * math.sqrt(level / draws))


@pytest.mark.parametrize(
    ("gain", "claim", "lead"),
    [(-8, NO, "law"), (-1, OPEN, "law"), (3, OPEN, "law"), (4, YES, "groups"), (30, YES, "groups")],
)
def test_groups_are_claimed_or_ruled_out_by_their_fit(gain, claim, lead):
    found = judge([row("law", 0, 2), row("groups", gain, 3, 2)], ALPHA)
    assert (found.groups, found.lead.name) == (claim, lead)


@pytest.mark.parametrize("n", [30, 10**3, 10**9])
def test_no_penalty_rules_out_a_model_that_fits_as_well(n):
    found = judge([row("law", 0, 2, n=n), row("groups", 0, 5, 2, n=n)], ALPHA)
    assert (found.groups, found.lead.name, found.other.name) == (OPEN, "law", "groups")


def test_one_law_that_fits_as_well_keeps_groups_open_even_if_it_is_in_doubt():
    table = [row("plain", -30, 2), row("groups", 0, 3, 2)]
    assert judge(table, ALPHA).groups == YES
    assert judge([*table, row("flexible", 0, 3, sound=False)], ALPHA).groups == OPEN


def test_a_model_in_doubt_rules_nothing_out_and_describes_nothing():
    found = judge([row("law", 0, 2), row("groups", 0, 3, 2), row("edge", 50, 3, sound=False)], ALPHA)
    assert (found.groups, found.lead.name) == (OPEN, "law")


def test_components_that_share_a_mode_are_no_groups():
    assert judge([row("law", 0, 2), row("one mode", 40, 5, 2, groups=1)], ALPHA).groups == NO


def test_a_further_group_must_fit_better_but_need_not_beat_a_model_that_holds_it():
    table = [row("law", -60, 2), row("two", -1, 3, 2), row("three", 0, 5, 3)]
    assert judge(table, ALPHA).lead.name == "two"
    table = [row("law", -60, 2), row("three", 0, 5, 3), row("three that bend", 1, 8, 3, groups=2)]
    assert judge(table, ALPHA).lead.name == "three"


@pytest.mark.parametrize(("mixture", "lead"), [(YES, "spread"), (OPEN, "law")])
def test_what_behaves_as_a_mixture_is_described_by_one(mixture, lead):
    table = [row("law", 1, 2), replace(row("spread", 0, 2), mixes=True), row("groups", 0, 3, 2)]
    assert judge(table, ALPHA, mixture).lead.name == lead


@pytest.mark.parametrize(("gain", "claim"), [(-5, YES), (0.5, YES), (2, OPEN), (5, NO)])
def test_the_claim_of_a_mixture_falls_as_another_law_fits_better(gain, claim):
    assert mixture_claim([row("law", gain, 2)], 0, ALPHA) == claim
