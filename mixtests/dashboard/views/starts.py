"""The parts of the starting strategies page."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import streamlit as st

from mixtests.dashboard.common import controls, dragging, shell, show
from mixtests.dashboard.common.live import Status, follow
from mixtests.dashboard.common.settings import Choice, Number, Several
from mixtests.errors import InputError
from mixtests.figures import power as power_figures
from mixtests.figures import starts as figures
from mixtests.procedures.climbing.starts import NAMED_STARTS, AroundMean, OrderStatistics, Start
from mixtests.procedures.likelihood_ratio import lr_test
from mixtests.procedures.procedure import Procedure, Setting
from mixtests.procedures.registry import TESTS
from mixtests.report import code
from mixtests.simulation.engine import Run
from mixtests.studies.names import start_of
from mixtests.studies.starts import BOEHNING, LEVELS, NullComparison, StartStudy

_NAMES = {key: str(start) for key, start in NAMED_STARTS.items()} | {"order": "order statistics", "custom": "custom"}
STARTS = Several(
    "starts", "Starts", ("mean", "minmax"), _NAMES, help="The multistart runs 55 fits a sample, so it takes longer."
)
RULES = Several(
    "rules", "Stopping rules", ("derivative",), {"derivative": "derivative", "function-value": "function value"}
)
RANK_LOW, RANK_HIGH = (
    Number("low", "Rank from the bottom", 5, 1, 10_000),
    Number("high", "Rank from the top", 5, 1, 10_000),
)
CUSTOM = (
    Number("start1", "θ₁ / x̄", 0.1, 1e-6, 1e3, 0.05),
    Number("start2", "θ₂ / x̄", 1.1, 1e-6, 1e3, 0.05),
    controls.share("weight", 0.5, "Weight of θ₁"),
)
ACCURACY = Choice("accuracy", "Accuracy", 1e-5, {10.0**-digits: f"1e-{digits}" for digits in range(3, 9)})
CAP = Number("cap", "Most iterations", 5_000, 3, 20_000)
SIZE, SHARE = controls.size("n", 100), controls.share("epsilon", 0.5)
LEVEL = Choice("alpha", controls.ALPHA.label, 0.05, {level: f"{level:g}" for level in sorted(LEVELS)})
REPLICATIONS = controls.replications(10_000, 2_000, 10_000, 40_000)


def _start(name: str) -> Start:
    if name == "order":
        return OrderStatistics(RANK_LOW.box(), RANK_HIGH.box())
    if name == "custom":
        return AroundMean(CUSTOM[0].box(), CUSTOM[1].box(), CUSTOM[2].slider())
    return NAMED_STARTS[name]


def _named(test: Procedure) -> Procedure:
    """A registered test keeps its key, and so its colour."""
    for registered in TESTS.values():
        if registered.measures(Setting()) == test.measures(Setting()):
            return registered
    return replace(test, key=test.key.removeprefix("lr[").removesuffix("]"))


def settings() -> tuple[Procedure, ...]:
    starts = [_start(name) for name in STARTS.menu()]
    rules = RULES.menu()
    with show.dock():
        dragging.sliders({SIZE: controls.SIZES, SHARE: controls.SHARES})
    LEVEL.buttons()
    with st.expander("Accuracy, cap and precision"):
        accuracy, cap = ACCURACY.ladder(), CAP.ladder([3, 10, 30, 100, 300, 1_000, 5_000, 20_000])
        REPLICATIONS.menu()
        controls.SEED.box()
    st.caption("A curve is named by its start, and by its stopping rule unless that is the derivative rule.")
    return tuple(dict.fromkeys(_named(lr_test(start, rule, accuracy, cap)) for start in starts for rule in rules))


@dataclass(eq=False)
class StartsPage:
    study: StartStudy
    alpha: float
    fillers: list[Callable[[Run, NullComparison], object]] = field(default_factory=list)

    @classmethod
    def of(cls, tests: tuple[Procedure, ...]) -> "StartsPage":
        with show.problems_here():
            if len(tests) < 2:
                raise InputError(
                    "Choose at least two algorithms to compare: two starts, or one start and both stopping rules."
                )
        replications = REPLICATIONS.value
        return cls(
            StartStudy(tests, SIZE.value, SHARE.value, replications, replications // 5, controls.SEED.value),
            LEVEL.value,
        )

    def _panel(
        self, title: str, sentence: Callable[[NullComparison], str], build: Callable[[NullComparison], object]
    ) -> None:
        show.heading(title)
        shell.about(f"exponential samples, n = {self.study.n:,}, α = {self.alpha:g}")
        slot, words = show.Slot(figures.HEIGHT), st.empty()

        def fill(run: Run, found: NullComparison) -> None:
            slot.draw(len(found.statistics), lambda: build(found))
            words.markdown(sentence(found))

        self.fillers.append(fill)

    def null_distributions(self) -> None:
        self._panel(
            "Each start has its own null law",
            lambda found: found.quantile_finding(self.alpha),
            lambda found: figures.tails(found.statistics, self.alpha),
        )

    def paired_scatter(self) -> None:
        keys = [test.key for test in self.study.tests]
        pair: list[str] = []
        self._panel(
            "The same samples, twice",
            lambda found: found.pair_finding(*pair),
            lambda found: figures.pairs(found.statistics, *pair),
        )
        if len(keys) == 2:
            pair += keys
            return
        for position, column in enumerate(st.columns(2)):
            with column:
                pair.append(
                    Choice(
                        ("across", "up")[position],
                        ("Across", "Up")[position],
                        keys[position],
                        {key: start_of(key) for key in keys},
                    ).menu()
                )

    def real_sizes(self) -> None:
        self._panel(
            "Borrowed critical values",
            lambda found: found.size_finding(self.alpha),
            lambda found: figures.real_sizes(found.real_sizes(self.alpha), self.alpha),
        )
        if self.study.n not in BOEHNING:
            st.caption("Böhning et al.'s published values join in at n = 100, 1,000 and 10,000.")

    def power(self) -> None:
        show.heading("Power")
        shell.about(f"n = {self.study.n:,}, ε = {self.study.epsilon:g}, α = {self.alpha:g}")
        slot, words, ratios = show.Slot(figures.HEIGHT), st.empty(), self.study.ratios

        def fill(run: Run, found: NullComparison) -> None:
            if (table := self.study.power.whole_table(run, self.alpha)) is not None:
                slot.draw(
                    run.completed,
                    lambda: power_figures.curves(
                        table,
                        ratios,
                        power_figures.RATIO_TITLE,
                        self.alpha,
                        True,
                        height=figures.HEIGHT,
                        named=start_of,
                    ),
                )
                words.markdown(self.study.power_finding(run, found, self.alpha))

        self.fillers.append(fill)

    def quantiles(self) -> None:
        show.heading("Critical values")
        place = st.empty()
        self.fillers.append(
            lambda run, found: place.table(
                found.quantiles().rename(index=start_of, columns="α = {:g}".format).map("{:.2f}".format),
                border="horizontal",
            )
        )

    def simulate(self, status: Status) -> None:
        study, alpha = self.study, self.alpha

        def draw(run: Run) -> bool:
            if found := study.null_results(run):
                for fill in self.fillers:
                    fill(run, found)
            return found is not None

        error = (alpha * (1 - alpha) / study.null_replications) ** 0.5
        finished = (
            f"{study.null_replications:,} exponential samples, shared by all algorithms. A size near α has a "
            f"standard error of {error:.1%}."
        )
        run = follow(study.power.stages, status, draw, finished)
        found = study.null_results(run)
        assert found is not None
        tables = {
            "Critical values": lambda: found.quantiles().rename_axis("algorithm"),
            "Real sizes": lambda: found.real_sizes(alpha).rename_axis("algorithm"),
            "Power": lambda: study.power.table(run, alpha).assign(v=lambda table: study.ratios[table["alternative"]]),
        }
        quantiles = code.call(
            "mixtests.critical_values", code.Source("test"), study.n, list(LEVELS), study.null_replications, study.seed
        )
        show.takeaway(tables, f"{code.power(study.power, alpha)}for test in tests:\n    print({quantiles})\n")
