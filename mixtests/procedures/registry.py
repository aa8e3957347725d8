"""Every test, by key. A test listed here appears on every page, on the command line and in the reference."""

import re
from collections.abc import Container, Iterable
from itertools import count

from mixtests.errors import InputError
from mixtests.procedures import (
    averaged,
    combined,
    distance,
    frailty,
    goodness_of_fit,
    likelihood_ratio,
    moments,
    subpopulations,
    weibull,
)
from mixtests.procedures.functions import RowByRow, Statistic, function_test, name_of
from mixtests.procedures.procedure import Procedure, Setting

TESTS: dict[str, Procedure] = {
    test.key: test
    for test in (
        combined.OMNIBUS,
        combined.AD_DS,
        combined.KS_DS,
        moments.DS,
        goodness_of_fit.AD,
        goodness_of_fit.KS,
        goodness_of_fit.TIKU,
        moments.MOMENT_LR,
        likelihood_ratio.LR,
        likelihood_ratio.LR_MINMAX,
        likelihood_ratio.LR_MULTISTART,
        likelihood_ratio.MLRT,
        likelihood_ratio.EM_TEST,
        frailty.FRAILTY,
        distance.D,
        distance.W1D,
        distance.W2D,
        distance.PEN_D,
        subpopulations.ELRH,
        subpopulations.ELR2,
        subpopulations.ELR3,
        averaged.WEIBULL_OMNIBUS,
        weibull.DIRECT_MLRT,
        weibull.DIRECT_LR,
        weibull.DIRECT_D,
        weibull.DIRECT_W1D,
        weibull.DIRECT_W2D,
        weibull.DIRECT_WGD,
    )
}

TestLike = str | Procedure | Statistic


def as_test(test: TestLike, taken: Container[str] = ()) -> Procedure:
    """A function goes by its name, with a number if that is `taken` or a registered test's."""
    if isinstance(test, Procedure):
        return test
    if callable(test):
        keys = (name_of(test) if number == 1 else f"{name_of(test)} {number}" for number in count(1))
        return function_test(test, next(key for key in keys if key not in taken and key not in TESTS))
    key = str(test).strip().lower()
    if key in TESTS:
        return TESTS[key]
    if numbered := re.fullmatch(r"elr(\d{1,3})", key):
        return subpopulations.elr_test(int(numbered[1]))
    raise InputError(f"Unknown test {test!r}. Choose from {', '.join(TESTS)}.")


def as_tests(tests: TestLike | Iterable[TestLike]) -> tuple[Procedure, ...]:
    several = tests if isinstance(tests, Iterable) and not isinstance(tests, str) else [tests]
    found: list[Procedure] = []
    for test in several:
        found.append(as_test(test, [each.key for each in found]))
    chosen = tuple(dict.fromkeys(found))
    if not chosen:
        raise InputError("Choose at least one test.")
    if len({test.key for test in chosen}) < len(chosen):
        raise InputError("Two different tests have the same key. Give each its own.")
    return chosen


def for_baseline(setting: Setting) -> tuple[Procedure, ...]:
    """The registered tests that belong to this baseline, whether or not they take censoring."""
    return tuple(test for test in TESTS.values() if not test.unavailable(Setting(False, setting.estimated_shape)))


def require_available(tests: Iterable[Procedure], setting: Setting) -> None:
    for test in tests:
        if reason := test.unavailable(setting):
            own = setting.censored and isinstance(getattr(test, "measure", None), RowByRow)
            advice = " Give the function a second argument, `events`: True where a unit ended." if own else ""
            raise InputError(f"{test.key} is {reason}.{advice}")
