"""What bounds a fleet's time."""

import numpy as np

from app.documents.units import Ints


def time_for(work: int, ready: Ints) -> int:
    """When vehicles that become ready at these times can have done this much work."""
    # With the first k vehicles sharing it evenly, for each k, rounded up.
    vehicles = np.arange(1, len(ready) + 1)
    ends = -(-(work + np.cumsum(np.sort(ready))) // vehicles)
    return int(ends.min())
