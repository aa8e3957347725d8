"""Every sentence of the lessons on the EM is borne out by its picture."""

import re
from functools import partial

import numpy as np
import pytest
from scipy import stats

import mixtests
from mixtests.report.lessons import em, limits, start
from tests.dashboard.lessons import ARGUED, Screen, check, steps_of
from tests.tolerance import share_tolerance

DIGITS = 2e-3  # A picture holds four.


def _layer(frame, panel, name):
    (found,) = [layer for layer in frame["layers"][panel] if layer.get("name") == name]
    return np.array([found["x"], found["y"]])


def _means(frame):
    return np.array([layer["at"] for layer in frame["layers"][0] if layer["kind"] == "rule"])


def _numbers(text):
    return [float(each.replace(",", "")) for each in re.findall(r"(?<![\w·.])-?\d[\d,]*\.?\d*(?:e[-+]\d+)?(?!·)", text)]


def em_1(see):
    screen = see()
    first, taken = screen.frame(), screen.frame(e_step="1")
    (at, fast), (_, slow) = (_layer(taken, 0, name) for name in ("Fast", "Slow"))
    durations, chances = _layer(taken, 1, "")
    by_height = np.interp(np.log(durations), np.log(at), slow / (fast + slow))
    return {
        "These 60 durations": durations.size == 60,
        "a hump that peaks at its mean": [at[fast.argmax()], at[slow.argmax()]]
        == pytest.approx(_means(first), rel=0.12),
        "Probably the fast one": np.ptp(_layer(first, 1, "Not yet shared out")[1]) == 0 and chances.min() < 0.5,
        "A slow unit can end early too": chances[durations.argmin()] > 0.1,
        "that group's height over the sum of both": chances == pytest.approx(by_height, abs=0.01),
        "Long durations are almost surely slow": chances[durations.argmax()] > 0.99,
    }


def em_2(see):
    screen = see()
    before, after, again = (screen.frame(), screen.frame(m_step="2"), screen.frame(m_step="3"))
    durations, chances = _layer(before, 1, "")
    fast, slow = (np.average(durations, weights=weights) for weights in (1 - chances, chances))
    colours = [_layer(frame, 1, "")[1] for frame in (after, again)]
    return {
        "Average all, weighted by their chance of being slow": _means(after)[1] == pytest.approx(slow, rel=DIGITS),
        "as if the chances were counts": _means(after)[0] == pytest.approx(fast, rel=DIGITS),
        "the fast mean falls and the slow one rises": np.sign(_means(after) - _means(before)).tolist() == [-1, 1],
        "The colours came from the old humps": (colours[0] == chances).all() and (colours[1] != chances).any(),
    }


def _climb(frame, panel):
    return np.array(frame["layers"][panel][0]["y"])


def em_3(see):
    screen = see()
    climbs = [_climb(screen.frame(climb="end", climb_guess=guess), 3) for guess in em.START.options]
    gains = [np.diff(climb) for climb in climbs]
    return {
        "Never": all((gain >= 0).all() for gain in gains),
        "the first by far the most": all(gain[0] > 2 * gain[1:].max() for gain in gains),
        "all three guesses reach one top": np.ptp([climb[-1] for climb in climbs]) < 0.02,
        "Nothing promises that": ARGUED,
    }


def em_4(see):
    screen = see()
    top = screen.live["frames"]["panels"][0]["terrain"]["bands"]["top"]
    early, late, by_slope = (
        _layer(screen.frame(**moves), 1, "The climb") for moves in ({}, {"accuracy": "1e-8"}, {"stop": "derivative"})
    )
    return {
        "has stopped far from the top": early[1, -1] < top - 8,
        "It creeps for hundreds of steps, and then climbs": late[0][late[1] > 1][0] > 200,
        "almost level, and not on a peak": late[1, -1] == pytest.approx(top, abs=0.05),
        "the rule on the slope gets there": by_slope[1, -1] == pytest.approx(top, abs=0.05),
        "the stopping rule is part of the statistic": ARGUED,
    }


def start_1(see):
    usual, tiny = see().live["surface"], see(start=0.0001).live["surface"]
    durations = np.sort(start.sample().sample.low)
    return {
        "On a higher peak": tiny["own"]["statistic"] > usual["own"]["statistic"] + 3,
        "One component settles on the very shortest": tiny["own"]["points"][-1][1] < durations[1],
        "it has the highest likelihood": tiny["own"]["statistic"] == pytest.approx(tiny["bands"]["top"], abs=0.05),
        "the same data now reject": usual["own"]["statistic"] < tiny["critical"] < tiny["own"]["statistic"],
    }


def start_2(see):
    tables = np.array([see(table_n=n).traces[None]["z"] for n in (100, 1_000, 10_000)])
    borrowed, own = tables[:, 1, -1], tables[:, 1, 1]
    return {
        "False alarms grow": (np.diff(borrowed) > 0).all(),
        "more data does not mend that": borrowed[-1] > 3 * 0.05,
        "belongs to the code that made it": own == pytest.approx(0.05, abs=0.001),
    }


def start_3(see):
    alone, both = (screen.live["power"] for screen in (see(), see(minmax="yes")))
    point = both["fixed"] | {"n": both["values"]["power_n"], "v": [2, 3, 5]}
    usual, extreme = (mixtests.atlas_power(test["key"], **point)["power"].to_numpy() for test in both["tests"])
    null = limits.null_statistics(point["n"])
    return {
        "No, less often": len(alone["tests"]) == 1 and (extreme < usual - 0.1).all(),
        "There are two suspects": ARGUED,
        "raise its critical value": np.quantile(null["minmax"], 0.95) > np.quantile(null["usual"], 0.95) + 0.5,
        "it may climb the wrong hill": ARGUED,
        "The next two steps tell them apart": ARGUED,
    }


