"""Estimators: the one-population fit, the EM that defines the tests, and real maxima."""
