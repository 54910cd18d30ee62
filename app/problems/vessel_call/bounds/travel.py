"""The travel and bay changes that no crane plan avoids."""

import numpy as np

from app.documents.units import Ints
from app.problems.vessel_call.arrays import NEVER, Ship, travel_times
from app.problems.vessel_call.workload import sums_by


def rail_times(ship: Ship) -> tuple[Ints, Ints]:
    """The bays and the cranes' stands as times along the rail. Rounded down, they never overstate a move."""
    points, index = np.unique(np.r_[ship.position, ship.crane_position], return_inverse=True)
    times = np.r_[0, np.cumsum((np.diff(points) / ship.speed).astype(np.int64))][index]
    return times[: len(ship.position)], times[len(ship.position) :]


def least_travel(ship: Ship) -> int:
    """Each crane goes to one end of a stretch of bays and on to the other. Together they cover every bay."""
    along, stands = rail_times(ship)
    covering = np.r_[0, np.full(len(along), NEVER)]
    for stand in np.sort(stands):
        from_low = np.minimum.accumulate(covering[:-1] + abs(stand - along) - along) + along
        from_high = np.minimum.accumulate(covering[:-1] - along) + along + abs(stand - along)
        covering[1:] = np.minimum(covering[1:], np.minimum(from_low, from_high))
    return int(covering[-1])


def least_bay_changes(ship: Ship) -> int:
    """Their time: one for each bay, and for a chain that returns to a bay, another or else the wait."""
    bays = len(ship.position)
    first_visits = bays - int(np.isin(ship.position, ship.crane_position).sum())
    firsts = np.flatnonzero(np.r_[True, (np.diff(ship.bay_of) != 0) | (np.diff(ship.chain_of) != 0)])
    stops, by_bay = np.r_[firsts[1:], len(ship.bay_of)], np.argsort(ship.bay_of[firsts], kind="stable")
    firsts, stops = firsts[by_bay], stops[by_bay]
    bay, chain = ship.bay_of[firsts], ship.chain_of[firsts]
    same_bay = np.diff(bay) == 0
    # Another chain's lifts in the bay could fill the wait.
    shared = sums_by(bay[1:], same_bay & (np.diff(chain) != 0), bays) > 0
    away = (ship.work_before[firsts[1:]] - ship.work_before[stops[:-1]])[same_bay & ~shared[bay[1:]]]
    return first_visits * ship.bay_change + int(np.minimum(away, ship.bay_change).sum())


def least_gaps(ship: Ship, distances: Ints) -> Ints:
    """The least time between two lifts this far apart that cannot overlap: a crane moves, or makes way."""
    gaps: Ints = travel_times(ship, distances) + (distances != 0) * ship.bay_change
    if len(ship.crane_ready) > 1:
        gaps = np.minimum(gaps, travel_times(ship, np.maximum(0, ship.clearance - abs(distances))))
    return gaps
