"""Bay allocation as a plain CP-SAT model. PyJobShop cannot state a cost that depends on a bay's fill."""

import time

import numpy as np
from ortools.sat.python import cp_model

from app.documents.options import SolveOptions
from app.problems.bay_allocation.arrays import Allocation, AllocationArrays
from app.problems.bay_allocation.schedule import allocation


def solve(arrays: AllocationArrays, options: SolveOptions, started: float) -> tuple[Allocation, None] | None:
    model, total = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    chosen = [[model.new_bool_var("") for _ in arrays.free] for _ in arrays.arrival]
    longest = arrays.first_wait + int(arrays.service[0]) * len(chosen)
    waits = [model.new_int_var(0, longest, "") for _ in chosen]
    model.add(waits[0] == arrays.first_wait)
    for box, row in enumerate(chosen):
        model.add_exactly_one(row)
        if box + 1 < len(chosen):
            model.add(
                waits[box + 1] >= waits[box] + total(row, arrays.service.tolist()) - int(arrays.gap[box])
            )
    cost = total(waits, arrays.wait_weight.tolist())
    for bay, free in enumerate(arrays.free):
        slots = [model.new_bool_var("") for _ in range(free)]
        model.add(sum(slots) == sum(row[bay] for row in chosen))
        for slot in range(1, free):
            model.add_implication(slots[slot], slots[slot - 1])
        cost += total(slots, np.diff(arrays.bay_cost[bay, : free + 1]).tolist())
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, started + options.time_limit - time.monotonic())
    solver.parameters.num_workers, solver.parameters.random_seed = options.threads, options.seed
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return allocation(
        arrays, np.argmax([[solver.value(choice) for choice in row] for row in chosen], axis=1)
    ), None
