"""Conclusions that rest on how the units ended: of a named cause, at once, or not at all."""
