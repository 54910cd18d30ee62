"""A call and its plan without the lifts and containers that will not be moved."""

from collections.abc import Collection

from app.documents.faults import Fault, quote, refuse
from app.documents.situation import Situation
from app.engine.replanning import refuse_unknown_work, without_dropped
from app.problems.vessel_call.instance import CallInstance
from app.problems.vessel_call.plan import CallPlan
from app.problems.vessel_call.queues import CallLift, WorkQueue


def without_dropped_work(
    instance: CallInstance, plan: CallPlan, situation: Situation
) -> tuple[CallInstance, CallPlan]:
    """`dropped` names lifts. An id that is no lift's may be a container's."""
    lifts = {lift.id for _, lift in instance.lifts()}
    boxes = {box.id for _, lift in instance.lifts() for box in lift.containers}
    dropped_boxes = (set(situation.dropped) & boxes) - lifts
    refuse_unknown_work(situation, "lift", lifts | (dropped_boxes - set(situation.begun or ())))
    if not situation.dropped:
        return instance, plan
    dropped = set(situation.dropped)
    left = {
        q.id: [kept for lift in q.lifts if (kept := _rest(lift, dropped, dropped_boxes))]
        for q in instance.queues
    }
    instance = instance.model_copy(update={"queues": _with_lifts(instance.queues, left)})
    lifts = {lift.id for _, lift in instance.lifts()}
    boxes = {box.id for _, lift in instance.lifts() for box in lift.containers}
    gone = ((place, name) for place, name in enumerate(situation.begun or ()) if name not in lifts)
    refuse(Fault(f"begun[{place}]", f"the containers of {quote(name)} are dropped") for place, name in gone)
    trips = plan.trips and [trip for trip in plan.trips if trip.container in boxes]
    return instance, CallPlan(lifts=[entry for entry in plan.lifts if entry.lift in lifts], trips=trips)


def _rest(lift: CallLift, lifts: Collection[str], boxes: Collection[str]) -> CallLift | None:
    containers = [box for box in lift.containers if box.id not in boxes]
    if lift.id in lifts or (lift.containers and not containers):
        return None
    return (
        lift
        if containers == lift.containers
        else lift.model_copy(update={"containers": containers, "twin": False})
    )


def _with_lifts(queues: list[WorkQueue], lifts: dict[str, list[CallLift]]) -> list[WorkQueue]:
    after = without_dropped(
        {queue.id: queue.after for queue in queues}, {name for name in lifts if not lifts[name]}
    )
    return [q.model_copy(update={"lifts": lifts[q.id], "after": after[q.id]}) for q in queues if lifts[q.id]]
