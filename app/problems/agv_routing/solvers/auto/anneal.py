"""Simulated annealing on the order of placing and the AGVs. Every trial is routed, so traffic counts."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints
from app.engine.search import Search
from app.problems.agv_routing.arrays import BACK, TROLLEY, Routing, Terminal
from app.problems.agv_routing.builder import ANY, BOXES_AN_ITERATION, rebuild, replay
from app.problems.agv_routing.builder.choosing import Taste
from app.problems.agv_routing.builder.draft import MAKESPAN, Draft
from app.toolkit.jit import hot_step, kernel, long_step
from app.toolkit.kernel_tools import allowance, below, cooled, copy_into
from app.toolkit.precedence import earlier_than


class Walk(NamedTuple):
    """`orders` and `agvs` have three rows: the present one, the trial, and the best."""

    orders: Ints
    agvs: Ints
    turn_of: Ints
    first_open: int
    """Boxes placed before this turn stay."""


PRESENT, TRIAL, BEST = range(3)


def anneal(terminal: Terminal, draft: Draft, open_boxes: int, heat: float, search: Search[Routing]) -> None:
    """Only the last `open_boxes` move, since each trial places all that follow a change again."""
    start, count = search.best, len(terminal.boxes)
    walk = Walk(
        np.tile(start.order, (3, 1)),
        np.tile(start.agvs, (3, 1)),
        np.argsort(start.order),
        max(0, count - open_boxes),
    )
    replay(terminal, draft, start.order, start.agvs)
    best, scale = start.objective, terminal.boxes[:, :5].sum(axis=1).mean()
    for iterations, progress in search.slices(100):
        temperature = scale * cooled(0.03 * heat, 0.004 * heat, progress)
        found = _run(
            terminal, draft, Taste(), walk, best, temperature, iterations * BOXES_AN_ITERATION, search.rng
        )
        if found < best:
            best = found
            search.offer(replay(terminal, draft, walk.orders[BEST], walk.agvs[BEST]))


@kernel
def _run(
    terminal: Terminal,
    draft: Draft,
    taste: Taste,
    walk: Walk,
    best: int,
    temperature: float,
    work: int,
    rng: np.random.Generator,
) -> int:
    """Returns the best makespan so far."""
    count, orders, agvs = len(terminal.boxes), walk.orders, walk.agvs
    rebuild(terminal, draft, taste, walk.first_open, count, orders[PRESENT], agvs[PRESENT], rng)
    cost, valid_until = _cost(terminal, draft, walk), count
    while work > 0:
        changed = _propose(terminal, walk, rng)
        work -= 1
        if changed == count:
            continue
        keep = min(changed, valid_until)
        makespan = rebuild(terminal, draft, taste, keep, count, orders[TRIAL], agvs[TRIAL], rng)
        work -= (count - keep) // 3
        trial_cost, valid_until = _cost(terminal, draft, walk), changed
        if trial_cost <= cost + allowance(rng, temperature):
            cost, valid_until = trial_cost, count
            copy_into(orders[PRESENT], orders[TRIAL])
            copy_into(agvs[PRESENT], draft.agvs)
        if makespan < best:
            best = makespan
            copy_into(orders[BEST], orders[TRIAL])
            copy_into(agvs[BEST], draft.agvs)
    return best


@long_step
def _cost(terminal: Terminal, draft: Draft, walk: Walk) -> float:
    """The makespan alone is flat under most moves, so the other late boxes and the AGVs count too."""
    makespan, lateness, fleet = draft.journal[-1, MAKESPAN], 0.0, 0.0
    reach = 1.0 + 0.08 * makespan * (len(terminal.boxes) - walk.first_open) / len(terminal.boxes)
    for turn in range(walk.first_open, len(terminal.boxes)):
        box = walk.orders[TRIAL, turn]
        end = max(
            draft.starts[box, TROLLEY] + terminal.boxes[box, TROLLEY],
            draft.starts[box, BACK] + terminal.boxes[box, BACK],
        )
        lateness += np.exp((end - makespan) / reach)
    for free in draft.agv_free:
        fleet += free
    return float(makespan + reach * np.log(lateness + 1e-9) * 0.7 + 0.3 * fleet / len(draft.agv_free))


@long_step
def _propose(terminal: Terminal, walk: Walk, rng: np.random.Generator) -> int:
    """Write a neighbour into the trial. Returns the first turn that differs; the count if none may."""
    order, agvs, count = walk.orders[TRIAL], walk.agvs[TRIAL], len(terminal.boxes)
    copy_into(order, walk.orders[PRESENT])
    copy_into(agvs, walk.agvs[PRESENT])
    one, kind = walk.first_open + below(rng, count - walk.first_open), rng.random()
    other = one + 1 + below(rng, 2 * len(terminal.agv_node) if rng.random() < 0.7 else count - one)
    box = order[one]
    if kind < 0.1:
        agvs[box] = below(rng, len(terminal.agv_node))
        return one if agvs[box] != walk.agvs[PRESENT, box] else count
    if other >= count:
        return count
    mine, yours = agvs[box], agvs[order[other]]
    if kind < 0.3:
        # Two AGVs trade the rest of their work.
        for later in order[one:]:
            agvs[later] = yours if agvs[later] == mine else mine if agvs[later] == yours else agvs[later]
        return one if mine != yours else count
    if kind < 0.65:
        order[one], order[other] = order[other], box
        if kind < 0.55:
            agvs[box], agvs[order[one]] = yours, mine
    else:
        _move(order, one, other, rng.random() < 0.5)
        if kind < 0.8:
            agvs[order[one if order[one] != walk.orders[PRESENT, one + 1] else other]] = ANY
    return one if _keeps_precedences(terminal, walk, one, other) else count


@hot_step
def _move(order: Ints, one: int, other: int, forward: bool) -> None:
    for turn in range(one, other):
        place = turn if forward else one + other - 1 - turn
        order[place], order[place + 1] = order[place + 1], order[place]


@hot_step
def _keeps_precedences(terminal: Terminal, walk: Walk, first: int, last: int) -> bool:
    order = walk.orders[TRIAL]
    for turn in range(len(order)):
        walk.turn_of[order[turn]] = turn
    for turn in range(first, last + 1):
        for earlier in earlier_than(terminal.after, order[turn]):
            if walk.turn_of[earlier] > turn:
                return False
    return True
