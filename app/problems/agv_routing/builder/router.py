"""Safe-interval path planning (Phillips and Likhachev 2011) for one AGV, around all that is booked.

A leg runs between nodes with room off the lane, where an AGV can always wait until the roads are
clear. So every leg has a route, and none can deadlock. Nodes are the calendar's first resources, and
lanes the next.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Floats, Ints
from app.problems.agv_routing.builder.calendar import (
    END,
    LATER,
    OWNER,
    START,
    Calendar,
    book,
    first_ending_after,
)
from app.problems.agv_routing.roads import CAPACITY, FAR, HEAD, LANE, SINGLE_TRACK, TAIL, TIME, Roads
from app.toolkit.heap import heap_pop, heap_push
from app.toolkit.jit import hot_step, long_step

# A move drives one arc after another move. Once it is made, it may stay at the arc's head until LEAVE_BY.
PREVIOUS, ARC, DEPART, LEAVE_BY = range(4)


class Router(NamedTuple):
    moves: Ints
    heap: Ints
    reached: Ints
    """For each safe interval, named by the booking that ends it, the last search that got there."""
    searches: Ints
    hops: Ints
    """As in `Routing`."""
    hop_count: Ints
    priorities: Floats
    """[station, node], or empty. With them a leg keeps to the path that they spell."""
    on_path: Ints
    heeds_traffic: bool


def new_router(
    roads: Roads, calendar: Calendar, legs: int, priorities: Floats, heeds_traffic: bool
) -> Router:
    room = 8 * len(roads.arcs) + 2000
    return Router(
        np.empty((room, 4), np.int64),
        np.empty((room, 2), np.int64),
        np.zeros(len(calendar.rows), np.int64),
        np.zeros(1, np.int64),
        np.empty((legs * roads.most_hops, 4), np.int64),
        np.zeros(1, np.int64),
        priorities,
        np.zeros(len(roads.arcs), np.int64),
        heeds_traffic,
    )


@hot_step
def _node_clear(rows: Ints, node: int, agv: int, time: int, headway: int) -> tuple[int, int]:
    """The first time from `time` on that keeps the headway to other AGVs, and the next one's booking."""
    row = first_ending_after(rows, node, time - headway)
    while rows[row, OWNER] == agv or rows[row, START] - headway < time:
        if rows[row, OWNER] != agv:
            time = max(time, rows[row, END] + headway)
        row = rows[row, LATER]
    return time, row


@hot_step
def lane_clear(roads: Roads, rows: Ints, arc: int, time: int) -> int:
    """`time` if an AGV may enter then, else a time before which it may not. Arcs own the bookings."""
    capacity, lane = roads.arcs[arc, CAPACITY], len(roads.off_lane) + roads.arcs[arc, LANE]
    row = oldest = first_ending_after(rows, lane, time)
    together = 0
    while rows[row, START] < time + roads.arcs[arc, TIME]:
        if roads.arcs[arc, SINGLE_TRACK] and rows[row, OWNER] != arc:
            return int(rows[row, END])
        while rows[oldest, END] <= rows[row, START]:
            oldest, together = rows[oldest, LATER], together - 1
        together += 1
        if together == capacity:
            return int(rows[oldest, END])
        row = rows[row, LATER]
    return time


@hot_step
def _search(
    roads: Roads, rows: Ints, router: Router, agv: int, node: int, time: int, station: int, kept: bool
) -> int:
    """A* over moves, each tested only when its turn comes. Returns the last one, or -1 if out of room."""
    moves, heap, arcs, to_go = router.moves, router.heap, roads.arcs, roads.drive[station]
    path, stamp = router.searches[0], router.searches[0] + 1
    router.searches[0] = router.reached[node] = stamp
    moves[0, PREVIOUS], moves[0, LEAVE_BY] = -1, FAR
    made, count, size = 0, 1, 0
    while True:
        if made >= 0:
            if count + roads.first_arc[node + 1] - roads.first_arc[node] + 1 >= len(moves):
                return -1
            for arc in range(roads.first_arc[node], roads.first_arc[node + 1]):
                if to_go[arcs[arc, HEAD]] < FAR and (not kept or router.on_path[arc] == path):
                    moves[count, PREVIOUS], moves[count, ARC] = made, arc
                    size = heap_push(heap, size, time + arcs[arc, TIME] + to_go[arcs[arc, HEAD]], count)
                    count += 1
        estimate, move, size = heap_pop(heap, size)
        previous, arc, made = moves[move, PREVIOUS], moves[move, ARC], -1
        tail, node, length = arcs[arc, TAIL], arcs[arc, HEAD], arcs[arc, TIME]
        wished = estimate - to_go[node] - length
        if wished > moves[previous, LEAVE_BY] or (roads.off_lane[node] and router.reached[node] == stamp):
            continue
        depart = lane_clear(roads, rows, arc, wished)
        if roads.off_lane[tail]:
            depart = _node_clear(rows, tail, agv, depart, roads.headway)[0]
        time, booking = _node_clear(rows, node, agv, depart + length, roads.headway)
        if time - length > wished:
            size = heap_push(heap, size, time + to_go[node], move)
            continue
        if roads.off_lane[node]:
            booking = node
        elif booking != node:
            if count + 1 >= len(moves):
                return -1
            # The same move again, for the safe interval after this one.
            moves[count, PREVIOUS], moves[count, ARC] = previous, arc
            size = heap_push(heap, size, rows[booking, END] + roads.headway + to_go[node], count)
            count += 1
        if router.reached[booking] != stamp:
            router.reached[booking], made = stamp, move
            moves[move, DEPART], moves[move, LEAVE_BY] = wished, rows[booking, START] - roads.headway
            if node == roads.station_node[station]:
                return move


