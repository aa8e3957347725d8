"""Results as files: an HTML report, CSV tables, and the code that repeats them."""
