"""A dispatch as annealing holds it: a time for each lift, and a linked chain of boxes for each AGV.

The times need not be reachable. The layout lets a move be judged without a branch, which would cost more
than its arithmetic. Each lift has a place, and each crane a further place before its first lift and after its
last. Each AGV's start has one too. A place has two nodes, which for a lift are its boxes. All chains end
at the very last node, for which nobody is ever late. The spare nodes are linked to that one as well.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.documents.units import Floats, Ints
from app.problems.tandem_dispatch.arrays import LONG_AGO, NONE, Dispatch, TandemArrays
from app.problems.tandem_dispatch.schedule import dispatch
from app.toolkit.jit import hot_step, kernel

Index = np.uint32
"""An unsigned index needs no test for counting from the end."""
Indices = NDArray[np.uint32]


class Chains(NamedTuple):
    travel: Floats
    """The matrix, row after row."""

    # For each place.
    starts: Floats
    cycle: Floats

    # For each node.
    following: Indices
    preceding: Indices
    due: Floats
    """When its AGV must be at its origin."""
    origin: Indices
    free: Floats
    """When its AGV is free again."""
    row: Indices
    """Where the drives from there begin in `travel`."""


class Layout(NamedTuple):
    places: Ints
    """Of each lift."""
    boxes: Ints
    """The node of each box."""
    agvs: Ints
    """The node of each AGV's start."""
    crane_ends: Ints
    """The place after each crane's last lift."""
    end: int
    """The very last node."""


def layout_of(arrays: TandemArrays) -> Layout:
    places = np.arange(len(arrays.crane_of)) + 2 * arrays.crane_of + 1
    sides = np.arange(len(arrays.lift_of)) - arrays.first_box[arrays.lift_of]
    agvs = 2 * (places[-1] + 2 + np.arange(len(arrays.agv_ready)))
    crane_ends = places[arrays.first_lift[1:] - 1] + 1
    return Layout(places, 2 * places[arrays.lift_of] + sides, agvs, crane_ends, int(agvs[-1]) + 2)


def to_chains(arrays: TandemArrays, layout: Layout, schedule: Dispatch) -> Chains:
    count, locations = layout.end + 1, len(arrays.travel)
    chains = Chains(
        travel=arrays.travel.ravel().astype(float),
        starts=np.zeros(count // 2),
        cycle=np.zeros(count // 2),
        following=np.full(count, layout.end, Index),
        preceding=np.full(count, layout.end, Index),
        due=np.full(count, -float(LONG_AGO)),
        origin=np.zeros(count, Index),
        free=np.full(count, float(LONG_AGO)),
        row=np.zeros(count, Index),
    )
    firsts = arrays.first_lift[:-1]
    chains.starts[layout.places[firsts] - 1] = arrays.earliest[firsts] - arrays.cycle
    chains.cycle[layout.places] = arrays.cycle[arrays.crane_of]
    chains.origin[layout.boxes] = arrays.origin
    nodes = np.r_[layout.boxes, layout.agvs]
    chains.row[nodes] = locations * np.r_[arrays.destination, arrays.agv_location]
    chains.free[layout.agvs] = arrays.agv_ready
    set_starts(arrays, layout, chains, schedule.starts)

    agv_of = np.r_[schedule.agvs, np.arange(len(layout.agvs))]
    by_agv_then_time = np.lexsort((chains.free[nodes], agv_of))
    before, after = by_agv_then_time[:-1], by_agv_then_time[1:]
    same_agv = agv_of[before] == agv_of[after]
    chains.following[nodes[before[same_agv]]] = nodes[after[same_agv]]
    chains.preceding[nodes[after[same_agv]]] = nodes[before[same_agv]]
    return chains


def set_starts(arrays: TandemArrays, layout: Layout, chains: Chains, starts: Ints | Floats) -> None:
    chains.starts[layout.places] = starts
    chains.due[layout.boxes] = starts[arrays.lift_of] - arrays.lead
    chains.free[layout.boxes] = starts[arrays.lift_of] + arrays.trail


def to_dispatch(arrays: TandemArrays, layout: Layout, chains: Chains) -> Dispatch:
    """Serving the lifts in the order of their times always gives a valid one."""
    agvs = _agvs_of(chains.following, layout.agvs)[layout.boxes]
    return dispatch(arrays, chains.starts[layout.places].astype(np.int64), agvs)


@kernel
def _agvs_of(following: Indices, agv_starts: Ints) -> Ints:
    """For each node. It is NONE where trades have left a box in a loop that no AGV's start leads to."""
    agvs = np.full(len(following), NONE)
    for agv, start in enumerate(agv_starts):
        node = following[start]
        while node != len(following) - 1:
            agvs[node] = agv
            node = following[node]
    return agvs


@hot_step
def overdue(chains: Chains, node: Index, box: Index) -> float:
    """By how much the node's AGV would be late for the box; below 0 if it has time to spare."""
    drive = chains.travel[Index(chains.row[node] + chains.origin[box])]
    return float(chains.free[node] + drive - chains.due[box])
