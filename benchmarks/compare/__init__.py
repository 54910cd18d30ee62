"""`auto` beside what a user would otherwise run."""
