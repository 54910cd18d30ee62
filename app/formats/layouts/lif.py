"""The VDMA's Layout Interchange Format. Its edges lead one way, and its lengths follow from its geometry."""

import math
from collections.abc import Iterator
from typing import Any

from app.documents.faults import Fault, InputError, quote, refuse, unknown_reference
from app.documents.parsing import parse
from app.formats.json_file import decode_json
from app.formats.layouts.layout import SLOWEST, Layout, Point, Position, Road, listed, refuse_oversize
from app.formats.layouts.lif_file import Edge, EdgeUse, LifFile, Node, NodeUse
from app.formats.layouts.nurbs import length_and_middle, trace

# Metres by which a trajectory may miss its node without a remark.
_SLACK = 0.5
_UNRESTRICTED = EdgeUse.model_validate({"vehicleTypeId": "any"})


def read_lif(data: bytes, vehicle_type: str | None) -> Layout:
    document = decode_json(data)
    _refuse_newer(document)
    refuse_oversize(_entries(document, "nodes"), _entries(document, "edges"))
    file = parse(LifFile, document)
    refuse(_reference_faults(file))
    nodes = [node for level in file.layouts for node in level.nodes]
    edges = [edge for level in file.layouts for edge in level.edges]
    layout, chosen = Layout("lif"), _vehicle_type([*nodes, *edges], vehicle_type)
    if chosen is not None:
        layout.read.append(f"The roads of the vehicle type {quote(chosen)}.")
    if len(file.layouts) > 1:
        layout.assumed.add(f"The file's {len(file.layouts)} layouts are one network, in one plane")
    if not all(part.uses for part in nodes) or not all(part.uses for part in edges):
        layout.assumed.add("Nodes and edges that name no vehicle type are open to all")

    positions = {node.node_id: (node.node_position.x, node.node_position.y) for node in nodes}
    for node in nodes:
        if not node.uses or any(use.vehicle_type_id == chosen for use in node.uses):
            layout.points[node.node_id] = Point(positions[node.node_id])
        else:
            layout.skipped.add("Nodes of other vehicle types", node.node_id)
    for edge in edges:
        _add_edge(layout, edge, chosen, positions)
    for station in (station for level in file.layouts for station in level.stations):
        served_from = dict.fromkeys(station.interaction_node_ids)
        layout.stations[station.station_id] = [node for node in served_from if node in layout.points]
    return layout


def _refuse_newer(document: Any) -> None:
    """By its structure, since writers fill `lifVersion` with anything."""
    parts = [part for key in ("nodes", "edges") for part in _entries(document, key) if isinstance(part, dict)]
    renamed = any(key.startswith("mobileRobotType") for part in parts for key in part)
    if renamed or (isinstance(document, dict) and "origins" in document and not parts):
        raise InputError(
            [Fault("", "is in the draft of LIF version 2, which cannot be read; export it as LIF 1.0")]
        )


def _entries(document: Any, key: str) -> list[Any]:
    levels = document.get("layouts") if isinstance(document, dict) else None
    found = [level.get(key) for level in levels if isinstance(level, dict)] if type(levels) is list else []
    return [entry for entries in found if isinstance(entries, list) for entry in entries]


def _reference_faults(file: LifFile) -> Iterator[Fault]:
    # An edge may end in another layout, so ids hold for the whole file.
    nodes = {node.node_id for level in file.layouts for node in level.nodes}
    first: dict[tuple[str, str], str] = {}
    for number, level in enumerate(file.layouts):
        ids = {"nodes": [n.node_id for n in level.nodes], "stations": [s.station_id for s in level.stations]}
        for key, names in ids.items():
            for place, name in enumerate(names):
                at = f"layouts[{number}].{key}[{place}]"
                if first.setdefault((key, name), at) != at:
                    yield Fault(at, f"repeats the id of {first[key, name]}", name)
        for place, edge in enumerate(level.edges):
            at = f"layouts[{number}].edges[{place}]"
            yield from unknown_reference(f"{at}.startNodeId", "node", edge.start_node_id, nodes, edge.edge_id)
            yield from unknown_reference(f"{at}.endNodeId", "node", edge.end_node_id, nodes, edge.edge_id)
        for place, station in enumerate(level.stations):
            at = f"layouts[{number}].stations[{place}].interactionNodeIds"
            for name in station.interaction_node_ids:
                yield from unknown_reference(at, "node", name, nodes, station.station_id)


def _vehicle_type(parts: list[Node | Edge], wanted: str | None) -> str | None:
    types = sorted({use.vehicle_type_id for part in parts for use in part.uses})
    if wanted in types:
        return wanted
    if wanted is not None:
        cause = f"the file has no {quote(wanted)}; it names {listed(types, 20) if types else 'no type'}"
    elif len(types) < 2 or all(_alike_for_all(list(part.uses), len(types)) for part in parts):
        return types[0] if types else None
    else:
        cause = f"is required, because the roads differ between {listed(types, 20)}"
    raise InputError([Fault("vehicle_type", cause)])


def _alike_for_all(uses: list[NodeUse], types: int) -> bool:
    terms = {use.model_dump_json(exclude={"vehicle_type_id"}) for use in uses}
    return not uses or (len(terms) == 1 and len({use.vehicle_type_id for use in uses}) == types)


def _add_edge(layout: Layout, edge: Edge, chosen: str | None, positions: dict[str, Position]) -> None:
    name, start, end = edge.edge_id, edge.start_node_id, edge.end_node_id
    uses = [use for use in edge.uses if use.vehicle_type_id == chosen] if edge.uses else [_UNRESTRICTED]
    if not uses or start not in layout.points or end not in layout.points:
        layout.skipped.add("Edges of other vehicle types", name)
        return
    use = uses[0]
    if any(other != use for other in uses[1:]):
        layout.assumed.add("The first entry holds where an edge names the vehicle type twice", name)
    if not (use.load_restriction.loaded and use.load_restriction.unloaded):
        layout.skipped.add("Edges that are closed to laden or to empty vehicles", name)
        layout.has_roads_by_load |= use.load_restriction.loaded or use.load_restriction.unloaded
    elif use.max_speed is not None and use.max_speed < SLOWEST:
        layout.skipped.add("Edges with a maxSpeed of 0", name)
    else:
        if use.load_restriction.load_set_names:
            layout.assumed.add("Containers may pass on edges for certain load sets", name)
        length, middle = _course(layout, name, use, positions[start], positions[end])
        layout.add_road(Road(name, start, end, length, use.max_speed or math.inf, middle))


def _course(
    layout: Layout, name: str, use: EdgeUse, start: Position, end: Position
) -> tuple[float, Position]:
    straight = math.dist(start, end)
    if (curve := use.trajectory) is None:
        return straight, ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
    course = trace(curve.degree, curve.knot_vector, [(p.x, p.y, p.weight) for p in curve.control_points])
    length, middle = length_and_middle(course)
    if max(math.dist(course[0], start), math.dist(course[-1], end)) > _SLACK:
        layout.assumed.add("The longer of curve and straight line where a trajectory misses its nodes", name)
    return max(length, straight), middle
