"""The mixed-integer model of Xing et al. (2012), corrected, with one link variable for each AGV.

A pickup and its drop-off are one task, as their (7) demands. CP-SAT solves it in whole numbers, so that
no tolerance times a big M can bend a plan or a bound.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from app.engine.incumbent import Proof
from app.engine.problem import NoParameters
from app.engine.search import Search, too_large
from app.problems.tandem_dispatch.arrays import Dispatch, Pool
from app.problems.tandem_dispatch.schedule import dispatch
from app.problems.tandem_dispatch.solvers.starts import StartsModel
from app.toolkit.cpsat import minimise

_MOST_VARIABLES = 300_000
_EXPLANATION = "Branch and bound on the paper's model rules out anything better."


class _Model(StartsModel):
    def route(self, agv: int) -> list[Any]:
        """(2), (3), (6), (8) and (11). Number N is the dummy task; start to end leaves the AGV unused."""
        count, total = len(self.pool.lift_of), cp_model.LinearExpr.sum
        links = [[self.model.new_bool_var("") for _ in range(count + 1)] for _ in range(count + 1)]
        self.model.add(total(links[count]) == 1)
        for box in range(count):
            self.model.add(total(links[box]) == total([row[box] for row in links]))
            for task, node in enumerate((*range(count), count + agv)):
                lag = int(self.lags[node, box])
                big = int(self.last.max()) + lag
                self.model.add(self.start_of(box) >= self.start_of(node) + lag + big * (links[task][box] - 1))
        return [total(row) for row in links[:count]]

    def each_once(self, carries: list[list[Any]]) -> None:
        """(4) and (5), summed over the AGVs."""
        for carriers in zip(*carries, strict=True):
            self.model.add(sum(carriers) == 1)


def improve(pool: Pool, _: NoParameters, search: Search[Dispatch]) -> None:
    if too_large(search, len(pool.agv_ready) * (len(pool.lift_of) + 1) ** 2, _MOST_VARIABLES):
        return
    milp = _Model(pool, search.best.objective)
    carries = [milp.route(agv) for agv in range(len(pool.agv_ready)) if not search.stopped()]
    milp.each_once(carries)

    def offer(value: Callable[[Any], int]) -> None:
        agvs = np.argmax([[value(load) for load in loads] for loads in carries], axis=0)
        search.offer(dispatch(pool, np.array([value(start) for start in milp.starts]), agvs))

    minimise(
        milp.model, search, offer, lambda bound: search.prove(Proof("milp", bound * pool.grain, _EXPLANATION))
    )
