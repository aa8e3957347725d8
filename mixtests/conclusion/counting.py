"""Why the ways of counting components differ from the conclusion."""

import pandas as pd

from mixtests.conclusion.result import Explanation
from mixtests.diagnosis.components import components_in_words


def reconcile(why: Explanation, comparison: pd.DataFrame, by_tests: int | None, likeliest: int | None) -> list[str]:
    """What each way of counting gives, and why, where that is not the conclusion's answer."""
    model, name = why.finding.model, why.diagnosis.premise.baseline.name
    claimed = model.mixture.components if model and why.conclusion == "groups" else 1
    by_bic, by_aic = int(comparison["bic"].idxmin()), int(comparison["aic"].idxmin())
    reasons = {
        "BIC": (by_bic, f"It compares only {name} mixtures here, and the answer weighs other explanations as well."),
        "AIC": (by_aic, "It charges less for a component than BIC does, so it often keeps one that only fits noise."),
        "Testing": (by_tests, f"It asks whether so few {name} components are rejected, and not whether more are real."),
        "The likeliest mixture": (likeliest, "It pays nothing for a component, so it gives the most that could help."),
    }
    counted = {way: found for way, found in reasons.items() if found[0] is not None}
    if all(count == claimed for count, _ in counted.values()):
        return [f"Every way of counting gives {components_in_words(claimed)}."]
    own = reasons["BIC"][1]
    return [
        f"{way} gives {count}"
        + (", which agrees." if count == claimed else f". {own if way == 'AIC' and count == by_bic else reason}")
        for way, (count, reason) in counted.items()
    ]
