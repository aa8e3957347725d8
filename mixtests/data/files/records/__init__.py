"""A table to a sample."""
