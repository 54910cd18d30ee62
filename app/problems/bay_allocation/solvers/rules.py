"""The rule of practice: fill the bays from the water side."""

import numpy as np

from app.problems.bay_allocation.arrays import Allocation, Block
from app.problems.bay_allocation.schedule import allocation


def nearest_bay(block: Block) -> Allocation:
    slots = np.repeat(np.arange(len(block.free)), block.free)[::-1]
    return allocation(block, slots[: len(block.arrival)].copy())
