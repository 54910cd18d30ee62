"""One solve: the Problem and Solver contracts, the search, and the checked solution."""
