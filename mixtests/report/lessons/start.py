"""Why the start changes the test."""

from dataclasses import replace
from functools import cache

import numpy as np

from mixtests.figures.live.frames import Control, Frame, axis, dots, frames, line, panel, rule
from mixtests.figures.live.power import Data
from mixtests.figures.power import RATIO_TITLE
from mixtests.figures.style import GREY, Look, look
from mixtests.figures.surface import Path
from mixtests.fitting.premise import Premise, settle
from mixtests.models.populations import Mixture
from mixtests.procedures.climbing.em import EMSettings, trace
from mixtests.procedures.climbing.starts import NAMED_STARTS, AroundMean
from mixtests.procedures.climbing.surface import Range, whole_view
from mixtests.procedures.inputs.from_premise import axis_unit, batch_of
from mixtests.procedures.likelihood_ratio import LikelihoodRatio
from mixtests.procedures.registry import as_tests
from mixtests.report.lessons.framed import Framed
from mixtests.simulation.chunks import ALTERNATIVE_STREAM, Request
from mixtests.simulation.engine import simulate
from mixtests.simulation.scenario import Scenario
from mixtests.studies.starts import FAR_BELOW, StartStudy, Weakness, deciding_sample
from mixtests.studies.walks import critical_value
from mixtests.teaching.steps import Words

TITLE, ALPHA = "Why the start changes the test", 0.05
KEYS = ("lr", "lr-minmax")
START_TITLE = "Starting mean of the fast component (θ₁ / x̄)"
START_STOPS = [0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.5]
TABLE_SIZES = [100, 1_000, 10_000]
SIZES_CAPTION = "False alarms at a nominal 5%, on 5,000 exponential samples."
SIZE, SHARE = 200, 0.5
SAMPLE_NAME = f"One exponential population, n = {SIZE}"
_MIXTURES, _DOTS = 1_000, 300
_MILD = "2.5"  # A ratio of the means at which the critical value matters.

RATIO = Control("lent_v", RATIO_TITLE, {v: v for v in (_MILD, "3", "5")}, "5")
CRITICAL = Control("critical", "Critical value", {"own": "Its own", "lent": "The usual start's"}, "own", "radios")


@cache
def sample() -> Premise:
    return settle(deciding_sample(SIZE, 0)[1], resolution=0)


def view() -> tuple[Range, Range]:
    return whole_view(batch_of(sample()), axis_unit(sample()), True)


def path(start: AroundMean) -> Path:
    return Path(trace(sample(), EMSettings(start)), look("lr"))


def borrowing(n: int) -> StartStudy:
    return StartStudy(as_tests(KEYS), n, SHARE, 5_000, 1)


def _two_starts(name: str, controls: list[Control]) -> Data:
    """The named start against the usual one, on the same samples from two equal groups."""
    settings = EMSettings(NAMED_STARTS[name]), EMSettings()
    own, usual = (critical_value(sample(), each, ALPHA) for each in settings)
    title, style = str(settings[0]), look(f"lr-{name}")._replace(marker="circle")

    def draw(critical: str, v: str = _MILD) -> Frame:
        scenario, measures = Scenario(SIZE, Mixture.two(SHARE, float(v))), tuple(map(LikelihoodRatio, settings))
        heights, others = simulate(Request(scenario, measures, _MIXTURES, 0, ALTERNATIVE_STREAM)).values()
        found = Weakness.of(heights, own, others, usual)
        bar, power = (own, found.power) if critical == "own" else (usual, found.lent)
        x, y = (np.clip(each[:_DOTS], 0.11, 90) for each in (others, heights))
        return Frame(
            f"Power {power:.0%}, against {found.other:.0%} from the usual start.",
            f"Of {_MIXTURES:,} mixtures with v = {v}, {title} ends more than {FAR_BELOW:g} lower on {found.lower:.0%}.",
            [
                [
                    dots(x[y > bar], y[y > bar], style, f"{title.capitalize()} rejects", 0.7),
                    dots(x[y <= bar], y[y <= bar], Look(GREY, "", "x"), "It does not", 0.7),
                    line([0.1, 100], [bar, bar], style._replace(dash="dash"), f"Critical value {bar:.2f}"),
                ]
            ],
        )

    across, up = (axis(f"2·log LR from {each.start}", 0.1, 100, log=True) for each in reversed(settings))
    same = line([0.1, 100], [0.1, 100], Look(GREY, "dot", ""), "The same height")
    shown = panel("A dot is a sample from two equal groups", across, up, same, rule("x", usual, f"{usual:.2f}"))
    about = f"n = {SIZE}, ε = {SHARE:g}" + ("" if RATIO in controls else f", v = {_MILD}")
    return frames(f"Power of {title}", about, controls, [shown], draw)


@cache
def minmax_picture() -> Data:
    return _two_starts("minmax", [CRITICAL, RATIO])


@cache
def multistart_picture() -> Data:
    return _two_starts("multistart", [CRITICAL])


WALK = Words(
    "This sample is from one population. Start the EM with a tiny θ₁ instead of 0.5x̄. Where does it end?",
    "On a higher peak",
    ("At the same place", "Lower down"),
    "Drag the start to the left, and watch the decision.",
    "One component settles on the very shortest duration. That spike is an accident of the sample, yet it has the "
    "highest likelihood. Judged by the usual start's critical value, the same data now reject.",
    "2·log LR",
)
BORROWED = Words(
    "You run the EM from min/max and look up Böhning et al.'s published 5% critical value. What happens as n grows?",
    "False alarms grow",
    ("False alarms settle at 5%", "False alarms vanish"),
    "Raise n, and watch the min/max row.",
    "Their table came from another algorithm, and more data does not mend that. A critical value belongs to the code "
    "that made it.",
    "0.5x̄/1.5x̄",
)
WEAKER = Words(
    "On single populations min/max often climbs higher. Give each start its own critical value. Does min/max find two "
    "equal groups more often?",
    "No, less often",
    ("Yes, more often", "Equally often"),
    "Add the min/max start, and move n.",
    "There are two suspects. The spikes that it finds in single populations raise its critical value. And on a real "
    "mixture it may climb the wrong hill. The next two steps tell them apart.",
    "Power, ε, 0.5x̄/1.5x̄",
)
CAUSES = (
    Framed(
        Words(
            "Test the first suspect: lend min/max the usual start's lower critical value. Does its power catch up?",
            "No, it gains only a little",
            ("Yes, fully", "It overtakes"),
            "Switch the critical value.",
            "Look at the dots under the diagonal. On these samples min/max sticks at a spike, and misses the mixture's "
            "own peak. It is the better maximiser only when there is no mixture.",
            "2·log LR, 0.5x̄/1.5x̄",
        ),
        [CRITICAL, RATIO],
        minmax_picture,
    ),
    Framed(
        Words(
            "The multistart misses no peak that the usual start finds, yet it too has less power. Lend it the lower "
            "critical value. Does it catch up?",
            "Yes, fully",
            ("No, it gains only a little", "It falls further behind"),
            "Switch the critical value.",
            "No dot lies far under the diagonal, so its whole loss is its critical value. It cannot keep the loan: the "
            "spikes that it finds in single populations would be false alarms.",
            "2·log LR, 0.5x̄/1.5x̄",
        ),
        [replace(CRITICAL, key="multi_critical")],
        multistart_picture,
    ),
)
