"""Forwards to `fitting.components` and `released.fits`."""

from mixtests.arrays import Floats
from mixtests.fitting import components
from mixtests.fitting.components import MAX_COMPONENTS, mixture_model, mixture_of, most_components
from mixtests.fitting.premise import Premise
from mixtests.released.fits import FamilyFit, MixtureFit, fit_family, fit_mixture

__all__ = ["MAX_COMPONENTS", "FamilyFit", "MixtureFit", "fit_family", "fit_mixture", "mixture_model", "mixture_of"]
__all__ += ["most_components"]


def mixture_at(premise: Premise, log_scales: Floats, log_weights: Floats, shape: float, effects: Floats) -> MixtureFit:
    return MixtureFit.of(components.mixture_at(premise, log_scales, log_weights, shape, effects))
