"""Every bad argument to a public function is an InputError that names it.

The functions come from `mixtests.__all__`, and what is bad for an argument from its annotation, so a new function or
argument is covered as it appears. A new required argument needs a good value in `good`.
"""

import collections.abc
import functools
import inspect
import math
import pathlib
import re
import tempfile
import types
import typing

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mixtests

MIXTURE = mixtests.Mixture.two(0.3, 8)
DURATIONS = MIXTURE.sample(30, 0)
MADE_BY_USERS = (
    *("AroundMean", "ContinuousMixture", "Mixture", "OrderStatistics", "Subpopulations"),
    *("Mixture.two", "Mixture.three", "Delayed", "Truth"),
)
FOLDER = tempfile.TemporaryDirectory()
# Other words by which a message may name an argument.
ALSO_CALLED = {"alpha": "α", "alphas": "α", "epsilon": "ε", "upper": "upper end", "cutoff": "cut-off"}
ALSO_CALLED |= {"data": "source"}


@functools.cache
def good():
    result = mixtests.diagnose(DURATIONS, "ds", replications=99)
    saved = pathlib.Path(FOLDER.name, "saved.json")
    mixtests.analyse(DURATIONS).save(saved, with_data=True)
    return {
        "path": saved,
        "table": mixtests.power("ds", MIXTURE, n=30, replications=99),
        "terms": ["log(n)"],
        "durations": DURATIONS,
        "sample": DURATIONS,
        "population": MIXTURE,
        "units": ["a", "b"] * 15,
        "columns": pd.DataFrame({"site": ["a", "b"] * 15}),
        "source": b"hours,status\n1.5,1\n2,1\n7,0\n3,1\n19,1\n4,1\n",
        "name": "aircondit",
        "groups": ["a", "b"] * 15,
        "labels": ["a", "b"] * 15,
        "diagnosis": result,
        "fit": mixtests.fit_mixture(DURATIONS),
        "alternative": MIXTURE,
        "alternatives": MIXTURE,
        "test": "ad-ds",
        "tests": "ds",
        "items": "stehlik-wagner-1",
        "effort": 0.001,
        "replications": 99,
        "n": 30,
        "subpopulations": 3,
        "kind": "uniform",
        "means": [1, 5],
        "weights": [0.5, 0.5],
        "first": 5,
        "v": 4,
        "epsilon": 0.3,
        "epsilon1": 0.3,
        "epsilon2": 0.3,
        "label": "a",
        "cutoff": 0.1,
        "t": 1.0,
        "model": "weibull",
        "numbers": {"median": 1, "shape": 2},
        "times": 1.0,
        "shares": 0.5,
        "horizons": 1.0,
        "mission": 1.0,
        "x": 1.0,
    }


@functools.cache
def results():
    """Objects whose methods users call, with the names of those methods."""
    fit, diagnosis = good()["fit"], good()["diagnosis"]
    grouped = mixtests.diagnose_groups(DURATIONS, good()["groups"], "ds", replications=99)
    return {
        "mixture": MIXTURE,
        "continuous": mixtests.ContinuousMixture("uniform"),
        "fit": fit,
        "family": mixtests.fit_family(DURATIONS),
        "any": mixtests.fit_model(mixtests.as_sample(DURATIONS, DURATIONS < 9), "weibull", intervals="wald"),
        "diagnosis": diagnosis,
        "explanation": mixtests.explain(diagnosis),
        "grouped": grouped,
        "sample": mixtests.as_sample(DURATIONS),
    }


METHODS = {
    "mixture": "sample pdf sf cdf hazard survivor_shares plot",
    "continuous": "pdf",
    "fit": "pdf sf hazard plot",
    "family": "pdf sf hazard",
    "any": "summary survival quantile restricted_mean ends_to_come burn_in cutoffs",
    "diagnosis": "plot",
    "explanation": "plot",
    "grouped": "within",
    "sample": "longer_than",
}
FUNCTIONS = [name for name in mixtests.__all__ if inspect.isfunction(getattr(mixtests, name))]
LAZY = (mixtests.analyse, mixtests.open_analysis)
SURFACE = [*FUNCTIONS, *MADE_BY_USERS, *(f"{key}.{name}" for key, names in METHODS.items() for name in names.split())]


def resolve(name):
    first, *rest = name.split(".")
    return functools.reduce(getattr, rest, results()[first] if first in METHODS and rest else getattr(mixtests, first))


class Stranger:
    def __repr__(self):
        return "<?>"


