"""Contiguous runs of bay groups, one for each crane."""

import numpy as np
from numpy.typing import NDArray


def cranes_needed(sizes: list[int], most: int) -> int:
    """The fewest runs with at most `most` boxes each. No single group may be larger."""
    cranes, load = 1, 0
    for size in sizes:
        if load + size > most:
            cranes, load = cranes + 1, 0
        load += size
    return cranes


def balanced_runs(work: list[int], sizes: list[int], cranes: int, most: int) -> list[range]:
    """The busiest crane gets the least work possible, and the others are then as even as can be."""
    load, boxes = _run_totals(work), _run_totals(sizes)
    load[(boxes <= 0) | (boxes > most)] = np.inf
    busiest = load[0]
    for _ in range(cranes - 1):
        busiest = np.maximum(busiest[:, None], load).min(axis=0)
    squares = np.where(load <= busiest[-1], load**2, np.inf)
    best, starts = squares[0], []
    for _ in range(cranes - 1):
        totals = best[:, None] + squares
        best = totals.min(axis=0)
        starts.append(totals.argmin(axis=0))
    runs, end = [], len(work)
    for start in reversed(starts):
        runs.append(range(int(start[end]), end))
        end = runs[-1].start
    return [range(end), *reversed(runs)]


def _run_totals(values: list[int]) -> NDArray[np.float64]:
    """[i][j] is the sum of values[i:j]."""
    sums = np.cumsum([0, *values], dtype=np.float64)
    return sums - sums[:, None]
