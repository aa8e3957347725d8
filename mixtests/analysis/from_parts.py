"""An analysis from results that were computed one by one. Those of another sample are refused."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixtests.analysis.analysis import Analysis
from mixtests.analysis.settings import Settings, Stage
from mixtests.analysis.sources import InMemory
from mixtests.conclusion.heterogeneity import Heterogeneity
from mixtests.conclusion.result import Explanation
from mixtests.data.files.reading import Reading
from mixtests.diagnosis.result import Diagnosis
from mixtests.errors import InputError, result_of, switch


def _require(same: bool, name: str) -> None:
    if not same:
        raise InputError(f"{name} comes from another sample, or from other settings, than the diagnosis.")


def from_parts(
    diagnosis: Diagnosis,
    reading: Reading | None,
    loader: str,
    groups: pd.DataFrame | None,
    explain: Explanation | bool,
    heterogeneity: Heterogeneity | None,
    answers: Mapping[str, pd.DataFrame] | None,
) -> Analysis:
    """The arguments are those of `html_report`."""
    plan = result_of("diagnosis", diagnosis, Diagnosis, "diagnose or analyse").plan
    sample = plan.premise.sample
    if reading is None:
        reading = diagnosis.reading or Reading(sample, "durations")
    own = result_of("reading", reading, Reading, "read_durations").sample
    # The diagnosis may have taken a time-out as still running.
    _require(np.array_equal(own.low.clip(max=sample.low.max()), sample.low), "The reading")
    reading = replace(reading, sample=sample)
    known: dict[tuple[Stage, str], Any] = {
        (Stage.ASSUMED, "premise"): plan.premise,
        (Stage.TESTED, "diagnosis"): diagnosis,
        (Stage.TESTED, "within_groups"): groups,
    }
    if groups is not None:
        if not (isinstance(groups, pd.DataFrame) and "p_holm" in groups):
            raise InputError("groups must be the table from diagnose_groups(...).to_frame().")
        _require(groups["n"].sum() == sample.n, "The table of groups")
    if isinstance(explain, Explanation):
        theirs = explain.diagnosis
        _require((theirs.premise.key, theirs.alpha) == (plan.premise.key, diagnosis.alpha), "The explanation (explain)")
        known[Stage.TESTED, "explanation"] = explain
    if heterogeneity is not None:
        result_of("heterogeneity", heterogeneity, Heterogeneity, "compare_heterogeneity")
        _require(heterogeneity.premise.sample.digest == sample.digest, "heterogeneity")
        known[Stage.ASSUMED, "heterogeneity"] = heterogeneity
    if answers is not None:
        if not isinstance(answers, Mapping) or not all(
            isinstance(table, pd.DataFrame) and "extrapolated" in table for table in answers.values()
        ):
            raise InputError("answers must map titles to the tables of `quantile`, `survival` and the like.")
        known[Stage.ASKED, "answers"] = dict(answers)
    premise, rounding = plan.premise, plan.premise.rounding
    settings = Settings.of(
        baseline=premise.baseline,
        resolution=0 if rounding is None else "auto" if premise.step_detected else rounding.step,
        rounding=rounding.rule if rounding and not premise.rule_inferred else None,
        tests=None if plan.by_default else plan.tests,
        alpha=diagnosis.alpha,
        replications=None if plan.automatic else plan.replications,
        seed=plan.seed,
        among=explain.among if isinstance(explain, Explanation) else None,
        explain=isinstance(explain, Explanation) or switch("explain", explain),
    )
    analysis = Analysis(InMemory(reading.description, reading, loader), {}, settings)
    for (stage, name), value in known.items():
        analysis.keep(stage, name, value)
    return analysis
