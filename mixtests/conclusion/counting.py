"""Why the ways of counting components differ from the conclusion."""

import pandas as pd

from mixtests.conclusion.result import Explanation
from mixtests.diagnosis.components import components_in_words
from mixtests.fitting.components import mixture_model
from mixtests.words import listed


def reconcile(why: Explanation, comparison: pd.DataFrame, by_tests: int | None, likeliest: int | None) -> list[str]:
    """What each way of counting gives, and why, where that is not the conclusion's answer."""
    name, fit = why.diagnosis.premise.baseline.name, why.fit
    by_bic, by_aic = int(comparison["bic"].idxmin()), int(comparison["aic"].idxmin())
    own = f"It compares only {name} mixtures here, and the answer weighs other explanations as well."
    reasons = {
        "BIC": (by_bic, own),
        "AIC": (by_aic, "It charges less for a component than BIC does, so it often keeps one that only fits noise."),
        "Testing": (by_tests, f"It asks whether so few {name} components are rejected, and not whether more are real."),
        "The likeliest mixture": (likeliest, "It pays nothing for a component, so it gives the most that could help."),
    }
    counted = {way: found for way, found in reasons.items() if found[0] is not None}
    if (fit.model, fit.search.clock) != mixture_model(fit.premise.baseline, fit.components) or why.finding.model.change:
        counts = listed([f"{count} by {way if way.isupper() else way.lower()}" for way, (count, _) in counted.items()])
        return [
            f"These count {name} components only: {counts}.",
            f"The answer rests on another model, {why.finding.model.called}, so they do not bear on it.",
        ]
    if all(count == fit.components for count, _ in counted.values()):
        return [f"Every way of counting gives {components_in_words(fit.components)}."]
    return [
        f"{way} gives {count}"
        + (", which agrees." if count == fit.components else f". {own if way == 'AIC' and count == by_bic else reason}")
        for way, (count, reason) in counted.items()
    ]
