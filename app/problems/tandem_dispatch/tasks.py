"""A valid plan as the work of each crane and AGV."""

from collections import defaultdict
from collections.abc import Iterator

from app.documents.units import to_ms
from app.engine.tasks import Task, with_waiting
from app.problems.tandem_dispatch.check import legs, lift_starts
from app.problems.tandem_dispatch.instance import TandemInstance
from app.problems.tandem_dispatch.plan import TandemPlan


def tasks(instance: TandemInstance, plan: TandemPlan) -> Iterator[Task]:
    handling = to_ms(instance.handling_time)
    for crane, starts in zip(instance.cranes, lift_starts(instance, plan), strict=True):
        lifts = []
        for lift, start in zip(crane.lifts, starts, strict=True):
            end = start + (handling if start == starts[-1] else to_ms(crane.cycle_time))
            boxes = " + ".join(box.id for box in lift.containers)
            lifts.append(Task(crane.id, "quay_crane", lift.operation, boxes, start, end, crane.location))
        yield from with_waiting(lifts, to_ms(crane.ready))

    work = defaultdict(list)
    for leg in legs(instance, plan):
        loaded, there = leg.pickup + handling, (leg.origin, leg.destination)
        if leg.came_from != leg.origin:
            drive = leg.agv_free, leg.agv_free + leg.empty, leg.came_from, leg.origin
            work[leg.agv].append(Task(leg.agv, "agv", "empty", "", *drive))
        work[leg.agv] += [
            Task(leg.agv, "agv", "pickup", leg.container, leg.pickup, loaded, leg.origin),
            Task(leg.agv, "agv", "laden", leg.container, loaded, loaded + leg.laden, *there),
            Task(
                leg.agv, "agv", "dropoff", leg.container, leg.dropoff, leg.dropoff + handling, leg.destination
            ),
        ]
    for agv in instance.agvs:
        yield from with_waiting(work[agv.id], to_ms(agv.ready))
