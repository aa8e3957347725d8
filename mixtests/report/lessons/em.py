"""The EM from the data up: its two steps, its climb, and when it stops."""

from dataclasses import replace
from functools import cache

import numpy as np

from mixtests.figures.live.frames import Control, Frame, area, axis, dots, frames, line, panel, rule
from mixtests.figures.live.power import Data
from mixtests.figures.live.surface import OWN_LOOK, terrain
from mixtests.figures.style import BLUE, GREY, ORANGE, Look
from mixtests.figures.surface import telling_steps
from mixtests.fitting.premise import Premise, settle
from mixtests.models.populations import Mixture
from mixtests.procedures.climbing.em import EMRun, EMSettings, trace
from mixtests.procedures.climbing.starts import AroundMean
from mixtests.procedures.climbing.surface import Range, surface_of
from mixtests.procedures.inputs.from_premise import axis_unit, batch_of
from mixtests.report.lessons.framed import Framed
from mixtests.studies.starts import RIDGE, RIDGE_SEED, RIDGE_SIZE
from mixtests.teaching.steps import Words

TITLE = "The EM, step by step"
_FAST, _SLOW = Look(BLUE, "solid", "circle"), Look(ORANGE, "dash", "circle")
_BOTH, _DATA = Look(GREY, "dot", ""), Look(GREY, "", "circle")
_ITERATIONS = 12  # Taken one by one. The rest are taken in one go.
_TIMES = (0.005, 100)  # The axis of the durations.
_STARTS = {"usual": AroundMean(), "short": AroundMean(0.1, 0.5), "long": AroundMean(1.3, 4)}

_HALVES = {"0": "start"} | {str(i): f"{'ME'[i % 2]} step {(i + 1) // 2}" for i in range(1, 2 * _ITERATIONS + 1)}
HALF = Control(
    "e_step",
    "Step of the EM",
    _HALVES | {"end": "the end"},
    "0",
    "steps",
    ["Take an E step", "Take an M step"] * _ITERATIONS + ["Run to the end"],
)
START = Control("guess", "First guess", {"usual": "Usual", "short": "Too short", "long": "Too long"}, "usual", "radios")
RULE = Control(
    "stop",
    "Stop when",
    {"function-value": "the gain is small", "derivative": "the slope is small"},
    "function-value",
    "radios",
)
ACCURACY = Control("accuracy", "Accuracy", {f"1e-{i}": f"1e-{i}" for i in range(2, 9)}, "1e-5")


def two_groups() -> Premise:
    return settle(Mixture([2, 12], [0.5, 0.5]).sample(60, 1), resolution=0)


def _surface(premise: Premise, view: tuple[Range, Range], *layers: Data) -> Data:
    ground = terrain(surface_of(batch_of(premise), axis_unit(premise), view, True, 61))
    across, up = axis("Fast mean (θ₁)", *view[0], log=True), axis("Slow mean (θ₂)", *view[1], log=True)
    return panel("The path on the likelihood", across, up, *layers, terrain=ground)


def _walked(run: EMRun, last: int) -> list[Data]:
    path = run.path.iloc[telling_steps(last, 40)]
    return [
        line(path["mean1"], path["mean2"], OWN_LOOK, halo=True),
        dots(path["mean1"].iloc[-1], path["mean2"].iloc[-1], OWN_LOOK, size=2),
    ]


