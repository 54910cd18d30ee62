"""What both exact models share: the lifts' starts, the cranes' cycles and the objective."""

from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from app.problems.tandem_dispatch.arrays import Pool
from app.problems.tandem_dispatch.bounds.work import earliest_ends, least_delays


class StartsModel:
    """Times are in grains. A node is a container, or after those an AGV's start."""

    def __init__(self, pool: Pool, worst: int) -> None:
        """It admits only plans with an objective up to `worst`."""
        self.pool, self.model = pool, cp_model.CpModel()
        least = least_delays(pool)
        most = (
            worst - pool.handling - earliest_ends(pool) if pool.by_makespan else worst - least.sum() + least
        )
        self.first = (pool.earliest + least[pool.crane_of]) // pool.grain
        self.last = np.maximum(self.first, (pool.earliest + most[pool.crane_of]) // pool.grain)
        windows = np.column_stack([self.first, self.last]).tolist()
        self.starts = [self.model.new_int_var(first, last, "") for first, last in windows]
        free, location = np.r_[pool.trail, pool.agv_ready], np.r_[pool.destination, pool.agv_location]
        self.lags = (free[:, None] + pool.travel[location][:, pool.origin] + pool.lead) // pool.grain
        """[node, box]: the least time between their starts, if one AGV does them in a row."""
        self._cycles()
        self._objective(worst // pool.grain)

    def start_of(self, node: int) -> Any:
        return self.starts[self.pool.lift_of[node]] if node < len(self.pool.lift_of) else 0

    def _cycles(self) -> None:
        pool = self.pool
        for lift in np.flatnonzero(np.diff(pool.crane_of) == 0):
            cycle = int(pool.cycle[pool.crane_of[lift]]) // pool.grain
            self.model.add(self.starts[lift + 1] >= self.starts[lift] + cycle)

    def _objective(self, worst: int) -> None:
        pool, objective = self.pool, self.model.new_int_var(min(0, worst), worst, "")
        ends = [self.starts[end - 1] for end in pool.first_lift[1:]]
        if pool.by_makespan:
            self.model.add_max_equality(objective, [end + pool.handling // pool.grain for end in ends])
        else:
            self.model.add(objective == sum(ends) - int(earliest_ends(pool).sum()) // pool.grain)
        self.model.minimize(objective)
