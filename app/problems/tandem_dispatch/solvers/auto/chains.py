"""A dispatch as annealing holds it: a time for each lift, and a linked chain of boxes for each AGV.

A node is a box, or, numbered after the boxes, an AGV's start. The times need not be reachable.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints
from app.problems.tandem_dispatch.arrays import LONG_AGO, NONE, Dispatch, TandemArrays
from app.toolkit.jit import hot_step, kernel


class Chains(NamedTuple):
    starts: Ints
    """Of each lift."""
    following: Ints
    """For each node, its AGV's next box, or NONE."""
    preceding: Ints
    """For each box, the node that it follows."""
    free: Ints
    """When each node's AGV is free again."""
    location: Ints
    """Where it is then."""


def to_chains(arrays: TandemArrays, schedule: Dispatch) -> Chains:
    free = np.r_[schedule.starts[arrays.lift_of] + arrays.trail, arrays.agv_ready]
    agv_of = np.r_[schedule.agvs, np.arange(len(arrays.agv_ready))]
    by_agv_then_time = np.lexsort((free, agv_of))
    before, after = by_agv_then_time[:-1], by_agv_then_time[1:]
    same_agv = agv_of[before] == agv_of[after]
    before, after = before[same_agv], after[same_agv]
    following, preceding = np.full(len(free), NONE), np.full(len(arrays.lift_of), NONE)
    following[before] = after
    preceding[after] = before
    location = np.r_[arrays.destination, arrays.agv_location]
    return Chains(schedule.starts.copy(), following, preceding, free, location)


@kernel
def agvs_of(chains: Chains) -> Ints:
    """Each box's AGV. It is NONE where trades have left the box in a loop that no AGV's start leads to."""
    boxes = len(chains.preceding)
    agvs = np.full(boxes, NONE)
    for agv in range(len(chains.following) - boxes):
        box = chains.following[boxes + agv]
        while box != NONE:
            agvs[box] = agv
            box = chains.following[box]
    return agvs


@hot_step
def link(chains: Chains, node: int, box: int) -> None:
    chains.following[node] = box
    if box != NONE:
        chains.preceding[box] = node


@hot_step
def overdue(arrays: TandemArrays, chains: Chains, node: int, box: int) -> int:
    """By how much the node's AGV would be late for the box; below 0 if it has time to spare."""
    if box == NONE:
        return LONG_AGO
    at_origin = chains.free[node] + arrays.travel[chains.location[node], arrays.origin[box]]
    return int(at_origin + arrays.lead[box] - chains.starts[arrays.lift_of[box]])