def _half_step(run: EMRun, half: str) -> Frame:
    taken = 2 * run.iterations if half == "end" else min(int(half), 2 * run.iterations)
    iteration, durations = taken // 2, run.premise.sample.low
    fast, slow, share, height = run.path.iloc[iteration]
    at = np.geomspace(*_TIMES, 48)
    parts = [weight * at / mean * np.exp(-at / mean) for weight, mean in ((share, fast), (1 - share, slow))]
    curves = [line(at, parts[0], _FAST, "Fast"), line(at, parts[1], _SLOW, "Slow"), line(at, sum(parts), _BOTH, "Sum")]
    means = [rule("x", fast, "", BLUE), rule("x", slow, "", ORANGE)]
    if taken == 0:
        lead, says = "A first guess.", f"Half are fast, with mean {fast:.1f}, and half slow, with mean {slow:.1f}."
        coloured = dots(durations, np.full(durations.size, 0.5), _DATA, "Not yet shared out")
    else:
        # An M step leaves the colours as the E step before it set them.
        chances = run.responsibilities_at((taken - 1) // 2)[:, 1]
        coloured = dots(durations, chances, _DATA, size=1.2, between=(BLUE, ORANGE))
        if taken % 2:
            lead = f"E step {iteration + 1}."
            says = (
                "Each duration is shared out in proportion to the two humps' heights there. The shortest is slow with "
                f"chance {chances.min():.0%}, and the longest with {chances.max():.0%}."
            )
        else:
            lead = f"The end, after {iteration} iterations." if half == "end" else f"M step {iteration}."
            says = (
                f"The means move to the weighted averages, {fast:.1f} and {slow:.1f}, and the slow group's share to "
                f"the average chance, {1 - share:.0%}. 2·log LR is {height:.2f}."
            )
    climbed = np.arange(iteration + 1) + 1, run.path["statistic"][: iteration + 1]
    climb = [line(*climbed, OWN_LOOK), dots(iteration + 1, height, OWN_LOOK, size=1.5)]
    return Frame(lead, says, [[*curves, *means], [*means, coloured], _walked(run, iteration), climb])


@cache
def steps_picture() -> Data:
    premise = two_groups()
    durations = premise.sample.low
    runs = {name: trace(premise, EMSettings(start)) for name, start in _STARTS.items()}
    edges = np.geomspace(*_TIMES, 15)
    bars = area(edges.repeat(2), [0, *np.histogram(np.log(durations), np.log(edges), density=True)[0].repeat(2), 0])
    heights = np.concatenate([run.path["statistic"] for run in runs.values()])
    time = axis("Duration", *_TIMES, log=True)
    panels = [
        panel("The data, and the two humps", time, axis("Density of the log", 0, 0.42), bars),
        panel("Each duration, and its group", time, axis("Chance of slow", -0.06, 1.06, percent=True)),
        _surface(premise, ((0.3, 10), (2, 30))),
        panel(
            "The height reached",
            axis("Iteration, from 1 at the start", 0.9, 1.2 * max(len(run.path) for run in runs.values()), log=True),
            axis("2·log LR", 0, 1.15 * heights.max()),
        ),
    ]
    about = f"{durations.size} simulated durations"
    return frames(TITLE, about, [HALF, START], panels, lambda half, start: _half_step(runs[start], half))


@cache
def ridge_picture() -> Data:
    premise = settle(RIDGE.sample(RIDGE_SIZE, RIDGE_SEED), resolution=0)
    whole = trace(premise, EMSettings(accuracy=1e-9))

    def climb(run: EMRun, look: Look, name: str) -> Data:
        kept = telling_steps(run.iterations, 150)
        return line(kept + 1, run.path["statistic"].iloc[kept], look, name)

    def draw(stop: str, accuracy: str) -> Frame:
        run = trace(premise, EMSettings(stop=stop, accuracy=float(accuracy)))
        end = dots(run.iterations + 1, run.statistic, OWN_LOOK, size=1.8)
        return Frame(
            f"It stops after {run.iterations:,} iterations, at 2·log LR = {run.statistic:z.2f}.",
            f"The reason: {run.reason}.",
            [_walked(run, run.iterations), [climb(run, OWN_LOOK, "The climb"), end]],
        )

    iterations = axis("Iteration, from 1 at the start", 0.9, 1.3 * whole.iterations, log=True)
    panels = [
        _surface(premise, ((0.04, 2.5), (1.2, 3.2))),
        panel("The height reached", iterations, axis("2·log LR", -4, 1.15 * whole.statistic)),
    ]
    return frames("When the EM stops", f"{premise.sample.n} simulated durations", [RULE, ACCURACY], panels, draw)


_PICTURED = "Likelihood, θ₁, 2·log LR"
STEPS = (
    Framed(
        Words(
            "These 60 durations come from a fast and a slow exponential group, but the labels are lost. On this "
            "logarithmic axis an exponential is a hump that peaks at its mean. The two humps are a first guess. Which "
            "group does the shortest duration belong to?",
            "Probably the fast one",
            ("Certainly the fast one", "Either, equally"),
            "Take the EM's first E step.",
            "A slow unit can end early too. So the E step gives each duration a chance of each group: that group's "
            "height over the sum of both. Long durations are almost surely slow, and short ones stay in doubt.",
            _PICTURED,
        ),
        [HALF, START],
        steps_picture,
    ),
    Framed(
        Words(
            "One exponential's mean is estimated by the average duration. Every duration now has a colour. How should "
            "the slow group's mean be estimated?",
            "Average all, weighted by their chance of being slow",
            ("Average the longer half", "Average those that are more slow than fast"),
            "Take an M step, and watch the two humps.",
            "The M step fits each group as if the chances were counts. Here the fast mean falls and the slow one "
            "rises. The colours came from the old humps, so it is time for another E step.",
            f"EM, {_PICTURED}",
        ),
        [replace(HALF, key="m_step", default="1"), replace(START, key="m_guess")],
        steps_picture,
    ),
    Framed(
        Words(
            "The EM repeats these two steps. Can the likelihood ever fall on the way?",
            "Never",
            ("Yes, after a bad guess", "Yes, when it overshoots"),
            "Drag through the steps to the end. Then try the other first guesses.",
            "Every iteration climbs, the first by far the most. Here all three guesses reach one top. Nothing promises "
            "that: the EM only goes uphill from where it is.",
            _PICTURED,
        ),
        [replace(HALF, key="climb", default="2"), replace(START, key="climb_guess")],
        steps_picture,
    ),
    Framed(
        Words(
            "On this new sample the EM has stopped far from the top, as its last steps gained almost nothing. What if "
            "it were made to go on?",
            "It creeps for hundreds of steps, and then climbs",
            ("It stays, as this is a lower peak", "It is at the top in a few more steps"),
            "Drag the accuracy to 1e-8. Then go back to 1e-5, and change the rule.",
            "It was on a ridge that is almost level, and not on a peak. At the same accuracy the "
            "rule on the slope gets there. So the stopping rule is part of the statistic.",
            _PICTURED,
        ),
        [RULE, ACCURACY],
        ridge_picture,
    ),
)
