"""The ways in which a table holds durations, one to a file. `records/sampling.py` lists them."""
