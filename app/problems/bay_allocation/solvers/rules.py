"""The rule of practice: fill the bays from the water side."""

import numpy as np

from app.problems.bay_allocation.arrays import Allocation, AllocationArrays
from app.problems.bay_allocation.schedule import allocation


def nearest_bay(arrays: AllocationArrays) -> Allocation:
    slots = np.repeat(np.arange(len(arrays.free)), arrays.free)[::-1]
    return allocation(arrays, slots[: len(arrays.arrival)].copy())
