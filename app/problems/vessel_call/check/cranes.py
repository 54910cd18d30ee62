"""The rules of the queues and the cranes."""

import math
from bisect import bisect_left
from collections.abc import Iterator

from app.documents.faults import quote
from app.documents.results import Violation
from app.documents.units import show
from app.engine.checking import violation
from app.problems.vessel_call.check.timeline import TimedLift, timeline
from app.problems.vessel_call.instance import CallInstance
from app.problems.vessel_call.plan import CallPlan


def crane_violations(instance: CallInstance, plan: CallPlan) -> Iterator[Violation]:
    rail, names = instance.rail(), [crane.id for crane in instance.cranes]
    pauses = [crane.pauses() for crane in instance.cranes]
    for timed in timeline(instance, plan):
        crane, queue = names[timed.crane], timed.queue.id
        if timed.start < timed.queue_ready:
            cause = f"its turn in {quote(queue)} comes at {show(timed.queue_ready)}"
            yield _broken("queue_order", timed, crane, cause, [queue], timed.queue_ready)
        if timed.start < timed.crane_ready:
            cause = f"the crane cannot be there and ready before {show(timed.crane_ready)}"
            yield _broken("crane_not_ready", timed, crane, cause, [], timed.crane_ready)
        if max(timed.start, 0) < timed.rail_clear:
            other = names[timed.in_the_way]
            cause = f"{quote(other)} cannot be out of the way before {show(timed.rail_clear)}"
            yield _broken("clearance", timed, crane, cause, [other], timed.rail_clear)
        if not rail.reaches(timed.crane, timed.position):
            cause = f"at {timed.queue.position:g} m it stands, or pushes another crane, outside its limits"
            yield _broken("crane_limits", timed, crane, cause, [queue])
        begun = bisect_left(pauses[timed.crane], (timed.end,))
        if begun and pauses[timed.crane][begun - 1][1] > timed.start:
            start, end = pauses[timed.crane][begun - 1]
            cause = (
                f"leaves at {show(start)}"
                if math.isinf(end)
                else f"has a break from {show(start)} to {show(end)}"
            )
            yield _broken("crane_break", timed, crane, f"the crane {cause}", [], start)


def _broken(rule: str, timed: TimedLift, crane: str, cause: str, ids: list[str], *times: int) -> Violation:
    message = f"{quote(crane)} starts {quote(timed.lift.id)} at {show(timed.start)}, but {cause}"
    return violation(rule, message, [timed.lift.id, crane, *ids], timed.start, *times)
