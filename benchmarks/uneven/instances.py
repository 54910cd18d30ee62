"""A generated instance of random size, with every time drawn anew: zero, tiny, fractional or huge."""

import random
from collections.abc import Callable
from typing import Any

from benchmarks.families import Family

Json = dict[str, Any]
HUGE, HUGE_SHARE, USUAL = 5000, 0.04, 60


class _Draws(random.Random):
    def time(self, least: float = 0) -> float:
        if self.random() < HUGE_SHARE:
            return least + HUGE
        usual = self.randint(0, 3), self.randint(0, USUAL), self.randint(0, USUAL), self.uniform(0, USUAL)
        return round(least + self.choice(usual), 3)

    def retime(self, parts: list[Json], *fields: str) -> None:
        for part in parts:
            part |= {field: self.time() for field in fields}

    def matrix(self, size: int) -> list[list[float]]:
        return [[0 if row == column else self.time() for column in range(size)] for row in range(size)]

    def link(self, boxes: list[Json]) -> None:
        share = self.choice([0, 0.3, 0.8])
        for place, box in enumerate(boxes):
            box["after"] = [self.choice(boxes[:place])["id"]] if place and self.random() < share else []

    def generated(self, kind: str, **recipe: Any) -> Json:
        return Family(kind, recipe).instance(self.randrange(2**31))


def uneven(kind: str, seed: int) -> Json:
    return _MAKERS[kind](_Draws(seed))


def _discharge(draws: _Draws) -> Json:
    instance = draws.generated("discharge", containers=draws.randint(4, 40))
    instance["trucks"] = [{"id": f"T{n}", "ready": draws.time()} for n in range(draws.randint(1, 5))]
    instance["setup_times"] = draws.matrix(len(instance["containers"]))
    draws.retime(instance["containers"], "crane_time", "travel_time", "stack_time", "first_setup")
    draws.link(instance["containers"])
    return instance


def _allocation(draws: _Draws) -> Json:
    bays, stacks, tiers = draws.randint(2, 10), draws.randint(3, 6), draws.randint(2, 5)
    instance = draws.generated(
        "bay_allocation",
        containers=draws.randint(1, min(60, bays * (stacks - 1) * tiers // 2)),
        bays=bays,
        stacks=stacks,
        tiers=tiers,
        fill=draws.choice([0, 0.25]),
        waterside_objective=draws.choice(["agv_waiting", "makespan"]),
        rehandle_model=draws.choice(["exact", "piecewise", "quadratic"]),
    )
    draws.retime([instance], "bay_move_time", "rehandle_time", "handling_time", "crane_ready")
    arrival = 0.0
    for box in instance["containers"]:
        box["arrival"] = arrival = round(arrival + draws.time(), 3)
    return instance | {"waterside_weight": round(draws.random(), 2)}


def _tandem(draws: _Draws) -> Json:
    instance = draws.generated(
        "tandem_dispatch",
        containers=draws.randint(5, 60),
        agvs=draws.randint(2, 7),
        cranes=draws.randint(1, 4),
        blocks=draws.randint(1, 5),
        single_share=draws.random(),
        objective=draws.choice(["crane_idle", "makespan"]),
    )
    instance |= {"travel_times": draws.matrix(len(instance["locations"])), "handling_time": draws.time(0.5)}
    draws.retime([*instance["agvs"], *instance["cranes"]], "ready")
    for crane in instance["cranes"]:
        crane["cycle_time"] = draws.time(instance["handling_time"])
        for lift in crane["lifts"]:
            lift["operation"] = draws.choice(["discharge", "load"])
    return instance


def _routing(draws: _Draws) -> Json:
    sizes = {"containers": draws.randint(2, 50), "agvs": draws.randint(1, 6), "cranes": draws.randint(1, 4)}
    instance = draws.generated("agv_routing", family="scattered", **sizes)
    instance["headway"] = draws.uniform(0.5, 8)
    for lane in instance["lanes"]:
        traffic = draws.choice([lane.get("traffic", "one_way"), "two_way", "single_track"])
        lane |= {"length": draws.time(1), "traffic": traffic}
    draws.retime(instance["agvs"], "ready")
    draws.retime(instance["containers"], "trolley_time", "yard_time")
    draws.retime(instance["blocks"], "front_time", "handover_time", "ready")
    draws.retime(instance["cranes"], "handover_time", "ready")
    for crane, block in zip(instance["cranes"], instance["blocks"], strict=True):
        crane["portal_time"] = draws.time(crane["handover_time"])
        crane["platform_capacity"], block["rack_capacity"] = draws.choices([1, 2, None], k=2)
    for box in instance["containers"]:
        box["operation"] = draws.choice(["discharge", "load"])
    draws.link(instance["containers"])
    return instance


def _call(draws: _Draws) -> Json:
    sizes = {"lifts": draws.randint(5, 60), "cranes": draws.randint(1, 4)}
    instance = draws.generated("vessel_call", vehicles=draws.choice([0, draws.randint(2, 6)]), **sizes)
    draws.retime([instance], "bay_change_time")
    draws.retime(instance["cranes"], "ready")
    transport = instance.get("transport", {})
    for queue in instance["queues"]:
        for lift in queue["lifts"]:
            lift["duration"] = draws.time(transport.get("handover_time", 1))
    if transport:
        transport["travel_times"] = draws.matrix(len(transport["locations"]))
        draws.retime(transport["vehicles"], "ready")
    return instance


_MAKERS: dict[str, Callable[[_Draws], Json]] = {
    "discharge": _discharge,
    "bay_allocation": _allocation,
    "tandem_dispatch": _tandem,
    "agv_routing": _routing,
    "vessel_call": _call,
}
