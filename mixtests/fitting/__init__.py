"""Estimation: what is assumed of a sample, the terms of its likelihood, and models fitted to their maximum."""
