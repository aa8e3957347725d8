"""The three questions of the planning page."""

import math

import pandas as pd
import streamlit as st

from mixtests.dashboard.common import controls, dragging, shell, show, to_power
from mixtests.dashboard.common.live import Status, follow
from mixtests.dashboard.common.settings import Choice, Number
from mixtests.dashboard.inputs import source
from mixtests.data.sample import MIN_DURATIONS
from mixtests.diagnosis.plan import Plan
from mixtests.figures import power as figures
from mixtests.figures.style import HEIGHT, rule
from mixtests.models.populations import Mixture
from mixtests.procedures.procedure import Setting
from mixtests.procedures.registry import for_baseline
from mixtests.report import code
from mixtests.simulation.engine import Run
from mixtests.studies import planning
from mixtests.studies.alternatives import Observing
from mixtests.studies.names import ENVELOPE, name_of
from mixtests.studies.search import Solution

QUESTION = Choice(
    "question",
    "Question",
    "size",
    {"size": "How large a sample?", "ratio": "How mild a mixture?", "reach": "What could my sample show?"},
)
TARGET = Number("power", "Chance of detecting it (power)", 0.8, 0.3, 0.95, 0.05)
SIZE, SHARE, RATIO = controls.size("n", 100), controls.share("epsilon", 0.3), controls.ratio("v", 3)
TEST = Choice("test", "Test", "omnibus", controls.NAMES)
_REPLICATIONS = 2_000


def settings(question: str) -> None:
    given: dict[str, dragging.Stops] = {
        "size": {SHARE: controls.SHARES, RATIO: controls.RATIOS[1:]},
        "ratio": {SHARE: controls.SHARES, SIZE: controls.SIZES},
    }
    with show.dock():
        dragging.sliders({**given.get(question, {}), TARGET: controls.SHARES[4::5], controls.ALPHA: controls.LEVELS})
    if question != "reach":
        TEST.menu([test.key for test in for_baseline(Setting(estimated_shape=controls.FAMILY.value == "weibull"))])
        controls.FAMILY.menu()


def _rounded(value: float, for_size: bool) -> str:
    return f"{value:,.0f}" if for_size or value >= 100 else f"{value:.3g}"


def _limit_in_words(limit: Solution, own: Solution, for_size: bool) -> str:
    """A claim about every test takes the cautious end of its Monte Carlo interval."""
    opening, least = f"**No test at all** could reach {TARGET.value:.0%}", min(limit.low, own.value)
    if math.isinf(least):
        return opening + (
            f" with up to {planning.MAX_N:,} durations." if for_size else " at this n. It takes more data."
        )
    if least <= (MIN_DURATIONS if for_size else 1):
        return ""
    value = _rounded(least, for_size)
    return opening + (f" with fewer than {value} durations." if for_size else f" with means under {value} times apart.")


def _sentence(solution: Solution, for_size: bool) -> str:
    chance, test = f"{TARGET.value:.0%}", f"**{name_of(TEST.value)}**"
    if math.isinf(solution.value):
        limit = f"n = {planning.MAX_N:,}" if for_size else f"v = {planning.MAX_RATIO:,.0f}"
        return f"### Out of reach\nEven at {limit}, {test} detects this mixture less than {chance} of the time."
    value, low, high = (_rounded(each, for_size) for each in (solution.value, solution.low, solution.high))
    origin = ", from the stored atlas" * (solution.curve["source"] == "atlas").all().item()
    error = (
        f"The Monte Carlo 95% interval is {low} to {high.replace('inf', 'out of reach')}."
        if solution.final
        else f"This is a first estimate{origin}."
    )
    chance = f"{solution.power:.0%}"
    if for_size and solution.value == MIN_DURATIONS:
        return (
            f"### {MIN_DURATIONS} durations are enough\nThat is the fewest that can be tested, and with them {test} "
            f"already detects this mixture {chance} of the time."
        )
    if for_size:
        return f"### About {value} durations\nWith that many, {test} detects this mixture {chance} of the time. {error}"
    return (
        f"### Means about {value} times apart\nFrom there on, {test} detects the mixture {chance} of the time. {error}"
    )


