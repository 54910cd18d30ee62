"""Bounds on what is left, for every set of lifted boxes. Only small instances can afford them."""

import numpy as np

from app.documents.units import Ints
from app.engine.search import Search
from app.problems.discharge.arrays import CraneOrder, DischargeArrays, cycles_after
from app.problems.discharge.bounds.crane import FORBIDDEN

# A table has a row for each set of boxes, so each further box doubles it.
MOST_BOXES = 18
# The most choices and orders of last boxes that `savings_by_set` holds at once.
_MOST_ENDINGS = 1_500_000
# Building them cannot be cut short, so it must surely end well within the time that is left.
_SECONDS_LEFT_A_SET = 4e-6


def are_affordable(arrays: DischargeArrays, search: Search[CraneOrder]) -> bool:
    count = len(arrays.lift)
    return count <= MOST_BOXES and (search.repeatable or search.seconds_left > _SECONDS_LEFT_A_SET * 2**count)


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
            with_box = lifted | (1 << box)
            through = to_go[with_box, box, None] + surcharge[:count, box]
            to_go[lifted] = np.minimum(to_go[lifted], through)
    return to_go


def savings_by_set(arrays: DischargeArrays, overall: Ints) -> Ints:
    """[lifted set, k - 1]: the most that k trucks' last round trips can reach past the makespan.

    It tries every choice and order of their last boxes, from the end backwards, while those are few.
    """
    count = len(arrays.lift)
    apart = _least_times_apart(arrays)
    table = np.tile(overall, (1 << count, 1))
    # For each ending: its first box, its set of boxes, its time from that box's release, and what it saves.
    first = np.arange(count)
    sets, to_go, saved = 1 << first, arrays.delivery, arrays.round_trip - arrays.delivery
    for turn in range(len(overall)):
        best = _most_saved_within_each_set(count, sets, saved)
        # Reversed, the index is the complement: the boxes lifted rather than those left.
        table[:, turn] = np.minimum(table[:, turn], best[::-1])
        if turn + 1 == len(overall) or len(sets) * (count - turn - 1) > _MOST_ENDINGS:
            break
        ending, before = np.nonzero(sets[:, None] & (1 << np.arange(count)) == 0)
        following = first[ending]
        to_go = np.maximum(arrays.delivery[before], apart[before, following] + to_go[ending])
        sets, first = sets[ending] | (1 << before), before
        saved = saved[ending] + arrays.round_trip[before] - to_go
    return table


def _least_times_apart(arrays: DischargeArrays) -> Ints:
    """[i, j]: the crane's least time from i to j, with any boxes between (Floyd and Warshall's recursion)."""
    count = len(arrays.lift)
    apart = cycles_after(arrays, np.arange(count), slice(count))
    for via in range(count):
        apart = np.minimum(apart, apart[:, via, None] + apart[via])
    return apart


def _most_saved_within_each_set(count: int, sets: Ints, saved: Ints) -> Ints:
    """For every set of boxes, the most that an ending saves which uses no box outside it."""
    best = np.full(1 << count, -FORBIDDEN)
    np.maximum.at(best, sets, saved)
    for box in range(count):
        halves = best.reshape(-1, 2, 1 << box)
        without_box, with_box = halves[:, 0], halves[:, 1]
        np.maximum(with_box, without_box, out=with_box)
    return best
