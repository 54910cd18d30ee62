"""The rules of the vehicles and the yard blocks."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from app.documents.faults import quote
from app.documents.results import Violation
from app.documents.units import show, to_ms
from app.engine.checking import each_container_once, unknown_ids, violation
from app.fleet.legs import Haul, Leg, Stop, driving_violations, legs_of
from app.problems.vessel_call.instance import CallInstance
from app.problems.vessel_call.kept import KeptService
from app.problems.vessel_call.plan import CallPlan
from app.problems.vessel_call.queues import CallLift
from app.problems.vessel_call.transport import CallBlock, Transport


class TimedTrip(NamedTuple):
    haul: Haul
    lift: CallLift
    block: CallBlock

    @property
    def at_quay(self) -> Stop:
        return self.haul.dropoff if self.lift.operation == "load" else self.haul.pickup

    @property
    def at_block(self) -> Stop:
        return self.haul.pickup if self.lift.operation == "load" else self.haul.dropoff


def timed_trips(instance: CallInstance, transport: Transport, plan: CallPlan) -> list[TimedTrip]:
    """For a plan that has each travelling container once. A twin lift's two trips count as one."""
    planned, blocks = {trip.container: trip for trip in plan.trips or ()}, {b.id: b for b in transport.blocks}
    handover, trips = to_ms(transport.handover_time), []
    for queue, lift in instance.lifts():
        for boxes in lift.trips():
            trip, block = planned[boxes[0].id], blocks[boxes[0].block or ""]
            ends = (queue.location or "", handover), (block.location, to_ms(block.service_time))
            (origin, taking), (destination, leaving) = ends[::-1] if lift.operation == "load" else ends
            pickup, dropoff = to_ms(trip.pickup), to_ms(trip.dropoff)
            stops = Stop(origin, pickup, pickup + taking), Stop(destination, dropoff, dropoff + leaving)
            trips.append(TimedTrip(Haul(tuple(box.id for box in boxes), trip.vehicle, *stops), lift, block))
    return trips


def legs(transport: Transport, trips: list[TimedTrip]) -> Iterator[Leg]:
    hauls = (trip.haul for trip in trips)
    return legs_of(hauls, transport.vehicles, transport.locations, transport.travel_times)


def transport_violations(instance: CallInstance, transport: Transport, plan: CallPlan) -> Iterator[Violation]:
    unreadable = list(_unreadable(instance, transport, plan))
    yield from unreadable
    if not unreadable:
        trips = timed_trips(instance, transport, plan)
        yield from _pairs(instance, plan)
        yield from _handovers(trips, plan)
        yield from driving_violations(legs(transport, trips), "vehicle")
        yield from _services(trips, instance.kept.services if instance.kept else [])


def _unreadable(instance: CallInstance, transport: Transport, plan: CallPlan) -> Iterator[Violation]:
    travels = {box.id: box.block is not None for _, lift in instance.lifts() for box in lift.containers}
    planned = [trip.container for trip in plan.trips or ()]
    for name in dict.fromkeys(name for name in planned if not travels.get(name, True)):
        yield violation("needless_trip", f"{quote(name)} has no block, so stays on the quay", [name])
    wanted = {name: None for name, travelling in travels.items() if travelling}
    yield from each_container_once(wanted, (name for name in planned if travels.get(name, True)))
    yield from unknown_ids(
        "vehicle", {v.id for v in transport.vehicles}, (t.vehicle for t in plan.trips or ())
    )


def _pairs(instance: CallInstance, plan: CallPlan) -> Iterator[Violation]:
    planned = {t.container: (t.vehicle, to_ms(t.pickup), to_ms(t.dropoff)) for t in plan.trips or ()}
    for _, lift in instance.lifts():
        names = [box.id for box in lift.containers if box.block is not None]
        if len(names) < 2:
            continue
        one, other, both = planned[names[0]], planned[names[1]], f"{quote(names[0])} and {quote(names[1])}"
        if lift.twin and one != other:
            yield violation("twin_apart", f"{both} are one twin lift, and need identical trips", names)
        elif not lift.twin and one[0] == other[0]:
            message = f"{both} are one tandem lift, and need two vehicles"
            yield violation("tandem_one_vehicle", message, [*names, one[0]])


def _handovers(trips: list[TimedTrip], plan: CallPlan) -> Iterator[Violation]:
    starts = {entry.lift: to_ms(entry.start) for entry in plan.lifts}
    for trip in trips:
        lift, stop, due = trip.lift, trip.at_quay, starts[trip.lift.id]
        if lift.operation == "discharge":
            due += to_ms(lift.duration) - (stop.end - stop.start)
        if stop.start != due:
            message = f"{quote(trip.haul.containers[0])} is handed over at {show(stop.start)}"
            message += f", but its lift {quote(lift.id)} needs the vehicle at {show(due)}"
            yield violation("handover", message, [*trip.haul.containers, lift.id], stop.start, due)


def _services(trips: list[TimedTrip], kept: list[KeptService]) -> Iterator[Violation]:
    services: dict[str, list[tuple[int, TimedTrip | None]]] = defaultdict(list)
    for service in kept:
        services[service.block].append((to_ms(service.start), None))
    for trip in trips:
        services[trip.block.id].append((trip.at_block.start, trip))
        if trip.at_block.start < (ready := to_ms(trip.block.ready)):
            yield _at_block("block_not_ready", trip, f"it is ready at {show(ready)}", ready)
    for block in {trip.block.id: trip.block for trip in trips if trip.block.capacity}.values():
        # A block's services all take the same time, so they end in the order in which they start.
        own, room = sorted(services[block.id], key=lambda service: service[0]), block.capacity or 0
        for last in range(room, len(own)):
            free = own[last - room][0] + to_ms(block.service_time)
            together = (trip for _, trip in reversed(own[last - room : last + 1]) if trip)
            if own[last][0] < free and (new := next(together, None)):
                yield _at_block("block_capacity", new, f"it has too many at once until {show(free)}", free)


def _at_block(rule: str, trip: TimedTrip, cause: str, time: int) -> Violation:
    boxes, start = trip.haul.containers, trip.at_block.start
    message = f"{quote(trip.block.id)} serves {quote(boxes[0])} at {show(start)}; {cause}"
    return violation(rule, message, [*boxes, trip.block.id], start, time)