def solve(for_size: bool) -> None:
    alpha, target, test = controls.ALPHA.value, TARGET.value, TEST.value
    family, rest = controls.FAMILY.value, (target, alpha, _REPLICATIONS, controls.SEED.value)
    mixture, observing = Mixture.two(SHARE.value, RATIO.value), Observing.of(family)
    if for_size:
        search = planning.size_search(mixture, test, *rest, observing)
    else:
        search = planning.ratio_search(SHARE.value, SIZE.value, test, *rest, observing)
    given = f"v = {RATIO.value:g}" if for_size else f"n = {SIZE.value:,}"
    shell.about(f"ε = {SHARE.value:g}, {given}, α = {alpha:g}, {family} baseline")

    def source_line(key: str, baseline: str | None = None) -> str:
        if for_size:
            return code.call("mixtests.sample_size", code.population(mixture), key, *rest, baseline=baseline)
        return code.call("mixtests.detectable_ratio", SHARE.value, SIZE.value, key, *rest, baseline=baseline)

    answer, onward, slot, status = st.empty(), st.empty(), show.Slot(HEIGHT), Status()
    title, goal = (
        controls.SIZE_TITLE if for_size else figures.RATIO_TITLE,
        [rule("y", target, f"{target:.0%}", place="start")],
    )

    def draw(solutions: dict[str, Solution]) -> None:
        own, limit = solutions[test], solutions.get(ENVELOPE)
        more = f"\n\n{_limit_in_words(limit, own, for_size)}" if limit else ""
        answer.info(_sentence(own, for_size) + more, icon=":material/straighten:")
        table = pd.concat([each.curve.assign(test=key) for key, each in solutions.items()], ignore_index=True)
        found = own.value if math.isfinite(own.value) else None
        table = table.assign(alternative=table.index)
        slot.show(figures.curves(table, table["at"], title, alpha, True, found, more_rules=goal))

    for solution in search.steps(status):
        draw({test: solution})
    if math.isfinite(solution.value):
        planned = mixture if for_size else Mixture.two(SHARE.value, solution.value)
        with onward:
            n = round(solution.value) if for_size else SIZE.value
            to_power.link(planned, n, shape=1.0 if family == "weibull" else None, tests=[test])
    *_, limit = search.best_possible().steps(status)
    draw({test: solution, ENVELOPE: limit})
    far = " Points further off are from the stored atlas." * (solution.curve["source"] == "atlas").any().item()
    status.finish(f"For exact, uncensored durations. The power at the answer is simulated to within a point.{far}")
    script = code.script(
        f"answer = {source_line(test, family)}", f"limit = {source_line(ENVELOPE)}", "print(answer, limit)"
    )
    show.takeaway({"Curve": solution.curve.copy}, script)


def _reach_in_words(smallest: pd.Series, target: float) -> str:
    lines = [f"A sample like this reveals each of these {target:.0%} of the time:"]
    for share, name in {
        0.1: "a tenth of long durations",
        0.5: "two equal groups",
        0.9: "a tenth of short ones",
    }.items():
        if math.isfinite(smallest[share]):
            lines.append(f"- {name}, with means about **{float(f'{smallest[share]:.2g}'):g}** times apart")
        else:
            lines.append(f"- {name}: not even with means {planning.REACH_RATIOS[-1]} times apart")
    return "\n".join([*lines, "\nMilder mixtures could well have gone unseen."])


def reach() -> None:
    current, alpha, target = source.current_with_link(), controls.ALPHA.value, TARGET.value
    study = planning.reach_study(Plan.of(current.premise, None, None, controls.SEED.value), alpha)
    shell.about(f"the omnibus test's power at α = {alpha:g}")
    answer, slot, status = st.empty(), show.Slot(430), Status()

    def draw(run: Run) -> bool:
        table = study.table(run, alpha)
        powers = table.set_index("alternative")["power"].reindex(range(len(study.scenarios))).to_numpy()
        if len(table):
            slot.draw(
                len(table),
                lambda: figures.power_map(
                    planning.REACH_SHARES, planning.REACH_RATIOS, powers.reshape(len(planning.REACH_SHARES), -1)
                ),
            )
        if run.done:
            answer.info(_reach_in_words(planning.reach_by_share(table, target), target), icon=":material/visibility:")
        return bool(len(table))

    n = study.scenarios[0].n
    alike = (
        "rounded and censored like yours" if n == current.premise.sample.n else f"of n = {n:,}, so yours can show more"
    )
    run = follow(
        study.stages,
        status,
        draw,
        f"The omnibus test's power on {study.replications} samples a cell, {alike}. Errors reach about 4%.",
    )
    table = planning.reach_table(study.table(run, alpha))
    result = code.call(
        "mixtests.diagnose", code.Source("sample"), "ds", alpha, seed=study.seed, **code.assumptions(current.premise)
    )
    show.takeaway(
        {"Power": table.copy}, code.script(current.loader, f"result = {result}", "print(mixtests.reach(result))")
    )
