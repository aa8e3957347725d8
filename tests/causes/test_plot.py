"""The probability plot: where its points, lines and marks stand."""

import numpy as np
import plotly.graph_objects as go
import pytest
from scipy import special

import mixtests
from mixtests import Causes
from tests.causes.samples import sample_of, shared_risks, stressed

HEIGHTS = {
    "weibull": lambda ended: np.log(-np.log1p(-ended)),
    "lognormal": special.ndtri,
    "exponential": lambda ended: -np.log1p(-ended),
}


def traces(figure, mode):
    go.Figure(figure.to_dict())  # Validates it.
    return [trace for trace in figure.data if trace.mode == mode]


def test_the_points_are_johnsons_adjusted_ranks():
    times, ended = [10.5, 20.3, 31.7, 44.1, 52.9, 68.2], [True, False, True, False, True, True]
    figure = mixtests.fit_model(times, events=ended, resolution=0).plot("weibull")
    ends, suspended, _ = traces(figure, "markers")
    ranks = np.array([1, 1 + 6 / 5, 2.2 + 4.8 / 3, 3.8 + 3.2 / 2])  # Each adds (n + 1 − last) / (1 + units left).
    assert ends.y == pytest.approx(HEIGHTS["weibull"]((ranks - 0.3) / 6.4))
    assert list(suspended.x) == [20.3, 44.1]


@pytest.mark.parametrize("paper", HEIGHTS)
def test_a_law_is_straight_on_its_paper_and_the_band_is_the_fits(paper):
    table = shared_risks(80, 0)
    fit = mixtests.fit_model(table["time"], paper, events=table["ended"])
    figure = fit.plot(paper, "hours", name="Pumps")
    (line,), (band,), axis = traces(figure, "lines"), traces(figure, "none"), figure.layout.yaxis
    across = line.x if paper == "exponential" else np.log(line.x)
    assert np.corrcoef(across, line.y)[0, 1] == pytest.approx(1)
    assert band.y[30] == pytest.approx(HEIGHTS[paper](1 - fit.survival(band.x[30])["low"].item()), rel=1e-3)
    shares = np.array([float(text.removesuffix("%")) / 100 for text in axis.ticktext])
    assert shares.size >= 8 and axis.tickvals == pytest.approx(HEIGHTS[paper](shares))
    assert figure.layout.title.text.startswith("Pumps") and next(iter(fit.estimates)) in line.name


def test_each_cause_has_a_line_and_together_they_make_the_combined_curve():
    table = shared_risks(80, 0).replace({"cause": {"seal": "<i>$seal"}})
    fit = mixtests.fit_model(sample_of(table), Causes("weibull", "weibull"))
    whole, seal, wear = traces(fit.plot("weibull"), "lines")
    assert "All causes" in whole.name and "&lt;i&gt;&#36;seal" in seal.name and "shape β" in wear.name
    shown = whole.y < HEIGHTS["weibull"](0.9999)
    assert np.exp(whole.y[shown]) == pytest.approx((np.exp(seal.y) + np.exp(wear.y))[shown], rel=1e-4)


def test_each_stress_level_has_a_line_and_so_has_that_of_use():
    table = stressed(60, 0)
    terms = mixtests.covariate_terms(table, ["arrhenius(celsius)"])
    fit = mixtests.fit_model(mixtests.as_sample(table["hours"], covariates=terms), "lognormal")
    for asked, levels in ((40, ["80", "110", "140", "40"]), (80, ["80", "110", "140"])):
        figure = fit.plot("probability", covariates={"celsius": asked})
        together, *lines = traces(figure, "lines")
        assert [line.name.split("</b>")[0].split()[1] for line in lines] == levels
    assert together.name == "All units together" and "activation energy" in figure.layout.title.subtitle.text
