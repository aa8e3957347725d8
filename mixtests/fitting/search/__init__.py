"""The one search for the maximum of the one likelihood, for any model."""
