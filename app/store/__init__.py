"""The tables, and every change of state as one named transaction."""
