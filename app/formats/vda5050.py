"""A plan's routes as VDA 5050 orders, one for each leg.

An order has no field for a time, so the plan's times travel beside the orders, in a timetable.
"""

import hashlib
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

from app.documents.faults import Fault, InputError
from app.documents.fields import PlanPart
from app.documents.units import to_ms, to_seconds
from app.engine.problem import AnyProblem, Instance
from app.engine.tasks import Task
from app.formats.json_layout import encode_json

VERSION = "2.1.0"
# Required by the standard and unknown to an instance. The fleet controller puts in its own.
MANUFACTURER, MAP_ID = "unknown", "terminal"

_ACTIONS = {"pickup": "pick", "dropoff": "drop"}
_STATION_TYPES = {"cranes": "quay_crane", "blocks": "yard_block"}

Json = dict[str, Any]


class _Map:
    def __init__(self, drawn: Json) -> None:
        self.positions = {
            node["id"]: {"x": node["x"], "y": node["y"], "mapId": MAP_ID}
            for node in drawn["nodes"]
            if None not in (node["x"], node["y"])
        }
        self.stations: defaultdict[str, list[Json]] = defaultdict(list)
        for key, kind in _STATION_TYPES.items():
            for station in drawn[key]:
                self.stations[station["node"]].append({"stationType": kind, "stationName": station["id"]})


def refuse_unrouted(problem: AnyProblem, instance: Instance) -> None:
    if "map" not in problem.scene(instance):
        cause = f"VDA 5050 orders need routes on a road network, and a {problem.kind} plan has none"
        raise InputError([Fault("", cause)])


def orders_json(problem: AnyProblem, instance: Instance, plan: PlanPart) -> bytes:
    """The orders of a valid plan, AGV by AGV in driving order."""
    refuse_unrouted(problem, instance)
    roads, handovers = _Map(problem.scene(instance)["map"]), defaultdict(list)
    for task in problem.tasks(instance, plan):
        if task.activity in _ACTIONS:
            handovers[task.machine].append(task)
    # A vehicle ignores an order whose id it already has, so each plan has ids of its own.
    plan_id = hashlib.sha256(plan.model_dump_json().encode()).hexdigest()[:8]
    now = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    orders: list[Json] = []
    timetable: list[Json] = []
    for route in plan.model_dump(include={"routes"})["routes"]:
        for turn, (visits, handover) in enumerate(_legs(route["visits"], handovers[route["agv"]])):
            order_id = f"{plan_id}-{len(orders) + 1}"
            header = {"headerId": turn, "timestamp": now, "version": VERSION, "manufacturer": MANUFACTURER}
            header |= {"serialNumber": route["agv"], "orderId": order_id, "orderUpdateId": 0}
            orders.append(header | _path(roads, order_id, [visit["node"] for visit in visits], handover))
            timetable.append(_times(order_id, visits, handover))
    return encode_json({"orders": orders, "timetable": timetable})


def _legs(visits: list[Json], handovers: list[Task]) -> Iterator[tuple[list[Json], Task | None]]:
    """The visits up to each handover, and then any that take the AGV out of the way."""
    arrivals, at = [to_ms(visit["arrive"]) for visit in visits], 0
    for handover in handovers:
        there = bisect_right(arrivals, handover.start) - 1
        yield visits[at : there + 1], handover
        at = there
    if at < len(visits) - 1:
        yield visits[at:], None


def _path(roads: _Map, order_id: str, names: list[str], handover: Task | None) -> Json:
    nodes: list[Json] = [
        {"nodeId": name, "sequenceId": 2 * step, "released": True, "actions": []}
        | ({"nodePosition": roads.positions[name]} if name in roads.positions else {})
        for step, name in enumerate(names)
    ]
    if handover is not None:
        nodes[-1]["actions"] = [_action(order_id, handover, roads.stations[names[-1]])]
    edges = [
        {
            "edgeId": f"{start}-{end}",
            "sequenceId": 2 * step + 1,
            "released": True,
            "startNodeId": start,
            "endNodeId": end,
            "actions": [],
        }
        for step, (start, end) in enumerate(pairwise(names))
    ]
    return {"nodes": nodes, "edges": edges}


def _action(order_id: str, handover: Task, stations: list[Json]) -> Json:
    kind = _ACTIONS[handover.activity]
    # A task names its node only, which does not tell two stations there apart.
    station = stations[0] if len(stations) == 1 else {}
    parameters = {"loadId": handover.container, "loadType": "container"} | station
    return {
        "actionId": f"{order_id}-{kind}",
        "actionType": kind,
        "blockingType": "HARD",
        "actionParameters": [{"key": key, "value": value} for key, value in parameters.items()],
    }


def _times(order_id: str, visits: list[Json], handover: Task | None) -> Json:
    span = (
        None if handover is None else {"start": to_seconds(handover.start), "end": to_seconds(handover.end)}
    )
    return {"orderId": order_id, "visits": visits, "handover": span}
