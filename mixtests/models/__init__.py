"""Populations, baselines, rounding and censoring: what a sample can be drawn from."""
