"""The tests' power against two and three exponential components, simulated once and stored."""
