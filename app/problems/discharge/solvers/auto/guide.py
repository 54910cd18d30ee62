"""What the searches know of an instance before they start."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.documents.units import Ints
from app.problems.discharge.arrays import Quay
from app.problems.discharge.bounds.crane import FORBIDDEN, Prices, arc_costs
from app.problems.discharge.bounds.fleet import last_trip_savings
from app.problems.discharge.bounds.paper import least_cycles
from app.problems.discharge.solvers.auto import tables

EXACT_KEYS = 62


class Guide(NamedTuple):
    surcharge: Ints
    """What each arc adds to the crane's bound."""
    neighbours: NDArray[np.int16]
    """Each box's successors, least surcharge first."""
    neighbour_count: Ints
    """How many of those `after` allows."""
    crane_bound: int
    savings: Ints
    """See `tables`. A large instance has one row, which holds for every set."""
    surcharge_to_go: Ints
    """See `tables`. A large instance has one row of zeros."""
    shortest_cycle: int
    keys: Ints
    """XORed together they name a set of boxes: exactly up to EXACT_KEYS boxes, else as a hash."""


def make_guide(quay: Quay, prices: Prices, rng: np.random.Generator) -> Guide:
    count = len(quay.lift)
    neighbours = np.empty(prices.surcharge.shape, np.int16)
    for box, row in enumerate(prices.surcharge):
        # Ties in list order would make every box prefer the same few.
        neighbours[box] = np.argsort(row + rng.random(count + 1))
    savings = np.cumsum(last_trip_savings(quay, arc_costs(quay)))
    small = count <= tables.MOST_BOXES
    return Guide(
        prices.surcharge,
        neighbours,
        (prices.surcharge < FORBIDDEN // 2).sum(axis=1),
        prices.total,
        tables.savings_by_set(quay, savings) if small else savings[None, :],
        tables.surcharge_to_go(prices.surcharge) if small else np.zeros((1, count), np.int64),
        int(least_cycles(quay).min()),
        1 << np.arange(count) if count <= EXACT_KEYS else rng.integers(1 << 62, size=count),
    )


def typical_surcharge(quay: Quay, guide: Guide) -> float:
    """What a slightly worse next box costs: the scale of a move on the crane's tour."""
    boxes = np.flatnonzero(guide.neighbour_count > 1)
    near = guide.surcharge[boxes[:, None], guide.neighbours[boxes, :6]]
    near = near[near < FORBIDDEN // 2]
    return max(0.5 * quay.grain, float(near.mean()) if len(near) else 0)
