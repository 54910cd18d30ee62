"""CP-SAT under the rules of a search: its budget, its threads, its seed and its stop."""

import math
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from app.engine.search import Search
from app.engine.stop import interrupting

# One iteration is a millisecond of CP-SAT's own machine-independent clock.
_ITERATION = 0.001


class _Solutions(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self, on_solution: Callable[[Callable[[Any], int]], None]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        self._on_solution(self.value)


def minimise(
    model: cp_model.CpModel,
    search: Search[Any],
    on_solution: Callable[[Callable[[Any], int]], None],
    on_bound: Callable[[int], None] = lambda _: None,
    **tuning: Any,
) -> bool:
    """Solve a model with a whole-number objective. Returns whether it was solved to the end.

    `on_solution` gets a function that gives any variable's value. `tuning` sets CP-SAT parameters.
    """
    if search.stopped():
        return False
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers = search.threads
    settings.random_seed = int(search.rng.integers(2**31 - 1))
    settings.max_time_in_seconds = search.seconds_left
    settings.catch_sigint_signal = False
    if search.iterations_left is not None:
        settings.max_deterministic_time = search.iterations_left * _ITERATION
    settings.interleave_search = search.repeatable and search.threads > 1
    for name, value in tuning.items():
        setattr(settings, name, value)
    solver.best_bound_callback = lambda bound: on_bound(math.ceil(bound - 1e-6))

    with interrupting(solver.stop_search, search.should_interrupt):
        status = solver.solve(model, _Solutions(on_solution))
    search.iterations += math.ceil(solver.deterministic_time / _ITERATION)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {model.validate()}")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        on_bound(math.ceil(solver.best_objective_bound - 1e-6))
    return bool(status in (cp_model.OPTIMAL, cp_model.INFEASIBLE))
