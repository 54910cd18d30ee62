"""First dispatches for the annealer, whose small moves are slow to change which cranes go first."""

import numpy as np

from app.documents.units import Ints
from app.engine.search import Search
from app.problems.tandem_dispatch.arrays import Dispatch, Pool
from app.problems.tandem_dispatch.fleet import (
    Fleet,
    crane_ready,
    first_to_arrive,
    new_fleet,
    objective_of,
    serve,
)
from app.toolkit.jit import hot_step, kernel


def try_openings(pool: Pool, search: Search[Dispatch]) -> None:
    """A short fleet does best on a few cranes at a time, lightest first. Climb to the best such rule."""
    cranes = len(pool.cycle)
    work = np.add.reduceat(pool.lead + pool.trail, pool.first_box[pool.first_lift[:-1]])
    lightest_first = np.argsort(work, kind="stable")
    enough = 2 * len(pool.agv_ready) * (pool.cycle * np.diff(pool.first_lift)).sum() / work.sum()
    best, active, thrift = np.inf, cranes if pool.by_makespan else min(cranes, max(1.0, enough)), 0.5
    trial = active, thrift
    for _ in search.slices():
        found = Dispatch(*_few_at_a_time(pool, lightest_first, round(trial[0]), trial[1]))
        search.offer(found)
        if found.objective <= best:
            best, (active, thrift) = found.objective, trial
        factors = np.exp(search.rng.normal(0, [0.35, 0.6]))
        trial = float(np.clip(active * factors[0], 1, cranes)), float(np.clip(thrift * factors[1], 0.05, 5))


@kernel
def _few_at_a_time(pool: Pool, cranes: Ints, active: int, thrift: float) -> tuple[int, Ints, Ints]:
    fleet, done = new_fleet(pool), np.full(len(cranes), 0)
    for _ in range(len(pool.crane_of)):
        _serve_best(pool, fleet, done, cranes, active, thrift)
    return objective_of(pool, fleet.starts), fleet.starts, fleet.agvs


@hot_step
def _serve_best(pool: Pool, fleet: Fleet, done: Ints, cranes: Ints, active: int, thrift: float) -> None:
    """The lift that can start first, with `thrift` as the price of empty driving."""
    least, choice = np.inf, (0, 0, 0)
    for crane in cranes:
        lift = pool.first_lift[crane] + done[crane]
        if active == 0 or lift == pool.first_lift[crane + 1]:
            continue
        active -= 1
        start, one, other = first_to_arrive(pool, fleet, lift)
        start, first = max(start, crane_ready(pool, fleet.starts, lift)), pool.first_box[lift]
        single = one == other
        one, empty = _closest(pool, fleet, first, 0, start, -1 if single else other)
        other, more = (one, empty) if single else _closest(pool, fleet, first + 1, 1, start, one)
        if start + thrift * (empty + more) < least:
            least, choice = start + thrift * (empty + more), (lift, one, other)
    serve(pool, fleet, choice[0], choice[1], choice[2])
    done[pool.crane_of[choice[0]]] += 1


@hot_step
def _closest(pool: Pool, fleet: Fleet, box: int, side: int, start: int, taken: int) -> tuple[int, int]:
    """Of the AGVs that are in time, the one that wastes least on driving and waiting; and its drive."""
    closest, least, drive = 0, 1 << 60, 0
    for agv in range(len(fleet.free)):
        if agv != taken and fleet.arrivals[side, agv] <= start:
            empty = fleet.arrivals[side, agv] - pool.lead[box] - fleet.free[agv]
            waste = 3 * empty + start - fleet.arrivals[side, agv]
            if waste < least:
                closest, least, drive = agv, waste, empty
    return closest, drive
