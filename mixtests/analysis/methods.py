"""A paragraph that says how a result was reached, ready to paste into a paper."""

from mixtests.conclusion.ends import wording
from mixtests.conclusion.ends.explanations import labelled_in
from mixtests.conclusion.evidence.gathered import ORDER_SHARE
from mixtests.conclusion.result import Explanation
from mixtests.conclusion.wording.method import rule_in_words
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.verdict import VERDICT_TEST
from mixtests.fitting.fit import Fit
from mixtests.models.combinations import name_of
from mixtests.version import __version__
from mixtests.words import format_p, listed

# By the words that cite each.
_WORKS = {
    "Chen, Chen & Kalbfleisch": "Chen, H., Chen, J. & Kalbfleisch, J. D. (2001). A modified likelihood ratio test for "
    "homogeneity in finite mixture models. Journal of the Royal Statistical Society B.",
    "Li, Chen & Marriott": "Li, P., Chen, J. & Marriott, P. (2009). Non-finite Fisher information and homogeneity: an "
    "EM approach. Biometrika.",
    "Mosler & Haferkamp": "Mosler, K. & Haferkamp, L. A comparison of recent procedures in Weibull mixture testing. "
    "Universität zu Köln.",
    "Mosler & Seidel": "Mosler, K. & Seidel, W. (2001). Testing for homogeneity in an exponential mixture model. "
    "Australian & New Zealand Journal of Statistics.",
    "Seidel, Mosler & Alker (2000a": "Seidel, W., Mosler, K. & Alker, M. (2000a). Likelihood ratio tests based on "
    "subglobal optimization: a power comparison in exponential mixture models. Statistical Papers.",
    "2000b)": "Seidel, W., Mosler, K. & Alker, M. (2000b). A cautionary note on likelihood ratio tests in mixture "
    "models. Annals of the Institute of Statistical Mathematics.",
    "Turek & Fletcher": "Turek, D. & Fletcher, D. (2012). Model-averaged Wald confidence intervals. Computational "
    "Statistics & Data Analysis.",
    "Stehlík & Wagner": "Stehlík, M. & Wagner, H. (2009). Exact likelihood ratio testing for homogeneity of the "
    "exponential distribution. IFAS Research Paper Series 2009-39.",
}


def references_of(paragraph: str) -> list[str]:
    """The works that a paragraph cites, and no others."""
    return [work for cited, work in _WORKS.items() if cited in paragraph]


def _observed(diagnosis: Diagnosis) -> str:
    sample, rounding = diagnosis.premise.sample, diagnosis.premise.rounding
    kinds = {"right-censored": sample.censored, "interval-censored": sample.intervals, "left-truncated": sample.late}
    kinds["right-truncated"] = sample.truncated
    parts = [f"{count:,} {kind}" for kind, count in kinds.items() if count] + [str(rounding)] * bool(rounding)
    return f"{sample.n:,} durations" + f" ({', '.join(parts)})" * bool(parts)


def _compared(why: Explanation) -> str:
    if labelled := labelled_in(why):
        return f"That test leaves the causes aside. {wording.method(labelled.ends)} {why.headline}. {why.sentences[0]}"
    order = why.evidence.order
    text = (
        f"A rejection need not mean distinct groups (Mosler & Seidel, 2001, §5). {rule_in_words(why.evidence)} "
        "Bounds on a fit's own numbers are from its profile likelihood. Those on quantiles and survival average the "
        "models' Wald tail areas with AIC weights (Turek & Fletcher, 2012), and for a sample without intervals or "
        "covariates those of its own curve too."
    )
    if order:
        text += (
            f" A change of rate along the {'rows' if order.dates is None else 'dates'} was tested by permuting "
            f"log-rank scores, at level {ORDER_SHARE * why.diagnosis.alpha:g} (p = {format_p(order.p_value)})."
        )
    return f"{text} {why.headline}. {why.sentences[0]}"


def methods_paragraph(diagnosis: Diagnosis, why: Explanation | None, fit: Fit) -> str:
    """It cites each part of the test by its own source. `references_of` lists them."""
    plan, covariates = diagnosis.plan, diagnosis.premise.sample.covariates
    given = f", with {covariates} as covariates," if covariates else ""
    parts = listed([f"{part.name} [{part.citation}]" for part, _ in VERDICT_TEST.parts(plan.setting)])
    outcome = diagnosis.verdict_outcome
    result = (
        f"The test could not be run ({outcome.note})." if outcome.note else f"It gave p = {format_p(outcome.p_value)}."
    )
    refitted = ", with the coefficients refitted in each" * bool(covariates)
    text = (
        f"We tested whether {_observed(diagnosis)}{given} come from one {diagnosis.premise.baseline.name} population, "
        f"at level {diagnosis.alpha:g}, with mixtests {__version__}. The test was named in advance. It is that "
        f"program's unpublished omnibus test, the smallest weighted p-value of {parts}. Its null distribution was "
        "simulated with the very algorithm used on the data (Seidel, Mosler & Alker, 2000b), from "
        f"{plan.replications:,} samples observed as the data were{refitted} (seed {plan.seed}). {result}"
    )
    if why is None:
        return text
    text += f" {_compared(why)}"
    if fit is not why.fit:
        text += (
            f" The estimates that we report are instead those of a model of our choice, {name_of(fit.model)}, with "
            "bounds from its profile likelihood."
        )
    return text
