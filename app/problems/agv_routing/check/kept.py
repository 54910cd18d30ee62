"""What a replan settles: the time, a load's yard steps, and the waits for kept main-trolley steps.

Kept routes and bookings count under the ordinary rules, beside the plan's own.
"""

from collections.abc import Iterator

from app.documents.faults import quote
from app.documents.results import Violation
from app.documents.units import show, to_ms
from app.engine.checking import violation
from app.problems.agv_routing.check.steps import STEP_NAMES, TROLLEY, Steps
from app.problems.agv_routing.kept import RoutingKept
from app.problems.agv_routing.plan import RoutingPlan


def kept_violations(kept: RoutingKept, plan: RoutingPlan, moves: list[Steps]) -> Iterator[Violation]:
    now = to_ms(kept.now)
    too_early = f"; nothing new starts before {show(now)}"
    trolley_ready = {entry.id: to_ms(entry.trolley_ready) for entry in kept.containers}
    for move in moves:
        for step, (start, _, name) in enumerate(move.spans):
            settled = move.kept_starts.get(step)
            if start < now if settled is None else start != settled:
                message = f"the {STEP_NAMES[step]} step of {quote(name)} starts at {show(start)}"
                if settled is None:
                    yield violation("before_now", message + too_early, [name], start, now)
                else:
                    yield violation("kept_step", f"{message}; it began at {show(settled)}", [name], start)
        start, _, name = move.spans[TROLLEY]
        if start < (ready := trolley_ready.get(name, start)):
            message = f"the main trolley takes {quote(name)} at {show(start)}; kept work goes first, "
            yield violation("precedence", message + f"until {show(ready)}", [name], start, ready)
    for route in plan.routes:
        if len(route.visits) > 1 and (start := to_ms(route.visits[0]["depart"])) < now:
            message = f"{quote(route.agv)} sets out at {show(start)}"
            yield violation("before_now", message + too_early, [route.agv], start, now)
