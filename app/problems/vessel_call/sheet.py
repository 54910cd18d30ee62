"""A valid plan as the cranes' sequence sheet."""

from collections import Counter
from datetime import datetime

from app.documents.units import to_ms
from app.engine.tasks import SequenceLine, SequenceSheet
from app.problems.vessel_call.instance import CallInstance
from app.problems.vessel_call.plan import CallPlan


def sequence_sheet(instance: CallInstance, plan: CallPlan) -> SequenceSheet:
    lifts = {lift.id: (queue, lift) for queue, lift in instance.lifts()}
    cranes = {crane.id: number for number, crane in enumerate(instance.cranes)}
    vehicles = {trip.container: trip.vehicle for trip in plan.trips or ()}
    times_lifted = Counter(box.id for _, lift in instance.lifts() for box in lift.containers)
    lines, done = [], Counter[str]()
    for entry in sorted(plan.lifts, key=lambda entry: (cranes[entry.crane], entry.start)):
        (queue, lift), start = lifts[entry.lift], to_ms(entry.start)
        done[entry.crane] += 1
        line = SequenceLine(
            entry.crane,
            done[entry.crane],
            queue.id,
            lift.id,
            start,
            start + to_ms(lift.duration),
            lift.operation or "",
        )
        paired = "twin" if lift.twin else "tandem" if len(lift.containers) == 2 else ""
        lines += [
            line._replace(
                cell=box.cell or "",
                container=box.id,
                paired=paired,
                vehicle=vehicles.get(box.id, ""),
                block=box.block or ("quay (restow)" if times_lifted[box.id] > 1 else ""),
            )
            for box in lift.containers
        ] or [line]
    return SequenceSheet(
        lines, datetime.fromisoformat(instance.berthing_time) if instance.berthing_time else None
    )
