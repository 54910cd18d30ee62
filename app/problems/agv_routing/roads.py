"""The network as the solvers see it, with the free-flow drive from every node to every station.

A station is a node with a crane or a block.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints, to_ms
from app.problems.agv_routing.instance import RoutingInstance
from app.problems.agv_routing.network import driving_ms
from app.toolkit.heap import heap_pop, heap_push
from app.toolkit.jit import kernel

FAR = 1 << 58
"""Longer than any drive, and later than any time."""
_HOPS_FACTOR, _SPARE_HOPS = 1.5, 20
"""A leg may have this many times the lanes of the longest shortest path, and this many more."""
# The columns of an arc: a lane in one direction.
FROM_NODE, TO_NODE, TIME, LANE, CAPACITY, SINGLE_TRACK = range(6)


class Roads(NamedTuple):
    arcs: Ints
    """Sorted by FROM_NODE. A capacity of 0 is unlimited."""
    first_arc: Ints
    """Out of each node, with one more entry, which is the number of arcs."""
    off_lane: Ints
    """For each node, whether AGVs have room to wait there off the lane."""
    headway: int
    station_node: Ints
    drive: Ints
    """[station, from node]"""
    most_hops: int
    """No leg may have more lanes than this. Every shortest path has fewer."""


class RoadIndex:
    """The roads, with the number of each node and station by the user's id."""

    def __init__(self, instance: RoutingInstance) -> None:
        self.nodes = {node.id: number for number, node in enumerate(instance.nodes)}
        names = dict.fromkeys(
            [*(crane.node for crane in instance.cranes), *(block.node for block in instance.blocks)]
        )
        self.stations = {name: number for number, name in enumerate(names)}
        rows = [
            (
                self.nodes[a],
                self.nodes[b],
                driving_ms(lane.length, instance.speed),
                number,
                lane.capacity or 0,
                lane.traffic == "single_track",
            )
            for number, lane in enumerate(instance.lanes)
            for a, b in lane.directions()
        ]
        arcs = np.array(rows, np.int64).reshape(-1, 6)
        station_node = np.array([self.nodes[name] for name in names])
        drive, hops = _drives(*self._grouped(arcs, TO_NODE), station_node)
        off_lane = np.zeros(len(self.nodes), np.int64)
        off_lane[[self.nodes[name] for name in instance.off_lane_nodes()]] = 1
        most_hops = int(hops[:, off_lane > 0].max() * _HOPS_FACTOR) + _SPARE_HOPS
        self.roads = Roads(
            *self._grouped(arcs, FROM_NODE), off_lane, to_ms(instance.headway), station_node, drive, most_hops
        )

    def drive(self, node: str, station: str) -> int:
        return int(self.roads.drive[self.stations[station], self.nodes[node]])

    def _grouped(self, arcs: Ints, column: int) -> tuple[Ints, Ints]:
        arcs = arcs[np.argsort(arcs[:, column], kind="stable")]
        return arcs, np.searchsorted(arcs[:, column], np.arange(len(self.nodes) + 1))


@kernel
def _drives(arcs: Ints, first_arc: Ints, stations: Ints) -> tuple[Ints, Ints]:
    """Dijkstra backwards from each station. It also counts the most lanes on any shortest path."""
    shape = len(stations), len(first_arc) - 1
    drive, hops = np.full(shape, FAR), np.full(shape, 0)
    heap = np.empty((len(arcs) + 2, 2), np.int64)
    for station in range(len(stations)):
        drive[station, stations[station]] = 0
        size = heap_push(heap, 0, 0, stations[station])
        while size:
            time, node, size = heap_pop(heap, size)
            if time > drive[station, node]:
                continue
            for arc in range(first_arc[node], first_arc[node + 1]):
                before, longer = arcs[arc, FROM_NODE], time + arcs[arc, TIME]
                if longer < drive[station, before]:
                    drive[station, before], hops[station, before] = longer, 0
                    size = heap_push(heap, size, longer, before)
                if longer == drive[station, before]:
                    hops[station, before] = max(hops[station, before], hops[station, node] + 1)
    return drive, hops
