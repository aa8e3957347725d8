"""Compiled loops. Each works on rows of sorted samples and releases the GIL; none starts a thread.

`events` arguments hold 1.0 for an observed end and 0.0 for a censored duration, or have no rows at all
when nothing is censored.
"""
