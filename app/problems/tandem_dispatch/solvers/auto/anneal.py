"""Annealing on lift times and AGV chains, in which lateness is allowed at a price.

Nothing has to be propagated, so a move takes constant time at any size: a few lifts shift, or two AGVs
trade the rest of their work. A node is a container, or after those an AGV's start.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints
from app.engine.search import Search
from app.problems.tandem_dispatch.arrays import Dispatch, Pool
from app.problems.tandem_dispatch.schedule import dispatch
from app.toolkit.jit import hot_step, kernel
from app.toolkit.kernel_tools import allowance, below, cooled

MOVES_AN_ITERATION = 10_000
_TRADES_A_SWEEP = 4
NONE = -1


class Walk(NamedTuple):
    starts: Ints
    following: Ints
    preceding: Ints
    free: Ints
    """When each node's AGV is free again."""
    location: Ints
    """Where it is then."""


class Prices(NamedTuple):
    temperature: float
    agv_late: float
    crane_late: float
    gravity: float
    """A small cost on every lift's time, so that slack drifts to the end, where it counts."""
    deadline: int
    """Only the part of a crane's end that lies past it costs anything."""
    stride: int
    """The longest shift, in grains."""
    reach: int
    """How many places apart in time two nodes may be and still trade."""


def new_walk(pool: Pool, start: Dispatch) -> Walk:
    count, fleet = len(pool.lift_of), len(pool.agv_ready)
    free = np.r_[start.starts[pool.lift_of] + pool.trail, pool.agv_ready]
    agvs = np.r_[start.agvs, np.arange(fleet)]
    chain = np.lexsort((free, agvs))
    linked = agvs[chain[1:]] == agvs[chain[:-1]]
    following, preceding = np.full(count + fleet, NONE), np.full(count, NONE)
    following[chain[:-1][linked]], preceding[chain[1:][linked]] = chain[1:][linked], chain[:-1][linked]
    return Walk(start.starts.copy(), following, preceding, free, np.r_[pool.destination, pool.agv_location])


