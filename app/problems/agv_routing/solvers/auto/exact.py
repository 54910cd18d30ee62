"""Small instances without traffic, solved exactly: a bound, and schedules that often survive routing."""

from collections.abc import Callable
from typing import Any

import numpy as np

from app.engine.incumbent import Proof
from app.engine.search import Search
from app.problems.agv_routing.arrays import Routing, Terminal
from app.problems.agv_routing.bounds import heads_and_tails
from app.problems.agv_routing.schedule import follow
from app.problems.agv_routing.solvers.free_flow import FreeFlowModel
from app.toolkit.cpsat import minimise

_EXPLANATION = "Even with the roads to itself, no AGV schedule lets the machines end earlier."
_VARIANTS = 12


def solve_free_flow(terminal: Terminal, search: Search[Routing]) -> None:
    def model(horizon: int) -> FreeFlowModel:
        free_flow = FreeFlowModel(
            terminal, np.arange(len(terminal.boxes)), heads_and_tails(terminal)[0], horizon
        )
        free_flow.machines({})
        free_flow.agvs(terminal.agv_node, terminal.agv_ready)
        return free_flow

    def route(value: Callable[[Any], int]) -> None:
        found.append(value(free_flow.makespan) * terminal.grain)
        search.offer(follow(terminal, *free_flow.read(value)))

    def prove(grains: int) -> None:
        if grains * terminal.grain > search.lower_bound:
            search.prove(Proof("free_flow", grains * terminal.grain, _EXPLANATION))

    found: list[int] = []
    free_flow = model(search.best.objective)
    free_flow.model.add(free_flow.makespan >= int(max(0, search.lower_bound)) // terminal.grain)
    free_flow.model.minimize(free_flow.makespan)
    with search.phase(0.6) as proving:
        minimise(free_flow.model, proving, route, prove, linearization_level=0)
    # Steps that start early leave slack for the traffic. Random weights give different such schedules.
    for variant in range(_VARIANTS):
        if search.stopped() or not found or min(found) >= search.best.objective:
            return
        free_flow = model(min(found) + (search.best.objective - min(found)) * (variant % 3) // 4)
        weights = search.rng.integers(1, 5, len(terminal.boxes)).tolist()
        free_flow.model.minimize(sum(weights[box] * sum(starts) for box, starts in free_flow.starts.items()))
        with search.phase(1 / (_VARIANTS - variant), iterations=300) as varying:
            minimise(free_flow.model, varying, route, linearization_level=0)
