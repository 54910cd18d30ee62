"""What users send and get: fields, faults, parsing, limits, units and results."""
