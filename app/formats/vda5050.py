"""A plan's routes as VDA 5050 orders, one for each leg.

An order has no field for a time, so the plan's times travel beside the orders, in a timetable.
"""

import hashlib
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import count, pairwise
from typing import Any, TypeVar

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
_NOT_IN_SERIALS = re.compile(r"[^A-Za-z0-9_.:-]")

Json = dict[str, Any]
Key = TypeVar("Key")


class _Names:
    """What orders call an instance's nodes, lanes, AGVs and stations."""

    def __init__(self, instance: Json) -> None:
        self.positions = {
            node["id"]: {"x": node["x"], "y": node["y"], "mapId": MAP_ID}
            for node in instance["nodes"]
            if None not in (node["x"], node["y"])
        }
        lanes = [(lane["from"], lane["to"]) for lane in instance["lanes"]]
        self.edges = _distinct({ends: "-".join(ends) for ends in [*lanes, *(ends[::-1] for ends in lanes)]})
        # An id that is a legal serial number comes first, and so stays as it is.
        agvs = sorted(
            (agv["id"] for agv in instance["agvs"]), key=lambda name: bool(_NOT_IN_SERIALS.search(name))
        )
        self.serial_numbers = _distinct({name: _NOT_IN_SERIALS.sub("_", name) for name in agvs})
        self._containers = {box["id"]: box for box in instance["containers"]}

    def station(self, handover: Task) -> Json:
        box = self._containers[handover.container]
        if (box["operation"] == "discharge") == (handover.activity == "pickup"):
            return {"stationType": "quay_crane", "stationName": box["crane"]}
        return {"stationType": "yard_block", "stationName": box["block"]}


def _distinct(wanted: dict[Key, str]) -> dict[Key, str]:
    """Of those that want one name the first gets it, and the others get a number after it."""
    reserved, names = set(wanted.values()), {}
    numbers: dict[str, Iterator[int]] = {}
    for key, name in wanted.items():
        names[key] = name
        if name in numbers:
            names[key] = next(other for n in numbers[name] if (other := f"{name}.{n}") not in reserved)
            reserved.add(names[key])
        numbers.setdefault(name, count(2))
    return names


def refuse_unrouted(problem: AnyProblem, instance: Instance) -> None:
    if "map" not in problem.scene(instance):
        cause = f"VDA 5050 orders need routes on a road network, and a {problem.kind} plan has none"
        raise InputError([Fault("", cause)])


def orders_json(problem: AnyProblem, instance: Instance, plan: PlanPart) -> bytes:
    """The orders of a valid plan, AGV by AGV in driving order."""
    refuse_unrouted(problem, instance)
    names, handovers = _Names(instance.model_dump()), defaultdict(list)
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
            header |= {
                "serialNumber": names.serial_numbers[route["agv"]],
                "orderId": order_id,
                "orderUpdateId": 0,
            }
            orders.append(header | _path(names, order_id, [visit["node"] for visit in visits], handover))
            timetable.append(_times(order_id, route["agv"], visits, handover))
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


def _path(names: _Names, order_id: str, way: list[str], handover: Task | None) -> Json:
    nodes: list[Json] = [
        {"nodeId": name, "sequenceId": 2 * step, "released": True, "actions": []}
        | ({"nodePosition": names.positions[name]} if name in names.positions else {})
        for step, name in enumerate(way)
    ]
    if handover is not None:
        nodes[-1]["actions"] = [_action(order_id, handover, names.station(handover))]
    edges = [
        {
            "edgeId": names.edges[start, end],
            "sequenceId": 2 * step + 1,
            "released": True,
            "startNodeId": start,
            "endNodeId": end,
            "actions": [],
        }
        for step, (start, end) in enumerate(pairwise(way))
    ]
    return {"nodes": nodes, "edges": edges}


def _action(order_id: str, handover: Task, station: Json) -> Json:
    kind = _ACTIONS[handover.activity]
    parameters = {"loadId": handover.container, "loadType": "container"} | station
    return {
        "actionId": f"{order_id}-{kind}",
        "actionType": kind,
        "blockingType": "HARD",
        "actionParameters": [{"key": key, "value": value} for key, value in parameters.items()],
    }


def _times(order_id: str, agv: str, visits: list[Json], handover: Task | None) -> Json:
    span = (
        None if handover is None else {"start": to_seconds(handover.start), "end": to_seconds(handover.end)}
    )
    return {"orderId": order_id, "agv": agv, "visits": visits, "handover": span}
