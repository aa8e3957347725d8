"""Questions answered by simulation: power, planning, components, starting strategies and published results."""
