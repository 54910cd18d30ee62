"""The mixed-integer model of Cao, Shi and Lee (2010), section 1, without their faulty (13) and (14).

CP-SAT solves it in whole numbers, so that no tolerance times a big M can bend a plan or a bound.
"""

from collections.abc import Callable
from itertools import permutations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from app.engine.incumbent import Proof
from app.engine.problem import NoParameters
from app.engine.search import Search, too_large
from app.problems.discharge.arrays import CraneOrder, Quay
from app.problems.discharge.schedule import crane_order
from app.toolkit.cpsat import minimise

_MOST_VARIABLES = 300_000
_EXPLANATION = "Branch and bound on the paper's model rules out anything shorter."


class _Model:
    """Number N is the dummy job at both ends. Times are in grains."""

    def __init__(self, quay: Quay, horizon: int) -> None:
        self.quay, self.depot, self.model = quay, len(quay.lift), cp_model.CpModel()
        self.boxes, self.horizon = range(self.depot), horizon // quay.grain
        self.truck_start = [self.model.new_int_var(0, self.horizon, "") for _ in self.boxes]
        self.turn = [self.model.new_int_var(0, self.depot, "") for _ in self.boxes]

    def makespan(self) -> None:
        """(1), (2) and (17)."""
        makespan = self.model.new_int_var(0, self.horizon, "")
        for box in self.boxes:
            self.model.add(makespan >= self.truck_start[box] + self._grains(self.quay.delivery[box]))
        self.model.minimize(makespan)

    def crane(self) -> None:
        """(3) to (7). Turns rule out loops of lifts that take no time."""
        follows = self._sequence([1] * (self.depot + 1))
        for (i, j), chosen in follows.items():
            if j != self.depot:
                self._separate(i, j, self.quay.cycle[i, j], chosen)

    def precedences(self) -> None:
        after = self.quay.after
        for box in self.boxes:
            for earlier in after.before(box):
                self.model.add(self.turn[box] >= self.turn[earlier] + 1)

    def trucks(self, search: Search[CraneOrder]) -> None:
        """(8) to (12), (15) and (16). A truck may stay unused."""
        carries = [[self.model.new_bool_var("") for _ in self.boxes] for _ in self.quay.truck_ready]
        for box in self.boxes:
            self.model.add(sum(loads[box] for loads in carries) == 1)
        for loads, ready in zip(carries, self.quay.truck_ready, strict=True):
            for (i, j), chosen in self._sequence([*loads, self.model.new_bool_var("")]).items():
                if search.stopped():
                    return
                if j != self.depot:
                    self._separate(i, j, ready if i == self.depot else self.quay.round_trip[i], chosen)

    def _sequence(self, visited: list[Any]) -> dict[tuple[int, int], Any]:
        jobs = range(self.depot + 1)
        follows = {pair: self.model.new_bool_var("") for pair in permutations(jobs, 2)}
        for i in jobs:
            self.model.add(cp_model.LinearExpr.sum([follows[i, j] for j in jobs if j != i]) == visited[i])
            self.model.add(cp_model.LinearExpr.sum([follows[j, i] for j in jobs if j != i]) == visited[i])
        return follows

    def _separate(self, i: int, j: int, least: int, chosen: Any) -> None:
        gap = self._grains(least)
        if i == self.depot:
            self.model.add(self.truck_start[j] >= gap * chosen)
            return
        big = self.horizon + gap
        self.model.add(self.truck_start[j] + big * (1 - chosen) >= self.truck_start[i] + gap)
        self.model.add(self.turn[j] + (self.depot + 1) * (1 - chosen) >= self.turn[i] + 1)

    def _grains(self, ms: int) -> int:
        return int(ms) // self.quay.grain


def improve(quay: Quay, _: NoParameters, search: Search[CraneOrder]) -> None:
    if too_large(search, quay.cycle.size * (len(quay.truck_ready) + 1), _MOST_VARIABLES):
        return
    milp = _Model(quay, search.best.objective)
    milp.makespan()
    milp.crane()
    milp.precedences()
    milp.trucks(search)

    def on_solution(value: Callable[[Any], int]) -> None:
        search.offer(crane_order(quay, np.argsort([value(turn) for turn in milp.turn])))

    minimise(
        milp.model,
        search,
        on_solution,
        lambda bound: search.prove(Proof("milp", bound * quay.grain, _EXPLANATION)),
    )
