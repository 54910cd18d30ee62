"""Plays a terminal: works a vessel call with random delays and a crane breakdown, and replans as it goes.

    quayplan generate vessel_call --lifts 600 --vehicles 7 --output call.json
    python examples/play_terminal.py call.json http://127.0.0.1:8000

It needs only Python, and reads QUAYPLAN_API_KEY. The call must have `transport`.
"""

import json
import math
import os
import random
import sys
import urllib.request
from collections.abc import Callable
from typing import Any

Json = dict[str, Any]

VARIATION = 0.25
REPLAN_EVERY, BREAKDOWN_LASTS = 1800, 7200
# The middle crane breaks down at this share of its ship's lifting time for each crane.
BREAKDOWN_AT = 0.3


class Quay:
    """Works plans. Cranes and vehicles keep the plan's order, and a block serves whoever it has room for."""

    def __init__(self, call: Json, seed: int) -> None:
        self.call, self.transport, self.seed = call, call["transport"], seed
        self.lifts = {lift["id"]: (queue, lift) for queue in call["queues"] for lift in queue["lifts"]}
        self.cranes = {crane["id"]: crane | {"number": n} for n, crane in enumerate(call["cranes"])}
        self.vehicles = {vehicle["id"]: dict(vehicle) for vehicle in self.transport["vehicles"]}
        self.blocks = {block["id"]: block | {"services": []} for block in self.transport["blocks"]}
        self.places = {name: number for number, name in enumerate(self.transport["locations"])}
        self.ends: dict[str, float] = {}
        # Until when each crane has held each position.
        self.held = {(name, crane["position"]): crane.get("ready", 0) for name, crane in self.cranes.items()}
        last = {queue["id"]: queue["lifts"][-1]["id"] for queue in call["queues"]}
        self.after = {}
        for queue in call["queues"]:
            earlier = [last[name] for name in queue.get("after", [])]
            for lift in queue["lifts"]:
                self.after[lift["id"]], earlier = earlier, [lift["id"]]

    def work(self, plan: Json, until: float = math.inf) -> list[str]:
        """Do every lift that a machine sets out for before this moment. Returns their ids."""
        trips, begun = {trip["container"]: trip for trip in plan["trips"]}, []
        stopped_cranes: list[tuple[str, float]] = []
        stopped_vehicles: set[str] = set()

        def own_trips(lift: Json) -> list[Json]:
            boxes = [box for box in lift.get("containers", []) if box.get("block")]
            return [trips[box["id"]] | box for box in (boxes[:1] if lift.get("twin") else boxes)]

        def handover(entry: Json) -> float:
            lift = self.lifts[entry["lift"]][1]
            own = own_trips(lift)
            return float(own[0]["pickup"] if own and lift["operation"] == "discharge" else entry["start"])

        for entry in sorted((e for e in plan["lifts"] if e["lift"] not in self.ends), key=handover):
            (queue, lift), crane = self.lifts[entry["lift"]], entry["crane"]
            own = own_trips(lift)
            free_to_go = (
                all(name in self.ends for name in self.after[lift["id"]])
                and not any(trip["vehicle"] in stopped_vehicles for trip in own)
                and not any(
                    other == crane or self._short(other, at, crane, queue["position"]) > 0
                    for other, at in stopped_cranes
                )
            )
            if free_to_go and self._lift(queue, lift, crane, own, until):
                begun.append(lift["id"])
                continue
            stopped_cranes = list({*stopped_cranes, (crane, queue["position"])})
            stopped_vehicles.update(trip["vehicle"] for trip in own)
        return begun

    def break_down(self, name: str, now: float) -> None:
        crane = self.cranes[name]
        crane["ready"] = self.held[name, crane["position"]] = (
            max(now, crane.get("ready", 0)) + BREAKDOWN_LASTS
        )

    def machines(self, now: float) -> list[Json]:
        """Where each machine will be free, and when. None can set out before the new plan has come."""
        for machine in (*self.cranes.values(), *self.vehicles.values()):
            machine["ready"] = max(now, machine.get("ready", 0))
        cranes = [{"id": name, "type": "quay_crane", "ready": c["ready"]} for name, c in self.cranes.items()]
        return cranes + [vehicle | {"type": "vehicle"} for vehicle in self.vehicles.values()]

    def _lift(self, queue: Json, lift: Json, name: str, trips: list[Json], until: float) -> bool:
        crane, position, loading = self.cranes[name], queue["position"], lift.get("operation") == "load"
        handover, duration = (
            self.transport["handover_time"],
            self._varied(lift["duration"], lift["id"], "lift"),
        )
        duration = max(duration, handover) if trips else duration
        moving = abs(position - crane["position"]) / self.call["gantry_speed"]
        moving += self.call.get("bay_change_time", 0) * (position != crane["position"])
        starts = [
            crane.get("ready", 0) + moving,
            queue.get("ready", 0),
            *(self.ends[other] for other in self.after[lift["id"]]),
        ]
        for (other, at), end in self.held.items():
            if other != name and (short := self._short(other, at, name, position)) > 0:
                starts.append(end + short / self.call["gantry_speed"])
        # How long before the lift starts each of its vehicles has to leave.
        leads = [self._lead(queue, trip, duration - handover, loading) for trip in trips]
        starts += [
            self.vehicles[trip["vehicle"]].get("ready", 0) + lead
            for trip, lead in zip(trips, leads, strict=True)
        ]
        if max(starts) - max([moving, *leads]) >= until:
            return False
        if loading:
            starts += [self._fetch(queue, trip) for trip in trips]
        start = max(starts)
        for pause in sorted(crane.get("breaks", []), key=lambda pause: pause["start"]):
            if pause.get("end") is not None and pause["start"] < start + duration:
                start = max(start, pause["end"])
        crane |= {"position": position, "ready": start + duration}
        self.ends[lift["id"]] = self.held[name, position] = start + duration
        for trip in trips:
            vehicle, block = self.vehicles[trip["vehicle"]], self.blocks[trip["block"]]
            if loading:
                vehicle |= {"location": queue["location"], "ready": start + handover}
            else:
                arrival = start + duration + self._drive(queue["location"], block["location"], trip, "laden")
                vehicle |= {"location": block["location"], "ready": self._serve(block, arrival, trip)}
        return True

    def _lead(self, queue: Json, trip: Json, before_handover: float, loading: bool) -> float:
        at, block = self.vehicles[trip["vehicle"]]["location"], self.blocks[trip["block"]]
        if not loading:
            return self._drive(at, queue["location"], trip, "empty") - before_handover
        driving = self._drive(at, block["location"], trip, "empty") + self._drive(
            block["location"], queue["location"], trip, "laden"
        )
        return driving + self._varied(block["service_time"], trip["id"], "service")

    def _fetch(self, queue: Json, trip: Json) -> float:
        """When the vehicle is under the crane with its load."""
        vehicle, block = self.vehicles[trip["vehicle"]], self.blocks[trip["block"]]
        arrival = vehicle.get("ready", 0) + self._drive(vehicle["location"], block["location"], trip, "empty")
        return self._serve(block, arrival, trip) + self._drive(
            block["location"], queue["location"], trip, "laden"
        )

    def _serve(self, block: Json, arrival: float, trip: Json) -> float:
        length, arrival = (
            self._varied(block["service_time"], trip["id"], "service"),
            max(arrival, block.get("ready", 0)),
        )
        others = [service for service in block["services"] if service[1] > arrival]
        for start in sorted([arrival, *(end for _, end in others)]):
            if sum(began < start + length and start < end for began, end in others) < (
                block.get("capacity") or math.inf
            ):
                break
        block["services"].append((start, start + length))
        return float(start + length)

    def _drive(self, origin: str, destination: str, trip: Json, leg: str) -> float:
        return self._varied(
            self.transport["travel_times"][self.places[origin]][self.places[destination]], trip["id"], leg
        )

    def _varied(self, time: float, *what: str) -> float:
        """The same piece of work meets the same delay under any plan."""
        sigma = math.sqrt(math.log1p(VARIATION**2))
        return time * random.Random(repr((self.seed, *what))).lognormvariate(-(sigma**2) / 2, sigma)

    def _short(self, one: str, here: float, other: str, there: float) -> float:
        places_apart = self.cranes[other]["number"] - self.cranes[one]["number"]
        return float(
            round(
                math.copysign(1, places_apart) * (here - there) + self.call["clearance"] * abs(places_apart),
                3,
            )
        )


