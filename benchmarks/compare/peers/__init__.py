"""For each kind, a model for a general solver. Each `solve` gives a schedule, or None if it finds none."""
