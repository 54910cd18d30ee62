"""One runner (claim, solve, record), and the processes that feed it."""
