"""Questions about the tests, answered by simulation: power, planning, starting strategies and published results."""
