"""A valid plan as the work of each crane and vehicle, and the ship for the crane chart."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from app.documents.units import to_metres, to_ms
from app.engine.tasks import Task, with_waiting
from app.fleet.legs import leg_tasks
from app.problems.vessel_call.check.timeline import TimedLift
from app.problems.vessel_call.check.transport import legs, timed_trips
from app.problems.vessel_call.crane_time import WAITING, Spell, crane_times
from app.problems.vessel_call.gantry import starting_positions
from app.problems.vessel_call.instance import CallInstance
from app.problems.vessel_call.plan import CallPlan


def tasks(instance: CallInstance, plan: CallPlan) -> Iterator[Task]:
    for crane, own in zip(instance.cranes, crane_times(instance, plan), strict=True):
        work = [
            *(_lift_task(crane.id, timed) for timed in own.lifts),
            *(_spell_task(crane.id, s) for s in own.spells),
        ]
        yield from sorted(work, key=lambda task: task.start)
    if transport := instance.transport:
        driven: dict[str, list[Task]] = defaultdict(list)
        for leg in legs(transport, timed_trips(instance, transport, plan)):
            driven[leg.vehicle] += leg_tasks(leg, "vehicle")
        for vehicle in transport.vehicles:
            yield from with_waiting(driven[vehicle.id], to_ms(vehicle.ready))


def _boxes(timed: TimedLift) -> str:
    return " + ".join(box.id for box in timed.lift.containers)


def _lift_task(crane: str, timed: TimedLift) -> Task:
    lift = timed.lift
    on_board = " + ".join(box.cell for box in lift.containers if box.cell) or timed.queue.id
    ashore = " + ".join(dict.fromkeys(box.block for box in lift.containers if box.block))
    places = (ashore, on_board) if lift.operation == "load" else (on_board, ashore)
    return Task(crane, "quay_crane", lift.operation or "lift", _boxes(timed), timed.start, timed.end, *places)


def _spell_task(crane: str, spell: Spell) -> Task:
    if spell.cause in WAITING and spell.before:
        return Task(crane, "quay_crane", "waiting", _boxes(spell.before), spell.start, spell.end)
    ends = (spell.move.origin, spell.move.destination) if spell.move else ()
    return Task(
        crane,
        "quay_crane",
        spell.cause,
        "",
        spell.start,
        spell.end,
        *(f"{to_metres(mm):.10g} m" for mm in ends),
    )


def scene(instance: CallInstance) -> dict[str, Any]:
    cranes = [
        {
            "id": crane.id,
            "position": to_metres(position),
            "ready": crane.ready,
            "breaks": [[b.start, b.end] for b in crane.breaks],
        }
        for crane, position in zip(instance.cranes, starting_positions(instance), strict=True)
    ]
    queues = [
        {
            "id": queue.id,
            "position": queue.position,
            "lifts": [[lift.id, lift.duration, lift.operation, len(lift.containers)] for lift in queue.lifts],
        }
        for queue in instance.queues
    ]
    zero = datetime.fromisoformat(instance.berthing_time) if instance.berthing_time else None
    time_of_day = zero and 3600 * zero.hour + 60 * zero.minute + zero.second
    return {
        "ship": {
            "clearance": instance.clearance,
            "cranes": cranes,
            "queues": queues,
            "time_of_day": time_of_day,
            "now": instance.now,
        }
    }
