"""Where and when a call's kept work leaves its machines, with the terminal's corrections."""

from typing import Any

from app.documents.situation import MachineState, Situation
from app.documents.units import to_metres, to_mm, to_ms, to_seconds
from app.engine.replanning import ready_at
from app.fleet.legs import Leg
from app.problems.vessel_call.check.timeline import TimedLift
from app.problems.vessel_call.gantry import gantry_moves, starting_positions
from app.problems.vessel_call.instance import CallInstance
from app.problems.vessel_call.plan import PlannedLift
from app.problems.vessel_call.transport import Transport

States = dict[str, MachineState]
Fields = dict[str, Any]


def cranes_after(
    instance: CallInstance, kept: list[TimedLift], situation: Situation, states: States
) -> tuple[list[Fields], list[Fields]]:
    """The cranes, and the lifts that still hold the rail."""
    held: list[dict[int, int]] = [{} for _ in instance.cranes]
    last = [(to_mm(crane.position), to_ms(crane.ready)) for crane in instance.cranes]
    for number, position, until in instance.stands():
        held[number][position] = max(until, held[number].get(position, 0))
    for timed in kept:
        held[timed.crane][timed.position], last[timed.crane] = timed.end, (timed.position, timed.end)
    cranes, lifts, pushed_to = [], [], _where_they_stand(instance, kept)
    for number, crane in enumerate(instance.cranes):
        state, (position, free) = states.get(crane.id), last[number]
        ready = to_ms(ready_at(situation, state, to_seconds(free)))
        if state and state.position is not None:
            position = to_mm(state.position)
            held[number] = {position: ready}
        elif ready > max(free, to_ms(situation.now)) and not _is_at_work(kept, number, situation):
            position = pushed_to[number]
        breaks = [
            b.model_dump(exclude_unset=True) for b in crane.breaks if b.end is None or b.end > situation.now
        ]
        breaks += [{"start": situation.now}] * bool(state and state.out)
        changed = {"position": to_metres(position), "ready": to_seconds(ready), "breaks": breaks}
        cranes.append(crane.model_dump(exclude_unset=True) | changed)
        lifts += _holding_the_rail(
            instance, crane.id, {at: min(end, ready) for at, end in held[number].items()}, situation
        )
    return cranes, lifts


def _is_at_work(kept: list[TimedLift], crane: int, situation: Situation) -> bool:
    return any(timed.crane == crane and timed.end > to_ms(situation.now) for timed in kept)


def _where_they_stand(instance: CallInstance, kept: list[TimedLift]) -> list[int]:
    """A crane that breaks down does so where it has last been pushed."""
    lifts = [
        PlannedLift(lift=t.lift.id, crane=instance.cranes[t.crane].id, start=to_seconds(t.start))
        for t in kept
    ]
    moves, starts = gantry_moves(instance, lifts), starting_positions(instance)
    return [own[-1].destination if own else start for own, start in zip(moves, starts, strict=True)]


def _holding_the_rail(
    instance: CallInstance, crane: str, ends: dict[int, int], situation: Situation
) -> list[Fields]:
    """The crane's last lift, and earlier ones whose room it cannot yet have cleared."""
    rail, positions = instance.rail(), [*ends, *(to_mm(queue.position) for queue in instance.queues)]
    longest_way = rail.travel(max(positions) - min(positions) + rail.clearance * len(instance.cranes))
    since = min(max(ends.values()), to_ms(situation.now) - longest_way)
    recent = sorted((end, position) for position, end in ends.items() if end >= since)
    return [
        {"crane": crane, "position": to_metres(position), "end": to_seconds(end)} for end, position in recent
    ]


def transport_after(
    transport: Transport, kept: list[Leg], situation: Situation, vehicles: States, blocks: States
) -> Fields:
    last = {leg.vehicle: leg.dropoff for leg in sorted(kept, key=lambda leg: leg.pickup.start)}
    fleet = []
    for vehicle in transport.vehicles:
        state, stop = vehicles.get(vehicle.id), last.get(vehicle.id)
        location, free = (stop.location, to_seconds(stop.end)) if stop else (vehicle.location, vehicle.ready)
        if not (state and state.out):
            location = (state and state.location) or location
            fleet.append({"id": vehicle.id, "location": location, "ready": ready_at(situation, state, free)})
    yard = [
        b.model_dump(exclude_unset=True) | {"ready": ready_at(situation, blocks.get(b.id), b.ready)}
        for b in transport.blocks
    ]
    return transport.model_dump(exclude_unset=True) | {"vehicles": fleet, "blocks": yard}
