"""Closing the gap: better slot prices, then a MILP over only the queue states that could still win."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Floats, Ints
from app.engine.incumbent import Proof
from app.engine.search import Search
from app.problems.bay_allocation.arrays import Allocation, Block
from app.problems.bay_allocation.schedule import allocation, nearest_with_room, ranked_like
from app.problems.bay_allocation.solvers.auto.queue_values import Queue, revalue, values_at, within_capacity
from app.problems.bay_allocation.solvers.programme import fill_slots
from app.toolkit.linear import Programme

_MOST_ARCS = 60_000
_QUEUE = "No plan costs less, given that whole boxes must fit the gaps between the AGVs."
_MILP = "Branch and bound over every placement that could still win rules out anything cheaper."


class Arcs(NamedTuple):
    """Each puts a box in a bay, and leads from one state of the queue to the next."""

    box: Ints
    bay: Ints
    tail: Ints
    head: Ints
    waiting_cost: Floats


def raise_prices(block: Block, queue: Queue, prices: Floats, search: Search[Allocation]) -> Floats:
    """Subgradient ascent with Polyak's step, and some of the last direction kept against zigzag."""
    best, best_prices, direction, pace, stalled = -np.inf, prices, np.zeros(len(prices)), 0.5, 0
    for _ in search.slices():
        bound, bays, oversold = revalue(block, queue, prices)
        search.offer(ranked_like(block, search.best.bays, bays))
        search.offer(allocation(block, within_capacity(block, queue, prices)))
        stalled += 1
        if bound > best:
            best, best_prices, stalled = bound, prices, 0
            search.prove(Proof("queue", bound, _QUEUE))
        if stalled == 12:
            pace, stalled, prices = pace / 2, 0, best_prices
        direction = 0.7 * direction + oversold
        if pace < 0.004 or not oversold.any():
            break
        prices = prices + pace * (search.best.objective - best) * direction / max((direction**2).sum(), 1)
    return best_prices


def close_gap(block: Block, queue: Queue, prices: Floats, search: Search[Allocation]) -> None:
    if search.stopped():
        return
    bound = revalue(block, queue, prices)[0]
    most_arcs, done = 2 * len(block.arrival) + 500, -1.0
    while not search.stopped() and most_arcs < _MOST_ARCS:
        gap = search.best.objective - bound
        for reach in (*(gap * 0.7 ** np.arange(16)), 0):
            if reach <= done or search.stopped():
                break
            # A model that closes the whole gap saves a round, so it may be larger.
            if arcs := _arcs_within(block, queue, prices, reach, most_arcs * (2 if reach == gap else 1)):
                done, proved = reach, _solve(block, arcs, search)
                if proved > bound:
                    # A plan that uses any other arc costs more than the bound plus the reach.
                    search.prove(Proof("milp", min(proved, bound + reach), _MILP))
        if done >= gap:
            return
        most_arcs *= 2


def _arcs_within(block: Block, queue: Queue, prices: Floats, reach: float, most: int) -> Arcs | None:
    """The arcs of all priced paths that cost at most `reach` more than the cheapest, unless too many."""
    bays = np.flatnonzero(block.free)
    ticks, spent, first_state, parts = np.array([queue.first_tick]), np.zeros(1), 0, []
    limit = values_at(queue, 0, ticks)[0] + reach
    limit += 1e-9 * max(abs(limit), 1000)
    for box in range(len(block.arrival)):
        waiting = block.wait_weight[box] * np.maximum(ticks * queue.tick - queue.arrival[box], 0)
        later = ticks[:, None] + queue.service[bays]
        cost = (spent + waiting)[:, None] + prices[bays]
        state, choice = np.nonzero(
            cost + values_at(queue, box + 1, later.ravel()).reshape(later.shape) <= limit
        )
        most -= len(state)
        if most < 0:
            return None
        ends = box + 1 == len(block.arrival)
        reached = (
            np.zeros_like(state) if ends else np.maximum(later[state, choice], queue.arrival_tick[box + 1])
        )
        tails, first_state = first_state + state, first_state + len(ticks)
        ticks, head = np.unique(reached, return_inverse=True)
        spent = np.full(len(ticks), np.inf)
        np.minimum.at(spent, head, cost[state, choice])
        parts.append((np.full(len(state), box), bays[choice], tails, first_state + head, waiting[state]))
    return Arcs(*map(np.concatenate, zip(*parts, strict=True)))


def _solve(block: Block, arcs: Arcs, search: Search[Allocation]) -> float:
    """One path through the arcs. Returns a bound on its cost."""
    if len(arcs.box) == 0 or arcs.box[-1] + 1 < len(block.arrival):
        return -np.inf
    programme = Programme()
    used = programme.variables(arcs.waiting_cost / 1000, 1, whole=True)
    supply = np.r_[1, np.zeros(arcs.head.max() - 1), -1]
    states = programme.rows(supply, supply)
    programme.terms(states[arcs.tail], used)
    programme.terms(states[arcs.head], used, -1)
    fill_slots(programme, block, arcs.bay, used, whole=True)
    outcome = programme.branch(search)
    if outcome is None:
        return -np.inf
    search.offer(nearest_with_room(block, arcs.bay[outcome.values[used] > 0.5]))
    return min(block.fixed_cost + outcome.bound * 1000, search.best.objective)
