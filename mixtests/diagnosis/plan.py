"""Which simulations a diagnosis needs, and how to read them while they arrive."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from mixtests.arrays import Floats
from mixtests.diagnosis.outcome import WAITING, Outcome, judge
from mixtests.diagnosis.verdict import VERDICT_TEST, Verdict, reach_verdict, untestable, verdict_tests
from mixtests.errors import SeedLike, as_seed, whole_number
from mixtests.fitting.components import baseline_fit
from mixtests.fitting.fitted_rows import information
from mixtests.fitting.premise import Premise
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.inputs.from_premise import batch_of
from mixtests.procedures.likelihood_ratio import LR_MULTISTART
from mixtests.procedures.procedure import Cost, Measure, Procedure, Setting, measures_of
from mixtests.procedures.registry import TESTS, TestLike, as_tests, for_baseline
from mixtests.simulation.calibration import NullLaw, allowed_count
from mixtests.simulation.chunks import MAX_REPLICATIONS, Request
from mixtests.simulation.condensed import condensed
from mixtests.simulation.engine import Run, Stages
from mixtests.simulation.scenario import Scenario, null_scenario

FULL_REPLICATIONS = 9_999
MULTISTART_REPLICATIONS = 1_999  # It costs several times as much as all the other tests together.
_DURATIONS_TO_SIMULATE = 50_000_000
TOO_FEW_CLASSES = "too few classes: one population fits any such table"


def default_replications(cost: int) -> int:
    """9,999, and fewer if a sample costs as much as many plain durations, so that a diagnosis takes seconds."""
    return next(
        (count for count in (FULL_REPLICATIONS, 4_999, 1_999, 999) if count * cost <= _DURATIONS_TO_SIMULATE),
        499,
    )


def _usual_replications(premise: Premise) -> int:
    return default_replications(max(premise.sample.n, premise.shared(null_scenario).cost))


def _measured(batch: Batch, measure: Measure) -> Floats:
    return measure(batch)


@dataclass(frozen=True, eq=False)
class Plan:
    premise: Premise
    tests: tuple[Procedure, ...]
    replications: int
    seed: int
    by_default: bool = False  # Whether `tests` is the whole registry rather than the user's choice.
    automatic: bool = False  # Whether `replications` was left to the program, which may then spare the multistart.

    @classmethod
    def of(
        cls,
        premise: Premise,
        tests: TestLike | Iterable[TestLike] | None,
        replications: int | None,
        seed: SeedLike,
    ) -> "Plan":
        if premise.sample.intervals or premise.sample.covariates:
            baseline_fit(premise)  # Refuses data that cannot determine even one population.
        automatic = replications is None
        if replications is None:
            replications = _usual_replications(premise)
        return cls(
            premise,
            for_baseline(Setting(False, premise.baseline.estimates_shape)) if tests is None else as_tests(tests),
            whole_number("replications", replications, 1, MAX_REPLICATIONS),
            as_seed(seed),
            tests is None,
            automatic,
        )

    def able_to_reject_at(self, alpha: float) -> "Plan":
        """With no test spared, if the level is too small for that."""
        return self if allowed_count(alpha, MULTISTART_REPLICATIONS) else replace(self, automatic=False)

    def replications_of(self, test: Procedure) -> int:
        """A number fixed in advance keeps a Monte Carlo p-value exact, and only makes it coarser."""
        spared = self.automatic and test == LR_MULTISTART
        return min(self.replications, MULTISTART_REPLICATIONS) if spared else self.replications

    @property
    def effort(self) -> str:
        """What the p-values rest on, in words."""
        fewer = [test for test in self.tests if self.replications_of(test) < self.replications]
        exceptions = "".join(f" ({self.replications_of(test):,} for {test.key})" for test in fewer)
        return f"{self.replications:,} simulated samples{exceptions}, seed {self.seed}"

    @property
    def observed(self) -> Premise:
        """`premise`, under its earlier name."""
        return self.premise

    @property
    def scenario(self) -> Scenario:
        return self.premise.shared(null_scenario)

    @property
    def setting(self) -> Setting:
        return self.scenario.setting

    @property
    def was_cut(self) -> bool:
        return self.replications == _usual_replications(self.premise) < FULL_REPLICATIONS

    @property
    def saturated(self) -> bool:
        """Whether one population has as many parameters as the classes can show, so that nothing is left to test."""
        premise = self.premise
        return premise.sample.intervals > 0 and information(premise) <= 1 + premise.baseline.estimates_shape

    def left_out(self, test: Procedure) -> str | None:
        if self.saturated:
            return TOO_FEW_CLASSES
        limits = [part.largest_default_n for part, _ in test.parts(self.setting) if part.largest_default_n]
        if self.by_default and any(self.scenario.n > limit for limit in limits):
            return test.unavailable(self.setting) or "slow at this n: ask for it by name"
        return test.unavailable(self.setting)

    def _scenario_of(self, test: Procedure) -> Scenario:
        return condensed(self.scenario) if test.takes_condensed(self.setting) else self.scenario

    @cached_property
    def _beside_the_verdict(self) -> list[Procedure]:
        """Every short account gives the papers' recommendation, which costs far less than drawing its samples."""
        test = TESTS["ad-ds"]
        alike = test.takes_condensed(self.setting) or self._scenario_of(VERDICT_TEST) is self.scenario
        return [test] if alike and not test.unavailable(self.setting) else []

    def _request(self, tests: Sequence[Procedure]) -> Request:
        replications = self.replications_of(tests[0])
        if VERDICT_TEST in tests:  # With all else that the verdict needs, so that no sample is drawn twice.
            tests = [*tests, *verdict_tests(self.setting), *self._beside_the_verdict]
        return Request(self._scenario_of(tests[0]), measures_of(tests, self.setting), replications, self.seed)

    @cached_property
    def verdict_request(self) -> Request:
        return self._request(verdict_tests(self.setting))

    @cached_property
    def _groups(self) -> list[list[Procedure]]:
        """The tests that are simulated together, cheapest first."""
        groups: dict[tuple[int, Cost, bool], list[Procedure]] = {}
        for test in self.tests:
            if not self.left_out(test):
                # In a large sample, drawing the samples is the main cost, so draw them once.
                cost = Cost.FORMULA if self.scenario.n > 10_000 else test.cost(self.setting)
                in_full = self._scenario_of(test) is self.scenario
                groups.setdefault((-self.replications_of(test), cost, in_full), []).append(test)
        return [groups[key] for key in sorted(groups)]

    def stages(self, with_verdict: bool) -> Stages:
        """The verdict and the cheap tests first, the slow ones after."""
        stages = [[self._request(tests)] for tests in self._groups]
        if with_verdict:
            formulas = stages and any(test.cost(self.setting) == Cost.FORMULA for test in self._groups[0])
            cheap = stages.pop(0) if formulas else []
            stages.insert(0, [*cheap, self.verdict_request])
        return stages

    def _outcomes(self, tests: Iterable[Procedure], run: Run, request: Request, alpha: float) -> list[Outcome]:
        values = run.values(request)
        if not len(values[request.measures[0]]):  # Measuring the data now could make the verdict wait for the compiler.
            return [Outcome(test, WAITING) for test in tests]
        seen = {measure: batch_of(self.premise).shared(_measured, measure) for measure in request.measures}
        return [judge(NullLaw(test, self.setting, values, seen), alpha) for test in tests]

    def outcomes(self, run: Run, alpha: float) -> dict[str, Outcome]:
        found = {test.key: Outcome(test, self.left_out(test) or WAITING) for test in self.tests}
        for tests in self._groups:
            found.update({each.test.key: each for each in self._outcomes(tests, run, self._request(tests), alpha)})
        return found

    def verdict(self, run: Run, alpha: float) -> tuple[Verdict | None, Outcome]:
        """The verdict, once there is enough for one, and the outcome that it rests on."""
        if self.saturated:
            return untestable(self.premise), Outcome(VERDICT_TEST, TOO_FEW_CLASSES)
        main, *check = self._outcomes(verdict_tests(self.setting), run, self.verdict_request, alpha)
        if main.note:
            return None, main
        return reach_verdict(self.premise, self.setting, main, check[0] if check else None, alpha), main
