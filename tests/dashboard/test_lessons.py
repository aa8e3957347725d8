"""Every sentence of a lesson is borne out by its picture. The lessons on the EM have a file of their own."""

import itertools
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import mixtests
from mixtests.dashboard.views.lessons import LESSONS, chance
from mixtests.fitting.premise import settle
from mixtests.teaching.lineup import lineup
from mixtests.teaching.steps import new_terms
from mixtests.teaching.terms import TERMS
from tests.dashboard.lessons import ARGUED, Screen, check, steps_of
from tests.dashboard.pages import click, visit
from tests.tolerance import share_tolerance

REJECTS, PASSES = "rejects one exponential", "does not reject one exponential"


def hazard_1(see):
    level, hazard = see().y("Mixture"), see(v=4).y("Mixture")
    return {
        "It falls": np.ptp(level) < 1e-9 and (np.diff(hazard) < 0).all(),
        "starts at the average of the two rates": hazard[0] == pytest.approx((1 + 1 / 4) / 2),
        "sinks to the slow group's": hazard[-1] == pytest.approx(1 / 4, abs=0.01),
    }


def hazard_2(see):
    screen = see(epsilon=0.05)
    slow = screen.y("Slow group")
    return {
        "Mostly slow units": slow[0] == pytest.approx(0.05) and slow[-1] > 0.9,
        "ever more of the slow kind": (np.diff(slow) > 0).all(),
        "That sorting is the falling hazard": screen.y("Mixture") == pytest.approx(1 - slow + slow / 4, abs=1e-4),
    }


def hazard_3(see):
    names = "One population", "Two hidden groups, same mean"
    (one, unmoved), (single, mixed) = ([screen.y(name) for name in names] for screen in (see(), see(v=4)))
    slopes = np.diff(np.log(mixed[::20]))
    return {
        "It bends upwards": unmoved == pytest.approx(one) and (np.diff(slopes) > 0).all(),
        "so it flattens": slopes[0] < slopes[-1] < 0,
        "too many very short durations": mixed[1] < single[1],
        "too many very long ones": mixed[-1] > 2 * single[-1],
    }


def _strays(found, summary=np.max):
    """How far each panel's log survival gets from the straight line."""
    return np.array([summary(np.abs(times + logs)) for times, logs in found.panels])


def _lineup(screen):
    return screen.app.session_state["_lineup"][1]


def chance_1(see):
    small, large = _lineup(see()), _lineup(see(lineup_n=1_000))
    return {
        "Few of them": (_strays(small) < 0.5).mean() < 0.5,
        "however large n is": (_strays(large) < 0.5).mean() < 0.5,
        "one person in twenty picks it": len(small.panels) == 20,
    }


def chance_2(see):
    def found(n):
        """By a class of twenty, who pick the panel that strays furthest on the whole."""
        samples = (settle(mixtests.Mixture.two(0.5, 4).sample(n, seed), resolution=0) for seed in range(20))
        lineups = (lineup(sample, "survival", 1) for sample in samples)
        return np.mean([_strays(each, np.mean).argmax() + 1 == each.real for each in lineups])

    mine, yours = (each.panels[each.real - 1][0] for each in (_lineup(see()), _lineup(see())))
    few, many = found(30), found(300)
    return {
        "Sometimes": 0.1 < few < 0.8,
        "Your eye is a test": ARGUED,
        "Everyone has other samples": not np.isin(mine[1:], yours).any(),
        "it needs enough data": many > 0.8,
    }


def _curves(screen):
    """As the browser reads them from the atlas, where some test is neither blind nor sure."""
    drawn = screen.live["power"]
    point = drawn["fixed"] | {"epsilon": drawn["values"]["share"], "v": np.geomspace(1, drawn["axis"]["high"], 25)}
    powers = mixtests.atlas_power([test["key"] for test in drawn["tests"]], **point)
    curves = powers.pivot(index="v", columns="test", values="power")
    return curves[curves.max(axis=1).between(0.2, 0.95)]


def winner_1(see):
    long, short = _curves(see()), _curves(see(share=0.9))
    return {
        "the dispersion score beats the exact LR": (long["ds"] > long["elrh"]).all(),
        "The exact LR": (short["elrh"] > short["ds"]).all(),
        "short durations hardly move": short["ds"].max() < 0.35,
        "which they move a lot": short["elrh"].max() > 0.85,
    }


def winner_2(see):
    ends = [_curves(see(omnibus="yes", share=share)) for share in (0.1, 0.9)]
    gaps = [(end[["ds", "elrh"]].max(axis=1) - end["omnibus"], (end["ds"] - end["elrh"]).abs()) for end in ends]
    return {
        "Close to it at either end": all(own.max() < 0.1 for own, _ in gaps),
        "removes the blind spots": all(own.max() < between.max() / 3 for own, between in gaps),
    }


def rounding_1(see):
    small, large = see(), see(n=1_000)
    return {
        "No, Anderson–Darling gets far worse": (large.y("Anderson–Darling") - small.y("Anderson–Darling")).max() > 0.5,
        "detects the rounding itself": large.y("Anderson–Darling").max() > 0.95,
        "so it goes blind": large.y("Exact LR, homogeneity")[-1] < 0.005,
    }


def rounding_2(see):
    before, after = see(), see(allow="yes")
    alarms = np.concatenate([after.y("Anderson–Darling"), after.y("Exact LR, homogeneity")])
    rounded = mixtests.diagnose(np.ceil(mixtests.Mixture([10], [1]).sample(200, 0)), "ad", replications=199)
    return {
        "They return to 5%": alarms == pytest.approx(0.05, abs=share_tolerance(0.05, 1_333, alarms.size)),
        "no longer tells them apart": before.y("Anderson–Darling").max() > 0.9 > 0.1 > alarms.max(),
        "The sample page does this for you": rounded.premise.rounding.step == 1,
    }


