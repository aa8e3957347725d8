"""One decoder a format. They run in a child process."""
