"""The instance as the solvers see it: tables of milliseconds, with named columns."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints, common_grain, to_ms, to_ms_array
from app.problems.agv_routing.instance import RoutingInstance
from app.problems.agv_routing.roads import TIME, RoadIndex, Roads
from app.toolkit.precedence import Precedences, precedences

# A box's five steps, from ship to stack. Their lengths are its first columns.
STEPS = 5
TROLLEY, PORTAL, RACK, FRONT, BACK = range(STEPS)
# Its other columns. ORIGIN and DESTINATION are stations, and DRIVE is the shortest time between them.
LOADING, CRANE, BLOCK, ORIGIN, DESTINATION, DRIVE, QUAY_HANDOVER = range(5, 12)
# A capacity of 0 is unlimited.
CRANE_READY, BLOCK_READY, PLATFORM_CAPACITY, RACK_CAPACITY = range(12, 16)
_COLUMNS = 16

MACHINES = ((TROLLEY, CRANE), (PORTAL, CRANE), (FRONT, BLOCK), (BACK, BLOCK))
"""The steps that need a machine, each with the column that says whose machine it is."""

# The columns of a hop, which is one lane driven. HOP_NODE is the node reached.
HOP_AGV, HOP_DEPART, HOP_ARRIVE, HOP_NODE = range(4)


class RoutingArrays(NamedTuple):
    roads: Roads
    boxes: Ints
    """[box, column]"""
    after: Precedences
    agv_node: Ints
    agv_ready: Ints
    cranes: int
    blocks: int
    grain: int
    """Every time in the instance is a multiple of this."""


class Routing(NamedTuple):
    objective: int
    order: Ints
    """The order in which the boxes were placed."""
    agvs: Ints
    starts: Ints
    """[box, step]"""
    hops: Ints
    """[hop, column]. Each AGV's hops are in the order driven."""


def to_arrays(instance: RoutingInstance) -> RoutingArrays:
    index, containers = RoadIndex(instance), instance.containers
    stations = index.stations
    crane_numbers = {crane.id: number for number, crane in enumerate(instance.cranes)}
    block_numbers = {block.id: number for number, block in enumerate(instance.blocks)}
    boxes = np.zeros((len(containers), _COLUMNS), np.int64)
    boxes[:, [TROLLEY, BACK]] = to_ms_array([(box.trolley_time, box.yard_time) for box in containers])
    boxes[:, [LOADING, CRANE, BLOCK]] = [
        (box.operation == "load", crane_numbers[box.crane], block_numbers[box.block]) for box in containers
    ]
    cranes = [
        (*map(to_ms, (c.portal_time, c.handover_time, c.ready)), c.platform_capacity or 0, stations[c.node])
        for c in instance.cranes
    ]
    blocks = [
        (*map(to_ms, (b.front_time, b.handover_time, b.ready)), b.rack_capacity or 0, stations[b.node])
        for b in instance.blocks
    ]
    own_crane, own_block = np.array(cranes)[boxes[:, CRANE]], np.array(blocks)[boxes[:, BLOCK]]
    boxes[:, [PORTAL, QUAY_HANDOVER, CRANE_READY, PLATFORM_CAPACITY, ORIGIN]] = own_crane
    boxes[:, [FRONT, RACK, BLOCK_READY, RACK_CAPACITY, DESTINATION]] = own_block
    loads = boxes[:, LOADING] > 0
    boxes[loads, ORIGIN], boxes[loads, DESTINATION] = boxes[loads, DESTINATION], boxes[loads, ORIGIN]
    roads, agv_ready = index.roads, to_ms_array([agv.ready for agv in instance.agvs])
    origin_nodes = roads.station_node[boxes[:, ORIGIN]]
    boxes[:, DRIVE] = roads.drive[boxes[:, DESTINATION], origin_nodes]
    times = boxes[:, [*range(STEPS), QUAY_HANDOVER, CRANE_READY, BLOCK_READY]]
    return RoutingArrays(
        roads,
        boxes,
        precedences({box.id: box.after for box in containers}),
        np.array([index.nodes[agv.node] for agv in instance.agvs]),
        agv_ready,
        len(cranes),
        len(blocks),
        common_grain(times, roads.arcs[:, TIME], roads.headway, agv_ready),
    )


def laden_times(arrays: RoutingArrays) -> Ints:
    """From the start of the pickup to the end of the drop, with no traffic and no waiting."""
    laden: Ints = arrays.boxes[:, [QUAY_HANDOVER, DRIVE, RACK]].sum(axis=1)
    return laden


def pickups(boxes: Ints, starts: Ints) -> Ints:
    """When each box's handover onto its AGV starts."""
    at_quay = starts[:, PORTAL] + boxes[:, PORTAL] - boxes[:, QUAY_HANDOVER]
    return np.where(boxes[:, LOADING], starts[:, RACK], at_quay)


def drop_ends(boxes: Ints, starts: Ints) -> Ints:
    """When each box's handover off its AGV ends."""
    at_quay = starts[:, PORTAL] + boxes[:, QUAY_HANDOVER]
    return np.where(boxes[:, LOADING], at_quay, starts[:, RACK] + boxes[:, RACK])


def queues(boxes: Ints) -> Ints:
    """Each crane has two queues: its discharges, and then its loads."""
    return 2 * boxes[:, CRANE] + boxes[:, LOADING]
