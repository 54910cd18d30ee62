"""A bound from the work of the whole fleet.

Each AGV's time until the makespan holds its wait for a first box, its laden and empty trips, and its last
box's tail. Only the laden trips are known. The rest is at least the cheapest pairing of every AGV start and
every drop with a pickup or an end, which is a flow. Some AGV takes at least the mean of that total.
"""

import numpy as np

from app.documents.units import Ints, round_up
from app.problems.agv_routing.arrays import (
    DESTINATION,
    LOADING,
    ORIGIN,
    PORTAL,
    QUAY_HANDOVER,
    RACK,
    RoutingArrays,
    laden_times,
    pickups,
)
from app.toolkit.pairing import cheapest_pairing


def fleet_bound(arrays: RoutingArrays, heads: Ints, tails: Ints, known: int) -> int:
    """`known` is another bound on the makespan, which is what an unused AGV counts as."""
    laden, fleet = laden_times(arrays), len(arrays.agv_ready)
    # A trip of no length can happen in the middle of another.
    carried = laden > 0
    unladen = _least_unladen(arrays, arrays.boxes[carried], heads[carried], tails[carried], known)
    total = int(laden.sum()) + unladen
    return round_up(-(-total // fleet), arrays.grain)


def _least_unladen(arrays: RoutingArrays, boxes: Ints, heads: Ints, tails: Ints, known: int) -> int:
    fleet = len(arrays.agv_ready)
    after_quay_drop = tails[:, PORTAL] + boxes[:, PORTAL] - boxes[:, QUAY_HANDOVER]
    after_drop = np.where(boxes[:, LOADING], after_quay_drop, tails[:, RACK])
    origins, pickup_counts, first_pickup = _by_station(boxes[:, ORIGIN], pickups(boxes, heads))
    destinations, drop_counts, drop_to_end = _by_station(boxes[:, DESTINATION], after_drop)

    to_origins = arrays.roads.drive[origins].T
    start_to_pickup = np.maximum(to_origins[arrays.agv_node] + arrays.agv_ready[:, None], first_pickup)
    drop_to_pickup = to_origins[arrays.roads.station_node[destinations]]
    start_to_end = np.full(fleet, known)
    costs = np.block([[start_to_pickup, start_to_end[:, None]], [drop_to_pickup, drop_to_end[:, None]]])
    supply, demand = np.r_[np.ones(fleet, np.int64), drop_counts], np.r_[pickup_counts, fleet]
    return cheapest_pairing(supply, demand, costs // arrays.grain) * arrays.grain


def _by_station(stations: Ints, times: Ints) -> tuple[Ints, Ints, Ints]:
    """Each station, how often it occurs, and its least time."""
    order = np.lexsort((times, stations))
    found, first, counts = np.unique(stations[order], return_index=True, return_counts=True)
    return found, counts, times[order[first]]
