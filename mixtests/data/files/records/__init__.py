"""From a table and a full specification to a sample. Nothing here chooses a role or a meaning."""