def lookalikes_1(see):
    screen = see()
    durations = np.random.default_rng(1).lognormal(0, 1.5, 300)
    heights = [mixtests.fit_model(durations, law).log_likelihood for law in ("lognormal", "loglogistic")]
    return {
        "It rejects": REJECTS in screen.text,
        "whether this is one exponential, and it is not": "Not one exponential population" in screen.text,
        "it behaves as a mixture, but claims no groups": "behave as a mixture" in screen.text,
        "The law that it draws is the log-logistic": "One log-logistic" in screen.traces,
        "cannot tell from the true lognormal": np.ptp(heights) < 3,
    }


def lookalikes_2(see):
    screen = see()
    level = screen.traces["Fitted mean"]["y"].astype(float)
    return {
        "No, only the order can": "The rate changed after row 150" in screen.text,
        "the mean triples": level[-1] / level[0] == pytest.approx(3, rel=0.25),
        "these rows are exactly a mixture": REJECTS in screen.text,
        "the level jumps at one row": np.unique(level[~np.isnan(level)]).size == 2,
    }


def lookalikes_3(see):
    screen = see()
    return {
        "Yes, by itself": REJECTS in screen.text and PASSES in see(typed=1).text,
        "one row is the smallest there is": screen.y("Set apart").size == 1,
        "whether the rejection survives without it": "The rejection rests on one row" in screen.text,
    }


def lookalikes_4(see):
    screen = see()
    weibull, mixture = (screen.y(name) for name in screen.traces if name != "Sample")
    return {
        "Never": "One Weibull" in screen.traces and "distinct groups" not in screen.text,
        "is itself a smooth mixture of exponentials": np.abs(weibull - mixture).max() < 0.2 * weibull.max(),
        "these behave as a mixture": "these behave as a mixture" in screen.text,
        "a falling risk would look the same": "risk falls with age would look the same" in screen.text,
        "At shape 1 it finds no sign of one": "No sign of hidden groups" in see(falling=1).text,
    }


def lookalikes_5(see):
    before, after = see(), see(in_order="yes")
    level = after.y("Fitted mean")
    return {
        "The test rejects, and two groups": REJECTS in before.text and "Two groups" in before.traces,
        "A change over time": "The rate changed in 1890" in after.text,
        "about three times as long in 1890": level[-1] / level[0] == pytest.approx(3, abs=0.5),
        "the sorted durations cannot show": "1890" not in before.text,
    }


def omitted_1(see):
    before, after = see(), see(allow="yes")
    return {
        "Nothing": "The recorded columns explain it" in after.text,
        "no more than not in the model": "Two distinct groups" in before.text,
        "that is one population": PASSES in after.text,
    }


def omitted_2(see):
    screens = [see(batches=1.5), see(), see(batches=20)]
    _, left_out, allowed = np.array([[float(each.value) for each in screen.app.metric] for screen in screens]).T
    return {
        "A lower one, even below 1": left_out[1] < 1,
        "the risk among those left falls": (np.diff(screens[1].y("Batch left out")) < 0).all(),
        "always pulls the shape down": (left_out < allowed).all() and (np.diff(left_out) < 0).all(),
    }


@pytest.mark.parametrize(
    ("lesson", "part"), steps_of(*[key for key in LESSONS if key not in ("em", "start", "limits")])
)
def test_the_picture_bears_out_the_words(lesson, part, monkeypatch):
    visitors = itertools.count()
    monkeypatch.setattr(chance, "secrets", SimpleNamespace(randbits=lambda bits: next(visitors)))
    check(lesson, part, globals()[f"{lesson}_{part}"](partial(Screen, lesson, part)))


def test_a_step_explains_and_shows_its_answer_only_after_a_prediction():
    def veiled():
        return any("Predict first" in each.value for each in app.markdown)

    app = visit("lessons?lesson=lookalikes&part=2")
    assert veiled() and not app.success and not app.warning
    assert app.radio[0].set_value("No, only the order can").run().success[0].value.startswith("**You were right.**")
    assert not veiled()
    said = app.radio[0].set_value("Yes, by its tail").run().warning[0].value
    assert said.startswith("**Not quite. The answer is “No, only the order can”.**")


def test_a_move_in_one_step_does_not_give_away_the_next():
    app = visit("lessons?lesson=hazard&v=8")
    assert app.select_slider[0].value == 8
    click(click(app, "Next step"), "Next step")
    assert app.select_slider[0].value == 1 and "v" not in app.query_params


@pytest.mark.parametrize("key", LESSONS)
def test_a_term_is_defined_once_in_the_step_that_first_uses_it(key):
    steps = [step.words for step in LESSONS[key].steps]
    defined = [[term.name for term in (*asked, *pictured)] for asked, pictured in new_terms(steps)]
    for name in ("Hazard", "EM", "Min/max", "2·log LR", "Dispersion score"):
        word = name if name == "EM" else name[1:]
        used = [word in " ".join([each.question, each.move, each.explanation, each.pictured]) for each in steps]
        assert [i for i, names in enumerate(defined) if name in names] == np.flatnonzero(used)[:1].tolist()


def test_the_definitions_are_on_the_page():
    text = Screen("em", 1).text
    assert all(TERMS[name].meaning in text for name in ("EM", "Likelihood", "2·log LR"))
