"""Which of a plan's lifts have begun, and so are kept."""

import math

from app.documents.situation import Situation
from app.documents.units import to_ms
from app.engine.replanning import refuse_out_of_order
from app.fleet.legs import Leg
from app.problems.vessel_call.check.timeline import TimedLift
from app.problems.vessel_call.instance import CallInstance


def begun_lifts(
    instance: CallInstance, lifts: list[TimedLift], legs: dict[str, list[Leg]], situation: Situation
) -> set[str]:
    """`lifts` is in time order, and `legs` has each lift's trips."""
    after = _order_of_work(instance)
    if situation.begun is not None:
        refuse_out_of_order(situation, after)
        return set(situation.begun)
    now, rail, set_out = to_ms(situation.now), instance.rail(), _setting_out(instance, lifts, legs)
    begun: set[str] = set()
    vehicles: set[str] = set()
    # For each crane, the offsets between which it is not in the way of a later lift that is kept.
    room = [(-math.inf, math.inf) for _ in instance.cranes]
    for timed in sorted(lifts, key=lambda timed: _handover(timed, legs), reverse=True):
        name, offset = timed.lift.id, rail.offset(timed.crane, timed.position)
        own_vehicles, (low, high) = {leg.vehicle for leg in legs.get(name, ())}, room[timed.crane]
        if name in begun or set_out[name] < now or not low <= offset <= high or vehicles & own_vehicles:
            begun.update([name], after[name])
            vehicles |= own_vehicles
            room = [
                (
                    max(low, offset) if crane >= timed.crane else low,
                    min(high, offset) if crane <= timed.crane else high,
                )
                for crane, (low, high) in enumerate(room)
            ]
            room[timed.crane] = math.inf, -math.inf
    return begun


def _order_of_work(instance: CallInstance) -> dict[str, list[str]]:
    last, after = {queue.id: queue.lifts[-1].id for queue in instance.queues}, {}
    for queue in instance.queues:
        earlier = [last[name] for name in queue.after]
        for lift in queue.lifts:
            after[lift.id], earlier = earlier, [lift.id]
    return after


def _setting_out(
    instance: CallInstance, lifts: list[TimedLift], legs: dict[str, list[Leg]]
) -> dict[str, int]:
    """When the first machine leaves for each lift, as late as the plan allows."""
    free, set_out = [to_ms(crane.ready) for crane in instance.cranes], {}
    for timed in lifts:
        crane_leaves = timed.start - (timed.crane_ready - free[timed.crane])
        set_out[timed.lift.id] = min(
            [crane_leaves, *(leg.pickup.start - leg.empty for leg in legs.get(timed.lift.id, ()))]
        )
        free[timed.crane] = timed.end
    return set_out


def _handover(timed: TimedLift, legs: dict[str, list[Leg]]) -> int:
    """A moment within the lift. In the order of these, each lift comes after all that it waits for."""
    own = legs.get(timed.lift.id)
    return own[0].pickup.start if own and timed.lift.operation == "discharge" else timed.start
