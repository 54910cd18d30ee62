"""Cutting a call down to the lifts that are left."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from app.documents.situation import Situation
from app.documents.units import to_ms, to_seconds
from app.engine.replanning import Choices, MachineType, NoWorkLeftError, Remainder, choices_of, corrections
from app.fleet.legs import Leg
from app.problems.vessel_call.check.timeline import TimedLift, timeline
from app.problems.vessel_call.check.transport import TimedTrip, legs, timed_trips
from app.problems.vessel_call.instance import CallInstance
from app.problems.vessel_call.plan import CallPlan
from app.problems.vessel_call.replan.begun import begun_lifts
from app.problems.vessel_call.replan.dropping import without_dropped_work
from app.problems.vessel_call.replan.machines import States, cranes_after, transport_after


def replan(instance: CallInstance, plan: CallPlan, situation: Situation) -> Remainder:
    crane_states, vehicle_states, block_states = _states(instance, situation)
    instance, plan = without_dropped_work(instance, plan, situation)
    transport, lifts = instance.transport, list(timeline(instance, plan))
    trips = (
        {trip.haul.containers: trip for trip in timed_trips(instance, transport, plan)} if transport else {}
    )
    legs_of: dict[str, list[Leg]] = defaultdict(list)
    for leg in legs(transport, list(trips.values())) if transport else ():
        legs_of[trips[leg.containers].lift.id].append(leg)
    begun = begun_lifts(instance, lifts, legs_of, situation)
    if len(begun) == len(lifts):
        raise NoWorkLeftError
    kept, kept_legs = (
        [timed for timed in lifts if timed.lift.id in begun],
        [leg for name in begun for leg in legs_of[name]],
    )
    cranes, holding = cranes_after(instance, kept, situation, crane_states)
    left = instance.model_dump(exclude_unset=True, exclude={"queues", "transport"})
    left |= {
        "cranes": cranes,
        "queues": list(_queues_after(instance, kept, cranes)),
        "kept": {"now": situation.now, "lifts": holding},
    }
    if transport:
        left["transport"] = transport_after(transport, kept_legs, situation, vehicle_states, block_states)
        free = {vehicle["id"]: to_ms(vehicle["ready"]) for vehicle in left["transport"]["vehicles"]}
        # A vehicle that is reported free has been served, whatever the plan says.
        under_way = [
            trips[leg.containers]
            for leg in kept_legs
            if leg.dropoff.end <= free.get(leg.vehicle, leg.dropoff.end)
        ]
        left["kept"]["services"] = _services_after(instance, under_way, situation.now)
    carried = {box for leg in kept_legs for box in leg.containers}
    return Remainder(
        left,
        {"lifts": [entry.model_dump() for entry in plan.lifts if entry.lift not in begun]}
        | (
            {"trips": [trip.model_dump() for trip in plan.trips or () if trip.container not in carried]}
            if transport
            else {}
        ),
    )


def _states(instance: CallInstance, situation: Situation) -> list[States]:
    vehicles, blocks = (
        (instance.transport.vehicles, instance.transport.blocks) if instance.transport else ([], [])
    )
    return corrections(
        situation,
        MachineType(
            ("quay_crane", "crane"), {crane.id for crane in instance.cranes}, ("ready", "position", "out")
        ),
        MachineType(("vehicle",), {vehicle.id for vehicle in vehicles}, ("ready", "location", "out")),
        MachineType(("block",), {block.id for block in blocks}, ("ready",)),
    )


def _queues_after(
    instance: CallInstance, kept: list[TimedLift], cranes: list[dict[str, Any]]
) -> Iterator[dict[str, Any]]:
    begun, ends = {timed.lift.id for timed in kept}, dict[str, float]()
    for timed in kept:
        # A crane that is reported ready has ended its lifts, whatever the plan says.
        ends[timed.queue.id] = min(to_seconds(timed.end), cranes[timed.crane]["ready"])
    done = {queue.id for queue in instance.queues if queue.lifts[-1].id in begun}
    for queue in instance.queues:
        if queue.id not in done:
            ready = max(
                [ends.get(queue.id, queue.ready), *(ends[name] for name in queue.after if name in done)]
            )
            lifts = [lift.model_dump(exclude_unset=True) for lift in queue.lifts if lift.id not in begun]
            after = [name for name in queue.after if name not in done]
            yield queue.model_dump(exclude_unset=True, exclude={"lifts"}) | {
                "ready": ready,
                "after": after,
                "lifts": lifts,
            }


def _services_after(instance: CallInstance, trips: list[TimedTrip], now: float) -> list[dict[str, Any]]:
    assert instance.transport
    lengths = {block.id: to_ms(block.service_time) for block in instance.transport.blocks if block.capacity}
    services = (
        [(to_ms(service.start), service.block) for service in instance.kept.services] if instance.kept else []
    )
    services += [(trip.at_block.start, trip.block.id) for trip in trips]
    return [
        {"block": block, "start": to_seconds(start)}
        for start, block in sorted(services)
        if block in lengths and start + lengths[block] > to_ms(now)
    ]


def choices(_: CallInstance, plan: CallPlan) -> Choices:
    lifts = choices_of("crane", ((entry.lift, entry.crane, entry.start) for entry in plan.lifts))
    # A twin lift's boxes have one pickup, so they go by their ids.
    trips = sorted(plan.trips or (), key=lambda trip: trip.container)
    return lifts | choices_of("vehicle", ((trip.container, trip.vehicle, trip.pickup) for trip in trips))
