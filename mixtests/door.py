"""`dispatch`, under its earlier name."""

from mixtests.dispatch import assumptions, figure, warnings

__all__ = ["assumptions", "figure", "warnings"]
