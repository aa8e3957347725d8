"""The numbers that follow from a fit, and their bounds."""
