"""Random changes to a list of stints. Each returns the list's new size, and may leave it unworkable."""

import numpy as np

from app.documents.units import Ints
from app.problems.vessel_call.arrays import NONE, Ship
from app.problems.vessel_call.stints import CHAIN, COLUMNS, COUNT, CRANE, KEY
from app.toolkit.jit import hot_step, long_step
from app.toolkit.kernel_tools import below


@hot_step
def swap(stints: Ints, one: int, other: int) -> None:
    for column in range(COLUMNS):
        stints[one, column], stints[other, column] = stints[other, column], stints[one, column]


@long_step
def relocate(stints: Ints, place: int, to: int) -> None:
    step = 1 if to > place else -1
    for at in range(place, to, step):
        swap(stints, at, at + step)


@hot_step
def next_with(stints: Ints, size: int, place: int, column: int, step: int) -> int:
    """The nearest stint, one way along the list, with the same chain or crane."""
    for other in range(place + step, size if step > 0 else -1, step):
        if stints[other, column] == stints[place, column]:
            return other
    return NONE


@long_step
def stint_of(stints: Ints, size: int, crane: int, rng: np.random.Generator) -> int:
    """A random one of the crane's, or NONE."""
    own = 0
    for place in range(size):
        own += stints[place, CRANE] == crane
    wanted = below(rng, own)
    for place in range(size):
        wanted -= stints[place, CRANE] == crane
        if wanted < 0:
            return place
    return NONE


@hot_step
def some_lifts(count: int, rng: np.random.Generator) -> int:
    """From 1 to all of them. Few are as likely as many, by order of size, and all is likelier still."""
    return count if below(rng, 3) == 0 else min(count, int((count + 1.0) ** rng.random()))


@long_step
def give(stints: Ints, size: int, place: int, crane: int, count: int, to: int) -> int:
    """Make a new stint of some of a stint's lifts, for this crane and at this place in the list."""
    stints[size, CHAIN], stints[size, CRANE], stints[size, COUNT] = stints[place, CHAIN], crane, count
    stints[place, COUNT] -= count
    relocate(stints, size, to)
    return size + 1


@long_step
def place_for(ship: Ship, stints: Ints, size: int, place: int, crane: int, rng: np.random.Generator) -> int:
    """Where to list work of this stint's chain for a crane: beside one of its nearby stints, or anywhere."""
    way = below(rng, 4)
    if way == 0:
        return place + below(rng, 2)
    one, other = stint_of(stints, size, crane, rng), stint_of(stints, size, crane, rng)
    if way == 1 or one == NONE:
        return min(size, max(0, below(rng, size + 1 + size // 2) - size // 4))
    here = ship.middle[stints[place, CHAIN]]
    nearer = abs(ship.middle[stints[one, CHAIN]] - here) <= abs(ship.middle[stints[other, CHAIN]] - here)
    return (one if nearer else other) + below(rng, 2)


@long_step
def give_hatch(ship: Ship, stints: Ints, size: int, place: int, crane: int, to: int) -> None:
    """Give a crane all that this stint's crane does in its hatch, in one go, at this place in the list."""
    hatch, giver, moved = ship.hatch_of[stints[place, CHAIN]], stints[place, CRANE], 0
    for at in range(size - 1, -1, -1):
        if stints[at, CRANE] == giver and ship.hatch_of[stints[at, CHAIN]] == hatch:
            stints[at, CRANE], moved, to = crane, moved + 1, to - (at < to)
            relocate(stints, at, size - moved)
    for number in range(moved):
        relocate(stints, size - moved + number, to + number)


@long_step
def turn_round(ship: Ship, stints: Ints, size: int, one: int, other: int) -> None:
    """Reverse the order of one crane's hatches between two of its stints. Each hatch keeps its own order."""
    first, last = min(one, other), max(one, other)
    _reverse(stints, size, first, last)
    while first != NONE and first < last:
        hatch, end = ship.hatch_of[stints[first, CHAIN]], first
        following = next_with(stints, last + 1, end, CRANE, 1)
        while following != NONE and ship.hatch_of[stints[following, CHAIN]] == hatch:
            end, following = following, next_with(stints, last + 1, following, CRANE, 1)
        _reverse(stints, size, first, end)
        first = following


@long_step
def _reverse(stints: Ints, size: int, first: int, last: int) -> None:
    while first < last:
        swap(stints, first, last)
        first, last = next_with(stints, size, first, CRANE, 1), next_with(stints, size, last, CRANE, -1)


@long_step
def sort_by_key(stints: Ints, size: int) -> None:
    """Of equal keys, the earlier chain goes first. The list is nearly sorted, so insertion is quickest."""
    for place in range(1, size):
        while place and (stints[place - 1, KEY], stints[place - 1, CHAIN]) > (
            stints[place, KEY],
            stints[place, CHAIN],
        ):
            swap(stints, place - 1, place)
            place -= 1


@long_step
def tidied(stints: Ints, size: int) -> int:
    """Drop the empty stints, and join neighbours in the list that share their chain and crane."""
    kept = 0
    for place in range(size):
        if kept and (stints[kept - 1, CHAIN], stints[kept - 1, CRANE]) == (
            stints[place, CHAIN],
            stints[place, CRANE],
        ):
            stints[kept - 1, COUNT] += stints[place, COUNT]
        elif stints[place, COUNT]:
            for column in range(COLUMNS):
                stints[kept, column] = stints[place, column]
            kept += 1
    return kept
