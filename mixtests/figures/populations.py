"""A population beside the one exponential of the same mean."""

import math

import numpy as np
import plotly.graph_objects as go

from mixtests.figures.style import BLUE, GREY, ORANGE, axis, figure, line, rule
from mixtests.models.populations import ExponentialMixture, Mixture


def density(population: ExponentialMixture, height: int = 300) -> go.Figure:
    """A population with no finite mean is set beside the exponential of mean 1."""
    finite = math.isfinite(population.mean)
    mean = population.mean if finite else 1.0
    at = mean * np.geomspace(1e-3, 7, 200)
    single, mixed = Mixture([mean], [1]).pdf(at), population.pdf(at)
    traces = [
        line(at, single, "Exponential, same mean" if finite else "Exponential, mean 1", BLUE, "dash"),
        line(at, mixed, "Mixture", ORANGE),
    ]
    limits = (min(single.min(), mixed.min()), 1.3 * max(single.max(), mixed.max()))
    return figure(traces, axis("Duration", (0, at[-1])), axis("Density", limits, log=True), height)


def survival(mixture: Mixture, height: int = 300) -> go.Figure:
    at = np.linspace(0, 6 * mixture.mean, 200)
    traces = [
        line(at, Mixture([mixture.mean], [1]).sf(at), "One population", BLUE, "dash"),
        line(at, mixture.sf(at), "Two hidden groups, same mean", ORANGE),
    ]
    return figure(traces, axis("Duration"), axis("Share still running", (0.002, 1.05), log=True), height)


def hazard(mixture: Mixture, height: int = 300) -> go.Figure:
    at = np.linspace(0, 8, 200)
    shapes = [
        rule("y", 1 / mixture.means[0], "fast group alone"),
        rule("y", 1 / mixture.means[-1], "slow group alone", place="start"),
    ]
    return figure(
        [line(at, mixture.hazard(at), "Mixture", ORANGE)],
        axis("Duration"),
        axis("Hazard", (0, 1.12)),
        height,
        shapes=shapes,
    )


def survivors(mixture: Mixture, height: int = 300) -> go.Figure:
    at = np.linspace(0, 8, 200)
    trace = line(at, mixture.survivor_shares(at)[:, -1], "Slow group", GREY, fill="tozeroy")
    return figure([trace], axis("Duration"), axis("Slow group's share of survivors", (0, 1), tickformat=".0%"), height)
