"""A report for a terminal, a build server or a browser."""
