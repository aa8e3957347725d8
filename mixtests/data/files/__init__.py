"""From the bytes of a file to a sample: formats, layout, values, and which column is which."""
