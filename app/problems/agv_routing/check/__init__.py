"""The rules of AGV routing, in plain Python and apart from the solvers."""

from collections import Counter
from collections.abc import Iterator

from app.documents.faults import quote
from app.documents.results import Violation
from app.documents.units import to_ms
from app.engine.checking import each_container_once, unknown_ids, violation
from app.problems.agv_routing.check.driving import driving_violations
from app.problems.agv_routing.check.handling import handling_violations
from app.problems.agv_routing.check.kept import kept_violations
from app.problems.agv_routing.check.steps import steps_of
from app.problems.agv_routing.instance import RoutingInstance
from app.problems.agv_routing.plan import RoutingPlan


def violations(instance: RoutingInstance, plan: RoutingPlan) -> Iterator[Violation]:
    routed = Counter(route.agv for route in plan.routes)
    visited = (visit["node"] for route in plan.routes for visit in route.visits)
    unreadable = [
        *each_container_once({box.id: box for box in instance.containers}, (m.container for m in plan.moves)),
        *unknown_ids("agv", {agv.id for agv in instance.agvs}, [*(move.agv for move in plan.moves), *routed]),
        *unknown_ids("node", {node.id for node in instance.nodes}, visited),
        *(
            violation("repeated_route", f"{quote(agv)} has {n} routes", [agv])
            for agv, n in routed.items()
            if n > 1
        ),
    ]
    yield from unreadable
    if not unreadable:
        moves = steps_of(instance, plan)
        if instance.kept:
            yield from kept_violations(instance.kept, plan, moves)
        yield from handling_violations(instance, moves)
        yield from driving_violations(instance, plan, moves)


def objective(instance: RoutingInstance, plan: RoutingPlan) -> int:
    boxes = {box.id: box for box in instance.containers}
    return max(
        max(
            to_ms(move.trolley_start) + to_ms(boxes[move.container].trolley_time),
            to_ms(move.back_start) + to_ms(boxes[move.container].yard_time),
        )
        for move in plan.moves
    )
