"""A layout as the locations and travel times of a `tandem_dispatch` terminal."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BaseModel, Field

from app.documents.faults import Fault, InputError, refuse
from app.documents.fields import Id
from app.documents.parsing import parse
from app.formats.imported import counted
from app.formats.layouts.layout import Layout
from app.formats.layouts.terminal import entries, round_trip_nodes
from app.problems import PROBLEMS

# Locations times roads: one search of the whole network for each location.
MOST_STEPS = 20_000_000


class _Driving(BaseModel):
    speed: Annotated[float, Field(strict=True, ge=0.001, le=1e7)]
    locations: list[Id] = []


def with_travel_times(layout: Layout, terminal: dict[str, Any]) -> dict[str, Any]:
    if "speed" not in terminal:
        cause = "is required, in metres a second, to turn the layout's lengths into travel times"
        raise InputError([Fault("terminal.speed", cause)])
    driving = parse(_Driving, terminal, "terminal")
    places = _places(layout, terminal, driving.locations)
    merged = {key: value for key, value in terminal.items() if key != "speed"} | {"locations": list(places)}
    refuse(fault for limit in PROBLEMS["tandem_dispatch"].limits for fault in limit.faults(merged))
    if len(places) * len(layout.roads) > MOST_STEPS:
        cause = (
            f"list at most {MOST_STEPS // len(layout.roads):,} for a layout this large, not {len(places):,}"
        )
        raise InputError([Fault("terminal.locations", cause)])
    if "travel_times" in terminal:
        layout.skipped.add("The terminal file's own travel_times")

    onward = defaultdict(list)
    for road in layout.roads:
        onward[road.start].append((road.end, road.length / min(driving.speed, road.speed_limit)))
    rows = (_quickest(start, onward) for start in places.values())
    merged["travel_times"] = [[round(row[end], 3) for end in places.values()] for row in rows]
    layout.read.append(f"Travel times between {counted(len(places), 'location')}.")
    layout.assumed.add(f"AGVs take the quickest way, at {driving.speed:g} m/s or a road's lower limit")
    return merged


def _places(layout: Layout, terminal: dict[str, Any], wanted: list[str]) -> dict[str, str]:
    """The node of each location to keep."""
    named = [*((f"locations[{n}]", name) for n, name in enumerate(wanted)), *_named_places(terminal)]
    places = {name: layout.node_for(name, at) for at, name in named if isinstance(name, str)}
    if not places:
        raise InputError([Fault("terminal", "names no place; give its cranes and AGVs a location")])
    connected = round_trip_nodes(layout, places)
    if wanted:
        return places
    # A work list may name any block later on, so every usable place is kept.
    for name, nodes in (layout.stations or {node: [node] for node in layout.points}).items():
        if name in places or not nodes:
            continue
        if len(nodes) > 1:
            layout.skipped.add("Stations with several nodes; list the one to use in locations", name)
        elif (node := layout.node_for(name, "locations")) in connected:
            places[name] = node
        else:
            layout.skipped.add("Places with no way to the terminal's machines and back", name)
    return places


def _named_places(terminal: dict[str, Any]) -> Iterator[tuple[str, object]]:
    for key in ("cranes", "agvs"):
        for at, machine in entries(terminal, key):
            yield f"{at}.location", machine.get("location")
    for crane_at, crane in entries(terminal, "cranes"):
        for lift_at, lift in entries(crane, "lifts", crane_at):
            for at, box in entries(lift, "containers", lift_at):
                yield f"{at}.block", box.get("block")


def _quickest(start: str, onward: defaultdict[str, list[tuple[str, float]]]) -> dict[str, float]:
    times, pending = {start: 0.0}, [(0.0, start)]
    while pending:
        time, node = heapq.heappop(pending)
        if time > times[node]:
            continue
        for other, drive in onward[node]:
            if time + drive < times.get(other, math.inf):
                times[other] = time + drive
                heapq.heappush(pending, (time + drive, other))
    return times
