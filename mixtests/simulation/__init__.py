"""The one Monte Carlo engine, what it samples from, and how its results calibrate a test."""
