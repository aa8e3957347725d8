"""Released names that the design has outgrown. Each is a thin forward, and new code uses what it forwards to."""
