"""Placing one box in a draft, with its AGV's two legs, and taking it back."""

import math

from app.problems.agv_routing.arrays import (
    BLOCK,
    CRANE,
    DESTINATION,
    FRONT,
    LOADING,
    ORIGIN,
    TROLLEY,
    Terminal,
)
from app.problems.agv_routing.builder.calendar import cancel_down_to
from app.problems.agv_routing.builder.draft import AGV_FREE, AGV_NODE, BOOKINGS, BOX, HOPS, MAKESPAN, Draft
from app.problems.agv_routing.builder.handling import book_steps, drop_off, pick_up
from app.problems.agv_routing.builder.router import drive
from app.toolkit.jit import hot_step, long_step
from app.toolkit.precedence import later_than


@long_step
def place(terminal: Terminal, draft: Draft, box: int, agv: int, box_ready: int) -> None:
    """`box_ready` is when the box could be picked up if an AGV were there."""
    roads, turn, journal = terminal.roads, draft.placed[0], draft.journal
    origin, destination = terminal.boxes[box, ORIGIN], terminal.boxes[box, DESTINATION]
    node, free = draft.agv_node[agv], draft.agv_free[agv]
    journal[turn, BOX], journal[turn, AGV_NODE], journal[turn, AGV_FREE] = box, node, free

    # Leaving far too early would mean searching the roads' distant past.
    leave = max(free, box_ready - 2 * roads.drive[origin, node] - 10 * roads.headway)
    arrival = drive(roads, draft.calendar, draft.router, agv, node, leave, origin)
    _, laden = pick_up(terminal, draft, box, arrival)
    arrival = drive(roads, draft.calendar, draft.router, agv, roads.station_node[origin], laden, destination)
    free, end = drop_off(terminal, draft, box, arrival)
    book_steps(terminal, draft, box)

    draft.agvs[box], draft.agv_node[agv], draft.agv_free[agv] = agv, roads.station_node[destination], free
    journal[turn + 1, BOOKINGS], journal[turn + 1, HOPS] = draft.calendar.size[0], draft.router.hop_count[0]
    journal[turn + 1, MAKESPAN], draft.placed[0] = max(journal[turn, MAKESPAN], end), turn + 1
    _leave_queue(terminal, draft, box)
    _count_work(terminal, draft, box, -1)
    for later in later_than(terminal.after, box):
        draft.blockers[later] -= 1
        if draft.blockers[later] == 0:
            _join_queue(terminal, draft, later)


@long_step
def take_back_to(terminal: Terminal, draft: Draft, placed: int) -> None:
    for turn in range(draft.placed[0] - 1, placed - 1, -1):
        box = draft.journal[turn, BOX]
        for later in later_than(terminal.after, box):
            if draft.blockers[later] == 0:
                _leave_queue(terminal, draft, later)
            draft.blockers[later] += 1
        _join_queue(terminal, draft, box)
        _count_work(terminal, draft, box, 1)
        agv = draft.agvs[box]
        draft.agv_node[agv], draft.agv_free[agv] = (
            draft.journal[turn, AGV_NODE],
            draft.journal[turn, AGV_FREE],
        )
    for queue in range(len(draft.queue_cost)):
        draft.queue_cost[queue], draft.queue_seen[queue] = -math.inf, -1
    cancel_down_to(draft.calendar, draft.journal[placed, BOOKINGS])
    draft.router.hop_count[0], draft.placed[0] = draft.journal[placed, HOPS], placed


@hot_step
def _queue_of(terminal: Terminal, box: int) -> int:
    return int(2 * terminal.boxes[box, CRANE] + terminal.boxes[box, LOADING])


@hot_step
def _join_queue(terminal: Terminal, draft: Draft, box: int) -> None:
    queue = _queue_of(terminal, box)
    draft.waiting[draft.queue_end[queue]], draft.place_in_queue[box] = box, draft.queue_end[queue]
    draft.queue_end[queue] += 1


@hot_step
def _leave_queue(terminal: Terminal, draft: Draft, box: int) -> None:
    queue = _queue_of(terminal, box)
    draft.queue_end[queue] -= 1
    last = draft.waiting[draft.queue_end[queue]]
    draft.waiting[draft.place_in_queue[box]], draft.place_in_queue[last] = last, draft.place_in_queue[box]


@hot_step
def _count_work(terminal: Terminal, draft: Draft, box: int, sign: int) -> None:
    draft.queue_work[_queue_of(terminal, box)] += sign * terminal.boxes[box, TROLLEY]
    draft.block_work[terminal.boxes[box, BLOCK]] += sign * terminal.boxes[box, FRONT]
