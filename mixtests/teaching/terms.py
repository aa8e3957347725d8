"""One plain definition for each term that a student may not know."""

import re
from typing import NamedTuple


class Term(NamedTuple):
    name: str
    meaning: str
    pattern: str  # How it shows in a text.

    @property
    def sentence(self) -> str:
        return f"{self.name}: {self.meaning}"


_TERMS = (
    Term("Hazard", "the rate at which units end, among those that have lasted so far.", r"[Hh]azard"),
    Term("Survival", "the share of the units that last beyond a time.", r"[Ss]urvival"),
    Term("Likelihood", "the product of a model's densities at the data. Higher fits better.", r"[Ll]ikelihood"),
    Term(
        "EM",
        "an algorithm that fits two groups by turns: it shares the data out between them, refits each, and repeats.",
        r"\bEM\b",
    ),
    Term(
        "2·log LR",
        "twice the log of the two groups' likelihood over that of one population. 0 means no better.",
        r"2·log LR",
    ),
    Term("θ₁, θ₂", "the means of the fast and the slow group.", r"θ[₁₂]"),
    Term("0.5x̄/1.5x̄", "the usual start of the EM, at half and one and a half times the sample mean x̄.", r"x̄"),
    Term("Min/max", "starting the EM with the shortest and the longest duration as the two means.", r"[Mm]in/max"),
    Term("Multistart", "running the EM from 55 starts, and keeping the highest end.", r"[Mm]ultistart"),
    Term(
        "Critical value",
        "the value of a statistic above which a test rejects, set so that a share α of single populations pass it.",
        r"[Cc]ritical value",
    ),
    Term("False alarm", "a rejection of a true single population.", r"[Ff]alse alarm"),
    Term("Power", "how often a test rejects when there really is a mixture.", r"\b[Pp]ower\b"),
    Term("ε, v", "the slow group's share, and its mean over the fast group's.", r"ε|\bv = "),
    Term(
        "Dispersion score", "a test that rejects when the variance is too large for the mean.", r"[Dd]ispersion score"
    ),
    Term("Exact LR", "a test that rejects when the durations' logarithms are too low for their mean.", r"[Ee]xact LR"),
    Term(
        "Anderson–Darling",
        "a test that rejects when the sample's distribution is far from the exponential's, above all at the ends.",
        r"Anderson–Darling",
    ),
    Term("Omnibus test", "several tests run together, which share one α between them.", r"[Oo]mnibus"),
    Term("χ²ₖ", "the law of a sum of k squared standard normals.", r"χ²"),
    Term("Lognormal", "a law whose log durations are normal, with standard deviation σ.", r"[Ll]ognormal"),
    Term(
        "Weibull",
        "a law whose risk falls with age if its shape is below 1, and rises if above. Shape 1 is the exponential.",
        r"Weibull",
    ),
    Term("Covariate", "a recorded column that the model allows for.", r"[Cc]ovariate"),
)
TERMS = {term.name: term for term in _TERMS}


def terms_in(text: str) -> list[Term]:
    """In the order in which they first appear."""
    found = {term: match.start() for term in _TERMS if (match := re.search(term.pattern, text))}
    return sorted(found, key=found.__getitem__)
