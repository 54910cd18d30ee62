"""A layout as the nodes and lanes of an `agv_routing` terminal."""

import copy
import math
from collections.abc import Iterator
from typing import Any

from app.formats.imported import counted
from app.formats.layouts.layout import Layout, Point, Road
from app.formats.layouts.terminal import entries, round_trip_nodes

# Opposite roads are one road unless their lengths differ by this share, or their middles by these metres.
_SAME_LENGTH, _SAME_COURSE = 0.05, 3.0


def with_lanes(layout: Layout, terminal: dict[str, Any]) -> dict[str, Any]:
    merged, places = copy.deepcopy(terminal), {}
    for key in ("cranes", "blocks", "agvs"):
        for at, machine in entries(merged, key):
            if isinstance(name := machine.get("node"), str):
                machine["node"] = places[name] = layout.node_for(name, f"{at}.node")
    if places:
        round_trip_nodes(layout, places)
    parking = {
        layout.node_for(node["id"], f"{at}.id")
        for at, node in entries(terminal, "nodes")
        if node.get("parking") is True and isinstance(node.get("id"), str)
    }
    if terminal.get("nodes") or terminal.get("lanes"):
        layout.skipped.add("The terminal file's own nodes and lanes, except for its parking marks")
    merged["nodes"] = [_node(name, point, name in parking) for name, point in layout.points.items()]
    roads = _shortest_roads(layout)
    merged["lanes"] = list(_lanes(layout, roads))
    layout.read.append(f"The network has {counted(len(merged['lanes']), 'lane')}.")
    _remark_on_limits(layout, list(roads.values()), terminal.get("speed"))
    return merged


def _node(name: str, point: Point, parking: bool) -> dict[str, Any]:
    position = dict(zip("xy", point.position or (), strict=False))
    return {"id": name, **position} | ({"parking": True} if point.parking or parking else {})


def _shortest_roads(layout: Layout) -> dict[tuple[str, str], Road]:
    roads: dict[tuple[str, str], Road] = {}
    for road in layout.roads:
        if other := roads.get((road.start, road.end)):
            road, longer = sorted((other, road), key=lambda rival: rival.length)
            layout.skipped.add("All but the shortest road between two nodes", longer.name)
        roads[road.start, road.end] = road
    return roads


def _lanes(layout: Layout, roads: dict[tuple[str, str], Road]) -> Iterator[dict[str, Any]]:
    joined = set()
    for (start, end), road in roads.items():
        if (end, start) in joined:
            continue
        lane = {"from": start, "to": end, "length": road.length}
        back = roads.get((end, start))
        if back and _is_one_road(road, back):
            joined.add((start, end))
            lane |= {"length": max(road.length, back.length), "traffic": "single_track"}
            layout.assumed.add("Roads driven both ways are single tracks, where AGVs cannot pass", road.name)
        elif back:
            layout.assumed.add("AGVs can pass on opposite roads of different length or course", road.name)
        yield lane


def _is_one_road(road: Road, back: Road) -> bool:
    apart = math.dist(road.middle, back.middle) if road.middle and back.middle else 0
    return apart < _SAME_COURSE and math.isclose(road.length, back.length, rel_tol=_SAME_LENGTH)


def _remark_on_limits(layout: Layout, roads: list[Road], speed: Any) -> None:
    fleet_speed = speed if isinstance(speed, int | float) else math.inf
    if slower := [road for road in roads if road.speed_limit < fleet_speed]:
        lowest = min(road.speed_limit for road in slower)
        remark = f"Speed limits down to {lowest:g} m/s, since plans drive every lane at the terminal's speed"
        layout.skipped.add(remark, *(road.name for road in slower))
