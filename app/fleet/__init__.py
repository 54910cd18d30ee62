"""What the problems with vehicles share."""
