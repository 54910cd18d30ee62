"""Linear and mixed-integer programmes, built from arrays and solved by GLOP and SCIP.

It uses OR-Tools' older wrapper, because SCIP cannot be interrupted through MathOpt 9.15.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from ortools.linear_solver import linear_solver_pb2, pywraplp

from app.documents.units import Floats, Ints
from app.engine.search import Search
from app.engine.stop import interrupting


class Outcome(NamedTuple):
    values: Floats
    duals: Floats
    """Of a linear programme only."""
    bound: float


class Programme:
    """A minimisation. Variables and rows are numbered in the order they are added."""

    def __init__(self) -> None:
        self._model = linear_solver_pb2.MPModelProto()
        self._terms: list[list[np.ndarray]] = []

    def variables(self, costs: ArrayLike, most: ArrayLike = np.inf, *, whole: bool = False) -> Ints:
        """One variable from 0 to `most` for each cost."""
        first, add = len(self._model.variable), self._model.variable.add
        for cost, top in np.column_stack(np.broadcast_arrays(costs, most)).tolist():
            add(lower_bound=0, upper_bound=top, objective_coefficient=cost, is_integer=whole)
        return np.arange(first, len(self._model.variable))

    def rows(self, least: ArrayLike, most: ArrayLike = np.inf) -> Ints:
        first = len(self._model.constraint)
        for low, high in np.column_stack(np.broadcast_arrays(least, most)).tolist():
            self._model.constraint.add(lower_bound=low, upper_bound=high)
        return np.arange(first, len(self._model.constraint))

    def terms(self, rows: ArrayLike, variables: ArrayLike, factors: ArrayLike = 1.0) -> None:
        """Add factor times variable to each row. The arguments broadcast."""
        self._terms.append([part.ravel() for part in np.broadcast_arrays(rows, variables, factors)])

    def relax(self, search: Search[Any]) -> Outcome | None:
        """Solve a programme without whole variables, as one iteration. None if it does not get there."""
        outcome = self._solve("GLOP", "", search)
        search.iterations += 1
        return outcome if outcome and len(outcome.duals) == len(self._model.constraint) else None

    def branch(self, search: Search[Any]) -> Outcome | None:
        """Branch and bound, one iteration a node. None if it finds no values."""
        settings = (
            "misc/catchctrlc = FALSE\n"
            f"limits/totalnodes = {search.iterations_left or -1}\n"
            f"randomization/randomseedshift = {search.rng.integers(2**30)}\n"
        )
        return self._solve("SCIP", settings, search)

    def _solve(self, name: str, settings: str, search: Search[Any]) -> Outcome | None:
        self._write_terms()
        solver = pywraplp.Solver.CreateSolver(name)
        if refusal := solver.LoadModelFromProto(self._model):
            raise RuntimeError(f"{name} refused the model: {refusal}")
        if search.stopped():
            return None
        solver.SetTimeLimit(math.ceil(1000 * min(search.seconds_left, 1e6)))
        solver.SetSolverSpecificParametersAsString(settings)
        parameters = pywraplp.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
        with interrupting(solver.InterruptSolve, search.should_interrupt):
            status = solver.Solve(parameters)
        if status not in (solver.OPTIMAL, solver.FEASIBLE):
            return None
        found = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(found)
        if name == "SCIP":
            search.iterations += max(1, solver.nodes())
        return Outcome(np.array(found.variable_value), np.array(found.dual_value), found.best_objective_bound)

    def _write_terms(self) -> None:
        rows, variables, factors = map(np.concatenate, zip(*self._terms, strict=True))
        width = len(self._model.variable)
        cells, cell_of = np.unique(rows * width + variables, return_inverse=True)
        ends = np.searchsorted(cells, width * np.arange(len(self._model.constraint) + 1)).tolist()
        columns, sums = (cells % width).tolist(), np.bincount(cell_of, factors).tolist()
        for row, start, end in zip(self._model.constraint, ends, ends[1:], strict=False):
            row.var_index[:] = columns[start:end]
            row.coefficient[:] = sums[start:end]
