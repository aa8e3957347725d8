"""Files and arrays in, a validated sample out."""