_ALWAYS_BAD = [Stranger(), [Stranger()], [[Stranger()], []], {Stranger(): 1}, 1j]
_NONSENSE = st.text("qxz§ ", min_size=1, max_size=4).map("zq{}".format)
_OUT_OF_RANGE = st.sampled_from([math.nan, -math.inf]) | st.integers(max_value=-1) | st.floats(max_value=-1e-3)
FREE_TEXT = {"title", "loader", "unit"}
ANY_NUMBER = {"t", "x"}  # A curve has a value everywhere.
# Values to be looked for in a file, where any text or number could stand.
CODES = {"missing", "event_unknown"}
NONE_IS_EMPTY = {*CODES, "covariates", "unused"}


def kinds_in(annotation):
    if typing.get_origin(annotation) in (typing.Union, types.UnionType):
        return {kind for part in typing.get_args(annotation) for kind in kinds_in(part)}
    return {typing.get_origin(annotation) or annotation}


def bad_values(parameter):
    """Values that are always tried, and a strategy for more."""
    argument = "title" if (parameter.name, parameter.default) == ("name", "") else parameter.name
    kinds, fixed, more = kinds_in(parameter.annotation), list(_ALWAYS_BAD), [st.sampled_from(_ALWAYS_BAD)]
    if argument not in FREE_TEXT | CODES:
        fixed.append("zq")
        more.append(_NONSENSE)
    if argument not in FREE_TEXT | ANY_NUMBER | CODES:
        fixed += [-1, math.nan]
        more += [_OUT_OF_RANGE, st.lists(_OUT_OF_RANGE, min_size=1, max_size=3)]
    if not kinds & {type(None), bool, typing.Any} and argument not in NONE_IS_EMPTY:
        fixed.append(None)
    if int in kinds and kinds <= {int, type(None), collections.abc.Iterable, np.random.Generator}:
        fixed += [7.5, math.inf, True]
        more.append(st.floats(0, 1e3).filter(lambda value: not value.is_integer()))
    if kinds == {float}:
        fixed += [math.inf, "0.1"]
    return fixed, st.one_of(more)


def arguments_of(function):
    parameters = inspect.signature(function).parameters
    if any(each.kind is each.VAR_KEYWORD for each in parameters.values()):  # Those of `diagnose`, passed on.
        passed_on = dict(list(inspect.signature(mixtests.diagnose).parameters.items())[1:])
        return {**passed_on, **{name: each for name, each in parameters.items() if each.kind is not each.VAR_KEYWORD}}
    return parameters


def good_call(function):
    cheap = ("replications", "effort", "items", "tests", "units", "columns")
    return {
        name: good()[name]
        for name, each in arguments_of(function).items()
        if each.default is each.empty or name in cheap
    }


def fault(function, argument, value):
    if value is None and function in LAZY and argument not in inspect.signature(function).parameters:
        return None  # Among their options, None asks for the default.
    try:
        function(**good_call(function) | {argument: value})
    except mixtests.InputError as error:
        words = [argument.removesuffix("s").replace("_", "[_ -]"), ALSO_CALLED.get(argument, argument)]
        if not re.search(rf"\b({'|'.join(words)})s?\b", str(error), re.IGNORECASE):
            return f"{argument}={value!r} is not named in: {error}"
    except Exception as error:
        return f"{argument}={value!r} raised {error!r}"
    else:
        return f"{argument}={value!r} was accepted"
    return None


@pytest.mark.parametrize("name", SURFACE)
def test_every_argument_refuses_what_is_plainly_bad(name):
    function = resolve(name)
    function(**good_call(function))  # Otherwise a refusal would prove nothing.
    faults = [
        fault(function, argument, value)
        for argument, parameter in arguments_of(function).items()
        for value in bad_values(parameter)[0]
    ]
    assert not any(faults), "\n".join(filter(None, faults))


@settings(max_examples=600)
@given(st.data())
def test_any_bad_argument_is_named(data):
    function = resolve(data.draw(st.sampled_from(SURFACE)))
    argument, parameter = data.draw(st.sampled_from(list(arguments_of(function).items())))
    assert fault(function, argument, data.draw(bad_values(parameter)[1])) is None


@pytest.mark.parametrize("name", SURFACE)
def test_every_argument_has_a_real_type(name):
    signature = inspect.signature(resolve(name))
    annotations = [each.annotation for each in signature.parameters.values()]
    assert not {typing.Any, signature.empty} & {kind for each in annotations for kind in kinds_in(each)}
    assert signature.return_annotation is not typing.Any


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_call_that_takes_progress_reports_its_end(name):
    function, steps = resolve(name), []
    if "progress" in arguments_of(function):
        found = function(**good_call(function), progress=lambda *step: steps.append(step))
        if function in LAZY:
            found.to_frame()
        assert steps[-1][0] == steps[-1][1]
    else:
        assert "replications" not in arguments_of(function)
