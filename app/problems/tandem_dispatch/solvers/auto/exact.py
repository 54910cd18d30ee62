"""A CP-SAT model for small instances: a start for each lift, and for each box its AGV's previous job."""

from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from app.engine.incumbent import Proof
from app.engine.search import Search
from app.problems.tandem_dispatch.arrays import Dispatch, Pool
from app.problems.tandem_dispatch.bounds.cuts import shapes, spans
from app.problems.tandem_dispatch.schedule import dispatch
from app.problems.tandem_dispatch.solvers.starts import StartsModel
from app.toolkit.cpsat import minimise

_EXPLANATION = "Branch and bound over all lift times and AGVs rules out anything better."


class _Model(StartsModel):
    def chains(self) -> None:
        """Time rises along every link, so no loop can form."""
        pool, count = self.pool, len(self.pool.lift_of)
        self.links: dict[tuple[int, int], Any] = {}
        for (node, box), lag in np.ndenumerate(self.lags):
            since, later = 0, pool.lift_of[box]
            if node < count:
                lift = pool.lift_of[node]
                if pool.crane_of[lift] == pool.crane_of[later] and lift >= later:
                    continue
                since = int(self.first[lift])
            if since + lag <= self.last[later]:
                link = self.links[node, box] = self.model.new_bool_var("")
                self.model.add(self.start_of(box) >= self.start_of(node) + int(lag)).only_enforce_if(link)
        for box in range(count):
            self.model.add_exactly_one(link for (_, head), link in self.links.items() if head == box)
        for node in range(len(self.lags)):
            self.model.add_at_most_one(link for (tail, _), link in self.links.items() if tail == node)

    def fleet_size(self) -> None:
        """Redundant, but the chains alone notice a lack of AGVs only by trying every pairing."""
        pool, fixed = self.pool, self.model.new_fixed_size_interval_var
        for begins, ends, ready in zip(
            *(part // pool.grain for part in spans(pool, shapes(pool))), strict=True
        ):
            held = [
                fixed(self.starts[lift] + begin, end - begin, "")
                for lift, begin, end in zip(pool.lift_of, begins.tolist(), ends.tolist(), strict=True)
            ]
            dawn = int(min(begins.min(), ready.min()))
            held += [fixed(dawn, time - dawn, "") for time in ready.tolist()]
            self.model.add_cumulative(held, [1] * len(held), len(ready))

    def read(self, value: Callable[[Any], int]) -> Dispatch:
        count = len(self.pool.lift_of)
        following = {node: box for (node, box), link in self.links.items() if value(link)}
        agvs = np.empty(count, np.int64)
        for agv in range(len(self.pool.agv_ready)):
            node = count + agv
            while node in following:
                node = following[node]
                agvs[node] = agv
        return dispatch(self.pool, np.array([value(start) for start in self.starts]), agvs)


def solve_exactly(pool: Pool, search: Search[Dispatch]) -> None:
    known = search.best.objective
    if search.stopped():
        return
    exact = _Model(pool, known - pool.grain)
    exact.chains()
    exact.fleet_size()
    # Deciding starts in time order proves 24 boxes in seconds, where CP-SAT's own search takes minutes.
    exact.model.add_decision_strategy(exact.starts, cp_model.CHOOSE_LOWEST_MIN, cp_model.SELECT_MIN_VALUE)

    def prove(grains: int) -> None:
        if grains * pool.grain > search.lower_bound:
            search.prove(Proof("exact_search", min(known, grains * pool.grain), _EXPLANATION))

    def offer(value: Callable[[Any], int]) -> None:
        search.offer(exact.read(value))

    tuning = {"num_workers": 1, "linearization_level": 0, "search_branching": cp_model.FIXED_SEARCH}
    if minimise(exact.model, search, offer, prove, **tuning):
        prove(search.best.objective // pool.grain)
