"""The page's tables as downloads, and the Python that gives them."""

import pandas as pd

from mixtests.conclusion.result import Explanation
from mixtests.dashboard.common import show
from mixtests.dashboard.inputs.subject import Subject
from mixtests.dashboard.views.components.answer import Mixed, replications
from mixtests.dashboard.views.components.criteria import FIRST_STEP
from mixtests.diagnosis.components import ComponentCount
from mixtests.fitting.mixture_fit import MixtureFit
from mixtests.report import code
from mixtests.report.tables import membership_rows


def _python(subject: Subject, why: Explanation, fit: Mixed, counted: bool) -> str:
    sample, assumed, seed = code.Source("sample"), code.assumptions(subject.premise), subject.plan.seed
    dates = None if subject.current.reading.dates is None else code.Source("reading.dates")
    settings = subject.alpha, subject.plan.replications, seed
    lines = [f"why = {code.call('mixtests.explain', sample, *settings, **assumed, dates=dates)}"]
    if why.finding.model and fit is why.finding.model.fit and fit.components > 1:
        lines.append(f"fit = why.fits[{why.finding.model.name!r}]")
    else:
        lines.append(f"fit = {code.call('mixtests.fit_mixture', sample, fit.components, **assumed)}")
    if isinstance(fit, MixtureFit):
        lines.append(f"print(mixtests.bootstrap_intervals(fit, {replications(subject)}, seed={seed}))")
    lines.append("print(why, fit.membership())")
    if counted:
        steps = FIRST_STEP.value, subject.alpha, replications(subject), seed
        lines += [
            f"count = {code.call('mixtests.count_components', sample, *steps, **assumed)}",
            f"best = {code.call('mixtests.mixing_distribution', sample, **assumed)}",
            "print(count, best.fit)",
        ]
    return code.script(subject.current.loader, *lines)


def takeaway(
    subject: Subject,
    why: Explanation,
    fit: Mixed,
    shares: pd.DataFrame,
    comparison: pd.DataFrame,
    count: ComponentCount | None,
) -> None:
    tables = {
        "Rows with membership": lambda: membership_rows(subject.current.reading, fit),
        "Components": shares.copy,
        "Fits": comparison.copy,
    }
    show.takeaway(
        tables | ({"Steps": count.steps.copy} if count else {}), _python(subject, why, fit, count is not None)
    )
