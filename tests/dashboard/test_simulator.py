"""The simulator's settings give the sample that its Python gives."""

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import mixtests
from tests.tolerance import share_tolerance


def page():
    import streamlit as st

    from mixtests.dashboard.common.settings import enter_page
    from mixtests.dashboard.inputs import simulator

    enter_page("simulator")
    simulator.sliders()
    st.session_state["drawn"] = simulator.simulated(True, 0)


def drawn(**settings):
    app = AppTest.from_function(page, default_timeout=60)
    app.query_params.update({f"sample_{name}": str(value) for name, value in settings.items()})
    assert not app.run().exception and not app.toast
    source = app.session_state["drawn"]
    exec(source.code, scope := {"mixtests": mixtests})
    assert scope["sample"].digest == source.reading.sample.digest
    return source.reading.sample, source.name


def test_the_default_is_a_mixture_of_exponentials():
    assert (drawn()[0].low == mixtests.Mixture.two(0.3, 4).sample(200, 1)).all()
    assert (drawn(shape=2, v=9)[0].low == mixtests.Mixture.two(0.3, 9).sample(200, 1) ** 0.5).all()


@pytest.mark.parametrize("law", mixtests.FAMILIES)
def test_every_law_can_be_drawn(law):
    sample, truth = drawn(law=law, kind="one", threshold=2, n=2_000, v=7)
    assert mixtests.FAMILIES[law].name in truth and sample.low.min() > 2
    median = 2 + (np.log(2) if law == "weibull" else 1)
    assert abs((sample.low < median).mean() - 0.5) < share_tolerance(0.5, 2_000, len(mixtests.FAMILIES))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"law": "lognormal", "components": 3}, "three lognormals"),
        ({"law": "gompertz", "v": 50}, "two Gompertz"),
        ({"kind": "causes", "follow_up": 1}, "two Weibull causes"),
        ({"kind": "causes", "law": "gamma", "never": 0.5, "threshold": 1}, "50% never end"),
        ({"never": 0.3, "entry": 0.5, "inspections": 1, "batches": 2}, "followed until"),
    ],
)
def test_the_truth_is_told(settings, words):
    sample, truth = drawn(**settings)
    assert words in truth and bool(sample.censored) == ("never" in settings or "follow_up" in settings)
