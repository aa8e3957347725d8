"""The earlier name of `modes`."""

from mixtests.conclusion.evidence.modes import groups_in, is_rigid

__all__ = ["groups_in", "is_rigid"]
