"""The tests: one file a family, and one registry."""
