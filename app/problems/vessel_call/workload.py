"""How much work lies where, and how much time the cranes have for it."""

from collections.abc import Callable

import numpy as np

from app.documents.units import Ints
from app.problems.vessel_call.arrays import NEVER, Ship


def durations(ship: Ship) -> Ints:
    return np.diff(ship.work_before)


def sums_by(groups: Ints, values: Ints, size: int) -> Ints:
    """Exact, where `np.bincount` would round large sums."""
    sums = np.zeros(size, np.int64)
    np.add.at(sums, groups, values)
    return sums


def work_by_bay(ship: Ship) -> Ints:
    return sums_by(ship.bay_of, durations(ship), len(ship.position))


def window_ends(ship: Ship) -> Ints:
    """Past each bay, the first that another crane can work at the same time. Those between are its window."""
    return np.searchsorted(ship.position, ship.position + ship.clearance)


def window_work(ship: Ship, by_bay: Ints) -> Ints:
    before = np.r_[0, np.cumsum(by_bay)]
    work: Ints = before[window_ends(ship)] - before[:-1]
    return work


def crane_of_breaks(ship: Ship) -> Ints:
    return np.repeat(np.arange(len(ship.crane_ready)), np.diff(ship.first_break))


def working_times(ship: Ship, until: int) -> Ints:
    """Each crane's time between its `ready` and this moment, less its breaks."""
    ready = np.minimum(ship.crane_ready, until)
    since = ready[crane_of_breaks(ship)]
    paused = np.clip(ship.break_end, since, until) - np.clip(ship.break_start, since, until)
    times: Ints = until - ready - np.add.reduceat(paused, ship.first_break[:-1])
    return times


def first_moment(enough: Callable[[int], bool]) -> int:
    """The first millisecond at which something holds that then goes on holding."""
    low, high = -1, 1
    while high < NEVER and not enough(high):
        low, high = high, 4 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high
