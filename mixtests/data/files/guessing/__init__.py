"""From a table and what the user chose to a full specification, and the doubts about it."""
