"""A valid plan's figures, in a planner's words. A move is one container on or off the ship."""

from collections import Counter, defaultdict
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from app.documents.results import MachineUse, Metrics
from app.documents.units import to_ms, to_seconds
from app.engine.checking import machine_use
from app.fleet.legs import Leg
from app.problems.vessel_call.arrays import to_arrays
from app.problems.vessel_call.check.transport import TimedTrip, legs, timed_trips
from app.problems.vessel_call.crane_time import WAITING, CraneTime, crane_times
from app.problems.vessel_call.cranes import CallCrane
from app.problems.vessel_call.instance import CallInstance
from app.problems.vessel_call.plan import CallPlan
from app.problems.vessel_call.replay import finishing_times
from app.problems.vessel_call.schedule import schedule_from
from app.problems.vessel_call.transport import Transport

HOUR = 3_600_000


def metrics(instance: CallInstance, plan: CallPlan) -> Metrics:
    times, transport = crane_times(instance, plan), instance.transport
    trips = timed_trips(instance, transport, plan) if transport else []
    finish = max(own.lifts[-1].end for own in times if own.lifts)
    # The last discharges are still on their way when the ship is finished.
    length = max([finish, *(trip.haul.dropoff.end for trip in trips)])
    machines, cranes = zip(
        *(_crane(*own, length) for own in zip(instance.cranes, times, strict=True)), strict=True
    )
    lifting = [sum(timed.end - timed.start for timed in own.lifts) for own in times]
    crane_of, moves = (
        {entry.lift: entry.crane for entry in plan.lifts},
        sum(crane["moves"] for crane in cranes),
    )
    spent = max(1, finish - to_ms(instance.now))
    figures: dict[str, Any] = {
        "machines": list(machines),
        "finishing_time": to_seconds(finish),
        "moves": moves,
        "moves_per_hour": round(moves * HOUR / spent, 2),
        "longest_crane": instance.cranes[lifting.index(max(lifting))].id,
        "mean_cranes_at_work": round(sum(lifting) / spent, 2),
        "bay_changes": sum(crane["bay_changes"] for crane in cranes),
        "changes_of_hands": sum(
            crane_of[a.id] != crane_of[b.id] for q in instance.queues for a, b in pairwise(q.lifts)
        ),
        "cranes": list(cranes),
    }
    if transport:
        driven = list(legs(transport, trips))
        figures["machines"] += _vehicles(transport, driven, length)
        figures |= _driving(driven, trips) | {"blocks": _blocks(transport, driven, trips)}
    if instance.variation:
        arrays = to_arrays(instance)
        finishes = finishing_times(arrays, schedule_from(arrays, plan), instance.variation)
        median, promised = (to_seconds(round(time)) for time in np.quantile(finishes, [0.5, 0.9]))
        figures["replays"] = {"count": len(finishes), "median_finish": median, "p90_finish": promised}
    return Metrics(**figures)


def _crane(crane: CallCrane, own: CraneTime, length: int) -> tuple[MachineUse, dict[str, Any]]:
    spent = Counter[str]()
    for spell in own.spells:
        spent[spell.cause] += spell.end - spell.start
    lifting = sum(timed.end - timed.start for timed in own.lifts)
    moves, waiting = (
        sum(len(timed.lift.containers) for timed in own.lifts),
        sum(spent[cause] for cause in WAITING),
    )
    busy = lifting + spent["gantry"] + spent["make_way"] + spent["bay_change"]
    finish = own.lifts[-1].end if own.lifts else None
    return machine_use(crane.id, "quay_crane", busy, waiting, length), {
        "id": crane.id,
        "finish": finish and to_seconds(finish),
        "lifts": len(own.lifts),
        "moves": moves,
        "moves_per_hour": finish and round(moves * HOUR / (finish - to_ms(crane.ready) - spent["break"]), 2),
        "bay_changes": sum(timed.changes_bay for timed in own.lifts),
        "blocked": to_seconds(spent["neighbour"]),
        "waiting_for_vehicles": to_seconds(spent["vehicles"]),
    }


def _vehicles(transport: Transport, driven: list[Leg], length: int) -> list[MachineUse]:
    busy, waiting = Counter[str](), Counter[str]()
    for leg in driven:
        busy[leg.vehicle] += leg.empty + leg.laden + leg.standing
        waiting[leg.vehicle] += leg.waiting
    return [machine_use(v.id, "vehicle", busy[v.id], waiting[v.id], length) for v in transport.vehicles]


def _driving(driven: list[Leg], trips: list[TimedTrip]) -> dict[str, Any]:
    """A vehicle returns laden when it follows a discharge with a load."""
    operations, by_vehicle = {trip.haul.containers: trip.lift.operation for trip in trips}, defaultdict(list)
    for leg in driven:
        by_vehicle[leg.vehicle].append(operations[leg.containers])
    returns = [then for own in by_vehicle.values() for first, then in pairwise(own) if first == "discharge"]
    return {
        "laden_driving": to_seconds(sum(leg.laden for leg in driven)),
        "empty_driving": to_seconds(sum(leg.empty for leg in driven)),
        "returning_laden": round(returns.count("load") / len(returns), 4) if returns else None,
    }


def _blocks(transport: Transport, driven: list[Leg], trips: list[TimedTrip]) -> list[dict[str, Any]]:
    """A vehicle queues while it is at a block, still unserved, and the block is full or not ready."""
    leg_of = {leg.containers: leg for leg in driven}
    served: dict[str, list[int]] = defaultdict(list)
    queued: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: trip.at_block.start):
        block, leg, ends = trip.block, leg_of[trip.haul.containers], served[trip.block.id]
        arrival = (
            leg.vehicle_free + leg.empty if trip.lift.operation == "load" else leg.pickup.end + leg.laden
        )
        free = ends[-block.capacity] if block.capacity and len(ends) >= block.capacity else to_ms(block.ready)
        if free > arrival:
            queued[block.id] += [(arrival, 1), (free, -1)]
        ends.append(trip.at_block.end)
    return [
        {
            "id": block.id,
            "trips": len(served[block.id]),
            "queueing": to_seconds(-sum(time * change for time, change in queued[block.id])),
            "longest_queue": max(accumulate((change for _, change in sorted(queued[block.id])), initial=0)),
        }
        for block in transport.blocks
    ]
