"""From a table as it was written to one with a row for each record."""
