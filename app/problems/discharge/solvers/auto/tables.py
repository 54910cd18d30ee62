"""Bounds on what is left, for every set of lifted boxes. Only small instances can afford them."""

import numpy as np

from app.documents.units import Ints
from app.problems.discharge.arrays import Quay
from app.problems.discharge.bounds.crane import FORBIDDEN

MOST_BOXES = 18
_MOST_ENDINGS = 1_500_000


def surcharge_to_go(surcharge: Ints) -> Ints:
    """[lifted set, last box]: the least surcharge of any way to finish (Held and Karp's recursion)."""
    count = len(surcharge) - 1
    sets = np.arange(1 << count)
    sizes = np.bitwise_count(sets)
    to_go = np.full((len(sets), count), FORBIDDEN)
    to_go[-1] = surcharge[:count, count]
    for size in range(count - 1, 0, -1):
        level = sets[sizes == size]
        for box in range(count):
            lifted = level[level & (1 << box) == 0]
            through = to_go[lifted | (1 << box), box, None] + surcharge[:count, box]
            to_go[lifted] = np.minimum(to_go[lifted], through)
    return to_go


def savings_by_set(quay: Quay, overall: Ints) -> Ints:
    """[lifted set, k - 1]: the most that k trucks' last round trips can reach past the makespan.

    It tries every choice and order of their last boxes, from the end backwards, while those are few.
    """
    count = len(quay.lift)
    apart = quay.cycle[:count, :count].copy()
    for via in range(count):
        apart = np.minimum(apart, apart[:, via, None] + apart[via])
    table = np.tile(overall, (1 << count, 1))
    first = np.arange(count)
    sets, to_go, saved = 1 << first, quay.delivery, quay.round_trip - quay.delivery
    for turn in range(len(overall)):
        best = np.full(1 << count, -FORBIDDEN)
        np.maximum.at(best, sets, saved)
        for box in range(count):
            halves = best.reshape(-1, 2, 1 << box)
            np.maximum(halves[:, 1], halves[:, 0], out=halves[:, 1])
        # Reversed, the index is the complement: the boxes lifted rather than those left.
        table[:, turn] = np.minimum(table[:, turn], best[::-1])
        if turn + 1 == len(overall) or len(sets) * (count - turn - 1) > _MOST_ENDINGS:
            break
        ending, before = np.nonzero(sets[:, None] & (1 << np.arange(count)) == 0)
        to_go = np.maximum(quay.delivery[before], apart[before, first[ending]] + to_go[ending])
        sets, first = sets[ending] | (1 << before), before
        saved = saved[ending] + quay.round_trip[before] - to_go
    return table