def play(call: Json, plan: Json, seed: int, replan: Callable[[Json], Json] | None = None) -> float:
    """When the ship is finished. `replan` gets the situation, and returns the plan for the rest."""
    quay = Quay(call, seed)
    lifting = sum(lift["duration"] for _, lift in quay.lifts.values())
    breakdown, broken = (
        round(BREAKDOWN_AT * lifting / len(quay.cranes)),
        call["cranes"][len(quay.cranes) // 2]["id"],
    )
    now = 0
    while len(quay.ends) < len(quay.lifts):
        due = REPLAN_EVERY * (now // REPLAN_EVERY + 1) if replan else math.inf
        until = min(due, breakdown) if now < breakdown else due
        begun = quay.work(plan, until)
        if until == breakdown:
            quay.break_down(broken, breakdown)
        if len(quay.ends) < len(quay.lifts):
            now = int(until)
            plan = replan({"now": now, "begun": begun, "machines": quay.machines(now)}) if replan else plan
    return max(quay.ends.values())


def main(path: str, url: str = "http://127.0.0.1:8000") -> None:
    key = os.environ.get("QUAYPLAN_API_KEY")
    job: Json = {}

    def ask(route: str, body: Json | None = None) -> Json:
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(url + route, data, {"Authorization": f"Bearer {key}"} if key else {})
        with urllib.request.urlopen(request) as reply:
            return dict(json.load(reply))

    def solution_of(route: str, body: Json) -> Json:
        nonlocal job
        job = ask(f"{route}?wait=120", body | {"time_limit": 1})
        return ask(f"/v1/jobs/{job['id']}/solution")

    def replan(situation: Json) -> Json:
        solution = solution_of(f"/v1/jobs/{job['id']}/replan", situation)
        finish, changes = solution["objective"], len(solution["changes"])
        print(f"At {situation['now']:,} s: finishing at {finish:,.0f} s, with {changes:,} changes")
        return dict(solution["plan"])

    with open(path, encoding="utf-8") as file:
        call = json.load(file)
    first = solution_of("/v1/jobs", {"instance": call})
    print(f"Planned to finish at {first['objective']:,.0f} s")
    print(f"Keeping to that plan, the ship is finished at {play(call, first['plan'], seed=0):,.0f} s")
    print(f"Planning again, the ship is finished at {play(call, first['plan'], 0, replan):,.0f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
