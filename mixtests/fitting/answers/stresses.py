"""What the coefficient of a stress means: an activation energy, or the exponent of a power law."""

import re

import pandas as pd

from mixtests.data.covariates import Covariates
from mixtests.data.stress import stress_of

_MEANINGS = {"arrhenius": "activation energy (eV)", "log": "exponent"}
_TEMPERATURE = re.compile(r"(?<![a-z])temp(erature)?(?![a-z])|celsius|kelvin|fahrenheit|°[CF]", re.IGNORECASE)


def stress_frame(coefficients: pd.DataFrame) -> pd.DataFrame:
    """The rows of a table of coefficients that are stresses. It is empty if there are none."""
    stresses = [stress_of(term) for term in coefficients.index]
    frame = coefficients.filter(["cause", "coefficient", "low", "high"]).rename(columns={"coefficient": "estimate"})
    frame.insert(0, "quantity", [_MEANINGS[stress.transform] if stress else "" for stress in stresses])
    return frame[frame["quantity"] != ""]


def plain_temperatures(covariates: Covariates) -> list[str]:
    """Within the tested range the two forms fit alike, and below it they part widely."""
    return [
        f"If {each.name} is the temperature of a life test, its usual form is arrhenius({each.name})."
        for each in covariates.controls
        if each.name in covariates.frame and not each.levels and _TEMPERATURE.search(each.name)
    ]


def stresses_in_words(frame: pd.DataFrame) -> list[str]:
    found = []
    for term, row in frame.iterrows():
        stress = stress_of(term)
        assert stress is not None
        value, bounds = f"{row['estimate']:.3g}", f"({row['low']:.3g} to {row['high']:.3g})"
        bounds += f" for cause {row['cause']}" if "cause" in row else ""
        if stress.transform == "arrhenius":
            found.append(f"The activation energy is {value} eV {bounds}, with {stress.column} in {stress.unit}.")
        else:
            found.append(f"Life goes with {stress.column} to the power {value} {bounds}.")
    return found
