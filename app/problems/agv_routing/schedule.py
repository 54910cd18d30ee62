"""Between a routing and a plan."""

import numpy as np

from app.documents.units import Ints, to_ms
from app.problems.agv_routing.arrays import HOP_AGV, STEPS, Routing, RoutingArrays, drop_ends, pickups
from app.problems.agv_routing.builder import ANY, replay
from app.problems.agv_routing.builder.draft import new_draft
from app.problems.agv_routing.builder.machines import earliest_starts
from app.problems.agv_routing.instance import RoutingInstance
from app.problems.agv_routing.plan import Route, RoutedMove, RoutingPlan, Visit
from app.toolkit.precedence import order_like

_STEP_FIELDS = ("trolley_start", "portal_start", "rack_start", "front_start", "back_start")


def follow(arrays: RoutingArrays, order: Ints, agvs: Ints, starts: Ints) -> Routing:
    """Route another planner's schedule, with its times as a guide and without, and keep the better."""
    draft = new_draft(arrays)
    unguided = replay(arrays, draft, order, agvs)
    draft.not_before[:] = earliest_starts(arrays, starts)
    return min(unguided, replay(arrays, draft, order, agvs), key=lambda routing: routing.objective)


def adopt(instance: RoutingInstance, arrays: RoutingArrays, plan: RoutingPlan) -> Routing:
    ids, moves = [box.id for box in instance.containers], {move.container: move for move in plan.moves}
    numbers = {agv.id: number for number, agv in enumerate(instance.agvs)}
    agvs, starts = np.full(len(ids), ANY), np.zeros((len(ids), STEPS), np.int64)
    for box, name in enumerate(ids):
        if move := moves.get(name):
            agvs[box] = numbers.get(move.agv, ANY)
            starts[box] = [to_ms(getattr(move, field)) for field in _STEP_FIELDS]
    by_pickup = np.argsort(pickups(arrays.boxes, starts), kind="stable")
    known = [ids[box] for box in by_pickup if ids[box] in moves]
    return follow(arrays, order_like(ids, known), agvs, starts)


def to_plan(instance: RoutingInstance, arrays: RoutingArrays, schedule: Routing) -> RoutingPlan:
    boxes, starts = arrays.boxes, schedule.starts
    moves = [
        RoutedMove(container=box.id, agv=instance.agvs[agv].id, **dict(zip(_STEP_FIELDS, times, strict=True)))
        for box, agv, times in zip(
            instance.containers, schedule.agvs.tolist(), (starts / 1000).tolist(), strict=True
        )
    ]
    dropped = drop_ends(boxes, starts)
    names, routes = [node.id for node in instance.nodes], []
    for agv in np.unique(schedule.agvs):
        _, departures, arrivals, nodes = schedule.hops[schedule.hops[:, HOP_AGV] == agv].T
        visits: list[Visit] = [
            {"node": names[node], "arrive": arrive, "depart": depart}
            for node, arrive, depart in zip(
                np.r_[arrays.agv_node[agv], nodes].tolist(),
                (np.r_[arrays.agv_ready[agv], arrivals] / 1000).tolist(),
                (np.r_[departures, dropped[schedule.agvs == agv].max()] / 1000).tolist(),
                strict=True,
            )
        ]
        routes.append(Route.model_construct(agv=instance.agvs[agv].id, visits=visits))
    return RoutingPlan(moves=moves, routes=routes)
