"""Simulated samples whose ends have causes."""

import numpy as np
import pandas as pd

import mixtests

LAWS = {"seal": (0.8, 900.0), "wear": (4.0, 400.0)}  # Weibull shape and scale.


def labelled(lives, rng, longest=700.0):
    """`lives` has a column a cause. The first to come ends the unit, unless a uniform follow-up stops before."""
    first, stop = lives.min(axis=1).to_numpy(), rng.uniform(longest / 7, longest, len(lives))
    ended = first <= stop
    causes = np.where(ended, lives.idxmin(axis=1), None)
    return pd.DataFrame({"time": np.minimum(first, stop), "ended": ended, "cause": causes})


def draw(n, rng, laws):
    return pd.DataFrame({name: scale * rng.weibull(shape, n) for name, (shape, scale) in laws.items()})


def shared_risks(n, seed, laws=LAWS):
    rng = np.random.default_rng(seed)
    return labelled(draw(n, rng, laws), rng)


def separate_groups(n, seed, longest=700.0):
    """Three in ten are flawed, and end early of that. Only the others can wear out."""
    rng = np.random.default_rng(seed)
    lives, flawed = draw(n, rng, {"flaw": (1.5, 60.0), "wear": (4.0, 400.0)}), rng.random(n) < 0.3
    return labelled(lives.where(np.column_stack([flawed, ~flawed]), np.inf), rng, longest)


def sample_of(table, **more):
    return mixtests.as_sample(table["time"], table["ended"], causes=table["cause"], **more)


def stressed(n, seed):
    """Lognormal lives, with an activation energy of 0.7 eV and a voltage exponent of −2."""
    celsius, volts = np.resize([80, 110, 140], n), np.resize([10, 20], n)
    logs = 0.7 * 11604.518 / (celsius + 273.15) - 2 * np.log(volts) - 9
    return pd.DataFrame({"hours": np.random.default_rng(seed).lognormal(logs, 0.6), "celsius": celsius, "volts": volts})