def _lending(screen, key):
    """Its own power, that with the usual start's critical value, the usual start's, and both heights of each dot."""
    (own, usual), (lent, _) = (_numbers(frame["lead"]) for frame in (screen.frame(), screen.frame(**{key: "lent"})))
    dots = [[layer["x"], layer["y"]] for layer in screen.frame()["layers"][0] if layer["kind"] == "dots"]
    return own, lent, usual, *np.concatenate(dots, axis=1)


def start_4(see):
    own, lent, usual, others, heights = _lending(see(), "critical")
    mixture, null = mixtests.Mixture.two(0.5, 5), limits.null_statistics(200)
    runs = [[mixtests.run_em(mixture.sample(200, seed), each) for each in ("minmax", "mean")] for seed in range(20)]
    stuck = [run.path["weight1"].iloc[-1] for run, other in runs if run.statistic < other.statistic - 1]
    return {
        "No, it gains only a little": 0 <= lent - own < (usual - own) / 3,
        "the dots under the diagonal": (heights < others - 1).mean() > 0.2,
        "sticks at a spike": np.median(stuck) < 0.1,
        "the better maximiser only when there is no mixture": null["minmax"].mean() > null["usual"].mean()
        and heights.mean() < others.mean(),
    }


def start_5(see):
    own, lent, usual, others, heights = _lending(see(), "multi_critical")
    null = [mixtests.critical_values(key, 200, [0.05], 1_000).item() for key in ("lr", "lr-multistart")]
    return {
        "it too has less power": own < usual - 5,
        "Yes, fully": lent >= usual,
        "No dot lies far under the diagonal": (heights > others - 1).all(),
        "would be false alarms": null[1] > null[0] + 0.5,
    }


def _alarms(frame):
    """With each law's critical value, from the smallest n to the frame's."""
    return {name: _layer(frame, 1, name)[1] for name in ("χ²₁", "χ²₂", "Half 0, half χ²₁")}


_FIVE = pytest.approx(0.05, abs=share_tolerance(0.05, limits.REPLICATIONS, 6))


def limits_1(see):
    screen = see()
    moves = ({}, {"null_n": "10000"}, {"null_n": "10000", "algorithm": "minmax"})
    now, large, extreme = (_alarms(screen.frame(**each)) for each in moves)
    return {
        "gives about 5% false alarms": now["χ²₁"][-1] == _FIVE,
        "No, it drifts away": large["χ²₁"][-1] != _FIVE and large["χ²₂"][-1] != _FIVE,
        "at 10,000 it gives about half as many": large["χ²₁"][-1] == pytest.approx(0.025, abs=0.008),
        "from min/max too many": extreme["χ²₁"][-1] > 0.065,
        "χ² needs the truth to be one point": ARGUED,
        "two equal means with any shares": ARGUED,
    }


def limits_2(see):
    screen = see()
    frame = screen.frame(law_algorithm="penalised", law_n="10000")
    at, above = _layer(frame, 0, "Simulated")
    return {
        "Half 0, half χ²₁": above[at > 0.1] == pytest.approx(stats.chi2.sf(at[at > 0.1], 1) / 2, abs=0.04),
        "a spread cannot be negative": ARGUED,
        "About half of the samples show none": above[at > 1e-3][0] == pytest.approx(0.5, abs=0.06),
        "From n = 30 on": all(share == _FIVE for share in _alarms(frame)["Half 0, half χ²₁"][1:]),
    }


def _heights(frame):
    """The spike's and the sensible fit's."""
    (level,) = [layer["at"] for layer in frame["layers"][1] if layer.get("text") == "the sensible fit"]
    return frame["layers"][1][2]["y"][0], level


def limits_3(see):
    screen = see()
    first, narrow, narrowest = (screen.frame(**moves) for moves in ({}, {"width": "1e-9"}, {"width": "1e-10"}))
    spike, sensible = _heights(narrowest)
    durations = np.sort(limits.two_lognormals())
    weibulls = [
        np.logaddexp(stats.weibull_min.logpdf(durations / durations[-1], shape), stats.expon.logpdf(durations)).sum()
        for shape in (1e4, 1e6, 1e8)
    ]
    return {
        "It grows without end": spike > _heights(narrow)[0] > _heights(first)[0],
        "grows as 1/σ": spike - _heights(narrow)[0] == pytest.approx(2 * np.log(10), abs=0.02),
        "a useless fit beats the sensible one": _heights(first)[0] < sensible < spike,
        "Two Weibulls do the same": np.diff(weibulls) == pytest.approx(np.log(100), abs=0.01),
    }


def limits_4(see):
    screen = see()
    free = _heights(screen.frame())
    bound, penalty = (
        np.array([_heights(screen.frame(cure=cure, narrow=width)) for width in limits.WIDTH.options])
        for cure in ("bound", "penalty")
    )
    return {
        "The sensible one, either way": free[0] > free[1]
        and all((np.diff(each) > 0).all() for each in (bound, penalty)),
        "before it gets anywhere": bound[:, 0].max() < 1,
        "grows faster than the log-likelihood": (np.diff(penalty[1:, 0]) <= 0).all(),
        "costs the sensible fit little": 0 < free[1] - penalty[0, 1] < 1,
        "one that you chose to allow": ARGUED,
    }


@pytest.mark.parametrize(("lesson", "part"), steps_of("em", "start", "limits"))
def test_the_picture_bears_out_the_words(lesson, part):
    check(lesson, part, globals()[f"{lesson}_{part}"](partial(Screen, lesson, part)))