@hot_step
def walk_by_priority(
    roads: Roads, priorities: Floats, station: int, node: int, spare: int, rows: Ints, time: int
) -> int:
    """The arc to the neighbour of highest priority, of those that waste no more than `spare`.

    The congestion rule of Yang et al. (2018) passes over a lane that is full at `time`, if that is not -1.
    """
    best, highest = -1, -np.inf
    for arc in range(roads.first_arc[node], roads.first_arc[node + 1]):
        head = roads.arcs[arc, HEAD]
        if roads.arcs[arc, TIME] + roads.drive[station, head] - roads.drive[station, node] <= spare:
            full = time >= 0 and lane_clear(roads, rows, arc, time) > time
            if priorities[head] - full > highest:
                best, highest = arc, priorities[head] - full
    return best


@hot_step
def _mark_path(roads: Roads, rows: Ints, router: Router, node: int, time: int, station: int) -> bool:
    """Returns whether the path is short enough to keep to."""
    router.searches[0] += 1
    latest = time + 2 * roads.drive[station, node]
    for _ in range(roads.most_hops):
        spare = latest - time - roads.drive[station, node]
        arc = walk_by_priority(roads, router.priorities[station], station, node, spare, rows, time)
        router.on_path[arc] = router.searches[0]
        node, time = roads.arcs[arc, HEAD], time + roads.arcs[arc, TIME]
        if node == roads.station_node[station]:
            return True
    return False


@long_step
def drive(
    roads: Roads, calendar: Calendar, router: Router, agv: int, node: int, time: int, station: int
) -> int:
    """Book the route that arrives first, leaving no earlier than `time`. Returns the arrival."""
    if node == roads.station_node[station]:
        return time
    delay = roads.headway
    while True:
        kept = len(router.priorities) > 0 and _mark_path(roads, calendar.rows, router, node, time, station)
        move = last = _search(roads, calendar.rows, router, agv, node, time, station, kept)
        hops = 0
        while move > 0:
            move, hops = router.moves[move, PREVIOUS], hops + 1
        if 0 < hops <= roads.most_hops:
            return _book_route(roads, calendar, router, agv, last, hops)
        # Too tangled to follow now. Later the roads are clearer, and in the end empty.
        time, delay = time + delay, 2 * delay


@hot_step
def _book_route(roads: Roads, calendar: Calendar, router: Router, agv: int, move: int, hops: int) -> int:
    first, route = router.hop_count[0], router.hops
    router.hop_count[0] += hops
    for hop in range(first + hops - 1, first - 1, -1):
        arc, depart, move = router.moves[move, ARC], router.moves[move, DEPART], router.moves[move, PREVIOUS]
        tail, head, arrive = roads.arcs[arc, TAIL], roads.arcs[arc, HEAD], depart + roads.arcs[arc, TIME]
        route[hop, 0], route[hop, 1], route[hop, 2], route[hop, 3] = agv, depart, arrive, head
        if not router.heeds_traffic:
            continue
        if roads.off_lane[tail]:
            book(calendar, tail, depart, depart, agv)
        book(calendar, head, arrive, arrive if roads.off_lane[head] else route[hop + 1, 1], agv)
        if roads.arcs[arc, CAPACITY] or roads.arcs[arc, SINGLE_TRACK]:
            book(calendar, len(roads.off_lane) + roads.arcs[arc, LANE], depart, arrive, arc)
    return int(route[first + hops - 1, 2])
