"""The five papers' tables, claims and figures, recomputed."""