def anneal(pool: Pool, heat: float, search: Search[Dispatch]) -> None:
    """Cool from `heat`, at most 1. Lateness gets dearer on the way, so the walk ends on a valid dispatch."""
    walk, agvs, cranes = new_walk(pool, search.best), len(pool.agv_ready), len(pool.cycle)
    scale = max(min(pool.cycle.mean() / 4, (pool.lead + pool.trail).mean() / 4), pool.grain)
    # Each crane's end pushes back with a force of 1, which the AGVs share.
    share = float(np.clip(3.1 * cranes / agvs, 0.25, 1.6))
    cold = 0.17 if scale < 3 * pool.grain else 0.12
    for iterations, progress in search.slices(max(10, min(100, len(pool.lift_of) // 10))):
        firmness = cooled(0.72, 1.2, progress) * cooled(1, 3, max(0.0, 10 * progress - 9))
        prices = Prices(
            temperature=cooled(max(0.62 * heat, cold), cold, progress) * scale * share,
            agv_late=firmness * share,
            crane_late=2.6 * max(1.0, firmness) * max(1.0, share),
            gravity=min(0.025, 0.4 * agvs / len(pool.crane_of)) * share,
            deadline=int(search.best.objective - pool.handling - 2.5 * scale)
            if pool.by_makespan
            else -(1 << 50),
            stride=int(1.3 * scale / pool.grain),
            reach=max(6, int(0.4 * agvs)),
        )
        by_time = np.argsort(walk.free, kind="stable")
        chosen = _run(pool, walk, prices, by_time, iterations * MOVES_AN_ITERATION, search.rng)
        search.offer(dispatch(pool, walk.starts, chosen))


@kernel
def _run(pool: Pool, walk: Walk, prices: Prices, by_time: Ints, moves: int, rng: np.random.Generator) -> Ints:
    _walk(pool, walk, prices, by_time, moves, rng)
    agvs = np.full(len(pool.lift_of), NONE)
    for agv in range(len(pool.agv_ready)):
        box = walk.following[len(agvs) + agv]
        while box != NONE:
            agvs[box], box = agv, walk.following[box]
    return agvs


@hot_step
def _walk(
    pool: Pool, walk: Walk, prices: Prices, by_time: Ints, moves: int, rng: np.random.Generator
) -> None:
    nodes = len(by_time)
    while moves > 0:
        _sort(by_time, walk.free)
        for _ in range(5):
            for place in range(nodes):
                for _ in range(_TRADES_A_SWEEP):
                    other = place + 1 + below(rng, prices.reach)
                    if other < nodes:
                        _trade(pool, walk, prices, by_time[place], by_time[other], rng)
            for lift in range(len(walk.starts)):
                _shift(pool, walk, prices, lift, rng)
            moves -= (_TRADES_A_SWEEP + 1) * nodes


@hot_step
def _sort(nodes: Ints, times: Ints) -> None:
    for place in range(1, len(nodes)):
        node = nodes[place]
        while place and times[nodes[place - 1]] > times[node]:
            nodes[place] = nodes[place - 1]
            place -= 1
        nodes[place] = node


@hot_step
def _overdue(pool: Pool, walk: Walk, node: int, box: int) -> int:
    """By how much the node's AGV would be late for the box; below 0 if it has time to spare."""
    if box == NONE:
        return -(1 << 50)
    there = walk.free[node] + pool.travel[walk.location[node], pool.origin[box]]
    return int(there + pool.lead[box] - walk.starts[pool.lift_of[box]])


@hot_step
def _accept(prices: Prices, change: float, rng: np.random.Generator) -> bool:
    return change <= 0 or (change < 12 * prices.temperature and change < allowance(rng, prices.temperature))


@hot_step
def _trade(pool: Pool, walk: Walk, prices: Prices, one: int, other: int, rng: np.random.Generator) -> None:
    mine, yours = walk.following[one], walk.following[other]
    late = max(0, _overdue(pool, walk, one, yours)) + max(0, _overdue(pool, walk, other, mine))
    late -= max(0, _overdue(pool, walk, one, mine)) + max(0, _overdue(pool, walk, other, yours))
    if _accept(prices, prices.agv_late * late, rng):
        walk.following[one], walk.following[other] = yours, mine
        if yours != NONE:
            walk.preceding[yours] = one
        if mine != NONE:
            walk.preceding[mine] = other


@hot_step
def _more_late(overdue: int, by: int) -> int:
    return max(0, overdue + by) - max(0, overdue)


@hot_step
def _shift(pool: Pool, walk: Walk, prices: Prices, low: int, rng: np.random.Generator) -> None:
    crane, starts = pool.crane_of[low], walk.starts
    first, end, cycle = pool.first_lift[crane], pool.first_lift[crane + 1], pool.cycle[crane]
    draw = 2 * rng.random() - 1
    by = pool.grain * (1 + int(prices.stride * draw * draw)) * (1 if draw > 0 else -1)
    high = min(end, low + 1 + int(6 * rng.random() ** 3))
    ahead = pool.earliest[low] if low == first else starts[low - 1] + cycle
    if low == first and starts[low] + by < ahead:
        return
    crane_late = _more_late(ahead - starts[low], -by)
    change = prices.gravity * by * (high - low)
    if high < end:
        crane_late += _more_late(starts[high - 1] + cycle - starts[high], by)
    else:
        change += _more_late(starts[end - 1] - prices.deadline, by)
    change += prices.crane_late * crane_late
    boxes = range(pool.first_box[low], pool.first_box[high])
    agv_late = 0
    for box in boxes:
        before, after = walk.preceding[box], walk.following[box]
        if not boxes.start <= before < boxes.stop:
            agv_late += _more_late(_overdue(pool, walk, before, box), -by)
        if not boxes.start <= after < boxes.stop:
            agv_late += _more_late(_overdue(pool, walk, box, after), by)
    if _accept(prices, change + prices.agv_late * agv_late, rng):
        for moved in range(low, high):
            starts[moved] += by
        for box in boxes:
            walk.free[box] += by
