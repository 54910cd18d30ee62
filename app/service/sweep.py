"""The solves of a sweep, one after another so that each has the machine to itself."""

import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from app.documents.faults import InputError
from app.documents.options import SolveOptions
from app.documents.results import Solution
from app.engine.problem import AnyProblem, Instance, as_document
from app.engine.solve import search_left_running, solve

STRAGGLER_SECONDS = 10


class Trial(NamedTuple):
    fleet: int | None
    """None for the instance as it was given."""
    solver: str
    solution: Solution | None = None
    error: str | None = None


def run_trials(
    problem: AnyProblem,
    instance: Instance,
    sizes: Sequence[int] | None,
    solvers: Sequence[str],
    options: SolveOptions,
) -> Iterator[Trial]:
    # A head start would spoil a comparison, and would pass another plan off as a simple rule's.
    chained = len(solvers) == 1 and problem.solvers[solvers[0]].improve is not None
    earlier = None
    for size in sizes or (None,):
        try:
            sized = _resized(problem, instance, size)
        except InputError as error:
            yield from (Trial(size, solver, error=str(error.faults[0])) for solver in solvers)
            continue
        for solver in solvers:
            _let_the_last_search_end()
            try:
                solution = solve(
                    problem, sized, options.model_copy(update={"solver": solver}), start_from=earlier
                )
            except InputError as error:
                yield Trial(size, solver, error=str(error))
                continue
            earlier = problem.read_plan(solution.plan) if chained else None
            yield Trial(size, solver, solution.model_copy(update={"plan": {}}))


def _resized(problem: AnyProblem, instance: Instance, size: int | None) -> Instance:
    if size is None or problem.with_fleet is None:
        return instance
    resized: Instance = problem.read_instance(as_document(problem.with_fleet(instance, size)))
    return resized


def _let_the_last_search_end() -> None:
    """A solver that overran its stop would take cores from the next."""
    deadline = time.monotonic() + STRAGGLER_SECONDS
    while search_left_running() and time.monotonic() < deadline:
        time.sleep(0.05)
