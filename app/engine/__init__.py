"""What all problems and solvers share."""
