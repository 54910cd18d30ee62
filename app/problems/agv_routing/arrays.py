"""The instance as the solvers see it: tables of milliseconds, with named columns."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints, common_grain, to_ms, to_ms_array
from app.problems.agv_routing.instance import RoutingInstance
from app.problems.agv_routing.roads import TIME, Atlas, Roads
from app.toolkit.precedence import Precedences, precedences

# A box's five steps, from ship to stack.
TROLLEY, PORTAL, RACK, FRONT, BACK = range(5)
# After those lengths, the other columns of a box. A capacity of 0 is unlimited.
LOADING, CRANE, BLOCK, ORIGIN, DESTINATION, DRIVE, QUAY_HANDOVER = range(5, 12)
CRANE_READY, BLOCK_READY, PLATFORM_CAPACITY, RACK_CAPACITY = range(12, 16)


class Terminal(NamedTuple):
    roads: Roads
    boxes: Ints
    after: Precedences
    agv_node: Ints
    agv_ready: Ints
    cranes: int
    blocks: int
    grain: int


class Routing(NamedTuple):
    objective: int
    order: Ints
    """The order in which the boxes were placed."""
    agvs: Ints
    starts: Ints
    """[box, step]"""
    hops: Ints
    """One row for each lane driven: AGV, departure, arrival and the node reached."""


def to_arrays(instance: RoutingInstance) -> Terminal:
    atlas, containers = Atlas(instance), instance.containers
    crane_numbers = {crane.id: number for number, crane in enumerate(instance.cranes)}
    block_numbers = {block.id: number for number, block in enumerate(instance.blocks)}
    boxes = np.zeros((len(containers), 16), np.int64)
    boxes[:, [TROLLEY, BACK]] = to_ms_array([(box.trolley_time, box.yard_time) for box in containers])
    boxes[:, [LOADING, CRANE, BLOCK]] = [
        (box.operation == "load", crane_numbers[box.crane], block_numbers[box.block]) for box in containers
    ]
    cranes = [
        (
            *map(to_ms, (c.portal_time, c.handover_time, c.ready)),
            c.platform_capacity or 0,
            atlas.stations[c.node],
        )
        for c in instance.cranes
    ]
    blocks = [
        (*map(to_ms, (b.front_time, b.handover_time, b.ready)), b.rack_capacity or 0, atlas.stations[b.node])
        for b in instance.blocks
    ]
    boxes[:, [PORTAL, QUAY_HANDOVER, CRANE_READY, PLATFORM_CAPACITY, ORIGIN]] = np.array(cranes)[
        boxes[:, CRANE]
    ]
    boxes[:, [FRONT, RACK, BLOCK_READY, RACK_CAPACITY, DESTINATION]] = np.array(blocks)[boxes[:, BLOCK]]
    loads = boxes[:, LOADING] > 0
    boxes[loads, ORIGIN], boxes[loads, DESTINATION] = boxes[loads, DESTINATION], boxes[loads, ORIGIN]
    roads, agv_ready = atlas.roads, to_ms_array([agv.ready for agv in instance.agvs])
    boxes[:, DRIVE] = roads.drive[boxes[:, DESTINATION], roads.station_node[boxes[:, ORIGIN]]]
    times = boxes[:, [*range(5), QUAY_HANDOVER, CRANE_READY, BLOCK_READY]]
    return Terminal(
        roads,
        boxes,
        precedences({box.id: box.after for box in containers}),
        np.array([atlas.nodes[agv.node] for agv in instance.agvs]),
        agv_ready,
        len(cranes),
        len(blocks),
        common_grain(times, roads.arcs[:, TIME], roads.headway, agv_ready),
    )


def laden_times(terminal: Terminal) -> Ints:
    """From the start of the pickup to the end of the drop, with no traffic and no waiting."""
    laden: Ints = terminal.boxes[:, [QUAY_HANDOVER, DRIVE, RACK]].sum(axis=1)
    return laden


def pickups(boxes: Ints, starts: Ints) -> Ints:
    """When each box's handover onto its AGV starts."""
    return np.where(
        boxes[:, LOADING], starts[:, RACK], starts[:, PORTAL] + boxes[:, PORTAL] - boxes[:, QUAY_HANDOVER]
    )
