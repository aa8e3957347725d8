"""The public names, which `mixtests` hands on."""

from mixtests.analysis.analysis import Analysis, analyse, open_analysis
from mixtests.conclusion.bootstrap import bootstrap_intervals
from mixtests.conclusion.columns import rank_columns
from mixtests.conclusion.conditions import ConditionComparison, compare_conditions
from mixtests.conclusion.ends.explanations import DeadOnArrivalExplanation, LabelledExplanation
from mixtests.conclusion.ends.no_failures import NoFailures, no_failures
from mixtests.conclusion.heterogeneity import Heterogeneity, compare_heterogeneity
from mixtests.conclusion.result import Explanation, explain
from mixtests.data.covariates import Covariates
from mixtests.data.examples import load_example
from mixtests.data.files.choices import Choices, Offer
from mixtests.data.files.reading import Reading, read_durations
from mixtests.data.labels import Labels
from mixtests.data.sample import Sample, as_sample
from mixtests.data.simulated import simulate_sample
from mixtests.data.stress import covariate_terms
from mixtests.diagnosis.components import ComponentCount, count_components
from mixtests.diagnosis.formulas import critical_values, part_critical_values, statistic
from mixtests.diagnosis.groups import GroupDiagnosis, diagnose_groups
from mixtests.diagnosis.outcome import Outcome, PartOutcome
from mixtests.diagnosis.result import Diagnosis, diagnose
from mixtests.diagnosis.t_star import corrected_statistics
from mixtests.diagnosis.units import UnitComparison, compare_units
from mixtests.diagnosis.verdict import Verdict
from mixtests.diagnosis.weibull import WeibullCheck, mixture_or_weibull
from mixtests.errors import InputError
from mixtests.figures import results as _figures  # noqa: F401  It registers its figures.
from mixtests.figures.power import plot_power
from mixtests.fitting.fit import Fit, fit_model
from mixtests.fitting.premise import Premise
from mixtests.models.baselines import Baseline
from mixtests.models.combinations import Causes, Delayed, Groups
from mixtests.models.families import FAMILIES, Family
from mixtests.models.populations import ContinuousMixture, Mixture, Subpopulations
from mixtests.models.rounding import Rounding
from mixtests.models.truth import Truth
from mixtests.procedures.climbing.em import EMRun, EMSettings, run_em
from mixtests.procedures.climbing.npmle import MixingDistribution, mixing_distribution
from mixtests.procedures.climbing.starts import AroundMean, AroundTrueMean, Multistart, OrderStatistics
from mixtests.procedures.climbing.surface import Surface, likelihood_surface
from mixtests.procedures.likelihood_ratio import lr_test
from mixtests.procedures.procedure import CombinedTest, Procedure, SingleTest
from mixtests.procedures.registry import TESTS
from mixtests.procedures.subpopulations import elr_test
from mixtests.released.fits import FamilyFit, MixtureFit, RoundingWarning, fit_family, fit_mixture
from mixtests.report.html import html_report
from mixtests.studies.atlas.lookup import atlas_power, atlas_power_of_three
from mixtests.studies.envelope import power_envelope
from mixtests.studies.planning import Solution, detectable_ratio, reach, sample_size
from mixtests.studies.power import power
from mixtests.studies.published.store import Reproduction, reproduce
from mixtests.version import __version__

__all__ = [
    "FAMILIES",
    "TESTS",
    "Analysis",
    "AroundMean",
    "AroundTrueMean",
    "Baseline",
    "Causes",
    "Choices",
    "CombinedTest",
    "ComponentCount",
    "ConditionComparison",
    "ContinuousMixture",
    "Covariates",
    "DeadOnArrivalExplanation",
    "Delayed",
    "Diagnosis",
    "EMRun",
    "EMSettings",
    "Explanation",
    "Family",
    "FamilyFit",
    "Fit",
    "GroupDiagnosis",
    "Groups",
    "Heterogeneity",
    "InputError",
    "LabelledExplanation",
    "Labels",
    "MixingDistribution",
    "Mixture",
    "MixtureFit",
    "Multistart",
    "NoFailures",
    "Offer",
    "OrderStatistics",
    "Outcome",
    "PartOutcome",
    "Premise",
    "Procedure",
    "Reading",
    "Reproduction",
    "Rounding",
    "RoundingWarning",
    "Sample",
    "SingleTest",
    "Solution",
    "Subpopulations",
    "Surface",
    "Truth",
    "UnitComparison",
    "Verdict",
    "WeibullCheck",
    "__version__",
    "analyse",
    "as_sample",
    "atlas_power",
    "atlas_power_of_three",
    "bootstrap_intervals",
    "compare_conditions",
    "compare_heterogeneity",
    "compare_units",
    "corrected_statistics",
    "count_components",
    "covariate_terms",
    "critical_values",
    "detectable_ratio",
    "diagnose",
    "diagnose_groups",
    "elr_test",
    "explain",
    "fit_family",
    "fit_mixture",
    "fit_model",
    "html_report",
    "likelihood_surface",
    "load_example",
    "lr_test",
    "mixing_distribution",
    "mixture_or_weibull",
    "no_failures",
    "open_analysis",
    "part_critical_values",
    "plot_power",
    "power",
    "power_envelope",
    "rank_columns",
    "reach",
    "read_durations",
    "reproduce",
    "run_em",
    "sample_size",
    "simulate_sample",
    "statistic",
]
