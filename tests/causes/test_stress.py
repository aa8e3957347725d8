"""Arrhenius and power-law terms, asked in the table's own units."""

import numpy as np
import pandas as pd
import pytest

import mixtests
from mixtests import InputError
from tests.causes.samples import stressed

TERMS = ["arrhenius(celsius)", "log(volts)"]


def fitted(table, terms=TERMS):
    sample = mixtests.as_sample(table["hours"], covariates=mixtests.covariate_terms(table, terms))
    return mixtests.fit_model(sample, "lognormal")


def design(celsius, volts):
    return np.column_stack([np.ones(np.size(celsius)), 11604.518 / (celsius + 273.15), np.log(volts)])


def test_an_uncensored_lognormal_is_least_squares():
    table = stressed(90, 0)
    fit, matrix, logs = fitted(table), design(table["celsius"], table["volts"]), np.log(table["hours"])
    slopes, squares, *_ = np.linalg.lstsq(matrix, logs)
    errors = np.sqrt(np.diag(np.linalg.inv(matrix.T @ matrix)) * squares / 90)[1:]
    found = fit.stress_table()
    assert found["quantity"].tolist() == ["activation energy (eV)", "exponent"]
    assert found["estimate"].to_numpy() == pytest.approx(slopes[1:], rel=1e-5)
    assert found["high"].to_numpy() == pytest.approx(slopes[1:] + 1.959964 * errors, rel=1e-4)
    median = fit.quantile(0.5, covariates={"celsius": 40, "volts": 5})["estimate"].item()
    assert median == pytest.approx(np.exp(design(40, 5) @ slopes).item(), rel=1e-4)


def test_every_scale_of_temperature_gives_the_same_answer():
    table = stressed(60, 1)
    table = table.assign(kelvin=table["celsius"] + 273.15, temp=table["celsius"] * 1.8 + 32)
    lives = [
        fitted(table, [term]).quantile(0.1, covariates=at)["estimate"].item()
        for term, at in (
            ("arrhenius(celsius)", {"celsius": 40}),
            ("arrhenius(kelvin)", {"kelvin": 313.15}),
            ("arrhenius(temp in F)", {"temp": 104}),
        )
    ]
    assert lives == pytest.approx([lives[0]] * 3, rel=1e-6)
    with pytest.raises(InputError, match="may be in kelvin"):
        mixtests.covariate_terms(table.assign(oven=table["kelvin"]), ["arrhenius(oven)"])


def test_a_question_outside_the_range_says_so():
    fit = fitted(stressed(60, 2))
    inside, outside = (fit.quantile(0.1, covariates={"celsius": each, "volts": 10}).iloc[0] for each in (100, 40))
    assert not inside["extrapolated"] and not inside["note"]
    assert outside["extrapolated"] and "celsius is outside the sample's range, 80 to 140" in outside["note"]
    with pytest.raises(InputError, match="'volts' needs a finite number above 0"):
        fit.quantile(0.1, covariates={"celsius": 40, "volts": 0})


def test_device_a_of_meeker_and_escobar(shared):
    table = pd.read_csv(shared / "tidy" / "device_a.csv")
    terms = mixtests.covariate_terms(table, ["arrhenius(celsius)"])
    sample = mixtests.as_sample(table["hours"], table["event"] == "Failed", counts=table["count"], covariates=terms)
    fit = mixtests.fit_model(sample, "lognormal")
    found = [fit.stress_table()["estimate"].item(), fit.estimates["σ"], fit.log_likelihood]
    assert found == pytest.approx([0.6279, 0.9778, -321.7028], abs=5e-5)
    assert fit.quantile(0.1, covariates={"celsius": 10})["estimate"].item() == pytest.approx(60_536, abs=1)
