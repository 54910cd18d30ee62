"""Where the fleet is no constraint: the crane's tour as an asymmetric TSP, solved by CP-SAT."""

from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from app.engine.incumbent import Proof
from app.engine.search import Search
from app.problems.discharge.arrays import CraneOrder, Quay
from app.problems.discharge.schedule import crane_order
from app.problems.discharge.solvers.auto.guide import Guide
from app.toolkit.cpsat import minimise

_MOST_ARCS = 40_000
_EXPLANATION = "The crane's best tour takes this long, even if it never waits for a truck."


def solve_tour(quay: Quay, guide: Guide, search: Search[CraneOrder]) -> None:
    """It leaves out the trucks, and `after` beyond the arcs that it forbids, so its optimum is a bound."""
    known, depot = search.best.objective, len(quay.lift)
    # An arc whose surcharge alone closes the gap is in no better plan.
    tails, heads = np.nonzero(guide.surcharge < known - guide.crane_bound)
    if len(tails) > _MOST_ARCS or not len(set(tails)) == len(set(heads)) == depot + 1:
        return
    model = cp_model.CpModel()
    used = [model.new_bool_var("") for _ in tails]
    model.add_circuit(list(zip(tails.tolist(), heads.tolist(), used, strict=True)))
    model.minimize(
        cp_model.LinearExpr.weighted_sum(used, (guide.surcharge[tails, heads] // quay.grain).tolist())
    )

    def on_solution(value: Callable[[Any], int]) -> None:
        successor = {
            int(tail): int(head) for tail, head, arc in zip(tails, heads, used, strict=True) if value(arc)
        }
        order = [successor[depot]]
        while len(order) < depot:
            order.append(successor[order[-1]])
        search.offer(crane_order(quay, np.array(order)))

    def on_bound(surcharge: int) -> None:
        search.prove(
            Proof("crane_tour", min(known, guide.crane_bound + surcharge * quay.grain), _EXPLANATION)
        )

    minimise(model, search, on_solution, on_bound, linearization_level=2, cp_model_probing_level=0)
